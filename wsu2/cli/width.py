"""wsu2 width"""

from collections.abc import Callable
from typing import Any

import click

import wsu2
from wsu2.cli import collisions, notes, options
from wsu2.cli.help import WithGroupedOptions
from wsu2.cli.streams import results_to
from wsu2.decays.table import parent_named
from wsu2.errors import InputError
from wsu2.files.points.settings import from_options, read_model
from wsu2.integration.cross_section import chosen_seed
from wsu2.numerics.numerals import positive_number
from wsu2.report import widths as report
from wsu2.report.terminal import progress
from wsu2.theory.helicities import label
from wsu2.theory.reaction import has_arrow

# The options that speak of the legs of one decay.
_OF_LEGS = {"cuts": "--cut", "histograms": "--histogram", "helicities": "--helicities", "colors": "--colors"}


@click.command(cls=WithGroupedOptions)
@collisions.histograms
@collisions.time_limit
@collisions.decay_run
@options.from_process
@options.report
def width(settings: dict[str, Any], run: dict[str, Any], form: str, output: str) -> None:
    """The width in GeV of one decay, or a particle's table of decays and branching ratios.

    PROCESS is a decay or a particle, and the model is sm unless one is named. Cuts and histograms are
    those of one decay, in the rest frame of its particle.

    \b
    Examples:
      wsu2 width 'h > e+ e- mu+ mu-' --histogram 'm(e+,e-)' 0 100 10
      wsu2 width h --mh 400
    """
    settings.setdefault("name", "sm")
    with results_to(output) as sink, progress("starting", 1) as update:
        if has_arrow(settings["process"]):
            found, remarks = _of_decay(settings, run, update, form)
        else:
            found, remarks = _of_particle(settings, run)
        if form == "table":
            sink.write(report.as_table(found, sink.width))
        else:
            sink.write(report.as_json(found) if form == "json" else report.as_csv(found))
        notes.tell_notes([*remarks, *found.result.notes])


def _of_decay(
    settings: dict[str, Any], run: dict[str, Any], update: Callable[..., None], form: str
) -> tuple[report.Reported, list[str]]:
    process, symbols, remarks = collisions.chosen(settings)
    result = process.width(label(symbols), progress=lambda so_far: update(description=str(so_far)), **run)
    return report.of_decay(process.setup, symbols, result), [
        *remarks,
        *notes.on_models([process.setup], form),
    ]


def _of_particle(settings: dict[str, Any], run: dict[str, Any]) -> tuple[report.Reported, list[str]]:
    name = settings.pop("process")
    model, remarks = read_model(from_options(**settings))
    parent = parent_named(model, name)
    for key, flag in _OF_LEGS.items():
        if (settings | run).get(key):
            raise InputError(
                f"{flag} is for the legs of one decay, and {parent.name} is a particle; "
                "write the decay, as in 'z > e+ e-'"
            )
    chosen_seed(run["seed"])  # a table takes no random numbers, but a slip is still refused
    rel_error = float(positive_number("the relative error", run["rel_error"], 1e-9, 1))
    result = wsu2.decay_table(name, model, vary=run["vary"], expand=run["expand"])
    if result.error_gev > rel_error * result.width_gev:
        remarks.append(
            "--rel-error cannot lower the error of a table; for more digits, ask for single decays"
        )
    return report.of_particle(parent.name, model, result), remarks
