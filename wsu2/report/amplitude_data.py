"""Amplitudes as JSON and CSV."""

from collections.abc import Callable, Iterable, Iterator

from wsu2.report.encoding import Record, csv_lines, json_lines, pair
from wsu2.report.results import Question, Request, Result, Value
from wsu2.report.setups import SetupRecords, from_one
from wsu2.theory.helicities import label
from wsu2.theory.setup import Setup

COLUMNS = (
    *("point", "process", "colors", "helicities", "order", "precision", "digits"),
    *("amplitude_re", "amplitude_im", "squared", "averaged", "bound"),
)


def _value_record(value: Value, is_squared: bool) -> Record:
    record = {"precision": value.precision, "digits": value.digits}
    record["squared" if is_squared else "amplitude"] = value.number if is_squared else pair(value.number)
    if not value.digits:
        record["bound"] = value.bound
    return record


def _full_record(result: Result) -> Record:
    job = result.question.full
    if job is None or result.full is None:
        return {}
    squared, averaged = result.squares()
    record = _value_record(result.full, job.squared)
    record["squared"], record["averaged"] = squared.number, averaged.number
    if job.zero_reason:
        record["note"] = job.zero_reason
    return record


def _primitive_records(result: Result) -> list[Record]:
    job = result.question.primitives
    return [
        {"order": from_one(order), **_value_record(value, bool(job and job.squared))}
        for order, value in result.by_order()
    ]


def _place(result: Result) -> Record:
    return {"point": result.point} if result.sqrts is None else {"sqrts": result.sqrts, "point": result.point}


def as_json(
    setups: Iterable[Setup], request: Request, results: Iterable[Result], tail: Callable[[], Record] = dict
) -> Iterator[str]:
    records = SetupRecords(setups)

    def record(result: Result) -> Record:
        question, primitives = result.question, _primitive_records(result)
        entry = _place(result) | records.own(question.setup) | {"helicities": label(question.helicities)}
        if result.full is None:  # the least accurate primitive speaks for all
            worst = min(result.primitives, key=lambda value: value.digits)
            entry |= {"precision": worst.precision, "digits": worst.digits}
        return entry | _full_record(result) | ({"primitives": primitives} if primitives else {})

    return json_lines(records.common | {"gauge": request.gauge}, map(record, results), tail)


def as_csv(results: Iterable[Result], columns: Iterable[str] = COLUMNS) -> Iterator[str]:
    """One row for each full amplitude or sum, and one for each primitive."""

    def rows() -> Iterator[Record]:
        question, asked = None, Record()
        for result in results:
            if result.question is not question:
                question, asked = result.question, _question_cells(result.question)
            for record in filter(None, (_full_record(result), *_primitive_records(result))):
                if "amplitude" in record:
                    record["amplitude_re"], record["amplitude_im"] = record["amplitude"]
                yield _place(result) | asked | record

    return csv_lines(columns, rows())


def _question_cells(question: Question) -> Record:
    reaction = question.setup.reaction
    return {
        "process": str(reaction),
        "colors": reaction.chosen_colors,
        "helicities": label(question.helicities),
        "higgs_self_coupling": question.setup.model.higgs_self_coupling,
    }
