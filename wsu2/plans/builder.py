"""Finish a plan: say which outputs are made of its amplitudes, and write its table."""

from array import array
from collections.abc import Iterable, Sequence

import numpy as np

from wsu2.plans import bounds, layout
from wsu2.plans.closings import Closings, Key, Shares
from wsu2.plans.currents import Currents
from wsu2.plans.joins import Algebra, Current, Splits
from wsu2.plans.layout import Head, Output, Product, Routine, Weight, size_of
from wsu2.plans.schedule import PlanStep
from wsu2.theory.color import Factor

_VERTEX_COST = 30  # multiplications
_PACKED_BY_A_LEG = 10  # cells


class Builder:
    def __init__(self, currents: Currents) -> None:
        self.currents = currents
        self.table = currents.table
        self.closings = Closings(currents)
        self.amplitudes = self.closings.amplitudes

    def close(self, algebra: Algebra, splits: Splits, partner: Current, shares: Shares) -> None:
        """Join `splits`, and close them with the partner, as all that crosses their line."""
        self.closings.close(algebra, self.currents.sources(algebra, splits), partner, shares)
        self.closings.finish_line()

    def output_amplitude(self, key: Key, state: int) -> None:
        row = Output(layout.ZERO, layout.ZERO, layout.ZERO, 0, 0)
        if found := self.amplitudes.get(key):
            imaginary = found.imaginary + state if found.imaginary else layout.ZERO
            row = Output(found.real + state, imaginary, found.sizes, 0, 0)
        self.table.add("output_rows", row)

    def output_products(self, products: Iterable[tuple[Key, Key, float]], states: range) -> None:
        """The sum of each weight times the real part of one amplitude's conjugate times another."""
        first = len(self.table.rows["product_rows"])
        for key_a, key_b, weight in products:
            a, b = self.amplitudes[key_a], self.amplitudes[key_b]
            place = self.table.weight(Weight.of(weight))
            for cell_a, cell_b in ((a.real, b.real), (a.imaginary, b.imaginary)):
                if cell_a and cell_b:
                    row = Product(
                        cell_a + states.start, cell_b + states.start, a.sizes, b.sizes, len(states), place
                    )
                    self.table.add("product_rows", row)
        end = len(self.table.rows["product_rows"])
        self.table.add("output_rows", Output(layout.ZERO, layout.ZERO, layout.ZERO, first, end))

    def finish(self, factor: Factor, **flags: int) -> layout.Plan:
        table = self.table
        steps = self.currents.schedule.needed()
        routines, places = self._write(steps)
        outputs = np.frombuffer(table.rows["output_rows"], np.int32).reshape(-1, size_of(Output)).T
        is_zero = (Output(*outputs).sizes == layout.ZERO) & (outputs[-1] == outputs[-2])
        entries = array("i", [0] * size_of(Head))
        starts = {}
        for name, rows in table.rows.items():
            starts[name] = len(entries)
            entries += rows
        head = Head(
            legs=len(table.states),
            outputs=len(is_zero),
            momenta=table.momentum(1),
            results=table.allot(3 * len(is_zero) + 1),
            packed=table.allot(max(self.closings.most_packed, _PACKED_BY_A_LEG)),
            weights=table.allot(len(table.weights)),
            cells=table.cells,
            **table.starts,
            **starts,
            **flags,
        )
        entries[: len(head)] = array("i", head)
        plan = layout.Plan(
            table=np.frombuffer(entries, np.int32),
            head=head,
            routines=routines,
            weights=tuple(table.weights),
            factor=factor,
            cost=sum(step.cost for step in steps) // _VERTEX_COST + 12 * head.legs + head.outputs,
            zeros=tuple(np.flatnonzero(is_zero).tolist()),
        )
        bounds.check(plan, places)
        return plan

    def _write(self, steps: Sequence[PlanStep]) -> tuple[tuple[Routine, ...], list[int]]:
        """The routines in the order of their numbers, and the place of each step."""
        rows = self.table.rows["steps"]
        terms = self.table.rows["term_rows"]
        numbers: dict[Routine, int] = {}
        places = []
        for step in steps:
            places.append(len(rows))
            rows.append(numbers.setdefault(step.routine, len(numbers)))
            rows.extend(step.row)
            if step.terms:
                rows[-2] = len(terms)
                terms.fromlist(step.terms)
                rows[-1] = len(terms)
        return tuple(numbers), places
