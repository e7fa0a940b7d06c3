"""The figure of the timings."""

from typing import IO

from wsu2.report.figures.common import new_axes, save
from wsu2.studies.bench import KINDS, PAPER_EXPONENT, PRECISIONS, Benchmark

_KIND_NAMES = {"primitive": "primitive", "full": "full amplitude"}


def draw_bench(bench: Benchmark, stream: IO[bytes], form: str) -> None:
    axes = new_axes("number of W bosons $n$", "time a point  [s]", "Longitudinal amplitudes, on one core")
    axes.set(xscale="log", yscale="log")
    for color, kind in enumerate(KINDS):
        for precision, style in zip(PRECISIONS, ("o-", "^-.", "s--"), strict=True):
            power = bench.exponent(kind, precision)
            name = f"{_KIND_NAMES[kind]}, {precision.replace('_', '-')}" + (
                f": $n^{{{power:.1f}}}$" if power else ""
            )
            axes.plot(
                *zip(*bench.series(kind, precision), strict=True),
                style,
                color=f"C{color}",
                markersize=4,
                linewidth=1.2,
                label=name,
            )
    legs, times = zip(*bench.series(KINDS[0], PRECISIONS[0]), strict=True)
    guide = [10 * times[0] * (n / legs[0]) ** PAPER_EXPONENT for n in legs]
    axes.plot(
        legs, guide, ":", color="black", linewidth=1, label=f"slope in the paper: $n^{{{PAPER_EXPONENT}}}$"
    )
    ticks = [n for n in legs if n <= 10 or n in (12, 15, 20, 25, 30, 40)]
    axes.set_xticks(ticks, list(map(str, ticks)))
    axes.set_xticks([], minor=True)
    save(axes, stream, form)
