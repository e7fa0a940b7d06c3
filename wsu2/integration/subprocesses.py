"""The subprocesses that p, j, l+ and vl stand for, grouped by their matrix elements.

Massless generations differ in name only, so subprocesses that a renaming turns into each other have one
matrix element. So have those with the two beams exchanged.
"""

import itertools
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from wsu2.beams.pair import Beams
from wsu2.integration.deadline import heed_deadline
from wsu2.theory.particles import BY_PDG, PARTICLES, Particle
from wsu2.theory.reaction import Reaction, reaction_of

_QUARK_DOUBLETS = (1, 2)
_LEPTON_DOUBLETS = (6, 7, 8)

Names = tuple[str, ...]


class Subprocess(NamedTuple):
    reaction: Reaction
    beam_orders: int = 1  # 2 if it also stands for itself with the two beams exchanged


def _doublet(fermion: Particle) -> int:
    """PDG codes number the two members of each doublet in turn."""
    assert fermion.pdg
    return (abs(fermion.pdg) + 1) // 2


def _sign(fermion: Particle) -> int:
    assert fermion.pdg
    return 1 if fermion.pdg > 0 else -1


@cache
def _charges(name: str) -> tuple[int, ...]:
    """What the electroweak force conserves: three times the charge, and the number of each doublet."""
    particle = PARTICLES[name]
    numbers = dict.fromkeys((*_QUARK_DOUBLETS, *_LEPTON_DOUBLETS), 0)
    if particle.is_fermion:
        numbers[_doublet(particle)] = _sign(particle)
    return (int(3 * particle.charge), *numbers.values())


def _total(names: Sequence[str]) -> tuple[int, ...]:
    return tuple(map(sum, zip(_charges("H"), *map(_charges, names), strict=True)))


@cache
def _renamings() -> list[dict[str, str]]:
    """Each permutation of the quarks' generations, with each of the leptons'."""
    fermions = [particle for particle in BY_PDG.values() if particle.is_fermion]
    renamings = []
    for quarks in itertools.permutations(_QUARK_DOUBLETS):
        for leptons in itertools.permutations(_LEPTON_DOUBLETS):
            new = dict(zip((*_QUARK_DOUBLETS, *_LEPTON_DOUBLETS), (*quarks, *leptons), strict=True))
            renaming = {}
            for fermion in fermions:
                assert fermion.pdg
                step = 2 * (new[_doublet(fermion)] - _doublet(fermion))
                renaming[fermion.name] = BY_PDG[fermion.pdg + _sign(fermion) * step].name
            renamings.append(renaming)
    return renamings


def _members(name: str) -> Sequence[str]:
    return PARTICLES[name].members or (name,)


def _alike_legs(reaction: Reaction, helicities: str) -> list[list[int]]:
    """The outgoing legs, in groups that are written alike, so that their order means nothing."""
    groups = defaultdict(list)
    for leg in range(2, reaction.size):
        groups[reaction.names[leg], helicities[leg]].append(leg)
    return list(groups.values())


def _final_states(reaction: Reaction, helicities: str) -> Iterator[Names]:
    """Each one once, though two names of the process may share a particle, as l+ and e+ do."""
    groups = _alike_legs(reaction, helicities)
    legs = [leg for group in groups for leg in group]
    choices = (
        itertools.combinations_with_replacement(_members(reaction.names[group[0]]), len(group))
        for group in groups
    )
    seen = set()
    for choice in itertools.product(*choices):
        named = sorted(zip(legs, itertools.chain(*choice), strict=True))
        state = tuple(sorted((name, helicities[leg]) for leg, name in named))
        if state not in seen:
            seen.add(state)
            yield tuple(name for _, name in named)


def _standard_form(names: Names, groups: list[list[int]], are_exchangeable: bool) -> tuple[Hashable, Names]:
    """What all its renamings share, and its own legs in the order in which they match the others'."""
    beam_orders = [names[:2], names[1::-1]] if are_exchangeable else [names[:2]]
    forms = []
    for renaming in _renamings():
        ordered = list(names)
        for group in groups:
            by_new_name = sorted((renaming.get(names[leg], names[leg]), names[leg]) for leg in group)
            for leg, (_, name) in zip(group, by_new_name, strict=True):
                ordered[leg] = name
        for beams in beam_orders:
            own = (*beams, *ordered[2:])
            forms.append((tuple(_rank(renaming.get(name, name)) for name in own), own))
    return min(forms)


@cache
def _rank(name: str) -> tuple[bool, int]:
    """Particles come before antiparticles, as subprocesses are usually written."""
    code = PARTICLES[name].pdg or 0
    return code < 0, abs(code)


def equal_subprocesses(reaction: Reaction, helicities: str, beams: Beams) -> list[list[Subprocess]]:
    """Those of one list have the same matrix element, leg by leg."""
    if not reaction.is_inclusive:
        return [[Subprocess(reaction)]]
    by_charges = defaultdict(list)
    for final in _final_states(reaction, helicities):
        by_charges[_total(final)].append(final)
    groups = _alike_legs(reaction, helicities)
    found = defaultdict(list)
    for first, second in beams.pairs_of_partons:
        beam_orders = 2 if beams.are_exchangeable and first != second else 1
        for final in by_charges[_total((first, second))]:
            heed_deadline()
            form, names = _standard_form((first, second, *final), groups, beams.are_exchangeable)
            found[form].append(Subprocess(reaction_of(names, 2), beam_orders))
    return list(found.values())


def has_qcd_diagrams(reaction: Reaction) -> bool:
    """Whether a gluon can join two parts of a subprocess, each of which has a line of quarks."""
    outgoing = [particle.anti.name for particle in reaction.particles[:2]] + list(reaction.names[2:])
    quarks = sum(particle.is_quark for particle in reaction.particles)
    if quarks < 4:
        return False

    def takes_a_gluon(part: list[str]) -> bool:
        own_quarks = sum(PARTICLES[name].is_quark for name in part)
        others = {name for name in part if not PARTICLES[name].is_quark}
        is_yukawa = own_quarks == 2 and others == {"H"}  # which massless quarks lack
        return own_quarks > 0 and not any(_total(part)) and not is_yukawa

    return any(
        takes_a_gluon([name for leg, name in enumerate(outgoing) if leg in part])
        and takes_a_gluon([name for leg, name in enumerate(outgoing) if leg not in part])
        for size in range(2, reaction.size // 2 + 1)
        for part in itertools.combinations(range(reaction.size), size)
    )
