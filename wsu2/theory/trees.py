"""Which tree diagrams exist, from the vertices alone. Plans, channels, singularities and zeros all ask here.

All legs count as incoming. Legs *merge* into a particle if some tree joins them to one line that carries it
away. Each way to merge is kept with the orders of its trees, which hold at most one operator.
"""

import itertools
from collections import Counter
from collections.abc import Collection, Iterable
from functools import cache, lru_cache
from typing import NamedTuple, TypeAlias

from wsu2.theory.orders import CouplingOrder
from wsu2.theory.particles import Particle
from wsu2.theory.reaction import Forbidden
from wsu2.theory.tables.qcd import STRONG
from wsu2.theory.tables.rows import NO_ORDERS, Orders
from wsu2.theory.vertices import Interactions, Names, meeting_particles

_Ways: TypeAlias = dict[Names, frozenset[Orders]]  # the orders of the trees that give these lines
_NO_VERTEX = frozenset({NO_ORDERS})
_BEAM = "<"  # marks an incoming leg, where constraints tell those apart


class Diagrams(NamedTuple):
    """All tree diagrams of some legs."""

    interactions: Interactions
    names: tuple[str, ...]  # of the legs, as if all were incoming
    incoming: int
    constraints: tuple[Forbidden, ...] = ()
    selection: tuple[CouplingOrder, ...] = ()

    @property
    def particles(self) -> list[Particle]:
        return [self.interactions.theory.particles[name] for name in self.names]

    @property
    def has_gluons(self) -> bool:
        """Whether their vertices are turned on."""
        return STRONG in self.interactions.switches

    @property
    def selects_insertions(self) -> bool:
        """If not, the diagrams with an operator and those without count as one order."""
        return any(order.coupling == "NP" for order in self.selection)

    def all_ways(self, legs: Collection[int]) -> dict[str, frozenset[Orders]]:
        """The particles that can run from these legs to the others, with the orders of such diagrams."""
        names = self.names
        if self.constraints:
            trees = _trees(self.interactions, self.constraints, len(names), self.incoming)
            names = tuple(name + _BEAM if leg < self.incoming else name for leg, name in enumerate(names))
        else:
            trees = _trees(self.interactions)
        own = tuple(sorted([names[leg] for leg in legs]))
        others = tuple(sorted([name for leg, name in enumerate(names) if leg not in legs]))
        return trees.between(own, others)

    def _told_apart(self, orders: Iterable[Orders]) -> frozenset[Orders]:
        return frozenset(orders if self.selects_insertions else [each._replace(NP=0) for each in orders])

    def ways(self, legs: Collection[int]) -> dict[str, frozenset[Orders]]:
        """Those within the selection."""
        ways = self.all_ways(legs)
        if not self.selection:
            return ways
        wanted = self.orders
        selected = ((name, self._told_apart(orders) & wanted) for name, orders in ways.items())
        return {name: orders for name, orders in selected if orders}

    def lines(self, legs: Collection[int]) -> list[str]:
        return list(self.ways(legs))

    @property
    def all_orders(self) -> frozenset[Orders]:
        """Of all diagrams, whatever the selection."""
        return self._told_apart(frozenset().union(*self.all_ways([0]).values()))

    @property
    def products(self) -> frozenset[tuple[Orders, Orders]]:
        """The orders of the two amplitudes in each term of |M|^2 that the selection keeps."""
        return _selected(self)[0]

    @property
    def orders(self) -> frozenset[Orders]:
        """Of the amplitudes in those terms. There are none if |M|^2 vanishes."""
        return _selected(self)[1]

    @property
    def drops_products(self) -> bool:
        """Whether what is kept is no square of one amplitude, as an interference is not."""
        return bool(self.selection) and len(self.products) < len(self.orders) ** 2


def powers(orders: Orders) -> dict[str, int]:
    """By MadGraph's names."""
    return orders._asdict() | {"WEIGHTED": orders.QCD + 2 * orders.QED}


@lru_cache(maxsize=4096)
def _selected(diagrams: Diagrams) -> tuple[frozenset[tuple[Orders, Orders]], frozenset[Orders]]:
    pairs = itertools.product(diagrams.all_orders, repeat=2)
    kept = [
        (a, b) for a, b in pairs if all(order.keeps(powers(a), powers(b)) for order in diagrams.selection)
    ]
    return frozenset(kept), frozenset(a for a, _ in kept)


