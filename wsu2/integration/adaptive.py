"""Run VEGAS until an error is met.

Iterations are weighted by their numbers of points, which are fixed beforehand. Weighting by their estimated
variances, as VEGAS would, favours those that missed a peak, and gives too small a result and error.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from wsu2.kinematics.points import Floats

_WARM_UP_ITERATIONS = 8
_LEAST_ITERATIONS = 4  # after the warm-up
_GROWTH = 0.25  # an iteration over all before it: a stop loses no more than this share of the work
_MOST_POINTS = 2_000_000  # of an iteration
_FREE_SHARE = 0.95  # of the points; the rest go two to a stratum, which keeps strata large and errors honest
_LEAST_SHARE = 0.25  # of a channel's bins, over an equal share
_DAMPING = {True: 0.5, False: 0.15}  # VEGAS's alpha, during the warm-up and after it


@dataclass(frozen=True)
class Average:
    """Of the iterations so far: the sums of n, n I and (n sigma)^2."""

    points: int = 0
    total: float = 0.0
    variance: float = 0.0
    iterations: int = 0

    def including(self, points: int, mean: float, error: float) -> "Average":
        return Average(
            self.points + points,
            self.total + points * mean,
            self.variance + (points * error) ** 2,
            self.iterations + 1,
        )

    @property
    def mean(self) -> float:
        return self.total / self.points

    @property
    def error(self) -> float:
        return math.sqrt(self.variance) / self.points

    @property
    def relative_error(self) -> float:
        return self.error / self.mean if self.mean else 0.0


@dataclass(frozen=True)
class Step:
    average: Average
    points: int  # with those of the warm-up
    finished: bool


@contextmanager
def _sparing_gvar() -> Iterator[None]:
    """With each new map, VEGAS draws a trial point from gvar's global generator."""
    import gvar

    state = gvar.RNG.bit_generator.state
    try:
        yield
    finally:
        gvar.RNG.bit_generator.state = state


def _align(integrator: Any, channels: int) -> None:
    """Put bin edges of the first axis between the channels, and keep weak channels from starving.

    A channel with few points gives rare, large weights, which the estimated error misses.
    """
    grid = integrator.map.extract_grid()
    bins = len(grid[0]) - 1
    if 2 * channels <= bins:
        borders = np.linspace(0, 1, channels + 1)
        shares = np.diff(np.interp(borders, grid[0], np.linspace(0, 1, bins + 1)))
        below = np.cumsum([0, *np.maximum(shares, _LEAST_SHARE / channels)])
        edges = np.arange(channels + 1) + np.round(below / below[-1] * (bins - channels))
        grid[0] = np.interp(np.arange(bins + 1), edges, borders)
        with _sparing_gvar():
            integrator.set(map=type(integrator.map)(grid))


def integrate(
    function: Callable[[Floats], Floats],
    dimensions: int,
    channels: int,
    rel_error: float,
    first_points: int,
    random: np.random.Generator,
) -> Iterator[Step]:
    """The estimate after each iteration, over the unit cube, whose first axis is cut into equal channels."""
    import vegas

    # VEGAS asks for one point to learn the shape of the values.
    batches = vegas.lbatchintegrand(lambda x: function(x) if len(x) > 1 else np.ones(1))
    with _sparing_gvar():
        integrator = vegas.Integrator(
            [[0, 1]] * dimensions, nitn=1, neval_frac=_FREE_SHARE, ran_array_generator=random.random
        )
    points = 0

    def iterate(before: Average, size: float, warming: bool) -> Average:
        nonlocal points
        integrator.set(neval=int(size), alpha=_DAMPING[warming])
        _align(integrator, channels)
        result = integrator(batches).itn_results[0]
        points += integrator.last_neval
        return before.including(int(size), float(result.mean), float(result.sdev))

    for iteration in range(_WARM_UP_ITERATIONS):
        size = first_points * 2 ** (iteration / 2)
        average = iterate(Average(), size, warming=True)
        yield Step(average, points, False)
    average, least, finished = Average(), size, False
    while not finished:
        average = iterate(average, size, warming=False)
        finished = average.iterations >= _LEAST_ITERATIONS and average.relative_error <= rel_error
        yield Step(average, points, finished)
        missing = average.points * (1.05 * (average.relative_error / rel_error) ** 2 - 1)
        size = max(least, min(missing, _GROWTH * average.points, _MOST_POINTS))
