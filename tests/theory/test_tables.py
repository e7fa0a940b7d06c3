"""The rows of a theory are its only statement of which particles meet."""

from dataclasses import replace

import pytest

from wsu2.theory.tables.consistency import require_complete
from wsu2.theory.tables.isospin import CARTESIAN_BASIS, CHARGE_BASIS
from wsu2.theory.tables.paper import paper
from wsu2.theory.tables.standard_model import standard_model

THEORIES = {"sm": standard_model(), "charges": paper(CHARGE_BASIS), "isospins": paper(CARTESIAN_BASIS)}
SHARED_ROWS = [
    (name, row.particles)
    for name, theory in THEORIES.items()
    for row in theory.vertices
    if row.joins is theory.vertices[0].joins
]


@pytest.mark.parametrize(("name", "particles"), SHARED_ROWS)
def test_a_vertex_that_the_formulas_hold_and_the_rows_lack_is_an_error(name, particles):
    theory = THEORIES[name]
    require_complete(theory)
    others = tuple(row for row in theory.vertices if row.particles != particles)
    with pytest.raises(AssertionError, match="which its rows lack") as caught:
        require_complete(replace(theory, vertices=others))
    assert " ".join(sorted(particles.split())) in str(caught.value)
