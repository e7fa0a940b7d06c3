"""Bare momenta as people paste them: decide on one reading from the first point, and hold all rows to it."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import numpy as np

from wsu2 import limits
from wsu2.errors import InputError, located, quoted
from wsu2.files.numbers import PointStore
from wsu2.files.readings import Reading, as_floats, candidates, decide, ordering
from wsu2.files.scanner import Row, scan, with_fields_joined
from wsu2.kinematics.columns import CARTESIAN, Columns, header_names, named_columns
from wsu2.kinematics.points import Points
from wsu2.numerics.numerals import is_not_finite, real_text
from wsu2.theory.model import Model
from wsu2.theory.reaction import Reaction, parse_reaction

_FIRST_ROWS = 400  # of numbers, among which the first point must start
_TITLE_LINES = 20  # before it, in which a header is looked for
_LHE_WIDTH = 13


def _rows(text: str) -> Iterator[Row]:
    return (row for row in with_fields_joined(scan(text)) if not _is_resonance(row.cells))


def _is_resonance(cells: list[str]) -> bool:
    """Whether this is a row of a Les Houches event with the status 2."""
    return (
        len(cells) == _LHE_WIDTH and cells[1] == "2" and all(map(str.isdigit, cells[2:6])) and "." in cells[9]
    )


def _is_momenta(row: Row) -> bool:
    counts_columns = row.cells[:4] == ["0", "1", "2", "3"] and row.cells[-1] == str(
        len(row.cells) - 1
    )  # pandas
    return row.is_data and not counts_columns


def _starts(text: str) -> Iterator[tuple[list[Row], list[Row]]]:
    """Where the first point may start: the rows before the first one of each width, and those of numbers from
    it.
    """
    head, count, widths = [], 0, set[int]()
    for row in _rows(text):
        head.append(row)
        count += _is_momenta(row)
        if count > _FIRST_ROWS:
            break
    for at, row in enumerate(head):
        if _is_momenta(row) and len(row.cells) >= 3 and len(row.cells) not in widths and len(widths) < 8:
            widths.add(len(row.cells))
            yield head[:at], [each for each in head[at:] if _is_momenta(each)]


def _header(before: Sequence[Row], first: Row, legs: int | None) -> Columns | None:
    if first.labels:
        names = [""] * len(first.cells)
        for at, label in first.labels.items():
            names[at : at + 3 if label == "P" else at + 1] = (
                ["x", "y", "z"] if label == "P" else [label.lower()]
            )
        return named_columns(names[: len(first.cells)], legs)
    for row in reversed(before[-_TITLE_LINES:]):
        if not row.is_data:
            with located(f"line {row.line}"):
                found = named_columns(header_names(row.text)[-len(first.cells) :], legs)
            if found and not first.particle:
                return found
            if found:  # the column of particles is no cell
                names = header_names(row.text)
                return named_columns(
                    [name for at, name in enumerate(names, -len(names)) if at != found.code], legs
                )
    return None


def _regrouped(rows: Iterable[Row]) -> Iterator[Row]:
    """The numbers four at a time, wherever their lines break."""
    waiting = Row(0)
    for row in filter(_is_momenta, rows):
        for cell in row.cells:
            waiting.line = waiting.line or row.line
            waiting.cells.append(cell)
            if len(waiting.cells) == 4:
                yield waiting
                waiting = Row(0)
    if waiting.cells:
        yield waiting


def _chosen(text: str, reaction: Reaction, model: Model) -> tuple[Reading, Iterator[Row]]:
    """The reading that fits. If none does, the one whose refusal will name the true cause."""
    ways = [
        (list(candidates(rows, reaction.size, _header(before, rows[0], reaction.size))), rows, _rows(text))
        for before, rows in _starts(text)
    ]
    first = list(itertools.islice(_regrouped(_rows(text)), reaction.size))
    # A header or a particle says how to read, so the numbers are not regrouped against it.
    is_labelled = any(
        each[0].is_named or each[0].names(rows[: each[0].rows]) for each, rows, _ in ways if each
    )
    regrouped = []
    if first and len(first[0].cells) == 4 and not is_labelled:
        readings = [each for each in candidates(first, reaction.size, None) if not each.is_transposed]
        regrouped = [(readings, first, _regrouped(_rows(text)))]
    for choose in (partial(decide, model=model), _conserving):
        for readings, rows, everything in ways + regrouped:
            if reading := choose(readings, rows, reaction):
                return reading, everything
    for readings, _, everything in ways:
        if readings:
            return readings[0], everything
    if not ways:
        raise InputError(
            "no momenta were found, so the file may be empty; write one row 'E px py pz' for each leg"
        )
    row = ways[0][1][0]
    raise InputError(
        f"line {row.line}: a row has {len(row.cells)} numbers, but {reaction} needs 4 (E px py pz "
        f"of one leg) or {4 * reaction.size} (one point); check the process, or name the columns in a header"
    )


def _conserving(readings: Sequence[Reading], rows: Sequence[Row], reaction: Reaction) -> Reading | None:
    """The first reading that is right but for the masses."""
    for reading in readings:
        if point := as_floats(reading, rows, reaction, in_order=False):
            momenta = np.reshape(point, (-1, 4))
            with np.errstate(all="ignore"):
                excess = momenta[: reaction.incoming].sum(axis=0) - momenta[reaction.incoming :].sum(axis=0)
                is_timelike = (1.001 * momenta[:, 0] >= np.linalg.norm(momenta[:, 1:], axis=1)).all()
                is_plain = reading.is_named or reading.system == CARTESIAN  # angles make any numbers timelike
                if is_timelike and is_plain and np.abs(excess).max() < 1e-3 * momenta[0, 0]:
                    return reading
    return None


def process_of(text: str) -> str | None:
    """The process that the particles beside the rows give: the fewest of them that conserve momentum."""
    for before, rows in _starts(text):
        header = _header(before, rows[0], None)
        counts = (
            [len(header.particles)]
            if header and header.particles
            else range(3, min(len(rows), limits.PRIMITIVE_LEGS) + 1)
        )
        for legs, incoming in itertools.product(counts, (2, 1)):
            named = [
                each
                for each in candidates(rows, legs, header)
                if not each.unit
                and not each.signs
                and (each.code is not None or rows[0].particle or each.particles)
            ]
            stand_in = parse_reaction(" ".join([*"H" * incoming, "->", *"H" * (legs - incoming)]))
            if reading := _conserving(named, rows, stand_in):
                names = list(reading.names(rows[: reading.rows]) or ())
                return " ".join([*names[:incoming], "->", *names[incoming:]]) if names else None
    return None


def read_pasted(text: str, name: str, reaction: Reaction, model: Model) -> tuple[Points, list[str]]:
    """The points, and notes on how they were read."""
    (reading, rows), store, is_reordered = _chosen(text, reaction, model), PointStore(reaction.size), False
    for point in _points(rows, reading, reaction):
        try:
            order = ordering(reading, point, reaction)
            is_reordered |= order is not None
            store.add(reading.components(reading.legs(point), reaction, order), point[0].line)
        except ValueError as error:
            raise _located(error, point, reading) from None
    notes = [f"the momenta were read {' and '.join(reading.unusual())}"] * (not reading.is_usual)
    notes += [
        f"the legs were put in the order of {reaction}, by the particles that the file names"
    ] * is_reordered
    return store.points(lambda index: f"{name}: point {index + 1}: line {store.lines[index]}"), notes


def _located(error: ValueError, point: Sequence[Row], reading: Reading) -> InputError:
    for row in point:
        for cell in (row.cells[place] for place in reading.places):
            try:
                real_text(cell) if not is_not_finite(cell) or reading.unit or reading.signs else None
            except InputError as slip:
                return InputError(f"line {row.line}: {slip}")
    return InputError(f"line {point[0].line}: {error}")


def _points(rows: Iterable[Row], reading: Reading, reaction: Reaction) -> Iterator[list[Row]]:
    """Between points, titles are skipped.

    So are a few numbers, such as a weight, but not the stub of a point.
    """
    point: list[Row] = []
    odd: list[Row] = []
    seen, least, most = (
        set[tuple[int, ...]](),
        -min(reading.places) if reading.is_named else reading.width,
        reading.width,
    )
    for row in rows:
        width = len(row.cells)
        if row.words and not row.is_data and (width != most or most < 8 or row.words == width):
            continue
        if not _is_momenta(row) and not row.words:
            continue
        if least <= width <= most:
            if odd:
                seen.add(tuple(len(each.cells) for each in odd))
                odd = []
            point.append(row)
            if len(point) == reading.rows:
                yield point
                point = []
        elif point or not (width < 4 and (row.words or "=" in row.text or ":" in row.text)):
            odd.append(row)
            if point or sum(len(each.cells) for each in odd) >= 2 * reaction.size:
                raise _wrong_width(odd[0], reading)
    if odd and tuple(len(each.cells) for each in odd) not in seen:
        raise _wrong_width(odd[0], reading)
    if point:
        raise InputError(
            f"line {point[-1].line}: the last point has {len(point)} of the {reading.rows} momenta "
            f"of {reaction}; check the process, and that the file is not cut off"
        )


def _wrong_width(row: Row, reading: Reading) -> InputError:
    return InputError(
        f"line {row.line}: this row has {len(row.cells)} numbers, and the first has {reading.width}; "
        "check for an "
        f"empty cell, a thousands separator or a cut-off file, or mark {quoted(row.text.strip())} with #"
    )
