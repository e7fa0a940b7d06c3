"""Close the sources on one side of a line with the currents on the other, which adds to amplitudes."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache
from itertools import product
from typing import NamedTuple, TypeAlias

from wsu2.plans import layout
from wsu2.plans.currents import Currents
from wsu2.plans.joins import Block, Current, Sources
from wsu2.plans.labels import AmplitudeKey, Label
from wsu2.plans.layout import AddStep, ContractStep, Pair, PairKind, Routine, Weight
from wsu2.plans.schedule import PlanStep
from wsu2.theory.tables.couplings import UNIT

_MOST_SUMS = 12  # real ones of a tile, which fit the registers of AVX2 with their operands
_Side: TypeAlias = tuple[Block, tuple[int, ...] | None]  # sources, or a current with the numbers that count
_MOST_NUMBERS = 18  # of the pairs that one pass over an amplitude multiplies
_FEW_STATES = 16  # with fewer, a pass costs so little that one pair has its own, which needs fewer routines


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


class _Product(NamedTuple):
    own: Block
    partner: Block
    weight: Weight
    kind: PairKind

    @property
    def sides(self) -> tuple[_Side, _Side]:
        return (self.own, None), (self.partner, self.kind.places)


class Closings:
    def __init__(self, currents: Currents) -> None:
        self.currents = currents
        self._table = currents.table
        self.amplitudes: dict[AmplitudeKey, Amplitude] = {}
        # The products that wait for `finish_line`, by their amplitude and the legs of their sources.
        self._waiting: dict[tuple[AmplitudeKey, int], list[_Product]] = defaultdict(list)

    def close(self, sources: Sources, partner: Current, shares: Shares) -> None:
        """Add up the sources of the legs that the partner lacks, and multiply them with its blocks."""
        mask = self._table.everything ^ partner.mask
        for label, groups in sources.items():
            found = list(shares(label))
            if not found:
                continue
            own, places = self.currents.closed(label.field, groups, partner)
            for key, block, weight in found:
                assert block.part.shape.size == own.part.shape.size
                factors = ("a" if own.is_complex else "") + ("b" if block.is_complex else "")
                self._waiting[key, mask].append(
                    _Product(own, block, weight, PairKind(own.part.name, places, factors))
                )

    def finish_line(self) -> None:
        """All products across one line are done together, and then its temporary blocks are free."""
        has_few_states = self._table.count(self._table.everything) < _FEW_STATES
        sides = [side for products in self._waiting.values() for each in products for side in each.sides]
        largest: dict[_Side, int] | None = None if has_few_states or len(set(sides)) == len(sides) else {}
        steps = []
        for (key, mask), products in self._waiting.items():
            for some in _in_passes(products, most=0 if has_few_states else _MOST_NUMBERS):
                steps.append(self._contraction(key, mask, some, largest))
        self.currents.schedule.add(steps)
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
        self, key: AmplitudeKey, mask: int, products: list[_Product], largest: dict[_Side, int] | None
    ) -> PlanStep:
        """`largest` has the cells of the sizes that this line has taken, if its blocks serve many pairs."""
        table = self._table
        others = table.everything ^ mask
        kinds = tuple(each.kind for each in products)
        is_complex = any(kind.is_complex for kind in kinds)
        amplitude = self._amplitude(key, is_complex)
        row = ContractStep(
            amplitude=amplitude.real,
            imaginary=amplitude.imaginary - amplitude.real if is_complex else 0,
            sizes=amplitude.sizes,
            split=table.split(mask & table.summed, others & table.summed),
            pairs=len(table.rows["pair_rows"]),
        )
        reads = []
        for each in products:
            own, partner = (self._sizes(side, largest) for side in each.sides)
            table.add(
                "pair_rows", Pair(each.own.cell, each.partner.cell, table.weight(each.weight), *own, *partner)
            )
            reads += [each.own.cell, each.partner.cell]
        states = table.count(mask), table.count(others)
        tile = _tile(*states, most=_MOST_SUMS // 2 if is_complex else _MOST_SUMS)
        # With one state, one routine serves all weights at next to no cost.
        is_weighted = states == (1, 1) or any(each.weight != UNIT for each in products)
        routine = Routine.of(
            "contract", kinds=kinds, tile=tile, is_weighted=is_weighted, is_shared=largest is not None
        )
        numbers = sum(len(kind.places) * 2 ** len(kind.is_complex) for kind in kinds)
        return PlanStep(routine, row, cost=(states[0] * states[1] // 2 + sum(states)) * numbers, reads=reads)

    def _sizes(self, side: _Side, largest: dict[_Side, int] | None) -> tuple[int, bool]:
        """The cells of a block's largest numbers, and whether they are still to be found."""
        if largest is None:
            return layout.ZERO, False
        is_first = side not in largest
        if is_first:
            largest[side] = self.currents.schedule.allot(side[0].part.shape.size, is_temporary=True)
        return largest[side], is_first


def _in_passes(products: list[_Product], most: int) -> list[list[_Product]]:
    """In groups of at most that many numbers, but at least one pair. Like pairs go together."""
    passes: list[list[_Product]] = []
    numbers = most
    for each in sorted(products, key=lambda each: each.kind):
        numbers += len(each.kind.places)
        if numbers > most:
            passes.append([])
            numbers = len(each.kind.places)
        passes[-1].append(each)
    return passes


@cache
def _tile(states: int, other_states: int, most: int) -> tuple[int, int]:
    """The numbers of states of both sides whose products are taken at once."""
    sides = ([size for size in (1, 2, 3, 4) if count % size == 0] for count in (states, other_states))
    rows, columns = max((tile for tile in product(*sides) if math.prod(tile) <= most), key=math.prod)
    return rows, columns
