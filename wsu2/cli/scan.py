"""wsu2 scan"""

import click

from wsu2.cli import options
from wsu2.cli.streams import figure_to, mention_self_coupling, results_to, tell
from wsu2.files.read import read_file
from wsu2.files.sample import count_points
from wsu2.files.settings import Overrides
from wsu2.report import scan as report
from wsu2.report.plots import draw_scan
from wsu2.report.results import Request, amplitudes
from wsu2.report.terminal import progress
from wsu2.studies.scan import curves, prepare


@click.command()
@click.option(
    "--sqrts", "ends", nargs=2, metavar="LOW HIGH", required=True, help="The range of sqrt(s), in GeV."
)
@click.option("--steps", metavar="N", default="13", show_default=True, help="The number of energies.")
@click.option(
    "--point", metavar="N", default="1", show_default=True, help="Which point of the file to follow."
)
@click.option(
    "--compare-self-coupling", "both_models", is_flag=True, help="Scan without and with HHH and HHHH."
)
@options.from_file
@options.amplitude_request
@options.plot
@options.report
def scan(
    file: str,
    ends: tuple[str, str],
    steps: str,
    point: str,
    both_models: bool,
    overrides: Overrides,
    request: Request,
    plot: str | None,
    form: str,
    output: str,
) -> None:
    """Follow a point of FILE to other energies, at fixed angles.

    The grid is logarithmic, and the angles and helicities are those of the centre-of-mass frame. The power of
    the energy is fitted over the highest decade.

    \b
    Example:
      wsu2 scan examples/six_w.yaml --sqrts 1e3 1e6 --plot scan.png
    """
    with (
        results_to(output, file) as sink,
        figure_to(plot, output, file) as figure,
        progress("scan", 1) as update,
    ):
        plan = prepare(read_file(file, overrides), point, ends, steps, request.precision, both_models)
        update(total=count_points(plan.samples))
        results = plan.labelled(amplitudes(plan.samples, request, update))
        if form == "table":
            sink.write(report.as_table(plan, request, results, sink.width))
        else:
            sink.write(report.as_json(plan, request, results) if form == "json" else report.as_csv(results))
        if figure:
            draw_scan(curves(results), *figure)
        if plan.collinear:
            tell("note", report.collinear_text(plan))
        mention_self_coupling(sample.setup for sample in plan.samples if not sample.self_coupling_chosen)
