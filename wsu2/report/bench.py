"""Timings as a table, JSON or CSV."""

from collections.abc import Iterator

from wsu2.report.encoding import Record, csv_lines, json_lines
from wsu2.report.numbers import duration_text
from wsu2.report.setups import GAUGE_NAMES, setup_cells, setup_columns, setup_facts, setup_record
from wsu2.report.tables import columns, facts, paragraph
from wsu2.studies.bench import KINDS, PAPER_EXPONENT, PRECISIONS, Benchmark, Timing

_TITLES = ("double", "double-double", "quad", "quad / double")


def _present(**entries: object) -> Record:
    return {key: value for key, value in entries.items() if value is not None}


def _record(timing: Timing) -> Record:
    return _present(
        legs=timing.legs,
        kind=timing.kind,
        double_seconds=timing.double,
        quad_seconds=timing.quad,
        ratio=timing.ratio,
        double_double_seconds=timing.double_double,
    )


def _job_record(bench: Benchmark) -> Record:
    if bench.setup is None:
        return {"width_scheme": "none"}
    return setup_record(bench.setup, "cm", gauge=bench.gauge) | {"helicities": bench.helicities}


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
    return json_lines(head, map(_record, bench.timings), lambda: _job_record(bench))


def as_csv(bench: Benchmark) -> Iterator[str]:
    names = ("legs", "kind", "double_seconds", "quad_seconds", "ratio", "double_double_seconds")
    if bench.setup is None:
        return csv_lines(names, map(_record, bench.timings))
    setup = bench.setup
    cells = setup_cells(setup, "cm", gauge=bench.gauge) | {"helicities": bench.helicities}
    records = (_record(timing) | cells for timing in bench.timings)
    return csv_lines((*names, "process", "helicities", *setup_columns(setup.model)), records)


def _cells(timing: Timing) -> list[str]:
    quad = [duration_text(timing.quad), f"{timing.ratio:,.0f}"] if timing.quad else ["-", "-"]
    return [str(timing.legs), duration_text(timing.double), duration_text(timing.double_double), *quad]


def as_table(bench: Benchmark, width: int) -> Iterator[str]:
    about = [("job", "W W -> (n-2) W, all longitudinal; time a point on one core")]
    if bench.setup:
        about = setup_facts(bench.setup, "cm", gauge=bench.gauge)
        about.append(("job", f"helicities {bench.helicities}; time a point on one core"))
    yield from facts(
        [
            *about,
            (
                "method",
                f"{GAUGE_NAMES[bench.gauge]}, {bench.assembly} assembly; "
                "double and double-double run in batches",
            ),
            (
                "compilation",
                f"{duration_text(bench.compile_seconds)} to compile or load the kernel; not in the table",
            ),
            ("plans", f"{duration_text(bench.plan_seconds)} to build them all; not in the table"),
        ],
        width,
    )
    if bench.setup:
        yield ""
        yield from columns(("legs", *_TITLES), map(_cells, bench.timings), width)
        return
    for kind in KINDS:
        rows = [_cells(timing) for timing in bench.timings if timing.kind == kind]
        powers = [bench.exponent(kind, precision) for precision in PRECISIONS]
        rows.append(["fit", *("-" if power is None else f"n^{power:.1f}" for power in powers), ""])
        yield ""
        yield from columns((f"{kind}: n", *_TITLES), rows, width)
    yield ""
    yield from paragraph(
        f"The paper's fitted exponent for a primitive is n^{PAPER_EXPONENT}. Here a primitive tends to n^3, "
        "and a full amplitude grows faster than any power.",
        width,
    )
