"""wsu2 ward"""

from dataclasses import replace

import click

from wsu2.cli import options
from wsu2.cli.streams import results_to
from wsu2.files.read import read_file
from wsu2.files.sample import count_points
from wsu2.files.settings import Overrides
from wsu2.numerics.numerals import positive_number
from wsu2.numerics.precision import AUTO, DOUBLE, Precision
from wsu2.report import ward as report
from wsu2.report.terminal import progress
from wsu2.studies.ward import DEFAULT_ORDERS, TOLERANCE, WardRequest, ward_rows


@click.command()
@options.from_file
@options.orders
@click.option(
    "--tolerance",
    metavar="NUMBER",
    default=str(TOLERANCE),
    show_default=True,
    help="The largest residual that passes.",
)
@click.option(
    "--rows", "every_row", is_flag=True, help="Show both sides for each ordering and leg in the table."
)
@options.precision
@options.jobs
@options.report
def ward(
    file: str,
    overrides: Overrides,
    everything: bool,
    named: tuple[str, ...],
    tolerance: str,
    every_row: bool,
    precision: Precision,
    jobs: int,
    form: str,
    output: str,
) -> None:
    """Check the Ward identity P.W~ = -i mW G~ at the points of FILE.

    It is checked for the paper's unitary-gauge currents, on every W leg, and in all orderings up to six legs.
    A row over the tolerance is retried in higher precision. Exit 1 means that one still fails.

    \b
    Example:
      wsu2 ward examples/five_w.yaml --rows --order 1,3,2,4,5
    """
    request = WardRequest(
        float(positive_number("--tolerance", tolerance, 1e-300, 1e300)),
        DOUBLE if precision == AUTO else precision,
        replace(DEFAULT_ORDERS, named=named, everything=everything),
        jobs,
    )
    tally = report.Tally()
    with results_to(output, file) as sink, progress("reading", 1) as update:
        samples = read_file(file, overrides)
        update(description="Ward identity", total=count_points(samples))
        rows = tally.counting(ward_rows(samples, request, update))
        if form == "table":
            sink.write(report.as_table(samples, request, rows, tally, every_row, sink.width))
        else:
            sink.write(
                report.as_json(samples, request, rows, tally) if form == "json" else report.as_csv(rows)
            )
    if tally.failed:
        raise click.exceptions.Exit(1)
