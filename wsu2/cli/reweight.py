"""wsu2 reweight"""

from typing import Any

import click

import wsu2
from wsu2.cli import notes, options
from wsu2.cli.streams import tell
from wsu2.engine.job import FRAMES
from wsu2.report.reweighting import as_table
from wsu2.report.terminal import progress


@click.command()
@click.argument("file")
@click.option(
    "--vary",
    metavar="KEY=V[,V...]",
    multiple=True,
    help="Add a weight for each of these models, as in fT0=1 or 'kappa_V=0.9 kappa_2V=0,2'. Repeatable.",
)
@click.option(
    "--expand",
    metavar="fT0,fM0|all",
    multiple=True,
    help="Add a weight for each term of the expansion in these operators.",
)
@click.option("--prefix", metavar="TEXT", default="", help="Start the id of each new weight with this.")
@options.settings(
    options.one_of(
        "--helicities",
        choices=("event", "sum"),
        default=False,
        help="Take each event's own, or sum them.  [default: its own, where it has them]",
    ),
    options.one_of(
        "--frame", choices=FRAMES, default=False, help="The frame of the helicities.  [default: MadEvent's]"
    ),
)
@options.jobs
@options.event_file
def reweight(
    file: str,
    vary: tuple[str, ...],
    expand: tuple[str, ...],
    prefix: str,
    settings: dict[str, Any],
    jobs: int,
    output: str,
) -> None:
    """Copy the Les Houches file FILE, and add the weights of other models to its events.

    The central model is the file's own card, which the model's options change.

    \b
    Example:
      wsu2 events 'W+ W- -> H H' --model sm --sqrts 1000 --count 100 | wsu2 reweight - --vary kappa_2V=0,2
    """
    with progress("reweighting", 1) as update:

        def show(events: int, share: float) -> None:
            update(description=f"{events:,} events", completed=share)

        result = wsu2.reweight(
            file, output, vary=vary, expand=expand, prefix=prefix, jobs=jobs, progress=show, **settings
        )
    for line in as_table(result):
        click.echo(line, err=True)
    notes.tell_notes(result.notes)
    tell("note", f"events: {result.events:,}; new weights in each: {len(result.weights):,}")
