"""What the cuts and the scales of a run card depend on: the final states of all subprocesses."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple, TypeAlias

from wsu2.engine.chains.stages import Stage
from wsu2.integration.chains.channels import members_of
from wsu2.integration.chains.contribution import ChainContribution
from wsu2.integration.integrand import Integrand
from wsu2.theory.chains.chain import production_of
from wsu2.theory.diagrams.selection import has_strong_coupling
from wsu2.theory.particles import Particle
from wsu2.theory.reaction import Reaction
from wsu2.theory.setup import Setup, massive_fermions, particles_between


class Leg(NamedTuple):
    particle: str
    is_direct: bool  # whether it comes from no decay of a chain


FinalState: TypeAlias = tuple[Leg, ...]


class Pole(NamedTuple):
    """A fermion that has no width, such as the tau, and three legs into which it can decay."""

    fermion: Particle
    products: tuple[str, ...]


class Survey:
    """In `states`, a particle has its `stand_in` if it has one, so that they stay few."""

    def __init__(self, stand_ins: Mapping[str, str]) -> None:
        self._stand_ins = stand_ins
        self._products = cache(self._find_products)
        self.states: set[FinalState] = set()
        self.particles: set[str] = set()  # that are final legs
        self.resonances: set[str] = set()
        self.poles: set[Pole] = set()
        self.has_qcd = False

    def add(self, integrand: Integrand) -> None:
        for contribution in integrand.contributions:
            decays = contribution.production.decays if isinstance(contribution, ChainContribution) else ()
            productions = (production_of(each.reaction) for each in contribution.subprocesses)
            self.states |= self._states(productions, decays, is_direct=True)
        if not integrand.contributions:
            self.states |= self._states([integrand.setup.reaction], (), is_direct=True)
        stages = (stage for each in integrand.contributions for stage in each.stages)
        for reaction in dict.fromkeys(itertools.chain.from_iterable(stages)):
            setup = replace(integrand.setup, reaction=reaction)
            self.has_qcd = self.has_qcd or has_strong_coupling(setup)
            self.poles.update(_poles(setup))

    def _states(
        self, reactions: Iterable[Reaction], decays: Sequence[tuple[int, Stage]], *, is_direct: bool
    ) -> set[FinalState]:
        """Of reactions whose legs take the same decays."""
        decaying = {leg for leg, _ in decays}
        stable = set()
        for reaction in reactions:
            outgoing = range(reaction.incoming, reaction.size)
            names = [reaction.names[leg] for leg in outgoing if leg not in decaying]
            self.particles.update(names)
            self.resonances.update(reaction.names[leg] for leg in decaying)
            stable.add(tuple(Leg(self._stand_ins.get(name, name), is_direct) for name in names))
        choices = itertools.product(stable, *(self._products(decay) for _, decay in decays))
        return {tuple(sorted(itertools.chain(*each))) for each in choices}

    def _find_products(self, decay: Stage) -> set[FinalState]:
        reactions = (member.reaction for channel in decay.channels for member in members_of(channel))
        return self._states(reactions, decay.decays, is_direct=False)


def _poles(setup: Setup) -> Iterator[Pole]:
    reaction = setup.reaction
    fermions = [leg for leg in range(reaction.incoming, reaction.size) if reaction.particles[leg].is_fermion]
    if len(fermions) < 3 or reaction.size < 5:  # a line needs two legs on its other side
        return
    masses = list(map(float, reaction.masses(setup.model)))
    stable = [each for each in massive_fermions(setup) if not each.width and not each.is_antifermion]
    for fermion, legs in itertools.product(stable, itertools.combinations(fermions, 3)):
        if sum(masses[leg] for leg in legs) >= getattr(setup.model, str(fermion.mass)):
            continue
        if abs(sum(reaction.particles[leg].charge for leg in legs)) != abs(fermion.charge):
            continue
        if {fermion, fermion.anti}.intersection(particles_between(setup, legs)):
            yield Pole(fermion, tuple(reaction.names[leg] for leg in legs))
