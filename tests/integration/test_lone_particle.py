"""Two partons that make a single particle."""

import numpy as np
import pytest
import toy_densities
from support import document, refusal, run

import wsu2

PB_PER_INVERSE_GEV2 = 0.3893793721e9


@pytest.fixture
def toy(tmp_path):
    return toy_densities.write_set(tmp_path)


def test_a_w_from_protons_has_the_textbook_cross_section(toy):
    """sigma = pi g^2 / (12 s) times the integral over y of u(x1) d~(x2), with both orders of the beams."""
    model = wsu2.Model.standard()
    g, mW, sqrts = float(model.g), float(model.mW), 1000
    y = np.linspace(-1, 1, 4001) * np.log(sqrts / mW)
    x1, x2 = (mW / sqrts * np.exp(sign * y) for sign in (1, -1))
    densities = toy_densities.xf(2, x1, 90) * toy_densities.xf(-1, x2, 90) / (x1 * x2)
    expected = 2 * np.pi * g**2 / (12 * sqrts**2) * densities.sum() * (y[1] - y[0]) * PB_PER_INVERSE_GEV2
    found = document("xsec", "p p > w+", "--sqrts", sqrts, "--pdf", toy, "--scale", 90, "--seed", 1)
    (own,) = (each for each in found["subprocesses"] if each["process"] == "u d~ -> W+")
    assert float(own["cross_section_pb"]) == pytest.approx(expected, abs=4 * float(own["error_pb"]))
    assert float(own["error_pb"]) < 0.02 * expected


@pytest.mark.slow
def test_it_is_a_narrow_chain_over_its_branching_ratio():
    options = {"sqrts": 250, "isr": True, "rel_error": 0.003, "seed": 1}
    lone = wsu2.Process("e+ e- > z").cross_section(**options)
    chain = wsu2.Process("e+ e- > z, z > mu+ mu-").cross_section(mass_window=0, **options)
    ratio = wsu2.Process("z > mu+ mu-").width().width_gev / float(wsu2.Model.standard().width_Z)
    assert chain.cross_section_pb == pytest.approx(ratio * lone.cross_section_pb, rel=0.015)


@pytest.mark.slow
def test_its_events_go_with_those_of_a_jet(toy, tmp_path):
    path = tmp_path / "z.lhe"
    options = ("--sqrts", 1000, "--pdf", toy, "--cut", "pt(j) > 20", "--count", 50, "--rel-error", 0.1)
    assert run("events", "p p > z", "p p > z j", *options, "--seed", 1, "-o", path).exit_code == 0
    found = document("reweight", path, "--vary", "alpha_s=0.236", "-o", tmp_path / "out.lhe")
    with_jet = path.read_text().count("<event>\n4 ")
    assert 0 < with_jet < 50
    assert float(found["weights"][0]["ratio"]) == pytest.approx(1 + with_jet / 50)


def test_refusals(toy):
    assert "cannot keep Z on shell" in refusal("xsec", "e+ e- > z", "--sqrts", 100)
    assert "no phase space" in refusal("xsec", "p p > j", "--sqrts", 100, "--pdf", toy)
    assert "not above the threshold" in refusal("xsec", "p p > z", "--sqrts", 50, "--pdf", toy)


@pytest.mark.parametrize(
    ("text", "frame"),
    [("p p > w+{%s}", "cm"), ("p p > w+{%s}, w+ > e+ ve", "cm"), ("p p > w+{%s} h", "w+")],
)
def test_between_equal_beams_a_spin_at_rest_points_either_way(text, frame, toy):
    options = {"pdf": toy, "frame": frame, "rel_error": 0.03, "seed": 1}
    up, down = (wsu2.Process(text % state).cross_section(1000, **options) for state in "+-")
    assert abs(up.cross_section_pb - down.cross_section_pb) < 4 * np.hypot(up.error_pb, down.error_pb)
