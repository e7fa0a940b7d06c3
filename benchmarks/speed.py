"""Batches, threads, whole commands and reach.

python benchmarks/speed.py
"""

import os
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

from measure import WSU2, all_w, charged, fastest, table, whole_command

import wsu2

EXAMPLES = Path(__file__).parent.parent / "examples"


def batches() -> Iterator[tuple[str, ...]]:
    jobs = [(all_w(9), "+-+-+LLLL", 40_000)]
    jobs += [
        (wsu2.Process(charged(legs)), "sum", count)
        for legs, count in ((5, 400_000), (7, 16_000), (8, 2400), (9, 320))
    ]
    for process, helicities, count in jobs:
        points = process.random_points(2000, count, seed=1)
        calls = [partial(process.squared, points, helicities, jobs=jobs) for jobs in (1, 2)]
        turns = [[fastest(call, 1) for call in calls] for _ in range(12)]  # in turn, so that noise hits both
        best, gain = min(one for one, _ in turns), median(one / two for one, two in turns)
        yield f"{process}, {helicities}", f"{1e6 * best / count:,.1f}", f"{gain:.2f}"


def commands(folder: Path) -> Iterator[tuple[str, ...]]:
    def amp_of(process: str, *options: str) -> tuple[object, ...]:
        file = folder / f"{len(list(folder.iterdir()))}.yaml"
        whole_command(
            *WSU2,
            "points",
            process,
            "--sqrts",
            5000,
            "--seed",
            1,
            "--no-higgs-self-coupling",
            *options,
            "-o",
            file,
        )
        return "amp", file

    jobs = {
        "six-W example": ("amp", EXAMPLES / "six_w.yaml"),
        "nine-W example, double": ("amp", EXAMPLES / "nine_w.yaml", "--precision", "double"),
        "nine-W example, quad": ("amp", EXAMPLES / "nine_w.yaml", "--precision", "quad"),
        "first result of a 7-leg helicity sum": amp_of(charged(7)),
        "9-leg helicity sum": amp_of(charged(9)),
        "11-leg helicity sum (the limit)": amp_of(charged(11)),
        "14-leg full amplitude": amp_of(charged(14), "--helicities", "+-" + "L" * 12),
        "15-leg full amplitude (the limit)": amp_of(charged(15), "--helicities", "+-" + "L" * 13),
        "30-leg primitive": amp_of("W W ->" + " W" * 28),
        "wsu2 bench": ("bench",),
    }
    for name, arguments in jobs.items():
        seconds, megabytes = whole_command(*WSU2, *arguments)
        yield name, f"{seconds:.1f}", f"{megabytes:,.0f}"
    os.environ["NUMBA_CACHE_DIR"] = str(folder / "empty cache")
    seconds, megabytes = whole_command(
        sys.executable, "-c", "from wsu2.kernel import backend; backend.compiled('feynman')"
    )
    yield "compiling the kernel, once", f"{seconds:.1f}", f"{megabytes:,.0f}"


if __name__ == "__main__":
    whole_command(*WSU2, "bench", "--max-legs", 4)  # fills the cache
    with tempfile.TemporaryDirectory() as temporary:  # first, since a child inherits this one's peak memory
        table(("whole command", "seconds", "MB"), commands(Path(temporary)))
    del os.environ["NUMBA_CACHE_DIR"]
    table(("batch", "us a point", "gain of two threads"), batches())
