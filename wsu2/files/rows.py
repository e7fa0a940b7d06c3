"""Bare momenta as text or CSV: one leg a row, or one point a row."""

import re
from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from operator import itemgetter

import numpy as np

from wsu2.errors import InputError, located, quoted
from wsu2.files.source import line_at
from wsu2.kinematics.points import Points
from wsu2.numerics.numerals import ascii_minus, is_not_finite, real_text, spelled_number
from wsu2.theory.reaction import Reaction

_LINE = re.compile(r"^[ \t]*\S.*", re.MULTILINE)
_COMMENT = re.compile(r"#|!|%|//|\(\*")
_SPREADSHEET_ERROR = re.compile(
    r'"?(#[A-Z][A-Z/0]+[!?]?|#{3,})"?(?=[,;\t])'
)  # such as #DIV/0!, which is no comment
_SEPARATORS = str.maketrans(dict.fromkeys(",;|&[]{}()\"'\\", " "))
_FUSED = re.compile(r"([eEdD][+-][0-9][0-9])(?=-)")  # fixed-width Fortran leaves no room for a minus
_TIMES_TEN = re.compile(r"\s*(\*\^|[*x\u00d7]\s*10\^)\(?([+-]?[0-9]+)\)?")
_LEG_NAME = re.compile(r"(?i)(?:W[+\-123]?|Z|H|p_?[0-9]+)[:=]?")
_COMMA_NUMBER = re.compile(r"""["']?[+-]?[0-9]+(?:,[0-9]+)?(?:[eEdD][+-]?[0-9]+)?["']?""")
_UNIT = re.compile(r"(?i)[ _]*[\[(/]?(?:in )?[GMT]eV(?:/c)?[\])]?")
_COMPONENTS = {"e": 0, "energy": 0, "x": 1, "y": 2, "z": 3}  # with or without a leading p, k or q
_PARTICLE_CODES = {23, 24, -24, 25}
_LONGEST_TITLE = 100_000


def split_numbers(line: str) -> list[str]:
    """The cells of a row, with any decimal commas as points."""
    line = _TIMES_TEN.sub(r"e\2", _FUSED.sub(r"\1 ", ascii_minus(line)))
    if "," in line and _has_decimal_commas(line):
        line = re.sub(r"(?<=[0-9]),(?=[0-9])", ".", line)
    return line.translate(_SEPARATORS).split()


def _has_decimal_commas(line: str) -> bool:
    cells = re.split(r'[;|\s]+|(?<="),|,(?=")', line.strip().strip(";|"))
    return len(cells) >= 4 and 2 * sum(bool(_COMMA_NUMBER.fullmatch(cell)) for cell in cells) > len(cells)


def _cells(line: str) -> list[str]:
    if error := _SPREADSHEET_ERROR.match(line):
        return [error[1], *split_numbers(line[error.end() :])]
    cells = split_numbers(_COMMENT.split(line, maxsplit=1)[0])
    return [cell for at, cell in enumerate(cells) if at > 2 or not (_LEG_NAME.fullmatch(cell) or cell == "=")]


def _is_data(cells: list[str]) -> bool:
    """Whether most cells are numbers. A row with a slip in it is then refused, not skipped as a title."""
    return 2 * sum(spelled_number(cell) is not None or is_not_finite(cell) for cell in cells) > len(cells)


@dataclass(frozen=True)
class _Shape:
    width: int
    pick: Callable[[Sequence[str]], Sequence[str]]  # the components in a row
    rows_per_point: int


def read_rows(text: str, name: str, reaction: Reaction) -> Points:
    start, shape = _find_shape(text, reaction)
    numbers, offsets = array("d"), array("q")
    for line in _LINE.finditer(text, start):
        try:
            values = _plain_values(line[0], shape) or _values(line[0], shape, len(offsets))
        except InputError as error:
            raise InputError(f"line {line_at(text, line.start())}: {error}") from None
        if values:
            numbers.extend(values)
            offsets.append(line.start())
    rows = shape.rows_per_point
    if len(offsets) % rows:
        raise InputError(
            f"line {line_at(text, offsets[-1])}: "
            f"the last point has {len(offsets) % rows} of the {rows} momenta "
            f"of {reaction}; check the process, and that the file is not cut off"
        )

    def written(index: int) -> list[str]:
        lines = (next(_LINE.finditer(text, at))[0] for at in offsets[index * rows : (index + 1) * rows])
        return [real_text(cell) for line in lines for cell in shape.pick(_cells(line))]

    return Points(
        np.frombuffer(numbers).reshape(-1, reaction.size, 4),
        place=lambda index: f"{name}: point {index + 1}: line {line_at(text, offsets[index * rows])}",
        written=written,
    )


