"""A vertex read backwards.

Let a vertex V(A, B) add to a block, and let S be the source that multiplies this block in an amplitude.
Since V
is linear in A, there is a vertex V' with S.V(A, B) = V'(S, B).A, which gives the source that multiplies
A. The
dots are Minkowski products. V' is derived here from the formula of V, so that no rule is written twice.
"""

from collections import defaultdict
from functools import cache
from typing import Any, TypeAlias

from wsu2.numerics.vectors import Vector, lowered, negated, tensor_lowered
from wsu2.rules.constants import Constants
from wsu2.rules.parts import RULES, Fields, Rule, Shape

_Variable: TypeAlias = tuple[str, int]  # the name of an argument, and the place of a number in it
_METRIC = {1: (1,), 4: lowered((1, 1, 1, 1)), 6: tensor_lowered((1, 1, 1, 1, 1, 1))}  # by a field's size


class _Monomials:
    """A number type that keeps a formula's terms: the coefficient of each product of variables."""

    def __init__(self, terms: dict[tuple[_Variable, ...], float]) -> None:
        self.terms = terms

    def __add__(self, other: "_Monomials") -> "_Monomials":
        terms = defaultdict(float, self.terms)
        for variables, coefficient in other.terms.items():
            terms[variables] += coefficient
        return _Monomials(terms)

    def __neg__(self) -> "_Monomials":
        return -1.0 * self

    def __sub__(self, other: "_Monomials") -> "_Monomials":
        return self + -other

    def __rmul__(self, number: float) -> "_Monomials":
        return _Monomials({variables: number * each for variables, each in self.terms.items()})

    def __mul__(self, other: "_Monomials") -> "_Monomials":
        total = _Monomials({})
        for left, number in self.terms.items():
            total += _Monomials({left + right: number * each for right, each in other.terms.items()})
        return total


def _variables(name: str, count: int) -> list[_Monomials]:
    return [_Monomials({((name, place),): 1.0}) for place in range(count)]


def _metric(shape: Shape) -> list[int]:
    return [sign for size in shape.sizes for sign in _METRIC[size]]


@cache
def _transposed_terms(vertex: Rule, operand: str) -> list[tuple[int, float, list[_Variable]]]:
    """Of the transposed vertex: the number that each adds to, its coefficient and its factors."""
    A = vertex.a.unpack(_variables("a", vertex.a.size))
    B = vertex.b.unpack(_variables("b", vertex.b.size))
    nothing = vertex.into.unpack([_Monomials({})] * vertex.into.size)
    c = Constants._make(_variables("c", len(Constants._fields)))
    sums = vertex.into.pack(vertex.formula(nothing, A, B, _variables("q", 4), None, c))
    signs = _metric(getattr(vertex, operand))
    terms = []
    for k, (total, sign) in enumerate(zip(sums, _metric(vertex.into), strict=True)):
        for variables, coefficient in total.terms.items():
            [place] = [place for name, place in variables if name == operand]
            others = [variable for variable in variables if variable[0] != operand]
            assert len({name for name, _ in variables} & {"a", "b", "q"}) < 3
            terms.append((place, sign * signs[place] * coefficient, [*others, ("source", k)]))
    return terms


def transposed(vertex: Rule, operand: str) -> Rule:
    """From the source and the other operand to the source of the operand "a" or "b".

    The vertex may hold a momentum only if it is linear, with the vacuum for its other operand.
    """
    name = f"{vertex.name} for {operand}"
    other = "b" if operand == "a" else "a"
    into: Shape = getattr(vertex, operand)
    kept: Shape = getattr(vertex, other)

    def formula(sums: Fields, source: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
        numbers: dict[str, Any] = {
            "source": vertex.into.pack(source),
            other: kept.pack(B),
            "q": negated(q),
            "c": c,
        }
        totals = into.pack(sums)
        for place, coefficient, variables in _transposed_terms(vertex, operand):
            product, *factors = (numbers[argument][k] for argument, k in variables)
            if abs(coefficient) != 1:
                product = abs(coefficient) * product
            for factor in factors:
                product = product * factor
            totals[place] = totals[place] + product if coefficient > 0 else totals[place] - product
        return into.unpack(totals)

    if name not in RULES:
        RULES[name] = Rule(
            name, formula, vertex.into, kept, into, weighted=True, couplings=0, has_masses=vertex.has_masses
        )
    return RULES[name]
