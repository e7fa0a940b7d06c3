"""The paper's broken SU(2). Its rules are ordered: they take a current A that stands left of a current B.

A primitive needs just a scalar and a vector field. In a full amplitude a field is also an isospin matrix, and
both orders of two currents merge into a commutator or an anticommutator of their matrices.
"""

import itertools
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from wsu2.rules.gauges import GAUGES, PARTS, RULES
from wsu2.theory.parameters import PARAMETERS
from wsu2.theory.particles import OPEN, PARTICLES
from wsu2.theory.tables import isospin
from wsu2.theory.tables.bosons import FOR_WARD, boson_vertices, in_each_gauge
from wsu2.theory.tables.couplings import Weight
from wsu2.theory.tables.rows import Field, Join, Theory

_VECTOR_LEGS = ("W", "W1", "W2", "W3", "W+", "W-", "Z")
_SCALAR_PARTS = in_each_gauge("scalar") | {"feynman potential": PARTS["feynman.scalar with potential"]}
# WWWW takes a tensor, or the isotensors of `rules/isotensor.py`, which pay once there are many states.
_VECTOR_PARTS = in_each_gauge("vector") | {f"{gauge} many": PARTS[f"{gauge}.gauge"] for gauge in GAUGES}


def _join(a: Field, b: Field, into: Field, name: str, weight: float, needs: str, exchange: int = 1) -> Join:
    rule = RULES[name]
    if weight < 0 and not rule.weighted:  # it is antisymmetric
        a, b, weight = b, a, -weight
    return Join(a, b, into, rule, (Weight.of(weight),), exchange, frozenset(needs.split()))


def _triples(count: int) -> Iterator[tuple[int, int, int, str, int]]:
    """Fields by their places, where the scalar is 0, with their rule's name and its sign under A <-> B."""
    vectors = range(1, count)
    pairs = [(0, 0), *((a, 0) for a in vectors), *itertools.combinations_with_replacement(vectors, 2)]
    for (a, b), into in itertools.product(pairs, range(count)):
        name = f"{'v' if a else 's'}{'v' if b else 's'}_to_{'vector' if into else 'scalar'}"
        yield a, b, into, name, 1 if [a, b, into].count(0) % 2 else -1


@cache
def ordered() -> Theory:
    """For primitives, whose lines are those of U(2)."""
    scalar = Field("scalar", _SCALAR_PARTS, ("H",), closes_with={"scalar": 1})
    vector = Field("vector", in_each_gauge("vector"), ("W",), closes_with={"vector": 1})
    fields = (scalar, vector)
    joins = [
        _join(fields[a], fields[b], fields[into], f"{gauge}.{name}", 1.0, gauge, sign)
        for gauge in GAUGES
        for a, b, into, name, sign in _triples(2)
    ]
    for first, name in ((vector, "vs_to_ordered_goldstone"), (scalar, "ss_to_ordered_goldstone")):
        joins.append(Join(first, scalar, vector, RULES[f"goldstone.{name}"], needs=FOR_WARD))
    vertices = boson_vertices(("W W W", "W W W W", "W H H"), ("W W",), joins)
    mixtures = {name: {"W": 1.0} for name in _VECTOR_LEGS}
    return Theory("ordered", PARTICLES, PARAMETERS, fields, vertices, mixtures=mixtures, root2_in_g=-1)


def _commutator_joins(fields: Sequence[Field], basis: Sequence[str]) -> Iterator[Join]:
    T = [isospin.matrix(label) for label in basis]
    for a, b, into, name, sign in _triples(len(T)):
        weight = isospin.decompose(T[a] @ T[b] + sign * T[b] @ T[a], basis).get(into)
        if not weight:
            continue
        triple = fields[a], fields[b], fields[into]
        for gauge in GAUGES:
            if name == "vv_to_vector":
                yield _join(*triple, f"{gauge}.vv_to_vector", weight, f"{gauge} single")
                yield _join(*triple, f"{gauge}.vv_to_gauge", weight, f"{gauge} many")
            else:
                yield _join(*triple, f"{gauge}.{name}", weight, gauge)
        if name == "vs_to_vector":
            yield _join(*triple, "goldstone.vs_to_goldstone", weight, " ".join(FOR_WARD))


def _isotensors(fields: Sequence[Field], basis: Sequence[str]) -> Iterator[Join]:
    """The product x^ab = W^a.W^b is a field, which turns W^c into -[T^a, [T^b, T^c]] - [T^b, [T^a, T^c]]."""
    T = [isospin.matrix(label) for label in basis]
    vectors = range(1, len(T))
    pairs = list(itertools.combinations_with_replacement(vectors, 2))
    for a, b in pairs:
        sources = {
            c: -isospin.commutator(T[a], isospin.commutator(T[b], T[c]))
            - isospin.commutator(T[b], isospin.commutator(T[a], T[c]))
            for c in vectors
        }
        traces = {f"x{c}{d}": float(np.trace(sources[c] @ T[d])) for c, d in pairs}
        x = Field(f"x{a}{b}", {"": PARTS["isotensor"]}, closes_with=traces)
        yield _join(fields[a], fields[b], x, "isotensor.vv_to_isotensor", 1.0, "many")
        for c in vectors:
            for into, share in isospin.decompose(sources[c], basis).items():
                yield _join(fields[c], x, fields[into], "isotensor.vt_to_gauge", share, "many")


@cache
def paper(basis: tuple[str, ...]) -> Theory:
    """For full amplitudes, in the basis of charges or in that of the isospins 1, 2 and 3."""
    if basis == isospin.CHARGE_BASIS:
        names = ("H", "W+", "W-", "Z")
        gauge_vertices: Sequence[str] = ("W+ W- Z", "W+ W- W+ W-", "W+ W- Z Z")
        massive_pairs: Sequence[str] = ("W+ W-", "Z Z")
    else:
        names = ("H", "W1", "W2", "W3")
        gauge_vertices = ("W1 W2 W3", "W1 W1 W2 W2", "W1 W1 W3 W3", "W2 W2 W3 W3")
        massive_pairs = ("W1 W1", "W2 W2", "W3 W3")
    fields = []
    for name, label in zip(names, basis, strict=True):
        traces = {other: isospin.trace((label, own)) for other, own in zip(names, basis, strict=True)}
        fields.append(Field(name, _SCALAR_PARTS if name == "H" else _VECTOR_PARTS, (name,), traces))
    joins = [*_commutator_joins(fields, basis), *_isotensors(fields, basis)]
    mixtures = {"W": dict.fromkeys(names[1:], 1.0)}
    factors = {}
    for name in ("H", *_VECTOR_LEGS):
        label = PARTICLES[name].su2_label
        if label != OPEN:
            mixtures[name] = {
                names[at]: x for at, x in isospin.decompose(isospin.matrix(label), basis).items()
            }
            factors[name] = isospin.normalization([label])
    vertices = boson_vertices(gauge_vertices, massive_pairs, joins)
    return Theory(
        "paper", PARTICLES, PARAMETERS, tuple(fields), vertices, {}, mixtures, factors, root2_in_g=-1
    )
