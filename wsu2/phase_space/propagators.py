"""What shapes a phase space: the propagators of its subprocesses, and the lower bounds that cuts set.

A set of outgoing legs is a bit mask, whose lowest bit is the first outgoing leg. Legs are counted with two
beams. For a decay those are massless and have no lines, so that they only give the sampler its axis.
"""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from wsu2.theory.diagrams.lines import MASSLESS_VECTORS, lines
from wsu2.theory.setup import Setup
from wsu2.theory.subsets import legs_of, mask_of, splits_of

BEAMS = (0, 1)
# Resolutions, which multiply every distance to which the sampler follows a singularity.
COARSE = 1.0
FINE = 1e-4


@dataclass(frozen=True)
class Bounds:
    """Lower bounds that hold for every point that passes the cuts. Legs count as in the reaction."""

    pt: Mapping[int, float] = field(default_factory=dict)
    mass: Mapping[tuple[int, ...], float] = field(default_factory=dict)
    sqrts: float = 0.0
    resolution: float = COARSE  # they may let points this near to a singularity
    slack: float = 0.0  # a point may have this much less energy than its legs' masses and pt need


class Pole(NamedTuple):
    mass: float
    width: float


def outgoing_legs(mask: int) -> list[int]:
    """The legs of a set, counted with the beams."""
    return [len(BEAMS) + bit for bit in legs_of(mask)]


def outgoing_mask(legs: Sequence[int]) -> int:
    return mask_of(leg - len(BEAMS) for leg in legs)


def is_single(mask: int) -> bool:
    return mask.bit_count() == 1


def ordered_splits(mask: int) -> Iterator[tuple[int, int]]:
    """All ways to split a set into a first and a second part."""
    for a, b in splits_of(mask):
        yield a, b
        yield b, a


class Propagators:
    """The poles that any of some subprocesses has, and how light and how soft each set of legs can be."""

    def __init__(self, setups: Sequence[Setup], sqrts: float, bounds: Bounds) -> None:
        first = setups[0]
        self.sqrts = sqrts
        self.mW = float(first.model.mW)
        self.resolution = bounds.resolution
        self.is_decay = first.reaction.incoming == 1
        self.masses = [float(mass) for mass in first.reaction.masses(first.model)]
        if self.is_decay:
            self.masses[:1] = [0.0] * len(BEAMS)
        self._added_legs = len(BEAMS) - first.reaction.incoming
        self.everything = (1 << (len(self.masses) - len(BEAMS))) - 1
        self._setups = setups
        self._least_pt = {leg + self._added_legs: pt for leg, pt in bounds.pt.items()}
        self._poles: dict[tuple[int, ...], list[Pole]] = {}
        self.least_masses = self._least_masses(bounds)

    def s_channel(self, mask: int) -> list[Pole]:
        """The poles in the mass of a set."""
        return self._poles_of(*outgoing_legs(mask))

    def t_channel(self, beam: int, mask: int) -> list[Pole]:
        """The poles in the momentum transfer from a beam to a set."""
        return [] if self.is_decay else self._poles_of(beam, *outgoing_legs(mask))

    def resonances(self, mask: int) -> list[Pole]:
        """The massive poles that the mass of a set can reach, or nearly so."""
        if is_single(mask):
            return []
        threshold = sum(self.masses[leg] for leg in outgoing_legs(mask))
        return [pole for pole in self.s_channel(mask) if pole.mass > threshold]

    def least_pt(self, mask: int) -> float:
        return self._least_pt.get(outgoing_legs(mask)[0], 0.0) if is_single(mask) else 0.0

    def least_energy(self, mask: int) -> float:
        """In any frame that moves along the beams."""
        legs = outgoing_legs(mask)
        transverse_masses = [math.hypot(self.masses[leg], self._least_pt.get(leg, 0.0)) for leg in legs]
        return max(self.least_masses[mask], sum(transverse_masses))

    def goes_on(self, beam: int, mask: int) -> bool:
        """Whether a massive beam goes on as this one leg, and sheds a photon that can be all but real."""
        if not is_single(mask) or not 0 < self.masses[beam] == self.masses[outgoing_legs(mask)[0]]:
            return False
        return any(not pole.mass for pole in self.t_channel(beam, mask))

    def has_massless(self, mask: int) -> bool:
        return not all(self.masses[leg] for leg in outgoing_legs(mask))

    def has_massless_vector(self, mask: int) -> bool:
        legs = self._in_reaction(outgoing_legs(mask))
        return any(setup.reaction.names[leg] in MASSLESS_VECTORS for setup in self._setups for leg in legs)

    def is_massless_vector_line(self, mask: int) -> bool:
        """Whether a pair of legs can come from a photon or a gluon."""
        legs = self._in_reaction(outgoing_legs(mask))
        return len(legs) == 2 and any(
            name in MASSLESS_VECTORS for setup in self._setups for name in lines(setup, legs)
        )

    def has_massless_vector_within(self, mask: int) -> bool:
        """Whether a photon or a gluon is among the legs, or two massless ones that can come from one."""
        massless = [leg for leg in outgoing_legs(mask) if not self.masses[leg]]
        pairs = itertools.combinations(massless, 2)
        return self.has_massless_vector(mask) or any(
            self.is_massless_vector_line(outgoing_mask(pair)) for pair in pairs
        )

    def _in_reaction(self, legs: Sequence[int]) -> list[int]:
        return [leg - self._added_legs for leg in legs]

    def _poles_of(self, *legs: int) -> list[Pole]:
        if legs not in self._poles:
            own = self._in_reaction(legs)
            found = {
                Pole(line.mass, line.width) for setup in self._setups for line in lines(setup, own).values()
            }
            self._poles[legs] = sorted(found)
        return self._poles[legs]

    def _least_masses(self, bounds: Bounds) -> list[float]:
        """For each set. It is at least the sum of those of any two parts, so that every split has room."""
        least = [0.0] * (self.everything + 1)
        for legs, mass in bounds.mass.items():
            mask = outgoing_mask([leg + self._added_legs for leg in legs])
            least[mask] = max(least[mask], mass)
        for mask in range(1, self.everything + 1):
            if is_single(mask):
                least[mask] = self.masses[outgoing_legs(mask)[0]]
            else:
                least[mask] = max(least[mask], *(least[a] + least[b] for a, b in splits_of(mask)))
        return least
