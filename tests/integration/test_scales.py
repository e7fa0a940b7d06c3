"""The scale as an expression or a function."""

import numpy as np
import pytest
import toy_densities

import wsu2

PROCESS = wsu2.Process("p p > l+ l- h")


@pytest.fixture
def run(tmp_path):
    return {"pdf": toy_densities.write_set(tmp_path), "rel_error": 0.1, "seed": 1, "jobs": 1}


def pt(momenta):
    return np.hypot(momenta[..., 1], momenta[..., 2])


def of_higgs(momenta):
    return 100 + momenta[:, 4, 0] / 10


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scale", "formula"),
    [
        ("50 + sqrt(pt(l[1])*pt(l[2]))", lambda p: 50 + np.sqrt(pt(p[:, 2]) * pt(p[:, 3]))),
        ("0.1 TeV + E(H)/10", of_higgs),
        (of_higgs, of_higgs),
        ("2 * 45.5", lambda p: 91),
    ],
)
def test_events_have_the_scale_of_their_own_momenta(run, scale, formula):
    events = PROCESS.events(3000, 20, scale=scale, **run)
    np.testing.assert_allclose(events.scales, formula(events.momenta), rtol=1e-10)


@pytest.mark.slow
def test_a_scale_tells_the_flavours_of_one_matrix_element_apart(run):
    events = PROCESS.events(3000, 40, scale="100 GeV * (1 + count(pt(e+) > 0))", **run)
    assert events.scales.tolist() == np.where(events.pdg[:, 2] == -11, 200, 100).tolist()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scale", "words"),
    [
        ("pt(H)^2", r"must be an energy.*GeV\^2"),
        ("eta(H)", "has no unit"),
        ("pt(H) > 5", "a condition"),
        ("pt(l)", "has 2 values"),
        ("pt(e+)", "has no value in"),
        ("pt(H) - 1 TeV", "must be a positive"),
        ("sqrt(pt(H)^2 - shat^2)", "has no value at a point"),
        ("1 - 2", "the scale"),
    ],
)
def test_refusals(run, scale, words):
    with pytest.raises(wsu2.InputError, match=words):
        PROCESS.cross_section(3000, scale=scale, **run)
