"""wsu2 ward"""

import heapq
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Any

import click

import wsu2
from wsu2 import limits
from wsu2.cli import notes, options
from wsu2.cli.evaluation import timed_pieces
from wsu2.cli.help import WithGroupedOptions
from wsu2.cli.streams import results_to
from wsu2.errors import InputError
from wsu2.files.sample import Sample, asked_of, check_all
from wsu2.numerics.precision import Precision
from wsu2.report import ward as report
from wsu2.report.method import Orders
from wsu2.report.results import from_one
from wsu2.report.terminal import progress
from wsu2.studies.ward import TOLERANCE, WardRow, checked_tolerance, single_configurations
from wsu2.theory.chains.chain import Chain
from wsu2.theory.diagrams.gauge import filter_removes_diagrams
from wsu2.theory.widths import width_scheme


@click.command(cls=WithGroupedOptions)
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
    settings: dict[str, Any],
    everything: bool,
    named: tuple[str, ...],
    tolerance: str,
    every_row: bool,
    precision: Precision,
    jobs: int,
    form: str,
    output: str,
) -> None:
    """Check the Ward identity P.W~ = -i m G~ at the points of FILE.

    This tests gauge invariance, on every vector boson; for a photon or a gluon the right side is 0.
    In the paper's model that is done for each ordering up to six legs, and in the Standard Model for the
    full amplitude. A row over the tolerance is retried in higher precision. Exit 1 means that it still fails.

    \b
    Example:
      wsu2 ward examples/five_w.yaml --rows --order 1,3,2,4,5
    """
    counted = report.RowCount(checked_tolerance("--tolerance", tolerance))
    orders = Orders(named, everything, most_legs=limits.WARD_ALL_ORDERS_LEGS)
    keywords = {"tolerance": counted.tolerance, "precision": precision.name, "jobs": jobs}
    with results_to(output, file) as sink, progress("reading", 1) as update:
        content = wsu2.read(file, **settings)
        update(description="Ward identity", total=len(content))
        check_all(content.samples)
        each = (_rows(sample, orders, keywords, update) for sample in content.samples)
        rows = counted.counting(_with_a_test(heapq.merge(*each, key=lambda each: each[1].point)))
        if form == "table":
            sink.write(report.as_table(rows, counted, orders.asked, every_row, sink.width))
        elif form == "json":
            sink.write(report.as_json(content.samples, rows, counted))
        else:
            sink.write(report.as_csv(content.samples, rows))
        remarks = list(content.notes)
        schemes = {width_scheme(sample.process.setup) for sample in content.samples}
        if "resonant" in schemes:
            remarks.append("resonant widths are not gauge invariant, so the check ran with --widths none")
        if "overall" in schemes:
            remarks.append("overall widths are a factor on each flow, so the check ran with --widths none")
        if any(filter_removes_diagrams(sample.process.setup) for sample in content.samples):
            remarks.append(
                "a filter leaves diagrams out, so the identity holds only if the rest is gauge invariant"
            )
        notes.tell_notes(remarks)
    if counted.failed:
        raise click.exceptions.Exit(1)


def _with_a_test(rows: Iterable[tuple[Sample, WardRow]]) -> report.Rows:
    """The same rows, unless none of them could fail. That is known before anything is written."""
    waiting = iter(rows)
    seen = []
    for sample, row in waiting:
        seen.append((sample, row))
        if row.tested:
            return chain(seen, waiting)
    raise InputError(
        "there is no Ward identity to check, since both sides are exactly 0 for these helicities; "
        "choose others, or leave them out"
    )


def _rows(
    sample: Sample, orders: Orders, keywords: dict[str, Any], advance: Callable[[int], None]
) -> Iterator[tuple[Sample, WardRow]]:
    process = sample.process
    count = 1 if isinstance(process.reaction, Chain) else len(single_configurations(sample.symbols))
    named = list(map(from_one, orders.of(process.reaction))) if orders.asked else None
    for piece in timed_pieces(len(sample.points), count * process.reaction.size**2, first_size=1):
        points = sample.points.take(piece)
        numbers = sample.numbers[piece.start : piece.stop].tolist()
        checks = [
            process.ward(points, orders=named, **keywords, **asked_of(sample, each, points))
            for each in sample.symbols
        ]
        for row in sorted((row for check in checks for row in check.rows), key=lambda row: row.point):
            yield sample, row._replace(point=numbers[row.point - 1])
        advance(len(piece))
