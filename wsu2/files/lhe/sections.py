"""The sections of a Les Houches file. Many files are not well-formed XML, so no XML parser is used."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from wsu2.errors import InputError, warn

_TAG = re.compile(
    r"(?i)(<!--|-->|<!\[CDATA\[|\]\]>"
    r"|</?(?:event|slha|LesHouchesEvents|header|init|initrwgt|rwgt)(?![\w-])[^<>]{0,2000}+>)"
)
_TAG_NAME = re.compile(r"[^\s>]*+")
_COMMENT_END = "--"
_ENDS = {"<!--": _COMMENT_END, "<![cdata[": "]]"}
_LANDMARKS = ("</header", "<init", "</initrwgt", "</rwgt")
_TRIALS = re.compile(r"""\b(?:trials|ntries)\s*+=\s*+["']?\s*+([0-9]{1,18})""")
_MOST_LINES = 100_000  # that are kept of a section


class Position(NamedTuple):
    line: int  # from 1
    column: int  # from 0


class Section(NamedTuple):
    """An "event" or an "slha" card, a line of "text" outside them, or a landmark such as "</header"."""

    kind: str
    start: Position
    end: Position  # of its closing tag
    lines: list[tuple[int, str]]  # with their numbers
    tag: str = ""  # the opening one, with its attributes


def is_lhe(start: str) -> bool:
    return re.search(r"(?im)(?:^|>)[ \t]{0,200}+<(?:LesHouchesEvents|event)[\s>]", start) is not None


def _pieces(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, int, str, str]]:
    """Each tag that matters and each text between them: its line, its column, the tag's name and the text."""
    for number, line in lines:
        if ">" not in line and "<" not in line:
            yield number, 0, "", line
            continue
        column = 0
        for at, piece in enumerate(_TAG.split(line)):
            name = _TAG_NAME.match(piece.lower()) if at % 2 else None
            yield number, column, name[0] if name else "", piece
            column += len(piece)


def trials_in(tag: str) -> int:
    """The points that the generator drew for an event, if its tag tells."""
    trials = _TRIALS.search(tag)
    return int(trials[1]) if trials else 0


def sections(lines: Iterable[str]) -> Iterator[Section]:
    reader = SectionReader()
    yield from reader.read(lines)
    reader.finish()


class SectionReader:
    """Takes the lines of a file, some at a time."""

    def __init__(self) -> None:
        self.lines_read = 0
        self._open: Section | None = None
        self._awaited = ""  # the end of the comment or the CDATA section that is open
        self._awaited_since = 0
        self._is_closed = True

    @property
    def is_between_sections(self) -> bool:
        return not self._open and not self._awaited

    def skip(self, lines: int) -> None:
        self.lines_read += lines

    def _numbered(self, lines: Iterable[str]) -> Iterator[tuple[int, str]]:
        for line in lines:
            self.lines_read += 1
            yield self.lines_read, line

    def read(self, lines: Iterable[str]) -> Iterator[Section]:
        """In the order in which they end, so a landmark within an event comes before that event."""
        for line, column, tag, text in _pieces(self._numbered(lines)):
            section = self._open
            if self._awaited and tag == self._awaited:
                self._awaited = ""
            elif tag and not self._awaited:
                yield from self._after_tag(tag, text, Position(line, column))
            elif self._awaited == _COMMENT_END or not text or text.isspace():
                continue
            elif not section:
                yield Section("text", Position(line, column), Position(line, column), [(line, text)])
            elif len(section.lines) < _MOST_LINES:
                section.lines.append((line, text))
            elif section.kind == "slha":
                raise InputError(
                    f"line {section.start.line}: this card has over {_MOST_LINES:,} lines; shorten it"
                )

    def _after_tag(self, tag: str, text: str, place: Position) -> Iterator[Section]:
        section = self._open
        if tag in _ENDS:
            self._awaited = _ENDS[tag]
            self._awaited_since = place.line
        elif tag in ("<event", "<slha"):
            if section:
                raise InputError(
                    f"line {section.start.line}: this <{section.kind}> is not closed before line "
                    f"{place.line}; is the file damaged?"
                )
            self._open = Section(tag[1:], place, place, [], text)
        elif section and tag == f"</{section.kind}":
            self._open = None
            yield section._replace(end=place)
        elif tag == "</event":
            raise InputError(f"line {place.line}: this </event> closes no event; is the file damaged?")
        elif tag in _LANDMARKS:
            yield Section(tag, place, place, [])
        elif tag.endswith("leshouchesevents"):
            self._is_closed = tag.startswith("</")

    def finish(self) -> None:
        if self._awaited:
            raise InputError(
                f"line {self._awaited_since}: the file ends inside a comment or a CDATA section that starts "
                "here; close it, or is the file cut off?"
            )
        if self._open:
            raise InputError(
                f"line {self._open.start.line}: the file ends inside this <{self._open.kind}>, so it is cut "
                "off; copy it again, or remove the rest"
            )
        if not self._is_closed:
            warn(
                "the Les Houches file ends without </LesHouchesEvents>, "
                "so it may be cut off after its last whole event"
            )
