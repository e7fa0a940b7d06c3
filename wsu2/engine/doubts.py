"""Warn of values with few good digits, and find those among plain float64 results at little cost."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsu2.engine.batch import run_double
from wsu2.engine.job import Job
from wsu2.engine.soundness import require_all_sound, require_physical
from wsu2.engine.stability import WANTED_DIGITS, Estimate, estimate
from wsu2.errors import warn
from wsu2.kinematics.points import Floats, Points
from wsu2.numerics.precision import AUTO, DOUBLE, Precision
from wsu2.plans import layout

DOUBTFUL_DIGITS = 6  # a value with fewer gets a warning


@dataclass
class Doubts:
    """The values that call for a warning, over any number of estimates, and the worst of them."""

    precision: Precision
    count: int = 0
    digits: int = WANTED_DIGITS
    place: str = ""

    def note(self, points: Points, result: Estimate) -> None:
        if self.precision == AUTO:
            confirmed_zero = (result.values == 0) & (result.precisions != DOUBLE.name)
            marked = (result.digits < WANTED_DIGITS) & ~confirmed_zero
        else:
            marked = result.digits < min(DOUBTFUL_DIGITS, self.precision.digits)
        if marked.any():
            self.count += int(marked.sum())
            digits = np.where(marked, result.digits, WANTED_DIGITS).min(axis=1)
            if digits.min() < self.digits:
                self.digits, self.place = int(digits.min()), points.place(int(digits.argmin()))

    def warn(self) -> None:
        if not self.count:
            return
        digits, is_auto = self.digits, self.precision == AUTO
        others = f" (the worst of {self.count:,} doubtful values)" if self.count > 1 else ""
        mend = "ask for the precision quad, or for more digits" if is_auto else "use the precision auto"
        held = f"only {digits} good digit{'s' * (digits > 1)}" if digits else "no good digit, and may be zero"
        warn(f"{self.place}: a value has {held}{others}; {mend}")


def warn_of_doubt(points: Points, result: Estimate, precision: Precision) -> None:
    doubts = Doubts(precision)
    doubts.note(points, result)
    doubts.warn()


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
