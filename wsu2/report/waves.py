"""Partial waves as a table, JSON or CSV."""

import math
from collections.abc import Iterator

import numpy as np

from wsu2.kinematics.points import Floats
from wsu2.report.encoding import Record, csv_lines, json_lines
from wsu2.report.setups import model_facts, model_record
from wsu2.report.tables import Heading, columns, facts, paragraph
from wsu2.studies.waves.partial_waves import BOUND, PartialWaves
from wsu2.theory.operators import OPERATORS
from wsu2.theory.parameters import PARAMETERS, STATED

_MOST_COLUMNS = 4  # of eigenvalues in a table, where rows have helicities
_MOST_NAMED = 6  # of the rows that carry the largest eigenvalue
_MOST_LISTED = 24  # rows, above a table
_ROUNDING = 1e-15  # of the largest eigenvalue: one below it has no digit
_FIRST_KEYS = STATED[: STATED.index("widths")]  # in CSV the others follow the matrix's imaginary parts


def is_longitudinal(waves: PartialWaves) -> bool:
    """Whether each state is one row, of longitudinal bosons and Higgs bosons."""
    labels = tuple(row.replace("{0}", "") for row in waves.rows)
    return labels == waves.states and not any("{" in label for label in labels)


def _labels(waves: PartialWaves) -> tuple[str, ...]:
    return waves.states if is_longitudinal(waves) else waves.rows


def bound_text(waves: PartialWaves) -> str:
    return "1/2" if waves.bound == BOUND else f"{waves.bound:g}"


def limited_quantity(waves: PartialWaves) -> tuple[str, str]:
    """The name and the unit of what `unitary_ranges` bounds."""
    if len(waves.model.operators) > 1:
        return "factor", ""
    (key,) = waves.model.operators
    return key, PARAMETERS[key].unit


def unitary_ranges(waves: PartialWaves) -> list[list[float]]:
    """At each energy, the ends of the range of the one coefficient, or of a common factor on several."""
    ranges = waves.unitary_factors if waves.unitary_coefficients is None else waves.unitary_coefficients
    return [] if ranges is None else list(ranges.tolist())


def _finite(numbers: list[float]) -> list[float | None]:
    return [number if math.isfinite(number) else None for number in numbers]


def _limit_records(waves: PartialWaves) -> list[Record]:
    """One for each energy. An end that does not exist is None."""
    if waves.unitary_factors is None:
        return [{} for _ in waves.sqrts]
    records: list[Record] = [{"unitary_factors": _finite(ends)} for ends in waves.unitary_factors.tolist()]
    if len(waves.model.operators) == 1:
        for record, ends in zip(records, unitary_ranges(waves), strict=True):
            record["unitary_coefficients"] = _finite(ends)
    return records


def _results(waves: PartialWaves) -> Iterator[Record]:
    for sqrts, matrix, eigenvalues in zip(waves.sqrts.tolist(), waves.matrix, waves.eigenvalues, strict=True):
        result = {"sqrts": sqrts, "matrix": matrix.real.tolist(), "eigenvalues": eigenvalues.tolist()}
        if np.iscomplexobj(matrix):
            result["matrix_imaginary"] = matrix.imag.tolist()
        yield result


def as_json(waves: PartialWaves) -> Iterator[str]:
    head = {
        "states": waves.states,
        "j": waves.j,
        "cos_max": waves.cos_max,
        **model_record(waves.model),
        "frame": "cm",
    }
    peak = None
    if waves.peak:
        peak = {"sqrts": waves.peak.sqrts, "eigenvalues": waves.peak.eigenvalues.tolist()}
    tail = {
        "unitarity_limit": waves.unitarity_limit,
        "rows": waves.rows,
        "bound": waves.bound,
        "leading_rows": waves.leading_rows,
        "peak": peak,
        "coulomb_threshold": waves.coulomb_threshold,
        "operators_only": waves.operators_only,
        "width_scheme": "none",
    }
    results = (result | limits for result, limits in zip(_results(waves), _limit_records(waves), strict=True))
    return json_lines(head, results, lambda: tail)


def as_csv(waves: PartialWaves) -> Iterator[str]:
    """One line an energy, with a column for each eigenvalue and for each entry of the matrix."""
    labels = _labels(waves)
    entries = [f"{before} -> {after}" for before in labels for after in labels]
    shared = {"j": waves.j, "cos_max": waves.cos_max, "unitarity_limit": waves.unitarity_limit}
    shared |= {key: getattr(waves.model, key) for key in _FIRST_KEYS}
    shared["bound"] = waves.bound
    records = []
    for sqrts, matrix, eigenvalues in zip(waves.sqrts.tolist(), waves.matrix, waves.eigenvalues, strict=True):
        record = {"sqrts": sqrts}
        record |= {f"eigenvalue_{number}": value for number, value in enumerate(eigenvalues.tolist(), 1)}
        record |= zip(entries, matrix.real.ravel().tolist(), strict=True)
        record |= shared
        if np.iscomplexobj(matrix):
            record |= zip([f"Im {entry}" for entry in entries], matrix.imag.ravel().tolist(), strict=True)
        records.append(record)
    model = model_record(waves.model)["model"]
    for record, limits in zip(records, _limit_records(waves), strict=True):
        record |= model | {"width_scheme": "none", "operators_only": waves.operators_only}
        for key, (lowest, highest) in limits.items():
            record[f"{key}_low"] = lowest
            record[f"{key}_high"] = highest
    return csv_lines(records[0], records)


def _cell(value: complex) -> str:
    if value.imag:
        return f"{value.real: .6e}{value.imag:+.6e}i"
    return f"{value.real: .6e}" if value else " 0"


