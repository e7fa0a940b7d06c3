"""wsu2 bench"""

from typing import Any

import click

import wsu2
from wsu2 import limits
from wsu2.cli import notes, options
from wsu2.cli.help import WithGroupedOptions
from wsu2.cli.streams import results_and_figure_to
from wsu2.errors import InputError
from wsu2.files.points.settings import chosen_by
from wsu2.numerics.numerals import whole_number
from wsu2.report import bench as report
from wsu2.report.figures.bench import draw_bench
from wsu2.report.terminal import progress
from wsu2.studies.bench import LEAST_LEGS, MAX_LEGS
from wsu2.theory.helicities import label


@click.command(cls=WithGroupedOptions)
@click.option("--max-legs", metavar="N", help=f"The largest number of legs.  [default: {MAX_LEGS}]")
@options.optional_process
@options.gauge
@options.assembly
@options.plot
@options.report
def bench(
    max_legs: str | None,
    settings: dict[str, Any],
    gauge: str,
    assembly: str,
    plot: str | None,
    form: str,
    output: str,
) -> None:
    """Time a primitive and a full amplitude against the number of legs.

    double, double-double and quad stand side by side, with their fitted exponents. A step that would take
    over ten seconds is left out. With --process, that one process is timed.

    \b
    Examples:
      wsu2 bench --max-legs 6 --plot timing.png
      wsu2 bench --process 'W+ W- -> Z Z' --model sm
    """
    if "process" in settings and (max_legs or plot):
        raise InputError("--process times one process, so it takes neither --max-legs nor --plot")
    if settings and "process" not in settings:
        raise InputError("a model and helicities go with --process; without it, the paper's series is timed")
    legs = whole_number(
        "--max-legs", MAX_LEGS if max_legs is None else max_legs, LEAST_LEGS, limits.PRIMITIVE_LEGS
    )
    with (
        results_and_figure_to(output, plot) as (sink, figure),
        progress("timing", legs - LEAST_LEGS + 1) as update,
    ):
        if settings:
            (process, (helicities, *others), _), remarks = chosen_by(settings)
            if others:
                raise InputError("--helicities: one configuration or sum is timed; give only one")
            result = process.benchmark(label(helicities), gauge=gauge, assembly=assembly)
            notes.tell_notes(remarks)
        else:
            result = wsu2.benchmark(legs, gauge=gauge, assembly=assembly, progress=lambda _: update(1))
        if form == "table":
            sink.write(report.as_table(result, sink.width))
        elif form == "json":
            sink.write(report.as_json(result))
        else:
            sink.write(report.as_csv(result))
        if figure:
            draw_bench(result, *figure)
