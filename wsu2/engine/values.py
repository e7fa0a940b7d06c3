"""A job's values in the types that users get: NumPy numbers where they suffice, and otherwise mpmath's."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsu2.engine import stability
from wsu2.engine.job import Job
from wsu2.engine.threads import pieces
from wsu2.kinematics.points import Points
from wsu2.numerics.precision import AUTO, DOUBLE, for_users, parse_precision

SCREENED_AUTO = "screened auto"  # for the commands: auto, with the stability test only where the kernel asks
_VALUES_AT_ONCE = 1 << 18  # bounds the memory beside the input and the output


def values_of(
    job: Job, points: Points, precision: str | int, jobs: int | None, squared: bool = False, divisor: int = 1
) -> NDArray[Any]:
    """Of the shape (points, outputs). `squared` asks for |M|^2 even of a job that gives amplitudes."""
    if len(points.momenta) * job.outputs <= _VALUES_AT_ONCE:
        return _at_once(job, points, precision, jobs, squared, divisor)
    values = np.empty((len(points), job.outputs), float if squared or job.squared else complex)
    for piece in pieces(len(points), max(1, _VALUES_AT_ONCE // job.outputs)):
        part = _at_once(job, points.take(piece), precision, jobs, squared, divisor)
        values = values.astype(np.result_type(values, part), copy=False)
        values[piece.start : piece.stop] = part
    return values


def _at_once(
    job: Job, points: Points, asked: str | int, jobs: int | None, squared: bool, divisor: int
) -> NDArray[Any]:
    if asked == "double":  # the usual case, which needs no parsing
        precision = DOUBLE
    elif asked == SCREENED_AUTO:
        precision = AUTO
    else:
        precision = parse_precision(asked)

    if precision is DOUBLE or asked == SCREENED_AUTO:
        values = stability.screened(job, points, precision, jobs)
    else:
        result = stability.estimate(job, points, precision, jobs)
        stability.Shortfall(precision).note(points, result).warn()
        values = result.values
    if squared and not job.squared:
        values = abs(values) ** 2
    if divisor != 1:
        values = values / divisor

    if values.dtype != object:
        return values
    if precision is AUTO and all(value == 0 or 1e-300 < abs(value) < 1e300 for value in values.flat):
        return values.astype(float if squared or job.squared else complex)
    return exported(values)


def exported(values: NDArray[Any]) -> NDArray[Any]:
    """mpmath numbers leave the package in mpmath's usual context."""
    if values.dtype != object:
        return values
    return np.asarray(np.frompyfunc(for_users, 1, 1)(values))
