"""Which tree diagrams exist, from the vertices alone. Plans, channels, singularities and zeros all ask here.

All legs count as incoming. Legs *merge* into a particle if some tree joins them to one line that carries it
away. A diagram has at most one vertex of an operator, so each way to merge is kept with the fewest of them.
"""

import itertools
from collections import Counter
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import TypeAlias

from wsu2.theory.particles import PARTICLES
from wsu2.theory.vertices import CHARGES, COLORS, Interactions, Names, operator_vertices, plain_vertices

Insertions: TypeAlias = dict[Names, int]  # the fewest operator vertices that give these lines

# In the paper's model a leg may be a mixture of the particles of the basis.
_MIXTURES = {
    CHARGES: {"W": CHARGES, "W1": ("W+", "W-"), "W2": ("W+", "W-"), "W3": ("Z",)},
    COLORS: {"W": COLORS, "Z": ("W3",)},
}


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


def _keep_fewest(found: Insertions, lines: Names, insertions: int) -> None:
    if insertions < found.get(lines, 2):
        found[lines] = insertions


class Trees:
    def __init__(self, interactions: Interactions) -> None:
        self._mixtures = _MIXTURES.get(interactions.vector_bosons, {})
        vertices = {vertex: 1 for key in interactions.operators for vertex in operator_vertices(key)}
        vertices |= dict.fromkeys(plain_vertices(interactions), 0)
        # For lines that arrive at a vertex, the particles that can leave it.
        self._leaving: dict[Names, Insertions] = {}
        self._partial_vertices: set[Names] = set()
        for vertex, insertions in vertices.items():
            for place, name in enumerate(vertex):
                others = vertex[:place] + vertex[place + 1 :]
                self._leaving.setdefault(others, {})[PARTICLES[name].anti.name,] = insertions
            for size in range(2, len(vertex)):
                self._partial_vertices.update(itertools.combinations(vertex, size))
        self._bundles = cache(self._find_bundles)
        self._merged = cache(self._find_merged)

    def _find_bundles(self, legs: Names) -> Insertions:
        """The sets of lines into which the legs can merge, and which can go on to meet at one vertex."""
        if len(legs) == 1:
            return {(name,): 0 for name in self._mixtures.get(legs[0], legs)}
        found: Insertions = {}
        if not _leave_one_fermion_at_most(legs):
            return found
        for first, second in _splits(legs):
            for line, own in self._merged(second).items():
                for bundle, others in self._bundles(first).items():
                    larger = tuple(sorted(bundle + line))
                    if larger in self._partial_vertices:
                        _keep_fewest(found, larger, own + others)
        for bundle, insertions in list(found.items()):
            for line, more in self._leaving.get(bundle, {}).items():
                _keep_fewest(found, line, insertions + more)
        return found

    def _find_merged(self, legs: Names) -> Insertions:
        return {bundle: insertions for bundle, insertions in self._bundles(legs).items() if len(bundle) == 1}

    def lines(self, legs: Iterable[str], others: Iterable[str]) -> list[str]:
        """The particles that can run from `legs` to `others` in a diagram of all of them."""
        from_others = self._merged(tuple(sorted(others)))
        return [
            name
            for (name,), insertions in self._merged(tuple(sorted(legs))).items()
            if insertions + from_others.get((PARTICLES[name].anti.name,), 2) <= 1
        ]

    def exist(self, legs: Iterable[str]) -> bool:
        first, *others = legs
        return bool(self.lines([first], others))


def _leave_one_fermion_at_most(legs: Names) -> bool:
    """A shortcut: both ends of all fermion lines but one must lie among legs that merge."""
    numbers = Counter[str | None]()
    for name in legs:
        if PARTICLES[name].is_fermion:
            numbers[PARTICLES[name].doublet] += -1 if PARTICLES[name].is_antifermion else 1
    return sum(map(abs, numbers.values())) <= 1


@lru_cache(maxsize=64)
def trees_of(interactions: Interactions) -> Trees:
    return Trees(interactions)
