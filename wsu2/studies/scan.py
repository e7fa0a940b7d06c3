"""A point followed to other energies, at fixed centre-of-mass angles, and the power with which it falls."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wsu2 import limits
from wsu2.engine.stability import Estimate
from wsu2.errors import InputError, located
from wsu2.kinematics import repair
from wsu2.kinematics.checks import require_physical
from wsu2.kinematics.points import Floats, Points
from wsu2.kinematics.sampling import collision_energy, scaled_to
from wsu2.numerics.arithmetic import Number
from wsu2.numerics.numerals import real_text, whole_number
from wsu2.numerics.precision import QUAD, Precision, with_digits
from wsu2.numerics.vectors import Vector, space_dot
from wsu2.studies.fit import slope
from wsu2.theory.setup import Setup

_SPARE_DIGITS = 50
_COLLINEAR_ANGLE = 1e-5
_FITTED_DECADES = 1
_FITTED_DIGITS = 3


@dataclass(frozen=True, kw_only=True)
class Scan(Estimate):
    """An `Estimate` along the energies `sqrts`, with the power of the energy that fits each of its curves.

    `powers` has the shape of the values at one energy, and `fit_ranges` a further axis with the lowest and
    the highest energy of each fit. Both are nan where too few values are known.
    """

    sqrts: Floats
    powers: Floats
    fit_ranges: Floats
    unitarity_power: int


class Fit(NamedTuple):
    """The power of the energy between two energies."""

    power: float
    low: float
    high: float


def unitarity_power(setup: Setup) -> int:
    """The highest power that unitarity allows at generic angles."""
    return 4 - setup.reaction.size


def log_size(value: Number, is_squared: bool) -> float:
    """log10 |A|. For a sum, |A| is its square root."""
    return float(QUAD.context.log10(abs(value))) / (2 if is_squared else 1)


def fitted(
    energies: Iterable[float], values: Iterable[Number], digits: Iterable[int], is_squared: bool
) -> Fit | None:
    """The power of |A| over the highest decade whose values are known."""
    known = sorted(
        (energy, log_size(value, is_squared))
        for energy, value, held in zip(energies, values, digits, strict=True)
        if value and held >= _FITTED_DIGITS
    )
    top = [entry for entry in known if entry[0] * 10**_FITTED_DECADES >= known[-1][0] * (1 - 1e-9)]
    if len(top) < 2:
        top = known[-2:]
    power = slope([math.log10(energy) for energy, _ in top], [size for _, size in top])
    return None if power is None else Fit(power, top[0][0], top[-1][0])


def with_fits(setup: Setup, energies: list[float], estimate: Estimate) -> Scan:
    shape = estimate.values.shape[1:]
    fits = np.full((*shape, len(Fit._fields)), np.nan)
    for index in np.ndindex(shape):
        curve = (slice(None), *index)
        if fit := fitted(energies, estimate.values[curve], estimate.digits[curve], estimate.is_squared):
            fits[index] = fit
    return Scan(
        **vars(estimate),
        sqrts=np.array(energies),
        powers=fits[..., 0][()],
        fit_ranges=fits[..., 1:],
        unitarity_power=unitarity_power(setup),
    )


def log_grid(low: float, high: float, steps: object) -> list[float]:
    """Energies with equal ratios, rounded so that they print well."""
    if low >= high:
        raise InputError(f"--sqrts: LOW must be below HIGH, but they are {low:g} and {high:g}")
    inner = np.geomspace(low, high, whole_number("--steps", steps, 2, limits.SCAN_STEPS))[1:-1]
    return [low, *(min(high, max(low, float(f"{energy:.12g}"))) for energy in inner), high]


def checked_energies(setup: Setup, energies: Sequence[object]) -> list[float]:
    if setup.reaction.incoming == 1 or setup.reaction.size == 3:
        raise InputError(f"the masses fix the energy of {setup.reaction}, so it cannot be scanned")
    with located("--sqrts"):
        return [collision_energy(setup.reaction, setup.model, energy) for energy in energies]


def collinear_legs(momenta: Floats) -> list[int]:
    """The legs that are at rest, or that move along with another one: their pair masses do not grow."""
    sizes = np.linalg.norm(momenta[:, 1:], axis=1, keepdims=True)
    directions = momenta[:, 1:] / np.where(sizes, sizes, 1)
    together = np.linalg.norm(directions[:, np.newaxis] - directions, axis=2) < _COLLINEAR_ANGLE
    return [leg for leg, size in enumerate(sizes) if together[leg].sum() > 1 or not size]


def _at_rest(setup: Setup, given: Points, precision: Precision) -> list[Vector]:
    """The repaired point in its centre-of-mass frame."""
    reaction = setup.reaction
    steps = precision.bits
    masses = [precision.number(mass) for mass in reaction.masses(setup.model)]
    numbers = [precision.number(component) for component in given.exact_row(0)]
    point = repair.Point.of(masses, numbers, reaction.incoming)
    repair.repair(point, precision.epsilon, steps)
    repair.to_centre_of_mass(point, repair.measure(point)[2], precision.epsilon, steps)
    return [point.momentum(leg) for leg in range(reaction.size)]


def followed(setup: Setup, given: Points, energies: list[float], asked: Precision) -> Points:
    """At each energy, the incoming three-momenta are scaled by one factor and the outgoing by another."""
    require_physical(setup.reaction, setup.model, given)
    precision = with_digits(asked.digits + _SPARE_DIGITS)
    momenta = _at_rest(setup, given, precision)
    masses = [precision.number(mass) for mass in setup.reaction.masses(setup.model)]
    sides = slice(0, 2), slice(2, None)
    if any(
        all(space_dot(k, k) <= (repair.SILENT_SHIFT * k[0]) ** 2 for k in momenta[side]) for side in sides
    ):
        raise InputError(
            f"{given.place(0)}: this point is at threshold, where it has no angles; take one above it"
        )
    texts = [
        [
            real_text(component)
            for side in sides
            for k in scaled_to(precision.number(energy), momenta[side], masses[side], precision.epsilon)
            for component in k
        ]
        for energy in energies
    ]
    return Points(
        np.array(texts, dtype=float).reshape(len(energies), setup.reaction.size, 4),
        place=lambda index: f"sqrt(s) = {energies[index]:.6g} GeV",
        written=texts.__getitem__,
    )
