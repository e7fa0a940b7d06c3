"""The Standard Model with its operators, put together from the rows of the bosons, the fermions and QCD."""

import itertools
from dataclasses import replace
from functools import cache

from wsu2.theory.operators import OPERATORS
from wsu2.theory.parameters import PARAMETERS
from wsu2.theory.particles import DOUBLETS, PARTICLES, Particle
from wsu2.theory.tables import bosons, qcd
from wsu2.theory.tables.fermions import charged_vertices, doublet_fields, doublet_vertices
from wsu2.theory.tables.isospin import Factor
from wsu2.theory.tables.rows import Theory


def with_doublet(theory: Theory, upper: Particle, lower: Particle) -> Theory:
    return theory.with_rows(
        particles=(upper, upper.anti, lower, lower.anti),
        fields=doublet_fields(upper, lower),
        vertices=[
            *doublet_vertices(upper, lower),
            *(qcd.quark_vertex(each) for each in (upper, lower) if each.is_quark),
        ],
    )


@cache
def standard_model() -> Theory:
    theory = Theory("sm", PARTICLES, PARAMETERS, bosons.FIELDS, bosons.VERTICES, OPERATORS)
    # An amplitude multiplies matrices T^a = lambda^a / 2, which are those of the rules over sqrt2.
    theory = replace(theory, leg_factors={"g": Factor(root2_power=1)})
    theory = theory.with_rows(fields=qcd.FIELDS, vertices=qcd.VERTICES)
    for upper, lower in DOUBLETS:
        theory = with_doublet(theory, upper, lower)
    quarks = [pair for pair in DOUBLETS if pair[0].is_quark]
    for (upper, _), (_, lower) in itertools.permutations(quarks, 2):
        theory = theory.with_rows(vertices=charged_vertices(upper, lower))
    return theory
