"""The ways to join the fermion legs of a process into lines, and the interference of their colours."""

import itertools
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from wsu2.theory.particles import Particle
from wsu2.theory.reaction import Reaction
from wsu2.theory.setup import Setup

# Each line is a pair of legs: an outgoing fermion or incoming antifermion, and then the other end.
Flow: TypeAlias = tuple[tuple[int, int], ...]


def _flows(particles: Sequence[Particle], legs: list[int]) -> Iterator[Flow]:
    ends = [leg for leg in legs if particles[leg].is_antifermion]
    starts = [leg for leg in legs if leg not in ends]
    for order in itertools.permutations(starts):
        flow = tuple(zip(ends, order, strict=True))
        if all(particles[end].doublet == particles[start].doublet for end, start in flow):
            yield flow


def fermion_flows(setup: Setup) -> list[Flow]:
    reaction = setup.reaction
    legs = [leg for leg, particle in enumerate(reaction.particles) if particle.is_fermion]
    return list(_flows(reaction.all_incoming, legs))


def color_flows(reaction: Reaction) -> list[Flow]:
    """The ways to join the quarks. Without quarks there is one, which is empty."""
    return quark_flows(reaction.all_incoming)


def quark_flows(particles: Sequence[Particle]) -> list[Flow]:
    """The same for particles that are all incoming."""
    return list(_flows(particles, [leg for leg, particle in enumerate(particles) if particle.is_quark]))


def color_weight(first: Flow, second: Flow) -> int:
    """The sum over colours of the product of two flows, which is 3 for each loop that they form."""
    back = {start: end for end, start in second}
    next_end = {end: back[start] for end, start in first}
    weight = 1
    while next_end:
        end = next(iter(next_end))
        while end in next_end:
            end = next_end.pop(end)
        weight *= 3
    return weight
