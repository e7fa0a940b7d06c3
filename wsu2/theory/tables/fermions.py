"""The fields and vertices of a doublet of fermions, which follow from its charges."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache

from wsu2.rules.fermions import spinor_name
from wsu2.rules.gauges import PARTS, RULES
from wsu2.theory.particles import Particle
from wsu2.theory.tables.bosons import MINUS, NEUTRAL, PLUS
from wsu2.theory.tables.couplings import ROOT_HALF, Weight
from wsu2.theory.tables.rows import NO_ENDS, Ends, Field, Join, Orders, Vertex

LEFT, RIGHT = -1, 1
_HANDS = {LEFT: "left", RIGHT: "right"}


@cache
def spinor(fermion: Particle, chirality: int) -> Field:
    """An antifermion's field is psibar, which stands first where the two close."""
    hand = _HANDS[chirality]
    ends = Ends(has_end=fermion.is_antifermion, has_start=not fermion.is_antifermion)
    return Field(
        f"{fermion.name} {hand}",
        {"": PARTS[spinor_name(chirality, is_barred=fermion.is_antifermion)]},
        (fermion.name,),
        closes_with={f"{fermion.anti.name} {hand}": 1 if fermion.is_antifermion else -1},
        chirality=chirality,
        color_ends=ends if fermion.is_quark else NO_ENDS,
        fermion_ends=ends,
    )


def _current_joins(
    before: Particle,
    after: Particle,
    chirality: int,
    bosons: tuple[Field, Field],
    kind: str,
    *weights: Weight,
) -> Iterator[Join]:
    """The fermion `before` takes up the first of the `bosons` and becomes `after`, or emits the second."""
    taken, given = bosons
    for old, new in ((before, after), (after.anti, before.anti)):
        rule = RULES[f"fermions.{kind} {spinor_name(chirality, old.is_antifermion)}"]
        yield Join(taken, spinor(old, chirality), spinor(new, chirality), rule, weights)
    rule = RULES[f"fermions.to_{kind} {_HANDS[chirality]}"]
    yield Join(spinor(after.anti, chirality), spinor(before, chirality), given, rule, weights, exchange=-1)


def _neutral_vertices(fermion: Particle) -> Iterator[Vertex]:
    """The couplings are T^3 and Y."""
    joins: list[Join] = []
    for chirality, isospin in ((LEFT, fermion.isospin), (RIGHT, Fraction(0))):
        if isospin or fermion.charge:
            charges = Weight.of(isospin), Weight.of(fermion.charge - isospin)
            joins += _current_joins(fermion, fermion, chirality, (NEUTRAL, NEUTRAL), "neutral", *charges)
    for boson in ("Z", "A") if fermion.charge else ("Z",):
        yield Vertex(f"{fermion.name} {fermion.anti.name} {boson}", tuple(joins), Orders(QED=1))


def _charged_vertices(upper: Particle, lower: Particle) -> Iterator[Vertex]:
    for before, after, bosons in ((lower, upper, (PLUS, MINUS)), (upper, lower, (MINUS, PLUS))):
        joins = _current_joins(before, after, LEFT, bosons, "charged", Weight.of(1.0, ROOT_HALF))
        yield Vertex(f"{before.name} {after.anti.name} {bosons[0].particles[0]}", tuple(joins), Orders(QED=1))


def doublet_fields(upper: Particle, lower: Particle) -> list[Field]:
    fermions = (upper, upper.anti, lower, lower.anti)
    return [spinor(fermion, chirality) for fermion in fermions for chirality in (LEFT, RIGHT)]


def doublet_vertices(upper: Particle, lower: Particle) -> list[Vertex]:
    return [*_neutral_vertices(upper), *_neutral_vertices(lower), *_charged_vertices(upper, lower)]
