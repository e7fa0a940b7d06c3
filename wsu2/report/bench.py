"""Timings as a table, JSON or CSV."""

from collections.abc import Iterator
from itertools import groupby

from wsu2.report.encoding import Record, csv_lines, json_lines
from wsu2.report.numbers import duration_text
from wsu2.report.setups import GAUGE_NAMES
from wsu2.report.tables import columns, facts, paragraph
from wsu2.studies.bench import KINDS, PAPER_EXPONENT, PRECISIONS, Benchmark, Timing


def _present(**entries: object) -> Record:
    return {key: value for key, value in entries.items() if value is not None}


def _record(timing: Timing) -> Record:
    return _present(
        legs=timing.legs,
        kind=timing.kind,
        double_seconds=timing.double,
        quad_seconds=timing.quad,
        ratio=timing.ratio,
    )


def as_json(bench: Benchmark) -> Iterator[str]:
    head = {
        "gauge": bench.gauge,
        "assembly": bench.assembly,
        "compile_seconds": bench.compile_seconds,
        "plan_seconds": bench.plan_seconds,
        "exponents": {
            kind: _present(**{each: bench.exponent(kind, each) for each in PRECISIONS}) for kind in KINDS
        },
    }
    return json_lines(head, map(_record, bench.timings))


def as_csv(bench: Benchmark) -> Iterator[str]:
    return csv_lines(("legs", "kind", "double_seconds", "quad_seconds", "ratio"), map(_record, bench.timings))


def _cells(timing: Timing) -> list[str]:
    quad = [duration_text(timing.quad), f"{timing.ratio:,.0f}"] if timing.quad else ["-", "-"]
    return [duration_text(timing.double), *quad]


def as_table(bench: Benchmark, width: int) -> Iterator[str]:
    yield from facts(
        [
            ("job", "W W -> (n-2) W, all longitudinal; time a point on one core"),
            ("method", f"{GAUGE_NAMES[bench.gauge]}, {bench.assembly} assembly; double runs in a batch"),
            (
                "compilation",
                f"{duration_text(bench.compile_seconds)} to compile or load the kernel; not in the table",
            ),
            ("plans", f"{duration_text(bench.plan_seconds)} to build them all; not in the table"),
        ],
        width,
    )
    rows = [
        [str(legs), *(cell for timing in timings for cell in _cells(timing)), "-", "-", "-"][:7]
        for legs, timings in groupby(bench.timings, lambda timing: timing.legs)
    ]
    powers = [[bench.exponent(kind, precision) for precision in PRECISIONS] for kind in KINDS]
    rows.append(
        [
            "fit",
            *(cell for pair in powers for cell in (*("-" if p is None else f"n^{p:.1f}" for p in pair), "")),
        ]
    )
    yield ""
    yield from columns(
        ("n", "primitive double", "quad", "ratio", "full double", "quad", "ratio"), rows, width
    )
    yield ""
    yield from paragraph(
        f"The paper's fitted exponent for a primitive is n^{PAPER_EXPONENT}. Here a primitive tends to n^3, "
        "and a full "
        "amplitude grows faster than any power.",
        width,
    )
