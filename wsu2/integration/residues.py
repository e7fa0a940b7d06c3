"""Whether |M|^2 really diverges in a limit that the lines of its process allow.

Lines know no helicities, and some helicities take a pole away: e+ e- -> Z A is finite for a longitudinal Z.
So |M|^2 is evaluated very near the limit, at the distance d and with hundreds of digits. Phase space shrinks
there like d^n, and the integral diverges unless the residue d^n |M|^2 vanishes. A residue is analytic in the
other variables, so one generic point decides for all points, whatever the cuts are.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from wsu2.integration.distances import AlongBeam, CollinearPair, Distance, OnResonance, Soft, Undeflected
from wsu2.integration.matrix_element import MatrixElement
from wsu2.kinematics.sampling import two_body_momentum
from wsu2.kinematics.vectors import Vector, in_rest_frame
from wsu2.numerics.arithmetic import Number, sqrt
from wsu2.numerics.precision import with_digits
from wsu2.phase_space.propagators import BEAMS

_DISTANCE = "1e-120"  # of sqrt(s), or in radians
_VANISHING = 1e-80  # a residue that falls like d is below this, and no power of mW / sqrt(s) is
_PRECISION = with_digits(900)


class Approach(NamedTuple):
    """A point near a limit, as a split into the limit's legs and the rest. What is None is generic."""

    power: int  # n
    mass: Number | None = None
    rest_mass: Number | None = None
    beam: int | None = None  # along which the legs fly


def has_residue(element: MatrixElement, limit: Distance, sqrts: float) -> bool:
    """`sqrts` is in the element's unit, which is mW. For partons it is that of the protons."""
    number = _PRECISION.number
    setup = element.setup
    masses = [number(mass) for mass in setup.reaction.masses(setup.model)]
    energy = number(sqrts)
    approach = _approach(element, limit, masses, energy)
    momenta = _Point(masses).near(approach, limit.legs, energy)
    squared = element.largest_output(momenta, _PRECISION) * energy ** (2 * (len(masses) - 4))
    return not squared * number(_DISTANCE) ** approach.power < _VANISHING


def _approach(element: MatrixElement, limit: Distance, masses: list[Number], sqrts: Number) -> Approach:
    """A limit that is not listed here gets a generic point, which tells only whether |M|^2 is 0."""
    small = _PRECISION.number(_DISTANCE) * sqrts
    count = len(limit.legs)
    rest = _rest(limit.legs, len(masses))
    match limit:
        case CollinearPair():
            return Approach(power=2, mass=small)
        case AlongBeam():
            return Approach(power=2 * count, mass=small, beam=limit.beam)
        case Undeflected() if limit.is_elastic:
            return Approach(power=2, beam=limit.beam)
        case Soft() if len(rest) > 1:
            return Approach(power=2 * count, mass=small, rest_mass=sqrts - 3 * small)
        case OnResonance():
            pole = _PRECISION.number(getattr(element.setup.model, limit.mass_key))
            if sum(masses[leg] for leg in limit.legs) < pole < sqrts - sum(masses[leg] for leg in rest):
                return Approach(power=1, mass=pole + small)
    return Approach(power=0)


def _rest(legs: Sequence[int], size: int) -> list[int]:
    return [leg for leg in range(len(BEAMS), size) if leg not in legs]


class _Point:
    """It builds momenta by decays into two, with every digit of the masses."""

    def __init__(self, masses: list[Number]) -> None:
        self._masses = masses
        self._random = np.random.default_rng(0)

    def near(self, approach: Approach, legs: Sequence[int], sqrts: Number) -> list[Vector]:
        rest = _rest(legs, len(self._masses))
        mass = self._mass(legs, sqrts - self._threshold(rest), approach.mass)
        if rest:
            rest_mass = self._mass(rest, sqrts - mass, approach.rest_mass)
            own, others = _back_to_back(sqrts, mass, rest_mass, self._direction(approach.beam))
            outgoing = dict(self._decays(legs, own, mass)) | dict(self._decays(rest, others, rest_mass))
        else:
            sqrts = mass
            outgoing = dict(self._decays(legs, (mass, 0, 0, 0), mass))
        beams = _back_to_back(sqrts, self._masses[0], self._masses[1], direction=(0, 0, 1))
        return [*beams, *(outgoing[leg] for leg in sorted(outgoing))]

    def _generic(self) -> Number:
        return _PRECISION.number(self._random.uniform(0.3, 0.7))

    def _threshold(self, legs: Sequence[int]) -> Number:
        return sum(self._masses[leg] for leg in legs)

    def _mass(self, legs: Sequence[int], most: Number, wanted: Number | None = None) -> Number:
        least = self._threshold(legs)
        if len(legs) == 1:
            return least
        return least + self._generic() * (most - least) if wanted is None else wanted

    def _direction(self, beam: int | None = None) -> tuple[Number, ...]:
        """A stereographic projection gives a unit vector without a sine."""
        size = 1 if beam is None else _PRECISION.number(_DISTANCE)
        x = size * self._generic()
        y = size * self._generic()
        norm = 1 + x * x + y * y
        z = (2 - norm) / norm
        return 2 * x / norm, 2 * y / norm, -z if beam == BEAMS[1] else z

    def _decays(self, legs: Sequence[int], total: Vector, mass: Number) -> Iterator[tuple[int, Vector]]:
        first, *others = legs
        if not others:
            yield first, total
            return
        others_mass = self._mass(others, mass - self._masses[first])
        own, rest = _back_to_back(mass, self._masses[first], others_mass, self._direction())
        back = (total[0], -total[1], -total[2], -total[3])
        yield first, in_rest_frame(own, back, mass)
        yield from self._decays(others, in_rest_frame(rest, back, mass), others_mass)


def _back_to_back(mass: Number, a: Number, b: Number, direction: Sequence[Number]) -> tuple[Vector, Vector]:
    k = two_body_momentum(mass, a, b)
    x, y, z = (k * component for component in direction)
    return (sqrt(a * a + k * k), x, y, z), (sqrt(b * b + k * k), -x, -y, -z)
