"""Partial waves as a table, JSON or CSV."""

from collections.abc import Iterator

from wsu2.report.encoding import Record, csv_lines, json_lines
from wsu2.report.setups import model_facts, model_record
from wsu2.report.tables import Heading, columns, facts, paragraph
from wsu2.studies.waves import PartialWaves
from wsu2.theory.parameters import STATED


def _results(waves: PartialWaves) -> list[Record]:
    rows = zip(waves.sqrts.tolist(), waves.matrix.tolist(), waves.eigenvalues.tolist(), strict=True)
    return [{"sqrts": sqrts, "matrix": matrix, "eigenvalues": values} for sqrts, matrix, values in rows]


def as_json(waves: PartialWaves) -> Iterator[str]:
    head = {
        "states": waves.states,
        "j": waves.j,
        "cos_max": waves.cos_max,
        **model_record(waves.model),
        "frame": "cm",
    }
    return json_lines(head, _results(waves), lambda: {"unitarity_limit": waves.unitarity_limit})


def as_csv(waves: PartialWaves) -> Iterator[str]:
    """One row an energy, with a column for each eigenvalue and for each entry of the matrix."""
    shared = {"j": waves.j, "cos_max": waves.cos_max, "unitarity_limit": waves.unitarity_limit}
    shared |= {key: getattr(waves.model, key) for key in STATED}
    rows = [
        {"sqrts": result["sqrts"]}
        | {f"eigenvalue_{number}": value for number, value in enumerate(result["eigenvalues"], 1)}
        | {
            f"{before} -> {after}": value
            for before, row in zip(waves.states, result["matrix"], strict=True)
            for after, value in zip(waves.states, row, strict=True)
        }
        | shared
        for result in _results(waves)
    ]
    return csv_lines(rows[0], rows)


def _cell(value: float) -> str:
    return f"{value: .6e}" if value else " 0"


def as_table(waves: PartialWaves, width: int) -> Iterator[str]:
    cut = f", |cos theta| <= {waves.cos_max}" if waves.cos_max < 1 else ""
    about = [("states", f"{', '.join(waves.states)}; all longitudinal"), *model_facts(waves.model)]
    yield from facts([*about, ("wave", f"J = {waves.j}, in the centre-of-mass frame{cut}")], width)
    results = _results(waves)
    if len(results) == 1:
        yield ""
        rows = (
            (state, *map(_cell, row)) for state, row in zip(waves.states, results[0]["matrix"], strict=True)
        )
        yield from columns((f"a_{waves.j}", *(f" {state}" for state in waves.states)), rows, width)
    yield ""
    titles = ("sqrt(s)/GeV", *(f" eigenvalue {number + 1}" for number in range(len(waves.states))))
    yield from columns(
        titles, ((f"{each['sqrts']:.6g}", *map(_cell, each["eigenvalues"])) for each in results), width
    )
    yield ""
    yield from map(Heading, paragraph(verdict(waves), width))


def verdict(waves: PartialWaves) -> str:
    if waves.unitarity_limit is None:
        return "Every eigenvalue stays below 1/2 in size."
    if waves.unitarity_limit == waves.sqrts.min():
        return f"An eigenvalue is at or over 1/2 in size already at {waves.unitarity_limit:.6g} GeV."
    return (
        f"Unitarity is lost at sqrt(s) = {waves.unitarity_limit:.6g} GeV, "
        "where an eigenvalue reaches 1/2 in size."
    )
