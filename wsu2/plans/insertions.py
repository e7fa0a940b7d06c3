"""The diagrams with one operator: its value on the currents of the theory without it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from typing import Any, NamedTuple

from wsu2.plans import layout
from wsu2.plans.builder import Builder
from wsu2.plans.closings import Key, Share
from wsu2.plans.currents import Algebra, Block, Current, Join, Label, Propagation, Splits
from wsu2.plans.layout import Weight
from wsu2.plans.pairings import DUAL, Pair, contractions
from wsu2.plans.recipe import Recipe, ranking
from wsu2.plans.standard_algebra import Field, Sector
from wsu2.rules import factors
from wsu2.rules.parts import Part, Vertex
from wsu2.theory.subsets import splits_of

_PARTS = {part.shape: part for part in (factors.NUMBERS, factors.FOUR_VECTORS, factors.TENSORS)}


class _Product(NamedTuple):
    """The label of a block that holds a product of two factors."""

    name: Pair
    sector: Sector


class _Rows:
    """Rows of A, B, what they make, the vertex and its weight. A row holds for both orders."""

    def __init__(
        self, rows: Iterable[tuple[str, str, Any, Vertex, float]], label: Callable[..., Label]
    ) -> None:
        self._label = label
        self._parts: dict[Any, Part] = {}
        self._joins: dict[tuple[str, str], list[tuple[Any, Vertex, float, bool]]] = defaultdict(list)
        for a, b, into, vertex, weight in rows:
            self._parts[into] = _PARTS[vertex.into]
            self._joins[a, b].append((into, vertex, weight, False))
            if a != b:
                self._joins[b, a].append((into, vertex, weight, True))

    def part(self, label: Any) -> Part:
        return self._parts[label.name]

    def joins(self, a: Any, b: Any) -> Iterator[Join]:
        for into, vertex, weight, swap in self._joins.get((a.name, b.name), ()):
            yield Join(self._label(into, a.sector | b.sector), vertex, (Weight.of(weight),), swap)


def _factor_rows() -> Iterator[tuple[str, str, str, Vertex, float]]:
    for name, opposite, sign in (("+", "-", 1.0), ("-", "+", -1.0)):
        yield name, "vacuum", f"F{name}", factors.curl, 1.0
        yield name, "neutral", f"F{name}", factors.wedge, sign
        yield name, "vacuum", f"D{name}", factors.d_charged, 1.0
        yield name, "neutral", f"D{name}", factors.d_charged_neutral, sign
        yield name, "scalar", f"D{name}", factors.times_vector, -0.5
        yield name, opposite, "DH", factors.w_times_chi, -0.5
        yield name, opposite, "DX", factors.w_times_chi, 0.5 * sign
    yield "neutral", "vacuum", "F3", factors.curl, 1.0
    yield "+", "-", "F3", factors.wedge, -1.0
    yield "neutral", "vacuum", "B", factors.curl_of_b, 1.0
    yield "scalar", "vacuum", "DH", factors.d_higgs, 1.0
    yield "neutral", "neutral", "DH", factors.d_neutral_neutral, 1.0
    yield "neutral", "vacuum", "DX", factors.d_neutral, 1.0
    yield "neutral", "scalar", "DX", factors.d_neutral_higgs, 1.0
    yield "scalar", "vacuum", "rho", factors.rho_higgs, 1.0
    yield "scalar", "scalar", "rho", factors.times_number, 1.0
    yield "neutral", "neutral", "rho", factors.rho_neutral, 1.0
    yield "+", "-", "rho", factors.rho_charged, 1.0


_FACTORS = _Rows(_factor_rows(), Field)
_DUALS = _Rows(((name, "vacuum", name + DUAL, factors.dual, 1.0) for name in ("F+", "F-", "F3", "B")), Field)


class Insertions:
    """`current` gives each set of legs its current, and `key_of` names amplitudes."""

    def __init__(
        self, builder: Builder, recipe: Recipe, current: Callable[[int], Current], key_of: Callable[..., Key]
    ) -> None:
        self._builder = builder
        self._recipe = recipe
        self._current = current
        self._key_of = key_of
        self._factors = cache(self._new_factors)
        self._vacuum = builder.currents.current_of(
            0, 0, {Field("vacuum"): Block(layout.ONE, factors.NUMBERS, False)}
        )
        # Operators that add to one amplitude share their contractions.
        self._terms: dict[tuple[Pair, Pair | str], dict[str, list[Any]]] = defaultdict(
            lambda: defaultdict(list)
        )
        for key in recipe.interactions.operators:
            is_expanded = key in recipe.expansion
            for (pair, partner, coefficient), number in contractions(key, is_expanded).items():
                self._terms[pair, partner][key if is_expanded else ""].append((number, coefficient))

    def add_amplitudes(self) -> None:
        everything = self._recipe.everything
        rank = ranking([1] * self._recipe.size)
        with_products = self._products(pair for pair, partner in self._terms if isinstance(partner, Pair))
        with_factor = self._products(pair for pair, partner in self._terms if isinstance(partner, str))
        for mask in range(1, everything):
            rest = everything ^ mask
            if with_products and mask.bit_count() > 1 and rank(mask) < rank(rest):
                partner = self._joined(with_products, mask, self._splits(splits_of(mask)))
                self._close(with_products, splits_of(rest), partner)
            smaller = [(a, b) for a, b in splits_of(rest) if max(rank(a), rank(b)) < rank(mask)]
            if with_factor and smaller:
                self._close(with_factor, smaller, self._factors(mask))

    def _products(self, pairs: Iterable[Pair]) -> _Rows | None:
        """A factor times itself arises from both orders of a split."""
        rows = [
            (pair.a, pair.b, pair, pair.vertex, 2.0 if pair.a == pair.b else 1.0)
            for pair in dict.fromkeys(pairs)
        ]
        return _Rows(rows, _Product) if rows else None

    def _splits(self, masks: Iterable[tuple[int, int]]) -> Splits:
        return [(self._factors(a), self._factors(b)) for a, b in masks]

    def _joined(self, algebra: Algebra, mask: int, splits: Splits, before: Current | None = None) -> Current:
        currents = self._builder.currents
        blocks = dict(before.blocks) if before else {}
        for label, groups in currents.sources(algebra, splits).items():
            blocks[label] = currents.propagated(mask, algebra.part(label), groups, Propagation())
        return currents.current_of(mask, self._builder.table.momentum(mask) if blocks else 0, blocks)

    def _new_factors(self, mask: int) -> Current:
        splits = [(self._current(a), self._current(b)) for a, b in splits_of(mask)]
        plain = self._joined(_FACTORS, mask, [*splits, (self._current(mask), self._vacuum)])
        return self._joined(_DUALS, mask, [(plain, self._vacuum)], before=plain)

    def _close(self, algebra: Algebra, masks: Iterable[tuple[int, int]], partner: Current) -> None:
        if partner.blocks:
            self._builder.close(algebra, self._splits(masks), partner, partial(self._shares, partner))

    def _shares(self, partner: Current, own: Any) -> Iterator[Share]:
        is_odd = self._builder.currents.is_odd(self._recipe.everything ^ partner.mask, partner.mask)
        label: Any
        for label, block in partner.blocks.items():
            for operator, terms in self._terms.get((own.name, label.name), {}).items():
                weight = -Weight(tuple(terms)) if is_odd else Weight(tuple(terms))
                weights = (
                    (weight, weight._replace(is_imaginary=True)) if self._recipe.complex_masses else (weight,)
                )
                yield Share(self._key_of(own.sector | label.sector, operator), block, weights)