def _plain_values(line: str, shape: _Shape) -> list[float] | None:
    """The quick way, for a row that a program wrote."""
    cells = line.replace(",", " ").split()
    if len(cells) != shape.width or "." not in line or not line.isascii() or "_" in line or "#" in line:
        return None
    try:
        return list(map(float, shape.pick(cells)))
    except ValueError:
        return None


def _values(line: str, shape: _Shape, rows_before: int) -> list[float] | None:
    cells = _cells(line)
    if not _is_data(cells) and not (len(cells) == shape.width and _is_data([*cells, "0", "0", "0"])):
        if rows_before % shape.rows_per_point and any(map(str.isalnum, "".join(cells))):
            raise InputError(
                f"{quoted(line.strip())} stands in the middle of a point, which needs "
                f"{shape.rows_per_point} momenta; check the process, or mark the line with #"
            )
        return None
    if len(cells) != shape.width:
        raise InputError(
            f"this row has {len(cells)} numbers, and the first has {shape.width}; "
            "check for an empty cell, a thousands separator or a cut-off file"
        )
    return [float(real_text(cell)) for cell in shape.pick(cells)]


def _data_lines(text: str) -> Iterator[tuple[int, list[str]]]:
    for line in _LINE.finditer(text):
        with located(f"line {line_at(text, line.start())}"):
            cells = _cells(line[0])
            counts_columns = cells == [str(column) for column in range(len(cells))]  # pandas' default header
            if len(cells) >= 3 and _is_data(cells) and not counts_columns:
                yield line.start(), cells
        if line.start() > _LONGEST_TITLE + 100 * len(line[0]):
            return


def _find_shape(text: str, reaction: Reaction) -> tuple[int, _Shape]:
    """Where the numbers start, and which of their columns are momenta."""
    first = [row for _, row in zip(range(reaction.size), _data_lines(text), strict=False)]
    if not first:
        raise InputError(
            "no momenta were found, so the file may be empty; write one row 'E px py pz' for each leg"
        )
    start, width = first[0][0], len(first[0][1])
    columns = _named_columns(text[:start], width, reaction.size) or _usual_columns(
        [cells for _, cells in first], reaction.size
    )
    if not columns:
        raise InputError(
            f"line {line_at(text, start)}: a row has {width} numbers, "
            f"but {reaction} needs 4 (E px py pz of one "
            f"leg) or {4 * reaction.size} (one point); check the process, or name the columns in a header"
        )
    return start, _Shape(width, itemgetter(*columns), 4 * reaction.size // len(columns))


def _usual_columns(rows: list[list[str]], legs: int) -> Sequence[int]:
    """Without a header: the components, after any indices or particle codes, and before any mass."""
    width = len(rows[0])
    if width in (4, 4 * legs, 4 * legs + 1):
        return range(width % 4, width)

    def counts(column: int) -> bool:
        cells = [row[column] for row in rows if len(row) == width]
        numbers = [float(spelled_number(cell) or "nan") for cell in cells]
        in_turn = numbers[0] in (0, 1) and numbers == [numbers[0] + step for step in range(len(numbers))]
        return in_turn or set(numbers) <= _PARTICLE_CODES

    if width not in (5, 6, 7):
        return ()
    skipped = 2 if width > 5 and counts(1) else 1 if counts(0) else 0
    return range(skipped, skipped + 4) if width - skipped <= 5 else ()


def _named_columns(titles: str, width: int, legs: int) -> Sequence[int]:
    """The columns that the last header names, as E, px, py, pz or as E1, px1, ... in any order."""
    for line in reversed(titles.split("\n")):
        names = _UNIT.sub("", line.lower()).lstrip("#!%/ \t").translate(_SEPARATORS).split()[-width:]
        found: list[list[tuple[int, int]]] = [[], [], [], []]
        for column, word in enumerate(names, width - len(names)):  # an index column may have no name
            if width < 8 and re.fullmatch(r"[pkq][_^]?[0-3]", word):  # in a row of one leg, p3 is pz
                word = "exyz"[int(word[-1])]
            component = _COMPONENTS.get(re.sub("[^a-z]", "", word).lstrip("pkq"))
            if component is not None:
                found[component].append((int(re.sub("[^0-9]", "", word)[:9] or 0), column))
        if {len(columns) for columns in found} in ({1}, {legs}):
            return [column for leg in zip(*map(sorted, found), strict=True) for _, column in leg]
    return ()
