"""The ways to join the legs of a process by fermion lines or by colour, and the interference of colours.

With all legs incoming, a flow starts at a fermion and ends at an antifermion. A gluon has a start and an end
of colour. A colour flow stands for a product of matrices T^a = lambda^a / 2 along each of its strings, from a
quark through gluons to an antiquark, or for their trace where there are only gluons.
"""

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

from wsu2.theory.diagrams.trees import Diagrams
from wsu2.theory.particles import Particle

N = 3  # colours
# Each link is a pair of legs: an outgoing fermion or incoming antifermion, and then the other end.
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
    """Without coloured legs there is one, which is empty. Without gluons, colour follows the quarks."""
    particles = diagrams.particles
    quarks = [leg for leg, particle in enumerate(particles) if particle.is_quark]
    gluons = [leg for leg, particle in enumerate(particles) if particle.is_gluon]
    if not gluons and not (diagrams.has_gluons and any(orders.QCD for orders in diagrams.orders)):
        return _flows(diagrams, quarks)
    ends = [leg for leg in quarks if particles[leg].is_antifermion]
    starts = [leg for leg in quarks if leg not in ends]
    flows = [dict(zip(ends, order, strict=True)) for order in itertools.permutations(starts)]
    if not quarks:
        first = gluons.pop(0)
        flows = [{first: first}]
    for gluon in gluons:  # it can stand within any link
        flows = [flow | {end: gluon, gluon: start} for flow in flows for end, start in flow.items()]
    return [tuple(sorted(flow.items())) for flow in flows]


def count_color_flows(particles: Sequence[Particle]) -> int:
    """How many there are with gluons, without making them."""
    lines = sum(particle.is_quark for particle in particles) // 2
    gluons = sum(particle.is_gluon for particle in particles)
    if not lines:
        return math.factorial(max(gluons - 1, 0))
    return lines * math.factorial(gluons + lines - 1)


def _loops(first: dict[int, int], second: dict[int, int]) -> int:
    back = {start: end for end, start in second.items()}
    next_end = {end: back[start] for end, start in first.items()}
    loops = 0
    while next_end:
        end = next(iter(next_end))
        while end in next_end:
            end = next_end.pop(end)
        loops += 1
    return loops


def _without(flow: dict[int, int], gluon: int) -> dict[int, int]:
    return {end: flow[gluon] if start == gluon else start for end, start in flow.items() if end != gluon}


def _renumbered(first: Flow, second: Flow) -> tuple[Flow, Flow]:
    """With the legs counted along the first flow's strings, many pairs of flows are the same."""
    following = dict(first)
    numbers: dict[int, int] = {}
    for leg in sorted(following.keys() - following.values()) or sorted(following)[:1]:
        while leg not in numbers:
            numbers[leg] = len(numbers)
            leg = following.get(leg, leg)
    a, b = (
        tuple(sorted([(numbers[end], numbers[start]) for end, start in flow])) for flow in (first, second)
    )
    return a, b


def color_weight(first: Flow, second: Flow) -> Fraction:
    """The sum over colours of one flow times the conjugate of another."""
    return _color_weight(*_renumbered(first, second))


@lru_cache(maxsize=1 << 16)
def _color_weight(first: Flow, second: Flow) -> Fraction:
    """By Fierz's identity a gluon is half of a U(3) gluon, less a third of leaving it out. A loop gives 3."""
    a, b = dict(first), dict(second)
    gluons = sorted(a.keys() & a.values())
    if len(gluons) == len(a):  # the U(1) part cancels in the sum over all flows of gluons alone
        return Fraction(N ** _loops(a, b), 2 ** len(gluons))
    terms = [(N ** len(gluons), a, b)]
    for gluon in gluons:
        terms += [(-number // N, _without(x, gluon), _without(y, gluon)) for number, x, y in terms]
    return Fraction(sum(number * N ** _loops(x, y) for number, x, y in terms), (2 * N) ** len(gluons))


def basis_link(diagrams: Diagrams) -> tuple[int, int] | None:
    """Of gluons alone, the (n-2)! flows with this link make a basis (Del Duca, Dixon and Maltoni).

    Such a flow then stands for the trace of [..[[T_1, T_2], T_3].., T_n-1] T_n in its order.
    """
    particles = diagrams.particles
    return (len(particles) - 1, 0) if all(particle.is_gluon for particle in particles) else None


def _commutator_traces(flow: Flow) -> list[tuple[int, Flow]]:
    """The signs and the flows of the traces in an element of that basis."""
    following = dict(flow)
    words: list[tuple[int, tuple[int, ...]]] = [(1, (0,))]
    leg = following[0]
    while following[leg] != 0:
        words = [each for sign, word in words for each in ((sign, (*word, leg)), (-sign, (leg, *word)))]
        leg = following[leg]
    return [(sign, tuple(sorted(zip((leg, *word), (*word, leg), strict=True)))) for sign, word in words]


def basis_weight(first: Flow, second: Flow) -> Fraction:
    """The sum over colours of two elements of that basis."""
    return _basis_weight(*_renumbered(first, second))


@lru_cache(maxsize=1 << 12)
def _basis_weight(first: Flow, second: Flow) -> Fraction:
    total = sum(sign * _with_trace(first, trace) for sign, trace in _commutator_traces(second))
    return Fraction(total, 2 ** len(first))


@lru_cache(maxsize=1 << 14)
def _with_trace(element: Flow, trace: Flow) -> int:
    return sum(sign * int(N ** _loops(dict(own), dict(trace))) for sign, own in _commutator_traces(element))
