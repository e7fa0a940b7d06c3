"""The width of a decay, or a particle's table of decays, as a table, JSON or CSV."""

from collections.abc import Iterator
from dataclasses import dataclass

from wsu2.decays.results import Width
from wsu2.errors import printable
from wsu2.report.encoding import Record, csv_lines, json_text
from wsu2.report.estimates import Measure, Table, total_text, with_endings
from wsu2.report.setups import (
    model_facts,
    model_record,
    scheme_text,
    setup_columns,
    setup_facts,
    setup_record,
)
from wsu2.report.tables import Heading, columns, facts
from wsu2.theory.helicities import label
from wsu2.theory.model import Model
from wsu2.theory.setup import Setup, zero_reason

_WIDTH = Measure("width", "GeV")
_TOTALS = (*_WIDTH.keys, "points", "finished", "seed")


@dataclass(frozen=True)
class Reported:
    result: Width
    model: Model
    head: Record  # what was asked for, for programs
    about: list[tuple[str, str]]  # and for people


def of_decay(setup: Setup, helicities: str, result: Width) -> Reported:
    asked = {"helicities": label(helicities), "cuts": result.cuts, "width_scheme": result.width_scheme}
    about = dict(setup_facts(setup, "cm")) | {
        "widths": scheme_text(setup, result.width_scheme),
        "helicities": label(helicities),
        "cuts": printable("; ".join(result.cuts)) or "none",
        "points": f"{result.points:,}, with the seed {result.seed}",
    }
    note = {"note": reason} if (reason := zero_reason(setup)) else {}
    return Reported(result, setup.model, setup_record(setup, "cm") | asked | note, [*(about | note).items()])


def of_particle(name: str, model: Model, result: Width) -> Reported:
    return Reported(
        result, model, {"particle": name} | model_record(model), [("particle", name), *model_facts(model)]
    )


def _decays(result: Width) -> list[Record]:
    return [
        {"process": text} | _WIDTH.estimate(each) | {"branching_ratio": each.branching_ratio}
        for text, each in result.decays.items()
    ]


def _record(found: Reported) -> Record:
    result = found.result
    record = found.head | {key: getattr(result, key) for key in _TOTALS}
    record |= {"histograms": _WIDTH.histograms(result)} | _WIDTH.parts(result)
    if "particle" in record:
        records = [record, *record["variations"], *record["expansion"]]
        for own, each in zip(records, with_endings(result).values(), strict=True):
            own["decays"] = _decays(each)
    return record | _WIDTH.coupling_orders(result)


def as_json(found: Reported) -> Iterator[str]:
    yield json_text(_record(found))


def as_csv(found: Reported) -> Iterator[str]:
    """The rows of a particle's decays have a `process`, and its total has none."""
    record = _record(found)
    record |= record["model"] | {"cuts": "; ".join(found.result.cuts)}
    names = (
        "particle",
        "process",
        "helicities",
        *_TOTALS,
        "branching_ratio",
        "cuts",
        "observable",
        "low",
        "high",
    )
    return csv_lines((*names, "variation", "term", *setup_columns(found.model)), _WIDTH.csv_rows(record))


def as_table(found: Reported, width: int) -> Iterator[str]:
    yield from facts(found.about, width)
    yield ""
    yield Heading(f"width = {total_text(found.result)}")
    for title, titles, rows in _details(found.result):
        yield ""
        yield Heading(title)
        yield from columns(titles, rows, width)


def _details(result: Width) -> Iterator[Table]:
    if len(result.subprocesses) > 1:
        yield _WIDTH.subprocess_table("subprocesses", result)
    for ending, table in with_endings(result).items():
        if table.decays:
            rows = [(text, *_WIDTH.cells(each), _ratio_text(each)) for text, each in table.decays.items()]
            yield f"decays{ending}", ("process", "GeV", "error", "branching ratio"), rows
    yield from _WIDTH.tables(result)


def _ratio_text(decay: Width) -> str:
    return "" if decay.branching_ratio is None else f"{decay.branching_ratio:.4g}"
