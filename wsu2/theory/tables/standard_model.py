"""The Standard Model with its operators, put together from the rows of the bosons and the fermions."""

import itertools
from functools import cache

from wsu2.theory.operators import OPERATORS
from wsu2.theory.parameters import PARAMETERS
from wsu2.theory.particles import DOUBLETS, PARTICLES, Particle
from wsu2.theory.tables import bosons
from wsu2.theory.tables.fermions import charged_vertices, doublet_fields, doublet_vertices
from wsu2.theory.tables.rows import Theory


def with_doublet(theory: Theory, upper: Particle, lower: Particle) -> Theory:
    return theory.with_rows(
        particles=(upper, upper.anti, lower, lower.anti),
        fields=doublet_fields(upper, lower),
        vertices=doublet_vertices(upper, lower),
    )


@cache
def standard_model() -> Theory:
    theory = Theory("sm", PARTICLES, PARAMETERS, bosons.FIELDS, bosons.VERTICES, OPERATORS)
    for upper, lower in DOUBLETS:
        theory = with_doublet(theory, upper, lower)
    quarks = [pair for pair in DOUBLETS if pair[0].is_quark]
    for (upper, _), (_, lower) in itertools.permutations(quarks, 2):
        theory = theory.with_rows(vertices=charged_vertices(upper, lower))
    return theory
