"""The figure of partial waves."""

import re
from typing import IO, TYPE_CHECKING

import numpy as np

from wsu2.report.figures.common import MARKERS, MOST_IN_LEGEND, legs_math, model_line, new_panels, save
from wsu2.report.waves import bound_text, is_longitudinal, limited_quantity, unitary_ranges, with_peak
from wsu2.studies.waves.partial_waves import PartialWaves, limit_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_IN_TITLE = 7


def _waves_title(waves: PartialWaves) -> str:
    pairs = dict.fromkeys(re.sub(r"\{.\}", "", state) for state in waves.states)
    if len(pairs) > _MOST_IN_TITLE:
        return f"$J = {waves.j}$ waves of {len(pairs)} boson pairs"
    states = ",\\ ".join(legs_math(pair.split()) for pair in pairs)
    title = f"$J = {waves.j}$ waves of ${states}$"
    return f"{title}, all longitudinal" if is_longitudinal(waves) else title


def _draw_coefficients(axes: "Axes", waves: PartialWaves) -> None:
    """The largest size that is unitary at each energy, for each sign. What lies above is not."""
    name, unit = limited_quantity(waves)
    lowest, highest = np.transpose(unitary_ranges(waves))
    sides = [(highest, "o-", f"{name} > 0"), (-lowest, "s--", f"{name} < 0")]
    if waves.operators_only:
        sides = [(highest, "o-", "either sign")]
    for sizes, style, label in sides:
        known = np.isfinite(sizes)
        if known.any():
            axes.plot(waves.sqrts[known], sizes[known], style, markersize=4, label=label)
    if axes.lines:
        axes.legend(fontsize="small", framealpha=0.9, edgecolor="none")
    else:
        axes.set(ylim=(0.1, 10), yticks=[])
        axes.text(0.5, 0.5, "these waves set no limit", ha="center", transform=axes.transAxes)
    axes.sharex(axes.figure.axes[0])
    unit = re.sub(r"\^(.*)", r"$^{\1}$", unit)
    axes.set(ylabel=f"largest unitary |{name}|" + (f"  [{unit}]" if unit else ""))


def draw_waves(waves: PartialWaves, stream: IO[bytes], form: str) -> None:
    about = model_line(waves.model)
    if waves.cos_max < 1:
        about += f"; |cos \u03b8| \u2264 {waves.cos_max}"
    if not is_longitudinal(waves):
        few = len(waves.rows) <= MOST_IN_LEGEND
        about += f"; {', '.join(waves.rows)}" if few else f"; {len(waves.rows)} helicity states"
    if waves.operators_only:
        about += "; only the operators' part"
    panels = new_panels(1 if waves.unitary_factors is None else 2, _waves_title(waves), about)
    for panel in panels:
        panel.set(xlabel=r"$\sqrt{s}$  [GeV]", xscale="log", yscale="log")
    axes = panels[0]
    axes.set(ylabel=f"|eigenvalue of $a_{{{waves.j}}}$|")
    if waves.unitary_factors is not None:
        _draw_coefficients(panels[1], waves)

    series = with_peak(waves)
    energies = np.array([sqrts for sqrts, _ in series])
    curves = abs(np.array([eigenvalues for _, eigenvalues in series])).T
    for number, sizes in enumerate(curves[: len(MARKERS)]):
        shown = sizes > 1e-12 * curves[0]  # below that, an eigenvalue is the rounding of the largest
        if shown.any():
            marker = MARKERS[number] if len(sizes) <= 50 else ""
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
