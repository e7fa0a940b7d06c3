"""Plain ASCII tables that never cut a cell short, and that stream, so that they can have any length."""

import itertools
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence

_ROWS_AT_ONCE = 2000
_GAP = "  "


class Heading(str):
    """A line that a terminal shows in bold."""


def paragraph(text: str, width: int) -> list[str]:
    """A line never breaks within `name = value GeV`, or within a state such as `W+{0} Z{0} (50%)`."""
    joined = re.sub(r" (?==|[GT]eV)|(?<==) |(?<=\}) (?=[WZAH(])", "\xa0", text)
    return [
        line.replace("\xa0", " ")
        for line in textwrap.wrap(joined, width, break_long_words=False, break_on_hyphens=False)
    ]


def facts(entries: Sequence[tuple[str, str]], width: int) -> Iterator[str]:
    """Names, with their texts beside them."""
    indent = max(len(name) for name, _ in entries)
    for name, text in entries:
        for line, words in enumerate(paragraph(text, width - indent - len(_GAP))):
            yield f"{'' if line else name:<{indent}}{_GAP}{words}"


def columns(titles: Sequence[str], rows: Iterable[Sequence[str]], width: int) -> Iterator[str]:
    """Cells side by side where they fit the width, and otherwise one a line. Empty columns are left out."""
    waiting = iter(rows)
    sizes = [0] * len(titles)
    while some := list(itertools.islice(waiting, _ROWS_AT_ONCE)):
        needed = list(map(max, sizes, _sizes(titles, some)))
        if _total(needed) > width:
            yield from (line for row in some for line in _stacked(titles, row))
            continue
        if needed != sizes:
            sizes = needed
            yield Heading(_side_by_side(titles, sizes))
        yield from (_side_by_side(row, sizes) for row in some)


def fits(titles: Sequence[str], rows: Sequence[Sequence[str]], width: int) -> bool:
    return _total(_sizes(titles, rows)) <= width


def _sizes(titles: Sequence[str], rows: Sequence[Sequence[str]]) -> list[int]:
    longest = (max(map(len, cells)) for cells in zip(*rows, strict=True))
    return [max(size, len(title)) if size else 0 for size, title in zip(longest, titles, strict=True)]


def _total(sizes: Sequence[int]) -> int:
    return sum(size + len(_GAP) for size in sizes if size) - len(_GAP)


def _side_by_side(cells: Sequence[str], sizes: Sequence[int]) -> str:
    return _GAP.join([cell.ljust(size) for cell, size in zip(cells, sizes, strict=True) if size]).rstrip()


def _stacked(titles: Sequence[str], row: Sequence[str]) -> Iterator[str]:
    yield f"{titles[0]} {row[0]}".strip()
    indent = max(map(len, titles[1:]))
    for title, cell in zip(titles[1:], row[1:], strict=True):
        if cell:
            yield f"{_GAP}{title:<{indent}}{_GAP}{cell}"
