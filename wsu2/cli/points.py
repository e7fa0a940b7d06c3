"""wsu2 points"""

from collections.abc import Callable, Iterable, Iterator

import click

from wsu2.cli import options
from wsu2.cli.streams import results_to
from wsu2.errors import InputError
from wsu2.files import write
from wsu2.files.settings import Overrides, read_choice, read_setup
from wsu2.kernel.backend import Backend
from wsu2.kinematics.points import Floats
from wsu2.kinematics.sampling import checked_count, collision_energy, random_points
from wsu2.report.terminal import progress
from wsu2.theory.helicities import on_every_w


@click.command()
@options.from_process
@options.sqrts
@click.option("--count", metavar="N", default="1", show_default=True, help="The number of points.")
@options.seed
@options.written_as(("yaml", "json", "csv", "npy"), "csv and npy hold bare momenta.")
def points(
    overrides: Overrides,
    sqrts: str | None,
    count: str,
    seed: str | None,
    form: str,
    output: str,
) -> None:
    """Write a phase-space file with random on-shell points of PROCESS.

    The points are in the centre-of-mass frame, with the beams along z. A decay needs no --sqrts.

    \b
    Examples:
      wsu2 points 'W+ W- -> W+ W- Z' --sqrts 1000 --count 3 --seed 1
      wsu2 points 'W+ W- -> Z Z' --sqrts 500 --count 1000 --output points.npy
    """
    choice = read_choice(read_setup(overrides.settings, Backend()), overrides.settings)
    reaction, model = choice.setup.reaction, choice.setup.model
    if not reaction.has_full_amplitude and "helicities" not in overrides.settings:
        choice = choice._replace(configurations=(on_every_w(reaction, "L"),))  # primitives, as in the paper
    total = checked_count(reaction, count, 1)
    made = random_points(reaction, model, collision_energy(reaction, model, sqrts), total, seed)
    with results_to(output) as sink, progress("points", total) as update:
        pieces = _counted(made, update)
        if form == "npy":
            if sink.is_terminal:
                raise InputError("an .npy array is no text for a terminal; give --output, or pipe it")
            for block in write.npy_blocks(reaction.size, total, pieces):
                sink.stream.write(block)
        elif form == "csv":
            sink.write(write.csv_lines(reaction.size, pieces))
        else:
            lines = write.json_lines if form == "json" else write.yaml_lines
            sink.write(lines(choice, "higgs_self_coupling" in overrides.settings, pieces))


def _counted(pieces: Iterable[Floats], advance: Callable[[int], None]) -> Iterator[Floats]:
    for piece in pieces:
        yield piece
        advance(len(piece))
