"""wsu2 waves"""

from typing import Any

import click

import wsu2
from wsu2.cli import notes, options
from wsu2.cli.streams import results_and_figure_to
from wsu2.files.settings import from_options, read_model
from wsu2.report import waves as report
from wsu2.report.plots import draw_waves
from wsu2.studies.waves import limit_text
from wsu2.theory.reaction import parse_reaction
from wsu2.theory.setup import Setup


@click.command(cls=options.WithEnergyRange)
@click.argument("states", nargs=-1, required=True)
@options.energies
@click.option("--j", metavar="J", default="0", show_default=True, help="The angular momentum.")
@click.option(
    "--cos-max", metavar="C", default="1", show_default=True, help="Integrate over |cos theta| up to this."
)
@options.settings()
@options.plot
@options.report
def waves(
    states: tuple[str, ...],
    energies: list[float],
    j: Any,
    cos_max: Any,
    settings: dict[str, Any],
    plot: str | None,
    form: str,
    output: str,
) -> None:
    """Partial waves of coupled two-particle STATES, and the unitarity bound.

    Each state is two of W+, W-, Z and H, and every vector boson is longitudinal. Unitarity is lost where an
    eigenvalue of the matrix of waves reaches 1/2 in size.

    \b
    Example:
      wsu2 waves 'W+ W-' 'Z Z' 'H H' --model sm --kappa-2v 1.5 --cos-max 0.99 --sqrts 500 1e4
    """
    model, remarks = read_model(from_options(**settings))
    with results_and_figure_to(output, plot) as (sink, figure):
        result = wsu2.partial_waves(states, options.required(energies), model, j, cos_max)
        if form == "table":
            sink.write(report.as_table(result, sink.width))
        else:
            sink.write(report.as_json(result) if form == "json" else report.as_csv(result))
        if figure:
            draw_waves(result, *figure)
        elastic = [Setup(parse_reaction(f"{state} -> {state}"), model, "helas") for state in result.states]
        for setup in elastic * (result.j == 0):
            remarks += notes.on_higgs_pole(
                setup, max(energies[0], setup.reaction.threshold(model)), energies[-1]
            )
        if result.unitarity_limit == energies[0] and form != "table":
            remarks.append(f"unitarity is {limit_text(result)}, where the range starts")
        notes.tell_notes([*remarks, *notes.on_models(elastic, form)])
