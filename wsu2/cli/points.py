"""wsu2 points"""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import click

from wsu2.cli import notes, options
from wsu2.cli.help import WithGroupedOptions
from wsu2.cli.streams import results_to
from wsu2.errors import InputError
from wsu2.files.points import write
from wsu2.files.points.settings import chosen_by
from wsu2.kinematics.points import Floats
from wsu2.kinematics.sampling import checked_count, collision_energy, random_points
from wsu2.report.terminal import progress


@click.command(cls=WithGroupedOptions)
@options.from_process
@options.sqrts
@click.option("--count", metavar="N", help="The number of random points.  [default: 1]")
@options.seed
@click.option(
    "--cos-theta",
    "cosines",
    metavar="C",
    multiple=True,
    help="A 2 -> 2 point with this angle between legs 1 and 3, in place of random ones. Repeatable.",
)
@options.written_as(("yaml", "json", "csv", "npy"), "csv and npy hold bare momenta.")
def points(
    settings: dict[str, Any],
    sqrts: str | None,
    count: str | None,
    seed: str | None,
    cosines: tuple[str, ...],
    form: str,
    output: str,
) -> None:
    """Write a phase-space file with on-shell points of PROCESS.

    The points are in the centre-of-mass frame, with leg 1 along +z. A decay needs no --sqrts.

    \b
    Examples:
      wsu2 points 'W+ W- -> Z Z' --model sm --sqrts 500 --cos-theta 0.5
      wsu2 points 'W+ W- -> W+ W- Z' --sqrts 1000 --count 1000 --seed 1 --output points.npy
    """
    choice, remarks = chosen_by(settings)
    process = choice.process
    reaction = process.reaction
    energy = collision_energy(reaction, process.model, sqrts)
    if cosines and (count or seed):
        raise InputError("--cos-theta fixes the points, so it takes neither --count nor --seed")
    total = len(cosines) or checked_count(reaction, 1 if count is None else count, 1)
    made: Iterable[Floats]
    if cosines:
        made = [process.points_at(energy, cosines)]
    else:  # Process.random_points holds the same points, but all at once
        made = random_points(reaction, process.model, energy, total, seed)
    with results_to(output) as sink, progress("points", total) as update:
        pieces = _counted(made, update)
        if form == "npy":
            sink.write_array((total, reaction.size, 4), "<f8", pieces)
        elif form == "csv":
            sink.write(write.csv_lines(reaction.size, pieces))
        elif form == "json":
            sink.write(write.json_lines(choice, pieces))
        else:
            sink.write(write.yaml_lines(choice, pieces))
        if form in ("npy", "csv") and (reaction.polarized or settings.get("helicities")):
            remarks.append(f"{form} holds only momenta; give the helicities to the command that reads it")
        notes.tell_notes(remarks)


def _counted(pieces: Iterable[Floats], advance: Callable[[int], None]) -> Iterator[Floats]:
    for piece in pieces:
        yield piece
        advance(len(piece))
