"""wsu2 events"""

import re
from collections.abc import Iterator
from typing import Any

import click

import wsu2
from wsu2.cli import collisions, notes, options
from wsu2.cli.help import WithGroupedOptions
from wsu2.cli.streams import tell
from wsu2.integration.results import estimate_text
from wsu2.report.terminal import progress


class _WithBareBeams(WithGroupedOptions):
    """--beams without names is the opposite of --no-beams, and so the default."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        def is_bare(word: str, following: str) -> bool:
            return word == "--beams" and not re.fullmatch(r"-?[0-9]+|[^->][^>]*", following)

        words = [
            word
            for word, following in zip(args, [*args[1:], ""], strict=False)
            if not is_bare(word, following)
        ]
        return super().parse_args(ctx, words)


@click.command(cls=_WithBareBeams)
@options.sqrts
@click.option("--count", metavar="N", default="10000", show_default=True, help="The number of events.")
@click.option(
    "--no-beams",
    is_flag=True,
    help="Write the beam codes 0, Pythia 8's form for a file without beams.",
)
@collisions.run
@collisions.weight_group
@options.from_processes
@options.event_file
def events(
    settings: dict[str, Any],
    sqrts: Any,
    count: Any,
    no_beams: bool,
    run: dict[str, Any],
    weight_group: str,
    output: str,
) -> None:
    """Unweighted events of PROCESS with their helicities, as a Les Houches file.

    Several processes are mixed by their cross sections. An event has the number after its process's @.

    \b
    Example:
      wsu2 events 'e+ e- > t t~, t > b w+' --sqrts 500 --count 100 --seed 1 -o events.lhe.gz
    """
    process, helicities, summands, remarks = collisions.chosen_sum(collisions.with_beams(settings, run))
    last = None
    written = 0
    repeated = 0

    def counted(stream: Iterator[wsu2.Events]) -> Iterator[wsu2.Events]:
        nonlocal last, written, repeated
        for last in stream:
            written += len(last)
            repeated += last.repeated
            update(description="events", total=int(count), completed=written)
            yield last

    with progress("starting", 1) as update:
        show = collisions.showing(update, run["rel_error"])
        stream = process.event_stream(sqrts, count, helicities, progress=show, **run)
        wsu2.write_events(output, counted(stream), beams=not no_beams, weight_group=weight_group)
    assert last is not None
    made = "1 event" if written == 1 else f"{written:,} events"
    total = estimate_text(last.cross_section_pb, last.error_pb)
    summary = f"{made} with the seed {last.seed}; the cross section is {total}"
    if repeated:
        repeats = "1 repeats" if repeated == 1 else f"{repeated:,} repeat"
        summary += f"; {repeats} a point whose weight was above the assumed maximum"
    tell("note", summary)
    notes.tell_notes([*remarks, *last.notes, *notes.on_models([setup for setup, _ in summands], "table")])
