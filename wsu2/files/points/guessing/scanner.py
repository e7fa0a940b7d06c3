"""One pass over pasted text, which finds its numbers, labels and brackets and gives them as rows.

A row ends with its line, unless a bracket that holds numbers is still open there. It also ends where a new
bracket opens after one that held a momentum. No pattern here backtracks, so the time is linear in the text.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from wsu2 import limits
from wsu2.errors import InputError, line_at, located
from wsu2.kinematics.columns import (
    BOSONS,
    CARTESIAN,
    CODE_NAMES,
    component_of,
    particle_in,
    particle_of_code,
)
from wsu2.numerics.numerals import PLAIN_NUMBER, ascii_minus, is_not_finite, require_short
from wsu2.numerics.units import ENERGY_UNITS
from wsu2.theory.particles import particle_name

_LINE = re.compile(r"(?:[^\n\\]++|\\\\|\\\n?)*+\n?")  # Mathematica breaks a line with one backslash
_PLAIN_LINE = re.compile(rf"(?:[ \t,]*+{PLAIN_NUMBER}(?![^ \t,\n]))++[ \t,]*+\n?")
_COMMA_NUMBER = re.compile(r"""["']?[+-]?[0-9]++(?:,[0-9]++)?(?:[eEdD][+-]?[0-9]++)?["']?""")
_TOKEN = re.compile(
    r"""
      (?P<error>\#[A-Z][A-Z/0]++[!?]?(?=[",;\t])|\#{3,20}+(?=[",;\t]))       # a spreadsheet's #DIV/0!
    | (?P<comment>(?:\#|!|%|//).*+|[(/]\*(?:[^*\n]++|\*(?![)/]))*+(?:\*[)/])?)
    | (?P<number>[+-]?(?:[0-9]++\.?+[0-9]*+|\.[0-9]++))
      (?:`{1,2}+[0-9.]*+)?+                                                   # Mathematica's precision
      (?:(?:[eEdDqQ]|\ ?\*\^|\ {0,3}+(?:[*x\u00d7]|\\times|\\cdot)\ {0,3}+10\^)
         (?P<braced>[({])?(?P<exponent>[+-]?[0-9]{1,4}+)(?(braced)[)}]))?+
      (?:_[A-Za-z]\w*+|_[0-9]{1,2}+|[fFL](?!\w))?+(?=[GMT]eV|[^\w.]|$)        # Fortran's kind, C's suffix
    | f\((?P<code>-?[0-9]{1,9})\)                                             # Whizard's flavour
    | (?P<markup>\\(?:begin|end|cline|multicolumn)(?:\{[^{}\n]{0,80}+\}){1,2}
        |\\(?!gamma|(?:mu|tau)\^\{?[+-])[A-Za-z]++|dtype=[\w.']++)
    | (?P<label>[A-Za-z_][\w.]{0,80}+)
      (?P<subscript>(?:\([^()=\n]{0,20}+\)|\[[^\[\]=\n]{0,20}+\]){0,3}+)["']?\ {0,40}+[=:]
    | (?P<element>(?:[pkq]|E|p[xyz])(?:[(\[][0-9]{1,2}+[)\]]){1,2}+)            # p[0] in a header
    | (?P<call>[A-Za-z_][\w.:]{0,80}+)(?=\ ?[({\[])                            # array(, np.float64(
    | (?P<open>[(\[{]) | (?P<close>[)\]}])
    | (?P<word>\\?[^\s,;|&$"'\\/=:(){}\[\]\#!%]++(?:(?<=[_^])\{[^{}\n]{0,20}+\})?)
    """,
    re.VERBOSE,
)
_FILLER = re.compile(r"(?i)[-+*_~<>.]++|[pkq]_?\{?[0-9]++\}?|in|out|i|o|double|real|const|auto|std|c")
_GARBLED_NUMBER = re.compile(r"[+-]?[0-9]\w*+\.\w*[0-9]")  # as in 2B.8, whose letter is no quark
_HEADER_LENGTH = 20_000
_TOTALS = ("t", "sum", "total")
_NAME_LENGTH = 40
_MISSING_ROW = re.compile(
    r"""[0-9]*+(?:[\s,;"]*+(?:\#[A-Z][A-Z/0]++[!?]?|N/?A|null|None|\*{3,}+)){4,}+[\s,;"]*+"""
)
# Three dots at the very start of a line end a YAML document.
_GAP = re.compile(r"(?!\.{3}$)(?:[\s,&]*+(?:\.{2,3}+(?!\.)|[\u2026\u22ee]|\\vdots))++[\s,&\\]*+")
_BLOCK_COMMENT = re.compile(r"[(/]\*(?:[^*(/]++|\*(?![)/])|[(/](?!\*))*+\*[)/]")
_SKELETON = re.compile(r"<<[0-9]{1,12}+>>")  # Mathematica's mark for what it leaves out


@dataclass(slots=True)
class TextRow:
    """`cells` are numbers in a plain spelling, and any words that are not understood."""

    line: int
    cells: list[str] = field(default_factory=list)
    words: int = 0  # how many of the cells are no numbers
    text: str = ""
    labels: dict[int, str] | None = None  # the component that stands before a cell, as in px=
    title: str | None = None  # the component that the whole row holds, as in a transposed table
    particles: tuple[str, ...] = ()
    number: str = ""  # as in id=2, which may be a quark or may count the legs
    gaps: tuple[int, ...] = ()  # the cells before which a particle stood as a word
    unit: int = 0  # as a power of ten of GeV
    is_remark: bool = False  # it is named as something other than a momentum
    may_be_total: bool = False  # it starts with T, which stands for a total as well as for the top
    is_gap: bool = False  # it stands for rows that a print leaves out

    @property
    def particle(self) -> str | None:
        return self.particles[0] if self.particles else None

    def name(self, particle: str | None) -> None:
        if particle and len(self.particles) <= limits.PRIMITIVE_LEGS:
            self.particles += (particle,)

    @property
    def is_data(self) -> bool:
        """Whether most cells are numbers. A row with a slip in it is then refused, not skipped as a title."""
        return 2 * self.words < len(self.cells) and not self.is_remark


def _with_decimal_points(line: str) -> str:
    cells = re.split(r'[;|&\s]++|(?<="),|,(?=")', line.strip().strip(";|"))
    numbers = [cell for cell in cells if _COMMA_NUMBER.fullmatch(cell)]
    if len(cells) >= 4 and 2 * len(numbers) > len(cells):
        return re.sub(r"(?<=[0-9]),(?=[0-9])", ".", line)
    return line


def _particle(label: str) -> str | None:
    return particle_in(label) if len(label) <= _NAME_LENGTH else None


def _take_word(row: TextRow, word: str) -> None:
    plain = re.sub(r"[\\^_{}]", "", word)
    is_title = not row.cells and not row.title and component_of(plain) in CARTESIAN
    if is_title:
        row.title = component_of(plain)
    if plain.lower() in ENERGY_UNITS:
        row.unit = ENERGY_UNITS[plain.lower()]
    elif not _GARBLED_NUMBER.match(word) and (particle := _particle(word)):
        row.name(particle)
        row.may_be_total |= not row.cells and word.lower() in _TOTALS
        row.gaps = (*row.gaps, len(row.cells))[: len(row.particles)]
    elif not is_title and not _FILLER.fullmatch(word):
        if not row.cells and word.lower() in _TOTALS:
            row.is_remark = True
        row.cells.append(word)
        if not is_not_finite(word):
            row.words += 1


def _take_label(row: TextRow, name: str, subscript: str, is_complete: bool) -> None:
    if component_of(name) and not subscript and not is_complete:
        row.labels = row.labels or {}
        row.labels[len(row.cells)] = name
    elif is_complete or not row.cells:
        # An array or a weight may well be called a or w.
        row.name(_particle(subscript) or (None if name in ("a", "w") else _particle(name)))
        if not row.cells and not subscript and name.lower() in _TOTALS:
            row.may_be_total = True
            row.is_remark = not row.particles


def _take_code(row: TextRow, label: str, number: str) -> None:
    particle = particle_of_code(number)
    if particle in BOSONS or label.startswith("pdg"):
        row.name(particle)
    else:
        row.number = number


def _finished(row: TextRow) -> TextRow:
    """One label before four numbers names the whole row, as in `Z = [...]` or `px = [...]`."""
    if row.labels and row.labels.keys() == {0} and len(row.cells) not in (1, 2, 3) and row.labels[0] != "P":
        row.title = component_of(row.labels[0])
        row.name(_particle(row.labels[0]))
        row.labels = None
    return row


def _whole_line(line: str, number: int) -> TextRow | None:
    """The row of a line that needs no tokens."""
    if ("." in line or "," not in line) and _PLAIN_LINE.fullmatch(line):
        cells = line.replace(",", " ").split()
        if len(line) <= limits.NUMBER_LENGTH or max(map(len, cells)) <= limits.NUMBER_LENGTH:
            return TextRow(number, cells, text=line)
    elif _MISSING_ROW.fullmatch(line):
        return TextRow(number, re.findall(r'[^\s,;"]++', line), text=line)
    elif _GAP.fullmatch(line):
        return TextRow(number, text=line, is_gap=True)
    return None


def left_out(line: int) -> InputError:
    return InputError(
        f"line {line}: the print has left out rows here; print them all, or save them as CSV or .npy"
    )


def scan(text: str) -> Iterator[TextRow]:
    if skeleton := _SKELETON.search(text):
        raise left_out(line_at(text, skeleton.start()))
    text = _BLOCK_COMMENT.sub(lambda comment: "\n" * comment[0].count("\n") or comment[0], text)
    text = text.replace("$-$", "-")
    row = TextRow(1)
    line_number = 1
    held: list[int] = []  # for each open bracket, the numbers that stand directly in it
    for match in _LINE.finditer(text):
        line = match[0]
        first = line_number
        line_number += line.count("\n")
        if not row.cells:
            if not any(held[-1:]) and (whole := _whole_line(line, first)):
                yield whole
                continue
            row.line = first
        line = ascii_minus(line.replace("\\\n", "") if line.count("\n") > 1 else line)
        is_complete = False
        skipping = False
        label = ""
        own = 0  # how many of the row's particles were named before its momentum was complete
        row.text = row.text or line[:_HEADER_LENGTH]
        for token in _TOKEN.finditer(_with_decimal_points(line) if "," in line else line):
            kind = "number" if token["number"] else "label" if token["label"] else token.lastgroup
            if kind == "open" and is_complete:
                # Where names stand before their brackets, one after a momentum belongs to the next.
                following = row.particles[own:] if own else ()
                row.particles = row.particles[:own] if own else row.particles
                yield _finished(row)
                row = TextRow(first, text=row.text, particles=following)
                is_complete = False
            if kind == "number":
                number = token["number"] + (f"e{token['exponent']}" if token["exponent"] else "")
                if len(number) > limits.NUMBER_LENGTH:
                    with located(f"line {first}"):
                        require_short(number)
                if label in CODE_NAMES:
                    _take_code(row, label, number)
                else:
                    if held:
                        held[-1] += 1
                    if not skipping:
                        row.cells.append(number)
            elif kind == "label":
                # A mass or another quantity after the momentum is not needed.
                skipping = is_complete or (bool(row.labels) and not component_of(token["label"]))
                _take_label(row, token["label"], token["subscript"], is_complete)
            elif kind == "open":
                held.append(0)
                skipping = False
            elif kind == "close" and held:
                if held.pop() >= 3 and row.cells and not is_complete:
                    is_complete = True
                    own = len(_finished(row).particles)
            elif kind == "code":
                row.name(particle_name(token["code"]))
            elif kind == "call" and (is_complete or not row.cells):
                row.name(None if token[0] in ("a", "w") else _particle(token[0]))
            elif kind == "comment" and not row.particles:
                row.name(_particle(token[0]))
            elif kind in ("word", "error"):
                _take_word(row, token[0])
            label = token["label"].lower().replace("_", "") if kind == "label" else ""
        if not (any(held[-1:]) and not row.words and not is_complete):
            if row.words:
                held.clear()
            if line.strip():
                yield _finished(row)
            row = TextRow(line_number)
    if row.cells:
        yield _finished(row)


def with_fields_joined(rows: Iterator[TextRow]) -> Iterator[TextRow]:
    """Join the lines of a leg that has its particle or each field on its own, as Whizard prints them."""
    leg: TextRow | None = None
    particles: tuple[str, ...] = ()
    is_heading = False  # whether their line held nothing else
    for row in rows:
        if row.labels and row.is_data and len(row.cells) < 4:
            if leg is None:
                leg = TextRow(row.line, text=row.text, labels={}, particles=particles)
            leg.labels = (leg.labels or {}) | {len(leg.cells) + at: name for at, name in row.labels.items()}
            leg.cells = leg.cells + row.cells
            leg.unit = row.unit
            if len(leg.cells) >= 4:
                yield leg
                leg = None
                particles = ()
            continue
        if leg:
            yield leg
            leg = None
        if len(row.cells) >= 4 and row.is_data:
            if particles and is_heading and not row.particles:
                row.particles = particles
            particles = ()
        elif row.particles:
            particles = row.particles if len(row.particles) == 1 else ()
            is_heading = bool(_particle(row.text.strip()))
        elif particles and row.is_data:
            particles = ()
        yield row
    if leg:
        yield leg
