"""The electroweak bosons: the fields of `rules/electroweak.py`, and the vertices that its formulas hold."""

from collections.abc import Iterable, Iterator

from wsu2.rules import electroweak, goldstone
from wsu2.rules.gauges import GAUGES, PARTS
from wsu2.rules.parts import Part
from wsu2.theory.tables.couplings import Weight
from wsu2.theory.tables.rows import Field, Join, Orders, Vertex


def in_each_gauge(name: str) -> dict[str, Part]:
    return {gauge: PARTS[f"{gauge}.{name}"] for gauge in GAUGES}


PLUS = Field("+", in_each_gauge("charged"), ("W+",), closes_with={"-": 1})
MINUS = Field("-", in_each_gauge("charged"), ("W-",), closes_with={"+": 1})
NEUTRAL = Field("neutral", in_each_gauge("neutral"), ("Z", "A"), closes_with={"neutral": 1})
SCALAR = Field(
    "scalar",
    in_each_gauge("higgs") | {"feynman potential": PARTS["feynman.higgs with potential"]},
    ("H",),
    closes_with={"scalar": 1},
)
PLUS_PLUS = Field("++", {"": PARTS["doubly charged"]}, closes_with={"--": 1})
MINUS_MINUS = Field("--", {"": PARTS["doubly charged"]}, closes_with={"++": 1})
GOLDSTONE = Field("G", {"": PARTS["goldstone"]}, closes_with={"G": 1})  # of the unitary gauge's Ward identity
FIELDS = (PLUS, MINUS, NEUTRAL, SCALAR, PLUS_PLUS, MINUS_MINUS, GOLDSTONE)

FOR_WARD = frozenset({"unitary", "ward"})


def _joins() -> Iterator[Join]:
    yield Join(PLUS, MINUS, NEUTRAL, electroweak.opposite_to_neutral)
    yield Join(PLUS, MINUS, SCALAR, electroweak.opposite_to_scalar)
    yield Join(NEUTRAL, SCALAR, NEUTRAL, electroweak.neutral_scalar)
    yield Join(NEUTRAL, NEUTRAL, SCALAR, electroweak.neutral_neutral)
    yield Join(SCALAR, SCALAR, SCALAR, electroweak.scalar_scalar)
    for charged, opposite, doubly, sign in ((PLUS, MINUS, PLUS_PLUS, 1.0), (MINUS, PLUS, MINUS_MINUS, -1.0)):
        charge = (Weight.of(sign),)
        yield Join(charged, NEUTRAL, charged, electroweak.charged_neutral, charge)
        yield Join(charged, SCALAR, charged, electroweak.charged_scalar)
        yield Join(charged, charged, doubly, electroweak.equal_charges)
        yield Join(opposite, doubly, charged, electroweak.charged_doubly)
        yield Join(charged, SCALAR, GOLDSTONE, goldstone.charged_scalar, needs=FOR_WARD)
        yield Join(charged, NEUTRAL, GOLDSTONE, goldstone.charged_neutral, charge, needs=FOR_WARD)
    yield Join(SCALAR, SCALAR, SCALAR, electroweak.potential, needs=frozenset({"feynman", "potential"}))
    yield Join(NEUTRAL, SCALAR, GOLDSTONE, goldstone.neutral_scalar, needs=FOR_WARD)


def boson_vertices(
    gauge_vertices: Iterable[str], massive_pairs: Iterable[str], joins: Iterable[Join]
) -> tuple[Vertex, ...]:
    """The vector bosons' own vertices, and those of the Higgs. One set of joins computes them all."""
    needs: dict[str, set[str]] = {particles: set() for particles in gauge_vertices}
    for pair in massive_pairs:
        needs[f"{pair} H"] = {"kappa_V"}
        needs[f"{pair} H H"] = {"kappa_2V"}
    needs["H H H"] = {"kappa_3"}
    needs["H H H H"] = {"kappa_4"}
    joins = tuple(joins)
    return tuple(
        Vertex(particles, joins, Orders(QED=len(particles.split()) - 2), frozenset(keys))
        for particles, keys in needs.items()
    )


VERTICES = boson_vertices(
    ("W+ W- Z", "W+ W- A", "W+ W- W+ W-", "W+ W- Z Z", "W+ W- Z A", "W+ W- A A"),
    massive_pairs=("W+ W-", "Z Z"),
    joins=_joins(),
)
