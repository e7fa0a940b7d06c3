"""Where a command's words go: results to standard output or a file, everything else to standard error."""

import itertools
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO

from wsu2.errors import printable
from wsu2.files.output import require_distinct, whole_output
from wsu2.report import terminal
from wsu2.report.plots import figure_format
from wsu2.theory.setup import Setup

_LINES_AT_ONCE = 1000


@dataclass(frozen=True)
class Sink:
    stream: IO[bytes]
    is_terminal: bool

    @property
    def width(self) -> int:
        return terminal.terminal_width() if self.is_terminal else terminal.PLAIN_WIDTH

    def write(self, lines: Iterable[str]) -> None:
        waiting = terminal.styled(lines) if self.is_terminal else iter(lines)
        while some := list(itertools.islice(waiting, _LINES_AT_ONCE)):
            self.stream.write("\n".join(some).encode() + b"\n")


@contextmanager
def results_to(output: str, input_file: str | None = None) -> Iterator[Sink]:
    """Opened before the work, so that a bad path wastes none."""
    require_distinct(output, {"the input file": input_file})
    with whole_output(output) as stream:
        yield Sink(stream, output == "-" and terminal.is_terminal(sys.stdout))


@contextmanager
def figure_to(
    path: str | None, output: str, input_file: str | None = None
) -> Iterator[tuple[IO[bytes], str] | None]:
    """The stream and the format of a figure, if one is wanted."""
    if path is None:
        yield None
        return
    form = figure_format(path)
    require_distinct(path, {"the input file": input_file, "the output file": output})
    with whole_output(path) as stream:
        yield stream, form


def tell(kind: str, message: object) -> None:
    print(f"{kind}: {printable(str(message))}", file=sys.stderr, flush=True)


def mention_self_coupling(unchosen: Iterable[Setup]) -> None:
    """Takes the setups for which the user has not said whether the self-couplings are wanted."""
    if any(setup.reaction.feels_self_coupling for setup in unchosen):
        tell(
            "note",
            "Higgs self-couplings are off, as in the paper, "
            "so this result differs from the Standard Model's; "
            "choose with --higgs-self-coupling or --no-higgs-self-coupling",
        )
