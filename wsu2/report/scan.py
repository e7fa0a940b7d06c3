"""An energy scan as a table, JSON or CSV."""

from collections.abc import Iterator, Sequence

from wsu2.files.sample import Sample
from wsu2.report import amplitude_data
from wsu2.report.amplitude_table import (
    Notes,
    asked_text,
    method_facts,
    primitive_name,
    sum_cells,
    value_cells,
    value_columns,
)
from wsu2.report.curves import Curve
from wsu2.report.encoding import Record
from wsu2.report.method import Method
from wsu2.report.numbers import power_text
from wsu2.report.results import Result, from_one
from wsu2.report.setups import self_coupling_text, setup_facts
from wsu2.report.tables import Heading, columns, facts, paragraph
from wsu2.theory.helicities import label
from wsu2.theory.parameters import SWITCH


def _fit_record(curve: Curve) -> Record:
    fit = curve.fit
    record: Record = {
        "helicities": label(curve.helicities),
        SWITCH: curve.sample.process.model.higgs_self_coupling,
    }
    if curve.order:
        record["order"] = from_one(curve.order)
    if fit:
        record["power"] = fit.power
        record["sqrts"] = [fit.low, fit.high]
    record["unitarity_power"] = curve.unitary_power
    return record


def as_json(
    samples: Sequence[Sample], method: Method, results: list[Result], curves: list[Curve]
) -> Iterator[str]:
    fits = {"fits": [_fit_record(curve) for curve in curves]}
    return amplitude_data.as_json(samples, method, results, lambda: fits)


def as_csv(samples: Sequence[Sample], method: Method, results: list[Result]) -> Iterator[str]:
    return amplitude_data.as_csv(samples, method, results, ("sqrts", *amplitude_data.COLUMNS, SWITCH))


def as_table(samples: Sequence[Sample], method: Method, curves: list[Curve], width: int) -> Iterator[str]:
    setup = samples[0].process.setup
    point = curves[0].results[0].point
    compared = len(samples) > 1
    about = setup_facts(setup, "cm", self_coupling=not compared, gauge=method.gauge)
    about += method_facts(setup, method)
    yield from facts([*about, ("scan", f"point {point}, at fixed centre-of-mass angles")], width)
    for curve in curves:
        name = primitive_name(curve.order, curve.is_squared) if curve.order else "full amplitude"
        model = f", {self_coupling_text(curve.sample.process.model)}" if compared else ""
        yield ""
        yield from map(
            Heading,
            paragraph(f"{name}, {asked_text(curve.sample.process.setup, curve.helicities)}{model}", width),
        )
        yield from _values(curve, method, width)
        yield from paragraph(_fit_text(curve), width)
    yield ""
    notes = Notes(method)
    for curve in curves:
        notes.add(curve.results[0], shows_averaged=curve.is_squared)
    yield from notes.lines(width)


def _values(curve: Curve, method: Method, width: int) -> Iterator[str]:
    title = "sqrt(s)/GeV"
    energies = [f"{result.sqrts:.12g}" for result in curve.results]
    if curve.is_squared and curve.order is None:
        sums = (sum_cells(result, method.precision) for result in curve.results)
        rows = [(energy, *cells) for energy, cells in zip(energies, sums, strict=True)]
        return columns((title, "squared", "averaged", "digits"), rows, width)
    values = (value_cells(value, method.precision, curve.is_squared) for value in curve.values)
    return value_columns(
        title, [(energy, *cells) for energy, cells in zip(energies, values, strict=True)], width
    )


def _fit_text(curve: Curve) -> str:
    fit = curve.fit
    allowed = f"unitarity allows E^{curve.unitary_power} (4-n)."
    if not fit:
        return f"Too few values are known and non-zero to fit a power; {allowed}"
    size = "The root of the sum" if curve.is_squared else "|A|"
    text = f"{size} goes like E^{power_text(fit.power)} from {fit.low:.4g} to {fit.high:.4g} GeV; {allowed}"
    model = curve.sample.process.model
    if fit.low < 3 * max(float(model.mZ), float(model.mH)):
        text += " The fit starts too near mW or mH to show the high-energy power."
    return text


def collinear_text(collinear: Sequence[int]) -> str:
    legs = ", ".join(str(leg + 1) for leg in collinear)
    return f"this point has collinear or resting legs ({legs}), and E^(4-n) holds only at generic angles"
