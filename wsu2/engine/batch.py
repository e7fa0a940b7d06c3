"""Run a job on points: in float64 or double-double on several threads, or on one point in mpmath."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsu2.engine.job import Job
from wsu2.engine.threads import in_threads, thread_count
from wsu2.kernel import backend
from wsu2.kernel.backend import Kernel
from wsu2.kernel.points import MOST_LANES, interpret
from wsu2.kinematics.points import Floats, Points
from wsu2.numerics.arithmetic import Number
from wsu2.numerics.precision import Precision
from wsu2.plans import layout

Status = NDArray[np.int64]

_PIECE_SECONDS = 0.02  # Ctrl-C is heard between pieces
_PIECE_POINTS = 16384
_THREADED_SECONDS = 5e-4  # below this, starting a thread costs more than it gains


class Batch(NamedTuple):
    """Arrays of the shape (points, outputs), rounded to float64, and the status of each point."""

    values: NDArray[Any]
    noise: Floats  # without columns, unless it was asked for
    status: Status | None  # None if no point has one


def whole_lanes(points: float) -> int:
    """The next number of points that leaves no SIMD lane empty."""
    return MOST_LANES * int(1 + points // MOST_LANES)


def run_batch(
    job: Job, points: Points, floats: int, jobs: int | None, noise: bool = False, kernel: Kernel | None = None
) -> Batch:
    """`floats` make a number: 1 for float64 and 2 for double-double."""
    count = len(points.momenta)
    columns = job.outputs if job.squared else 2 * job.outputs
    kernel = kernel or backend.kernel([plan for plan, _ in job.plans], floats, job.cost * count)
    width = columns + (job.outputs if noise else 0) + 1  # the status comes last
    out = np.empty((count, width, 2) if floats == 2 else (count, width))
    seconds = job.cost * backend.COMPILED_SECONDS[floats]
    if count * seconds < _THREADED_SECONDS:
        flagged = _run_piece(job, kernel, points.rows(floats), out)
    else:

        def work(piece: range) -> None:
            _run_piece(job, kernel, points.take(piece).rows(floats), out[piece.start : piece.stop])

        threads = thread_count(jobs)
        size = min(_PIECE_POINTS, _PIECE_SECONDS / seconds, count / (1 if threads == 1 else 4 * threads))
        in_threads(work, count, whole_lanes(size), threads)
        flagged = int(out[:, -1].any())
    if floats == 2:
        with np.errstate(all="ignore"):
            out = out[..., 0] + out[..., 1]
    values = out[:, :columns] if job.squared else out[:, :columns].view(np.complex128)
    return Batch(values, out[:, columns:-1], out[:, -1].astype(np.int64) if flagged else None)


def _run_piece(job: Job, kernel: Kernel, rows: Floats, out: Floats) -> int:
    runs = job.in_double if rows.ndim == 2 else job.in_double_double
    if len(runs) == 1 and runs[0][1] == 1:
        return kernel(runs[0][0], runs[0][2], rows, out)
    share = np.empty_like(out)
    status = np.zeros(out[:, -1].shape, np.int64)
    out[:] = 0.0
    for plan, times, constants in runs:  # these are sums of squares, so adding them cancels nothing
        kernel(plan, constants, rows, share)
        with np.errstate(all="ignore"):
            out += times * share
        status = _merged(status, share[:, -1].astype(np.int64))
    out[:, -1] = status
    return int(status.any())


def _merged(a: Any, b: Any) -> Any:
    """The bits of both, and one of their poles."""
    return np.maximum(a, b) | (a | b) % layout.POLE


def run_precise(job: Job, points: Points, index: int, precision: Precision) -> tuple[list[Number], int]:
    """The values and the status of one point, in mpmath."""
    row = [precision.number(value) for value in points.exact_row(index)]
    values = [precision.number(0)] * job.outputs
    status = 0
    for plan, times in job.plans:
        constants = job.constants(plan, precision)
        cells, share_status = interpret(plan, plan.table.tolist(), constants, row, precision.bits)
        if not job.squared:
            cells = [precision.context.mpc(cells[2 * i], cells[2 * i + 1]) for i in range(job.outputs)]
        values = [value + times * cells[i] for i, value in enumerate(values)]
        status = int(_merged(status, share_status))
    return values, status
