"""Which vertex of the Standard Model joins two blocks, into which block and with which weight."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from wsu2.plans.joins import UNIT, Join
from wsu2.plans.layout import Weight
from wsu2.rules import electroweak, goldstone
from wsu2.rules.fermions import spinor_name
from wsu2.rules.gauges import PARTS, RULES
from wsu2.rules.parts import Part, Rule
from wsu2.theory.particles import PARTICLES, Particle
from wsu2.theory.tables.couplings import ROOT_HALF


class Sector(NamedTuple):
    """What the fermion legs of a block have done. Blocks of different sectors are never added."""

    helicities: frozenset[tuple[int, str]] = frozenset()  # of each fermion leg
    flow: frozenset[tuple[int, int]] = frozenset()  # the quark lines that are complete

    def __or__(self, other: "Sector") -> "Sector":
        return Sector(self.helicities | other.helicities, self.flow | other.flow)


class Field(NamedTuple):
    """The label of a block. Its name is a key of BOSONS, or the fermion into which its legs merge."""

    name: str
    sector: Sector = Sector()
    chirality: int = 0
    quark_leg: int | None = None  # where an open quark line began

    @property
    def fermion(self) -> Particle:
        return PARTICLES[self.name]


# Each bosonic field, and the one that it closes with.
BOSONS = {"+": "-", "-": "+", "++": "--", "--": "++", "neutral": "neutral", "scalar": "scalar", "G": "G"}
_CHARGES = {"+": 1, "-": -1}


def _boson_vertices(has_potential: bool, has_goldstone: bool) -> list[tuple[str, str, str, Rule, int]]:
    """A, B, what they make, the vertex and its weight."""
    rows = [
        ("+", "-", "neutral", electroweak.opposite_to_neutral, 1),
        ("+", "-", "scalar", electroweak.opposite_to_scalar, 1),
        ("neutral", "scalar", "neutral", electroweak.neutral_scalar, 1),
        ("neutral", "neutral", "scalar", electroweak.neutral_neutral, 1),
        ("scalar", "scalar", "scalar", electroweak.scalar_scalar, 1),
    ]
    for name, sign in _CHARGES.items():
        rows += [
            (name, "neutral", name, electroweak.charged_neutral, sign),
            (name, "scalar", name, electroweak.charged_scalar, 1),
            (name, name, name + name, electroweak.equal_charges, 1),
            (BOSONS[name], name + name, name, electroweak.charged_doubly, 1),
        ]
        if has_goldstone:
            rows.append((name, "scalar", "G", goldstone.charged_scalar, 1))
            rows.append((name, "neutral", "G", goldstone.charged_neutral, sign))
    if has_potential:
        rows.append(("scalar", "scalar", "scalar", electroweak.potential, 1))
    if has_goldstone:
        rows.append(("neutral", "scalar", "G", goldstone.neutral_scalar, 1))
    return rows


class StandardAlgebra:
    """`has_potential` says whether the Feynman gauge has to carry another potential than the standard one."""

    def __init__(self, gauge: str, has_potential: bool, has_goldstone: bool) -> None:
        self._vertices = _boson_vertices(has_potential, has_goldstone)
        self._parts = {
            **dict.fromkeys(("+", "-"), f"{gauge}.charged"),
            **dict.fromkeys(("++", "--"), "doubly charged"),
            "neutral": f"{gauge}.neutral",
            "scalar": f"{gauge}.higgs with potential" if has_potential else f"{gauge}.higgs",
            "G": "goldstone",
        }

    def part(self, label: Any) -> Part:
        if label.chirality:
            return PARTS[spinor_name(label.chirality, label.fermion.is_antifermion)]
        return PARTS[self._parts[label.name]]

    def joins(self, a: Any, b: Any) -> Iterator[Join]:
        if a.chirality and b.chirality:
            yield from _line_ends(a, b)
        elif b.chirality:
            yield from _absorbed(a, b, swap=False)
        elif a.chirality:
            yield from _absorbed(b, a, swap=True)
        else:
            for first, second, into, vertex, sign in self._vertices:
                if (first, second) in ((a.name, b.name), (b.name, a.name)):
                    swap = (first, second) != (a.name, b.name)
                    yield Join(Field(into, a.sector | b.sector), vertex, (Weight.of(float(sign)),), swap)


standard_algebra = cache(StandardAlgebra)


def _neutral_charges(fermion: Particle, chirality: int) -> tuple[Weight, Weight]:
    """T^3 and Y of the line, which an antifermion shares with its fermion."""
    particle = fermion.anti if fermion.is_antifermion else fermion
    isospin = particle.isospin if chirality < 0 else Fraction(0)
    return Weight.of(isospin), Weight.of(particle.charge - isospin)


_CHARGED_COUPLING = Weight.of(1.0, ROOT_HALF)


def _absorbed(boson: Field, line: Field, swap: bool) -> Iterator[Join]:
    fermion = line.fermion
    variant = spinor_name(line.chirality, fermion.is_antifermion)
    into = line._replace(sector=boson.sector | line.sector)
    if boson.name == "neutral":
        charges = _neutral_charges(fermion, line.chirality)
        if line.chirality < 0 or fermion.charge:
            yield Join(into, RULES[f"fermions.neutral {variant}"], charges, swap)
    elif boson.name in _CHARGES and line.chirality < 0:
        for other in PARTICLES.values():
            is_partner = other.doublet == fermion.doublet and other.is_antifermion == fermion.is_antifermion
            if is_partner and other.charge == fermion.charge + _CHARGES[boson.name]:
                vertex = RULES[f"fermions.charged {variant}"]
                yield Join(into._replace(name=other.name), vertex, (_CHARGED_COUPLING,), swap)


def _one_line(a: Field, b: Field) -> Sector | None:
    """The sector in which two open lines are one, if they can be."""
    barred, plain = (a, b) if a.fermion.is_antifermion else (b, a)
    fit = a.chirality == b.chirality and a.fermion.doublet == b.fermion.doublet
    if not fit or plain.fermion.is_antifermion or not barred.fermion.is_antifermion:
        return None
    sector = a.sector | b.sector
    if barred.quark_leg is None or plain.quark_leg is None:
        return sector
    return sector | Sector(flow=frozenset({(barred.quark_leg, plain.quark_leg)}))


def _line_ends(a: Field, b: Field) -> Iterator[Join]:
    sector = _one_line(a, b)
    if sector is None:
        return
    hand = "right" if a.chirality > 0 else "left"
    charge = a.fermion.charge + b.fermion.charge
    weights: tuple[Weight, ...]
    if charge and a.chirality < 0:
        into = "+" if charge > 0 else "-"
        kind = "charged"
        weights = (_CHARGED_COUPLING,)
    elif not charge and (a.chirality < 0 or a.fermion.charge):
        into = "neutral"
        kind = "neutral"
        weights = _neutral_charges(a.fermion, a.chirality)
    else:
        return
    # psibar stands first, and to bring it there two fermions must pass each other.
    swap = b.fermion.is_antifermion
    if swap:
        weights = tuple(-weight for weight in weights)
    yield Join(Field(into, sector), RULES[f"fermions.to_{kind} {hand}"], weights, swap)


def closes(own: Field, partner: Field) -> tuple[Sector, Weight] | None:
    """The sector and the weight of the amplitude that sources and a current add to, if they fit."""
    if not own.chirality and not partner.chirality:
        return (own.sector | partner.sector, UNIT) if BOSONS[own.name] == partner.name else None
    if not (own.chirality and partner.chirality and own.fermion.anti is partner.fermion):
        return None
    sector = _one_line(own, partner)
    if sector is None:
        return None
    return sector, UNIT if own.fermion.is_antifermion else -UNIT
