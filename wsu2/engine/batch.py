"""Run a job on points: in float64 on several threads, or on one point in mpmath."""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsu2 import limits
from wsu2.engine.job import SCALES, Job
from wsu2.kernel import backend
from wsu2.kernel.backend import Kernel
from wsu2.kinematics.points import Floats, Points
from wsu2.numerics.arithmetic import Number
from wsu2.numerics.numerals import whole_number
from wsu2.numerics.precision import Precision
from wsu2.plans import layout

Status = NDArray[np.int64]

_PIECE_SECONDS = 0.02  # Ctrl-C is heard between pieces
_PIECE_POINTS = 16384
_THREADED_SECONDS = 5e-4  # below this, starting a thread costs more than it gains


def thread_count(jobs: int | None) -> int:
    if jobs is not None:
        return whole_number("jobs", jobs, 1, limits.THREADS)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def pieces(count: int, size: int) -> Iterator[range]:
    return (range(start, min(start + size, count)) for start in range(0, count, size))


def whole_lanes(points: float) -> int:
    """The next number of points that leaves no SIMD lane empty."""
    return layout.LANES * int(1 + points // layout.LANES)


def in_threads(work: Callable[[range], None], count: int, size: int, threads: int) -> None:
    """Call `work` on each piece. The calling thread takes part, so Ctrl-C stops all after their piece."""
    waiting, lock, stop = pieces(count, size), threading.Lock(), threading.Event()

    def serve() -> None:
        try:
            while not stop.is_set():
                with lock:
                    piece = next(waiting, None)
                if piece is None:
                    return
                work(piece)
        except BaseException:
            stop.set()
            raise

    helpers = min(threads, -(-count // size)) - 1
    with ThreadPoolExecutor(max(1, helpers)) as pool:
        futures = [pool.submit(serve) for _ in range(helpers)]
        serve()
        for future in futures:
            future.result()


def run_double(
    job: Job, kernel: Kernel, points: Points, jobs: int | None, rerun: int = 0
) -> tuple[NDArray[Any], Status | None]:
    """Values of the shape (points, outputs), and each point's status unless all are zero."""
    count = len(points.momenta)
    out, status = (
        np.empty((count, job.outputs if job.squared else 2 * job.outputs)),
        np.empty(count, np.int64),
    )
    seconds = job.cost * backend.COMPILED_SECONDS
    if count * seconds < _THREADED_SECONDS:
        flagged = _run_piece(job, kernel, points.rows(), out, status, rerun) > 0
    else:

        def work(piece: range) -> None:
            rows = slice(piece.start, piece.stop)
            _run_piece(job, kernel, points.take(piece).rows(), out[rows], status[rows], rerun)

        threads = thread_count(jobs)
        size = min(_PIECE_POINTS, _PIECE_SECONDS / seconds, count / (1 if threads == 1 else 4 * threads))
        in_threads(work, count, whole_lanes(size), threads)
        flagged = bool(status.any())
    return out if job.squared else out.view(np.complex128), status if flagged else None


def _run_piece(job: Job, kernel: Kernel, rows: Floats, out: Floats, status: Status, rerun: int) -> int:
    runs = job.double_runs[rerun]
    if rerun:
        rows = rows * SCALES[rerun]
    if len(runs) == 1 and runs[0][1] == 1:
        plan, _, constants = runs[0]
        return kernel(plan.table, constants, rows, out, status, plan.cells, rerun > 0, job.squared)
    share, share_status = np.empty_like(out), np.empty_like(status)
    out[:], status[:] = 0.0, 0
    for plan, times, constants in runs:
        kernel(plan.table, constants, rows, share, share_status, plan.cells, rerun > 0, job.squared)
        with np.errstate(all="ignore"):
            out += times * share
        status[:] = _merged(status, share_status)
    return int(status.any())


def _merged(a: Any, b: Any) -> Any:
    """The bits of both, and one of their poles."""
    return np.maximum(a, b) | (a | b) % layout.POLE


def run_precise(job: Job, points: Points, index: int, precision: Precision) -> tuple[list[Number], int]:
    """The values and the status of one point, in mpmath."""
    row = [precision.number(value) for value in points.exact_row(index)]
    values, status = [precision.number(0)] * job.outputs, 0
    for plan, times in job.plans:
        start = job.constants(plan, precision) + row
        cells, share_status = backend.interpret(
            job.gauge, plan.table.tolist(), start, plan.cells, precision.bits, False, job.squared
        )
        if not job.squared:
            cells = [precision.context.mpc(cells[2 * i], cells[2 * i + 1]) for i in range(job.outputs)]
        values = [value + times * cells[i] for i, value in enumerate(values)]
        status = int(_merged(status, share_status))
    return values, status
