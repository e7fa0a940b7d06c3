"""JSON and CSV that keep every digit of an mpmath number, written line by line."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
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
    return json.dumps(value) if isinstance(value, str | bool) else whole_text(value)


def json_lines(
    head: Mapping[str, Any], results: Iterable[Record], tail: Callable[[], Mapping[str, Any]] = dict
) -> Iterator[str]:
    """An object with one result a line. `tail` gives the keys that are known only after the last result."""
    yield "{"
    yield from (f' "{key}": {json_text(value)},' for key, value in head.items())
    line = ' "results": ['
    for index, result in enumerate(results):
        yield line + "," * (index > 0)
        line = f"  {json_text(result)}"
    yield line
    yield " ]" + "".join(f',\n "{key}": {json_text(value)}' for key, value in tail().items())
    yield "}"


def csv_cell(value: Any) -> str:
    """An apostrophe marks text that a spreadsheet would take for a formula or a number.

    All text is made by this program from fixed symbols, so none has a comma or a quote in it.
    """
    if isinstance(value, str):
        return f"'{value}" if value.startswith(("+", "-", "=", "@")) or value.isdigit() else value
    if isinstance(value, list | tuple):
        return " ".join(map(str, value))
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else whole_text(value)


def csv_lines(names: Iterable[str], records: Iterable[Mapping[str, Any]]) -> Iterator[str]:
    names = tuple(names)
    yield ",".join(names)
    for record in records:
        yield ",".join([csv_cell(record[name]) if name in record else "" for name in names])
