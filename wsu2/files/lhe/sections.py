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


def _pieces(lines: Iterable[str]) -> Iterator[tuple[int, int, str, str]]:
    """Each tag that matters and each text between them: its line, its column, the tag's name and the text."""
    for number, line in enumerate(lines, 1):
        if ">" not in line and "<" not in line:
            yield number, 0, "", line
            continue
        column = 0
        for at, piece in enumerate(_TAG.split(line)):
            name = _TAG_NAME.match(piece.lower()) if at % 2 else None
            yield number, column, name[0] if name else "", piece
            column += len(piece)


def sections(lines: Iterable[str]) -> Iterator[Section]:
    """In the order in which they end, so a landmark within an event comes before that event."""
    kind = ""  # of the section that is open
    start = Position(0, 0)
    opening = ""
    body: list[tuple[int, str]] = []
    awaited = ""  # the end of the comment or the CDATA section that is open
    awaited_since = 0
    is_closed = True
    for line, column, tag, text in _pieces(lines):
        if awaited and tag == awaited:
            awaited = ""
        elif awaited or not tag:
            if awaited == _COMMENT_END or not text or text.isspace():
                continue
            if not kind:
                yield Section("text", Position(line, column), Position(line, column), [(line, text)])
            elif len(body) < _MOST_LINES:
                body.append((line, text))
            elif kind == "slha":
                raise InputError(f"line {start.line}: this card has over {_MOST_LINES:,} lines; shorten it")
        elif tag in _ENDS:
            awaited = _ENDS[tag]
            awaited_since = line
        elif tag in ("<event", "<slha"):
            if kind:
                raise InputError(
                    f"line {start.line}: this <{kind}> is not closed before line {line}; is the file damaged?"
                )
            kind = tag[1:]
            start = Position(line, column)
            opening = text
            body = []
        elif tag == f"</{kind}":
            yield Section(kind, start, Position(line, column), body, opening)
            kind = ""
        elif tag == "</event":
            raise InputError(f"line {line}: this </event> closes no event; is the file damaged?")
        elif tag in _LANDMARKS:
            yield Section(tag, Position(line, column), Position(line, column), [])
        elif tag.endswith("leshouchesevents"):
            is_closed = tag.startswith("</")
    if awaited:
        raise InputError(
            f"line {awaited_since}: the file ends inside a comment or a CDATA section that starts here; "
            "close it, or is the file cut off?"
        )
    if kind:
        raise InputError(
            f"line {start.line}: the file ends inside this <{kind}>, so it is cut off; copy it again, "
            "or remove the rest"
        )
    if not is_closed:
        warn(
            "the Les Houches file ends without </LesHouchesEvents>, "
            "so it may be cut off after its last whole event"
        )
