"""Outputs that are sums of Re(a* b) over the states and colours of amplitudes."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache

from wsu2.plans import layout
from wsu2.plans.labels import AmplitudeKey, Links
from wsu2.plans.layout import GramStep, NormStep, Output, Product, Routine
from wsu2.plans.planner import Planner
from wsu2.plans.schedule import PlanStep
from wsu2.theory.flows import basis_link, basis_weight, color_weight
from wsu2.theory.helicities import is_list
from wsu2.theory.tables.couplings import Weight
from wsu2.theory.tables.rows import Orders

Term = str | int
_Flows = Sequence[AmplitudeKey]  # amplitudes that differ only in their colour flow
_SIDE = 3  # of a piece of the colour matrix
_MANY_FLOWS = 6  # from here on, pieces pay


def output_squares(planner: Planner, pairs_of_terms: Iterable[tuple[Term, Term]]) -> None:
    """For each two terms, and each order that has its own outputs, the product of their amplitudes."""
    recipe = planner.recipe
    squares = _Squares(planner)
    for terms, orders in itertools.product(pairs_of_terms, recipe.by_order or [None]):
        if is_list(recipe.helicities):
            for helicities, state in planner.configurations():
                squares.output(squares.pairs(*terms, orders, helicities), range(state, state + 1))
        else:
            pairs = [pair for each in squares.helicities for pair in squares.pairs(*terms, orders, each)]
            squares.output(pairs, range(planner.table.count(recipe.everything)))


class _Squares:
    def __init__(self, planner: Planner) -> None:
        self._table = planner.table
        self._currents = planner.currents
        self._amplitudes = planner.closings.amplitudes
        diagrams = planner.recipe.diagrams
        self._kept = diagrams.products if diagrams.drops_products else None
        self._weigh = basis_weight if basis_link(diagrams) else color_weight
        self._flows: dict[tuple[Term, int], dict[Orders, list[AmplitudeKey]]] = defaultdict(dict)
        for key in self._amplitudes:
            self._flows[key.term, key.helicities].setdefault(key.orders, []).append(key)
        self.helicities = list(dict.fromkeys(helicities for _, helicities in self._flows))
        self._weight = cache(self._new_weight)
        self._norm = cache(self._new_norm)

    def pairs(
        self, first: Term, second: Term, orders: Orders | None, helicities: int
    ) -> Iterator[tuple[_Flows, _Flows]]:
        """Those whose product is kept and has these orders."""
        left, right = (self._flows.get((term, helicities), {}).items() for term in (first, second))
        found = (
            itertools.combinations_with_replacement(left, 2)
            if first == second
            else itertools.product(left, right)
        )
        for (a, flows_a), (b, flows_b) in found:
            is_kept = self._kept is None or (a, b) in self._kept
            if is_kept and orders in (None, a.plus(b)._replace(NP=0)):
                yield flows_a, flows_b

    def output(self, pairs: Iterable[tuple[_Flows, _Flows]], states: range) -> None:
        rows = self._table.rows["product_rows"]
        first = len(rows)
        total = layout.ZERO
        for left, right in pairs:
            if len(states) > 1 and min(len(left), len(right)) >= _MANY_FLOWS:
                total = total or self._currents.cleared(2)
                self._add_pieces(total, left, right, len(states))
            else:
                self._add_products(left, right, states)
        sizes = total + 1 if total else layout.ZERO
        self._table.add("output_rows", Output(total, layout.ZERO, sizes, first, len(rows)))

    def _new_weight(self, first: Links, second: Links, times: int) -> int:
        """The place of the weight of two flows. The matrix is symmetric, so one entry counts twice."""
        return self._table.weight(Weight.of(times * self._weigh(tuple(first), tuple(second))))

    def _add_products(self, left: _Flows, right: _Flows, states: range) -> None:
        keys = (
            itertools.combinations_with_replacement(left, 2)
            if left is right
            else itertools.product(left, right)
        )
        for key_a, key_b in keys:
            a, b = self._amplitudes[key_a], self._amplitudes[key_b]
            weight = self._weight(key_a.color_flow, key_b.color_flow, 1 if key_a is key_b else 2)
            for cell_a, cell_b in ((a.real, b.real), (a.imaginary, b.imaginary)):
                if cell_a and cell_b:
                    starts = cell_a + states.start, cell_b + states.start
                    self._table.add("product_rows", Product(*starts, a.sizes, b.sizes, len(states), weight))

    def _new_norm(self, numbers: int, states: int) -> int:
        row = NormStep(self._table.allot(1), numbers, states)
        self._currents.schedule.add([PlanStep(Routine.of("norm"), row, cost=states)])
        return int(row.cell)

    def _add_pieces(self, total: int, left: _Flows, right: _Flows, states: int) -> None:
        """The colour matrix is cut into squares, which a weight of 0 fills up at its edges."""
        nothing = self._table.weight(Weight.of(0.0))
        routine = Routine.of("gram", side=_SIDE)
        steps = []
        for part in (0, 1):
            rows = self._groups(left, part, states)
            columns = rows if left is right else self._groups(right, part, states)
            pieces = (
                itertools.combinations_with_replacement(rows, 2)
                if left is right
                else itertools.product(rows, columns)
            )
            for (flows_a, cells_a), (flows_b, cells_b) in pieces:
                times = 1 if flows_a is flows_b else 2
                weights = [
                    nothing if a is None or b is None else self._weight(a, b, times)
                    for a in flows_a
                    for b in flows_b
                ]
                row = GramStep(total, states, self._table.add("lists", [*cells_a, *cells_b, *weights]))
                steps.append(PlanStep(routine, row, cost=states * _SIDE**2 // 2))
        self._currents.schedule.add(steps)

    def _groups(self, keys: _Flows, part: int, states: int) -> list[tuple[list[Links | None], list[int]]]:
        """The flows and the cells of the amplitudes that have a real (0) or an imaginary (1) part."""
        found: list[tuple[Links | None, tuple[int, int, int]]] = []
        for key in keys:
            amplitude = self._amplitudes[key]
            if numbers := (amplitude.real, amplitude.imaginary)[part]:
                found.append((key.color_flow, (numbers, self._norm(numbers, states), amplitude.sizes)))
        found += [(None, found[0][1]) for _ in range(-len(found) % _SIDE)]
        groups = (found[first : first + _SIDE] for first in range(0, len(found), _SIDE))
        return [
            ([flow for flow, _ in group], [cell for _, cells in group for cell in cells]) for group in groups
        ]
