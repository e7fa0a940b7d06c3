"""Write an operator as contractions of products of two factors, which the evaluator can sum over splits.

Four factors become a product times a product, and three a product times a factor.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple, TypeAlias

from wsu2.numerics.complex import Complex
from wsu2.rules import factors
from wsu2.rules.parts import Rule
from wsu2.theory.operators import OPERATORS
from wsu2.theory.tables.constants import Values
from wsu2.theory.tables.couplings import Coupling
from wsu2.theory.tables.factors import Component

_GEV_PER_TEV = 1000
SYMMETRIC = (factors.vector_dot, factors.tensor_dot, factors.dual_dot, factors.times_number)


class Pair(NamedTuple):
    """A product of two factors, by their names."""

    rule: Rule
    a: str
    b: str


Contraction: TypeAlias = tuple[float, Pair, Pair | str]


def _pair(rule: Rule, a: str, b: str) -> Pair:
    return Pair(rule, *sorted((a, b))) if rule in SYMMETRIC else Pair(rule, a, b)


def _dot(a: Component, b: Component) -> tuple[float, Pair]:
    """Two factors that share all their indices, as a number times a product."""
    if len(a.indices) == 2:
        rule = factors.dual_dot if _has_dual((a, b)) else factors.tensor_dot
        return 2.0 if a.indices == b.indices else -2.0, _pair(rule, a.name, b.name)
    return 1.0, _pair(factors.vector_dot if a.indices else factors.times_number, a.name, b.name)


def _has_dual(components: Sequence[Component]) -> bool:
    duals = sum(component.is_dual for component in components)
    if duals > 1:
        raise AssertionError("two dual field strengths in a product must be written without their duals")
    return duals == 1


def _as_trace(tensors: Sequence[Component]) -> tuple[float, list[str]]:
    """The sign and the order that make these tensors A_mn B_nr ... Z_sm."""
    first, *waiting = tensors
    sign = 1.0
    names = [first.name]
    index = first.indices[1]
    while waiting:
        following = next(tensor for tensor in waiting if index in tensor.indices)
        waiting.remove(following)
        names.append(following.name)
        if following.indices[0] != index:
            sign = -sign
        index = following.indices.replace(index, "")
    return sign, names


def _of_four(components: Sequence[Component]) -> Iterator[Contraction]:
    first, *others = components
    twins = [other for other in others if set(other.indices) == set(first.indices)]
    vectors = [each for each in components if len(each.indices) == 1]
    if twins:
        others.remove(twins[0])
        number, pair = _dot(first, twins[0])
        other_number, other_pair = _dot(*others)
        yield number * other_number, pair, other_pair
    elif any(component.is_dual for component in components):
        raise AssertionError("among four factors, a dual field strength must be contracted with one other")
    elif vectors:
        sign = 1.0
        pairs = []
        for vector in vectors:
            [tensor] = [
                each for each in components if len(each.indices) == 2 and vector.indices in each.indices
            ]
            if tensor.indices[0] != vector.indices:
                sign = -sign
            pairs.append(Pair(factors.contraction, vector.name, tensor.name))
        yield sign, pairs[0], pairs[1]
    else:
        # In four dimensions, 4 tr(A B C D) = A.B C.D + A.D B.C + A.C~ B.D~, which needs only scalar products.
        sign, (a, b, c, d) = _as_trace(components)
        for left, right in (((a, b), (c, d)), ((a, d), (b, c))):
            yield sign, _pair(factors.tensor_dot, *left), _pair(factors.tensor_dot, *right)
        yield sign, _pair(factors.dual_dot, a, c), _pair(factors.dual_dot, b, d)


def _of_three(components: Sequence[Component]) -> Iterator[Contraction]:
    rho, a, b = sorted(components, key=lambda component: len(component.indices))
    if not rho.indices:
        number, pair = _dot(a, b)
        yield number, pair, rho.name
        return
    # tr(A B C) = -[A, B]_mn C^mn / 2 is antisymmetric in all three, whichever is the dual one.
    sign, names = _as_trace(components)
    if len(set(names)) == 3:
        swaps = sum(left > right for left, right in combinations(names, 2))
        first, second, third = sorted(names)
        rule = factors.dual_commutator if _has_dual(components) else factors.commutator
        yield -sign * (-1) ** swaps, Pair(rule, first, second), third


def _coefficient(
    values: Values, key: str, hypercharge_factors: int, potential_power: int, is_unit: bool
) -> Complex:
    """An operator's coefficient, or 1 in its units, with the factors of one of its monomials.

    It is in GeV and at g = 1, where hypercharge has the field b = t B and v is 2 mW.
    """
    operator = OPERATORS[key]
    c = values.constants
    given = values.number(1 if is_unit else getattr(values.model, key))
    value = Complex.of(given / values.number(_GEV_PER_TEV ** (operator.dimension - 4)))
    value = value * values.power(c.g, operator.coupling_power)
    value = value * values.power(c.t2.root(), -hypercharge_factors)
    return value * values.power(0.25 * c.mH2 * c.per_mW * c.per_mW, potential_power)


def coefficient(key: str, is_unit: bool) -> Coupling:
    """Of a term with no hypercharge and no potential."""
    return Coupling(_coefficient, (key, 0, 0, is_unit), complex_with=("mW",))


@cache
def contractions(key: str, is_unit: bool) -> dict[tuple[Pair, Pair | str, Coupling], float]:
    """The number of each product, its partner and its coefficient. Two products stand in both orders."""
    numbers: dict[tuple[Pair, Pair | str, Coupling], float] = defaultdict(float)
    for monomial in OPERATORS[key].monomials:
        components = monomial.components
        if complex(monomial.number).imag or len(components) not in (3, 4):
            raise AssertionError(f"{key} is no real product of three or four factors")
        hypercharge_factors = sum(component.name == "B" for component in components)
        coefficient = Coupling(
            _coefficient, (key, hypercharge_factors, monomial.potential_power, is_unit), complex_with=("mW",)
        )
        for number, pair, partner in (_of_four if len(components) == 4 else _of_three)(components):
            numbers[pair, partner, coefficient] += number * monomial.number.real
            if isinstance(partner, Pair):
                numbers[partner, pair, coefficient] += number * monomial.number.real
    return {contraction: number for contraction, number in numbers.items() if number}
