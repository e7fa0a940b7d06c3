"""Amplitudes with one insertion: an operator's value on the currents of the theory without it.

That value is built in three stages: currents, the factors that they make, and products of two factors. It is
a sum of products or factors, each times its *source*, which is the rest of the operator on the other legs.

A block of more than half the legs would have too many helicity states, and is never made. Its source is taken
through its vertex backwards instead: with the smaller operand, it makes a source for the larger one. So the
sources of products make those of factors, and these make those of fields. The fields then propagate and meet
the vertices of the Standard Model, until each source reaches a block that is small enough to close with.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

from wsu2.plans import layout
from wsu2.plans.closings import Key, Share
from wsu2.plans.currents import Propagation
from wsu2.plans.joins import UNIT, Algebra, Block, Current, Sources, Splits
from wsu2.plans.operator_algebra import VACUUM, Contractions, RowAlgebra
from wsu2.plans.recipe import central_splits, ranking
from wsu2.plans.standard_algebra import Field, Sector
from wsu2.plans.standard_currents import StandardCurrents
from wsu2.rules import factors
from wsu2.theory.subsets import splits_of


class _Stages:
    """The currents, factors and products of each set of legs, which all operators share."""

    def __init__(self, standard: StandardCurrents, operators: Contractions) -> None:
        self.standard = standard
        self.currents = standard.builder.currents
        self.legs = standard.recipe.size
        self.rank = ranking([1] * self.legs)
        self.vacuum = self.currents.current_of(
            0, 0, {Field(VACUUM): Block(layout.ONE, factors.NUMBERS, False)}
        )
        self._factor_rows = RowAlgebra(operators.factors())
        self._product_rows = RowAlgebra(operators.products())
        self._lasting_factors = cache(partial(self._new_factors, is_temporary=False))
        self.start_line()

    def start_line(self) -> None:
        """What has half the legs or more, and any product, serves one line only."""
        self._temporary_current = cache(self._new_temporary_current)
        self._temporary_factors = cache(partial(self._new_factors, is_temporary=True))
        self.products = cache(self._new_products)

    def is_too_large(self, mask: int) -> bool:
        return 2 * mask.bit_count() > self.legs + 1

    def current(self, mask: int) -> Current:
        return self._temporary_current(mask) if 2 * mask.bit_count() > self.legs else self.standard.of(mask)

    def from_first_leg(self, mask: int) -> Current:
        """The current of these legs if the first is among them, and else none."""
        return self.current(mask) if mask & 1 else self.currents.current_of(mask, 0, {})

    def factors(self, mask: int) -> Current:
        return (
            self._temporary_factors(mask)
            if 2 * mask.bit_count() >= self.legs
            else self._lasting_factors(mask)
        )

    def summed(self, algebra: Algebra, mask: int, sources: Sources, is_temporary: bool = False) -> Current:
        blocks = {
            label: self.currents.propagated(mask, algebra.part(label), groups, Propagation(), is_temporary)
            for label, groups in sources.items()
        }
        return self.currents.current_of(mask, self.currents.table.momentum(mask) if blocks else 0, blocks)

    def _new_temporary_current(self, mask: int) -> Current:
        return self.standard.propagated(mask, self.standard.sources(mask), is_temporary=True)

    def _new_factors(self, mask: int, is_temporary: bool) -> Current:
        splits = [(self.current(a), self.current(b)) for a, b in splits_of(mask)]
        sources = self.currents.sources(self._factor_rows, [*splits, (self.current(mask), self.vacuum)])
        return self.summed(self._factor_rows, mask, sources, is_temporary)

    def _new_products(self, mask: int) -> Current:
        splits = [(self.factors(a), self.factors(b)) for a, b in splits_of(mask)]
        sources = self.currents.sources(self._product_rows, splits)
        return self.summed(self._product_rows, mask, sources, is_temporary=True)


class _Insertion:
    """The sources of the operators that add to one amplitude, which `key_of` names for each sector.

    That amplitude may hold the diagrams without an operator too, whose source is the first leg.
    """

    def __init__(
        self,
        stages: _Stages,
        operators: Contractions,
        key_of: Callable[[Sector], Key],
        has_standard_part: bool,
    ) -> None:
        self._stages = stages
        self._has_standard_part = has_standard_part
        self._standard = stages.standard
        self._currents = stages.currents
        self._everything = stages.standard.recipe.everything
        self._key_of = key_of
        is_complex = stages.standard.recipe.complex_masses
        self._product_rows = RowAlgebra(operators.product_sources(), is_complex)
        self._factor_rows = RowAlgebra(operators.factor_sources(), is_complex)
        self._field_rows = RowAlgebra(operators.field_sources(), part=self._standard.algebra.part)
        # These serve the sets whose other legs are too many.
        self._for_products = cache(
            lambda mask: stages.summed(self._product_rows, mask, self._product_sources(mask))
        )
        self._for_factors = cache(
            lambda mask: stages.summed(self._factor_rows, mask, self._factor_sources(mask))
        )
        self._fields = cache(lambda mask: self._standard.propagated(mask, self._field_sources(mask)))

    def close(self, partner: int) -> None:
        """Multiply each stage of these legs with its sources."""
        stages = self._stages
        mask = self._everything ^ partner
        closings = self._standard.builder.closings
        if sources := self._product_sources(mask):
            products = stages.products(partner)
            closings.close(self._product_rows, sources, products, partial(self._shares, products))
        if sources := self._factor_sources(mask):
            own_factors = stages.factors(partner)
            closings.close(self._factor_rows, sources, own_factors, partial(self._shares, own_factors))
        if sources := self._field_sources(mask, self._has_standard_part):
            current = stages.current(partner)
            shares = partial(self._standard.shares, current, self._key_of)
            closings.close(self._standard.algebra, sources, current, shares)

    def _product_sources(self, mask: int) -> Sources:
        """Of two products, the smaller is the source of the larger."""
        stages = self._stages
        if stages.rank(mask) > stages.rank(self._everything ^ mask):
            return {}
        return self._currents.sources(self._product_rows, [(stages.products(mask), stages.vacuum)])

    def _factor_sources(self, mask: int) -> Sources:
        """Of three factors, the two smaller ones make the source of the largest."""
        stages = self._stages
        smaller = central_splits(self._everything ^ mask, self._everything, stages.rank)
        splits = [(stages.factors(a), stages.factors(b)) for a, b in smaller]
        splits += self._passed_on(mask, self._for_products, stages.factors)
        return self._currents.sources(self._factor_rows, splits)

    def _field_sources(self, mask: int, has_standard_part: bool = False) -> Sources:
        stages = self._stages
        splits = list(self._passed_on(mask, self._for_factors, stages.current))
        if stages.is_too_large(self._everything ^ mask):
            splits.append((self._for_factors(mask), stages.vacuum))
        vertices = list(self._passed_on(mask, self._fields, stages.current))
        if has_standard_part:
            vertices += self._passed_on(mask, stages.from_first_leg, stages.current)
        sources = self._currents.sources(self._standard.algebra, vertices)
        for label, groups in self._currents.sources(self._field_rows, splits).items():
            sources[label] = sources.get(label, []) + groups
        return sources

    def _passed_on(
        self, mask: int, source: Callable[[int], Current], operand: Callable[[int], Current]
    ) -> Splits:
        """Splits of these legs into the source of a block that is too large, and its smaller operand."""
        stages = self._stages
        top = stages.rank(self._everything ^ mask)
        return [
            (source(a), operand(b))
            for split in splits_of(mask)
            for a, b in (split, split[::-1])
            if stages.is_too_large(self._everything ^ a) and stages.rank(b) < top and source(a).blocks
        ]

    def _shares(self, partner: Current, own: Any) -> Iterator[Share]:
        weight = -UNIT if self._currents.is_odd(self._everything ^ partner.mask, partner.mask) else UNIT
        label: Any
        for label, block in partner.blocks.items():
            if label.name == own.name:
                yield Share(self._key_of(own.sector | label.sector), block, weight)


def add_amplitudes_with_operators(standard: StandardCurrents, key_of: Callable[..., Key]) -> None:
    """`key_of` names the amplitude of a sector, and of an operator of the expansion, which has its own."""
    recipe = standard.recipe
    operators = recipe.interactions.operators
    stages = _Stages(standard, Contractions(operators, recipe.expansion))
    others = Contractions([key for key in operators if key not in recipe.expansion], recipe.expansion)
    insertions = [_Insertion(stages, others, key_of, has_standard_part=not recipe.operators_only)]
    for key in recipe.expansion:
        own = Contractions([key], recipe.expansion)
        insertions.append(_Insertion(stages, own, partial(key_of, operator=key), has_standard_part=False))
    for mask in range(1, recipe.everything, 2):  # the side of each line that has the first leg
        stages.start_line()
        for partner in (mask, recipe.everything ^ mask):
            if not stages.is_too_large(partner):
                for insertion in insertions:
                    insertion.close(partner)
        standard.builder.closings.finish_line()
