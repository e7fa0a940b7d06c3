"""wsu2 launch"""

import shlex
from typing import Any

import click
from click.core import ParameterSource

from wsu2.cli import collisions, notes, options
from wsu2.cli.help import WithGroupedOptions
from wsu2.errors import InputError, printable
from wsu2.files.launch.plan import Plan


@click.command(cls=WithGroupedOptions)
@click.argument("file")
@click.option("--run-card", metavar="PATH", help="The run card, or an event file with one in its header.")
@collisions.reweight_card
@click.option("--customize", metavar="PATH", help="Further set lines, such as CMS's customizecards.dat.")
@click.option("--dry-run", is_flag=True, help="Check everything, and print the command that means the same.")
@options.sqrts
@click.option("--count", metavar="N", help="The number of events.  [default: the card's nevents]")
@click.option(
    "--no-beams", is_flag=True, help="Write the beam codes 0, Pythia 8's form for a file without beams."
)
@collisions.histograms
@collisions.time_limit
@collisions.run
@collisions.weight_group_of_card
@options.of_cards
@options.plot
@click.option(
    "--format",
    "form",
    type=click.Choice(("table", "json", "csv"), case_sensitive=False),
    help="The form of the cross section.  [default: table]",
)
@click.option(
    "--output", "-o", metavar="PATH", help="Write events to this file, whole or not at all; .gz packs it."
)
def launch(
    file: str,
    run_card: str | None,
    card: str | None,
    customize: str | None,
    dry_run: bool,
    no_beams: bool,
    run: dict[str, Any],
    settings: dict[str, Any],
    plot: str | None,
    form: str | None,
    output: str | None,
    **others: Any,
) -> None:
    """Run MadGraph's process card or script FILE, or the cards in the header of its event file.

    With --output it makes events, and without it gives the cross section. Options override the cards, and
    --cut and --vary add to them.

    \b
    Example:
      wsu2 launch examples/cards/zh.mg5 --dry-run
    """
    context = click.get_current_context()
    given = {key: value for key, value in (run | others).items() if _is_given(context, key)}
    if output is not None and (form or plot):
        raise InputError(
            f"--{'format' if form else 'plot'} is for the cross section; leave it out, or --output"
        )
    if "helicities" in settings:
        settings["helicities"], *further = settings["helicities"]
        if further:
            raise InputError("--helicities: a run takes one configuration; T and U sum over a leg's states")
    plan = Plan(file, output, given | settings, run_card=run_card, card=card, customize=customize)
    name, *words = plan.arguments
    words += ["--no-beams"] if no_beams and output is not None else []
    words += ["--format", form] if form else []
    words += ["--plot", plot] if plot else []
    assert context.parent and isinstance(context.parent.command, click.Group)
    command = context.parent.command.get_command(context.parent, name)
    assert command
    with command.make_context(name, list(words), context.parent) as own:
        if dry_run:
            plan.check()
        notes.tell_notes(plan.notes)
        if dry_run:
            click.echo(printable(shlex.join(["wsu2", name, *words])))
        else:
            command.invoke(own)


def _is_given(context: click.Context, key: str) -> bool:
    return context.get_parameter_source(key) is not ParameterSource.DEFAULT
