"""wsu2 waves"""

from collections.abc import Iterator
from typing import Any

import click

import wsu2
from wsu2.cli import notes, options
from wsu2.cli.streams import results_and_figure_to
from wsu2.files.points.settings import from_options, read_model
from wsu2.report import waves as report
from wsu2.report.figures.waves import draw_waves
from wsu2.studies.waves.partial_waves import BOUND, PartialWaves, limit_text
from wsu2.studies.waves.states import names_photon
from wsu2.theory.reaction import parse_reaction
from wsu2.theory.setup import Setup


@click.command(cls=options.WithEnergyRange)
@click.argument("states", nargs=-1)
@options.energies
@click.option("--j", metavar="J", default="0", show_default=True, help="The angular momentum.")
@click.option(
    "--cos-max", metavar="C", default="1", show_default=True, help="Integrate over |cos theta| up to this."
)
@click.option(
    "--helicities",
    "unbraced",
    metavar="longitudinal|all",
    help="Those of each boson without braces.  [default: longitudinal, and all with --charge]",
)
@click.option(
    "--charge", metavar="Q|all", help="Take every two-boson state of this charge, in place of STATES."
)
@click.option("--operators-only", is_flag=True, help="Leave the Standard Model's part out.")
@click.option(
    "--bound", metavar="B", default=str(BOUND), show_default=True, help="The largest size of an eigenvalue."
)
@options.settings()
@options.plot
@options.report
def waves(
    states: tuple[str, ...],
    energies: list[float],
    j: Any,
    cos_max: Any,
    unbraced: str | None,
    charge: Any,
    operators_only: bool,
    bound: Any,
    settings: dict[str, Any],
    plot: str | None,
    form: str,
    output: str,
) -> None:
    """Partial waves of coupled two-boson STATES, and the unitarity bound.

    Each state is two of W+, W-, Z, A and H. A vector boson is longitudinal, unless braces give its helicity:
    {+}, {-}, {0}, or {T} for both transverse ones. Unitarity is lost where an eigenvalue of the matrix of
    waves reaches the bound in size. With operators, it also gives the largest coefficient that is unitary at
    each energy.

    \b
    Examples:
      wsu2 waves 'W+ W-' 'Z Z' 'H H' --model sm --kappa-2v 1.5 --cos-max 0.99 --sqrts 500 1e4
      wsu2 waves --charge all --model sm --set fT0=1 --operators-only --sqrts 1000
    """
    if names_photon(states) and settings.keys().isdisjoint(("name", "mZ")):
        settings["name"] = "sm"
    model, remarks = read_model(from_options(**settings))
    with results_and_figure_to(output, plot) as (sink, figure):
        result = wsu2.partial_waves(
            states or None,
            options.required(energies),
            model,
            j,
            cos_max,
            helicities=unbraced,
            charge=charge,
            bound=bound,
            operators_only=operators_only,
        )
        if form == "table":
            sink.write(report.as_table(result, sink.width))
        elif form == "json":
            sink.write(report.as_json(result))
        else:
            sink.write(report.as_csv(result))
        if figure:
            draw_waves(result, *figure)
        notes.tell_notes([*remarks, *_notes(result, form, has_chosen_helicities=unbraced is not None)])


def _notes(result: PartialWaves, form: str, *, has_chosen_helicities: bool) -> Iterator[str]:
    low = result.sqrts.min()
    high = result.sqrts.max()
    model = result.model
    elastic = [Setup(parse_reaction(f"{state} -> {state}"), model, "helas") for state in result.states]
    if result.j == 0 and not result.operators_only:
        for setup in elastic:
            yield from notes.on_higgs_pole(setup, max(low, setup.reaction.threshold(model)), high)
    closed = [
        state
        for state, setup in zip(result.states, elastic, strict=True)
        if high <= setup.reaction.threshold(model)
    ]
    if closed:
        yield f"{high:g} GeV is not above the threshold of {', '.join(closed)}, so those waves are 0"
    if model.operators and report.is_longitudinal(result) and not has_chosen_helicities:
        yield (
            "these states are longitudinal, and most operators break unitarity first in others; "
            "--helicities all takes them too, and --charge all takes every state"
        )
    if form != "table":  # a table says these things itself
        if result.unitarity_limit == low:
            yield f"unitarity is {limit_text(result)}, where the range starts"
        yield from report.remarks(result)
    yield from notes.on_models(elastic, form)
