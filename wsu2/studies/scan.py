"""A point followed to other energies at fixed centre-of-mass angles, and the power with which it falls."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import reduce

import numpy as np

from wsu2 import limits
from wsu2.errors import InputError, located
from wsu2.files.sample import Choice, Sample, count_points, uniform_sample
from wsu2.kinematics import repair
from wsu2.kinematics.points import Floats, Points
from wsu2.kinematics.sampling import collision_energy, in_rest_frame, scaled_to
from wsu2.kinematics.vectors import Vector, dot, load, plus, space_dot
from wsu2.numerics.numerals import real_text, whole_number
from wsu2.numerics.precision import QUAD, Precision, with_digits
from wsu2.plans.assembly import Order
from wsu2.report.results import Question, Result, Value
from wsu2.studies.fit import slope
from wsu2.theory.setup import Setup

_SPARE_DIGITS = 50
_COLLINEAR_ANGLE = 1e-5
_FITTED_DECADES = 1
_FITTED_DIGITS = 3


@dataclass(frozen=True)
class Scan:
    """One sample for each model, with a point for each energy."""

    point: int
    energies: list[float]
    samples: list[Sample]
    collinear: list[int]  # legs whose pair masses do not grow with the energy

    def labelled(self, results: Iterable[Result]) -> list[Result]:
        return [
            result._replace(point=self.point, sqrts=self.energies[result.point - 1]) for result in results
        ]


def prepare(
    samples: list[Sample],
    point: object,
    ends: tuple[object, object],
    steps: object,
    precision: Precision,
    both_models: bool,
) -> Scan:
    number = whole_number("--point", point, 1, count_points(samples))
    sample = next(sample for sample in reversed(samples) if sample.first <= number)
    choice, _, given = next(sample.groups(range(number - sample.first, number - sample.first + 1)))
    if choice.is_explicit:
        raise InputError("explicit polarizations hold at one energy only; for a scan, give --helicities")
    energies = _grid(choice.setup, ends, steps)
    uniform_sample(given, choice).check()
    points = _followed(choice.setup, given, energies, with_digits(precision.digits + _SPARE_DIGITS))
    choices = [_with_self_coupling(choice, on) for on in (False, True)] if both_models else [choice]
    chosen = both_models or sample.self_coupling_chosen
    return Scan(
        number,
        energies,
        [uniform_sample(points, each, chosen) for each in choices],
        _collinear(points.momenta[-1]),
    )


def _collinear(momenta: Floats) -> list[int]:
    """The legs that are at rest, or that move along with another one."""
    sizes = np.linalg.norm(momenta[:, 1:], axis=1, keepdims=True)
    directions = momenta[:, 1:] / np.where(sizes, sizes, 1)
    together = np.linalg.norm(directions[:, np.newaxis] - directions, axis=2) < _COLLINEAR_ANGLE
    return [leg for leg, size in enumerate(sizes) if together[leg].sum() > 1 or not size]


def _with_self_coupling(choice: Choice, on: bool) -> Choice:
    return choice._replace(
        setup=replace(choice.setup, model=replace(choice.setup.model, higgs_self_coupling=on))
    )


def _grid(setup: Setup, ends: tuple[object, object], steps: object) -> list[float]:
    if setup.reaction.incoming == 1 or setup.reaction.size == 3:
        raise InputError(f"the masses fix the energy of {setup.reaction}, so it cannot be scanned")
    with located("--sqrts"):
        low, high = (collision_energy(setup.reaction, setup.model, end) for end in ends)
        if low >= high:
            raise InputError(f"LOW must be below HIGH, but they are {low:g} and {high:g}")
    inner = np.geomspace(low, high, whole_number("--steps", steps, 2, limits.SCAN_STEPS))[1:-1]
    return [low, *(min(high, max(low, float(f"{energy:.12g}"))) for energy in inner), high]


def _at_rest(setup: Setup, given: Points, precision: Precision) -> list[Vector]:
    """The repaired point in its centre-of-mass frame."""
    reaction, legs = setup.reaction, setup.reaction.size
    cells = [precision.number(value) for value in (*reaction.masses(setup.model), *given.exact_row(0) * 2)]
    repair.repair(cells, legs, 5 * legs, 0, legs, reaction.incoming, precision.epsilon, precision.bits)
    momenta = [load(cells, 5 * legs + 4 * leg) for leg in range(legs)]
    total = reduce(plus, momenta[: reaction.incoming])
    # A boost that only undoes rounding must not give a direction to a leg at rest.
    is_rounding = space_dot(total, total) < (repair.SILENT_SHIFT * total[0]) ** 2
    mass = dot(total, total) ** 0.5
    return [k if is_rounding and not space_dot(k, k) else in_rest_frame(k, total, mass) for k in momenta]


def _followed(setup: Setup, given: Points, energies: list[float], precision: Precision) -> Points:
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
        np.array(texts, dtype=float).reshape(len(energies), -1, 4),
        place=lambda index: f"sqrt(s) = {energies[index]:.6g} GeV",
        written=texts.__getitem__,
    )


@dataclass(frozen=True)
class Fit:
    power: float
    low: float
    high: float


@dataclass
class Curve:
    """A full amplitude, or the primitive of `order`, against the energy."""

    question: Question
    order: Order | None
    results: list[Result] = field(default_factory=list)
    values: list[Value] = field(default_factory=list)

    @property
    def is_squared(self) -> bool:
        job = self.question.full if self.order is None else self.question.primitives
        return bool(job and job.squared)

    @property
    def unitary_power(self) -> int:
        return 4 - self.question.setup.reaction.size

    def log_sizes(self, least_digits: int) -> list[tuple[float, float]]:
        """sqrt(s) and log10 |A|, where that is known. For a sum, |A| is its square root."""
        return [
            (result.sqrts, float(QUAD.context.log10(abs(value.number))) / (1 + self.is_squared))
            for result, value in zip(self.results, self.values, strict=True)
            if result.sqrts and value.number and value.digits >= least_digits
        ]

    def fit(self) -> Fit | None:
        """The power of |A| over the highest decade whose values are known."""
        known = self.log_sizes(_FITTED_DIGITS)
        top = [entry for entry in known if entry[0] * 10**_FITTED_DECADES >= known[-1][0] * (1 - 1e-9)]
        top = top if len(top) > 1 else known[-2:]
        power = slope([math.log10(energy) for energy, _ in top], [size for _, size in top])
        return None if power is None else Fit(power, top[0][0], top[-1][0])


def curves(results: Iterable[Result]) -> list[Curve]:
    found: dict[tuple[Setup, str, Order | None], Curve] = {}
    for result in results:
        question = result.question
        entries: list[tuple[Order | None, Value]] = [(None, result.full)] if result.full else []
        for order, value in (*entries, *result.by_order()):
            curve = found.setdefault((question.setup, question.helicities, order), Curve(question, order))
            curve.results.append(result)
            curve.values.append(value)
    return list(found.values())