def _splits(legs: Names) -> list[tuple[Names, Names]]:
    """Each way to share out the legs in two, where equal legs are not told apart."""
    shares: list[tuple[Names, Names]] = [((), ())]
    for name, count in Counter(legs).items():
        shares = [
            (first + (name,) * taken, second + (name,) * (count - taken))
            for first, second in shares
            for taken in range(count + 1)
        ]
    return shares[1:-1]


@cache
def _sums(first: frozenset[Orders], second: frozenset[Orders]) -> frozenset[Orders]:
    return frozenset(a.plus(b) for a in first for b in second if a.NP + b.NP <= 1)


def _keep(found: _Ways, lines: Names, orders: frozenset[Orders]) -> None:
    known = found.get(lines)
    if orders and known is not orders:
        found[lines] = orders if known is None or known <= orders else known | orders


class _Trees:
    def __init__(
        self,
        interactions: Interactions,
        constraints: tuple[Forbidden, ...] = (),
        legs: int = 0,
        beams: int = 0,
    ) -> None:
        self._theory = interactions.theory
        self._family = interactions.family
        self._constraints = constraints
        self._legs = legs
        self._beams = beams
        # For lines that arrive at a vertex, the particles that can leave it.
        self._leaving: dict[Names, _Ways] = {}
        self._partial_vertices: set[Names] = set()
        for vertex, orders in meeting_particles(interactions):
            for place, name in enumerate(vertex):
                leaving = self._leaving.setdefault(vertex[:place] + vertex[place + 1 :], {})
                _keep(leaving, (self._anti(name),), frozenset({orders}))
            for size in range(2, len(vertex)):
                self._partial_vertices.update(itertools.combinations(vertex, size))
        self._bundles = cache(self._find_bundles)
        self._merged = cache(self._find_merged)
        self.between = cache(self._find_between)

    def _anti(self, name: str) -> str:
        return self._theory.particles[name].anti.name

    def _find_bundles(self, legs: Names) -> _Ways:
        """The sets of lines into which the legs can merge, and which can go on to meet at one vertex."""
        if len(legs) == 1:
            leg = legs[0].removesuffix(_BEAM)
            return {(name,): _NO_VERTEX for name in self._theory.mixtures.get(leg, [leg])}
        found: _Ways = {}
        if not self._leave_one_fermion_at_most(legs):
            return found
        for first, second in _splits(legs):
            for line, own in self._merged(second).items():
                for bundle, others in self._bundles(first).items():
                    larger = tuple(sorted(bundle + line))
                    if larger in self._partial_vertices:
                        _keep(found, larger, _sums(own, others))
        for bundle, orders in list(found.items()):
            for line, more in self._leaving.get(bundle, {}).items():
                if not self._is_forbidden(legs, line[0]):
                    _keep(found, line, _sums(orders, more))
        return found

    def _find_merged(self, legs: Names) -> _Ways:
        return {bundle: orders for bundle, orders in self._bundles(legs).items() if len(bundle) == 1}

    def _find_between(self, legs: Names, others: Names) -> dict[str, frozenset[Orders]]:
        from_others = self._merged(others)
        ways = (
            (name, _sums(orders, from_others.get((self._anti(name),), frozenset())))
            for (name,), orders in self._merged(legs).items()
        )
        return {name: orders for name, orders in ways if orders}

    def _is_forbidden(self, legs: Names, name: str) -> bool:
        if (
            not self._constraints or len(legs) == self._legs - 1
        ):  # what all legs but one merge into is that leg
            return False
        beams = sum(leg.endswith(_BEAM) for leg in legs)
        decaying = name if beams else self._anti(name)
        return any(
            each.forbids(decaying, is_s_channel=beams in (0, self._beams)) for each in self._constraints
        )

    def _leave_one_fermion_at_most(self, legs: Names) -> bool:
        """A shortcut: both ends of all fermion lines but one must lie among legs that merge."""
        numbers = Counter[str | None]()
        for name in legs:
            particle = self._theory.particles[name.removesuffix(_BEAM)]
            if particle.is_fermion:
                numbers[self._family(particle)] += -1 if particle.is_antifermion else 1
        return sum(map(abs, numbers.values())) <= 1


_trees = lru_cache(maxsize=64)(_Trees)
