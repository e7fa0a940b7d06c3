"""What a theory is: tables of particles, fields, vertices and parameters.

A *switch* is a word that turns rows on: a gauge, or the key of a parameter that is not 0.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from wsu2.rules.parts import Part, Rule
from wsu2.theory.operators import Operator
from wsu2.theory.parameters import Parameter
from wsu2.theory.particles import Particle
from wsu2.theory.tables.couplings import UNIT, Weight
from wsu2.theory.tables.isospin import Factor


class Orders(NamedTuple):
    """The powers of g and of g_s, and the number of operators."""

    QED: int = 0
    QCD: int = 0
    NP: int = 0

    def plus(self, other: "Orders") -> "Orders":
        return Orders(self.QED + other.QED, self.QCD + other.QCD, self.NP + other.NP)


NO_ORDERS = Orders()


class Ends(NamedTuple):
    """Whether a flow ends at an incoming particle, as at an antiquark, or starts there, as at a quark."""

    has_end: bool = False
    has_start: bool = False


NO_ENDS = Ends()


@dataclass(frozen=True, eq=False)
class Field:
    """What a current can hold: particles that share their formulas, or a product of two fields."""

    name: str
    parts: Mapping[str, Part]  # by the switches that choose each, of which the last that fits is taken
    particles: tuple[str, ...] = ()  # the first has the field's mass, and a second is the photon
    closes_with: Mapping[str, float] = field(default_factory=dict)  # the weight of each other field
    chirality: int = 0
    color_ends: Ends = NO_ENDS
    fermion_ends: Ends = NO_ENDS

    def part(self, switches: Collection[str]) -> Part:
        fitting = [
            part for words, part in self.parts.items() if all(map(switches.__contains__, words.split()))
        ]
        return fitting[-1]


class Join(NamedTuple):
    """A formula that takes the fields a and b of two sets of legs into the source of a third field.

    If a and b are one field, the formula holds both orders of the two sets.
    """

    a: Field
    b: Field
    into: Field
    rule: Rule
    weights: tuple[Weight, ...] = (UNIT,)  # one factor on the formula, or the couplings that it takes
    exchange: int = 1  # its sign if the legs of b stand before those of a
    needs: frozenset[str] = frozenset()  # switches
    is_commutator: bool = False  # whether its colour is [T_a, T_b], and not the one way to link the colours


class Vertex(NamedTuple):
    """The particles that meet, all incoming, and the joins that compute it from each side.

    A vertex of four lines takes two joins in a row, each with half its orders. Hand-factorized joins compute
    several vertices at once, and stand in the row of each.
    """

    particles: str
    joins: tuple[Join, ...]
    orders: Orders
    needs: frozenset[str] = frozenset()  # the parameters without which it vanishes


@dataclass(frozen=True, eq=False)
class Theory:
    name: str
    particles: Mapping[str, Particle]
    parameters: Mapping[str, Parameter]
    fields: tuple[Field, ...]
    vertices: tuple[Vertex, ...]
    operators: Mapping[str, Operator] = field(default_factory=dict)
    # A leg that no field holds is a mixture of particles that some do, each with its share.
    mixtures: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    leg_factors: Mapping[str, Factor] = field(default_factory=dict)  # which the formulas leave out
    root2_in_g: int = 0  # the formulas take out g times this power of sqrt2

    @cached_property
    def fields_of(self) -> dict[str, list[Field]]:
        """Those that hold each particle."""
        found: dict[str, list[Field]] = {}
        for each in self.fields:
            for name in each.particles:
                found.setdefault(name, []).append(each)
        return found

    def with_rows(
        self,
        particles: Iterable[Particle] = (),
        parameters: Iterable[Parameter] = (),
        fields: Iterable[Field] = (),
        vertices: Iterable[Vertex] = (),
    ) -> "Theory":
        return replace(
            self,
            particles={**self.particles, **{row.name: row for row in particles}},
            parameters={**self.parameters, **{row.key: row for row in parameters}},
            fields=(*self.fields, *fields),
            vertices=(*self.vertices, *vertices),
        )

    def joins(self, switches: Collection[str]) -> list[tuple[Join, Orders]]:
        """Those that the switches turn on, each once, with the orders that it adds."""
        found: dict[int, tuple[Join, Orders]] = {}
        for vertex in self.vertices:
            if vertex.needs.issubset(switches):
                steps = len(vertex.particles.split()) - 2
                orders = Orders._make(power // steps for power in vertex.orders)
                found |= {id(join): (join, orders) for join in vertex.joins if join.needs.issubset(switches)}
        return list(found.values())
