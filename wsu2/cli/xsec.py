"""wsu2 xsec"""

import time
from collections.abc import Callable
from typing import Any

import click

import wsu2
from wsu2.cli import collisions, notes, options
from wsu2.cli.streams import results_and_figure_to, tell
from wsu2.errors import InputError
from wsu2.integration.collision import checked_energy
from wsu2.integration.cross_section import chosen_seed
from wsu2.integration.deadline import GRACE_SECONDS, NoEstimate
from wsu2.integration.request import require_room_for
from wsu2.numerics.numerals import positive_number
from wsu2.report import cross_section as report
from wsu2.report.figures.cross_section import draw_cross_sections
from wsu2.report.terminal import progress

_LEAST_SECONDS = 1e-3


@click.command(cls=options.WithEnergyRange)
@options.energies
@collisions.histograms
@collisions.time_limit
@collisions.run
@options.from_processes
@options.plot
@options.report
def xsec(
    settings: dict[str, Any],
    energies: list[float],
    run: dict[str, Any],
    plot: str | None,
    form: str,
    output: str,
) -> None:
    """The cross section of PROCESS in pb, with cuts and histograms, at one energy or over a range.

    Several processes are added. Helicities are summed, and averaged for the incoming legs, unless they
    are given. Ctrl-C reports the estimate so far, marked as unfinished.

    \b
    Examples:
      wsu2 xsec 'e+ e- > z h, h > b b~' --sqrts 240 --isr --seed 1
      wsu2 xsec 'e+ e- > z a' --sqrts 500 --cut 'pt(a) > 50' --histogram 'pt(z)' 0 250 5
      wsu2 xsec 'p p > t t~' --sqrts 1960 --pdf NNPDF23_lo_as_0130_qed --uncertainties
    """
    process, helicities, summands, remarks = collisions.chosen_sum(collisions.with_beams(settings, run))
    energies = collisions.collision_energies(summands[0][0], energies, run)
    for setup, symbols in summands:
        checked_energy(setup, symbols, energies[0] if energies else None)
        for energy in energies[1:]:
            checked_energy(setup, symbols, energy)
    setups = [setup for setup, _ in summands]
    if plot and len(energies) == 1 and not run["histograms"]:
        raise InputError("--plot has nothing to draw; add a --histogram, or give --sqrts a range")
    time_limit = run.pop("time_limit")
    seconds = None if time_limit is None else float(positive_number("the time limit", time_limit))
    run["seed"] = chosen_seed(run["seed"])
    with (
        results_and_figure_to(output, plot) as (sink, figure),
        progress("starting", len(energies)) as update,
    ):

        def at_energy(done: int, time_limit: float | None) -> wsu2.CrossSection:
            show = collisions.showing(update, run["rel_error"], done)
            sqrts = None if run["energies"] else energies[done]
            return process.cross_section(sqrts, helicities, time_limit=time_limit, progress=show, **run)

        results = _at_each_energy(at_energy, energies, seconds)
        found = report.Collisions(*summands[0], results, is_range=len(energies) > 1)
        if form == "table":
            sink.write(report.as_table(found, sink.width))
        else:
            sink.write(report.as_json(found) if form == "json" else report.as_csv(found))
        if figure:
            draw_cross_sections(found, *figure)
        own_notes = [note for result in results.values() for note in result.notes]
        pole = notes.on_higgs_pole(setups[0], energies[0], energies[-1])
        notes.tell_notes([*remarks, *own_notes, *pole, *notes.on_models(setups, form)])


def _at_each_energy(
    at_energy: Callable[[int, float | None], wsu2.CrossSection], energies: list[float], seconds: float | None
) -> dict[float, wsu2.CrossSection]:
    """The energies that remain share the time that remains. Any other stop than that leaves them out."""
    results = {}
    start = time.monotonic()
    for done, energy in enumerate(energies):
        began = time.monotonic()
        own_limit = None
        if seconds is not None:
            spent = began - start if done else 0
            if spent > seconds + GRACE_SECONDS:
                tell("warning", f"the energies from {energy:.10g} GeV on were left out, for want of time")
                break
            own_limit = max(_LEAST_SECONDS, (seconds - spent) / (len(energies) - done))
        try:
            results[energy] = at_energy(done, own_limit)
        except NoEstimate as error:
            if not results:
                raise
            tell("warning", f"the energies from {energy:.10g} GeV on were left out, for which {error}")
            break
        first = results[energies[0]]
        bins = sum(len(histogram.axes[0]) for histogram in first.histograms.values())
        require_room_for(bins, 1 + len(first.variations) + len(first.expansion), len(energies))
        is_out_of_time = own_limit is not None and time.monotonic() - began > own_limit
        if not results[energy].finished and not is_out_of_time and energy != energies[-1]:
            tell("warning", f"the energies above {energy:.10g} GeV were left out")
            break
    return results
