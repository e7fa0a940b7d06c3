"""Bare momenta as people paste them: decide on one reading from the first point, and hold all rows to it."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from wsu2 import limits
from wsu2.errors import InputError, located, quoted
from wsu2.files.points.guessing.hints import require_no_unused_hint
from wsu2.files.points.guessing.readings import Reading, as_floats, candidates, decide, ordering
from wsu2.files.points.guessing.scanner import TextRow, left_out, scan, with_fields_joined
from wsu2.kinematics.columns import CARTESIAN, Columns, component_of, header_names, named_columns
from wsu2.kinematics.points import Points
from wsu2.kinematics.store import PointStore
from wsu2.numerics.numerals import is_not_finite, real_text
from wsu2.theory.model import Model
from wsu2.theory.reaction import Reaction, parse_reaction

_FIRST_ROWS = 400  # of numbers, among which the first point must start
_TITLE_LINES = 20  # before it, in which a header is looked for
_TITLE_LENGTH = 5000
_LHE_WIDTH = 13
_MOST_UNNAMED = 12  # columns after those of a header


def _is_total(row: TextRow, reaction: Reaction | None) -> bool:
    """T is the top in a process that has one, unless it has no energy, as the sum of all legs has none."""
    if not row.may_be_total:
        return False
    has_top = "t" in reaction.names if reaction else not row.text.lstrip().startswith("T")
    return not has_top or (row.is_data and not row.words and all(abs(float(x)) < 1e-3 for x in row.cells))


def _rows(text: str, reaction: Reaction | None) -> Iterator[TextRow]:
    has_begun = False
    for row in with_fields_joined(scan(text)):
        if _is_total(row, reaction):
            row = replace(row, is_remark=True, particles=(), gaps=())
        if row.is_gap and has_begun:
            raise left_out(row.line)
        has_begun = has_begun or (len(row.cells) >= 4 and row.is_data)
        if not _is_resonance(row.cells):
            yield row


def _is_resonance(cells: list[str]) -> bool:
    """Whether this is a row of a Les Houches event with the status 2."""
    return (
        len(cells) == _LHE_WIDTH and cells[1] == "2" and all(map(str.isdigit, cells[2:6])) and "." in cells[9]
    )


def _is_momenta(row: TextRow) -> bool:
    # pandas numbers the columns that have no names.
    counts_columns = row.cells[:4] == ["0", "1", "2", "3"] and row.cells[-1] == str(len(row.cells) - 1)
    return row.is_data and not counts_columns


def _starts(text: str, reaction: Reaction | None) -> Iterator[tuple[list[TextRow], list[TextRow]]]:
    """Where the first point may start, which is at the first row of each width.

    Each start is given as the rows before it, and the rows of numbers from it on.
    """
    head = []
    count = 0
    widths: set[int] = set()
    for row in _rows(text, reaction):
        head.append(row)
        if _is_momenta(row):
            count += 1
        if count > _FIRST_ROWS:
            break
    for at, row in enumerate(head):
        if _is_momenta(row) and len(row.cells) >= 3 and len(row.cells) not in widths and len(widths) < 8:
            widths.add(len(row.cells))
            yield head[:at], [each for each in head[at:] if _is_momenta(each)]


def _headers(before: Sequence[TextRow], first: TextRow, legs: int | None) -> list[Columns]:
    """The ways in which the labels of the first row, or the nearest header, fit on its cells."""
    width = len(first.cells)
    if first.labels:
        names = [""] * width
        for at, label in first.labels.items():
            names[at : at + 3 if label == "P" else at + 1] = (
                ["x", "y", "z"] if label == "P" else [label.lower()]
            )
        return list(filter(None, [named_columns(names[:width], legs)]))
    for row in reversed(before[-_TITLE_LINES:]):
        names = [] if row.is_data else header_names(row.text)
        with located(f"line {row.line}"):
            if not (whole := named_columns(names, legs)):
                continue
            if len(names) >= width + len(first.gaps):  # a particle has a name above it, but is no cell
                gaps = {cell + at - width - len(first.gaps) for at, cell in enumerate(first.gaps)}
                kept = [name for place, name in enumerate(names, -len(names)) if place not in gaps]
                if found := named_columns(kept[-width:], legs):
                    return [found]
            # Words after the names, or cells with no name, leave it open where the names stand.
            names = names[: len(names) + max(whole.places) + 1]
            shifted = ([*names, *[""] * more][-width:] for more in range(_MOST_UNNAMED))
            if fitting := list(filter(None, (named_columns(each, legs) for each in shifted))):
                return fitting
    return []


def _readings(
    before: Sequence[TextRow], rows: Sequence[TextRow], reaction: Reaction, model: Model
) -> list[Reading]:
    legs = reaction.size
    beams = tuple(map(float, reaction.masses(model)[:2]))
    above = next((row.particles for row in before[::-1][:3] if len(row.particles) == legs), None)
    return [
        replace(each, beams=beams, particles=above if each.is_transposed else each.particles)
        for each in candidates(rows, legs, _headers(before, rows[0], legs), reaction, model)
    ]


def _regrouped(rows: Iterable[TextRow]) -> Iterator[TextRow]:
    """The numbers four at a time, wherever their lines break."""
    waiting = TextRow(0)
    for row in filter(_is_momenta, rows):
        for cell in row.cells:
            waiting.line = waiting.line or row.line
            waiting.cells.append(cell)
            if len(waiting.cells) == 4:
                yield waiting
                waiting = TextRow(0)
    if waiting.cells:
        yield waiting


def _chosen(text: str, reaction: Reaction, model: Model) -> tuple[Reading, Iterator[TextRow]]:
    """The reading that fits. If none does, the one whose refusal will name the true cause."""
    ways = [
        (_readings(before, rows, reaction, model), rows, _rows(text, reaction))
        for before, rows in _starts(text, reaction)
    ]
    first = list(itertools.islice(_regrouped(_rows(text, reaction)), reaction.size))
    # A header or a particle says how to read, so the numbers are not regrouped against it.
    is_labelled = any(
        each[0].is_named or each[0].codes or any(row.particles or row.title for row in rows[: reaction.size])
        for each, rows, _ in ways
        if each
    )
    regrouped = []
    if first and len(first[0].cells) == 4 and not is_labelled:
        readings = [each for each in _readings([], first, reaction, model) if not each.is_transposed]
        regrouped = [(readings, first, _regrouped(_rows(text, reaction)))]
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


def _conserving(readings: Sequence[Reading], rows: Sequence[TextRow], reaction: Reaction) -> Reading | None:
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
    for before, rows in _starts(text, None):
        headers = _headers(before, rows[0], None)
        counts = (
            [len(headers[0].places) // 4]
            if headers and len(headers[0].places) > 4
            else range(3, min(len(rows), limits.PRIMITIVE_LEGS) + 1)
        )
        for legs, incoming in itertools.product(counts, (2, 1)):
            if legs > limits.PRIMITIVE_LEGS:
                break
            named = [
                each
                for each in candidates(rows, legs, headers, None)
                if not each.unit
                and not each.signs
                and (each.codes or rows[0].particles or rows[0].number or each.particles)
            ]
            stand_in = parse_reaction(" ".join([*"H" * incoming, "->", *"H" * (legs - incoming)]))
            if reading := _conserving(named, rows, stand_in):
                names = list(reading.names(rows[: reading.rows]) or ())
                return (
                    " ".join([*names[:incoming], "->", *names[incoming:]]) if names and all(names) else None
                )
    return None


def read_pasted(text: str, name: str, reaction: Reaction, model: Model) -> tuple[Points, list[str]]:
    """The points, and notes on how they were read."""
    reading, rows = _chosen(text, reaction, model)
    store = PointStore(reaction.size)
    is_reordered = False
    for point in _points(rows, reading, reaction):
        if not len(store):
            require_no_unused_hint(text, reading, point, reaction)
        try:
            order = ordering(reading, point, reaction)
            if order is not None:
                is_reordered = True
            store.add(reading.components(reading.legs(point), reaction, order), point[0].line)
        except ValueError as error:
            raise _located(error, point, reading) from None
    notes = []
    if not reading.is_usual:
        notes.append(f"the momenta were read {' and '.join(reading.unusual())}")
    if is_reordered:
        notes.append(f"the legs were put in the order of {reaction}, by the particles that the file names")
    return store.points(lambda index: f"{name}: point {index + 1}: line {store.lines[index]}"), notes


def _located(error: ValueError, point: Sequence[TextRow], reading: Reading) -> InputError:
    """The first cell that is no number is the cause, if there is one."""
    takes_nan = not reading.unit and not reading.signs  # the checks of the point name it later
    for row in point:
        for cell in (row.cells[place] for place in reading.places):
            if takes_nan and is_not_finite(cell):
                continue
            try:
                real_text(cell)
            except InputError as slip:
                return InputError(f"line {row.line}: {slip}")
    return InputError(f"line {point[0].line}: {error}")


def _points(rows: Iterable[TextRow], reading: Reading, reaction: Reaction) -> Iterator[list[TextRow]]:
    """Between points, titles are skipped.

    So are a few numbers, such as a weight, but not the stub of a point.
    """
    point: list[TextRow] = []
    odd: list[TextRow] = []
    seen: set[tuple[int, ...]] = set()
    least = reading.least_width
    most = reading.width
    labels: list[str | None] | None = None
    has_begun = False
    for row in rows:
        width = len(row.cells)
        if row.labels and least <= width <= most:
            own = list(map(component_of, row.labels.values()))
            labels = labels or own
            if own != labels:
                raise _other_columns(row)
        elif has_begun and not row.is_data and _contradicts(row.text, reading):
            raise _other_columns(row)
        if row.words and not row.is_data and (width != most or most < 8 or row.words == width):
            continue
        if not _is_momenta(row) and not row.words:
            continue
        if least <= width <= most:
            if odd:
                seen.add(tuple(len(each.cells) for each in odd))
                odd = []
            point.append(row)
            has_begun = True
            if len(point) == reading.rows:
                yield point
                point = []
        elif point or not (width < 4 and (row.words or "=" in row.text or ":" in row.text)):
            odd.append(row)
            is_stub = reading.rows == 1 and width >= 4 and not row.words
            lacks_a_cell = width == least - 1 and (bool(row.particles) or ",," in row.text)
            if point or is_stub or lacks_a_cell or sum(len(each.cells) for each in odd) >= 2 * reaction.size:
                raise _wrong_width(odd[0], reading)
    if odd and tuple(len(each.cells) for each in odd) not in seen:
        raise _wrong_width(odd[0], reading)
    if point:
        raise InputError(
            f"line {point[-1].line}: the last point has {len(point)} of the {reading.rows} momenta "
            f"of {reaction}; check the process, and that the file is not cut off"
        )


@lru_cache(maxsize=64)
def _contradicts(title: str, reading: Reading) -> bool:
    """Whether this is a header with another order of the columns, as in files that were joined."""
    if reading.is_transposed or not re.search(r"(?i)[xy]|eta|[pkq][_\[(]?3", title):
        return False
    found = named_columns(header_names(title[:_TITLE_LENGTH]), len(reading.places) // 4)
    if not found or len(found.places) != len(reading.places):
        return False
    is_in_order = np.array_equal(np.argsort(found.places), np.argsort(reading.places))
    return not is_in_order or found.system != reading.system or found.particles != reading.particles


def _other_columns(row: TextRow) -> InputError:
    return InputError(
        f"line {row.line}: this names other columns, or another order, than the first point has; "
        "split the file here"
    )


def _wrong_width(row: TextRow, reading: Reading) -> InputError:
    return InputError(
        f"line {row.line}: this row has {len(row.cells)} numbers, and the first has {reading.width}; "
        "check for an empty cell, a thousands separator or a cut-off file, "
        f"or mark {quoted(row.text.strip())} with #"
    )
