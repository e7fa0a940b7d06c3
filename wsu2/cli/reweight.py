"""wsu2 reweight"""

from typing import Any

import click

import wsu2
from wsu2.cli import collisions, notes, options
from wsu2.cli.help import WithGroupedOptions
from wsu2.cli.streams import Sink, tell
from wsu2.engine.job import FRAMES
from wsu2.errors import InputError
from wsu2.files.output import whole_output
from wsu2.report.reweighting import as_csv, as_json, as_table
from wsu2.report.terminal import progress


@click.command(cls=WithGroupedOptions)
@click.argument("file")
@click.option(
    "--vary",
    metavar="'[NAME:] KEY=V[,V]'",
    multiple=True,
    help="Add a weight for each of these models, as in fT0=1 or 'kappa_V=0.9 kappa_2V=0,2'. Repeatable.",
)
@click.option(
    "--expand",
    metavar="fT0,fM0|all",
    multiple=True,
    help="Add a weight for each term of the expansion in these operators and kappas.",
)
@collisions.reweight_card
@click.option("--prefix", metavar="TEXT", default="", help="Start the id of each new weight with this.")
@collisions.weight_group_of_card
@click.option(
    "--orders",
    metavar="'NP<=1'",
    help="MadGraph's orders that held when the events were made, beside those of the file's process.",
)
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
@click.option(
    "--format",
    "form",
    type=click.Choice(("table", "json", "csv"), case_sensitive=False),
    default="table",
    show_default=True,
    help="The form of the summary. The table goes to standard error, and the others to standard output.",
)
@options.event_file
def reweight(
    file: str,
    vary: tuple[str, ...],
    expand: tuple[str, ...],
    card: str | None,
    prefix: str,
    weight_group: str | None,
    orders: str | None,
    settings: dict[str, Any],
    jobs: int,
    form: str,
    output: str,
) -> None:
    """Copy the Les Houches file FILE, and add the weights of other models to its events.

    The central model is the file's own card, which the model's options change.

    \b
    Example:
      wsu2 events 'W+ W- -> H H' --model sm --sqrts 1000 --count 100 | wsu2 reweight - --vary kappa_2V=0,2
    """
    if form != "table" and output in ("-", "/dev/stdout"):
        raise InputError(f"--format {form} takes standard output, so give the events a file with --output")
    with progress("reweighting", 1) as update:

        def show(events: int, share: float) -> None:
            update(description=f"{events:,} events", completed=share)

        result = wsu2.reweight(
            file,
            output,
            vary=vary,
            expand=expand,
            card=card,
            prefix=prefix,
            weight_group=weight_group,
            orders=orders,
            jobs=jobs,
            progress=show,
            **settings,
        )
    if form == "table":
        for line in as_table(result):
            click.echo(line, err=True)
    else:
        with whole_output("-") as stream:
            Sink(stream, is_terminal=False).write(as_json(result) if form == "json" else as_csv(result))
    notes.tell_notes(result.notes)
    tell("note", f"events: {result.events:,}; new weights in each: {len(result.weights):,}")
