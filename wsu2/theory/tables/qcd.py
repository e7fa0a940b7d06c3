"""The gluon, and its vertices with itself and with the quarks. A gluon is a colour and an anticolour."""

from wsu2.rules import gluons
from wsu2.rules.gauges import PARTS
from wsu2.theory.particles import Particle
from wsu2.theory.tables.bosons import in_each_gauge
from wsu2.theory.tables.couplings import UNIT
from wsu2.theory.tables.fermions import LEFT, RIGHT, vector_joins
from wsu2.theory.tables.rows import Ends, Field, Join, Orders, Vertex

STRONG = "alpha_s"  # the switch
_NEEDS = frozenset({STRONG})

GLUON = Field(
    "gluon", in_each_gauge("gluon"), ("g",), {"gluon": 1}, color_ends=Ends(has_end=True, has_start=True)
)
SINGLET = Field("singlet gluon", {"": PARTS["singlet gluon"]}, ("g",), {"singlet gluon": 1})
FIELDS = (GLUON, SINGLET)

_JOINS = tuple(
    Join(GLUON, GLUON, GLUON, rule, needs=frozenset({gauge}), is_commutator=True)
    for gauge, rule in (("feynman", gluons.feynman_gluons), ("unitary", gluons.unitary_gluons))
)
VERTICES = (Vertex("g g g", _JOINS, Orders(QCD=1), _NEEDS), Vertex("g g g g", _JOINS, Orders(QCD=2), _NEEDS))


def quark_vertex(quark: Particle) -> Vertex:
    joins = (
        join
        for field in FIELDS
        for chirality in (LEFT, RIGHT)
        for join in vector_joins(quark, quark, chirality, field, "vector", UNIT)
    )
    return Vertex(f"{quark.name} {quark.anti.name} g", tuple(joins), Orders(QCD=1), _NEEDS)
