"""Widths that are too small. The cross section on a peak goes like 1 / width, so it is then too large."""

import itertools
import math
from collections.abc import Iterator

from wsu2.errors import InputError, warn
from wsu2.integration.contribution import Contribution
from wsu2.integration.divergences.distances import OnResonance, Place
from wsu2.integration.divergences.probe import Probe
from wsu2.integration.integrand import Integrand
from wsu2.numerics.precision import DOUBLE
from wsu2.theory.lines import lines
from wsu2.theory.open_widths import open_widths
from wsu2.theory.parameters import flag_of

_FAR_BELOW = 2 / 3  # of the open decays; higher orders move a width by less
_PEAK_WIDTHS = 2  # a peak matters this far from its pole
_ROUNDING_MARGIN = 10


def _peaks(contribution: Contribution, key: str, margin: float) -> Iterator[OnResonance]:
    """The lines with the width `key` whose pole lies in phase space, or within `margin` GeV of it."""
    sqrts = contribution.run.beams.sqrts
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
    for key in open_widths(integrand.setup.model):
        width = min(float(getattr(model, key)) for model in integrand.run.models.whole)
        if not 0 < width < least:
            continue
        for contribution in integrand.contributions:
            peaks = list(_peaks(contribution, key, margin=least))
            if not peaks:
                continue
            probe = Probe(contribution.run.models.covering(contribution.setup), beams)
            if probe.open_among(peaks, contribution.cuts):
                raise InputError(
                    f"{key} = {width:g} GeV is too small a width for float64 to resolve its peak in "
                    f"{contribution.setup.reaction}; give {flag_of(key)} at least {2 * least:.0e}, and "
                    "scale the peak's part of the result like 1 / width"
                )


def warn_of_small_widths(integrand: Integrand) -> None:
    """A width is an input, which does not follow the masses and the couplings."""
    models = integrand.run.models
    needed = [open_widths(model) for model in models.whole]
    for key in needed[0]:
        widths = [float(getattr(model, key)) for model in models.whole]
        columns = [at for at, width in enumerate(widths) if 0 < width < _FAR_BELOW * needed[at][key]]
        if not columns:
            continue
        worst = 0 if 0 in columns else max(columns, key=lambda at: needed[at][key] / widths[at])
        margin = _PEAK_WIDTHS * needed[worst][key]
        if not any(any(_peaks(each, key, margin)) for each in integrand.contributions):
            continue
        whose = ""
        mend = f"give the whole width with {flag_of(key)}"
        if worst:
            others = f" and {len(columns) - 1:,} more" if len(columns) > 1 else ""
            whose = f"with the variation {models.ids[worst - 1]}{others}, "
            mend = f"vary {key} with it"
        warn(
            f"{whose}{key} = {widths[worst]:.3g} GeV is far below the width of {needed[worst][key]:.3g} GeV "
            f"that the open decays give, so the cross section near that peak is too large; {mend}"
        )
