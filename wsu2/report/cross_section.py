"""Cross sections and their histograms as a table, JSON or CSV."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from wsu2.beams.kinds import natural_polarization
from wsu2.errors import printable
from wsu2.integration.collision import final_states
from wsu2.integration.results import CrossSection
from wsu2.report.encoding import Record, csv_lines, json_lines, json_text
from wsu2.report.numbers import plain_text, rough_text
from wsu2.report.setups import (
    colors_text,
    divisors_text,
    scheme_text,
    setup_cells,
    setup_columns,
    setup_facts,
    setup_record,
)
from wsu2.report.tables import Heading, columns, facts
from wsu2.theory.helicities import averaging, is_sum, label, physical, symmetry_factor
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
_POLARIZATIONS = ("polarization_1", "polarization_2")
_BIN_TITLES = ("from", "to", "pb", "error", "")
_BAR_WIDTH = 30

Row = tuple[str, ...]


@dataclass(frozen=True)
class Collisions:
    setup: Setup
    helicities: str
    results: dict[float, CrossSection]  # by sqrt(s)
    is_range: bool

    @property
    def beam_helicities(self) -> str:
        """The physical ones. A neutrino has only one."""
        reaction = self.setup.reaction
        symbols = physical(reaction, self.setup.convention, self.helicities)[:2]
        for leg, symbol in enumerate(symbols):
            if is_sum(symbol) and (degree := natural_polarization(reaction.particles[leg])):
                symbols = symbols[:leg] + ("+" if degree > 0 else "-") + symbols[leg + 1 :]
        return symbols

    @property
    def first(self) -> CrossSection:
        """It has the cuts, the beams and the seed of them all."""
        return next(iter(self.results.values()))


def histogram_record(observable: str, histogram: Any) -> Record:
    values = histogram.values(flow=True).tolist()
    errors = np.sqrt(histogram.variances(flow=True)).tolist()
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


def _estimate(result: CrossSection) -> Record:
    return {"cross_section_pb": result.cross_section_pb, "error_pb": result.error_pb}


def _histograms(result: CrossSection) -> list[Record]:
    return [histogram_record(*each) for each in result.histograms.items()]


def _with_histograms(result: CrossSection) -> Record:
    return _estimate(result) | {"histograms": _histograms(result)}


def _beams(result: CrossSection) -> Record:
    return {"polarization": list(result.polarization), "pdf": result.pdf, "scale": result.scale}


def _records(run: Collisions) -> Iterator[Record]:
    reason = zero_reason(run.setup)
    for sqrts, result in run.results.items():
        record: Record = {"sqrts": sqrts} | {key: getattr(result, key) for key in _TOTALS}
        record["histograms"] = _histograms(result)
        if reason:
            record["note"] = reason
        record["subprocesses"] = [
            {"process": text} | _estimate(each) for text, each in result.subprocesses.items()
        ]
        record["variations"] = [
            {"changes": each.changes} | _with_histograms(each) | {"id": each.id} for each in result.variations
        ]
        record["expansion"] = [
            {"term": term} | _with_histograms(each) for term, each in result.expansion.items()
        ]
        yield record


def as_json(run: Collisions) -> Iterator[str]:
    head = setup_record(run.setup, "cm") | {"helicities": label(run.helicities), "cuts": run.first.cuts}
    head["physical_beam_helicities"] = run.beam_helicities.replace("P", "U")
    del head["width_scheme"]
    tail = _beams(run.first) | {"width_scheme": run.first.width_scheme}
    if run.is_range:
        return json_lines(head, _records(run), lambda: tail)
    return iter([json_text(head | next(_records(run)) | tail)])


def as_csv(run: Collisions) -> Iterator[str]:
    """A row for each total, and after it one for each bin, which has an `observable`.

    Each variation and each term follows in the same way. Its rows hold the central model's parameters.
    """
    shared = setup_cells(run.setup, "cm") | _beams(run.first) | {"width_scheme": run.first.width_scheme}
    shared |= {"helicities": label(run.helicities), "cuts": "; ".join(run.first.cuts)}
    shared |= dict(zip(_POLARIZATIONS, run.first.polarization, strict=True))

    def rows() -> Iterator[Record]:
        for record in _records(run):
            yield from _total_and_bins(shared | record)
            for each in record["variations"]:
                yield from _total_and_bins(shared | record | each | {"variation": each["id"]})
            for each in record["expansion"]:
                yield from _total_and_bins(shared | record | each)

    names = ("process", "colors", "helicities", "sqrts", *_TOTALS, "cuts", "observable", "low", "high")
    return csv_lines(
        (*names, *setup_columns(run.setup.model), *_POLARIZATIONS, "pdf", "scale", "variation", "term"),
        rows(),
    )


def _total_and_bins(record: Record) -> Iterator[Record]:
    yield record
    for histogram in record["histograms"]:
        for cells in _bins(histogram):
            one_bin = dict(zip(("low", "high", "cross_section_pb", "error_pb"), cells, strict=True))
            yield record | one_bin | {"observable": histogram["observable"]}


def beams_text(run: Collisions) -> str:
    result = run.first
    if result.pdf is not None:
        scale = f"{plain_text(result.scale)} GeV" if isinstance(result.scale, float) else result.scale
        return f"protons, with the densities {printable(result.pdf)} at the scale {scale}"
    beams = []
    for leg, degree in enumerate(result.polarization):
        state = f"polarized by {degree:+g}" if degree else _STATE_NAMES[run.beam_helicities[leg]]
        beams.append(f"{run.setup.reaction.names[leg]} {state}")
    return "physical helicities: {} (+z), {} (-z)".format(*beams)


def _integrand_text(run: Collisions) -> str:
    reaction = run.setup.reaction
    if reaction.is_inclusive or any(run.first.polarization):
        return "squared, averaged over the beams' states, with each final state counted once"
    identical = symmetry_factor(final_states(reaction, run.helicities))
    factors = averaging(reaction, run.beam_helicities + run.helicities[2:])
    return f"squared / {divisors_text(factors._replace(identical=identical))}"


def about(run: Collisions) -> list[tuple[str, str]]:
    widths = scheme_text(run.setup, run.first.width_scheme)
    entries = list((dict(setup_facts(run.setup, "cm")) | {"widths": widths}).items())
    if not run.is_range:
        entries.append(("sqrt(s)", f"{plain_text(next(iter(run.results)))} GeV"))
    helicities = label(run.helicities)
    if colors := colors_text(run.setup):
        helicities += f", colors {colors}"
    entries += [
        ("helicities", helicities),
        ("beams", beams_text(run)),
        ("cuts", printable("; ".join(run.first.cuts)) or "none"),
        ("integrand", _integrand_text(run)),
    ]
    if reason := zero_reason(run.setup):
        entries.append(("note", reason))
    return entries


def _estimate_text(result: CrossSection) -> str:
    return str(result) if result.finished else f"{result}, UNFINISHED"


def as_table(run: Collisions, width: int) -> Iterator[str]:
    points = sum(result.points for result in run.results.values())
    yield from facts([*about(run), ("points", f"{points:,}, with the seed {run.first.seed}")], width)
    yield ""
    if run.is_range:
        rows = ((f"{sqrts:.12g}", _estimate_text(result)) for sqrts, result in run.results.items())
        yield from columns(("sqrt(s)/GeV", "cross section"), rows, width)
    else:
        yield Heading(f"cross section = {_estimate_text(run.first)}")
    for sqrts, result in run.results.items():
        for title, titles, cells in _details(run, result):
            yield ""
            yield Heading(f"{title} at {sqrts:.12g} GeV" if run.is_range else title)
            yield from columns(titles, cells, width)


def _details(run: Collisions, result: CrossSection) -> Iterator[tuple[str, Row, list[Row]]]:
    """The title, the columns' titles and the rows of each table that follows the total."""
    if run.setup.reaction.is_inclusive:
        title = "subprocesses" if result.pdf is None else "subprocesses, each for both orders of the beams"
        rows = [(text, *_cells(*_estimate(each).values())) for text, each in result.subprocesses.items()]
        yield title, ("process", "pb", "error"), rows
    variations = {each.id: each for each in result.variations}
    for title, heading, others in (
        ("variations", "model", variations),
        ("expansion, at unit coefficients", "term", result.expansion),
    ):
        if others:
            rows = [
                (name, *_cells(*_estimate(each).values()), _ratio(each, result))
                for name, each in others.items()
            ]
            yield title, (heading, "pb", "error", "over central"), rows
    labelled = {"": result} | {f" with {name}": each for name, each in variations.items()}
    labelled |= {f", term {term}": each for term, each in result.expansion.items()}
    for ending, each in labelled.items():
        for histogram in _histograms(each):
            yield printable(histogram["observable"]) + ending, _BIN_TITLES, _histogram_rows(histogram)


def _ratio(other: CrossSection, central: CrossSection) -> str:
    return f"{other.cross_section_pb / central.cross_section_pb:.4g}" if central.cross_section_pb else ""


def _cells(value: float, error: float) -> Row:
    """The value has the digits that its error allows."""
    digits = 4
    if value and error:
        digits = int(np.clip(2 + np.floor(np.log10(abs(value))) - np.floor(np.log10(error)), 1, 8))
    return rough_text(value, digits), rough_text(error)


def _histogram_rows(histogram: Record) -> list[Row]:
    bins = list(_bins(histogram))
    largest = max(abs(value) for _, _, value, _ in bins) or 1
    rows: list[Row] = []
    for low, high, value, error in bins:
        if low == -np.inf:
            edges = ("underflow", "")
        elif high == np.inf:
            edges = ("overflow", "")
        else:
            edges = (f"{low:.8g}", f"{high:.8g}")
        bar = ("#" if value > 0 else "-") * round(_BAR_WIDTH * abs(value) / largest)
        rows.append((*edges, *_cells(value, error), bar))
    return rows
