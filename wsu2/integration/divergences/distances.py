"""How far points are from a singular limit.

A distance is below 1 where a point is as near as the sampler follows a singularity. A cut that lets such a
point pass leaves the singularity open. Momenta are in GeV, with the beams along z.
"""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from wsu2.kinematics.points import Floats
from wsu2.numerics.vectors import on_shell_dot
from wsu2.phase_space.mixtures import NEAREST_TO_RESONANCE, SMALLEST_INVARIANT, SOFTEST_PHOTON

_SMALLEST_ANGLE = 1e-7  # whose cosine float64 still tells from 1
_COLLINEAR_ANGLE = 1e-4  # a soft fermion has small invariants at any angle, and is no singularity
_MASS_SLACK = 3  # of the resolution, for legs along a beam
_SOFTEST_PAIR = 1e-5  # of mW
_NEAREST_TO_EXCHANGED_POLE = 1e-9  # of the squared mass of the beam


@dataclass(frozen=True)
class Distance:
    """Of the limit in which `legs` take part. `masses` are those of all legs."""

    legs: tuple[int, ...]
    masses: tuple[float, ...]
    mW: float

    def __call__(self, momenta: Floats) -> Floats:
        raise NotImplementedError

    def _product(self, momenta: Floats, a: int, b: int) -> Floats:
        product: Floats = on_shell_dot(
            tuple(momenta[:, a].T), self.masses[a], tuple(momenta[:, b].T), self.masses[b]
        )
        return product

    def _squared_mass(self, momenta: Floats) -> Floats:
        total = np.full(len(momenta), sum(self.masses[leg] ** 2 for leg in self.legs))
        for place, a in enumerate(self.legs):
            for b in self.legs[:place]:
                total += 2 * self._product(momenta, a, b)
        return total

    def _resolution(self, energy: Floats) -> Floats:
        """The least mass or pt that counts as more than 0."""
        resolution: Floats = np.maximum(SMALLEST_INVARIANT**0.5 * self.mW, _SMALLEST_ANGLE * energy)
        return resolution


def _pt(p: Floats) -> Floats:
    return np.sqrt(p[..., 1] ** 2 + p[..., 2] ** 2)


@dataclass(frozen=True)
class Soft(Distance):
    """All of the legs lose their energy."""

    def __call__(self, momenta: Floats) -> Floats:
        sqrts = momenta[..., 0].sum(axis=1) / 2  # as much comes in as goes out
        least = SOFTEST_PHOTON * sqrts
        if len(self.legs) > 1:
            least = np.maximum(least, _SOFTEST_PAIR * self.mW)
        distance: Floats = momenta[:, self.legs, 0].sum(axis=1) / least
        return distance


@dataclass(frozen=True)
class SoftCollision(Soft):
    """The legs are all outgoing ones, so that shat vanishes."""


@dataclass(frozen=True)
class CollinearPair(Distance):
    def __call__(self, momenta: Floats) -> Floats:
        pair = momenta[:, self.legs]
        mass = np.sqrt(self._squared_mass(momenta))
        separation = mass / np.sqrt(_pt(pair).prod(axis=1))  # dR, where that is small
        resolution = self._resolution(pair[..., 0].sum(axis=1))
        distance: Floats = np.maximum(mass / resolution, separation / _COLLINEAR_ANGLE)
        return distance


@dataclass(frozen=True)
class AlongBeam(Distance):
    """All of the legs, which are massless, are collinear to a beam."""

    beam: int

    def __call__(self, momenta: Floats) -> Floats:
        legs = momenta[:, self.legs]
        forward = legs[..., 3] * np.sign(momenta[:, self.beam, 3:])
        angles = np.arctan2(_pt(legs), forward)
        each = np.maximum(_pt(legs) / self._resolution(legs[..., 0]), angles / _COLLINEAR_ANGLE)
        # A soft leg and a hard one can both be this near to the beam, and still pass a cut on their mass.
        mass = np.sqrt(self._squared_mass(momenta)) / self._resolution(legs[..., 0].sum(axis=1))
        distance: Floats = (each.sum(axis=1) + mass / _MASS_SLACK) / len(self.legs)
        return distance


@dataclass(frozen=True)
class Undeflected(Distance):
    """A massive beam goes on as the one leg, so that -t = pt^2 + m^2 (1 - z)^2 vanishes."""

    beam: int

    def __call__(self, momenta: Floats) -> Floats:
        before = momenta[:, self.beam]
        after = momenta[:, self.legs[0]]
        transfer = np.hypot(_pt(after), self.masses[self.beam] * (1 - after[:, 3] / before[:, 3]))
        distance: Floats = transfer / self._resolution(np.abs(before[:, 3]))
        return distance


class Place(Enum):
    """Of a pole, in the range of a mass."""

    THRESHOLD = auto()
    INSIDE = auto()
    END_POINT = auto()


@dataclass(frozen=True)
class OnResonance(Distance):
    mass: float
    mass_key: str  # its name in the model
    place: Place

    def __call__(self, momenta: Floats) -> Floats:
        return np.abs(np.sqrt(self._squared_mass(momenta)) / self.mass - 1) / NEAREST_TO_RESONANCE


@dataclass(frozen=True)
class OnExchangedPole(Distance):
    """A beam decays into the legs and a particle of this mass."""

    beam: int
    mass: float
    mass_key: str | None

    def __call__(self, momenta: Floats) -> Floats:
        beam_mass = self.masses[self.beam]
        t = beam_mass**2 + self._squared_mass(momenta)
        for leg in self.legs:
            t -= 2 * self._product(momenta, self.beam, leg)
        return np.abs(t - self.mass**2) / (_NEAREST_TO_EXCHANGED_POLE * beam_mass**2)
