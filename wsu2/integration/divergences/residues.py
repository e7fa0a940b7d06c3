"""Whether |M|^2 really diverges in a limit that the lines of its process allow.

Lines know no helicities, and some helicities take a pole away: e+ e- -> Z A is finite for a longitudinal Z.
So |M|^2 is evaluated very near the limit, at the distance d and with hundreds of digits. Phase space shrinks
there like d^n, and the integral diverges unless the residue d^n |M|^2 vanishes. A residue is analytic in the
other variables, so one generic point decides for all points, whatever the cuts are.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wsu2.engine.variations import ModelSet
from wsu2.integration.divergences.distances import (
    AlongBeam,
    CollinearPair,
    Distance,
    OnExchangedPole,
    OnResonance,
    Place,
    Soft,
    SoftCollision,
    Undeflected,
)
from wsu2.integration.matrix_element import MatrixElement
from wsu2.kinematics.repair import AT_REST
from wsu2.kinematics.sampling import two_body_momentum
from wsu2.numerics.arithmetic import Number, sqrt
from wsu2.numerics.precision import with_digits
from wsu2.numerics.vectors import Vector, in_rest_frame, space_dot
from wsu2.phase_space.propagators import BEAMS
from wsu2.theory.parameters import exact

_DISTANCE = "1e-120"  # of sqrt(s), or in radians
_VANISHING = 1e-80  # a residue that falls like d is below this, and no power of mW / sqrt(s) is
_PRECISION = with_digits(900)
_GENERIC = (0.3, 0.7)  # shares of a range that keep away from its ends
_ANYWHERE = (0.0, 1.0)
_MOST_TRIALS = 2000  # to find a point on an exchanged pole


class Approach(NamedTuple):
    """A point near a limit, as a split into the limit's legs and the rest. What is None is generic."""

    power: int  # n
    sqrts: Number
    mass: Number | None = None
    rest_mass: Number | None = None
    cos_theta: Number | None = None  # of the legs


def has_residue(element: MatrixElement, limit: Distance, sqrts: float) -> bool:
    """`sqrts` is in the element's unit, which is mW. For partons it is that of the protons."""
    number = _PRECISION.number
    if isinstance(limit, OnResonance) and limit.place is Place.THRESHOLD:
        element = _with_pole_at_threshold(element, limit)
    setup = element.setup
    masses = [number(mass) for mass in setup.reaction.masses(setup.model)]
    energy = masses[0] if setup.reaction.incoming == 1 else number(sqrts)
    approach = _approach(element, limit, masses, energy)
    momenta = _Decays(masses).near(approach, limit.legs, setup.reaction.incoming)
    squared = element.largest_output(momenta, _PRECISION) * approach.sqrts ** (2 * (len(masses) - 4))
    return not squared * number(_DISTANCE) ** approach.power < _VANISHING


def _with_pole_at_threshold(element: MatrixElement, limit: OnResonance) -> MatrixElement:
    """The change of the unit has rounded the masses, and so moved the pole."""
    setup = element.setup
    masses = setup.reaction.masses(setup.model)
    threshold = {limit.mass_key: sum(exact(masses[leg]) for leg in limit.legs)}
    models = [replace(model, **threshold) for model in element.models.models]  # type: ignore[arg-type]
    expansion = element.models.expansion
    return replace(element, setup=replace(setup, model=models[0]), models=ModelSet.of(models, expansion))


def _approach(element: MatrixElement, limit: Distance, masses: list[Number], sqrts: Number) -> Approach:
    d = _PRECISION.number(_DISTANCE)
    small = d * sqrts
    count = len(limit.legs)
    rest = _rest(limit.legs, element.setup.reaction.incoming, len(masses))
    match limit:
        case CollinearPair():
            return Approach(power=2, sqrts=sqrts, mass=small)
        case AlongBeam():
            return Approach(power=2 * count, sqrts=sqrts, mass=small, cos_theta=_along(limit.beam, 1 - d * d))
        case Undeflected():
            return Approach(power=2, sqrts=sqrts, cos_theta=_along(limit.beam, 1 - d * d))
        case SoftCollision():  # |M|^2 is taken in units of shat
            return Approach(power=0, sqrts=small, mass=small)
        case Soft() if len(rest) == 1:  # partons make that leg at its threshold
            return Approach(power=2 * count, sqrts=masses[rest[0]] + 3 * small, mass=small)
        case Soft():
            return Approach(power=2 * count, sqrts=sqrts, mass=small, rest_mass=sqrts - 3 * small)
        case OnResonance():
            return _to_resonance(
                limit, _mass_of(element, limit.mass_key), [masses[leg] for leg in rest], sqrts
            )
        case OnExchangedPole():
            return _to_exchanged_pole(limit, _mass_of(element, limit.mass_key), masses, sqrts)
    raise AssertionError(f"{limit} cannot be approached; please report this")


def _mass_of(element: MatrixElement, key: str | None) -> Number:
    return _PRECISION.number(getattr(element.setup.model, key) if key else 0)


def _along(beam: int, cos_theta: Number) -> Number:
    """From the angle to a beam to that to the z axis."""
    return cos_theta if beam == BEAMS[0] else -cos_theta


def _to_resonance(limit: OnResonance, pole: Number, rest: list[Number], sqrts: Number) -> Approach:
    """At an edge the kinetic energy is d^2, so a massive leg has the volume d^3 and a massless one d^4."""
    d = _PRECISION.number(_DISTANCE)
    kinetic = d * d * pole
    if limit.place is Place.THRESHOLD:
        return Approach(power=3 * (len(limit.legs) - 1), sqrts=sqrts, mass=pole + kinetic)
    if limit.place is Place.END_POINT:
        power = sum(3 if mass else 4 for mass in rest)
        return Approach(power, sqrts=pole + sum(rest), mass=pole - kinetic)
    return Approach(power=1, sqrts=sqrts, mass=pole + d * sqrts)


