"""Amplitudes as JSON and CSV."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache

from wsu2.files.sample import Sample
from wsu2.report.encoding import Record, csv_cell, csv_lines, json_lines, pair
from wsu2.report.method import Method
from wsu2.report.results import Computed, Result, from_one
from wsu2.report.setups import SampleRecords, models_of, setup_cells, setup_columns, without_operators
from wsu2.theory.helicities import is_sum, label
from wsu2.theory.setup import zero_reason

COLUMNS = (
    *("point", "process", "colors", "helicities", "order", "precision", "digits"),
    *("amplitude_re", "amplitude_im", "squared", "averaged", "bound"),
)


def _value_record(value: Computed, is_squared: bool) -> Record:
    record = {"precision": value.precision, "digits": value.digits}
    if is_squared:
        record["squared"] = value.number
    else:
        record["amplitude"] = pair(value.number)
    if not value.digits:
        record["bound"] = value.bound
    return record


@lru_cache(maxsize=64)
def _zero_reason(sample: Sample) -> str | None:
    return zero_reason(sample.process.setup)


def _full_record(result: Result) -> Record:
    if result.full is None:
        return {}
    squared, averaged = result.squares()
    record = _value_record(result.full, result.is_squared)
    record["squared"] = squared.number
    record["averaged"] = averaged.number
    if result.share is not None:
        record["share"] = result.share
    if reason := _zero_reason(result.sample):
        record["note"] = reason
    return record


def _primitive_records(result: Result) -> list[Record]:
    return [
        {"order": from_one(order), **_value_record(value, is_sum(result.helicities))}
        for order, value in result.by_order()
    ]


def _term_records(result: Result) -> list[Record]:
    return [
        {
            "orders": term.orders,
            **_value_record(term.squared, is_squared=True),
            "averaged": term.averaged.number,
        }
        for term in result.terms
    ]


def _place(result: Result) -> Record:
    return {"point": result.point} if result.sqrts is None else {"sqrts": result.sqrts, "point": result.point}


def as_json(
    samples: Sequence[Sample], method: Method, results: Iterable[Result], tail: Callable[[], Record] = dict
) -> Iterator[str]:
    records = SampleRecords(samples, method.gauge)

    def record(result: Result) -> Record:
        primitives = _primitive_records(result)
        entry = _place(result) | records.own[result.sample] | {"helicities": label(result.helicities)}
        if result.full is None:  # the least accurate primitive speaks for all
            worst = min(result.primitives, key=lambda value: value.digits)
            entry |= {"precision": worst.precision, "digits": worst.digits}
        entry |= _full_record(result)
        if primitives:
            entry["primitives"] = primitives
        if result.terms:
            entry["coupling_orders"] = _term_records(result)
        return entry

    return json_lines(records.common, map(record, results), lambda: tail() | records.last)


def as_csv(
    samples: Sequence[Sample], method: Method, results: Iterable[Result], columns: Iterable[str] = COLUMNS
) -> Iterator[str]:
    """One row for each full amplitude or sum, and one for each primitive and each term of mixed orders."""
    models = models_of(samples)
    of_terms = ["term"] if any(sample.process.coupling_orders for sample in samples) else []

    @lru_cache(maxsize=1024)
    def asked(sample: Sample, helicities: str) -> Record:
        cells = without_operators(models) | setup_cells(sample.process.setup, sample.frame, method.gauge)
        return cells | {"helicities": csv_cell(label(helicities))}

    def rows() -> Iterator[Record]:
        for result in results:
            terms = [each | {"term": each["orders"]} for each in _term_records(result)]
            for record in filter(None, (_full_record(result), *_primitive_records(result), *terms)):
                if "amplitude" in record:
                    record["amplitude_re"], record["amplitude_im"] = record["amplitude"]
                yield asked(result.sample, result.helicities) | _place(result) | record

    return csv_lines((*columns, "share", *setup_columns(*models), *of_terms), rows())
