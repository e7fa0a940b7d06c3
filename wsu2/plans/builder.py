"""Finish a plan: close currents into amplitudes, and say which outputs are made of them."""

import math
from array import array
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import chain
from typing import NamedTuple, TypeAlias

import numpy as np

from wsu2.plans import bounds, layout
from wsu2.plans.currents import Algebra, Block, Current, Currents, Label, PlanStep, Splits
from wsu2.plans.layout import (
    Column,
    ContractStep,
    Head,
    MultiplyStep,
    Output,
    Product,
    Routine,
    Weight,
    size_of,
)
from wsu2.theory.color import Factor

Key: TypeAlias = Hashable  # of an amplitude
_VERTEX_COST = 30  # multiplications
_FEW_STATES = 9  # if one side of a closing has fewer, packing would cost more than it saves
_MOST_COLUMNS = 9  # three rows of that many fill the registers of AVX-512


class Share(NamedTuple):
    """The amplitude that a closed block and a partner's block add to, and the weight or its two parts."""

    amplitude: Key
    partner: Block
    weights: tuple[Weight, ...]
    idle_fields: int = 0  # the last ones of the part, which add nothing


class Amplitude(NamedTuple):
    """The cells of its states, of their imaginary parts or ZERO, and of the sizes of its terms."""

    real: int
    imaginary: int
    sizes: int


class _Closing(NamedTuple):
    partner: Current
    shares: list[tuple[Block, Share]]
    steps: list[PlanStep]  # that fill the closed blocks


class Builder:
    def __init__(self, currents: Currents) -> None:
        self.currents = currents
        self.table = currents.table
        self.amplitudes: dict[Key, Amplitude] = {}
        self._waiting: list[tuple[Algebra, Splits, Current, Callable[[Label], Iterable[Share]]]] = []
        self._steps: list[PlanStep] = []
        self._partners: set[int] = set()
        self._first_amplitude = 0
        self._most_packed = 10  # a leg takes that many

    def close(
        self, algebra: Algebra, splits: Splits, partner: Current, shares: Callable[[Label], Iterable[Share]]
    ) -> None:
        """Join `splits` with blocks of the partner's legs. This waits until all currents are made."""
        self._waiting.append((algebra, splits, partner, shares))

    def make_amplitudes(self) -> None:
        """Closed blocks are used at once, so all closings share the room for them."""
        room = self.table.cells
        closings = [self._closing(room, *waiting) for waiting in self._waiting]
        self._first_amplitude = self.table.cells
        is_complex: dict[Key, bool] = defaultdict(bool)
        for closing in closings:
            for own, share in closing.shares:
                is_complex[share.amplitude] |= bool(_complex_factors(own, share))
        states = self.table.count(self.table.everything)
        for key, has_imaginary in is_complex.items():
            real = self.table.allot(states)
            imaginary = self.table.allot(states) if has_imaginary else layout.ZERO
            self.amplitudes[key] = Amplitude(real, imaginary, sizes=self.table.allot(1))
        for closing in closings:
            self._steps += closing.steps
            self._add_contractions(closing)

    def _closing(
        self,
        room: int,
        algebra: Algebra,
        splits: Splits,
        partner: Current,
        shares: Callable[[Label], Iterable[Share]],
    ) -> _Closing:
        closing = _Closing(partner, [], [])
        states = self.table.count(self.table.everything ^ partner.mask)
        for label, runs in self.currents.sources(algebra, splits).items():
            block = Block(room, algebra.part(label), any(run.is_complex for run, _ in runs))
            found = [(block, share) for share in shares(label)]
            if found:
                closing.shares.extend(found)
                closing.steps.extend(self.currents.closed(block, states, partner, runs))
                room += states * block.stride
        self.table.cells = max(self.table.cells, room)
        return closing

    def _add_contractions(self, closing: _Closing) -> None:
        table = self.table
        masks = table.everything ^ closing.partner.mask, closing.partner.mask
        split = table.split(masks[0] & table.summed, masks[1] & table.summed)
        states, other_states = map(table.count, masks)
        columns: dict[tuple[int, int], list[Column]] = defaultdict(list)
        for own, share in closing.shares:
            self._partners.add(share.partner.cell)
            amplitude = self.amplitudes[share.amplitude]
            size = own.part.shape.size
            assert share.partner.part.shape.size == size
            width = size - share.idle_fields
            factors = _complex_factors(own, share)
            if min(states, other_states) >= _FEW_STATES:
                for is_imaginary, column in self._real_columns(own, share, width):
                    cell = amplitude.imaginary if is_imaginary else amplitude.real
                    columns[cell, amplitude.sizes].append(column)
                continue
            row = ContractStep(
                amplitude=amplitude.real,
                imaginary=amplitude.imaginary - amplitude.real if factors else 0,
                sizes=amplitude.sizes,
                split=split,
                own=own.cell,
                partner=share.partner.cell,
                weight=table.weight(*share.weights),
            )
            routine = Routine.of("contract", size=size, width=width, is_complex=factors)
            self._steps.append(
                PlanStep(routine, row, cost=(states + 2) * other_states * width * 2 ** len(factors))
            )
        rows = next(size for size in (3, 2, 1) if states % size == 0)
        for (cell, sizes), all_columns in columns.items():
            for some in _in_even_groups(all_columns, _MOST_COLUMNS):
                first = table.add("column_rows", chain.from_iterable(some))
                routine = Routine.of("multiply", rows=rows, width=len(some))
                cost = states * other_states * len(some) * 2 // 3
                self._steps.append(PlanStep(routine, MultiplyStep(cell, sizes, split, first), cost))
                self._most_packed = max(self._most_packed, len(some) * other_states)

    def _real_columns(self, own: Block, share: Share, width: int) -> Iterable[tuple[bool, Column]]:
        """A product of complex numbers as real products, each with the part that it adds to."""
        size = own.part.shape.size
        partner = share.partner
        for i in range(2 if own.is_complex else 1):
            for j in range(2 if partner.is_complex else 1):
                for k, weight in enumerate(share.weights):
                    is_negative, is_imaginary = divmod(i + j + k, 2)
                    place = self.table.weight(-weight if is_negative else weight)
                    for number in range(width):
                        own_cell = own.cell + i * size + number
                        partner_cell = partner.cell + j * size + number
                        yield (
                            bool(is_imaginary),
                            Column(own_cell, own.stride, partner_cell, partner.stride, place),
                        )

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
        steps = self.currents.needed(self._steps, self._partners)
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
            amplitudes=self._first_amplitude,
            results=table.allot(3 * len(is_zero) + 1),
            packed=table.allot(self._most_packed),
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
                terms.extend(step.terms)
                rows[-1] = len(terms)
        return tuple(numbers), places


def _complex_factors(own: Block, share: Share) -> str:
    flags = {"a": own.is_complex, "b": share.partner.is_complex, "w": len(share.weights) > 1}
    return "".join(name for name, flag in flags.items() if flag)


def _in_even_groups(columns: list[Column], most: int) -> list[list[Column]]:
    size = math.ceil(len(columns) / math.ceil(len(columns) / most))
    return [columns[first : first + size] for first in range(0, len(columns), size)]
