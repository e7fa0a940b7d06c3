"""The entries of a file in the form of the SUSY Les Houches Accord (SLHA), whatever they mean."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

from wsu2.errors import InputError, located, printable, quoted
from wsu2.numerics.numerals import real_number, spelled_number

_INTEGER = re.compile("[+-]?[0-9]{1,9}")
_PARTICLE_BLOCKS = ("mass", "decay", "qnumbers")  # whose code is a particle's
_ONE_CODE = (*_PARTICLE_BLOCKS, "sminputs", "wsu2")
# The rows below these keywords are branching ratios, cross sections and quantum numbers.
_TABLES = ("decay", "decay1l", "xsection", "qnumbers")


class Entry(NamedTuple):
    """A line of a block. The head of a DECAY or a QNUMBERS table is an entry of a block of that name."""

    block: str
    codes: tuple[int, ...]
    text: str
    comment: str
    line: int

    @property
    def name(self) -> str:
        """The first word of the comment, in small letters and digits. MadGraph names the parameter there."""
        first_word = re.split(r"[\s(\[:,=]", self.comment, maxsplit=1)[0]
        return re.sub("[^a-z0-9]", "", first_word.lower())

    @property
    def is_derived(self) -> bool:
        """MadGraph comments a value that follows from others as 'name : formula', and does not read it."""
        return re.match(r"\S++ : ", self.comment) is not None

    @property
    def label(self) -> str:
        """The entry as a message names it."""
        named = f" ({printable(self.comment.split()[0][:30])})" if self.comment else ""
        return f"entry {' '.join(map(str, self.codes)) or 1}{named} of {quoted('Block ' + self.block)}"

    def number(self, meaning: str) -> Decimal:
        with located(f"line {self.line}"):
            if self.text.lower().startswith("scan"):
                raise InputError(
                    f"{meaning} is the scan {quoted(self.text)}, but a run takes one value; "
                    "write one value, and make a run for each"
                )
            return real_number(meaning, self.text)

    def agrees_with(self, other: "Entry") -> bool:
        numbers = {Decimal(spelled_number(each.text) or "nan") for each in (self, other)}
        return self.text.lower() == other.text.lower() or len(numbers) == 1


def _card_lines(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Of MadGraph's banner, only what stands in <slha> is the card."""
    lines = list(lines)
    is_inside = not any(text.lstrip().lower().startswith("<slha") for _, text in lines)
    for line, text in lines:
        start = text.lstrip().lower()
        if start.startswith(("<slha", "</slha")):
            is_inside = start.startswith("<slha")
        elif is_inside and not start.startswith(("<![cdata[", "]]>")):
            yield line, text


def read_entries(lines: Iterable[tuple[int, str]]) -> list[Entry]:
    """From lines with their numbers. A line that belongs to no block or table is refused."""
    entries = []
    block = ""
    for line, text in _card_lines(lines):
        content, _, comment = text.partition("#")
        words = content.split()
        if not words:
            continue
        keyword = words[0].lower()
        if keyword == "block" and len(words) > 1:
            block = words[1].lower()
            if block == "qnumbers":
                entries.append(_entry(block, words[2:], comment, line))
        elif keyword in _TABLES:
            block = keyword
            if block == "decay":
                entries.append(_entry(block, words[1:], comment, line))
        elif not block and "=" in content:
            raise InputError(
                f"line {line}: this looks like a run card, not a param card; give its beams and cuts as "
                f"options"
            )
        elif not block or not _is_row(block, words):
            raise InputError(
                f"line {line}: {quoted(content.strip())} is no entry; write a code and a value "
                "under a 'Block' line, or start a comment with #"
            )
        elif block not in _TABLES:
            entries.append(_entry(block, words, comment, line))
    return entries


def _is_row(block: str, words: list[str]) -> bool:
    if block == "decay" and len(words) < 3:  # a branching ratio has its daughters
        return False
    return spelled_number(words[0]) is not None


def _entry(block: str, words: list[str], comment: str, line: int) -> Entry:
    codes = []
    for word in words[:1] if block in _ONE_CODE else words[:-1]:
        if not _INTEGER.fullmatch(word):
            break
        codes.append(abs(int(word)) if block in _PARTICLE_BLOCKS else int(word))
    if block in _ONE_CODE and not codes:
        raise InputError(f"line {line}: {quoted(' '.join(words))} is no entry; write a code and a value")
    return Entry(block, tuple(codes), " ".join(words[len(codes) :]), comment.strip("# \t\r"), line)
