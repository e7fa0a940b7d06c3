"""The limits that a cut closes on its face, such as a soft jet under pt(j) > 20. They need no search."""

import itertools
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from wsu2.phase_space.cuts import Cut, TextCut, bounds_of
from wsu2.phase_space.expressions.legs import Legs, fixed_legs
from wsu2.phase_space.propagators import COARSE


class Clearance(NamedTuple):
    hard: frozenset[int]  # legs with a least pt
    heavy: frozenset[Legs]  # pairs with a least mass
    apart: frozenset[Legs]  # pairs with a least dR

    @staticmethod
    def of(cuts: Iterable[Cut], sqrts: float) -> "Clearance":
        """A fine cut is left to the search, since float64 may not tell it from no cut."""
        coarse = [cut for cut in cuts if isinstance(cut, TextCut) and not cut.is_fine(sqrts)]
        bounded = [reading for cut in coarse for reading, least in cut.least.items() if least > 0]

        def pairs(quantity: str) -> frozenset[Legs]:
            found = (fixed_legs(each.slots) for each in bounded if each.quantity == quantity)
            return frozenset(legs for legs in found if len(legs) == 2)

        hard = bounds_of(coarse, unit=1, resolution=COARSE).pt
        return Clearance(frozenset(hard), pairs("m"), pairs("dR"))

    def renumbered(self, places: Mapping[int, int]) -> "Clearance":
        """For just the legs that have a new place. They keep their order."""

        def pairs(old: frozenset[Legs]) -> frozenset[Legs]:
            return frozenset((places[a], places[b]) for a, b in old if a in places and b in places)

        hard = frozenset(places[leg] for leg in self.hard if leg in places)
        return Clearance(hard, pairs(self.heavy), pairs(self.apart))

    def keeps_hard(self, legs: Legs) -> bool:
        """Whether the legs cannot all be soft, or all lie along a beam."""
        return not self.hard.isdisjoint(legs) or not self.heavy.isdisjoint(itertools.combinations(legs, 2))

    def keeps_apart(self, pair: Legs) -> bool:
        return pair in self.heavy or pair in self.apart
