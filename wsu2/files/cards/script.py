"""The lines of MadGraph's cards, each with its place, and the commands of those that are scripts."""

import os
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from wsu2 import limits
from wsu2.errors import InputError, located, printable, quoted
from wsu2.files.source import decode, opened

_PROMPT = re.compile(r"(?i)^(?:MG5(?:_aMC)?|mg5)>\s*")
_SHELL = re.compile(r"!|shell\b")


class Line(NamedTuple):
    file: str
    number: int
    text: str

    @property
    def place(self) -> str:
        return f"{self.file}: line {self.number}"

    @property
    def words(self) -> list[str]:
        return self.text.split()

    def refusal(self, reason: str) -> InputError:
        return InputError(f"{self.place}: {reason}")


def path_and_name(path: object) -> tuple[str, str]:
    """A card's path, and what messages call it."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a card is named by its path, not by {quoted(path)}")
    text = os.fspath(path)
    return text, "standard input" if text == "-" else printable(text)


def numbered(name: str, text: str) -> list[Line]:
    return [Line(name, number, each) for number, each in enumerate(text.split("\n"), 1)]


def read_lines(path: object) -> list[Line]:
    path, name = path_and_name(path)
    with located(name), opened(path) as source:
        return numbered(name, decode(source.whole(limits.CARD_BYTES)))


def commands(lines: Iterable[Line]) -> Iterator[Line]:
    """Without comments and empty lines. A backslash continues a line, and a semicolon parts two commands."""
    for line in _joined(lines):
        for text in line.text.partition("#")[0].split(";"):
            command = line._replace(text=_PROMPT.sub("", text.strip()))
            if _SHELL.match(command.text):
                raise line.refusal(
                    f"{quoted(command.text)} is a shell command, and nothing in a card is run; remove it"
                )
            if command.text:
                yield command


def _joined(lines: Iterable[Line]) -> Iterator[Line]:
    """MadGraph wraps its own lines anywhere, even within a word or a comment, so nothing goes between."""
    start = None
    pieces: list[str] = []
    for line in lines:
        start = start or line
        text = line.text.rstrip()
        pieces.append(text.removesuffix("\\"))
        if not text.endswith("\\"):
            yield start._replace(text="".join(pieces))
            start = None
            pieces = []
    if start:
        raise start.refusal("it ends in a backslash, but no line follows; is the card cut off?")


def named_file(line: Line) -> str | None:
    """The path of the card that this line names, beside its own card or in the working folder."""
    for folder in (os.path.dirname(line.file), ""):
        path = os.path.join(folder, os.path.expanduser(line.text))
        if os.path.isfile(path):
            return path
    return None
