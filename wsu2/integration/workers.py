"""Evaluate an integrand on this machine. Chunks have a fixed size, so threads cannot change a result."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from wsu2.engine.batch import whole_lanes
from wsu2.engine.threads import in_threads
from wsu2.integration.integrand import Integrand
from wsu2.kernel import backend
from wsu2.kinematics.points import Floats

_CHUNK_SECONDS = 0.1
_CHUNK_POINTS = 8192


class Stopped(Exception):
    """The integration cannot go on. The message completes 'it is unfinished, since'."""


# The second argument is called often while the work goes on, and may raise Stopped.
Evaluator: TypeAlias = Callable[[Floats, Callable[[], None]], Floats]


def chunk_size(integrand: Integrand) -> int:
    points = _CHUNK_SECONDS / (integrand.job.cost * backend.COMPILED_SECONDS[1])
    return min(_CHUNK_POINTS, whole_lanes(points))


def local_threads(integrand: Integrand, threads: int) -> Evaluator:
    size = chunk_size(integrand)

    def evaluate(x: Floats, watch: Callable[[], None]) -> Floats:
        values = np.empty(len(x))

        def work(piece: range) -> None:
            watch()
            values[piece.start : piece.stop] = integrand.values(x[piece.start : piece.stop])

        in_threads(work, len(x), size, threads)
        return values

    return evaluate
