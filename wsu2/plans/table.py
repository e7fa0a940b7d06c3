"""Write the table of a plan: allot cells, and add rows for momenta, splits of states and weights."""

import math
from array import array
from collections.abc import Iterable, Sequence
from functools import cache

from wsu2.plans import layout
from wsu2.plans.layout import MomentumRow, Split, Weight
from wsu2.theory.subsets import legs_of, mask_of


class TableWriter:
    """`states` holds each leg's number of helicity states, and `inputs` its cells of polarization input."""

    def __init__(self, states: Sequence[int], inputs: int, are_vectors: Sequence[bool]) -> None:
        legs = len(states)
        self.states = states
        self.everything = (1 << legs) - 1
        self.rows = {name: array("i") for name in (*layout.SECTIONS, "lists")}
        self.add("lists", are_vectors)
        self.weights: list[Weight] = []
        self.cells = layout.MASSES + legs
        sizes = {"given": 4, "polarizations": inputs, "moved": 4, "bases": layout.BASIS_SIZE, "pairs": legs}
        self.starts = {name: self.allot(size * legs) for name, size in sizes.items()}
        self.summed = mask_of(leg for leg, count in enumerate(states) if count > 1)
        self._momenta = {1 << leg: self.allot(layout.MOMENTUM_SIZE) for leg in range(legs)}
        self.weight = cache(self._new_weights)
        self.count = cache(self._count_states)
        self._list = cache(self._new_list)
        self.split = cache(self._new_split)

    def add(self, section: str, row: Iterable[int]) -> int:
        place = len(self.rows[section])
        self.rows[section].extend(row)
        return place

    def allot(self, size: int) -> int:
        self.cells += size
        return self.cells - size

    def momentum(self, mask: int) -> int:
        """The cell of the sum of these legs' momenta."""
        if mask not in self._momenta:
            legs = legs_of(mask)
            leg = next((leg for leg in legs if mask ^ 1 << leg in self._momenta), legs[-1])
            legs.remove(leg)
            rest = self.momentum(mask ^ 1 << leg)
            first = self.add("lists", legs)
            self._momenta[mask] = self.allot(layout.MOMENTUM_SIZE)
            self.add("momentum_rows", MomentumRow(self._momenta[mask], rest, leg, first, first + len(legs)))
        return self._momenta[mask]

    def _new_weights(self, *weights: Weight) -> int:
        """The place of the first, with the others after it."""
        self.weights += weights
        return len(self.weights) - len(weights)

    def _count_states(self, mask: int) -> int:
        return math.prod(self.states[leg] for leg in legs_of(mask & self.summed))

    def _offsets(self, part: int, whole: int) -> tuple[int, ...]:
        """What each state of the legs in `part` adds to a state of `whole`. The last leg counts fastest."""
        offsets = [0]
        stride = 1
        for leg in reversed(legs_of(whole)):
            if part >> leg & 1:
                offsets = [offset + stride * state for state in range(self.states[leg]) for offset in offsets]
            stride *= self.states[leg]
        return tuple(offsets)

    def _new_list(self, entries: tuple[int, ...]) -> int:
        return self.add("lists", entries)

    def _new_split(self, summed_a: int, summed_b: int) -> int:
        """The row of a split, from the legs of each side that have several states."""
        a, b = (self._offsets(mask, summed_a | summed_b) for mask in (summed_a, summed_b))
        return self.add("split_rows", Split(len(a), len(b), self._list(a), self._list(b)))
