"""The joins that make the factors of operators and their products, and the sources of both."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from wsu2.rules import factors
from wsu2.rules.parts import Rule, Shape
from wsu2.rules.transposition import transposed
from wsu2.theory.tables.bosons import MINUS, NEUTRAL, PLUS, SCALAR
from wsu2.theory.tables.couplings import ONE, Coupling, Weight
from wsu2.theory.tables.pairings import SYMMETRIC, Pair, contractions
from wsu2.theory.tables.rows import NO_ORDERS, Field, Join, Orders

VACUUM = Field("vacuum", {"": factors.NUMBERS})
_PARTS = {part.shape: part for part in (factors.NUMBERS, factors.FOUR_VECTORS, factors.TENSORS)}
_OPPOSITE = {PLUS: MINUS, MINUS: PLUS}


@cache
def _field(name: str, shape: Shape) -> Field:
    """A factor or a product. Its source has the same field."""
    return Field(name, {"": _PARTS[shape]}, closes_with={name: 1})


def _factor(name: str) -> Field:
    shapes = {"F": factors.TENSOR, "B": factors.TENSOR, "D": factors.FOUR_VECTOR, "r": factors.NUMBERS.shape}
    return _field(name, shapes[name[0]])


RHO = _factor("rho")


def _product(pair: Pair) -> Field:
    return _field(f"{pair.rule.name}({pair.a}, {pair.b})", pair.rule.into)


class _Row(NamedTuple):
    """A join, before those that differ only in their weights are merged."""

    a: Field
    b: Field
    into: Field
    rule: Rule
    number: float = 1.0
    coefficient: Coupling = ONE


def _factor_rows() -> Iterator[_Row]:
    """They follow the formulas at the top of `rules/factors.py`."""
    F3, B, DH, DX, rho = map(_factor, ("F3", "B", "DH", "DX", "rho"))
    for W, sign in ((PLUS, 1.0), (MINUS, -1.0)):
        F, D = _factor(f"F{W.name}"), _factor(f"D{W.name}")
        yield _Row(W, VACUUM, F, factors.curl)
        yield _Row(W, NEUTRAL, F, factors.wedge, sign)
        yield _Row(W, VACUUM, D, factors.d_charged)
        yield _Row(W, NEUTRAL, D, factors.d_charged_neutral, sign)
        yield _Row(W, SCALAR, D, factors.times_vector, -0.5)
        yield _Row(W, _OPPOSITE[W], DH, factors.w_times_chi, -0.5)
        yield _Row(W, _OPPOSITE[W], DX, factors.w_times_chi, 0.5 * sign)
    yield _Row(NEUTRAL, VACUUM, F3, factors.curl)
    yield _Row(PLUS, MINUS, F3, factors.wedge, -1.0)
    yield _Row(NEUTRAL, VACUUM, B, factors.curl_of_b)
    yield _Row(SCALAR, VACUUM, DH, factors.d_higgs)
    yield _Row(NEUTRAL, NEUTRAL, DH, factors.d_neutral_neutral)
    yield _Row(NEUTRAL, VACUUM, DX, factors.d_neutral)
    yield _Row(NEUTRAL, SCALAR, DX, factors.d_neutral_higgs)
    yield _Row(SCALAR, VACUUM, rho, factors.rho_higgs)
    yield _Row(SCALAR, SCALAR, rho, factors.times_number)
    yield _Row(NEUTRAL, NEUTRAL, rho, factors.rho_neutral)
    yield _Row(PLUS, MINUS, rho, factors.rho_charged)


def _product_row(pair: Pair) -> _Row:
    """A factor times itself arises from both orders of a split."""
    return _Row(_factor(pair.a), _factor(pair.b), _product(pair), pair.rule, 2.0 if pair.a == pair.b else 1.0)


def _backwards(row: _Row) -> Iterator[_Row]:
    """The rows that take the source of what this one makes, and one operand, to the source of the other."""
    yield row._replace(a=row.into, into=row.a, rule=transposed(row.rule, "a"))
    if row.b not in (row.a, VACUUM):
        rule = transposed(row.rule, "a" if row.rule in SYMMETRIC else "b")
        yield row._replace(a=row.into, b=row.a, into=row.b, rule=rule)


def as_joins(rows: Iterable[_Row]) -> Iterator[tuple[Join, Orders]]:
    """Coefficients are taken at g = 1, so two currents that are joined have a g, as at any other vertex."""
    terms: dict[tuple[Field, Field, Field, Rule], list[tuple[float, Coupling]]] = defaultdict(list)
    for row in rows:
        terms[row.a, row.b, row.into, row.rule].append((row.number, row.coefficient))
    for (a, b, into, rule), some in terms.items():
        yield Join(a, b, into, rule, (Weight(tuple(some)),)), NO_ORDERS if b is VACUUM else Orders(QED=1)


def rho_joins() -> Iterator[tuple[Join, Orders]]:
    return as_joins(row for row in _factor_rows() if row.into is RHO)


class Contractions:
    """The contractions of some operators. Those of an expansion have unit coefficients."""

    def __init__(self, keys: Iterable[str], expansion: Sequence[str]) -> None:
        self.of_four: list[tuple[Pair, Pair, Coupling, float]] = []
        self.of_three: list[tuple[Pair, str, Coupling, float]] = []
        for key in keys:
            for (pair, partner, coefficient), number in contractions(key, key in expansion).items():
                if isinstance(partner, Pair):
                    self.of_four.append((pair, partner, coefficient, number))
                else:
                    self.of_three.append((pair, partner, coefficient, number))

    def factors(self) -> list[_Row]:
        """From two currents to a factor."""
        names = {name for pair, *_ in (*self.of_four, *self.of_three) for name in (pair.a, pair.b)}
        names.update(partner for _, partner, _, _ in self.of_three)
        return [row for row in _factor_rows() if row.into.name in names]

    def products(self) -> list[_Row]:
        """From two factors to a product, for the operators of four factors."""
        return [_product_row(pair) for pair in dict.fromkeys(pair for pair, *_ in self.of_four)]

    def product_sources(self) -> Iterator[_Row]:
        """From a product to the source of the one that it multiplies."""
        for pair, partner, coefficient, number in self.of_four:
            rule = factors.times_number if pair.rule.into.size == 1 else factors.times_vector
            yield _Row(_product(pair), VACUUM, _product(partner), rule, number, coefficient)

    def factor_sources(self) -> Iterator[_Row]:
        """From a factor, and either a product's source or a second of three factors, to that of a factor."""
        for row in self.products():
            yield from _backwards(row)
        for pair, third, coefficient, number in self.of_three:
            product = _product_row(pair)
            row = product._replace(
                into=_factor(third), number=number * product.number, coefficient=coefficient
            )
            yield row
            for other in _backwards(row):
                yield other._replace(number=2.0 * other.number) if other.a == other.b else other

    def field_sources(self) -> Iterator[_Row]:
        """From a factor's source and a current to the source of a field, which has the opposite charge."""
        for factor in self.factors():
            for row in _backwards(factor):
                yield row._replace(into=_OPPOSITE.get(row.into, row.into))
