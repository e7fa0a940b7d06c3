"""The figure of an energy scan."""

import math
from typing import IO, TYPE_CHECKING

from wsu2.report.curves import Curve
from wsu2.report.figures.common import (
    MARKERS,
    MOST_IN_LEGEND,
    helicities_text,
    model_line,
    new_axes,
    process_title,
    save,
)
from wsu2.report.numbers import power_text
from wsu2.report.setups import order_text
from wsu2.theory.widths import width_scheme

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _curve_label(curve: Curve, compared: bool) -> str:
    parts = [helicities_text(curve.helicities)]
    if curve.order:
        parts.append(f"A({order_text(curve.order)})")
    if compared:
        is_on = curve.sample.process.model.higgs_self_coupling
        parts.append("with self-couplings" if is_on else "without self-couplings")
    text = ", ".join(parts)
    if fit := curve.fit:
        text += f": $E^{{{power_text(fit.power)}}}$"
    return text


def draw_scan(curves: list[Curve], angle: str, gauge: str, stream: IO[bytes], form: str) -> None:
    setup = curves[0].sample.process.setup
    power = curves[0].unitary_power
    compared = len({curve.sample.process.model for curve in curves}) > 1
    title = process_title(setup.reaction)
    if angle:
        title += f", at {angle}"
    plain = "|A|"
    summed = r"(\Sigma\,|A|^2)^{1/2}"
    quantity = ",\\ ".join(dict.fromkeys(summed if curve.is_squared else plain for curve in curves))
    largest = sorted(
        curves, key=lambda curve: -max((size for _, size in curve.log_sizes()), default=-math.inf)
    )
    named = {id(curve) for curve in largest[:MOST_IN_LEGEND]}
    curves = largest if len(curves) > MOST_IN_LEGEND else curves
    axes = new_axes(
        r"$\sqrt{s}$  [GeV]",
        f"${quantity}$  " + (f"[GeV$^{{{power}}}$]" if power else "[dimensionless]"),
        title,
        f"{model_line(setup.model, not compared)}; widths {width_scheme(setup, gauge)}; "
        f"{setup.convention} helicities, centre-of-mass frame",
    )
    axes.set(xscale="log", yscale="log")
    series = [[entry for entry in curve.log_sizes() if abs(entry[1]) < 300] for curve in curves]
    styles = list(dict.fromkeys((curve.helicities, curve.order) for curve in curves))
    for curve, known in zip(curves, series, strict=True):
        style = styles.index((curve.helicities, curve.order))
        second = compared and curve.sample.process.model.higgs_self_coupling
        axes.plot(
            [energy for energy, _ in known],
            [10**size for _, size in known],
            color=f"C{style % 10}" if id(curve) in named else "0.8",
            zorder=3 if id(curve) in named else 2,
            marker=MARKERS[style % len(MARKERS)] if len(known) <= 50 else "",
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
