"""The Ward identity as a table, JSON or CSV."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, groupby

from wsu2.files.sample import Sample
from wsu2.numerics.arithmetic import Number
from wsu2.numerics.precision import in_own_context
from wsu2.report.encoding import Record, csv_lines, json_lines, pair
from wsu2.report.numbers import good_digits, rough_text, unit_text
from wsu2.report.setups import (
    SampleRecords,
    heading_of,
    models_of,
    setup_cells,
    setup_columns,
    setup_facts,
    without_operators,
)
from wsu2.report.tables import Heading, columns, facts, paragraph
from wsu2.studies.ward import ALL_ORDERS_UP_TO, WardRow, gauge_invariant, is_ordered
from wsu2.theory.chains.chain import Chain

Rows = Iterable[tuple[Sample, WardRow]]

_COLUMNS = (
    *("point", "helicities", "order", "leg", "divergence_re", "divergence_im"),
    *("goldstone_re", "goldstone_im", "residual", "precision", "retried", "passed"),
)
_NUMBERS = ("divergence", "goldstone", "residual")
_SHOWN_DIGITS = 6


@dataclass
class RowCount:
    """Counts the rows that pass through it."""

    tolerance: float
    rows: int = 0
    failed: int = 0
    untested: int = 0
    retried: Counter[str] = field(default_factory=Counter)

    def counting(self, rows: Rows) -> Rows:
        for sample, row in rows:
            self.rows += 1
            if not row.passed:
                self.failed += 1
            if not row.tested:
                self.untested += 1
            if row.retried:
                self.retried[row.precision] += 1
            numbers = {name: in_own_context(getattr(row, name), row.precision) for name in _NUMBERS}
            yield sample, row._replace(**numbers)


def _record(row: WardRow) -> Record:
    record = row._asdict() | {"divergence": pair(row.divergence), "goldstone": pair(row.goldstone)}
    return {key: value for key, value in record.items() if value is not None}


def as_json(samples: Sequence[Sample], rows: Rows, count: RowCount) -> Iterator[str]:
    records = SampleRecords(samples, setup_of=gauge_invariant)

    def result(sample: Sample, row: WardRow) -> Record:
        record = _record(row) | records.own[sample]
        record["tested"] = record.pop("tested")  # it stands last
        return record

    return json_lines(
        records.common | {"tolerance": count.tolerance},
        (result(*each) for each in rows),
        lambda: {"passed": not count.failed} | records.last,
    )


def as_csv(samples: Sequence[Sample], rows: Rows) -> Iterator[str]:
    models = models_of(samples)
    zeros = without_operators(models)

    def flat(sample: Sample, row: WardRow) -> Record:
        record = _record(row) | zeros | setup_cells(gauge_invariant(sample.process.setup), sample.frame)
        for side in ("divergence", "goldstone"):
            record[f"{side}_re"], record[f"{side}_im"] = record[side]
        return record

    names = (*_COLUMNS, "process", "colors", *setup_columns(*models), "tested")
    return csv_lines(names, (flat(*each) for each in rows))


def as_table(rows: Rows, count: RowCount, orders_asked: bool, every_row: bool, width: int) -> Iterator[str]:
    for _, group in groupby(rows, lambda each: heading_of(each[0])):
        waiting = iter(group)
        sample, first = next(waiting)
        process = gauge_invariant(sample.process.setup)
        legs = process.reaction.size
        which = "P.W~ = -i m G~ (0 for a photon) for the full amplitude"
        if is_ordered(process):
            which = "P.W~ = -i mW G~"
        gauge = "Feynman" if process.model.operators else "unitary"
        identity = f"{which} in the {gauge} gauge; both sides are {_in_units(5 - legs)}"
        if isinstance(process.reaction, Chain):
            identity = "P.W~ = -i m G~ (0 for a photon) on shell; a part of n legs has them in GeV^(5-n)"
        yield from facts([*setup_facts(process, sample.frame), ("identity", identity)], width)
        show = _every_row if every_row else _summary
        yield from show(chain([first], (row for _, row in waiting)), width)
        yield ""
        if is_ordered(process) and not orders_asked and legs > ALL_ORDERS_UP_TO:
            yield from paragraph(
                "Only the first ordering was checked: --primitives checks all, and --order names some.", width
            )
    for line in _verdict(count, every_row):
        yield from paragraph(line, width)


def _in_units(power: int) -> str:
    return f"in {unit_text(power)}" if power else unit_text(power)


def _summary(rows: Iterable[WardRow], width: int) -> Iterator[str]:
    def cells(point: int, helicities: str, group: list[WardRow]) -> tuple[str, ...]:
        retried = len([row for row in group if row.retried])
        failed = len([row for row in group if not row.passed])
        worst = rough_text(max(row.residual for row in group))
        return (
            str(point),
            helicities,
            str(len(group)),
            str(retried),
            worst,
            f"{failed} FAILED" if failed else "ok",
        )

    vanishing = 0  # chirality forbids most configurations of fermions

    def lines() -> Iterator[tuple[str, ...]]:
        nonlocal vanishing
        for (point, helicities), members in groupby(rows, lambda row: (row.point, row.helicities)):
            group = list(members)
            if any(row.tested for row in group):
                yield cells(point, helicities, group)
            else:
                vanishing += 1

    yield ""
    titles = ("point", "helicities", "rows", "retried", "largest residual", "result")
    yield from columns(titles, lines(), width)
    if vanishing:
        yield from paragraph(
            f"Not listed: {vanishing:,} of the configurations, in which both sides are exactly 0 on every "
            f"leg.",
            width,
        )


def _complex_text(value: Number, size: Number) -> str:
    real, imaginary = (good_digits(part, size, _SHOWN_DIGITS) if size else "0" for part in pair(value))
    if imaginary == "0":
        return real
    return f"{imaginary}i" if real == "0" else f"{real}{'' if imaginary.startswith('-') else '+'}{imaginary}i"


def _every_row(rows: Iterable[WardRow], width: int) -> Iterator[str]:
    def cells(row: WardRow) -> tuple[str, ...]:
        size = max(abs(row.divergence), abs(row.goldstone))
        remarks = []
        if row.retried:
            remarks.append(row.precision)
        if not row.passed:
            remarks.append("FAILED")
        if not row.tested:
            remarks.append("not tested")
        sides = (_complex_text(side, size) for side in (row.divergence, row.goldstone))
        return str(row.leg), *sides, rough_text(row.residual), " ".join(remarks)

    for (point, helicities, order), group in groupby(
        rows, lambda row: (row.point, row.helicities, row.order)
    ):
        yield ""
        which = f", order {','.join(map(str, order))}" if order else ""
        yield from map(Heading, paragraph(f"point {point}, helicities {helicities}{which}", width))
        yield from columns(("leg", "P.W~", "-i m G~", "residual", "note"), map(cells, group), width)


def _verdict(count: RowCount, every_row: bool) -> Iterator[str]:
    if count.retried:
        used = ", ".join(f"{name} digits" if name.isdigit() else name for name in count.retried)
        yield (
            f"The first precision fell short in {count.retried.total():,} of the rows, "
            f"which were retried in a higher one ({used})."
        )
    if count.failed:
        yield f"FAILED: {count.failed:,} of {count.rows:,} residuals are over {count.tolerance:g}."
    else:
        yield f"Passed: all {count.rows - count.untested:,} residuals are within {count.tolerance:g}."
    if not every_row:
        yield "--rows shows both sides for each ordering and leg."
