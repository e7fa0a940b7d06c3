"""Check that a theory's rows name every vertex that its formulas compute.

A hand-factorized formula holds several vertices. If one of them had no row, its lines would be left out of
plans while the rest of it stayed, and amplitudes would be wrong with all their digits.
"""

import itertools
from functools import cache

from wsu2.numerics.complex import Complex
from wsu2.numerics.precision import DOUBLE
from wsu2.numerics.vectors import Vector, minus, plus, times
from wsu2.rules.constants import Constants
from wsu2.theory.model import Model
from wsu2.theory.tables.constants import Values
from wsu2.theory.tables.rows import Field, Theory

_SWITCHES = frozenset({"unitary", "single"})
_ROUNDING = 1e-9
_Blocks = dict[Field, list[float]]
_Legs = tuple[tuple[int, str], ...]  # places and particles


class _Contact:
    """The sources that legs give at a single vertex, with no line between them, at arbitrary momenta."""

    def __init__(self, theory: Theory) -> None:
        self._fields = {name: field for field in theory.fields for name in field.particles}
        self._values = Values(Model(mW=1, mH=1.5, mZ=1.25 if "A" in self._fields else 1), DOUBLE.number, ())
        self._c = Constants._make(each.real for each in self._values.constants)._replace(kappa_3=1, kappa_4=1)
        self._joins = [
            join
            for join, _ in theory.joins(_SWITCHES | {"kappa_V"})
            if not (join.a.chirality or join.b.chirality)
        ]
        self.sources = cache(self._sources)
        self._current = cache(self._contact_current)

    def _momentum(self, legs: _Legs) -> Vector:
        return len(legs), sum(at * at for at, _ in legs), 0.25 * len(legs), sum(at for at, _ in legs)

    def finished(
        self, legs: _Legs, field: Field, sums: list[float], lines: tuple[float, float]
    ) -> list[float]:
        part = field.part(_SWITCHES)
        if part.current is None:
            return sums
        return part.shape.pack(part.current(part.shape.unpack(sums), self._momentum(legs), *lines, self._c))

    def _contact_current(self, legs: _Legs) -> _Blocks:
        if len(legs) > 1:
            return {
                field: self.finished(legs, field, sums, (0, 0)) for field, sums in self.sources(legs).items()
            }
        [(at, name)] = legs
        part = self._fields[name].part(_SWITCHES)
        c = self._c
        shares = (c.photon_in_w3, c.photon_in_b) if name == "A" else (c.z_in_w3, c.z_in_b)
        scalar = 0.0 if part.shape.sizes[0] == 4 else 1.0
        assert part.leg
        fields = part.leg((1.0, at, 0.5 - at * at, 2.0), scalar, shares, self._momentum(legs), c)
        return {self._fields[name]: part.shape.pack(fields)}

    def _sources(self, legs: _Legs) -> _Blocks:
        found: _Blocks = {}
        for leg in legs if len(legs) > 2 else legs[:1]:
            sides = (leg,), tuple(other for other in legs if other != leg)
            for join, (first, second) in itertools.product(self._joins, (sides, sides[::-1])):
                A, B = self._current(first).get(join.a), self._current(second).get(join.b)
                if A is None or B is None or (join.a is join.b and first != sides[0]):
                    continue
                rule = join.rule
                weight = join.weights[0].value(self._coupling, 0.0)
                p_a, p_b = self._momentum(first), self._momentum(second)
                sums = found.setdefault(join.into, [0.0] * join.into.part(_SWITCHES).shape.size)
                operands = rule.a.unpack([weight * x for x in A]), rule.b.unpack(B)
                q, d = plus(p_a, p_b), times(0.5, minus(p_a, p_b))
                sums[: rule.into.size] = rule.into.pack(
                    rule.formula(rule.into.unpack(sums), *operands, q, d, self._c)
                )
        return found

    def _coupling(self, coupling: object) -> Complex:
        return Complex.of(1.0)


def require_complete(theory: Theory) -> None:
    """For the bosons of the first row's joins, which are those that factorize."""
    shared = theory.vertices[0].joins
    bosons = sorted({name for join in shared for name in join.into.particles})
    rows = {tuple(sorted(vertex.particles.split())) for vertex in theory.vertices}
    contact = _Contact(theory)
    for size in (3, 4):
        for *others, last in itertools.combinations_with_replacement(bosons, size):
            charges = [theory.particles[name].charge for name in (*others, last)]
            if (*others, last) in rows or sum(charges) != 0:
                continue
            legs = tuple(enumerate(others, start=1))
            leaving = theory.particles[last].anti.name
            for field, sums in contact.sources(legs).items():
                if leaving in field.particles:
                    line = (1, 0) if leaving == field.particles[0] else (0, 1)
                    with_line, without = (
                        contact.finished(legs, field, sums, each) for each in (line, (0, 0))
                    )
                    if any(abs(a - b) > _ROUNDING for a, b in zip(with_line, without, strict=True)):
                        raise AssertionError(
                            f"the formulas of the theory hold the vertex {' '.join(others)} {last}, "
                            "which its rows lack"
                        )
