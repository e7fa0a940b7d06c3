"""|M|^2 of a single amplitude, and what follows from squares: the average, the shares and their total.

The kernel makes a sum of squares, be it of one term, where no amplitude is wanted or listed. Every other
square is made here. Both take their colour factors from `theory/flows.py`.
"""

from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsu2.engine.chains.job import ChainJob
from wsu2.engine.job import Job
from wsu2.engine.stability import Estimate
from wsu2.numerics.arithmetic import Number
from wsu2.numerics.precision import QUAD
from wsu2.theory.flows import color_flows, color_weight

# Between these sizes, float64 holds a square and a sum of squares with all their digits.
_SMALLEST = 1e-145
_LARGEST = 1e145


def squared(job: Job, amplitudes: NDArray[Any]) -> NDArray[Any]:
    """|M|^2, summed over colours. What float64 cannot hold is an mpmath number."""
    squares = _with_room(abs(amplitudes))
    squares *= squares
    factor = _color_factor(job)
    squares *= factor.numerator
    squares /= factor.denominator
    return squares


def _color_factor(job: Job) -> Fraction:
    """An amplitude is the coefficient of the only colour flow, so this is that flow's square."""
    flows = color_flows(job.setup.diagrams)
    if not flows:  # the quarks cannot be joined, so the amplitude is 0
        return Fraction(1)
    (flow,) = flows
    return color_weight(flow, flow)


def _with_room(sizes: NDArray[Any]) -> NDArray[Any]:
    beyond = (sizes > _LARGEST) | ((sizes < _SMALLEST) & (sizes != 0))
    if not beyond.any():
        return sizes
    sizes = sizes.astype(object)
    sizes[beyond] = [_unbounded(size) for size in sizes[beyond]]
    return sizes


def _unbounded(size: Number) -> Number:
    return QUAD.number(size) if isinstance(size, float) else size


def with_squares(job: Job | ChainJob, result: Estimate) -> Estimate:
    """The estimate of a job, of the shape (points, outputs), with all that follows from its values."""
    result = replace(result, is_squared=job.squared)
    if not job.is_full:
        return result
    squares = result if isinstance(job, ChainJob) or job.squared else _squares(job, result)
    averaged = replace(squares, values=squares.values / job.divisor, errors=squares.errors / job.divisor)
    result = replace(result, squared=squares, averaged=averaged)
    if job.outputs == 1:
        return result
    total = _total(squares)
    shares = _ratios(squares.values, total.values[:, np.newaxis])
    return replace(result, shares=shares, total=total)


def _squares(job: Job, amplitudes: Estimate) -> Estimate:
    values = squared(job, amplitudes.values)
    sizes = _with_room(abs(amplitudes.values))
    errors = _with_room(amplitudes.errors)
    factor = _color_factor(job)
    errors = (2 * sizes + errors) * errors * factor.numerator / factor.denominator
    # Squaring doubles the relative error, which can cost a digit.
    digits = amplitudes.digits.copy()
    digits[(digits > 0) & (errors * 10 ** digits.astype(errors.dtype) > values)] -= 1
    return Estimate(values, digits, errors, amplitudes.precisions, is_squared=True)


def _total(squares: Estimate) -> Estimate:
    """The sum over the listed helicities. It claims no more digits than its largest term."""
    values = squares.values.sum(axis=1)
    errors = squares.errors.sum(axis=1)
    largest = np.arange(len(values)), squares.values.argmax(axis=1)
    relative_errors = np.clip(_ratios(errors, values), 1e-300, 1)
    digits = np.minimum(-np.log10(relative_errors), squares.digits[largest]).astype(np.int64)
    digits[(values == 0) & (errors != 0)] = 0
    return Estimate(values, digits, errors, squares.precisions[largest], is_squared=True)


def _ratios(parts: NDArray[Any], wholes: NDArray[Any]) -> NDArray[np.float64]:
    """Nothing is a part of 0."""
    return np.asarray(parts * (wholes != 0) / np.where(wholes != 0, wholes, 1), float)
