"""Which decays a resonance can take in a model."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from wsu2.errors import InputError
from wsu2.theory.chains.chain import braces_of, ordinary_reactions
from wsu2.theory.diagrams.selection import note_on_default
from wsu2.theory.model import Model
from wsu2.theory.parameters import flag_of
from wsu2.theory.particles import PARTICLES, Particle
from wsu2.theory.reaction import Reaction, reaction_of
from wsu2.theory.setup import Setup


def members_of(particle: Particle) -> list[Particle]:
    return [PARTICLES[name] for name in particle.members] or [particle]


@lru_cache(maxsize=256)
def channels_of(decay: Reaction, parent: Particle) -> tuple[Reaction, ...]:
    """The decays into single particles that a written one stands for. Each final state is there once."""
    found: dict[object, Reaction] = {}
    for products in _final_states(decay):
        if sum(each.charge for each in products) != parent.charge:
            continue
        try:
            plain = reaction_of((parent, *products), incoming=1)
        except InputError:  # it does not conserve the numbers of the fermions
            continue
        state = tuple(sorted(zip(plain.names[1:], braces_of(decay)[1:], strict=True)))
        channel = replace(decay, names=plain.names, isospins=plain.isospins, particles=plain.particles)
        found.setdefault(state, channel)
    return tuple(found.values())


def notes_on_decays(setup: Setup) -> Iterator[str]:
    """For each decay that is electroweak by default, where MadGraph would take diagrams with gluons."""
    for decay in list(ordinary_reactions(setup.reaction))[1:]:
        parent = decay.particles[0]
        parents = [setup.interactions.theory.particles[name] for name in parent.members] or [parent]
        channels = [replace(setup, reaction=each) for own in parents for each in channels_of(decay, own)]
        if note := note_on_default(decay, channels):
            yield note


def _final_states(decay: Reaction) -> Iterator[list[Particle]]:
    """Among legs that are written alike, the order means nothing."""
    alike = defaultdict(list)
    for leg in range(1, decay.size):
        alike[decay.particles[leg], braces_of(decay)[leg]].append(leg)
    legs = list(itertools.chain(*alike.values()))
    choices = (
        itertools.combinations_with_replacement(members_of(particle), len(own))
        for (particle, _), own in alike.items()
    )
    for choice in itertools.product(*choices):
        by_leg = dict(zip(legs, itertools.chain(*choice), strict=True))
        yield [by_leg[leg] for leg in range(1, decay.size)]


def is_open(decay: Reaction, model: Model) -> bool:
    parent, *products = decay.exact_masses(model)
    return parent > sum(products)


def require_pole_approximation(reaction: Reaction, model: Model) -> None:
    """Each resonance of a chain needs a width, and a decay that is open on its mass shell."""
    for decay in list(ordinary_reactions(reaction))[1:]:
        parents = members_of(decay.particles[0])
        channels = [channel for parent in parents for channel in channels_of(decay, parent)]
        if not channels:
            raise InputError(f"{decay} has no final state that conserves charge and the fermions' numbers")
        if not any(is_open(channel, model) for channel in channels):
            raise InputError(_closed(channels[0], model))
        for parent in dict.fromkeys(each.particles[0] for each in channels if is_open(each, model)):
            if parent.width is None or not getattr(model, parent.width):
                mend = f"give it one with {flag_of(parent.width)}" if parent.width else "leave its decay out"
                raise InputError(f"{parent.name} has no width, so it cannot be a resonance; {mend}")


def _closed(decay: Reaction, model: Model) -> str:
    parent, *products = map(float, decay.masses(model))
    mend = "leave the decay out"
    if any(particle.width for particle in decay.particles[1:]):
        mend = "write the products of their decays in their place, as in h > e+ ve mu- vm~"
    return (
        f"{decay} is closed, so it has no pole approximation: {decay.names[0]} has {parent:g} GeV, and its "
        f"products need {sum(products):g} GeV; {mend}"
    )
