"""A copy of a Les Houches file, byte for byte, with more weights in it."""

import html
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence

from wsu2.errors import InputError, quoted
from wsu2.files.lhe.packing import Output
from wsu2.files.lhe.sections import Position

WEIGHT_GROUP = "wsu2"
CARD_WEIGHT_GROUP = "mg_reweighting"  # MadGraph's, which CMS's reader looks for
_LONGEST_GROUP = 100
_CHARACTERS_AT_ONCE = 1 << 20
_ROOT = re.compile(r"(?i)(<LesHouchesEvents)(?![\w-])([^<>]{0,2000}+)>")
_VERSION = re.compile(r"""\s++version\s*+=\s*+(["']?)([0-9.]*+)\1""")


def xml_text(text: str) -> str:
    """In ASCII, so that it suits a file of any encoding."""
    return html.escape(text).encode("ascii", "xmlcharrefreplace").decode()


def checked_group(name: object) -> str:
    if not isinstance(name, str) or not name.strip() or not name.isprintable() or len(name) > _LONGEST_GROUP:
        raise InputError(f"the weights' group is named by a short, printable text, not by {quoted(name)}")
    return name


def declarations(ids: Sequence[str], meanings: Sequence[str], group: str) -> str:
    """What goes into <initrwgt>."""
    weights = (
        f'<weight id="{xml_text(each)}">{xml_text(meaning)}</weight>\n'
        for each, meaning in zip(ids, meanings, strict=True)
    )
    return f'<weightgroup name="{xml_text(group)}">\n{"".join(weights)}</weightgroup>\n'


def weights_form(ids: Sequence[str]) -> str:
    """What goes into <rwgt>, with a place for each number."""
    return "".join(f'<wgt id="{xml_text(each).replace("%", "%%")}"> %+.10e </wgt>\n' for each in ids)


def in_version_3(lines: Iterable[str]) -> Iterator[str]:
    """<rwgt> came with version 3.0, and Pythia skips it in a file that names version 1.0."""
    return (_ROOT.sub(_root_of_version_3, line) for line in lines)


def lines_of(text: bytes) -> list[str]:
    """With their ends. They are read as Latin-1, which gives each byte back."""
    return [line.decode("latin-1") for line in text.splitlines(keepends=True)]


def _root_of_version_3(root: re.Match[str]) -> str:
    version = _VERSION.search(root[2])
    if version and version[2] >= "3":
        return root[0]
    return f'{root[1]} version="3.0"{_VERSION.sub("", root[2])}>'


def within(tag: str, text: str) -> str:
    return f"<{tag}>\n{text}</{tag}>\n"


class Copy:
    """Holds the lines that have been read, until it is known what goes between them."""

    def __init__(self, target: Output) -> None:
        self._target = target
        self._waiting: deque[str] = deque()
        self._next = Position(1, 0)  # the first character that is not copied yet
        self._ready: list[str] = []
        self._ready_size = 0

    def reading(self, lines: Iterable[str]) -> Iterator[str]:
        for line in lines:
            self._waiting.append(line)
            yield line

    def insert(self, place: Position, text: str) -> None:
        """Whole lines, before the tag at this place. A line is parted only if it has more before the tag."""
        self._copy_lines(place.line - self._next.line)
        line = self._waiting[0] if self._waiting else ""
        start = self._next.column if self._next.line == place.line else 0
        before = line[start : place.column]
        if before.strip():
            text = "\n" + text
            self._write(before)
            start = place.column
        self._write(text.replace("\n", "\r\n") if line.endswith("\r\n") else text)
        self._next = Position(place.line, start)

    def put(self, lines: range, make: Callable[[], bytes]) -> None:
        """The text that stands for these lines, which were not read here."""
        self._copy_lines(lines.start - self._next.line)
        self._flush()
        self._target.add(make)
        self._next = Position(lines.stop, 0)

    def finish(self) -> None:
        self._copy_lines(len(self._waiting))
        self._flush()
        self._target.finish()

    def _copy_lines(self, count: int) -> None:
        if count:
            text = "".join([self._waiting.popleft() for _ in range(count)])
            self._write(text[self._next.column :])
            self._next = Position(self._next.line + count, 0)

    def _write(self, text: str) -> None:
        self._ready.append(text)
        self._ready_size += len(text)
        if self._ready_size > _CHARACTERS_AT_ONCE:
            self._flush()

    def _flush(self) -> None:
        if self._ready:
            self._target.add_text("".join(self._ready).encode("latin-1"))
        self._ready.clear()
        self._ready_size = 0
