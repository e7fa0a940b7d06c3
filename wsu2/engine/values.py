"""A job's values in the types that users get: NumPy numbers where they suffice, and otherwise mpmath's."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wsu2.engine import squares, stability
from wsu2.engine.chains import evaluation as chains
from wsu2.engine.chains.job import ChainJob
from wsu2.engine.job import Job
from wsu2.engine.stability import Estimate
from wsu2.engine.threads import pieces
from wsu2.kinematics.points import Points
from wsu2.numerics.precision import AUTO, DOUBLE, Precision, for_users, parse_precision

SCREENED_AUTO = "screened auto"  # for the commands: auto, with the stability test only where the kernel asks
_VALUES_AT_ONCE = 1 << 18  # bounds the memory beside the input and the output

AnyJob: TypeAlias = Job | ChainJob


def screened(job: AnyJob, points: Points, precision: Precision, jobs: int | None) -> NDArray[Any]:
    """Values in double or auto, with the stability test only where it may be needed."""
    if isinstance(job, ChainJob):
        return chains.screened(job, points, precision, jobs)
    return stability.screened(job, points, precision, jobs)


def _estimate(job: AnyJob, points: Points, precision: Precision, jobs: int | None) -> Estimate:
    if isinstance(job, ChainJob):
        return chains.estimate(job, points, precision, jobs)
    return stability.estimate(job, points, precision, jobs)


def values_of(
    job: AnyJob,
    points: Points,
    precision: str | int,
    jobs: int | None,
    squared: bool = False,
    divisor: int = 1,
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
    job: AnyJob, points: Points, asked: str | int, jobs: int | None, squared: bool, divisor: int
) -> NDArray[Any]:
    if asked == "double":  # the usual case, which needs no parsing
        precision = DOUBLE
    elif asked == SCREENED_AUTO:
        precision = AUTO
    else:
        precision = parse_precision(asked)

    if precision is DOUBLE or asked == SCREENED_AUTO:
        values = screened(job, points, precision, jobs)
    else:
        result = _estimate(job, points, precision, jobs)
        stability.Shortfall(precision).note(points, result).warn()
        values = result.values
    if squared and isinstance(job, Job) and not job.squared:
        values = squares.squared(job, values)
    if divisor != 1:
        values = values / divisor

    if values.dtype != object:
        return values
    if not precision.floats:
        return exported(values)
    is_held = (values == 0) | ((abs(values) > 1e-300) & (abs(values) < 1e300))
    if is_held.all():
        return values.astype(float if squared or job.squared else complex)
    if precision is AUTO:
        return exported(values)
    index, output = np.argwhere(~is_held)[0]
    raise stability.beyond_float64(points.place(int(index)), underflows=abs(values[index, output]) < 1)


def estimate_of(
    job: AnyJob, points: Points, precision: str | int, jobs: int | None, shape: tuple[int, ...]
) -> Estimate:
    """The values with their digits and their squares, in that shape."""
    result = _estimate(job, points, parse_precision(precision), jobs)
    return _shaped(squares.with_squares(job, result), shape)


def _shaped(result: Estimate, shape: tuple[int, ...]) -> Estimate:
    parts = (exported(result.values), result.digits, exported(result.errors), result.precisions)
    values, digits, errors, precisions = (part.reshape(shape)[()] for part in parts)
    return Estimate(
        values,
        digits,
        errors,
        precisions,
        is_squared=result.is_squared,
        squared=result.squared and _shaped(result.squared, shape),
        averaged=result.averaged and _shaped(result.averaged, shape),
        shares=None if result.shares is None else result.shares.reshape(shape),
        total=result.total and _shaped(result.total, shape[:-1]),
    )


def exported(values: NDArray[Any]) -> NDArray[Any]:
    """mpmath numbers leave the package in mpmath's usual context."""
    if values.dtype != object:
        return values
    return np.asarray(np.frompyfunc(for_users, 1, 1)(values))
