"""The `Key: value` entries of an LHAPDF set's .info file, and of the header of a member's file.

They are nearly YAML, but published sets have tabs and bytes that a YAML library refuses. So each value is
kept as text, and is read only when it is needed, as in LHAPDF.
"""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from wsu2.errors import InputError, quoted
from wsu2.kinematics.points import Floats

NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_ENTRY = re.compile(r"""(\s*)["']?(\w+)["']?\s*:(.*)""")
_COMMENT = re.compile(r"(?:^|\s)#.*")


@dataclass(frozen=True)
class Metadata:
    entries: dict[str, str]

    @classmethod
    def from_lines(cls, lines: Iterable[str]) -> "Metadata":
        """A line that is indented further than the first key, or that has no key, continues a value."""
        entries: dict[str, str] = {}
        key = ""
        indent = math.inf
        for line in lines:
            content = _COMMENT.sub("", line).rstrip()
            entry = _ENTRY.fullmatch(content)
            if entry and len(entry[1]) <= indent:
                indent = len(entry[1])
                key = entry[2]
                entries[key] = entry[3]
            elif key and content.strip() not in ("---", "..."):
                entries[key] += f" {content}"
        return cls(entries)

    def __or__(self, other: "Metadata") -> "Metadata":
        return Metadata(self.entries | other.entries)

    def __contains__(self, key: str) -> bool:
        return bool(self.text(key))

    def text(self, key: str, default: str = "") -> str:
        return _unquoted(self.entries.get(key, "")) or default

    def number(self, key: str, default: float | None = None) -> float:
        if key not in self and default is not None:
            return default
        return _number(key, self._required(key))

    def integer(self, key: str, default: int | None = None) -> int:
        value = self.number(key, default)
        if value != int(value):
            raise InputError(f"{key} must be a whole number, not {quoted(self.text(key))}")
        return int(value)

    def numbers(self, key: str) -> Floats:
        """A list in brackets, or with a dash before each item."""
        items = self._required(key).strip("[]").replace(",", " ").split()
        return np.array([_number(key, _unquoted(item)) for item in items if item != "-"])

    def _required(self, key: str) -> str:
        if key not in self:
            raise InputError(f"{key} is missing")
        return self.text(key)


def _unquoted(text: str) -> str:
    return text.strip().strip("\"'").strip()


def _number(key: str, text: str) -> float:
    if not re.fullmatch(NUMBER, text) or not math.isfinite(float(text)):
        raise InputError(f"{key} has {quoted(text)} in place of a number")
    return float(text)
