"""Widths that are too small. The cross section on a peak goes like 1 / width, so it is then too large."""

import itertools
import math
from collections.abc import Iterator

from wsu2.errors import InputError, warn
from wsu2.integration.chains.contribution import ChainContribution
from wsu2.integration.collision import total_name
from wsu2.integration.contribution import Contribution
from wsu2.integration.divergences.distances import OnResonance, Place
from wsu2.integration.divergences.probe import Probe
from wsu2.integration.integrand import Integrand
from wsu2.integration.models import Models
from wsu2.numerics.precision import DOUBLE
from wsu2.studies.open_decays import particles_of, tree_width
from wsu2.theory.chains.chain import resonances_of
from wsu2.theory.diagrams.lines import lines
from wsu2.theory.model import Model, automatic_widths, inputs_of, model_from
from wsu2.theory.operators import OPERATORS
from wsu2.theory.parameters import flag_of

_FAR_BELOW = 2 / 3  # of the open decays; higher orders move a width by less
_PEAK_WIDTHS = 2  # a peak matters this far from its pole
_ROUNDING_MARGIN = 10


def _peaks(contribution: Contribution, key: str, margin: float) -> Iterator[OnResonance]:
    """The lines with the width `key` whose pole lies in phase space, or within `margin` GeV of it."""
    sqrts = contribution.run.beams.sqrts
    if resonances := resonances_of(contribution.setup.reaction):
        model = contribution.setup.model
        masses = tuple(map(float, contribution.setup.reaction.masses(model)))
        for particle, own, _ in resonances:
            if particle.width == key:
                pole = float(getattr(model, str(particle.mass)))
                yield OnResonance(tuple(own), masses, contribution.mW, pole, str(particle.mass), Place.INSIDE)
        return
    for setup in contribution.run.models.covering(contribution.setup):
        masses = tuple(float(mass) for mass in setup.reaction.masses(setup.model))
        outgoing = range(setup.reaction.incoming, len(masses))
        for size in range(2, len(masses) - 1):  # all products of a decay come from its leg, and from no line
            for legs in itertools.combinations(outgoing, size):
                least = sum(masses[leg] for leg in legs)
                most = sqrts - sum(masses[leg] for leg in outgoing if leg not in legs)
                if size == len(outgoing) and not contribution.run.beams.has_spectrum:
                    least = most
                for line in lines(setup, legs).values():
                    if (
                        line.width
                        and line.particle.width == key
                        and least - margin < line.mass < most + margin
                    ):
                        mass_key = str(line.particle.mass)
                        yield OnResonance(legs, masses, contribution.mW, line.mass, mass_key, Place.INSIDE)


def require_resolved_peaks(integrand: Integrand) -> None:
    """Rounding moves a mass by up to epsilon sqrt(s), which must be far less than a width."""
    beams = integrand.run.beams
    least = _ROUNDING_MARGIN * DOUBLE.epsilon * beams.sqrts / math.sqrt(integrand.run.rel_error)
    for key in _width_keys(integrand.setup.model):
        width = min(float(getattr(model, key)) for model in integrand.run.models.whole)
        if not 0 < width < least:
            continue
        for contribution in integrand.contributions:
            peaks = list(_peaks(contribution, key, margin=least))
            if not peaks:
                continue
            if resonances_of(contribution.setup.reaction):
                is_reached = integrand.run.mass_window > 0
            else:
                probe = Probe(contribution.run.models.covering(contribution.setup), contribution.run.beams)
                is_reached = bool(probe.open_among(peaks, contribution.cuts))
            if is_reached:
                raise InputError(
                    f"{key} = {width:g} GeV is too small a width for float64 to resolve its peak in "
                    f"{contribution.setup.reaction}; give {flag_of(key)} at least {2 * least:.0e}, and "
                    "scale the peak's part of the result like 1 / width"
                )


def _width_keys(model: Model) -> list[str]:
    return list(dict.fromkeys(each.width for each in particles_of(model) if each.width))


def _suspects(models: Models, key: str) -> dict[int, Model]:
    """The models whose width may be too small, by their columns and without their operators.

    Each takes a while to check, so of a scan only the ends are.
    """
    columns = {0}
    for varied in {name for each in models.variations for name in each.changes} - OPERATORS.keys():
        sizes = {
            at: abs(each.changes[varied])
            for at, each in enumerate(models.variations, 1)
            if varied in each.changes
        }
        columns |= {min(sizes, key=sizes.__getitem__), max(sizes, key=sizes.__getitem__)}
    suspects = {}
    for column in sorted(columns):
        model = models.whole[column]
        plain = model_from(inputs_of(model) | dict.fromkeys(model.operators, 0.0))
        if getattr(model, key) and key not in automatic_widths(model) and plain != Model.standard():
            suspects[column] = plain
    return suspects


def _with_stages(contribution: Contribution) -> Iterator[Contribution]:
    """A chain also has the peaks within its production and its decays."""
    yield contribution
    if isinstance(contribution, ChainContribution):
        for stage in contribution.production.with_decays():
            yield from map(contribution.ordinary, stage.channels)


def warn_of_small_widths(integrand: Integrand) -> None:
    """A width that is given as a number does not follow the masses and the couplings."""
    models = integrand.run.models

    def has_peak(key: str, margin: float) -> bool:
        parts = (part for each in integrand.contributions for part in _with_stages(each))
        return any(any(_peaks(each, key, margin)) for each in parts)

    for key in _width_keys(models.central):
        suspects = _suspects(models, key)
        if not suspects or not has_peak(key, margin=math.inf):
            continue
        widths = {at: float(getattr(model, key)) for at, model in suspects.items()}
        needed = {at: tree_width(model, key) for at, model in suspects.items()}
        columns = [at for at in suspects if widths[at] < _FAR_BELOW * needed[at]]
        if not columns:
            continue
        worst = 0 if 0 in columns else max(columns, key=lambda at: needed[at] / widths[at])
        if not has_peak(key, margin=_PEAK_WIDTHS * needed[worst]):
            continue
        whose = ""
        if worst:
            others = f" and {len(columns) - 1:,} more" if len(columns) > 1 else ""
            whose = f"with the variation {models.ids[worst - 1]}{others}, "
        warn(
            f"{whose}{key} = {widths[worst]:.3g} GeV is far below the width of {needed[worst]:.3g} GeV that "
            f"the open decays give, so the {total_name(integrand.setup.reaction)} near that peak is too "
            f"large; {flag_of(key)} auto gives each model its own"
        )
