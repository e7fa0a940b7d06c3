"""Warn of values with few good digits, and find those among plain float64 results at little cost."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsu2.engine import layout
from wsu2.engine.accuracy import WANTED_DIGITS, Estimate, estimate
from wsu2.engine.batch import run_double
from wsu2.engine.job import Job
from wsu2.engine.soundness import require_all_sound, require_physical
from wsu2.errors import warn
from wsu2.kinematics.points import Floats, Points
from wsu2.precision import AUTO, DOUBLE, Precision

DOUBTFUL_DIGITS = 6  # a value with fewer gets a warning


class Doubt(NamedTuple):
    point: int
    digits: int
    values: int


def worst_doubt(result: Estimate, precision: Precision) -> Doubt | None:
    """The worst of the values that call for a warning. A zero that auto has confirmed is not among them."""
    if precision == AUTO:
        confirmed = (result.values == 0) & (result.precisions != DOUBLE.name)
        marked = (result.digits < WANTED_DIGITS) & ~confirmed
    else:
        marked = result.digits < min(DOUBTFUL_DIGITS, precision.digits)
    if not marked.any():
        return None
    digits = np.where(marked, result.digits, WANTED_DIGITS).min(axis=1)
    return Doubt(int(digits.argmin()), int(digits.min()), int(marked.sum()))


def doubt_message(place: str, digits: int, count: int, precision: Precision) -> str:
    others = f" (the worst of {count:,} doubtful values)" if count > 1 else ""
    mend = "ask for the precision quad, or for more digits" if precision == AUTO else "use the precision auto"
    held = f"only {digits} good digit{'s' * (digits > 1)}" if digits else "no good digit, and may be zero"
    return f"{place}: a value has {held}{others}; {mend}"


def warn_of_doubt(points: Points, result: Estimate, precision: Precision) -> None:
    if doubt := worst_doubt(result, precision):
        warn(doubt_message(points.place(doubt.point), doubt.digits, doubt.values, precision))


def plain_double(job: Job, points: Points, jobs: int | None) -> NDArray[Any]:
    """One float64 evaluation. Only high energies and unusually small results get an estimate."""
    if points.vectors or not job.plans:
        require_physical(job, points)
    kernel = job.backend.kernel(job.gauge, job.cost * len(points.momenta))
    values, status = run_double(job, kernel, points, jobs)
    if not job.plans or not len(values):
        return values
    sizes = np.abs(values)
    if status is None and (sizes.item() if sizes.size == 1 else sizes.min()) >= job.small_size[1]:
        return values
    risky = _unusually_small(job, points, sizes)
    if status is not None:
        require_physical(job, points.take(np.flatnonzero(status & (layout.SHIFTED | layout.UNSETTLED))))
        require_all_sound(job, points, status)
        risky |= (status & layout.RISKY) != 0
    if risky.any():
        again = points.take(np.flatnonzero(risky))
        again.checked = bool(np.isfinite(values).all())
        warn_of_doubt(again, estimate(job, again, DOUBLE, jobs), DOUBLE)
    return values


def _unusually_small(job: Job, points: Points, sizes: Floats) -> NDArray[np.bool_]:
    (energy, size), power = job.small_size, (1 + job.squared) * (4 - job.reaction.size)
    with np.errstate(all="ignore"):
        # The first two legs share all the energy, so no other need be looked at.
        energies = np.maximum(points.momenta[:, 0, 0], points.momenta[:, 1, 0])
        small: NDArray[np.bool_] = sizes.min(axis=1) < size * (energies / energy) ** power
    return small
