"""Figures for a paper. They use no pyplot, so they need no display and leave matplotlib's state alone."""

import importlib
import io
import math
import os
import re
from collections.abc import Sequence
from typing import IO, TYPE_CHECKING, cast

import numpy as np

from wsu2.errors import InputError, missing_extra, printable, quoted
from wsu2.report.curves import Curve
from wsu2.report.numbers import power_text
from wsu2.report.setups import order_text, parameters_text
from wsu2.report.tables import paragraph
from wsu2.report.waves import bound_text, is_longitudinal, with_peak
from wsu2.studies.bench import KINDS, PAPER_EXPONENT, PRECISIONS, Benchmark
from wsu2.studies.waves import PartialWaves, limit_text
from wsu2.theory.helicities import label
from wsu2.theory.model import Model
from wsu2.theory.reaction import Reaction

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FORMATS = ("png", "pdf", "svg")
_MOST_IN_LEGEND = 10
_MOST_INSIDE = 7
_MARKERS = "osD^v"
_KIND_NAMES = {"primitive": "primitive", "full": "full amplitude"}


def figure_format(path: str) -> str:
    """Also checks that a figure can be drawn at all."""
    ending = os.path.splitext(path)[1][1:].lower()
    if ending not in _FORMATS:
        raise InputError(f"--plot {quoted(path)} must end in {', '.join('.' + form for form in _FORMATS)}")
    try:
        importlib.import_module("matplotlib.figure")
    except ModuleNotFoundError:
        raise missing_extra("--plot", "matplotlib", "plot") from None
    return ending


def new_panels(count: int, title: str, about: str) -> list["Axes"]:
    """Axes above each other.

    `about` stands under the title, in small type, and is never read as mathematics.
    """
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 1.4 + 3.2 * count), layout="constrained")
    figure.suptitle(title, fontsize="large")
    panels = [figure.add_subplot(count, 1, 1 + at) for at in range(count)]
    panels[0].set_title(
        "\n".join(paragraph(printable(about), 84)), fontsize="x-small", color="0.25", parse_math=False
    )
    for axes in panels:
        axes.tick_params(which="both", direction="in", top=True, right=True)
        axes.grid(alpha=0.25, linewidth=0.5)
    return panels


def new_axes(x_label: str, y_label: str, title: str, about: str = "") -> "Axes":
    (axes,) = new_panels(1, title, about)
    axes.set(xlabel=x_label, ylabel=y_label)
    return axes


def model_line(model: Model, self_coupling: bool = True) -> str:
    return f"model {model.name}: {parameters_text(model, digits=6, self_coupling=self_coupling)}"


