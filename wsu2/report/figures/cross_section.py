"""Figures of cross sections: against the energy, or as histograms."""

from typing import IO, TYPE_CHECKING, NamedTuple

import numpy as np

from wsu2.integration.results import CrossSection
from wsu2.kinematics.points import Floats
from wsu2.phase_space.expressions.parser import parse
from wsu2.phase_space.expressions.terms import unit_name
from wsu2.report.cross_section import Collisions, beams_text
from wsu2.report.figures.common import helicities_text, model_line, new_panels, process_title, save
from wsu2.report.uncertainties import as_asked
from wsu2.theory.chains.chain import Chain
from wsu2.theory.helicities import label
from wsu2.theory.variations import CENTRAL

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMED = 12  # curves in a legend
_BAND_COLORS = {"scale": "C0", "pdf": "gray"}
_LOG_FROM = 30  # the ratio of the largest value to the smallest


class _Spectrum(NamedTuple):
    name: str
    values: Floats
    errors: Floats


def draw_cross_sections(run: Collisions, stream: IO[bytes], form: str) -> None:
    """With several models, each panel has another one below it for their ratios to the central model."""
    setup = run.setup
    helicities = helicities_text(run.helicities)
    if label(run.helicities) != "sum":
        helicities += f" ({setup.convention} labels)"
    about = [model_line(setup.model), helicities, "; ".join(run.first.cuts) or "no cuts"]
    if (
        run.first.scale is not None
        or run.first.isr
        or run.has_unequal_energies
        or any(run.first.polarization)
    ):
        about.insert(1, beams_text(run))
    if isinstance(setup.reaction, Chain):  # the title has only its legs
        about.insert(0, setup.reaction.as_written)
    rows = 2 if len(_models(run.first)) > 1 or run.first.uncertainties else 1
    title = process_title(setup.reaction)
    if others := len(list(run.first.processes)[1:]):
        title += f" and {others} more"
    if run.is_range:
        panels = new_panels(rows, title, "; ".join(about))
        _draw_range(run, panels)
    else:
        title += f" at $\\sqrt{{s}} = {next(iter(run.results)):.10g}$ GeV"
        panels = new_panels(rows * len(run.first.histograms), title, "; ".join(about))
        for at, observable in enumerate(run.first.histograms):
            _draw_histogram(run, observable, panels[rows * at : rows * (at + 1)])
    save(panels[0], stream, form)


def _models(result: CrossSection) -> dict[str, CrossSection]:
    variations = {each.id: each for each in as_asked(result).variations}
    terms = {f"term {term}": each for term, each in (result.expansion | result.coupling_orders).items()}
    return {CENTRAL: result} | variations | terms


def _draw_range(run: Collisions, panels: list["Axes"]) -> None:
    by_energy = [_models(result) for result in run.results.values()]
    curves = []
    for name in by_energy[0]:
        values, errors = np.array(
            [(each[name].cross_section_pb, each[name].error_pb) for each in by_energy]
        ).T
        curves.append(_Spectrum(name, values, errors))
    for axes, shown in zip(panels, (curves, _ratios(curves)), strict=False):
        for name, values, errors in shown:
            axes.errorbar(
                list(run.results), values, errors, marker="o", markersize=4, linewidth=1.2, label=name
            )
        axes.set(xscale="log", xlabel=r"$\sqrt{s}$  [GeV]")
    for name, band in (run.first.uncertainties or {}).items():
        if band:
            sizes = np.array([(result.uncertainties or {})[name] for result in run.results.values()])
            _draw_band(panels, name, np.array(list(run.results)), curves[0].values, sizes.T)
    is_positive = all((curve.values > 0).all() for curve in curves)
    panels[0].set(ylabel=r"$\sigma$  [pb]", yscale="log" if is_positive else "linear")
    _finish_ratios(panels, curves)


def _draw_histogram(run: Collisions, observable: str, panels: list["Axes"]) -> None:
    edges = run.first.histograms[observable].axes[0].edges
    widths = np.diff(edges)
    curves = []
    for name, result in _models(run.first).items():
        histogram = result.histograms[observable]
        curves.append(_Spectrum(name, histogram.values() / widths, np.sqrt(histogram.variances()) / widths))
    unit = unit_name(parse(run.setup.reaction, observable)[0].power)
    for axes, shown in zip(panels, (curves, _ratios(curves)), strict=False):
        for at, (name, values, errors) in enumerate(shown):
            axes.stairs(values, edges, linewidth=1.4, baseline=None, color=f"C{at}", label=name)
            axes.errorbar(edges[:-1] + widths / 2, values, errors, linestyle="", color=f"C{at}", linewidth=1)
        axes.set_xlabel(f"{observable}  [{unit}]" if unit else observable, parse_math=False)
        axes.set_xlim(edges[0], edges[-1])
    panels[0].set_ylabel(rf"$d\sigma/dx$  [pb / {unit}]" if unit else r"$d\sigma/dx$  [pb]")
    for name, band in (run.first.bands or {}).get(observable, {}).items():
        if band:
            corners = np.repeat(edges, 2)[1:-1]
            sizes = np.repeat(np.array(band) / widths, 2, axis=1)
            _draw_band(panels, name, corners, np.repeat(curves[0].values, 2), sizes)
    _choose_scale(panels[0], curves)
    _finish_ratios(panels, curves)


def _draw_band(panels: list["Axes"], name: str, x: Floats, central: Floats, sizes: Floats) -> None:
    """`sizes` are how far it reaches down and up."""
    lower, upper = central - sizes[0], central + sizes[1]
    for axes, unit in zip(panels, (1, np.where(central > 0, central, np.nan)), strict=True):
        axes.fill_between(
            x,
            lower / unit,
            upper / unit,
            label=f"{name} uncertainty",
            color=_BAND_COLORS[name],
            alpha=0.3,
            linewidth=0,
        )


def _ratios(curves: list[_Spectrum]) -> list[_Spectrum]:
    """They are undefined where the central model has nothing."""
    central = np.where(curves[0].values > 0, curves[0].values, np.nan)
    return [_Spectrum(name, values / central, errors / central) for name, values, errors in curves]


def _finish_ratios(panels: list["Axes"], curves: list[_Spectrum]) -> None:
    if len(panels) == 1:
        return
    panels[1].set_ylabel("ratio to the central model")
    if len(curves) > 1:  # bands alone lie near 1
        _choose_scale(panels[1], _ratios(curves))
    handles, names = panels[0].get_legend_handles_labels()
    panels[0].legend(handles[:_MOST_NAMED], names[:_MOST_NAMED], fontsize="x-small")


def _choose_scale(axes: "Axes", curves: list[_Spectrum]) -> None:
    values = np.concatenate([curve.values for curve in curves])
    sizes = np.abs(values[np.abs(values) > 0])
    is_wide = len(sizes) > 0 and sizes.max() > _LOG_FROM * sizes.min()
    if (values < 0).any():
        if is_wide:
            axes.set_yscale("symlog", linthresh=max(sizes.min(), 1e-6 * sizes.max()))
    elif is_wide:
        axes.set_yscale("log")
    else:
        axes.set_ylim(bottom=0)
