"""Values with the number of their digits that hold, and the rescue of those that have too few.

In float64 the error is estimated from two reruns, rotated and rescaled so that all rounding differs, that of
the input too. In mpmath it is the difference from a rerun at a higher precision.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsu2.engine.batch import Status, run_double, run_precise
from wsu2.engine.job import SCALES, Job
from wsu2.engine.soundness import require_all_sound, require_physical, require_sound
from wsu2.engine.threshold import threshold_errors
from wsu2.errors import InputError
from wsu2.kernel import backend
from wsu2.kinematics.points import Points
from wsu2.numerics.arithmetic import Number
from wsu2.numerics.precision import AUTO, DOUBLE, QUAD, Precision, with_digits
from wsu2.plans import layout

WANTED_DIGITS = 10  # auto raises the precision for a value with fewer
LADDER = (QUAD, *map(with_digits, (70, 140, 280, 560, 1120)))
_SAFETY = 4.0  # the estimated error over the spread of the reruns; benchmarks/digits.py tests it
_CHECK_DIGITS = 20
_RESCUE_SECONDS = 300.0  # auto leaves a value alone if one step of the ladder would take longer
_TINY = 1e-290


@dataclass(frozen=True)
class Estimate:
    """Arrays of one shape: values, their trusted digits, bounds on their errors and the precisions used.

    With no trusted digit, all that is known is that the value is zero within `abs(value) + error`.
    """

    values: NDArray[Any]
    digits: NDArray[np.int64]
    errors: NDArray[Any]
    precisions: NDArray[Any]


def estimate(job: Job, points: Points, precision: Precision, jobs: int | None) -> Estimate:
    """The job's values at the points, of the shape (points, outputs)."""
    require_physical(job, points)
    shape = (len(points), job.outputs)
    if not job.plans:
        used = DOUBLE if precision == AUTO else precision
        zeros = np.zeros(shape, (float if job.squared else complex) if used.is_double else object)
        return Estimate(
            zeros, np.full(shape, used.digits), np.zeros(shape), np.full(shape, used.name, object)
        )
    if precision not in (DOUBLE, AUTO):
        result = Estimate(
            np.empty(shape, object),
            np.empty(shape, np.int64),
            np.empty(shape, object),
            np.full(shape, precision.name, object),
        )
        for index in range(len(points)):
            _fill_precise(job, points, index, precision, result)
        return result
    result, status = _estimate_double(job, points, jobs)
    if precision == DOUBLE:
        require_all_sound(job, points, status)
        _require_in_range(job, points, result)
        return result
    return _rescued(job, points, result, status)


def _estimate_double(job: Job, points: Points, jobs: int | None) -> tuple[Estimate, Status | None]:
    kernel = job.backend.kernel(job.gauge, job.cost * len(points) * len(SCALES))
    values, status = run_double(job, kernel, points, jobs)
    with np.errstate(all="ignore"):
        spreads = [
            np.abs(run_double(job, kernel, points, jobs, rerun)[0] - values)
            for rerun in range(1, len(SCALES))
        ]
        size = np.abs(values)
        errors = _SAFETY * np.maximum.reduce(spreads) + job.reaction.size * DOUBLE.epsilon * size
        errors += threshold_errors(job, kernel, points, values, jobs)
        digits = np.nan_to_num(np.floor(np.log10(size / errors)), nan=0, posinf=0, neginf=0).clip(
            0, DOUBLE.digits
        )
    digits[~(size >= _TINY)] = 0
    if status is not None:
        digits[(status & ~(layout.SHIFTED | layout.RISKY)) != 0] = 0
    return Estimate(
        values, digits.astype(np.int64), errors, np.full(values.shape, DOUBLE.name, object)
    ), status


def _require_in_range(job: Job, points: Points, result: Estimate) -> None:
    for index in np.flatnonzero((result.digits == 0).any(axis=1)).tolist():
        lost = (np.abs(result.values[index]) < _TINY).any() and job.may_underflow(
            points.largest_energy(index)
        )
        if lost or not np.isfinite(result.errors[index]).all():
            raise InputError(
                f"{points.place(index)}: float64 cannot hold this result, which "
                f"{'underflows' if lost else 'overflows'}; use the precision auto or quad"
            )
        floor = DOUBLE.epsilon * 10 ** min(300.0, job.log_sizes(points.largest_energy(index))[0])
        result.errors[index][result.errors[index] == 0] = floor


def _judge(job: Job, value: Number, check: Number, precision: Precision, energy: float) -> tuple[int, Number]:
    """The digits and the error of a value in mpmath."""
    error = 2 * abs(value - check) + precision.epsilon * abs(value)
    if not error:
        return 0, precision.epsilon * precision.number(10) ** job.log_sizes(energy)[0]
    digits = math.floor(precision.context.log10(abs(value) / error)) if value else 0
    return max(0, min(digits, precision.digits)), error


def _fill_precise(job: Job, points: Points, index: int, precision: Precision, result: Estimate) -> None:
    values, status = run_precise(job, points, index, precision)
    require_sound(job, points, index, status)
    checks, _ = run_precise(
        job, points, index, with_digits(max(precision.digits, DOUBLE.digits) + _CHECK_DIGITS)
    )
    for output, (value, check) in enumerate(zip(values, checks, strict=True)):
        result.values[index, output] = value
        result.digits[index, output], result.errors[index, output] = _judge(
            job, value, check, precision, points.largest_energy(index)
        )


def _rescued(job: Job, points: Points, result: Estimate, status: Status | None) -> Estimate:
    short = result.digits < WANTED_DIGITS
    if not short.any():
        return result
    if job.cost * backend.MPMATH_SECONDS / job.outputs > _RESCUE_SECONDS:
        require_all_sound(job, points, status)
        _require_in_range(job, points, result)
        return result
    result = Estimate(
        result.values.astype(object), result.digits, result.errors.astype(object), result.precisions
    )
    for index in np.flatnonzero(short.any(axis=1)).tolist():
        _climb(job, points, index, np.flatnonzero(short[index]).tolist(), result)
    return result


def _climb(job: Job, points: Points, index: int, outputs: list[int], result: Estimate) -> None:
    """Raise the precision until each output has its digits, or is seen to be only rounding."""
    energy, part = points.largest_energy(index), job.only(outputs)
    values, status = run_precise(part, points, index, LADDER[0])
    for precision, higher in pairwise(LADDER):
        checks, check_status = run_precise(part, points, index, higher)
        require_sound(job, points, index, check_status)
        negligible = precision.number(10) ** (job.log_sizes(energy)[1] - 10)
        open_outputs = {}
        for output, value, check in zip(outputs, values, checks, strict=True):
            digits, error = (
                (0, abs(check)) if status >= layout.POLE else _judge(job, value, check, precision, energy)
            )
            # Rounding noise falls with the precision, and a true value does not.
            fallen = error * precision.number(10) ** (-precision.digits // 2)
            vanishes = abs(check) <= fallen <= negligible
            if vanishes:
                value, error = 0 * value, fallen if value else error
            result.values[index, output], result.digits[index, output] = value, digits
            result.errors[index, output], result.precisions[index, output] = (
                error,
                (higher if vanishes else precision).name,
            )
            if digits < WANTED_DIGITS and not vanishes:
                open_outputs[output] = check
        if not open_outputs:
            return
        if len(open_outputs) < len(outputs):
            part = job.only(list(open_outputs))
        outputs, values, status = list(open_outputs), list(open_outputs.values()), check_status
