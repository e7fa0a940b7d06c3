"""Which vertex joins two blocks, into which block and with which weight.

A block has a label. In a primitive that is just scalar or vector. In a full amplitude it is the block's
colour matrix, or a pair of them for an isotensor. To keep all arithmetic real, the real and imaginary parts
of a current are separate blocks, so a block's code is 2 * label + 1 if it is imaginary, and 2 * label if not.
"""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from wsu2.rules.gauges import RULES, Rules
from wsu2.theory import color

SCALAR, VECTOR = 0, 1
PLUS, MINUS, NEUTRAL = 1, 2, 3  # the labels of the charge basis


class Coupling(NamedTuple):
    """A vertex takes the labels a and b, in this order, into another."""

    vertex: str
    a: int
    b: int
    into: int
    weight: float


class Join(NamedTuple):
    code: int
    run: tuple[int, int, int]  # the vertex, and the strides of its operands
    weight: float
    swap: bool


@dataclass(frozen=True, slots=True)
class Algebra:
    rules: Rules
    parts: tuple[str, ...]  # by label
    joins: dict[tuple[int, int], list[Join]]  # by the codes of two blocks
    traces: dict[tuple[int, int], float]  # by label


def _parity(*labels: int) -> int:
    """An SU(2) vertex changes sign under A <-> B if it touches an odd number of vector parts."""
    return -1 if sum(label != SCALAR for label in labels) % 2 else 1


def _algebra(
    gauge: str, parts: tuple[str, ...], couplings: Iterable[Coupling], traces: dict[tuple[int, int], float]
) -> Algebra:
    """The couplings hold for both orders of a split. A gauge that lacks a vertex has no such term."""
    rules, codes = RULES[gauge], range(2 * len(parts))
    strides = [rules.parts[rules.part_codes[name]].shape.size for name in parts]
    joins: dict[tuple[int, int], list[Join]] = {pair: [] for pair in itertools.product(codes, codes)}
    couplings = [each for each in couplings if each.weight and each.vertex in rules.vertex_codes]
    listed = {each[:4] for each in couplings}
    for (name, a, b, into, weight), i, j in itertools.product(couplings, (0, 1), (0, 1)):
        vertex, code = rules.vertex_codes[name], 2 * into + (i ^ j)
        share, run = -weight if i and j else weight, (vertex, strides[a], strides[b])
        flips = share < 0 and not rules.vertices[vertex].weighted
        joins[2 * a + i, 2 * b + j].append(Join(code, run, -share if flips else share, flips))
        if (name, b, a, into) not in listed:
            sign = _parity(a, b, into) if len(parts) == 2 else 1  # an ordered vertex is written for one order
            joins[2 * b + j, 2 * a + i].append(Join(code, run, sign * share, True))
    return Algebra(rules, parts, joins, traces)


def _su2_vertex(a: int, b: int, into: int) -> str:
    return f"{'sv'[a != SCALAR]}{'sv'[b != SCALAR]}_to_{'scalar' if into == SCALAR else 'vector'}"


def _su2_labels(count: int) -> Iterator[tuple[int, int, int]]:
    """Of a vector and a scalar, the vector stands first."""
    labels = itertools.product(range(count), range(count), range(count))
    return ((a, b, into) for a, b, into in labels if a != SCALAR or b == SCALAR)


@cache
def ordered(gauge: str, goldstone: bool = False) -> Algebra:
    """For primitives: no colour, and A stands left of B."""
    couplings = [Coupling(_su2_vertex(*labels), *labels, 1.0) for labels in _su2_labels(2)]
    if goldstone:
        couplings.append(Coupling("vs_to_ordered_goldstone", VECTOR, SCALAR, VECTOR, 1.0))
        couplings.append(Coupling("ss_to_ordered_goldstone", SCALAR, SCALAR, VECTOR, 1.0))
    return _algebra(gauge, ("scalar", "vector"), couplings, {(SCALAR, SCALAR): 1.0, (VECTOR, VECTOR): 1.0})


_HYPERCHARGE = (
    *(Coupling("cn_to_charged", c, NEUTRAL, c, sign) for c, sign in ((PLUS, 1.0), (MINUS, -1.0))),
    *(Coupling("cs_to_charged", c, SCALAR, c, 1.0) for c in (PLUS, MINUS)),
    Coupling("cc_to_neutral", PLUS, MINUS, NEUTRAL, 1.0),
    Coupling("ns_to_neutral", NEUTRAL, SCALAR, NEUTRAL, 1.0),
    Coupling("cc_to_higgs", PLUS, MINUS, SCALAR, 1.0),
    Coupling("nn_to_higgs", NEUTRAL, NEUTRAL, SCALAR, 1.0),
    Coupling("ss_to_higgs", SCALAR, SCALAR, SCALAR, 1.0),
)


@cache
def dressed(
    gauge: str, basis: tuple[str, ...], isotensors: bool, hypercharge: bool, goldstone: bool
) -> Algebra:
    """For full amplitudes: both orders of a split at once, as a commutator or an anticommutator.

    With `isotensors`, which hypercharge needs, WWWW takes the form of `rules/isotensor.py`.
    """
    T, vectors = [color.matrix(name) for name in basis], range(1, len(basis))
    couplings, traces = (
        [],
        {(a, b): float(np.trace(T[a] @ T[b])) for a in range(len(T)) for b in range(len(T))},
    )
    for a, b, into in _su2_labels(len(T)):
        weight = color.decompose(T[a] @ T[b] + _parity(a, b, into) * T[b] @ T[a], basis).get(into, 0.0)
        name = _su2_vertex(a, b, into)
        couplings.append(
            Coupling("vv_to_gauge" if isotensors and name == "vv_to_vector" else name, a, b, into, weight)
        )
        if goldstone and name == "vs_to_vector":
            couplings.append(Coupling("vs_to_goldstone", a, b, into, weight))
    parts = ("scalar", *["gauge" if isotensors else "vector"] * len(vectors))
    if hypercharge:
        parts = ("higgs", "charged", "charged", "neutral")
        couplings += _HYPERCHARGE
        if goldstone:
            same = (each for each in _HYPERCHARGE if each.vertex[:2] in ("cn", "cs", "ns"))
            couplings += [each._replace(vertex=f"{each.vertex[:2]}_to_goldstone") for each in same]
    pairs = list(itertools.combinations_with_replacement(vectors, 2)) * isotensors
    for label, (a, b) in enumerate(pairs, len(T)):
        couplings += [Coupling("vv_to_isotensor", *order, label, 1.0) for order in {(a, b), (b, a)}]
        for c in vectors:
            source = -sum(color.commutator(T[x], color.commutator(T[y], T[c])) for x, y in ((a, b), (b, a)))
            shares = color.decompose(np.asarray(source), basis).items()
            couplings += [Coupling("vt_to_gauge", c, label, into, share) for into, share in shares]
            for d in vectors[c - 1 :]:
                traces[label, len(T) + pairs.index((c, d))] = float(np.trace(source @ T[d]))
    return _algebra(gauge, parts + ("isotensor",) * len(pairs), couplings, traces)
