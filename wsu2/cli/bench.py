"""wsu2 bench"""

import click

from wsu2 import limits
from wsu2.cli import options
from wsu2.cli.streams import results_and_figure_to
from wsu2.numerics.numerals import whole_number
from wsu2.plans.assembly import Target
from wsu2.report import bench as report
from wsu2.report.bench_plot import draw_bench
from wsu2.report.terminal import progress
from wsu2.studies.bench import LEAST_LEGS, benchmark


@click.command()
@click.option("--max-legs", metavar="N", default="9", show_default=True, help="The largest number of legs.")
@options.gauge
@options.assembly
@options.plot
@options.report
def bench(max_legs: str, gauge: str, assembly: Target, plot: str | None, form: str, output: str) -> None:
    """Time a primitive and a full amplitude against the number of legs.

    double, double-double and quad stand side by side, with their fitted exponents. A step that would take
    over ten seconds is left out.

    \b
    Example:
      wsu2 bench --max-legs 6 --plot timing.png
    """
    legs = whole_number("--max-legs", max_legs, LEAST_LEGS, limits.PRIMITIVE_LEGS)
    with (
        results_and_figure_to(output, plot) as (sink, figure),
        progress("timing", legs - LEAST_LEGS + 2) as update,
    ):
        result = benchmark(legs, gauge, assembly, update)
        if form == "table":
            sink.write(report.as_table(result, sink.width))
        elif form == "json":
            sink.write(report.as_json(result))
        else:
            sink.write(report.as_csv(result))
        if figure:
            draw_bench(result, *figure)
