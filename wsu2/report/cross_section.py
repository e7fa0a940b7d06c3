"""Cross sections and their histograms as a table, JSON or CSV."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from wsu2.errors import printable
from wsu2.integration.collision import final_states
from wsu2.integration.cross_section import CrossSection
from wsu2.report.encoding import Record, csv_lines, json_lines, json_text
from wsu2.report.numbers import plain_text, rough_text
from wsu2.report.setups import (
    SETUP_COLUMNS,
    colors_text,
    divisors_text,
    setup_cells,
    setup_facts,
    setup_record,
)
from wsu2.report.tables import Heading, columns, facts
from wsu2.theory.helicities import averaging, label, physical, symmetry_factor
from wsu2.theory.setup import Setup, zero_reason

_TOTALS = ("cross_section_pb", "error_pb", "points", "finished", "seed")
_STATE_NAMES = {
    "+": "+1",
    "-": "-1",
    "L": "longitudinal",
    "0": "none",
    "T": "transverse",
    "U": "unpolarized",
    "P": "unpolarized",
}
_BAR_WIDTH = 30


@dataclass(frozen=True)
class Collisions:
    setup: Setup
    helicities: str
    results: dict[float, CrossSection]  # by sqrt(s)
    is_range: bool

    @property
    def beam_helicities(self) -> str:
        return physical(self.setup.reaction, self.setup.convention, self.helicities)[:2]

    @property
    def cuts(self) -> tuple[str, ...]:
        return next(iter(self.results.values())).cuts


def histogram_record(observable: str, histogram: Any) -> Record:
    values, errors = histogram.values(flow=True).tolist(), np.sqrt(histogram.variances(flow=True)).tolist()
    return {
        "observable": observable,
        "edges": [float(f"{edge:.15g}") for edge in histogram.axes[0].edges],
        "cross_section_pb": values[1:-1],
        "error_pb": errors[1:-1],
        "underflow_pb": values[0],
        "overflow_pb": values[-1],
        "underflow_error_pb": errors[0],
        "overflow_error_pb": errors[-1],
    }


def _bins(record: Record) -> Iterator[tuple[float, float, float, float]]:
    """The edges, the cross section and the error of each bin, from the underflow to the overflow."""
    edges = [-np.inf, *record["edges"], np.inf]
    values = [record["underflow_pb"], *record["cross_section_pb"], record["overflow_pb"]]
    errors = [record["underflow_error_pb"], *record["error_pb"], record["overflow_error_pb"]]
    return zip(edges, edges[1:], values, errors, strict=False)


def _records(run: Collisions) -> Iterator[Record]:
    reason = zero_reason(run.setup)
    for sqrts, result in run.results.items():
        histograms = [histogram_record(*each) for each in result.histograms.items()]
        totals = {"sqrts": sqrts} | {key: getattr(result, key) for key in _TOTALS}
        yield totals | {"histograms": histograms} | ({"note": reason} if reason else {})


def as_json(run: Collisions) -> Iterator[str]:
    head = setup_record(run.setup, "cm") | {"helicities": label(run.helicities), "cuts": run.cuts}
    head["physical_beam_helicities"] = run.beam_helicities.replace("P", "U")
    return json_lines(head, _records(run)) if run.is_range else iter([json_text(head | next(_records(run)))])


def as_csv(run: Collisions) -> Iterator[str]:
    """A row for each total, and after it one for each bin, which has an `observable`."""
    shared = setup_cells(run.setup, "cm") | {"helicities": label(run.helicities), "cuts": "; ".join(run.cuts)}

    def rows() -> Iterator[Record]:
        for record in _records(run):
            yield shared | record
            for histogram in record["histograms"]:
                for cells in _bins(histogram):
                    one_bin = dict(zip(("low", "high", *_TOTALS[:2]), cells, strict=True))
                    yield shared | record | one_bin | {"observable": histogram["observable"]}

    names = ("process", "colors", "helicities", "sqrts", *_TOTALS, "cuts", "observable", "low", "high")
    return csv_lines((*names, *SETUP_COLUMNS), rows())


def about(run: Collisions) -> list[tuple[str, str]]:
    setup, colors, reason = run.setup, colors_text(run.setup), zero_reason(run.setup)
    identical = symmetry_factor(final_states(setup.reaction, run.helicities))
    beams = (
        f"{name} {_STATE_NAMES[state]}"
        for name, state in zip(setup.reaction.names, run.beam_helicities, strict=False)
    )
    return [
        *setup_facts(setup, "cm"),
        *(("sqrt(s)", f"{plain_text(sqrts)} GeV") for sqrts in run.results if not run.is_range),
        ("helicities", label(run.helicities) + (f", colors {colors}" if colors else "")),
        ("beams", "physical helicities: {} (+z), {} (-z)".format(*beams)),
        ("cuts", printable("; ".join(run.cuts)) or "none"),
        (
            "integrand",
            "squared / "
            f"{divisors_text(averaging(setup.reaction, run.helicities)._replace(identical=identical))}",
        ),
        *([("note", reason)] if reason else []),
    ]


def _estimate_text(result: CrossSection) -> str:
    return f"{result}{'' if result.finished else ', UNFINISHED'}"


def as_table(run: Collisions, width: int) -> Iterator[str]:
    results = list(run.results.values())
    points = f"{sum(result.points for result in results):,}, with the seed {results[0].seed}"
    yield from facts([*about(run), ("points", points)], width)
    yield ""
    if run.is_range:
        rows = ((f"{sqrts:.12g}", _estimate_text(result)) for sqrts, result in run.results.items())
        yield from columns(("sqrt(s)/GeV", "cross section"), rows, width)
    else:
        yield Heading(f"cross section = {_estimate_text(results[0])}")
    for record in _records(run):
        for histogram in record["histograms"]:
            yield ""
            yield Heading(
                printable(histogram["observable"]) + f" at {record['sqrts']:.12g} GeV" * run.is_range
            )
            yield from columns(("from", "to", "pb", "error", ""), _histogram_rows(histogram), width)


def _histogram_rows(histogram: Record) -> Iterator[tuple[str, ...]]:
    bins = list(_bins(histogram))
    largest = max(value for _, _, value, _ in bins) or 1
    for low, high, value, error in bins:
        edges = (
            ("underflow", "")
            if low == -np.inf
            else ("overflow", "")
            if high == np.inf
            else (f"{low:.8g}", f"{high:.8g}")
        )
        digits = (
            int(np.clip(2 + np.floor(np.log10(value)) - np.floor(np.log10(error)), 1, 8))
            if value and error
            else 4
        )
        yield *edges, rough_text(value, digits), rough_text(error), "#" * round(_BAR_WIDTH * value / largest)
