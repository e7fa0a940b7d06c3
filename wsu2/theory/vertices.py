"""Which particles meet at a vertex, in the unitary gauge and with all of them incoming."""

import itertools
from functools import cache
from typing import NamedTuple, TypeAlias

from wsu2.theory.factors import CONTENTS
from wsu2.theory.model import Model
from wsu2.theory.operators import OPERATORS
from wsu2.theory.particles import PARTICLES

Names: TypeAlias = tuple[str, ...]  # of particles, sorted


class Interactions(NamedTuple):
    """What decides the vertices. It holds no number of the model, so that a scan shares its plans."""

    vector_bosons: Names
    higgs_couplings: Names  # the kappas that are not 0
    operators: Names = ()


# The vector bosons of the Standard Model, and those of the paper's model with charges and with colours.
STANDARD: Names = ("A", "W+", "W-", "Z")
CHARGES: Names = ("W+", "W-", "Z")
COLORS: Names = ("W1", "W2", "W3")

_GAUGE_VERTICES = (
    "W+ W- Z",
    "W+ W- A",
    "W+ W- W+ W-",
    "W+ W- Z Z",
    "W+ W- Z A",
    "W+ W- A A",
    "W1 W2 W3",
    "W1 W1 W2 W2",
    "W1 W1 W3 W3",
    "W2 W2 W3 W3",
)
_MASSIVE_PAIRS = ("W+ W-", "Z Z", "W1 W1", "W2 W2", "W3 W3")
_HIGGS_VERTICES = {
    "kappa_V": [f"{pair} H" for pair in _MASSIVE_PAIRS],
    "kappa_2V": [f"{pair} H H" for pair in _MASSIVE_PAIRS],
    "kappa_3": ["H H H"],
    "kappa_4": ["H H H H"],
}


def interactions_of(model: Model, has_charges: bool = True) -> Interactions:
    """`has_charges` says whether some leg is a W+ or a W-, which in the paper's model chooses the basis."""
    if model.has_photon:
        vector_bosons = STANDARD
    elif has_charges:
        vector_bosons = CHARGES
    else:
        vector_bosons = COLORS
    couplings = tuple(key for key in _HIGGS_VERTICES if getattr(model, key))
    return Interactions(vector_bosons, couplings, tuple(model.operators))


def needs_unitary_gauge(model: Model) -> bool:
    """Only the unitary gauge has kappa_V and kappa_2V."""
    return not model.kappa_V == model.kappa_2V == 1


def _fermion_vertices() -> list[str]:
    fermions = [each for each in PARTICLES.values() if each.doublet and not each.is_antifermion]
    found = []
    for incoming, outgoing in itertools.product(fermions, fermions):
        pair = f"{incoming.name} {outgoing.anti.name}"
        if incoming is outgoing:
            found.append(f"{pair} Z")
            if incoming.charge:
                found.append(f"{pair} A")
        elif incoming.doublet == outgoing.doublet:
            found.append(f"{pair} {'W+' if outgoing.charge > incoming.charge else 'W-'}")
    return found


def _sorted(text: str) -> Names:
    return tuple(sorted(text.split()))


@cache
def plain_vertices(interactions: Interactions) -> frozenset[Names]:
    """Those without an operator."""
    texts = list(_GAUGE_VERTICES)
    for key in interactions.higgs_couplings:
        texts += _HIGGS_VERTICES[key]
    known = {*interactions.vector_bosons, "H"}
    texts = [text for text in texts if known.issuperset(text.split())]
    if interactions.vector_bosons == STANDARD:
        texts += _fermion_vertices()
    return frozenset(map(_sorted, texts))


@cache
def operator_vertices(key: str) -> frozenset[Names]:
    """All that the operator's factors can hold together."""
    numbers: dict[tuple[object, ...], complex] = {}
    products = set()
    for number, components, _ in OPERATORS[key].monomials:
        # Terms that cancel each other, such as DH DX in X_mm, give no vertex.
        same = tuple(sorted(components))
        numbers[same] = numbers.get(same, 0) + number
    for monomial in OPERATORS[key].monomials:
        if numbers[tuple(sorted(monomial.components))]:
            products.add(tuple(sorted(component.name for component in monomial.components)))
    return frozenset(
        _sorted(" ".join(choice))
        for names in products
        for choice in itertools.product(*(CONTENTS[name] for name in names))
    )
