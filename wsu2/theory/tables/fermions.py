"""The fields and vertices of a doublet of fermions, which follow from its charges and masses.

    L = psibar s.G psi - (sqrt2 / v) (m_d Qbar phi d_R + m_u Qbar phi~ u_R + h.c.)

The doublet phi is that of `rules/electroweak.py`, and phi~ is ((v + H - X) / sqrt2, chi-).
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache

from wsu2.numerics.complex import Complex
from wsu2.rules.fermions import spinor_name
from wsu2.rules.gauges import PARTS, RULES
from wsu2.theory.particles import Particle
from wsu2.theory.tables import mixing
from wsu2.theory.tables.bosons import MINUS, NEUTRAL, PLUS, SCALAR
from wsu2.theory.tables.constants import Values
from wsu2.theory.tables.couplings import ROOT_HALF, Coupling, Weight
from wsu2.theory.tables.rows import NO_ENDS, Ends, Field, Join, Orders, Vertex

LEFT, RIGHT = -1, 1
_HANDS = {LEFT: "left", RIGHT: "right"}
_OPPOSITE = {PLUS: MINUS, MINUS: PLUS}
_SCALARS = {SCALAR: "H", NEUTRAL: "X", PLUS: "chi", MINUS: "chi"}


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


def vector_joins(
    before: Particle, after: Particle, chirality: int, boson: Field, kind: str, *weights: Weight
) -> Iterator[Join]:
    """Of the term afterbar s.boson before, from each of its three sides."""
    for old, new in ((before, after), (after.anti, before.anti)):
        rule = RULES[f"fermions.{kind} {spinor_name(chirality, old.is_antifermion)}"]
        yield Join(boson, spinor(old, chirality), spinor(new, chirality), rule, weights)
    pair = spinor(after.anti, chirality), spinor(before, chirality)
    rule = RULES[f"fermions.to_{kind} {_HANDS[chirality]}"]
    yield Join(*pair, _OPPOSITE.get(boson, boson), rule, weights, exchange=-1)


def _scalar_joins(
    before: Particle, after: Particle, chirality: int, boson: Field, weight: Weight, *needs: str
) -> Iterator[Join]:
    """Of the term afterbar scalar before, where `before` has this chirality and `after` the other."""
    psi, psibar = spinor(before, chirality), spinor(after.anti, -chirality)
    taken, given = (RULES[f"fermions.{name} {_SCALARS[boson]}"] for name in ("scalar", "to_scalar"))
    switches = frozenset(needs)
    yield Join(boson, psi, spinor(after, -chirality), taken, (weight,), needs=switches)
    yield Join(boson, psibar, spinor(before.anti, chirality), taken, (weight,), needs=switches)
    yield Join(psibar, psi, _OPPOSITE.get(boson, boson), given, (weight,), exchange=-1, needs=switches)


def _yukawa_value(values: Values, mass: str, width: str | None, kappa: str | None) -> Complex:
    y: Complex = 0.5 * values.mass(mass, width) * values.constants.per_mW
    return y * values.parameter(kappa) if kappa else y


def _yukawa(fermion: Particle, kappa: str | None = None) -> Coupling:
    """m / v, where v is 2 mW"""
    return Coupling(
        _yukawa_value, (fermion.mass, fermion.width, kappa), complex_with=("mW", str(fermion.mass))
    )


def _neutral_vertices(fermion: Particle) -> Iterator[Vertex]:
    """The couplings to the neutral bosons are T^3 and Y."""
    pair = f"{fermion.name} {fermion.anti.name}"
    joins: list[Join] = []
    for chirality, isospin in ((LEFT, fermion.isospin), (RIGHT, Fraction(0))):
        if isospin or fermion.charge:
            charges = Weight.of(isospin), Weight.of(fermion.charge - isospin)
            joins += vector_joins(fermion, fermion, chirality, NEUTRAL, "neutral", *charges)
        if fermion.mass:
            to_x = Weight.of(2.0 * float(fermion.isospin) * chirality, _yukawa(fermion))
            joins += _scalar_joins(fermion, fermion, chirality, NEUTRAL, to_x, fermion.mass, "feynman")
    for boson in ("Z", "A") if fermion.charge else ("Z",):
        yield Vertex(f"{pair} {boson}", tuple(joins), Orders(QED=1))
    if fermion.mass:
        needs = frozenset(key for key in (fermion.mass, fermion.kappa) if key)
        yield Vertex(f"{pair} H", tuple(higgs_joins(fermion, fermion.kappa)), Orders(QED=1), needs)


def higgs_joins(fermion: Particle, kappa: str | None) -> Iterator[Join]:
    for chirality in (LEFT, RIGHT):
        yield from _scalar_joins(
            fermion, fermion, chirality, SCALAR, Weight.of(-1.0, _yukawa(fermion, kappa))
        )


def charged_vertices(upper: Particle, lower: Particle) -> Iterator[Vertex]:
    """Two quarks may belong to different doublets."""
    is_mixed = mixing.mixes(upper.name, lower.name)
    needs = mixing.needs(upper.name, lower.name) if is_mixed else frozenset()
    for before, after, boson in ((lower, upper, PLUS), (upper, lower, MINUS)):
        coupling = ROOT_HALF
        if is_mixed:
            coupling = coupling.times(mixing.entry(upper.name, lower.name, is_conjugate=before is upper))
        joins = list(vector_joins(before, after, LEFT, boson, "vector", Weight.of(1.0, coupling)))
        for massive, chirality in ((before, RIGHT), (after, LEFT)):  # the massive one is right-handed
            if massive.mass:
                weight = Weight.of(-2.0 * chirality, _yukawa(massive).times(coupling))
                joins += _scalar_joins(before, after, chirality, boson, weight, massive.mass, "feynman")
        particles = f"{before.name} {after.anti.name} {boson.particles[0]}"
        yield Vertex(particles, tuple(joins), Orders(QED=1), needs)


def doublet_fields(upper: Particle, lower: Particle) -> list[Field]:
    fermions = (upper, upper.anti, lower, lower.anti)
    return [spinor(fermion, chirality) for fermion in fermions for chirality in (LEFT, RIGHT)]


def doublet_vertices(upper: Particle, lower: Particle) -> list[Vertex]:
    return [*_neutral_vertices(upper), *_neutral_vertices(lower), *charged_vertices(upper, lower)]
