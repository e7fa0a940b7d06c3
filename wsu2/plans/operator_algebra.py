"""Which vertices make the factors of operators and their products, and which make the sources of both."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from wsu2.plans.joins import Join, Label
from wsu2.plans.pairings import SYMMETRIC, Pair, contractions
from wsu2.plans.standard_algebra import BOSONS, Field
from wsu2.rules import factors
from wsu2.rules.parts import Part, Rule
from wsu2.rules.transposition import transposed
from wsu2.theory.tables.couplings import ONE, Coupling, Weight

VACUUM = "vacuum"
_PARTS = {part.shape: part for part in (factors.NUMBERS, factors.FOUR_VECTORS, factors.TENSORS)}


class Row(NamedTuple):
    """A vertex takes the blocks named a and b, in either order, into a third.

    If both have one name, the vertex is symmetric and is applied once.
    """

    a: Any
    b: Any
    into: Any
    vertex: Rule
    number: float = 1.0
    coefficient: Coupling | None = None


def _factor_rows() -> Iterator[Row]:
    for name, opposite, sign in (("+", "-", 1.0), ("-", "+", -1.0)):
        yield Row(name, VACUUM, f"F{name}", factors.curl)
        yield Row(name, "neutral", f"F{name}", factors.wedge, sign)
        yield Row(name, VACUUM, f"D{name}", factors.d_charged)
        yield Row(name, "neutral", f"D{name}", factors.d_charged_neutral, sign)
        yield Row(name, "scalar", f"D{name}", factors.times_vector, -0.5)
        yield Row(name, opposite, "DH", factors.w_times_chi, -0.5)
        yield Row(name, opposite, "DX", factors.w_times_chi, 0.5 * sign)
    yield Row("neutral", VACUUM, "F3", factors.curl)
    yield Row("+", "-", "F3", factors.wedge, -1.0)
    yield Row("neutral", VACUUM, "B", factors.curl_of_b)
    yield Row("scalar", VACUUM, "DH", factors.d_higgs)
    yield Row("neutral", "neutral", "DH", factors.d_neutral_neutral)
    yield Row("neutral", VACUUM, "DX", factors.d_neutral)
    yield Row("neutral", "scalar", "DX", factors.d_neutral_higgs)
    yield Row("scalar", VACUUM, "rho", factors.rho_higgs)
    yield Row("scalar", "scalar", "rho", factors.times_number)
    yield Row("neutral", "neutral", "rho", factors.rho_neutral)
    yield Row("+", "-", "rho", factors.rho_charged)


def _product_row(pair: Pair) -> Row:
    """A factor times itself arises from both orders of a split."""
    return Row(pair.a, pair.b, pair, pair.vertex, 2.0 if pair.a == pair.b else 1.0)


def _backwards(row: Row) -> Iterator[Row]:
    """The rows that take the source of what this one makes, and one operand, to the source of the other."""
    yield row._replace(a=row.into, into=row.a, vertex=transposed(row.vertex, "a"))
    if row.b not in (row.a, VACUUM):
        vertex = transposed(row.vertex, "a" if row.vertex in SYMMETRIC else "b")
        yield row._replace(a=row.into, b=row.a, into=row.b, vertex=vertex)


class RowAlgebra:
    """Rows that differ only in their weights become one term."""

    def __init__(
        self, rows: Iterable[Row], is_complex: bool = False, part: Callable[[Label], Part] | None = None
    ) -> None:
        terms: dict[tuple[Any, Any, Any, Rule], list[Any]] = defaultdict(list)
        for row in rows:
            terms[row.a, row.b, row.into, row.vertex].append((row.number, row.coefficient or ONE))
        self._part = part
        self._shapes = {into: vertex.into for _, _, into, vertex in terms}
        self._joins: dict[tuple[Any, Any], list[Any]] = defaultdict(list)
        for (a, b, into, vertex), some in terms.items():
            weights: tuple[Weight, ...] = (Weight(tuple(some)),)
            if is_complex and any(factor != ONE for _, factor in some):
                weights += (Weight(tuple(some), is_imaginary=True),)
            self._joins[a, b].append(Join(into, vertex, weights))
            if a != b:
                self._joins[b, a].append(Join(into, vertex, weights, swap=True))

    def part(self, label: Any) -> Part:
        return self._part(label) if self._part else _PARTS[self._shapes[label.name]]

    def joins(self, a: Any, b: Any) -> Iterator[Join]:
        for join in self._joins.get((a.name, b.name), ()):
            yield join._replace(into=Field(join.into, a.sector | b.sector))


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

    def factors(self) -> list[Row]:
        """From two currents to a factor."""
        names = {name for pair, *_ in (*self.of_four, *self.of_three) for name in (pair.a, pair.b)}
        names.update(partner for _, partner, _, _ in self.of_three)
        return [row for row in _factor_rows() if row.into in names]

    def products(self) -> list[Row]:
        """From two factors to a product, for the operators of four factors."""
        return [_product_row(pair) for pair in dict.fromkeys(pair for pair, *_ in self.of_four)]

    def product_sources(self) -> Iterator[Row]:
        """From a product to the source of the one that it multiplies."""
        for pair, partner, coefficient, number in self.of_four:
            vertex = factors.times_number if pair.vertex.into.size == 1 else factors.times_vector
            yield Row(pair, VACUUM, partner, vertex, number, coefficient)

    def factor_sources(self) -> Iterator[Row]:
        """From a factor, and either a product's source or a second of three factors, to that of a factor."""
        for row in self.products():
            yield from _backwards(row)
        for pair, third, coefficient, number in self.of_three:
            product = _product_row(pair)
            row = product._replace(into=third, number=number * product.number, coefficient=coefficient)
            yield row
            for other in _backwards(row):
                yield other._replace(number=2.0 * other.number) if other.a == other.b else other

    def field_sources(self) -> Iterator[Row]:
        """From a factor's source and a current to the source of a field, which has the opposite charge."""
        for factor in self.factors():
            for row in _backwards(factor):
                yield row._replace(into=BOSONS[row.into])
