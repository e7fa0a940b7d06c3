"""YAML and JSON as trees whose scalars are all text, so that YAML guesses no type and loses no digit."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from wsu2 import limits
from wsu2.errors import InputError, printable, quoted

_NULLS = frozenset(("", "~", "null", "Null", "NULL", "None", "none"))
_CHARACTERS_IN_A_VALUE = 32  # a longer scalar counts as several, so that its aliases do too
_HELICITY_LINE = re.compile(r"(?im)^([ -]*+helicit\w*+ *+:)(.*)$")


class Items(list[Any]):
    __slots__ = ("line",)
    line: int


class Entries(dict[str, Any]):
    __slots__ = ("line", "lines")
    line: int
    lines: dict[str, int]


@dataclass(slots=True)
class _Open:
    """A list or a mapping whose end has not come yet. A mapping holds its keys and values in turn."""

    start: Any
    items: Items
    lines: list[int] | None
    values_before: int
    height: int = 1


def documents(text: str) -> Iterator[Any]:
    import yaml

    # To YAML a lone minus starts a list, and a tab is no indentation.
    text = _HELICITY_LINE.sub(
        lambda line: line[1] + re.sub(r"-(?= |$)", "\u2212", line[2]), text.expandtabs(4)
    )
    parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)(text)
    try:
        yield from _assemble(iter(parser.get_event, None))
    except yaml.MarkedYAMLError as error:
        raise InputError(_syntax_message(error, text)) from None
    finally:
        parser.dispose()


def _syntax_message(error: Any, text: str) -> str:
    line = error.problem_mark.line + 1 if error.problem_mark else 1
    opened = error.context_mark.line + 1 if error.context_mark else line
    if error.problem_mark and not text[error.problem_mark.index :].strip():
        return (
            f"line {min(opened, text.rstrip().count(chr(10)) + 1)}: the file ends before this line's key, "
            "bracket or quote is complete; it seems to be cut off"
        )
    if "nesting depth" in str(error.problem):  # libyaml reads ahead, and can reach its own limit first
        return _too_deep(line)
    start = f", in what starts on line {opened}" if opened != line else ""
    return (
        f"line {line}: this is not valid YAML ({printable(str(error.problem))}{start}); "
        "check the indentation, the brackets and the space after each colon"
    )


def _assemble(events: Iterator[Any]) -> Iterator[Any]:
    import yaml

    stack: list[_Open] = []
    anchors: dict[str, tuple[Any, int, int]] = {}  # the value, its number of values, and its height
    written = repeated = 0
    for event in events:
        kind = type(event)
        start = event
        size = 1
        height = 0
        if kind is yaml.ScalarEvent:
            value = None if _is_null(event, stack) else event.value
            size += len(event.value) // _CHARACTERS_IN_A_VALUE
            written += size
        elif kind in (yaml.SequenceStartEvent, yaml.MappingStartEvent):
            lines: list[int] | None = [] if kind is yaml.MappingStartEvent else None
            stack.append(_Open(event, Items(), lines, written + repeated))
            written += 1
            _require_shallow(len(stack), event)
            continue
        elif kind in (yaml.SequenceEndEvent, yaml.MappingEndEvent):
            closed = stack.pop()
            value = _finished(closed)
            start = closed.start
            height = closed.height
            size = written + repeated - closed.values_before
        elif kind is yaml.AliasEvent:
            if event.anchor not in anchors:
                raise InputError(f"line {_line(event)}: no anchor {quoted('&' + event.anchor)} comes before")
            value, size, height = anchors[event.anchor]
            repeated += size
            _require_shallow(len(stack) + height, event)
            _require_few_repeats(written, repeated, event)
        else:
            continue
        if start.anchor:
            anchors[start.anchor] = value, size, height
        if not stack:
            yield value
            continue
        parent = stack[-1]
        parent.items.append(value)
        if parent.lines is not None:
            parent.lines.append(_line(start))
        if height >= parent.height:
            parent.height = height + 1


def _is_null(event: Any, stack: list[_Open]) -> bool:
    """Python's None is null too, except where it names the scheme of widths."""
    if event.style or event.value not in _NULLS:
        return False
    before = stack[-1].items[-1] if stack and stack[-1].items else None
    return not (event.value.lower() == "none" and isinstance(before, str) and before.lower() == "widths")


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


def _require_shallow(depth: int, event: Any) -> None:
    if depth > limits.NESTING:
        raise InputError(_too_deep(_line(event)))


def _too_deep(line: int) -> str:
    return f"line {line}: lists and mappings can be nested at most {limits.NESTING} deep; check the brackets"


def _require_few_repeats(written: int, repeated: int, event: Any) -> None:
    most = limits.ALIAS_VALUES + limits.ALIAS_GROWTH * written
    if repeated > most:
        raise InputError(
            f"line {_line(event)}: the aliases up to here stand for {repeated:,} values, and at most "
            f"{most:,} would fit; write the values out, or put shared keys at the top of the file"
        )


def _finished(node: _Open) -> Items | Entries:
    items = node.items
    items.line = _line(node.start)
    if node.lines is None:
        return items
    if node.start.flow_style and items and all(value is None for value in items[1::2]):
        del items[1::2]  # Mathematica's {a, b, c} is a mapping of keys without values
        return items
    entries = Entries()
    entries.line = items.line
    entries.lines = {}
    for key, value, line in zip(items[::2], items[1::2], node.lines[::2], strict=True):
        if not isinstance(key, str):
            raise InputError(f"line {line}: a key must be a word, not {quoted(key)}")
        if key in entries:
            raise repeated_key(key, line, entries.lines[key])
        entries[key] = value
        entries.lines[key] = line
    if "<<" in entries:
        _merge(entries)
    return entries


def repeated_key(key: str, line: int, first: int) -> InputError:
    return InputError(
        f"line {line}: the key {quoted(key)} repeats that of line {first}; "
        "remove one, or list several points under 'points'"
    )


def _merge(entries: Entries) -> None:
    given = entries.pop("<<")
    line = entries.lines.pop("<<")
    for other in given if isinstance(given, list) else [given]:
        if not isinstance(other, Entries):
            raise InputError(f"line {line}: '<<' merges mappings, not {quoted(other)}")
        for key in other.keys() - entries.keys():
            entries[key] = other[key]
            entries.lines[key] = other.lines[key]
