"""wsu2 scan"""

import os
from collections import defaultdict
from typing import Any

import click
import numpy as np

import wsu2
from wsu2.cli import notes, options
from wsu2.cli.evaluation import results
from wsu2.cli.help import WithGroupedOptions
from wsu2.cli.streams import results_and_figure_to
from wsu2.errors import InputError
from wsu2.files.points.settings import chosen_by
from wsu2.files.sample import Choice, Sample, samples_of
from wsu2.kinematics.points import Points
from wsu2.numerics.numerals import whole_number
from wsu2.report import scan as report
from wsu2.report.curves import Curve
from wsu2.report.figures.scan import draw_scan
from wsu2.report.method import Method
from wsu2.report.results import Computed, Result
from wsu2.report.terminal import progress
from wsu2.studies.scan import checked_energies, collinear_legs, fitted, followed, log_grid, unitarity_power
from wsu2.theory.helicities import is_sum
from wsu2.theory.model import inputs_of, model_from
from wsu2.theory.parameters import SWITCH, overridden
from wsu2.theory.reaction import Order, has_arrow

_AT_THRESHOLD = (
    "at the first energy some legs are at rest, where their spin axis is z and not their direction"
)


@click.command(cls=WithGroupedOptions)
@click.option(
    "--sqrts", "ends", nargs=2, metavar="LOW HIGH", required=True, help="The range of sqrt(s), in GeV."
)
@options.steps
@click.option("--point", metavar="N", help="Which point of the file to follow.  [default: 1]")
@click.option(
    "--cos-theta", metavar="C", help="With a 2 -> 2 process for FILE: the angle between legs 1 and 3."
)
@click.option("--seed", metavar="S", help="With a process for FILE: follow the random point of this seed.")
@click.option(
    "--compare-self-coupling", "both_models", is_flag=True, help="Scan without and with HHH and HHHH."
)
@options.from_file
@options.method
@options.plot
@options.report
def scan(
    file: str,
    ends: tuple[str, str],
    steps: str,
    point: str | None,
    cos_theta: str | None,
    seed: str | None,
    both_models: bool,
    settings: dict[str, Any],
    method: Method,
    plot: str | None,
    form: str,
    output: str,
) -> None:
    """Follow a point to other energies, at fixed angles.

    FILE is a phase-space file, or a process with --cos-theta or --seed. The grid is logarithmic, and the
    angles and helicities are those of the centre-of-mass frame. The power of the energy is fitted over the
    highest decade.

    \b
    Examples:
      wsu2 scan examples/six_w.yaml --sqrts 1e3 1e6 --plot scan.png
      wsu2 scan 'W+ W- -> Z Z' --model sm --kappa-v 0.9 --sqrts 300 1e4 --cos-theta 0 --helicities LLLL
    """
    with (
        results_and_figure_to(output, plot, file) as (sink, figure),
        progress("scan", 1) as update,
    ):
        if has_arrow(file) and not os.path.exists(file):
            content = _of_process(file, settings, ends[1], point, cos_theta, seed)
        elif cos_theta or seed:
            raise InputError(
                "--cos-theta and --seed go with a process in place of the file, which has its own points"
            )
        else:
            content = wsu2.read(file, **settings)
        number = whole_number("--point", 1 if point is None else point, 1, len(content))
        start = next(sample for sample in content.samples if number in sample.numbers)
        if start.points.vectors:
            raise InputError("explicit polarizations hold at one energy only; for a scan, give --helicities")
        low, high = checked_energies(start.process.setup, ends)
        energies = log_grid(low, high, steps)
        given = start.points.take(np.flatnonzero(start.numbers == number))
        points = followed(start.process.setup, given, energies, method.precision)
        processes = [start.process]
        if both_models:
            processes = [_with_self_coupling(start, on=False), _with_self_coupling(start, on=True)]
        samples = [samples_of(points, [Choice(process, start.symbols, "cm")])[0] for process in processes]
        update(total=len(samples) * len(energies))
        found = [
            result._replace(point=number, sqrts=energies[result.point - 1])
            for sample in samples
            for result in results([sample], method, update)
        ]
        curves = _curves(found)
        if form == "table":
            sink.write(report.as_table(samples, method, curves, sink.width))
        elif form == "json":
            sink.write(report.as_json(samples, method, found, curves))
        else:
            sink.write(report.as_csv(samples, method, found))
        if figure:
            draw_scan(curves, _angle_text(points), method.gauge, *figure)
        remarks = list(content.notes)
        if collinear := collinear_legs(points.momenta[-1]):
            remarks.append(report.collinear_text(collinear))
        if low == start.process.reaction.threshold(start.process.model):
            remarks.append(_AT_THRESHOLD)
        remarks += notes.on_higgs_pole(processes[-1].setup, low, high)
        remarks += notes.on_models([process.setup for process in processes], form)
        notes.tell_notes(remarks)


