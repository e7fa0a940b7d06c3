"""One pass over pasted text, which finds its numbers, labels and brackets and gives them as rows.

A row ends with its line, unless a bracket that holds numbers is still open there. It also ends where a new
bracket opens after one that held a momentum. No pattern here backtracks, so the time is linear in the text.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from wsu2 import limits
from wsu2.errors import located
from wsu2.kinematics.columns import UNITS, component_of
from wsu2.numerics.numerals import PLAIN_NUMBER, ascii_minus, is_not_finite, require_short
from wsu2.theory.reaction import PDG_CODES, particle_name

_LINE = re.compile(r"(?:[^\n\\]++|\\\\|\\\n?)*+\n?")  # Mathematica breaks a line with one backslash
_PLAIN_LINE = re.compile(rf"(?:[ \t,]*+{PLAIN_NUMBER}(?![^ \t,\n]))++[ \t,]*+\n?")
_COMMA_NUMBER = re.compile(r"""["']?[+-]?[0-9]++(?:,[0-9]++)?(?:[eEdD][+-]?[0-9]++)?["']?""")
_TOKEN = re.compile(
    r"""
      (?P<error>\#[A-Z][A-Z/0]++[!?]?(?=[",;\t])|\#{3,20}+(?=[",;\t]))       # a spreadsheet's #DIV/0!
    | (?P<comment>(?:\#|!|%|//|\(\*|/\*).*+)
    | (?P<number>[+-]?(?:[0-9]++\.?+[0-9]*+|\.[0-9]++))
      (?:`{1,2}+[0-9.]*+)?+                                                   # Mathematica's precision
      (?:(?:[eEdDqQ]|\ ?\*\^|\ {0,3}+(?:[*x\u00d7]|\\times|\\cdot)\ {0,3}+10\^)
         (?P<braced>[({])?(?P<exponent>[+-]?[0-9]{1,4}+)(?(braced)[)}]))?+
      (?:_[A-Za-z]\w*+|_[0-9]{1,2}+|[fFL](?!\w))?+(?=[GMT]eV|[^\w.]|$)        # Fortran's kind, C's suffix
    | f\((?P<code>-?[0-9]{1,9})\)                                             # Whizard's flavour
    | (?P<markup>\\(?:begin|end|cline|multicolumn)(?:\{[^{}\n]{0,80}+\}){1,2}
        |\\(?!gamma)[A-Za-z]++|dtype=[\w.']++)
    | (?P<label>[A-Za-z_][\w.]{0,80}+)
      (?P<subscript>(?:\([^()=\n]{0,20}+\)|\[[^\[\]=\n]{0,20}+\]){0,3}+)["']?\ {0,40}+[=:]
    | (?P<call>[A-Za-z_][\w.:]{0,80}+)(?=\ ?[({\[])                            # array(, np.float64(
    | (?P<open>[(\[{]) | (?P<close>[)\]}])
    | (?P<word>\\?[^\s,;|&$"'\\/=:(){}\[\]\#!%]++(?:(?<=[_^])\{[^{}\n]{0,20}+\})?)
    """,
    re.VERBOSE,
)
_FILLER = re.compile(r"(?i)[-+*_~<>.]++|[pkq]_?\{?[0-9]++\}?|in|out|i|o|double|real|const|auto|std|c")
_HEADER_LENGTH = 20_000
_TOTALS = ("t", "sum", "total")
_NAMES = {*PDG_CODES, "W", "W1", "W2", "W3"}


@dataclass(slots=True)
class Row:
    """`cells` are numbers in a plain spelling, and any words that are not understood."""

    line: int
    cells: list[str] = field(default_factory=list)
    words: int = 0  # how many of the cells are no numbers
    text: str = ""
    labels: dict[int, str] | None = None  # the component that stands before a cell, as in px=
    particle: str | None = None
    unit: int = 0  # as a power of ten of GeV
    is_remark: bool = False  # it is named as something other than a momentum

    @property
    def is_data(self) -> bool:
        """Whether most cells are numbers. A row with a slip in it is then refused, not skipped as a title."""
        return 2 * self.words < len(self.cells) and not self.is_remark


def _with_decimal_points(line: str) -> str:
    cells = re.split(r'[;|&\s]++|(?<="),|,(?=")', line.strip().strip(";|"))
    if len(cells) >= 4 and 2 * sum(bool(_COMMA_NUMBER.fullmatch(cell)) for cell in cells) > len(cells):
        return re.sub(r"(?<=[0-9]),(?=[0-9])", ".", line)
    return line


def _take_word(row: Row, word: str) -> None:
    plain = re.sub(r"[\\^_{}]", "", word)
    if plain.lower() in UNITS:
        row.unit = UNITS[plain.lower()]
    elif (
        not plain[:1].isdigit()
        and particle_name(plain) in _NAMES
        and row.particle is None
        and len(row.cells) < 3
    ):
        row.particle = particle_name(plain)
    elif not _FILLER.fullmatch(word):
        row.is_remark |= not row.cells and word.lower() in _TOTALS
        row.cells.append(word)
        row.words += not is_not_finite(word)


def scan(text: str) -> Iterator[Row]:
    row, line_number = Row(1), 1
    held: list[int] = []  # for each open bracket, the numbers that stand directly in it
    for match in _LINE.finditer(text):
        line, first = match[0], line_number
        line_number += line.count("\n")
        if not row.cells:
            if not any(held[-1:]) and ("." in line or "," not in line) and _PLAIN_LINE.fullmatch(line):
                cells = line.replace(",", " ").split()
                if len(line) <= limits.NUMBER_LENGTH or max(map(len, cells)) <= limits.NUMBER_LENGTH:
                    yield Row(first, cells, text=line)
                    continue
            row.line = first
        line, is_complete, skipping = (
            ascii_minus(line.replace("\\\n", "") if line.count("\n") > 1 else line),
            False,
            False,
        )
        row.text = row.text or line[:_HEADER_LENGTH]
        for token in _TOKEN.finditer(_with_decimal_points(line) if "," in line else line):
            kind = "number" if token["number"] else "label" if token["label"] else token.lastgroup
            if kind == "open" and is_complete:
                yield row
                row, is_complete = Row(first, text=row.text), False
            if kind == "number":
                with located(f"line {first}"):
                    require_short(token["number"])
                if held:
                    held[-1] += 1
                if not skipping:
                    row.cells.append(token["number"] + (f"e{token['exponent']}" if token["exponent"] else ""))
            elif kind == "label":
                name = token["label"]
                # A mass or another quantity after the momentum is not needed.
                skipping = is_complete or (bool(row.labels) and not component_of(name))
                if component_of(name) and not token["subscript"] and not is_complete:
                    row.labels = (row.labels or {}) | {len(row.cells): name}
                elif not row.cells and particle_name(name) in _NAMES:
                    row.particle = particle_name(name)
                elif not row.cells and not token["subscript"] and not _FILLER.fullmatch(name):
                    row.is_remark = name.lower() in _TOTALS
            elif kind == "open":
                held.append(0)
                skipping = False
            elif kind == "close" and held:
                is_complete |= held.pop() >= 3 and bool(row.cells)
            elif kind == "code":
                row.particle = particle_name(token["code"])
            elif kind in ("word", "error"):
                _take_word(row, token[0])
        if not (any(held[-1:]) and not row.words and not is_complete):
            if row.words:
                held.clear()
            if line.strip():
                yield row
            row = Row(line_number)
    if row.cells:
        yield row


def with_fields_joined(rows: Iterator[Row]) -> Iterator[Row]:
    """Join the lines of a leg that has each field on its own, as Whizard prints them."""
    leg: Row | None = None
    particle = None
    for row in rows:
        if row.labels and row.is_data and len(row.cells) < 4:
            if leg is None:
                leg = Row(row.line, text=row.text, labels={}, particle=particle)
            leg.labels = (leg.labels or {}) | {len(leg.cells) + at: name for at, name in row.labels.items()}
            leg.cells, leg.unit = leg.cells + row.cells, row.unit
            if len(leg.cells) >= 4:
                yield leg
                leg = particle = None
            continue
        if leg:
            yield leg
        leg, particle = None, None if row.is_data else row.particle or particle
        yield row
    if leg:
        yield leg


def numbers_in(text: str) -> list[str]:
    """All cells of a short text."""
    return [cell for row in scan(text) for cell in row.cells]
