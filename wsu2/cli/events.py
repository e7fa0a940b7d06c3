"""wsu2 events"""

from collections.abc import Iterator
from typing import Any

import click

import wsu2
from wsu2.cli import collisions, notes, options
from wsu2.cli.streams import tell
from wsu2.report.terminal import progress
from wsu2.theory.helicities import label


@click.command()
@options.sqrts
@click.option("--count", metavar="N", default="10000", show_default=True, help="The number of events.")
@click.option(
    "--beams/--no-beams",
    default=True,
    help="--no-beams writes the beam codes 0, Pythia 8's form for a file without beams.",
)
@collisions.run
@options.from_process
@click.option(
    "--output",
    "-o",
    metavar="PATH",
    default="-",
    help="Write to this file, whole or not at all; .gz packs it.",
)
def events(
    settings: dict[str, Any], sqrts: Any, count: Any, beams: bool, run: dict[str, Any], output: str
) -> None:
    """Unweighted events of PROCESS with their helicities, as a Les Houches file.

    \b
    Example:
      wsu2 events 'A A -> W+ W- Z' --model sm --sqrts 1000 --count 100 --seed 1 --output events.lhe.gz
    """
    process, symbols, remarks = collisions.chosen(settings)
    total, written, repeated = wsu2.CrossSection(0, 0, 0, False, 0), 0, 0

    def counted(stream: Iterator[wsu2.Events]) -> Iterator[wsu2.Events]:
        nonlocal total, written, repeated
        for piece in stream:
            total = wsu2.CrossSection(piece.cross_section_pb, piece.error_pb, 0, True, piece.seed)
            written, repeated = written + len(piece), repeated + piece.repeated
            update(description="events", total=int(count), completed=written)
            yield piece

    with progress("starting", 1) as update:
        show = collisions.showing(update, run["rel_error"])
        stream = process.event_stream(sqrts, count, label(symbols), progress=show, **run)
        wsu2.write_events(output, counted(stream), beams=beams)
    made = f"{written:,} event{'s' * (written > 1)}"
    repeats = f"; {repeated:,} repeat a point whose weight was above the assumed maximum" * bool(repeated)
    tell("note", f"{made} with the seed {total.seed}; the cross section is {total}{repeats}")
    notes.tell_notes([*remarks, *notes.on_models([process], "table")])
