"""The summary of a reweighting."""

import math
from collections.abc import Iterator

from wsu2.errors import printable
from wsu2.files.reweight import Reweighted
from wsu2.report.encoding import Record, csv_lines, json_text
from wsu2.studies.reweighting import WeightSummary

_NUMBERS = {"ratio": ".5g", "ratio_error": ".2g", "cross_section_pb": ".5g", "effective_events": ",.1f"}


def _record(weight: WeightSummary) -> Record:
    """A number that does not exist is None."""
    record = weight._asdict()
    for key in _NUMBERS:
        if record[key] is not None and not math.isfinite(record[key]):
            record[key] = None
    return record


def as_json(result: Reweighted) -> Iterator[str]:
    weights = [_record(each) for each in result.weights.values()]
    yield json_text({"weights": weights, "events": result.events})


def as_csv(result: Reweighted) -> Iterator[str]:
    return csv_lines(WeightSummary._fields, map(_record, result.weights.values()))


def as_table(result: Reweighted) -> Iterator[str]:
    rows: list[tuple[str, ...]] = [("id", "ratio", "error", "sigma [pb]", "effective events")]
    for record in map(_record, result.weights.values()):
        texts = ("" if record[key] is None else format(record[key], form) for key, form in _NUMBERS.items())
        rows.append((printable(record["id"]), *texts))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for name, *numbers in rows:
        cells = (number.rjust(width) for number, width in zip(numbers, widths[1:], strict=True))
        yield "  ".join([name.ljust(widths[0]), *cells])
