"""An energy scan as a table, JSON or CSV."""

from collections.abc import Iterator

from wsu2.helicities import label
from wsu2.report import amplitude_data
from wsu2.report.amplitude_table import (
    method_facts,
    notes,
    primitive_name,
    question_text,
    sum_cells,
    value_cells,
)
from wsu2.report.encoding import Record
from wsu2.report.layout import Heading, columns, facts, paragraph
from wsu2.report.setups import from_one, parameters_text, self_coupling_text, setup_facts
from wsu2.studies.amplitudes import Request, Result
from wsu2.studies.sample import all_setups
from wsu2.studies.scan import Curve, Scan, curves


def _fit_record(curve: Curve) -> Record:
    fit, question = curve.fit(), curve.question
    return {
        "helicities": label(question.helicities),
        "higgs_self_coupling": question.setup.model.higgs_self_coupling,
        **({"order": from_one(curve.order)} if curve.order else {}),
        **({"power": fit.power, "sqrts": [fit.low, fit.high]} if fit else {}),
        "unitarity_power": curve.unitary_power,
    }


def as_json(scan: Scan, request: Request, results: list[Result]) -> Iterator[str]:
    fits = {"fits": [_fit_record(curve) for curve in curves(results)]}
    return amplitude_data.as_json(all_setups(scan.samples), request, results, lambda: fits)


def as_csv(results: list[Result]) -> Iterator[str]:
    return amplitude_data.as_csv(results, ("sqrts", *amplitude_data.COLUMNS, "higgs_self_coupling"))


def as_table(scan: Scan, request: Request, results: list[Result], width: int) -> Iterator[str]:
    setup, compared = scan.samples[0].setup, len(scan.samples) > 1
    about = dict(setup_facts(setup) + method_facts(setup, request))
    if compared:
        about["model"] = parameters_text(setup.model)
    about["scan"] = f"point {scan.point}, at fixed centre-of-mass angles"
    yield from facts(list(about.items()), width)
    found = curves(results)
    for curve in found:
        name = primitive_name(curve.order, curve.is_squared) if curve.order else "full amplitude"
        model = f", {self_coupling_text(curve.question.setup.model)}" * compared
        yield ""
        yield from map(Heading, paragraph(f"{name}, {question_text(curve.question)}{model}", width))
        yield from _values(curve, request, width)
        yield from paragraph(_fit_text(curve), width)
    yield ""
    for note in dict.fromkeys(note for curve in found for note in notes(curve.question, request)):
        yield from paragraph(note, width)


def _values(curve: Curve, request: Request, width: int) -> Iterator[str]:
    if curve.is_squared and curve.order is None:
        titles, cells = (
            ("squared", "averaged"),
            [sum_cells(result, request.precision) for result in curve.results],
        )
    else:
        titles = (" value" if curve.is_squared else " real", " imaginary")
        cells = [value_cells(value, request.precision, curve.is_squared) for value in curve.values]
    rows = ((f"{result.sqrts:.12g}", *row) for result, row in zip(curve.results, cells, strict=True))
    return columns(("sqrt(s)/GeV", *titles, "digits"), rows, width)


def _fit_text(curve: Curve) -> str:
    fit, size = curve.fit(), "The root of the sum" if curve.is_squared else "|A|"
    found = (
        f"{size} goes like E^{fit.power:.2f} from {fit.low:.4g} to {fit.high:.4g} GeV"
        if fit
        else "Too few values are known and non-zero to fit a power"
    )
    return f"{found}; unitarity allows E^{curve.unitary_power} (4-n)."
