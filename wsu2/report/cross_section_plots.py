"""Figures of cross sections: against the energy, or as histograms."""

from typing import IO

import numpy as np

from wsu2.phase_space.observables import parse_observable
from wsu2.report.cross_section import Collisions, histogram_record
from wsu2.report.plots import helicities_text, model_line, new_axes, new_panels, process_title, save
from wsu2.theory.helicities import is_sum, label


def draw_cross_sections(run: Collisions, stream: IO[bytes], form: str) -> None:
    setup, cuts = run.setup, "; ".join(run.first.cuts) or "no cuts"
    convention = f" ({setup.convention} labels)" * (
        label(run.helicities) != "sum" or not is_sum(run.helicities)
    )
    about = f"{model_line(setup.model)}; {helicities_text(run.helicities)}{convention}; {cuts}"
    if run.is_range:
        axes = new_axes(r"$\sqrt{s}$  [GeV]", r"$\sigma$  [pb]", process_title(setup.reaction), about)
        values, errors = np.array([(each.cross_section_pb, each.error_pb) for each in run.results.values()]).T
        axes.errorbar(list(run.results), values, errors, marker="o", markersize=4, linewidth=1.2)
        axes.set(xscale="log", yscale="log" if values.all() else "linear")
        return save(axes, stream, form)
    ((sqrts, result),) = run.results.items()
    title = f"{process_title(setup.reaction)} at $\\sqrt{{s}} = {sqrts:.10g}$ GeV"
    panels = new_panels(len(result.histograms), title, about)
    for axes, each in zip(panels, result.histograms.items(), strict=True):
        record, in_gev = histogram_record(*each), parse_observable(setup.reaction, each[0]).in_gev
        edges = np.array(record["edges"])
        values, errors = (record[key] / np.diff(edges) for key in ("cross_section_pb", "error_pb"))
        axes.stairs(values, edges, linewidth=1.4, baseline=None)
        axes.errorbar((edges[1:] + edges[:-1]) / 2, values, errors, linestyle="", color="C0", linewidth=1)
        axes.set_xlabel(each[0] + "  [GeV]" * in_gev, parse_math=False)
        axes.set(ylabel=r"$d\sigma/dx$  [pb" + " / GeV" * in_gev + "]", xlim=edges[[0, -1]])
        if values.any() and values.max() > 30 * values[values > 0].min():
            axes.set_yscale("log")
        else:
            axes.set_ylim(bottom=0)
    return save(panels[0], stream, form)
