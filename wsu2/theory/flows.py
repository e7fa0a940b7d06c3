"""The ways to join the fermion legs of a process into lines, and the interference of their colours."""

import itertools
from functools import lru_cache
from typing import TypeAlias

from wsu2.theory.trees import Diagrams

# Each line is a pair of legs: an outgoing fermion or incoming antifermion, and then the other end.
Flow: TypeAlias = tuple[tuple[int, int], ...]


def _flows(diagrams: Diagrams, legs: list[int]) -> list[Flow]:
    particles = diagrams.particles
    family = diagrams.interactions.family
    ends = [leg for leg in legs if particles[leg].is_antifermion]
    starts = [leg for leg in legs if leg not in ends]
    flows = (tuple(zip(ends, order, strict=True)) for order in itertools.permutations(starts))
    return [flow for flow in flows if all(family(particles[a]) == family(particles[b]) for a, b in flow)]


def fermion_flows(diagrams: Diagrams) -> list[Flow]:
    return _flows(diagrams, [leg for leg, particle in enumerate(diagrams.particles) if particle.is_fermion])


@lru_cache(maxsize=256)
def color_flows(diagrams: Diagrams) -> list[Flow]:
    """The ways to join the quarks. Without quarks there is one, which is empty."""
    return _flows(diagrams, [leg for leg, particle in enumerate(diagrams.particles) if particle.is_quark])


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
