"""Batches, threads, whole commands and reach.

python benchmarks/speed.py
"""

import os
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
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


def ratios() -> Iterator[tuple[str, ...]]:
    def compared(
        name: str, ours: Callable[[], object], other: str, theirs: Callable[[], object], count: int
    ) -> tuple[str, ...]:
        a, b = (
            1e6 * np.min([[fastest(call, 1) for call in (ours, theirs)] for _ in range(12)], axis=0) / count
        )
        return name, f"{a:.3g}", other, f"{b:.3g}", f"{a / b:.2f}"

    def summed(model: wsu2.Model | str, legs: int, count: int) -> Callable[[], object]:
        process = wsu2.Process(charged(legs), model)
        return partial(process.squared, process.random_points(2000, count, seed=1), jobs=1)

    paper = wsu2.Model(higgs_self_coupling=True)
    for legs, count in ((5, 40_000), (6, 8000), (7, 1600)):
        name, other = f"{legs}-leg sum in `sm`", "the paper's model with self-couplings"
        yield compared(name, summed("sm", legs, count), other, summed(paper, legs, count), count)
    process, count = all_w(6), 20_000
    points = process.random_points(30_000, count, seed=1)
    rescued = partial(process.amplitude, points, "++++++", precision="auto", jobs=1)
    plain = partial(process.amplitude, process.random_points(600, count, seed=1), "++++++", jobs=1)
    yield compared("six + at 30 TeV in `auto`, all rescued", rescued, "float64 at 600 GeV", plain, count)

    def over_g(make: Callable[[float], wsu2.Process]) -> list[object]:
        return [make(g).squared(twenty) for g in np.linspace(0.1, 0.7, 50)]

    one = wsu2.Process(charged(5))
    twenty = one.random_points(1000, 20, seed=1)
    fresh = partial(over_g, lambda g: wsu2.Process(charged(5), wsu2.Model(g=g)))
    yield compared(
        "a new `Process` for each 20 points", fresh, "one `Process`", partial(over_g, lambda g: one), 1000
    )


def commands(folder: Path) -> Iterator[tuple[str, ...]]:
    def amp_of(process: str, *options: str) -> tuple[object, ...]:
        file = folder / f"{len(list(folder.iterdir()))}.yaml"
        model = () if "sm" in options else ("--model", "paper", "--no-higgs-self-coupling")
        whole_command(*WSU2, "points", process, "--sqrts", 5000, "--seed", 1, *model, *options, "-o", file)
        return "amp", file, *model

    jobs = {
        "six-W example": ("amp", EXAMPLES / "six_w.yaml"),
        "nine-W example, double": ("amp", EXAMPLES / "nine_w.yaml", "--precision", "double"),
        "nine-W example, quad": ("amp", EXAMPLES / "nine_w.yaml", "--precision", "quad"),
        "first result of a 7-leg helicity sum": amp_of(charged(7)),
        "the same in `sm`": amp_of(charged(7), "--model", "sm"),
        "9-leg helicity sum": amp_of(charged(9)),
        "11-leg helicity sum (the limit)": amp_of(charged(11)),
        "14-leg full amplitude": amp_of(charged(14), "--helicities", "+-" + "L" * 12),
        "15-leg full amplitude (the limit)": amp_of(charged(15), "--helicities", "+-" + "L" * 13),
        "30-leg primitive": amp_of("W W ->" + " W" * 28),
        "wsu2 bench": ("bench",),
    }
    for name, arguments in jobs.items():
        seconds, megabytes = min(whole_command(*WSU2, *arguments) for _ in range(2))
        yield name, f"{seconds:.1f}", f"{megabytes:,.0f}"
    compiling = ("bench", "--process", charged(7), "--model", "sm")
    cold = {
        "six-W example, empty cache": (*WSU2, *jobs["six-W example"]),
        "first result of a 5-leg sum in `sm`, empty cache": (*WSU2, *amp_of(charged(5), "--model", "sm")),
        "first result of a 7-leg sum in `sm`, empty cache": (*WSU2, *jobs["the same in `sm`"]),
        "`bench` of that sum, which optimizes its routines, empty cache": (*WSU2, *compiling),
    }
    for name, arguments in cold.items():
        runs = []
        for _ in range(3):
            os.environ["WSU2_CACHE_DIR"] = tempfile.mkdtemp(dir=folder)
            runs.append(whole_command(*arguments))
        seconds, megabytes = min(runs)
        yield name, f"{seconds:.1f}", f"{megabytes:,.0f}"
    del os.environ["WSU2_CACHE_DIR"]


if __name__ == "__main__":
    whole_command(*WSU2, "bench", "--max-legs", 4)  # fills the cache
    with tempfile.TemporaryDirectory() as temporary:  # first, since a child inherits this one's peak memory
        table(("whole command", "seconds", "MB"), commands(Path(temporary)))
    table(("batch", "us a point", "gain of two threads"), batches())
    table(("job", "us a point", "compared with", "us a point", "ratio"), ratios())
