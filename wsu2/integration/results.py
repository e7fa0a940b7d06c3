"""A cross section with its parts, as users get it."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from wsu2.beams.members import Band
from wsu2.beams.pair import UNPOLARIZED
from wsu2.integration.adaptive import Step
from wsu2.integration.integrand import Integrand
from wsu2.integration.run import Run
from wsu2.integration.tally import LEAST_UNCANCELLED
from wsu2.integration.uncertainties.results import bands_of
from wsu2.kinematics.points import Floats
from wsu2.phase_space.histograms import Binning
from wsu2.theory.chains.chain import Chain, is_formation, production_of
from wsu2.theory.chains.decays import notes_on_decays
from wsu2.theory.chains.windows import takes_mass_window
from wsu2.theory.coefficients import unit_slips
from wsu2.theory.diagrams.gauge import notes_on_filters
from wsu2.theory.diagrams.selection import note_on_default, notes_on_insertions, term_name
from wsu2.theory.model import Model
from wsu2.theory.parameters import PARAMETERS
from wsu2.theory.reaction import Reaction
from wsu2.theory.widths import resonances, width_scheme

_MOST_DIGITS = 12
_MUCH = 0.1  # of a cross section
_NEAR_THRESHOLD = 2  # in the summed widths of the resonances
_NARROW = 0.1  # likewise


@dataclass(frozen=True)
class CrossSection:
    """A cross section and its standard error in pb, from `points` evaluations. `seed` repeats it.

    `finished` is false if the run stopped before it met its error. `histograms` maps each observable to a
    boost-histogram `Histogram`, whose values are in pb a bin and whose variances are their squared errors.
    `subprocesses` maps the text of each one to its CrossSection, the largest first. `notes` say what a reader
    of the number should know. `beams`, `energies`, `isr`, `polarization`, `pdf` and `scale` describe the
    beams. `width_scheme` is the
    scheme of widths that was used; subprocesses can differ in it, which gives "overall and resonant".

    `variations` lists the CrossSection of each varied model, whose `changes` say how it differs. `expansion`
    maps each term, such as "fT0*fT0", to its CrossSection at unit coefficients. Where |M|^2 mixes orders
    of QCD, `coupling_orders` maps each of its terms, such as "QCD^2==2 QED^2==6", to its CrossSection.
    For a list of processes, `processes` maps the text of each to its own.

    If they are asked for, `uncertainties` maps "scale" and "pdf" to how far the cross section may lie below
    and above its value, in pb, or to None for a set without error members. `bands` maps each observable to
    the same for its bins, as two arrays.
    """

    cross_section_pb: float
    error_pb: float
    points: int
    finished: bool
    seed: int
    cuts: tuple[str, ...] = ()
    histograms: dict[str, Any] = field(default_factory=dict, hash=False, repr=False)
    subprocesses: dict[str, "CrossSection"] = field(default_factory=dict, hash=False, repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)
    polarization: tuple[float, float] = field(default=UNPOLARIZED, repr=False)
    pdf: str | None = field(default=None, repr=False)
    scale: float | str | None = field(default=None, repr=False)
    variations: list["CrossSection"] = field(default_factory=list, hash=False, repr=False)
    changes: dict[str, float] = field(default_factory=dict, hash=False, repr=False)
    expansion: dict[str, "CrossSection"] = field(default_factory=dict, hash=False, repr=False)
    id: str = field(default="", repr=False)  # of a variation: its name, or else its changes
    width_scheme: str = field(default="", repr=False)
    frame: str = field(default="cm", repr=False)  # of the helicities
    mass_window: float | None = field(default=None, repr=False)  # of a chain or the filter $, in widths
    beams: tuple[str, ...] = field(default=(), repr=False)
    energies: tuple[float, ...] = field(default=(), repr=False)  # of the beams, in GeV
    isr: bool = field(default=False, repr=False)
    uncertainties: dict[str, tuple[float, float] | None] | None = field(default=None, hash=False, repr=False)
    bands: dict[str, dict[str, Band | None]] | None = field(default=None, compare=False, repr=False)
    is_for_band: bool = field(default=False, repr=False)  # of a variation that only `uncertainties` asks for
    renormalization_scale: float | str | None = field(default=None, repr=False)  # if it is not `scale`
    coupling_orders: dict[str, "CrossSection"] = field(default_factory=dict, hash=False, repr=False)
    processes: dict[str, "CrossSection"] = field(default_factory=dict, hash=False, repr=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """The pickles of earlier versions have no orders."""
        vars(self).update({"coupling_orders": {}, "processes": {}} | state)

    def __str__(self) -> str:
        return estimate_text(self.cross_section_pb, self.error_pb)


def estimate_text(value: float, error: float, unit: str = "pb") -> str:
    if not value or not error:
        return f"{value:g} {unit}"
    digits = max(1, 2 + math.floor(math.log10(abs(value))) - math.floor(math.log10(error)))
    return (
        f"{value:.{min(digits, _MOST_DIGITS) - 1}e} +- {error:.1e} {unit} ({100 * error / abs(value):.2g}%)"
    )


def estimate_of(integrand: Integrand, step: Step | None, seed: int, model: int = 0) -> CrossSection:
    """The total alone. With no step, it is exactly zero."""
    cuts = tuple(cut.text for cut in integrand.run.cuts)
    if step is None:
        return CrossSection(0.0, 0.0, 0, True, seed, cuts)
    value = float(step.tally.totals[model] * (integrand.unit / step.tally.points))
    error = float(step.errors[model] * integrand.unit)
    return CrossSection(value, error, step.points, step.finished, seed, cuts)


def result_of(integrand: Integrand, step: Step | None, seed: int) -> CrossSection:
    beams = integrand.run.beams
    total = replace(estimate_of(integrand, step, seed), polarization=beams.polarization)
    total = replace(total, width_scheme=_width_scheme(integrand), frame=integrand.run.frame)
    if takes_mass_window(integrand.setup.reaction):
        total = replace(total, mass_window=integrand.run.mass_window)
    if beams.pdf is not None:
        total = replace(total, pdf=beams.pdf.name)
    if beams.takes_scale:
        total = replace(total, scale=beams.stated_scale)
    if beams.renormalization_scale is not None:
        total = replace(total, renormalization_scale=beams.for_alpha_s.stated_scale)
    if beams.collider is not None:
        total = replace(
            total, beams=beams.collider.names, energies=beams.collider.energies, isr=beams.radiate
        )
    models = integrand.run.models

    def of_column(column: int) -> CrossSection:
        histograms = _histograms(integrand, step, column)
        return replace(estimate_of(integrand, step, seed, column), histograms=histograms)

    added = integrand.run.uncertainties.added if integrand.run.uncertainties else frozenset()
    return replace(
        _with_bands(integrand, step, total),
        variations=[
            replace(of_column(column), changes=each.changes, id=each.id, is_for_band=each.id in added)
            for column, each in models.all_variations.items()
        ],
        expansion={term: of_column(column) for column, term in enumerate(models.terms, len(models.whole))},
        coupling_orders={
            term_name(orders): of_column(column)
            for column, orders in zip(models.order_columns, models.orders, strict=True)
        },
        histograms=_histograms(integrand, step, model=0),
        subprocesses=_subprocesses(integrand, step, total),
        notes=tuple(_notes(integrand, step)),
    )


def _with_bands(integrand: Integrand, step: Step | None, total: CrossSection) -> CrossSection:
    run = integrand.run
    if run.uncertainties is None:
        return total
    values = np.zeros((len(run.models.is_square), 1 + sum(binning.size for binning in run.binnings)))
    if step is not None:
        values = step.tally.sums.values * (integrand.unit / step.tally.points)
    return with_bands(run, values, total)


def with_bands(run: Run, values: Floats, total: CrossSection) -> CrossSection:
    """`values` has a row for each column of the run, with its total and then all bins."""
    found = bands_of(run, values)
    bands = {}
    start = 1  # after the total
    for binning in run.binnings:
        bins = slice(start + 1, start + binning.size - 1)  # without the underflow and the overflow
        bands[binning.observable.text] = {
            name: Band(band.down[bins], band.up[bins]) if band else None for name, band in found.items()
        }
        start += binning.size
    of_total = {
        name: (float(band.down[0]), float(band.up[0])) if band else None for name, band in found.items()
    }
    return replace(total, uncertainties=of_total, bands=bands)


def _width_scheme(integrand: Integrand) -> str:
    used = {each.matrix_element.width_scheme for each in integrand.contributions}
    return " and ".join(sorted(used)) or width_scheme(integrand.setup, integrand.run.gauge)


def _histograms(integrand: Integrand, step: Step | None, model: int) -> dict[str, Any]:
    if step is None:
        values = variances = np.zeros(1 + sum(binning.size for binning in integrand.run.binnings))
    else:
        unit = integrand.unit / step.tally.points
        values = step.tally.sums.values[model] * unit
        variances = step.tally.sums.variances[model] * unit * unit
    histograms = {}
    start = 1  # after the total
    for binning in integrand.run.binnings:
        bins = slice(start, start + binning.size)
        histograms[binning.observable.text] = _filled(binning, values[bins], variances[bins])
        start = bins.stop
    return histograms


def _filled(binning: Binning, values: Floats, variances: Floats) -> Any:
    import boost_histogram as bh

    edges = binning.edges
    axis: Any
    if binning.is_regular:
        axis = bh.axis.Regular(len(edges) - 1, edges[0], edges[-1])
    else:
        axis = bh.axis.Variable(edges)
    axis.label = binning.observable.text
    histogram = bh.Histogram(axis, storage=bh.storage.Weight())
    view: Any = histogram.view(flow=True)
    view.value = values
    view.variance = variances
    return histogram


def _subprocesses(integrand: Integrand, step: Step | None, total: CrossSection) -> dict[str, CrossSection]:
    if not integrand.setup.reaction.is_inclusive:
        return {str(integrand.setup.reaction): total}
    if step is None:
        return {}
    unit = integrand.unit / step.tally.points
    sums, variances = step.tally.by_subprocess
    schemes = [
        each.matrix_element.width_scheme for each in integrand.contributions for _ in each.subprocesses
    ]
    places = defaultdict(list)
    for at, subprocess in enumerate(integrand.subprocesses):
        places[_name_of(subprocess.reaction, integrand.setup.reaction)].append(at)
    return {
        name: replace(
            total,
            cross_section_pb=float(sums[own].sum() * unit),
            error_pb=math.sqrt(variances[own].sum()) * unit,
            width_scheme=schemes[own[0]],
        )
        for name, own in sorted(places.items(), key=lambda entry: -sums[entry[1]].sum())
    }


def _name_of(subprocess: Reaction, written: Reaction) -> str:
    """That of a chain is its production, with all the decays that were written."""
    if not isinstance(written, Chain):
        return str(subprocess)
    production = replace(
        production_of(subprocess), polarized=written.production.polarized, orders=written.production.orders
    )
    return str(Chain.of(production, written.decays))


def _notes(integrand: Integrand, step: Step | None) -> Iterator[str]:
    for variation in integrand.run.models.variations:
        yield from unit_slips(variation.changes)
    yield from integrand.run.models.expansion.notes(integrand.setup.model)
    yield from notes_on_filters(each.setup for each in integrand.contributions)
    yield from _notes_on_couplings(integrand, step)
    yield from _notes_on_threshold(integrand)
    yield from _notes_on_smeared_peaks(integrand)
    if step is not None and step.tally.sums.too_soft > _MUCH * step.tally.totals[0]:
        least = max(each.least_sound_energy for each in integrand.run.beams.dealings)
        yield (
            f"{step.tally.sums.too_soft / step.tally.totals[0]:.0%} of this cross section has shat under "
            f"{least:g} GeV, where W and Z as partons are a rough approximation; cut on shat, or write the "
            "whole process with its leptons"
        )
    if integrand.unitarity is not None and step is not None:
        yield from integrand.unitarity.notes(integrand.run.models, step.tally.sums.values)


def _summed_widths(chain: Chain, model: Model) -> float:
    """Of the resonances that the production makes."""
    return sum(float(getattr(model, str(chain.production.particles[leg].width))) for leg in chain.decay_of)


def _notes_on_smeared_peaks(integrand: Integrand) -> Iterator[str]:
    """A line of the production has its peak at the momenta on shell, from which the real ones differ."""
    model = integrand.setup.model
    chains = (each.setup.reaction for each in integrand.contributions if integrand.run.mass_window)
    for chain in {each.production: each for each in chains if isinstance(each, Chain)}.values():
        production = chain.production
        for legs, particle in resonances(replace(integrand.setup, reaction=production)):
            is_narrow = float(getattr(model, str(particle.width))) < _NARROW * _summed_widths(chain, model)
            # Larger sets, such as a W and two jets, are mostly taken off the peak by the cuts on the jets.
            if is_narrow and len(legs) == 2 < production.size - production.incoming:
                products = " ".join(production.names[leg] for leg in legs)
                yield (
                    f"the pole approximation smears the narrow peak of {particle.name} -> {products} within "
                    f"{production} over some GeV; for cuts on that mass, or for events, write that decay too"
                )
                return


def _notes_on_threshold(integrand: Integrand) -> Iterator[str]:
    """A chain leaves out all that is below its production's threshold, which counts within a few widths."""
    model = integrand.setup.model
    for chain in (each.setup.reaction for each in integrand.contributions):
        if not isinstance(chain, Chain) or is_formation(chain.production):
            continue
        excess = integrand.run.beams.sqrts - chain.production.threshold(model)
        if integrand.run.mass_window and excess < _NEAR_THRESHOLD * _summed_widths(chain, model):
            yield (
                f"sqrt(s) is only {excess:.2g} GeV above the threshold of {chain.production}, where the pole "
                "approximation can be off by tens of per cent; write the final particles without decays"
            )
            return


def _notes_on_couplings(integrand: Integrand, step: Step | None) -> Iterator[str]:
    setup = integrand.setup
    productions = [
        replace(setup, reaction=production_of(each.setup.reaction)) for each in integrand.contributions
    ]
    if note := note_on_default(production_of(setup.reaction), productions):
        yield note
    yield from notes_on_decays(setup)
    yield from notes_on_insertions(integrand.run.models.covering(setup))
    is_changed = float(setup.model.alpha_s) != PARAMETERS["alpha_s"].sm
    if is_changed and integrand.run.beams.pdf and any(orders.QCD for orders in integrand.orders):
        yield "alpha_s is that of the parton densities at each point's scale, so the model's is not used"
    if step is not None and step.tally.magnitudes[0] > abs(step.tally.totals[0]):
        size = step.tally.sums.sizes[0] * integrand.unit / step.tally.points
        yield (
            f"the positive and negative parts of this interference nearly cancel, so its error was taken "
            f"relative to {LEAST_UNCANCELLED:.0%} of the sum of their sizes, which is {size:.3g}"
            f" {'GeV' if setup.reaction.incoming == 1 else 'pb'}"
        )
