"""What the benchmarks share. Each prints Markdown tables."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence

import wsu2

WSU2 = (sys.executable, "-m", "wsu2")


def fastest(work: Callable[[], object], repeats: int = 5) -> float:
    """The least wall time, which a noisy machine disturbs least."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def whole_command(*arguments: object) -> tuple[float, float]:
    """The wall time in seconds and the peak memory in MB of a process of its own."""
    start = time.perf_counter()
    with subprocess.Popen(list(map(str, arguments)), stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {arguments}")
    return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def table(titles: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n| {' | '.join(titles)} |\n|{'---|' * len(titles)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def all_w(legs: int, self_coupling: bool = False) -> wsu2.Process:
    """W W -> (n-2) W, with colours that SU(2) allows."""
    colors = [1, 2, 3] * (legs % 2) + [1 + leg // 2 % 3 for leg in range(legs - 3 * (legs % 2))]
    model = wsu2.Model(higgs_self_coupling=self_coupling)
    return wsu2.Process("W W ->" + " W" * (legs - 2), model, colors=sorted(colors))


def charged(legs: int) -> str:
    """W+ W- -> W+ W-, with a Z or a W pair for each further leg."""
    return "W+ W- ->" + " W+ W-" * (legs // 2 - 1) + " Z" * (legs % 2)
