"""wsu2 xsec"""

from typing import Any

import click

from wsu2.cli import notes, options
from wsu2.cli.streams import results_to
from wsu2.errors import InputError
from wsu2.files.settings import chosen_by
from wsu2.integration.collision import checked_energy
from wsu2.integration.cross_section import REL_ERROR, CrossSection, Goal, cross_section
from wsu2.report import cross_section as report
from wsu2.report.terminal import progress


@click.command()
@options.sqrts
@click.option(
    "--rel-error",
    metavar="NUMBER",
    default=str(REL_ERROR),
    show_default=True,
    help="Run until the standard error is this share of the result.",
)
@options.seed
@click.option("--time-limit", metavar="SECONDS", help="Stop after this long, and report what there is.")
@click.option("--scheduler", metavar="ADDRESS", help="Evaluate on this Dask cluster, not in local threads.")
@options.from_process
@options.gauge
@options.jobs
@options.report
def xsec(
    settings: dict[str, Any],
    sqrts: str | None,
    rel_error: str,
    seed: str | None,
    time_limit: str | None,
    scheduler: str | None,
    gauge: str,
    jobs: int,
    form: str,
    output: str,
) -> None:
    """The total cross section of PROCESS, in pb.

    Helicities are summed, and averaged for the incoming legs, unless they are given. Ctrl-C reports the
    estimate so far, marked as unfinished.

    \b
    Example:
      wsu2 xsec 'W+ W- -> W+ W- Z' --sqrts 3000 --rel-error 0.01 --seed 1
    """
    (setup, (helicities, *others), _), remarks = chosen_by(settings)
    if others:
        raise InputError(
            "--helicities: a cross section takes one configuration; T and U sum over a leg's states"
        )
    goal, energy = (
        Goal.of(rel_error, seed, time_limit, jobs, scheduler),
        checked_energy(setup, helicities, sqrts),
    )
    with results_to(output) as sink, progress("starting", 1) as update:

        def show(so_far: CrossSection) -> None:
            done = (goal.rel_error * so_far.cross_section_pb / so_far.error_pb) ** 2 if so_far.error_pb else 1
            update(description=report.estimate_text(so_far), completed=min(done, 0.99))

        result = cross_section(setup, helicities, gauge, energy, goal, show)
        collision = report.Collision(setup, helicities, energy, result)
        if form == "table":
            sink.write(report.as_table(collision, sink.width))
        else:
            sink.write(report.as_json(collision) if form == "json" else report.as_csv(collision))
        notes.tell_notes([*remarks, *notes.on_models([setup], form)])
