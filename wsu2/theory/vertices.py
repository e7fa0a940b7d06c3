"""The rows of a theory that a model turns on."""

import itertools
from functools import cache, lru_cache
from typing import NamedTuple, TypeAlias

from wsu2.theory.model import Model, own_theory
from wsu2.theory.operators import Operator
from wsu2.theory.particles import PARTICLES, Particle
from wsu2.theory.tables.consistency import require_complete
from wsu2.theory.tables.factors import CONTENTS
from wsu2.theory.tables.isospin import CARTESIAN_BASIS, CHARGE_BASIS
from wsu2.theory.tables.mixing import MIXING
from wsu2.theory.tables.paper import paper
from wsu2.theory.tables.rows import Orders, Theory
from wsu2.theory.tables.standard_model import standard_model

Names: TypeAlias = tuple[str, ...]  # of particles, sorted
_FERMION_KAPPAS = {(each.kappa, str(each.mass)) for each in PARTICLES.values() if each.kappa}


class Interactions(NamedTuple):
    """What decides the vertices. It holds no number of the model, so that a scan shares its plans."""

    theory: Theory
    switches: frozenset[str]  # the parameters that some vertex needs, and that are not 0
    operators: Names = ()

    def family(self, fermion: Particle) -> str | None:
        """What a fermion keeps along its line."""
        return "quarks" if fermion.is_quark and MIXING in self.switches else fermion.doublet


def theory_of(model: Model, has_charges: bool = True) -> Theory:
    """`has_charges` says whether some leg is a W+ or a W-, which in the paper's model chooses the basis."""
    if model.has_photon:
        return own_theory(model) or standard_model()
    return paper(CHARGE_BASIS if has_charges else CARTESIAN_BASIS)


@lru_cache(maxsize=16)
def _switches_of(theory: Theory) -> frozenset[str]:
    require_complete(theory)
    return frozenset().union(*(vertex.needs for vertex in theory.vertices))


def interactions_of(model: Model, has_charges: bool = True) -> Interactions:
    theory = theory_of(model, has_charges)
    switches = frozenset([key for key in _switches_of(theory) if getattr(model, key)])
    return Interactions(theory, switches, tuple(model.operators))


def has_boson_kappas(model: Model) -> bool:
    return not model.kappa_V == model.kappa_2V == 1


def needs_unitary_gauge(model: Model) -> bool:
    """Only the unitary gauge has kappa_V, kappa_2V and the kappas of massive fermions."""
    if has_boson_kappas(model):
        return True
    return any(getattr(model, kappa) != 1 and getattr(model, mass) for kappa, mass in _FERMION_KAPPAS)


def _sorted(text: str) -> Names:
    return tuple(sorted(text.split()))


def meeting_particles(interactions: Interactions) -> list[tuple[Names, Orders]]:
    """Of each vertex, with those of the operators."""
    theory = interactions.theory
    found = [
        (_sorted(row.particles), row.orders) for row in theory.vertices if row.needs <= interactions.switches
    ]
    for key in interactions.operators:
        found += [
            (names, Orders(QED=len(names) - 2, NP=1)) for names in operator_vertices(theory.operators[key])
        ]
        if theory.operators[key].has_yukawa_term:
            for fermion in theory.particles.values():
                if fermion.doublet and fermion.mass in interactions.switches:
                    pair = f"{fermion.name} {fermion.anti.name}"
                    found += [(_sorted(pair + " H" * count), Orders(QED=count, NP=1)) for count in (1, 2, 3)]
    return found


@cache
def operator_vertices(operator: Operator) -> frozenset[Names]:
    """All that the operator's factors can hold together."""
    numbers: dict[tuple[object, ...], complex] = {}
    products = set()
    for number, components, _ in operator.monomials:
        # Terms that cancel each other, such as DH DX in X_mm, give no vertex.
        same = tuple(sorted(components))
        numbers[same] = numbers.get(same, 0) + number
    for monomial in operator.monomials:
        if numbers[tuple(sorted(monomial.components))]:
            products.add(tuple(sorted(component.name for component in monomial.components)))
    return frozenset(
        _sorted(" ".join(choice))
        for names in products
        for choice in itertools.product(*(CONTENTS[name] for name in names))
    )


def further_particles(model: object) -> tuple[Particle, ...]:
    """Those that a model's own theory adds to the Standard Model."""
    theory = own_theory(model) if isinstance(model, Model) else None
    return tuple(row for row in theory.particles.values() if row.name not in PARTICLES) if theory else ()
