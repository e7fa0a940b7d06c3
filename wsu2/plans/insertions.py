"""Amplitudes with one insertion: an operator's value on the currents of the theory without it.

That value is built in three stages: currents, the factors that they make, and products of two factors. It is
a sum of products or factors, each times its *source*, which is the rest of the operator on the other legs.

A block of more than half the legs would have too many helicity states, and is never made. Its source is taken
through its vertex backwards instead: with the smaller operand, it makes a source for the larger one. So the
sources of products make those of factors, and these make those of fields. The fields then propagate and meet
the vertices of the Standard Model, until each source reaches a block that is small enough to close with.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial

from wsu2.plans import layout
from wsu2.plans.joins import Block, Current, Sources, Splits
from wsu2.plans.labels import JoinTable, Label, OpenFlow
from wsu2.plans.planner import Closing, Partner, Planner
from wsu2.plans.ranks import central_splits, ranking
from wsu2.plans.yukawa_term import lines_with_yukawa_term
from wsu2.rules import factors
from wsu2.theory.subsets import splits_of
from wsu2.theory.tables.operator_joins import VACUUM, Contractions, as_joins


class _Stages:
    """The currents, factors and products of each set of legs, which all operators share."""

    def __init__(self, planner: Planner, operators: Contractions) -> None:
        self.planner = planner
        self.currents = planner.currents
        self.legs = planner.recipe.size
        self.rank = ranking([1] * self.legs)
        label = Label(VACUUM, fermions=OpenFlow() if planner.recipe.damped else None)
        self.vacuum = self.currents.current_of(0, {label: Block(layout.ONE, factors.NUMBERS, False)})
        self._factor_rows = JoinTable(as_joins(operators.factors()))
        self._product_rows = JoinTable(as_joins(operators.products()))
        self._lasting_factors = cache(partial(self._new_factors, is_temporary=False))
        self.start_line()

    def start_line(self) -> None:
        """What has half the legs or more, and any product, serves one line only."""
        self._temporary_current = cache(self._new_temporary_current)
        self._temporary_factors = cache(partial(self._new_factors, is_temporary=True))
        self.products = cache(self._new_products)

    def is_too_large(self, mask: int) -> bool:
        """All legs but one always are, since the diagrams without an operator start from such a set."""
        return 2 * mask.bit_count() > self.legs + 1 or mask.bit_count() == self.legs - 1

    def current(self, mask: int) -> Current:
        return (
            self._temporary_current(mask) if 2 * mask.bit_count() > self.legs else self.planner.current(mask)
        )

    def from_first_leg(self, mask: int) -> Current:
        """The current of these legs if the first is among them, and else none."""
        return self.current(mask) if mask & 1 else self.currents.current_of(mask, {})

    def factors(self, mask: int) -> Current:
        return (
            self._temporary_factors(mask)
            if 2 * mask.bit_count() >= self.legs
            else self._lasting_factors(mask)
        )

    def _new_temporary_current(self, mask: int) -> Current:
        return self.planner.propagated(mask, self.planner.sources(splits_of(mask)), is_temporary=True)

    def _new_factors(self, mask: int, is_temporary: bool) -> Current:
        splits = [(self.current(a), self.current(b)) for a, b in splits_of(mask)]
        sources = self.currents.sources(self._factor_rows, [*splits, (self.current(mask), self.vacuum)])
        return self.currents.of_sources(mask, sources, is_temporary)

    def _new_products(self, mask: int) -> Current:
        splits = [(self.factors(a), self.factors(b)) for a, b in splits_of(mask)]
        sources = self.currents.sources(self._product_rows, splits)
        return self.currents.of_sources(mask, sources, is_temporary=True)


class _Insertion:
    """The sources of the operators that add to one term of the result.

    That term may hold the diagrams without an operator too, whose source is the first leg.
    """

    def __init__(
        self, stages: _Stages, operators: Contractions, term: str | int, has_standard_part: bool
    ) -> None:
        self._stages = stages
        self._has_standard_part = has_standard_part
        self._planner = stages.planner
        self._currents = stages.currents
        self._everything = stages.planner.recipe.everything
        self._term = term
        self._insertions = (
            1 if stages.planner.recipe.diagrams.selects_insertions and not has_standard_part else 0
        )
        self._product_rows = JoinTable(as_joins(operators.product_sources()))
        self._factor_rows = JoinTable(as_joins(operators.factor_sources()))
        self._field_rows = JoinTable(as_joins(operators.field_sources()))
        # These serve the sets whose other legs are too many.
        self._for_products = cache(lambda mask: stages.currents.of_sources(mask, self._product_sources(mask)))
        self._for_factors = cache(lambda mask: stages.currents.of_sources(mask, self._factor_sources(mask)))
        self._fields = cache(lambda mask: self._planner.propagated(mask, self._field_sources(mask)))

    def closings(self, partner: int) -> Iterator[Closing]:
        """Each stage of these legs, with its sources."""
        stages = self._stages
        mask = self._everything ^ partner
        if sources := self._product_sources(mask):
            yield Closing(
                sources, [Partner(stages.products(partner), self._term, insertions=self._insertions)]
            )
        if sources := self._factor_sources(mask):
            yield Closing(
                sources, [Partner(stages.factors(partner), self._term, insertions=self._insertions)]
            )
        if sources := self._field_sources(mask, self._has_standard_part):
            yield Closing(
                sources, [Partner(stages.current(partner), self._term, insertions=self._insertions)]
            )

    def _product_sources(self, mask: int) -> Sources:
        """An operator is c P Q in two products, so the source of P is c Q. P is the one with more legs."""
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
        sources = self._currents.sources(self._planner.joins, vertices)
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


def lines_with_operators(planner: Planner, term: str | int = "") -> Iterator[Iterable[Closing]]:
    """For each line, the closings across it. An operator of the expansion has a term of its own."""
    recipe = planner.recipe
    operators = recipe.diagrams.interactions.operators
    stages = _Stages(planner, Contractions(operators, recipe.expansion))
    others = Contractions([key for key in operators if key not in recipe.expansion], recipe.expansion)
    if recipe.diagrams.selects_insertions and not recipe.operators_only:
        insertions = [
            _Insertion(stages, Contractions([], ()), term, has_standard_part=True),
            _Insertion(stages, others, term, has_standard_part=False),
        ]
    else:
        insertions = [_Insertion(stages, others, term, has_standard_part=not recipe.operators_only)]
    for key in recipe.expansion:
        insertions.append(
            _Insertion(stages, Contractions([key], recipe.expansion), key, has_standard_part=False)
        )
    for mask in range(1, recipe.everything, 2):  # the side of each line that has the first leg
        stages.start_line()
        partners = [side for side in (mask, recipe.everything ^ mask) if not stages.is_too_large(side)]
        yield (closing for side in partners for each in insertions for closing in each.closings(side))
    if any(particle.is_fermion for particle in recipe.particles):
        for key in operators:
            if planner.theory.operators[key].has_yukawa_term:
                yield from lines_with_yukawa_term(
                    planner, stages.vacuum, key, key if key in recipe.expansion else term
                )