def _to_exchanged_pole(limit: OnExchangedPole, pole: Number, masses: list[Number], sqrts: Number) -> Approach:
    """Masses and an energy are tried until some angle puts the line on its pole."""
    number = _PRECISION.number
    beam = masses[limit.beam]
    other_beam = masses[BEAMS[1] - limit.beam]
    rest = _rest(limit.legs, len(BEAMS), len(masses))
    decays = _Decays(masses)
    least_sqrts = max(beam + other_beam, decays.threshold([*limit.legs, *rest]))
    for _ in range(_MOST_TRIALS):
        energy = least_sqrts * (sqrts / least_sqrts) ** decays.uniform(_ANYWHERE)
        most = min(beam - pole, energy - decays.threshold(rest))
        mass = decays.mass(limit.legs, most, shares=_ANYWHERE)
        rest_mass = decays.mass(rest, most=energy - mass, shares=_ANYWHERE)
        k_beam = two_body_momentum(energy, beam, other_beam)
        k = two_body_momentum(energy, mass, rest_mass)
        t = pole * pole + number(_DISTANCE) * beam * beam
        energies = sqrt(beam * beam + k_beam * k_beam) * sqrt(mass * mass + k * k)
        cos_theta = (t - beam * beam - mass * mass + 2 * energies) / (2 * k_beam * k)
        if abs(cos_theta) < 1:
            return Approach(1, energy, mass, rest_mass, _along(limit.beam, cos_theta))
    return Approach(power=0, sqrts=sqrts)  # a generic point tells only whether |M|^2 is 0


def _rest(legs: Sequence[int], incoming: int, size: int) -> list[int]:
    return [leg for leg in range(incoming, size) if leg not in legs]


class _Decays:
    """It builds momenta by decays into two, with every digit of the masses."""

    def __init__(self, masses: list[Number]) -> None:
        self._masses = masses
        self._random = np.random.default_rng(0)

    def near(self, approach: Approach, legs: Sequence[int], incoming: int) -> list[Vector]:
        sqrts = approach.sqrts
        rest = _rest(legs, incoming, len(self._masses))
        mass = self.mass(legs, sqrts - self.threshold(rest), approach.mass)
        if rest:
            rest_mass = self.mass(rest, sqrts - mass, approach.rest_mass)
            own, others = _back_to_back(sqrts, mass, rest_mass, self._direction(approach.cos_theta))
            outgoing = dict(self._decays(legs, own, mass)) | dict(self._decays(rest, others, rest_mass))
        else:
            sqrts = mass
            outgoing = dict(self._decays(legs, (mass, 0, 0, 0), mass))
        beams: Sequence[Vector] = [(sqrts, 0 * sqrts, 0 * sqrts, 0 * sqrts)]
        if incoming == len(BEAMS):
            beams = _back_to_back(sqrts, self._masses[0], self._masses[1], direction=(0, 0, 1))
        return self._with_none_at_rest([*beams, *(outgoing[leg] for leg in sorted(outgoing))])

    def _with_none_at_rest(self, momenta: list[Vector]) -> list[Vector]:
        """A slow leg would be taken to be at rest. A slight boost gives its spin a generic axis instead."""
        if all(space_dot(k, k) > (2 * AT_REST * k[0]) ** 2 for k in momenta):
            return momenta
        one = _PRECISION.number(1)
        x, y, z = (100 * AT_REST * component for component in self._direction())
        frame = (sqrt(one + x * x + y * y + z * z), x, y, z)
        return [in_rest_frame(k, frame, one) for k in momenta]

    def uniform(self, shares: tuple[float, float]) -> Number:
        return _PRECISION.number(self._random.uniform(*shares))

    def threshold(self, legs: Sequence[int]) -> Number:
        return sum(self._masses[leg] for leg in legs)

    def mass(
        self,
        legs: Sequence[int],
        most: Number,
        wanted: Number | None = None,
        shares: tuple[float, float] = _GENERIC,
    ) -> Number:
        least = self.threshold(legs)
        if len(legs) == 1:
            return least
        return least + self.uniform(shares) * (most - least) if wanted is None else wanted

    def _direction(self, cos_theta: Number | None = None) -> tuple[Number, ...]:
        if cos_theta is None:
            cos_theta = self.uniform(_GENERIC)
        sin_theta = sqrt((1 - cos_theta) * (1 + cos_theta))
        cos_phi = self.uniform(_GENERIC)
        return sin_theta * cos_phi, sin_theta * sqrt(1 - cos_phi * cos_phi), cos_theta

    def _decays(self, legs: Sequence[int], total: Vector, mass: Number) -> Iterator[tuple[int, Vector]]:
        first, *others = legs
        if not others:
            yield first, total
            return
        others_mass = self.mass(others, mass - self._masses[first])
        own, rest = _back_to_back(mass, self._masses[first], others_mass, self._direction())
        back = (total[0], -total[1], -total[2], -total[3])
        yield first, in_rest_frame(own, back, mass)
        yield from self._decays(others, in_rest_frame(rest, back, mass), others_mass)


def _back_to_back(mass: Number, a: Number, b: Number, direction: Sequence[Number]) -> tuple[Vector, Vector]:
    k = two_body_momentum(mass, a, b)
    x, y, z = (k * component for component in direction)
    return (sqrt(a * a + k * k), x, y, z), (sqrt(b * b + k * k), -x, -y, -z)