def as_table(waves: PartialWaves, width: int) -> Iterator[str]:
    if is_longitudinal(waves):
        states = f"{', '.join(waves.states)}; all longitudinal"
    elif len(waves.rows) > _MOST_LISTED:
        states = f"{', '.join(waves.states)}; {len(waves.rows)} helicity states"
    else:
        states = ", ".join(waves.rows)
    wave = f"J = {waves.j}, in the centre-of-mass frame"
    if waves.cos_max < 1:
        wave += f", |cos theta| <= {waves.cos_max}"
    if waves.operators_only:
        wave += "; only the operators' part"
    about = [("states", states), *model_facts(waves.model), ("widths", "none"), ("wave", wave)]
    yield from facts(about, width)

    shown = len(waves.rows)
    if not is_longitudinal(waves):
        shown = min(shown, _MOST_COLUMNS)
    if len(waves.sqrts) == 1 and shown == len(waves.rows):
        yield ""
        yield from _matrix_table(waves, width)
    yield ""
    yield from _eigenvalue_table(waves, shown, width)
    if shown < len(waves.rows):
        more = f"These are the {shown} largest of {len(waves.rows)}. JSON and CSV have all, and the matrix."
        yield from paragraph(more, width)
    if waves.unitary_factors is not None:
        yield ""
        yield from _coefficient_table(waves, width)
    yield ""
    yield from map(Heading, paragraph(verdict(waves), width))
    for sentence in [*remarks(waves), *_leading_text(waves)]:
        yield from paragraph(f"{sentence[0].upper()}{sentence[1:]}.", width)


def _matrix_table(waves: PartialWaves, width: int) -> Iterator[str]:
    labels = _labels(waves)
    titles = (f"a_{waves.j}", *(f" {label}" for label in labels))
    lines = [(label, *map(_cell, row)) for label, row in zip(labels, waves.matrix[0].tolist(), strict=True)]
    yield from columns(titles, lines, width)


def with_peak(waves: PartialWaves) -> list[tuple[float, Floats]]:
    """The energies with their eigenvalues, and any peak in its place among them."""
    series = list(zip(waves.sqrts.tolist(), waves.eigenvalues, strict=True))
    if waves.peak:
        series.append(waves.peak)
    return sorted(series, key=lambda entry: entry[0])


def _eigenvalue_table(waves: PartialWaves, shown: int, width: int) -> Iterator[str]:
    titles = ("sqrt(s)/GeV", *(f" eigenvalue {number + 1}" for number in range(shown)))
    lines = []
    for sqrts, eigenvalues in with_peak(waves):
        energy = f"{sqrts:.6g}"
        if waves.peak and sqrts == waves.peak.sqrts:
            energy = f"{sqrts:.4g} (peak)"
        sound = np.where(abs(eigenvalues) > _ROUNDING * abs(eigenvalues[0]), eigenvalues, 0.0)
        lines.append((energy, *map(_cell, sound[:shown].tolist())))
    yield from columns(titles, lines, width)


def _coefficient_table(waves: PartialWaves, width: int) -> Iterator[str]:
    name, unit = limited_quantity(waves)
    titles = ["sqrt(s)/GeV", f" lowest {name}", f" highest {name}"]
    what = "a common factor on the coefficients"
    if unit:
        what = f"{name}, in {unit},"
    rows = unitary_ranges(waves)
    if waves.scale_free_limits is not None:
        titles.append(f" |{name}| s^{OPERATORS[name].dimension // 2 - 2} / pi".replace("^1", ""))
        rows = [[*ends, limit] for ends, limit in zip(rows, waves.scale_free_limits.tolist(), strict=True)]
    lines = [(f"{sqrts:.6g}", *map(_limit_cell, row)) for sqrts, row in zip(waves.sqrts, rows, strict=True)]
    yield from paragraph(f"The range of {what} that is unitary at each energy:", width)
    yield from columns(titles, lines, width)


def _limit_cell(end: float) -> str:
    if math.isnan(end):
        return " broken at 0"
    return " any" if math.isinf(end) else _cell(end)


def verdict(waves: PartialWaves) -> str:
    bound = bound_text(waves)
    limit = waves.unitarity_limit
    if limit is None and waves.coulomb_threshold:
        return f"Apart from the Coulomb peak, every eigenvalue stays below {bound} in size."
    if limit is None:
        return f"Every eigenvalue stays below {bound} in size."
    if limit == waves.sqrts.min():
        return f"An eigenvalue is at or over {bound} in size already at {limit:.6g} GeV."
    return f"Unitarity is lost at sqrt(s) = {limit:.6g} GeV, where an eigenvalue reaches {bound} in size."


def remarks(waves: PartialWaves) -> Iterator[str]:
    """What a reader needs in order to square the limit with the eigenvalues."""
    if waves.peak:
        yield (
            "the limit comes from a peak between two of the energies: "
            f"an eigenvalue is {waves.peak.eigenvalues[0]:.4g} at {waves.peak.sqrts:.4g} GeV"
        )
    if waves.coulomb_threshold:
        yield (
            f"the Coulomb peak of slow W bosons, just above {waves.coulomb_threshold:.6g} GeV, "
            "is no violation of unitarity and sets no limit"
        )


def _leading_text(waves: PartialWaves) -> Iterator[str]:
    if len(waves.rows) == 1 or not waves.leading_rows:
        return
    labels = dict(zip(waves.rows, _labels(waves), strict=True))
    shares = [f"{labels[row]} ({share:.0%})" for row, share in waves.leading_rows.items() if share >= 0.01]
    named = ", ".join(shares[:_MOST_NAMED])
    if len(shares) > _MOST_NAMED:
        named += " and others"
    energy = waves.unitarity_limit or waves.sqrts.max()
    yield f"at {energy:.6g} GeV the largest eigenvalue is carried by {named}"
