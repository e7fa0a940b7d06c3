"""The figure of partial waves."""

import re
from typing import IO

import numpy as np

from wsu2.report.plots import MARKERS, MOST_IN_LEGEND, legs_math, model_line, new_axes, save
from wsu2.report.waves import bound_text, is_longitudinal, with_peak
from wsu2.studies.waves import PartialWaves, limit_text


def _waves_title(waves: PartialWaves) -> str:
    pairs = dict.fromkeys(re.sub(r"\{.\}", "", state) for state in waves.states)
    states = ",\\ ".join(legs_math(pair.split()) for pair in pairs)
    title = f"$J = {waves.j}$ waves of ${states}$"
    return f"{title}, all longitudinal" if is_longitudinal(waves) else title


def draw_waves(waves: PartialWaves, stream: IO[bytes], form: str) -> None:
    about = model_line(waves.model)
    if waves.cos_max < 1:
        about += f"; |cos \u03b8| \u2264 {waves.cos_max}"
    if not is_longitudinal(waves):
        few = len(waves.rows) <= MOST_IN_LEGEND
        about += f"; {', '.join(waves.rows)}" if few else f"; {len(waves.rows)} helicity states"
    axes = new_axes(r"$\sqrt{s}$  [GeV]", f"|eigenvalue of $a_{{{waves.j}}}$|", _waves_title(waves), about)
    axes.set(xscale="log", yscale="log")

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
