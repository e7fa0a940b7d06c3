"""Close the sources on one side of a line with the currents on the other, which adds to amplitudes."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, product
from typing import NamedTuple, TypeAlias

from wsu2.plans import layout
from wsu2.plans.currents import Currents
from wsu2.plans.joins import Block, Current, Sources
from wsu2.plans.labels import AmplitudeKey, Label
from wsu2.plans.layout import AddStep, Column, ContractStep, MultiplyStep, Routine, Weight
from wsu2.plans.schedule import PlanStep

_FEW_STATES = 9  # if one side of a closing has fewer, packing would cost more than it saves
_MOST_COLUMNS = 9  # three rows of that many fill the registers of AVX-512


class Share(NamedTuple):
    """The amplitude that a closed block and a partner's block add to, and their weight."""

    amplitude: AmplitudeKey
    partner: Block
    weight: Weight


Shares: TypeAlias = Callable[[Label], Iterable[Share]]


class Amplitude(NamedTuple):
    """The cells of its states, of their imaginary parts or ZERO, and of the sizes of its terms."""

    real: int
    imaginary: int
    sizes: int


class Closings:
    def __init__(self, currents: Currents) -> None:
        self.currents = currents
        self._table = currents.table
        self.amplitudes: dict[AmplitudeKey, Amplitude] = {}
        self.most_packed = 0
        # The products that wait for `finish_line`, by the legs of the side with more states.
        self._waiting: dict[int, list[tuple[Block, Share]]] = defaultdict(list)

    def close(self, sources: Sources, partner: Current, shares: Shares) -> None:
        """Add up the sources of the legs that the partner lacks, and multiply them with its blocks."""
        table = self._table
        mask = table.everything ^ partner.mask
        for label, groups in sources.items():
            found = list(shares(label))
            if not found:
                continue
            own = self.currents.closed(label.field, groups, partner)
            for share in found:
                if table.count(mask) >= table.count(partner.mask):
                    self._waiting[mask].append((own, share))
                else:
                    self._waiting[partner.mask].append((share.partner, share._replace(partner=own)))

    def finish_line(self) -> None:
        """All products across one line are done together, and then its temporary blocks are free."""
        table = self._table
        for mask, products in self._waiting.items():
            has_few_states = table.count(table.everything ^ mask) < _FEW_STATES
            steps = self._contractions if has_few_states else self._multiplications
            self.currents.schedule.add(list(steps(mask, products)))
        self._waiting.clear()
        self.currents.schedule.drop_temporaries()

    def add(self, into: AmplitudeKey, amplitude: Amplitude, weight: Weight, factor: int = layout.ONE) -> None:
        """Add a finished amplitude to another, times the weight and the complex number in a cell."""
        is_complex = weight.is_complex(self.currents.complex_keys)
        flags = {"a": bool(amplitude.imaginary), "f": factor != layout.ONE, "w": is_complex}
        factors = "".join(name for name, flag in flags.items() if flag)
        total = self._amplitude(into, is_complex=bool(factors))
        states = self._table.count(self._table.everything)
        row = AddStep(
            into=total.real,
            into_imaginary=total.imaginary - total.real if factors else 0,
            into_sizes=total.sizes,
            amplitude=amplitude.real,
            imaginary=amplitude.imaginary - amplitude.real if amplitude.imaginary else 0,
            sizes=amplitude.sizes,
            states=states,
            weight=self._table.weight(*weight.parts),
            factor=factor,
        )
        routine = Routine.of("add", is_complex=factors)
        self.currents.schedule.add([PlanStep(routine, row, cost=4 * states, reads=(factor,))])

    def _amplitude(self, key: AmplitudeKey, is_complex: bool) -> Amplitude:
        states = self._table.count(self._table.everything)
        if key not in self.amplitudes:
            real = self.currents.cleared(states + 1)
            self.amplitudes[key] = Amplitude(real, layout.ZERO, sizes=real + states)
        if is_complex and not self.amplitudes[key].imaginary:
            self.amplitudes[key] = self.amplitudes[key]._replace(imaginary=self.currents.cleared(states))
        return self.amplitudes[key]

    def _split(self, mask: int) -> tuple[int, int, int]:
        """Its row, and the states of these legs and of the others."""
        table = self._table
        others = table.everything ^ mask
        return table.split(mask & table.summed, others & table.summed), table.count(mask), table.count(others)

    def _contractions(self, mask: int, products: list[tuple[Block, Share]]) -> Iterator[PlanStep]:
        split, states, other_states = self._split(mask)
        for own, share in products:
            factors = _complex_factors(own, share)
            amplitude = self._amplitude(share.amplitude, is_complex=bool(factors))
            row = ContractStep(
                amplitude=amplitude.real,
                imaginary=amplitude.imaginary - amplitude.real if factors else 0,
                sizes=amplitude.sizes,
                split=split,
                own=own.cell,
                partner=share.partner.cell,
                weight=self._table.weight(share.weight),
            )
            width = _width(own, share)
            routine = Routine.of("contract", size=own.part.shape.size, width=width, is_complex=factors)
            cost = (states + 2) * other_states * width * 2 ** len(factors)
            yield PlanStep(routine, row, cost, reads=(own.cell, share.partner.cell))

    def _multiplications(self, mask: int, products: list[tuple[Block, Share]]) -> Iterator[PlanStep]:
        split, states, other_states = self._split(mask)
        columns: dict[tuple[int, int], list[Column]] = defaultdict(list)
        for own, share in products:
            amplitude = self._amplitude(share.amplitude, is_complex=bool(_complex_factors(own, share)))
            for is_imaginary, some in self._real_columns(own, share):
                columns[amplitude.imaginary if is_imaginary else amplitude.real, amplitude.sizes] += some
        blocks = [block.cell for own, share in products for block in (own, share.partner)]
        rows = next(size for size in (3, 2, 1) if states % size == 0)
        for (cell, sizes), all_columns in columns.items():
            for some in _in_even_groups(all_columns, _MOST_COLUMNS):
                first = self._table.add("column_rows", chain.from_iterable(some))
                routine = Routine.of("multiply", rows=rows, width=len(some))
                cost = states * other_states * len(some) // 2
                yield PlanStep(routine, MultiplyStep(cell, sizes, split, first), cost, reads=blocks)
                self.most_packed = max(self.most_packed, len(some) * other_states)

    def _real_columns(self, own: Block, share: Share) -> Iterator[tuple[bool, list[Column]]]:
        """A product of complex numbers as real products, each with the part that it adds to."""
        partner = share.partner
        parts = product(enumerate(own.starts), enumerate(partner.starts))
        for (i, own_start), (j, partner_start) in parts:
            is_negative, is_imaginary = divmod(i + j, 2)
            place = self._table.weight(-share.weight if is_negative else share.weight)
            columns = [
                Column(own_start + number, own.stride, partner_start + number, partner.stride, place)
                for number in range(_width(own, share))
            ]
            yield bool(is_imaginary), columns


def _width(own: Block, share: Share) -> int:
    assert share.partner.part.shape.size == own.part.shape.size
    return own.part.shape.size - own.part.idle_fields


def _complex_factors(own: Block, share: Share) -> str:
    flags = {"a": own.is_complex, "b": share.partner.is_complex}
    return "".join(name for name, flag in flags.items() if flag)


def _in_even_groups(columns: list[Column], most: int) -> list[list[Column]]:
    size = math.ceil(len(columns) / math.ceil(len(columns) / most))
    return [columns[first : first + size] for first in range(0, len(columns), size)]