def save(axes: "Axes", stream: IO[bytes], form: str) -> None:
    entries = len(axes.get_legend_handles_labels()[0])
    if entries > _MOST_INSIDE:
        axes.legend(fontsize="small", frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    elif entries:
        axes.legend(fontsize="small", framealpha=0.9, edgecolor="none")
    low, high = axes.get_xlim()
    if axes.get_xscale() == "log" and 0 < high < 30 * low and high < 1e5:  # 3 x 10^3 and 4 x 10^3 would touch
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter(
            lambda x, _: f"{x:g}" if f"{x:e}"[0] in "235" or high < 3 * low else ""
        )
    picture = io.BytesIO()
    cast("Figure", axes.figure).savefig(picture, format=form, dpi=160)
    stream.write(picture.getvalue())


def _legs_math(names: Sequence[str]) -> str:
    symbols = [r"\gamma" if name == "A" else f"W^{{{name[1]}}}" if len(name) > 1 else name for name in names]
    return f"{len(names)}\\,{symbols[0]}" if len(names) > 3 and len(set(names)) == 1 else "\\,".join(symbols)


def process_title(reaction: Reaction) -> str:
    before = _legs_math(reaction.names[: reaction.incoming])
    after = _legs_math(reaction.names[reaction.incoming :])
    title = f"${before} \\to {after}$"
    colors = reaction.chosen_colors
    if colors == "sum":
        return f"{title}, colours summed"
    if colors:
        return f"{title}, colours {''.join(map(str, colors))}"
    return title


def helicities_text(helicities: str) -> str:
    return "helicities summed" if label(helicities) == "sum" else label(helicities).replace("-", "\u2212")


def _curve_label(curve: Curve, compared: bool) -> str:
    parts = [helicities_text(curve.helicities)]
    if curve.order:
        parts.append(f"A({order_text(curve.order)})")
    if compared:
        is_on = curve.sample.process.model.higgs_self_coupling
        parts.append("with self-couplings" if is_on else "without self-couplings")
    text = ", ".join(parts)
    if fit := curve.fit():
        text += f": $E^{{{power_text(fit.power)}}}$"
    return text


def draw_scan(curves: list[Curve], angle: str, stream: IO[bytes], form: str) -> None:
    setup = curves[0].sample.process
    power = curves[0].unitary_power
    compared = len({curve.sample.process.model for curve in curves}) > 1
    title = process_title(setup.reaction)
    if angle:
        title += f", at {angle}"
    plain = "|A|"
    summed = r"(\Sigma\,|A|^2)^{1/2}"
    quantity = ",\\ ".join(dict.fromkeys(summed if curve.is_squared else plain for curve in curves))
    largest = sorted(
        curves, key=lambda curve: -max((size for _, size in curve.log_sizes(1)), default=-math.inf)
    )
    named = {id(curve) for curve in largest[:_MOST_IN_LEGEND]}
    curves = largest if len(curves) > _MOST_IN_LEGEND else curves
    axes = new_axes(
        r"$\sqrt{s}$  [GeV]",
        f"${quantity}$  " + (f"[GeV$^{{{power}}}$]" if power else "[dimensionless]"),
        title,
        f"{model_line(setup.model, not compared)}; {setup.convention} helicities, centre-of-mass frame",
    )
    axes.set(xscale="log", yscale="log")
    series = [[entry for entry in curve.log_sizes(1) if abs(entry[1]) < 300] for curve in curves]
    styles = list(dict.fromkeys((curve.helicities, curve.order) for curve in curves))
    for curve, known in zip(curves, series, strict=True):
        style = styles.index((curve.helicities, curve.order))
        second = compared and curve.sample.process.model.higgs_self_coupling
        axes.plot(
            [energy for energy, _ in known],
            [10**size for _, size in known],
            color=f"C{style % 10}" if id(curve) in named else "0.8",
            zorder=3 if id(curve) in named else 2,
            marker=_MARKERS[style % len(_MARKERS)] if len(known) <= 50 else "",
            markersize=4,
            fillstyle="none" if second else "full",
            linestyle="--" if second else "-",
            linewidth=1.2,
            label=_curve_label(curve, compared) if id(curve) in named else None,
        )
    if any(series):
        _draw_slope_guide(axes, [entry for known in series for entry in known], power)
    else:
        axes.set(xlim=(curves[0].results[0].sqrts, curves[0].results[-1].sqrts), ylim=(0.1, 10), yticks=[])
        axes.text(0.5, 0.5, "no value is known to differ from zero", ha="center", transform=axes.transAxes)
    save(axes, stream, form)


def _draw_slope_guide(axes: "Axes", known: list[tuple[float, float]], power: int) -> None:
    """The slope that unitarity allows at generic angles, just above the lower half of the scan."""
    ends = min(known)[0], max(known)[0]
    lower = [entry for entry in known if entry[0] <= math.sqrt(ends[0] * ends[1])]
    height = 0.5 + max(size - power * math.log10(energy) for energy, size in lower)
    guide = [10 ** max(-300.0, min(300.0, height + power * math.log10(energy))) for energy in ends]
    axes.plot(
        ends, guide, ":", color="black", linewidth=1, label=f"slope guide, $E^{{{power}}}$ (any height)"
    )


def _waves_title(waves: PartialWaves) -> str:
    pairs = dict.fromkeys(re.sub(r"\{.\}", "", state) for state in waves.states)
    states = ",\\ ".join(_legs_math(pair.split()) for pair in pairs)
    title = f"$J = {waves.j}$ waves of ${states}$"
    return f"{title}, all longitudinal" if is_longitudinal(waves) else title


def draw_waves(waves: PartialWaves, stream: IO[bytes], form: str) -> None:
    about = model_line(waves.model)
    if waves.cos_max < 1:
        about += f"; |cos \u03b8| \u2264 {waves.cos_max}"
    if not is_longitudinal(waves):
        few = len(waves.rows) <= _MOST_IN_LEGEND
        about += f"; {', '.join(waves.rows)}" if few else f"; {len(waves.rows)} helicity states"
    axes = new_axes(r"$\sqrt{s}$  [GeV]", f"|eigenvalue of $a_{{{waves.j}}}$|", _waves_title(waves), about)
    axes.set(xscale="log", yscale="log")

    series = with_peak(waves)
    energies = np.array([sqrts for sqrts, _ in series])
    curves = abs(np.array([eigenvalues for _, eigenvalues in series])).T
    for number, sizes in enumerate(curves[: len(_MARKERS)]):
        shown = sizes > 1e-12 * curves[0]  # below that, an eigenvalue is the rounding of the largest
        if shown.any():
            marker = _MARKERS[number] if len(sizes) <= 50 else ""
            label = f"eigenvalue {number + 1}"
            axes.plot(energies[shown], sizes[shown], marker=marker, markersize=4, label=label)
    axes.axhline(waves.bound, color="black", linewidth=1, label=f"unitarity bound, {bound_text(waves)}")
    if waves.unitarity_limit:
        axes.axvline(waves.unitarity_limit, color="black", linestyle=":", label=limit_text(waves))
    if waves.peak:
        axes.annotate(
            "peak", (waves.peak.sqrts, abs(waves.peak.eigenvalues[0])), (6, 0), "data", "offset points"
        )
    save(axes, stream, form)


def draw_bench(bench: Benchmark, stream: IO[bytes], form: str) -> None:
    axes = new_axes("number of W bosons $n$", "time a point  [s]", "Longitudinal amplitudes, on one core")
    axes.set(xscale="log", yscale="log")
    for color, kind in enumerate(KINDS):
        for precision, style in zip(PRECISIONS, ("o-", "^-.", "s--"), strict=True):
            power = bench.exponent(kind, precision)
            name = f"{_KIND_NAMES[kind]}, {precision.replace('_', '-')}" + (
                f": $n^{{{power:.1f}}}$" if power else ""
            )
            axes.plot(
                *zip(*bench.series(kind, precision), strict=True),
                style,
                color=f"C{color}",
                markersize=4,
                linewidth=1.2,
                label=name,
            )
    legs, times = zip(*bench.series(KINDS[0], PRECISIONS[0]), strict=True)
    guide = [10 * times[0] * (n / legs[0]) ** PAPER_EXPONENT for n in legs]
    axes.plot(
        legs, guide, ":", color="black", linewidth=1, label=f"slope in the paper: $n^{{{PAPER_EXPONENT}}}$"
    )
    ticks = [n for n in legs if n <= 10 or n in (12, 15, 20, 25, 30, 40)]
    axes.set_xticks(ticks, list(map(str, ticks)))
    axes.set_xticks([], minor=True)
    save(axes, stream, form)
