"""Which vertex of the paper's model joins two blocks, into which block and with which weight.

In a primitive a block's label is just scalar or vector. In a full amplitude it is the block's colour matrix,
or a pair of them for an isotensor.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from wsu2.plans.joins import Join
from wsu2.plans.layout import Weight
from wsu2.rules.gauges import PARTS, RULES
from wsu2.rules.parts import Part
from wsu2.theory import color

SCALAR, VECTOR = 0, 1


class Coupling(NamedTuple):
    """A vertex takes the labels a and b, in this order, into another."""

    vertex: str
    a: int
    b: int
    into: int
    weight: float


class ColorAlgebra:
    """The couplings hold for both orders of a split. `traces` weighs the closing of two labels."""

    def __init__(
        self, parts: Iterable[str], couplings: list[Coupling], traces: dict[tuple[int, int], float]
    ) -> None:
        self._parts = [PARTS[name] for name in parts]
        self.traces = traces
        self._joins: dict[tuple[int, int], list[Join]] = defaultdict(list)
        couplings = [each for each in couplings if each.weight]
        listed = {each[:4] for each in couplings}
        for name, a, b, into, weight in couplings:
            vertex = RULES[name]
            flips = weight < 0 and not vertex.weighted
            self._joins[a, b].append(Join(into, vertex, (Weight.of(-weight if flips else weight),), flips))
            if (name, b, a, into) not in listed:
                # An ordered vertex is written for one order.
                sign = _parity(a, b, into) if len(self._parts) == 2 else 1
                self._joins[b, a].append(Join(into, vertex, (Weight.of(sign * weight),), swap=True))

    def part(self, label: Any) -> Part:
        return self._parts[int(label)]

    def joins(self, a: Any, b: Any) -> list[Join]:
        return self._joins.get((a, b), [])


def _parity(*labels: int) -> int:
    """An SU(2) vertex changes sign under A <-> B if it touches an odd number of vector parts."""
    return -1 if sum(label != SCALAR for label in labels) % 2 else 1


def _su2_vertex(a: int, b: int, into: int) -> str:
    return f"{'sv'[a != SCALAR]}{'sv'[b != SCALAR]}_to_{'scalar' if into == SCALAR else 'vector'}"


def _su2_labels(count: int) -> Iterator[tuple[int, int, int]]:
    """Of a vector and a scalar, the vector stands first."""
    labels = itertools.product(range(count), range(count), range(count))
    return ((a, b, into) for a, b, into in labels if a != SCALAR or b == SCALAR)


@cache
def ordered(gauge: str, goldstone: bool = False) -> ColorAlgebra:
    """For primitives: no colour, and A stands left of B."""
    couplings = [Coupling(f"{gauge}.{_su2_vertex(*labels)}", *labels, 1.0) for labels in _su2_labels(2)]
    if goldstone:
        couplings.append(Coupling("goldstone.vs_to_ordered_goldstone", VECTOR, SCALAR, VECTOR, 1.0))
        couplings.append(Coupling("goldstone.ss_to_ordered_goldstone", SCALAR, SCALAR, VECTOR, 1.0))
    traces = {(SCALAR, SCALAR): 1.0, (VECTOR, VECTOR): 1.0}
    return ColorAlgebra((f"{gauge}.scalar", f"{gauge}.vector"), couplings, traces)


@cache
def dressed(gauge: str, basis: tuple[str, ...], isotensors: bool, goldstone: bool) -> ColorAlgebra:
    """For full amplitudes: both orders of a split at once, as a commutator or an anticommutator.

    With `isotensors`, WWWW takes the form of `rules/isotensor.py`.
    """
    T = [color.matrix(name) for name in basis]
    vectors = range(1, len(basis))
    couplings = []
    traces = {(a, b): float(np.trace(T[a] @ T[b])) for a in range(len(T)) for b in range(len(T))}
    for a, b, into in _su2_labels(len(T)):
        weight = color.decompose(T[a] @ T[b] + _parity(a, b, into) * T[b] @ T[a], basis).get(into, 0.0)
        name = _su2_vertex(a, b, into)
        if isotensors and name == "vv_to_vector":
            name = "vv_to_gauge"
        couplings.append(Coupling(f"{gauge}.{name}", a, b, into, weight))
        if goldstone and name == "vs_to_vector":
            couplings.append(Coupling("goldstone.vs_to_goldstone", a, b, into, weight))
    parts = [f"{gauge}.scalar"] + [f"{gauge}.gauge" if isotensors else f"{gauge}.vector" for _ in vectors]
    pairs = list(itertools.combinations_with_replacement(vectors, 2)) if isotensors else []
    for label, (a, b) in enumerate(pairs, len(T)):
        parts.append("isotensor")
        couplings += [Coupling("isotensor.vv_to_isotensor", *order, label, 1.0) for order in {(a, b), (b, a)}]
        for c in vectors:
            source = -sum(color.commutator(T[x], color.commutator(T[y], T[c])) for x, y in ((a, b), (b, a)))
            shares = color.decompose(np.asarray(source), basis).items()
            couplings += [Coupling("isotensor.vt_to_gauge", c, label, into, share) for into, share in shares]
            for d in vectors[c - 1 :]:
                traces[label, len(T) + pairs.index((c, d))] = float(np.trace(source @ T[d]))
    return ColorAlgebra(parts, couplings, traces)
