"""Where a command's words go: results to standard output or a file, everything else to standard error."""

import itertools
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import IO, Any

import click
import numpy as np
from click.core import ParameterSource

from wsu2.errors import InputError, printable
from wsu2.files.endings import misleading_ending
from wsu2.files.guard import note_input
from wsu2.files.output import whole_output
from wsu2.files.points.write import npy_header
from wsu2.report import terminal
from wsu2.report.figures.common import figure_format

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
            self.stream.write("\n".join(some).encode(errors="backslashreplace") + b"\n")

    def write_array(self, shape: tuple[int, ...], kind: str, pieces: Iterable[Any]) -> None:
        """As an .npy file."""
        if self.is_terminal:
            raise InputError("an .npy array is no text for a terminal; give --output, or pipe it")
        self.stream.write(npy_header(shape, kind))
        for piece in pieces:
            self.stream.write(np.ascontiguousarray(piece, kind).data)


def _check_ending(output: str) -> None:
    """Against the running command's format. One that --format asks for is written, with a warning."""
    context = click.get_current_context()
    form = context.params["form"]
    ending = misleading_ending(output, form)
    if ending is None:
        return
    mismatch = f"{printable(output)} ends in {ending}, but its format is {form}"
    if context.get_parameter_source("form") is ParameterSource.DEFAULT:
        raise InputError(f"{mismatch}; this command writes no {ending} file, so choose another ending")
    tell("warning", f"{mismatch}, as --format asks")


@contextmanager
def results_to(output: str, input_file: str | None = None) -> Iterator[Sink]:
    """Opened before the work, so that a bad path wastes none."""
    if input_file is not None:
        note_input(input_file)
    with whole_output(output) as stream:
        _check_ending(output)
        yield Sink(stream, output == "-" and terminal.is_terminal(sys.stdout))


@contextmanager
def results_and_figure_to(
    output: str, plot: str | None, input_file: str | None = None
) -> Iterator[tuple[Sink, tuple[IO[bytes], str] | None]]:
    """With the stream and the format of a figure, if one is wanted.

    It stays only if the results were written.
    """
    with ExitStack() as stack:
        figure = None
        if plot is not None:
            form = figure_format(plot)
            figure = stack.enter_context(whole_output(plot)), form
        yield stack.enter_context(results_to(output, input_file)), figure


def tell(kind: str, message: object) -> None:
    """If standard error is closed or full, there is nowhere to say so."""
    if sys.stderr is not None:
        with suppress(OSError, ValueError):
            print(f"{kind}: {printable(str(message))}", file=sys.stderr, flush=True)
