"""The subprocesses that p, j, l+ and vl stand for, grouped by their matrix elements.

Subprocesses share one if their legs have equal charges and masses, and their flavours change the amplitude by
no more than a factor. So do those with the two beams exchanged.
"""

import itertools
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple, TypeAlias

from wsu2.beams.pair import Beams
from wsu2.integration.deadline import heed_deadline
from wsu2.theory.diagrams.selection import orders_for, require_few_color_flows, require_orders_among
from wsu2.theory.flavors import Flavors, Legs
from wsu2.theory.helicities import count_states, symmetry_factor
from wsu2.theory.particles import Particle
from wsu2.theory.reaction import Reaction
from wsu2.theory.setup import Setup
from wsu2.theory.vertices import Interactions

Order: TypeAlias = tuple[int, ...]  # a permutation of the legs


class Subprocess(NamedTuple):
    reaction: Reaction
    beam_orders: int = 1  # 2 if it also stands for itself with the two beams exchanged
    strength: float = 1.0  # within its group, |M|^2 over the symmetry factor is in proportion to this


class _Member(NamedTuple):
    """A subprocess, in each order of its legs that gives it the matrix element of its group."""

    orders: list[Legs]
    beam_orders: int
    strength: float


def _conserved(particles: Iterable[Particle], interactions: Interactions) -> Hashable:
    """The charge, and the number of the fermions of each family."""
    numbers: dict[str | None, int] = defaultdict(int)
    for particle in particles:
        numbers[None] += 3 * particle.charge.numerator // particle.charge.denominator
        if particle.doublet:
            numbers[interactions.family(particle)] += -1 if particle.is_antifermion else 1
    return frozenset(entry for entry in numbers.items() if entry[1])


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


def _orders(incoming: int, groups: list[list[int]], are_exchangeable: bool) -> list[Order]:
    """The permutations of the legs that leave a subprocess what it is."""
    groups = [[0, 1], *groups] if are_exchangeable else [*([leg] for leg in range(incoming)), *groups]
    places = list(itertools.chain(*groups))
    return [
        tuple(leg for _, leg in sorted(zip(places, itertools.chain(*choice), strict=True)))
        for choice in itertools.product(*map(itertools.permutations, groups))
    ]


def _permuted(legs: Legs, order: Order) -> Legs:
    return tuple([legs[leg] for leg in order])


def _names(legs: Legs) -> list[str]:
    return [each.name for each in legs]


class _Sorter:
    """It puts subprocesses into groups."""

    def __init__(self, setup: Setup, helicities: str, beams: Beams) -> None:
        self._reaction = setup.reaction
        self._flavors = Flavors(setup)
        self._groups = _alike_legs(setup.reaction, helicities)
        self._are_exchangeable = beams.are_exchangeable
        self._orders = _orders(setup.reaction.incoming, self._groups, beams.are_exchangeable)
        self._by_kind = cache(self._find_by_kind)
        self._found: dict[Hashable, list[_Member]] = defaultdict(list)

    def _find_by_kind(self, kinds: Legs) -> tuple[Legs, Legs, list[Order]]:
        """These kinds sorted, the same as if all were incoming, and each order that sorts them."""
        first = min((_permuted(kinds, order) for order in self._orders), key=_names)
        orders = [order for order in self._orders if _permuted(kinds, order) == first]
        return first, self._reaction.with_legs(first).all_incoming, orders

    def add(self, legs: Legs, identical: int) -> None:
        kinds, incoming_kinds, orders = self._by_kind(tuple(map(self._flavors.kind, legs)))
        incoming = self._reaction.incoming
        by_pattern = defaultdict(list)
        for own in dict.fromkeys(_permuted(legs, order) for order in orders):
            all_incoming = (*own[:incoming], *[each.anti for each in own[incoming:]])
            dependence = self._flavors.dependence(all_incoming, incoming_kinds)
            if dependence is None:
                return
            by_pattern[dependence.pattern].append((own, dependence.strength))
        pattern = min(by_pattern)
        matching = by_pattern[pattern]
        beam_orders = 2 if self._are_exchangeable and legs[0] is not legs[1] else 1
        member = _Member([own for own, _ in matching], beam_orders, matching[0][1] / identical)
        self._found[kinds, pattern].append(member)

    def groups(self) -> Iterator[list[Subprocess]]:
        """The strongest subprocess of each comes first."""
        for members in self._found.values():
            heed_deadline()
            order = self._usual_order(members)
            subprocesses = []
            for member in members:
                legs = min((_permuted(each, order) for each in member.orders), key=_names)
                reaction = self._reaction.with_legs(legs)
                subprocesses.append(Subprocess(reaction, member.beam_orders, member.strength))
            yield sorted(subprocesses, key=lambda each: -float(f"{each.strength:.9g}"))

    def _usual_order(self, members: list[_Member]) -> Order:
        """The one in which the member with the lowest PDG codes is written."""
        candidates = []
        for member in members:
            legs = member.orders[0]
            order = list(range(len(legs)))
            if self._are_exchangeable and _rank(legs[1]) < _rank(legs[0]):
                order[:2] = 1, 0
            for group in self._groups:
                for place, leg in zip(group, sorted(group, key=_names(legs).__getitem__), strict=True):
                    order[place] = leg
            candidates.append(([_rank(legs[leg]) for leg in order], tuple(order)))
        return min(candidates)[1]


def _rank(particle: Particle) -> tuple[bool, int]:
    """Particles come before antiparticles, as subprocesses are usually written."""
    code = particle.pdg or 0
    return code < 0, abs(code)


def equal_subprocesses(setup: Setup, helicities: str, beams: Beams) -> list[list[Subprocess]]:
    """Those of one list have the same matrix element, leg by leg, but for their strengths."""
    reaction = setup.reaction
    if not reaction.is_inclusive:
        return [[Subprocess(reaction)]]
    require_few_color_flows(reaction, count_states(helicities))
    by_charges = defaultdict(list)
    for final in _final_states(setup, helicities):
        identical = symmetry_factor(zip(final, helicities[reaction.incoming :], strict=True))
        by_charges[_conserved(final, setup.interactions)].append((final, identical))
    sorter = _Sorter(setup, helicities, beams)
    for names in beams.pairs_of_partons:
        partons = [setup.interactions.theory.particles[name] for name in names]
        for final, identical in by_charges[_conserved(partons, setup.interactions)]:
            heed_deadline()
            sorter.add((*partons, *final), identical)
    return _with_orders(setup, list(sorter.groups()))


def _with_orders(setup: Setup, groups: list[list[Subprocess]]) -> list[list[Subprocess]]:
    """The orders are decided once for all subprocesses."""
    written = setup.reaction
    firsts = [replace(setup, reaction=group[0].reaction) for group in groups]
    require_orders_among(written, firsts)
    orders = orders_for(written, firsts)
    return [
        [each._replace(reaction=replace(each.reaction, orders=orders)) for each in group] for group in groups
    ]
