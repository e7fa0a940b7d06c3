"""Which tree diagrams exist, from the vertices alone. Plans, channels, singularities and zeros all ask here.

All legs count as incoming. Legs *merge* into a particle if some tree joins them to one line that carries it
away. Each way to merge is kept with the orders of its trees, which hold at most one operator.
"""

import itertools
from collections import Counter
from collections.abc import Collection, Iterable
from functools import cache, lru_cache
from typing import NamedTuple, TypeAlias

from wsu2.theory.diagrams.orders import CouplingOrder
from wsu2.theory.particles import Particle
from wsu2.theory.reaction import Constraint, Forbidden, Required
from wsu2.theory.tables.qcd import STRONG
from wsu2.theory.tables.rows import NO_ORDERS, Orders
from wsu2.theory.vertices import Interactions, Names, meeting_particles


class _Tree(NamedTuple):
    """What matters of a tree beside its open lines."""

    orders: Orders
    met: frozenset[Required] = frozenset()


_Ways: TypeAlias = dict[Names, frozenset[_Tree]]  # the trees that give these lines
_NO_VERTEX = frozenset({_Tree(NO_ORDERS)})
_BEAM = "<"  # marks an incoming leg, where constraints tell those apart


class Diagrams(NamedTuple):
    """All tree diagrams of some legs."""

    interactions: Interactions
    names: tuple[str, ...]  # of the legs, as if all were incoming
    incoming: int
    constraints: tuple[Constraint, ...] = ()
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

    def constraints_on(self, legs: Collection[int], name: str) -> list[Constraint]:
        """Those that concern this particle as the line of these legs."""
        beams = sum(leg < self.incoming for leg in legs)
        return _concerned(self.constraints, self.interactions.theory.particles[name], beams, self.incoming)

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


def _concerned(
    constraints: Iterable[Constraint], line: Particle, beams: int, all_beams: int
) -> list[Constraint]:
    """For a line into which some legs merge, of which that many are incoming."""
    decaying = line if beams else line.anti
    return [
        each for each in constraints if each.concerns(decaying.name, is_s_channel=beams in (0, all_beams))
    ]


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
def _sums(first: frozenset[_Tree], second: frozenset[_Tree]) -> frozenset[_Tree]:
    pairs = ((a, b) for a in first for b in second if a.orders.NP + b.orders.NP <= 1)
    return frozenset(_Tree(a.orders.plus(b.orders), a.met | b.met) for a, b in pairs)


def _keep(found: _Ways, lines: Names, orders: frozenset[_Tree]) -> None:
    known = found.get(lines)
    if orders and known is not orders:
        found[lines] = orders if known is None or known <= orders else known | orders


class _Trees:
    def __init__(
        self,
        interactions: Interactions,
        constraints: tuple[Constraint, ...] = (),
        legs: int = 0,
        beams: int = 0,
    ) -> None:
        self._theory = interactions.theory
        self._family = interactions.family
        self._constraints = constraints
        self._required = frozenset(each for each in constraints if isinstance(each, Required))
        self._legs = legs
        self._beams = beams
        # For lines that arrive at a vertex, the particles that can leave it.
        self._leaving: dict[Names, _Ways] = {}
        self._partial_vertices: set[Names] = set()
        for vertex, orders in meeting_particles(interactions):
            for place, name in enumerate(vertex):
                leaving = self._leaving.setdefault(vertex[:place] + vertex[place + 1 :], {})
                _keep(leaving, (self._anti(name),), frozenset({_Tree(orders)}))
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
                _keep(found, line, _sums(_sums(orders, more), self._as_line(legs, line[0])))
        return found

    def _find_merged(self, legs: Names) -> _Ways:
        return {bundle: orders for bundle, orders in self._bundles(legs).items() if len(bundle) == 1}

    def _find_between(self, legs: Names, others: Names) -> dict[str, frozenset[Orders]]:
        from_others = self._merged(others)
        found = {}
        for (name,), own in self._merged(legs).items():
            whole = _sums(own, from_others.get((self._anti(name),), frozenset()))
            if orders := frozenset([tree.orders for tree in whole if tree.met == self._required]):
                found[name] = orders
        return found

    def _as_line(self, legs: Names, name: str) -> frozenset[_Tree]:
        """What the line of these legs adds to a tree. There is none if it is forbidden."""
        if not self._constraints or len(legs) == self._legs - 1:  # all legs but one merge into that leg
            return _NO_VERTEX
        beams = sum(leg.endswith(_BEAM) for leg in legs)
        found = _concerned(self._constraints, self._theory.particles[name], beams, self._beams)
        if any(isinstance(each, Forbidden) and each.window is None for each in found):
            return frozenset()
        return frozenset({_Tree(NO_ORDERS, self._required.intersection(found))})

    def _leave_one_fermion_at_most(self, legs: Names) -> bool:
        """A shortcut: both ends of all fermion lines but one must lie among legs that merge."""
        numbers = Counter[str | None]()
        for name in legs:
            particle = self._theory.particles[name.removesuffix(_BEAM)]
            if particle.is_fermion:
                numbers[self._family(particle)] += -1 if particle.is_antifermion else 1
        return sum(map(abs, numbers.values())) <= 1


_trees = lru_cache(maxsize=64)(_Trees)
