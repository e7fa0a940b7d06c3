"""JSON and CSV that keep every digit of an mpmath number, written line by line."""

import itertools
import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any, TypeAlias

from wsu2.numerics.arithmetic import Number
from wsu2.report.numbers import whole_text

Record: TypeAlias = dict[str, Any]


def pair(value: Number) -> list[Number]:
    return [value.real, value.imag]


def json_text(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join([f'"{key}": {json_text(entry)}' for key, entry in value.items()]) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(json_text, value)) + "]"
    return json.dumps(value) if isinstance(value, str | bool | None) else whole_text(value)


def json_lines(
    head: Mapping[str, Any], results: Iterable[Record], tail: Callable[[], Mapping[str, Any]] = dict
) -> Iterator[str]:
    """An object with one result a line. `tail` gives the keys that are known only after the last result."""
    yield "{"
    yield from (f' "{key}": {json_text(value)},' for key, value in head.items())
    line = ' "results": ['
    for index, result in enumerate(results):
        yield line if index == 0 else f"{line},"
        line = f"  {json_text(result)}"
    yield line
    yield " ]" + "".join(f',\n "{key}": {json_text(value)}' for key, value in tail().items())
    yield "}"


class Cell(str):
    """Text that is already in the form of a CSV cell."""


@lru_cache(maxsize=256)
def _text_cell(value: str) -> Cell:
    """An apostrophe marks text that a spreadsheet would take for a formula or a number."""
    text = f"'{value}" if value.startswith(("+", "-", "=", "@", "\t", "\r")) or value.isdigit() else value
    return Cell('"' + text.replace('"', '""') + '"' if re.search('[,"\r\n]', text) else text)


def csv_cell(value: Any) -> str:
    if type(value) is float or type(value) is int:
        return repr(value + 0)
    if isinstance(value, Cell):
        return value
    if isinstance(value, str):
        return _text_cell(value)
    if isinstance(value, list | tuple):
        return Cell(" ".join(map(str, value)))
    if isinstance(value, bool):
        return Cell(str(value).lower())
    return Cell("" if value is None else whole_text(value))


def csv_lines(names: Iterable[str], records: Iterable[Mapping[str, Any]]) -> Iterator[str]:
    names = tuple(dict.fromkeys(names))
    yield ",".join(names)
    for record in records:
        cells = map(record.get, names, itertools.repeat(_EMPTY))
        yield ",".join([cell if type(cell) is Cell else csv_cell(cell) for cell in cells])


_EMPTY = Cell()
