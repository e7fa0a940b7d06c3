"""The Ward identity as a table, JSON or CSV."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby

from wsu2.files.sample import Sample, all_setups, by_sample
from wsu2.numerics.arithmetic import Number
from wsu2.report.encoding import Record, csv_lines, json_lines, pair
from wsu2.report.numbers import good_digits, rough_text, unit_text
from wsu2.report.setups import SetupRecords, from_one, order_text, setup_facts
from wsu2.report.tables import Heading, columns, facts, paragraph
from wsu2.studies.ward import WardRequest, WardRow
from wsu2.theory.helicities import label

_COLUMNS = (
    *("point", "helicities", "order", "leg", "divergence_re", "divergence_im"),
    *("goldstone_re", "goldstone_im", "residual", "precision", "retried", "passed"),
)
_SHOWN_DIGITS = 6


@dataclass
class Tally:
    """Counts the rows that pass through it."""

    rows: int = 0
    failed: int = 0
    retried: Counter[str] = field(default_factory=Counter)

    def counting(self, rows: Iterable[WardRow]) -> Iterator[WardRow]:
        for row in rows:
            self.rows, self.failed = self.rows + 1, self.failed + (not row.passed)
            if row.retried:
                self.retried[row.sides.precision.name] += 1
            yield row


def _record(row: WardRow) -> Record:
    return {
        "point": row.point,
        "helicities": label(row.helicities),
        "order": from_one(row.order),
        "leg": row.leg + 1,
        "divergence": pair(row.sides.divergence),
        "goldstone": pair(row.sides.goldstone),
        "residual": row.sides.residual,
        "precision": row.sides.precision.name,
        "retried": row.retried,
        "passed": row.passed,
    }


def as_json(
    samples: list[Sample], request: WardRequest, rows: Iterable[WardRow], tally: Tally
) -> Iterator[str]:
    records = SetupRecords(all_setups(samples))
    head = records.common | {"tolerance": request.tolerance}
    return json_lines(
        head, (_record(row) | records.own(row.setup) for row in rows), lambda: {"passed": not tally.failed}
    )


def as_csv(rows: Iterable[WardRow]) -> Iterator[str]:
    def flat(record: Record) -> Record:
        for side in ("divergence", "goldstone"):
            record[f"{side}_re"], record[f"{side}_im"] = record[side]
        return record

    return csv_lines(_COLUMNS, (flat(_record(row)) for row in rows))


def as_table(
    samples: list[Sample],
    request: WardRequest,
    rows: Iterable[WardRow],
    tally: Tally,
    every_row: bool,
    width: int,
) -> Iterator[str]:
    for sample, group in by_sample(samples, rows):
        reaction = sample.setup.reaction
        identity = f"P.W~ = -i mW G~ in the unitary gauge; both sides are {_in_units(5 - reaction.size)}"
        yield from facts([*setup_facts(sample.setup), ("identity", identity)], width)
        yield from (_every_row if every_row else _summary)(group, width)
        yield ""
        if request.orders.leaves_out(reaction):
            yield from paragraph(
                "Only the first ordering was checked: --primitives checks all, and --order names some.", width
            )
    for line in _verdict(request, tally, every_row):
        yield from paragraph(line, width)


def _in_units(power: int) -> str:
    return f"in {unit_text(power)}" if power else unit_text(power)


def _summary(rows: Iterable[WardRow], width: int) -> Iterator[str]:
    def cells(point: int, helicities: str, group: list[WardRow]) -> tuple[str, ...]:
        retried, failed = sum(row.retried for row in group), sum(not row.passed for row in group)
        worst = rough_text(max(row.sides.residual for row in group))
        return (
            str(point),
            label(helicities),
            str(len(group)),
            str(retried),
            worst,
            f"{failed} FAILED" if failed else "ok",
        )

    yield ""
    titles = ("point", "helicities", "rows", "retried", "largest residual", "result")
    groups = groupby(rows, lambda row: (row.point, row.helicities))
    yield from columns(titles, (cells(*key, list(group)) for key, group in groups), width)


def _complex_text(value: Number, size: Number) -> str:
    real, imaginary = (good_digits(part, size, _SHOWN_DIGITS) if size else "0" for part in pair(value))
    if imaginary == "0":
        return real
    return f"{imaginary}i" if real == "0" else f"{real}{'' if imaginary.startswith('-') else '+'}{imaginary}i"


def _every_row(rows: Iterable[WardRow], width: int) -> Iterator[str]:
    def cells(row: WardRow) -> tuple[str, ...]:
        left, right, residual, precision = row.sides
        size = max(abs(left), abs(right))
        remarks = [precision.name] * row.retried + ["FAILED"] * (not row.passed)
        sides = _complex_text(left, size), _complex_text(right, size)
        return str(row.leg + 1), *sides, rough_text(residual), " ".join(remarks)

    for (point, helicities, order), group in groupby(
        rows, lambda row: (row.point, row.helicities, row.order)
    ):
        yield ""
        yield from map(
            Heading,
            paragraph(f"point {point}, helicities {label(helicities)}, order {order_text(order)}", width),
        )
        yield from columns(("leg", "P.W~", "-i mW G~", "residual", "note"), map(cells, group), width)


def _verdict(request: WardRequest, tally: Tally, every_row: bool) -> Iterator[str]:
    if tally.retried:
        used = ", ".join(name if name == "quad" else f"{name} digits" for name in tally.retried)
        yield (
            f"The precision {request.precision.name} fell short in {tally.retried.total():,} of the rows, "
            f"which were retried in a higher one ({used})."
        )
    if tally.failed:
        yield f"FAILED: {tally.failed:,} of {tally.rows:,} residuals are over {request.tolerance:g}."
    else:
        yield f"Passed: all {tally.rows:,} residuals are within {request.tolerance:g}."
    if not every_row:
        yield "--rows shows both sides for each ordering and leg."
