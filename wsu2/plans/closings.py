"""Close the sources on one side of a line with the currents on the other, which adds to amplitudes."""

import math
from collections.abc import Callable, Iterable
from functools import cache
from itertools import product
from typing import NamedTuple, TypeAlias

from wsu2.plans import layout
from wsu2.plans.currents import Currents
from wsu2.plans.joins import Block, Current, Sources
from wsu2.plans.labels import AmplitudeKey, Label
from wsu2.plans.layout import AddStep, ContractStep, Routine, Weight
from wsu2.plans.schedule import PlanStep

_MOST_SUMS = 12  # real ones of a tile, which fit the registers of AVX2 with their operands
_Side: TypeAlias = tuple[Block, tuple[int, ...] | None]  # sources, or a current with the numbers that count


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
        self._waiting: list[tuple[Block, tuple[int, ...], int, Share]] = []  # for `finish_line`

    def close(self, sources: Sources, partner: Current, shares: Shares) -> None:
        """Add up the sources of the legs that the partner lacks, and multiply them with its blocks."""
        mask = self._table.everything ^ partner.mask
        for label, groups in sources.items():
            if found := list(shares(label)):
                own, places = self.currents.closed(label.field, groups, partner)
                self._waiting += [(own, places, mask, share) for share in found]

    def finish_line(self) -> None:
        """All products across one line are done together, and then its temporary blocks are free."""
        sides = [
            side for own, places, _, share in self._waiting for side in ((own, None), (share.partner, places))
        ]
        largest: dict[_Side, int] | None = {} if len(set(sides)) < len(sides) else None
        self.currents.schedule.add([self._contraction(*product, largest) for product in self._waiting])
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

    def _contraction(
        self, own: Block, places: tuple[int, ...], mask: int, share: Share, largest: dict[_Side, int] | None
    ) -> PlanStep:
        """`mask` has the legs of `own`. `largest` has the cells of the sizes that this line has taken."""
        table = self._table
        others = table.everything ^ mask
        assert share.partner.part.shape.size == own.part.shape.size
        factors = ("a" if own.is_complex else "") + ("b" if share.partner.is_complex else "")
        amplitude = self._amplitude(share.amplitude, is_complex=bool(factors))
        states = table.count(mask), table.count(others)
        if states == (1, 1):  # then nothing is gained by keeping them
            largest = None
        kept = [layout.ZERO, 0, layout.ZERO, 0]
        if largest is not None:
            kept = []
            for side in ((own, None), (share.partner, places)):
                is_first = side not in largest
                if is_first:
                    largest[side] = self.currents.schedule.allot(own.part.shape.size, is_temporary=True)
                kept += [largest[side], is_first]
        row = ContractStep(
            amplitude.real,
            amplitude.imaginary - amplitude.real if factors else 0,
            amplitude.sizes,
            table.split(mask & table.summed, others & table.summed),
            own.cell,
            share.partner.cell,
            table.weight(share.weight),
            *kept,
        )
        tile = _tile(*states, most=_MOST_SUMS // 2 if factors else _MOST_SUMS)
        routine = Routine.of(
            "contract",
            part=own.part.name,
            places=places,
            is_complex=factors,
            tile=tile,
            is_shared=largest is not None,
        )
        cost = (math.prod(states) // 2 + sum(states)) * len(places) * 2 ** len(factors)
        return PlanStep(routine, row, cost, reads=(own.cell, share.partner.cell))


@cache
def _tile(states: int, other_states: int, most: int) -> tuple[int, int]:
    """The numbers of states of both sides whose products are taken at once."""
    sides = ([size for size in (1, 2, 3, 4) if count % size == 0] for count in (states, other_states))
    rows, columns = max((tile for tile in product(*sides) if math.prod(tile) <= most), key=math.prod)
    return rows, columns
