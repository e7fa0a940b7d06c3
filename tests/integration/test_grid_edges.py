"""Each edge of a grid of parton densities is guarded, also where the others are far away."""

import warnings
from types import SimpleNamespace

import numpy as np
import pytest
import toy_densities

import wsu2
from wsu2.beams.parton_densities import parton_densities

DRELL_YAN = wsu2.Process("p p > e+ e-")
# The running scale lies from 200 to 400 GeV, and x from 0.04 to 1.
RUN = {"cuts": "200 < m(e+,e-) < 400", "scale": "shat", "rel_error": 0.03, "seed": 1, "jobs": 1}
SQRTS = 1000


def densities_within(**edges):
    return SimpleNamespace(xfxQ2=lambda code, x, scale2: 1 - x, **edges)


@pytest.mark.parametrize(
    "edge", [{"q2Max": 300**2}, {"q2Min": 210**2}, {"xMin": 0.1}, {"xMax": 0.5}], ids=str
)
def test_much_beyond_one_edge_is_refused(edge):
    with pytest.raises(wsu2.InputError, match="of the cross section lies outside the grid"):
        DRELL_YAN.cross_section(SQRTS, pdf=densities_within(**edge), **RUN)
    with pytest.raises(wsu2.InputError, match="of the cross section lies outside the grid"):
        DRELL_YAN.events(SQRTS, 10, pdf=densities_within(**edge), **RUN)


@pytest.mark.parametrize(
    "edge", [{"q2Max": 393**2}, {"q2Min": 200.25**2}, {"xMin": 0.05}, {"xMax": 0.955}], ids=str
)
def test_a_little_beyond_one_edge_is_warned_of(edge):
    with pytest.warns(wsu2.AccuracyWarning, match="the densities at its edge were used"):
        DRELL_YAN.cross_section(SQRTS, pdf=densities_within(**edge), **RUN | {"rel_error": 0.01})


def test_a_grid_that_just_holds_the_run_is_not_warned_of():
    densities = densities_within(q2Min=200**2, q2Max=400**2, xMin=0.04, xMax=1)
    with warnings.catch_warnings(action="error"):
        assert DRELL_YAN.cross_section(SQRTS, pdf=densities, **RUN).cross_section_pb > 0


@pytest.mark.parametrize(("edge", "beyond"), [(2, 1.999), (1000, 1000.001)])
def test_a_fixed_scale_may_lie_on_an_edge_but_not_beyond(edge, beyond, tmp_path):
    options = RUN | {"pdf": toy_densities.write_set(tmp_path)}
    assert DRELL_YAN.cross_section(SQRTS, **options | {"scale": edge}).cross_section_pb > 0
    with pytest.raises(wsu2.InputError, match="GeV is outside the grid"):
        DRELL_YAN.cross_section(SQRTS, **options | {"scale": beyond})


@pytest.mark.parametrize(
    ("edge", "beyond"),
    [
        ((1e-5, 10), (9e-6, 10)),
        ((0.95, 10), (0.96, 10)),
        ((0.1, 1.5), (0.1, 1.4)),
        ((0.1, 2000), (0.1, 2100)),
    ],
)
def test_a_file_gives_its_edges_and_x_f_keeps_its_value_beyond_them(edge, beyond, tmp_path):
    densities = parton_densities(toy_densities.write_rough_set(tmp_path))
    x, scales = np.transpose([edge, beyond])
    assert densities.covers(x, scales).tolist() == [True, False]
    on_edge, outside = x * densities.at([2], x, scales)[2]
    assert outside == pytest.approx(on_edge, rel=1e-14) and on_edge != 0