def _curves(found: list[Result]) -> list[Curve]:
    """With the fits of `Process.scan`. Here the values come piece by piece, so that progress shows."""
    series: dict[tuple[Sample, str, Order | None], list[tuple[Result, Computed]]] = defaultdict(list)
    for result in found:
        if result.full:
            series[result.sample, result.helicities, None].append((result, result.full))
        for order, value in result.by_order():
            series[result.sample, result.helicities, order].append((result, value))
    return [_curve(*key, *zip(*entries, strict=True)) for key, entries in series.items()]


def _curve(
    sample: Sample,
    helicities: str,
    order: Order | None,
    found: tuple[Result, ...],
    values: tuple[Computed, ...],
) -> Curve:
    is_squared = found[0].is_squared if order is None else is_sum(helicities)
    fit = fitted(
        energies=[result.sqrts for result in found if result.sqrts],
        values=[value.number for value in values],
        digits=[value.digits for value in values],
        is_squared=is_squared,
    )
    allowed = unitarity_power(sample.process.setup)
    return Curve(sample, helicities, order, found, values, is_squared, fit, allowed)


def _angle_text(points: Points) -> str:
    """The scattering angle, if the process is 2 -> 2 and no leg is at rest."""
    three_momenta = points.momenta[-1, :, 1:]
    first = three_momenta[0]
    third = three_momenta[2]
    sizes = np.linalg.norm(first) * np.linalg.norm(third)
    if len(three_momenta) != 4 or not sizes:
        return ""
    return f"$\\cos\\theta = {round(first @ third / sizes, 10) + 0.0:.10g}$"


def _of_process(
    text: str, settings: dict[str, Any], high: str, point: str | None, cos_theta: str | None, seed: str | None
) -> wsu2.PhaseSpaceFile:
    if (cos_theta is None) == (seed is None) or point or "process" in settings:
        raise InputError(
            "a scan of a process takes either --cos-theta or --seed, and neither --point nor --process"
        )
    choice, remarks = chosen_by(settings | {"process": text})
    process = choice.process
    (energy,) = checked_energies(process.setup, [high])
    if seed is None:
        momenta = process.points_at(energy, [cos_theta])
    else:
        momenta = process.random_points(energy, seed=whole_number("--seed", seed, 0, 2**64 - 1))
    return wsu2.PhaseSpaceFile(tuple(samples_of(Points(momenta), [choice])), tuple(remarks))


def _with_self_coupling(sample: Sample, on: bool) -> wsu2.Process:
    """Self-couplings that are on already keep their kappas."""
    process = sample.process
    model = process.model
    if not (on and model.higgs_self_coupling):
        model = model_from(overridden(inputs_of(model), {SWITCH: on}))
    return wsu2.Process(
        process.reaction.as_written,
        model,
        colors=process.reaction.chosen_isospins,
        convention=process.convention,
    )
