"""wsu2 amp"""

from collections.abc import Callable
from typing import Any

import click
import numpy as np

import wsu2
from wsu2.cli import notes, options
from wsu2.cli.evaluation import results
from wsu2.cli.help import WithGroupedOptions
from wsu2.cli.streams import Sink, results_to
from wsu2.engine.values import SCREENED_AUTO
from wsu2.errors import InputError
from wsu2.files.sample import Sample, asked_of
from wsu2.kinematics.points import Points
from wsu2.numerics.precision import AUTO
from wsu2.report import amplitude_data, amplitude_table
from wsu2.report.method import Method
from wsu2.report.terminal import progress


@click.command(cls=WithGroupedOptions)
@options.from_file
@options.method
@options.written_as(("table", "json", "csv", "npy"), "npy holds the amplitudes or, for a sum, `squared`.")
def amp(file: str, settings: dict[str, Any], method: Method, form: str, output: str) -> None:
    """Amplitudes, primitives and squared sums at the points of FILE.

    FILE is YAML, JSON, a Les Houches file, or bare momenta (text, CSV or .npy); - is standard input. Options
    override the file. Helicities are summed unless they are given.

    \b
    Examples:
      wsu2 amp examples/six_w.yaml
      wsu2 points 'W+ W- -> Z Z' --model sm --sqrts 500 | wsu2 amp - --helicities all
    """
    with results_to(output, file) as sink, progress("reading", 1) as update:
        content = wsu2.read(file, **settings)
        samples = content.samples
        update(description="amplitudes", total=len(content))
        if form == "npy":
            _write_array(sink, content, method, update)
        elif form == "table":
            sink.write(amplitude_table.as_table(method, results(samples, method, update), sink.width))
        elif form == "json":
            sink.write(amplitude_data.as_json(samples, method, results(samples, method, update)))
        else:
            sink.write(amplitude_data.as_csv(samples, method, results(samples, method, update)))
        setups = [sample.process.setup for sample in samples]
        notes.tell_notes(
            [
                *content.notes,
                *notes.on_models(setups, form),
                *notes.on_orders(setups),
                *notes.on_frames(samples),
            ]
        )


def _write_array(
    sink: Sink, content: wsu2.PhaseSpaceFile, method: Method, advance: Callable[[int], None]
) -> None:
    """An array has no room for digits, so only the points that the kernel finds noisy are tested."""
    if not method.precision.floats or method.orders.asked:
        raise InputError(
            "an .npy array holds full amplitudes or sums in float64; for anything else, take JSON or CSV"
        )
    parts = []
    for sample in content.samples:
        parts.append(_values(sample, method))
        advance(len(sample.points))
    if len({(part.shape[1:], part.dtype) for part in parts}) > 1:
        raise InputError(
            "the points of this file ask for different things, which fit no array; take JSON or CSV"
        )
    values = parts[0]
    if len(parts) > 1:
        numbers = np.concatenate([sample.numbers for sample in content.samples])
        values = np.concatenate(parts)[np.argsort(numbers)]
    sink.write_array(values.shape, values.dtype.newbyteorder("<").str, [values])


def _values(sample: Sample, method: Method) -> Any:
    def asked(symbols: str, points: Points) -> dict[str, Any]:
        how = {"gauge": method.gauge, "assembly": method.assembly, "jobs": method.jobs}
        return how | asked_of(sample, symbols, points)

    process = sample.process
    no_points = sample.points.take(range(0))
    sums = {process.estimate(no_points, **asked(symbols, no_points)).is_squared for symbols in sample.symbols}
    if len(sums) > 1:
        raise InputError("an .npy array cannot hold both amplitudes and sums; choose with --helicities")
    evaluate = process.squared if any(sums) else process.amplitude
    precision = SCREENED_AUTO if method.precision is AUTO else method.precision.name
    columns = []
    for symbols in sample.symbols:
        values = evaluate(sample.points, precision=precision, **asked(symbols, sample.points))
        if values.dtype == object:
            raise InputError("float64 cannot hold these results; take JSON or CSV")
        columns.append(values)
    return columns[0] if len(columns) == 1 else np.column_stack(columns)
