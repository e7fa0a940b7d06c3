"""An energy scan as a table, JSON or CSV."""

from collections.abc import Iterator

from wsu2.files.sample import all_setups
from wsu2.report import amplitude_data
from wsu2.report.amplitude_table import (
    Notes,
    method_facts,
    primitive_name,
    question_text,
    sum_cells,
    value_cells,
    value_columns,
)
from wsu2.report.encoding import Record
from wsu2.report.results import Request, Result
from wsu2.report.setups import from_one, parameters_text, self_coupling_text, setup_facts
from wsu2.report.tables import Heading, columns, facts, paragraph
from wsu2.studies.scan import Curve, Scan, curves
from wsu2.theory.helicities import label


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
    notes = Notes(request)
    for curve in found:
        notes.add(curve.question)
    yield from notes.lines(width)


def _values(curve: Curve, request: Request, width: int) -> Iterator[str]:
    title, energies = "sqrt(s)/GeV", [f"{result.sqrts:.12g}" for result in curve.results]
    if curve.is_squared and curve.order is None:
        sums = (sum_cells(result, request.precision) for result in curve.results)
        rows = [(energy, *cells) for energy, cells in zip(energies, sums, strict=True)]
        return columns((title, "squared", "averaged", "digits"), rows, width)
    values = (value_cells(value, request.precision, curve.is_squared) for value in curve.values)
    return value_columns(
        title, [(energy, *cells) for energy, cells in zip(energies, values, strict=True)], width
    )


def _fit_text(curve: Curve) -> str:
    fit, size = curve.fit(), "The root of the sum" if curve.is_squared else "|A|"
    found = (
        f"{size} goes like E^{fit.power:.2f} from {fit.low:.4g} to {fit.high:.4g} GeV"
        if fit
        else "Too few values are known and non-zero to fit a power"
    )
    model = curve.question.setup.model
    is_early = fit and fit.low < 3 * max(float(model.mW), float(model.mH))
    caveat = " The fit starts too near mW or mH to show the high-energy power." if is_early else ""
    return f"{found}; unitarity allows E^{curve.unitary_power} (4-n).{caveat}"


def collinear_text(scan: Scan) -> str:
    legs = ", ".join(str(leg + 1) for leg in scan.collinear)
    return f"this point has collinear or resting legs ({legs}), and E^(4-n) holds only at generic angles"
