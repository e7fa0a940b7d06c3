"""The subprocesses that p, j, l+ and vl stand for, grouped by their matrix elements.

Doublets with equal charges and masses differ in name only, so subprocesses that a renaming turns into each
other have one matrix element. So have those with the two beams exchanged.
"""

import itertools
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from wsu2.beams.pair import Beams
from wsu2.integration.deadline import heed_deadline
from wsu2.theory.model import Model
from wsu2.theory.particles import Particle
from wsu2.theory.reaction import Reaction
from wsu2.theory.setup import Setup
from wsu2.theory.vertices import Interactions, interactions_of

Legs: TypeAlias = tuple[Particle, ...]
Renaming: TypeAlias = dict[Particle, Particle]


class Subprocess(NamedTuple):
    reaction: Reaction
    beam_orders: int = 1  # 2 if it also stands for itself with the two beams exchanged


def _conserved(particles: Iterable[Particle], interactions: Interactions) -> Hashable:
    """The charge, and the number of the fermions of each family."""
    numbers: dict[str | None, int] = defaultdict(int)
    for particle in particles:
        numbers[None] += 3 * particle.charge.numerator // particle.charge.denominator
        if particle.doublet:
            numbers[interactions.family(particle)] += -1 if particle.is_antifermion else 1
    return frozenset(entry for entry in numbers.items() if entry[1])


def _own_mass(setup: Setup, particle: Particle) -> str | None:
    return particle.mass if particle.mass in setup.interactions.switches else None


def _renamings(setup: Setup) -> list[Renaming]:
    """Each permutation of the doublets that changes no charge and no mass."""
    doublets: dict[str, list[Particle]] = defaultdict(list)
    for particle in setup.interactions.theory.particles.values():
        if particle.doublet and setup.interactions.family(particle) == particle.doublet:  # it does not mix
            doublets[particle.doublet].append(particle)
    alike: dict[Hashable, list[list[Particle]]] = defaultdict(list)
    for members in doublets.values():
        alike[tuple((each.charge, each.colors, _own_mass(setup, each)) for each in members)].append(members)
    old = [particle for group in alike.values() for members in group for particle in members]
    return [
        dict(
            zip(old, (particle for group in choice for members in group for particle in members), strict=True)
        )
        for choice in itertools.product(*map(itertools.permutations, alike.values()))
    ]


def _members(setup: Setup, particle: Particle) -> Sequence[Particle]:
    return [setup.interactions.theory.particles[name] for name in particle.members] or [particle]


def _alike_legs(reaction: Reaction, helicities: str) -> list[list[int]]:
    """The outgoing legs, in groups that are written alike, so that their order means nothing."""
    groups = defaultdict(list)
    for leg in range(reaction.incoming, reaction.size):
        groups[reaction.names[leg], helicities[leg]].append(leg)
    return list(groups.values())


def _final_states(setup: Setup, helicities: str) -> Iterator[Legs]:
    """Each one once, though two names of the process may share a particle, as l+ and e+ do."""
    groups = _alike_legs(setup.reaction, helicities)
    legs = [leg for group in groups for leg in group]
    choices = (
        itertools.combinations_with_replacement(
            _members(setup, setup.reaction.particles[group[0]]), len(group)
        )
        for group in groups
    )
    seen = set()
    for choice in itertools.product(*choices):
        heed_deadline()
        by_leg = dict(zip(legs, itertools.chain(*choice), strict=True))
        state = tuple(sorted((particle.name, helicities[leg]) for leg, particle in by_leg.items()))
        if state not in seen:
            seen.add(state)
            yield tuple(by_leg[leg] for leg in sorted(legs))


def _standard_form(
    legs: Legs, groups: list[list[int]], renamings: list[Renaming], are_exchangeable: bool
) -> tuple[Hashable, Legs]:
    """What all its renamings share, and its own legs in the order in which they match the others'."""
    incoming = len(legs) - sum(map(len, groups))
    beam_orders = [legs[:2], legs[1::-1]] if are_exchangeable else [legs[:incoming]]
    forms = []
    for renaming in renamings:
        ordered = list(legs)
        for group in groups:
            new_names = {legs[leg]: renaming.get(legs[leg], legs[leg]).name for leg in group}
            by_new_name = sorted((legs[leg] for leg in group), key=new_names.__getitem__)
            for leg, particle in zip(group, by_new_name, strict=True):
                ordered[leg] = particle
        for beams in beam_orders:
            own = (*beams, *ordered[incoming:])
            forms.append((tuple(_rank(renaming.get(each, each)) for each in own), own))
    return min(forms, key=lambda form: (form[0], [each.name for each in form[1]]))


def _rank(particle: Particle) -> tuple[bool, int]:
    """Particles come before antiparticles, as subprocesses are usually written."""
    code = particle.pdg or 0
    return code < 0, abs(code)


def equal_subprocesses(setup: Setup, helicities: str, beams: Beams) -> list[list[Subprocess]]:
    """Those of one list have the same matrix element, leg by leg."""
    reaction = setup.reaction
    if not reaction.is_inclusive:
        return [[Subprocess(reaction)]]
    by_charges = defaultdict(list)
    for final in _final_states(setup, helicities):
        by_charges[_conserved(final, setup.interactions)].append(final)
    groups = _alike_legs(reaction, helicities)
    renamings = _renamings(setup)
    found = defaultdict(list)
    for names in beams.pairs_of_partons:
        partons = [setup.interactions.theory.particles[name] for name in names]
        beam_orders = 2 if beams.are_exchangeable and partons[0] != partons[1] else 1
        for final in by_charges[_conserved(partons, setup.interactions)]:
            heed_deadline()
            form, legs = _standard_form((*partons, *final), groups, renamings, beams.are_exchangeable)
            found[form].append(Subprocess(reaction.with_legs(legs), beam_orders))
    return list(found.values())


def has_qcd_diagrams(reaction: Reaction) -> bool:
    """Whether a gluon can join two parts of a subprocess, each of which has a line of quarks."""
    if sum(particle.is_quark for particle in reaction.particles) < 4:
        return False

    def takes_a_gluon(part: list[Particle]) -> bool:
        own_quarks = sum(particle.is_quark for particle in part)
        others = {particle.name for particle in part if not particle.is_quark}
        is_yukawa = own_quarks == 2 and others == {"H"}  # which massless quarks lack
        return own_quarks > 0 and not _conserved(part, interactions_of(Model.standard())) and not is_yukawa

    legs = reaction.all_incoming
    return any(
        takes_a_gluon([particle for leg, particle in enumerate(legs) if leg in part])
        and takes_a_gluon([particle for leg, particle in enumerate(legs) if leg not in part])
        for size in range(2, reaction.size // 2 + 1)
        for part in itertools.combinations(range(reaction.size), size)
    )
