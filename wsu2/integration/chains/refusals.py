"""Which chains have a cross section: their options, and the singularities of production and decays."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from wsu2.engine.chains.stages import Stage
from wsu2.errors import InputError
from wsu2.integration.chains.channels import representative
from wsu2.integration.chains.contribution import ChainContribution
from wsu2.integration.contribution import Contribution
from wsu2.integration.divergences.clearance import Clearance
from wsu2.integration.divergences.singularities import require_finite
from wsu2.kinematics.points import Floats
from wsu2.kinematics.projection import as_array, as_vectors, from_rest_frame, mass_of, total_of
from wsu2.kinematics.sampling import with_resonances_decayed
from wsu2.phase_space.cuts import FunctionCut, Passing, passing_all
from wsu2.theory.chains.chain import is_formation
from wsu2.theory.particles import Particle

_EVENTS = 2048  # into which a decay is put, to ask the cuts


def require_formation(contribution: ChainContribution) -> None:
    """Beams of a fixed energy can make a single resonance only within its window."""
    beams = contribution.run.beams
    production = contribution.chain.production
    if not is_formation(production):
        return
    # That of the narrowest model lies within all others.
    windows = (
        contribution.own_window(each, production.particles[-1]) for each in contribution.run.models.whole
    )
    window = min(windows, key=lambda each: each.width)
    least, most = window.least * contribution.mW, window.most * contribution.mW
    if not beams.has_spectrum and not window.widths:
        raise InputError(
            f"beams of a fixed energy cannot keep {production.names[-1]} on shell; give --mass-window"
        )
    if beams.sqrts <= least or (beams.sqrts > most and not beams.has_spectrum):
        raise InputError(
            f"sqrt(s) = {beams.sqrts:.10g} GeV is outside the mass window of {production.names[-1]}, from "
            f"{least:.6g} to {most:.6g} GeV; widen it with --mass-window, or write the full final state"
        )


@dataclass(frozen=True)
class _CutsOnProduction:
    """The cuts of a chain, asked of its production's points, whose resonances decay at random."""

    contribution: ChainContribution

    def __call__(self, momenta: Floats) -> Passing:
        legs = with_resonances_decayed(self.contribution.chain, self.contribution.setup.model, momenta)
        return passing_all(self.contribution.cuts, legs)


class _CutsOnDecay:
    """The same for the points of a decay at rest, each of which takes the place of that of some event."""

    def __init__(self, contribution: ChainContribution, decay: Stage, legs: range) -> None:
        self._contribution = contribution
        self._decay = representative(decay)
        self._legs = slice(legs.start, legs.stop)
        random = np.random.default_rng(0)
        events = contribution.drawn(contribution.space.options.initial, random, _EVENTS, stratum=None).momenta
        passing = passing_all(contribution.cuts, events)
        self._events = events[passing] if passing.any() else events

    def __call__(self, momenta: Floats) -> Passing:
        events = self._events[np.arange(len(momenta)) % len(self._events)]
        total = total_of(as_vectors(events[:, self._legs]))
        at_rest = with_resonances_decayed(self._decay, self._contribution.setup.model, momenta)[:, 1:]
        events[:, self._legs] = as_array(
            [from_rest_frame(k, total, mass_of(total)) for k in as_vectors(at_rest)]
        )
        return passing_all(self._contribution.cuts, events)


def productions(contributions: Sequence[ChainContribution]) -> list[Contribution]:
    """Each by itself, with the cuts of its chain."""
    return [
        replace(
            each.ordinary(each.production.channels[0]),
            cuts=(FunctionCut(_CutsOnProduction(each)),) if each.cuts else (),
        )
        for each in contributions
    ]


def _clearance_of_production(contribution: ChainContribution) -> Clearance:
    chain = contribution.chain
    stable = {span.start: leg for leg, span in enumerate(chain.spans) if leg not in chain.decay_of}
    return Clearance.of(contribution.cuts, contribution.run.beams.sqrts).renumbered(stable)


def decays(contributions: Sequence[ChainContribution]) -> Iterator[list[Contribution]]:
    """The same for the decays into three or more, in lists that have the same parent."""
    by_parent: dict[Particle, list[Contribution]] = defaultdict(list)
    seen = set()
    for each in contributions:
        stages = list(each.production.with_decays())[1:]
        for stage, resonance in zip(stages, each.chain.resonances, strict=True):
            if stage.channels[0].reaction.size == 3 or (stage, each.cuts) in seen:
                continue
            seen.add((stage, each.cuts))
            cuts = (FunctionCut(_CutsOnDecay(each, stage, resonance.legs)),) if each.cuts else ()
            by_parent[resonance.particle] += [
                replace(each.ordinary(own), cuts=cuts) for own in stage.channels
            ]
    yield from by_parent.values()


def require_finite_chains(contributions: Sequence[ChainContribution]) -> None:
    for each in contributions:
        require_formation(each)
    # A formation has nothing that could be singular.
    if others := [each for each in contributions if not is_formation(each.chain.production)]:
        require_finite(productions(others), list(map(_clearance_of_production, others)))
    for ordinary in decays(contributions):
        require_finite(ordinary)
