"""Beams of different kinds and energies."""

import numpy as np
import pytest
import toy_densities
from support import document, refusal

import wsu2

WINDOW = "60 < m(e+,e-) < 120"


@pytest.fixture
def toy(tmp_path):
    return toy_densities.write_set(tmp_path)


def test_named_partons_are_their_subprocess(toy):
    options = {"pdf": toy, "scale": 91, "cuts": WINDOW, "rel_error": 0.005, "seed": 1}
    whole = wsu2.Process("p p > e+ e-").cross_section(1000, **options)
    named = wsu2.Process("u u~ > e+ e-").cross_section(1000, beams=("p", "p"), **options)
    part = whole.subprocesses["u u~ -> e+ e-"]
    assert abs(named.cross_section_pb - part.cross_section_pb) < 4 * np.hypot(named.error_pb, part.error_pb)


def test_an_antiproton_has_the_densities_of_the_antiparticles(toy):
    """By quadrature over the pair's rapidity, at one mass."""
    options = {"pdf": toy, "scale": 91, "cuts": "91 < m(e+,e-) < 91.2", "rel_error": 0.005, "seed": 1}
    found = wsu2.Process("p p~ > e+ e-").cross_section(1000, **options).subprocesses
    x1 = 0.0911 ** (1 + np.linspace(-1, 1, 2001))
    x2 = 0.0911**2 / x1
    valence, sea = (
        (toy_densities.xf(code, x1, 91) * toy_densities.xf(code, x2, 91)).sum() for code in (2, -2)
    )
    large, small = found["u u~ -> e+ e-"], found["u~ u -> e+ e-"]
    ratio = large.cross_section_pb / small.cross_section_pb
    error = small.error_pb / small.cross_section_pb
    assert ratio == pytest.approx(valence / sea, rel=3 * error) and error < 0.04 and ratio > 10


def test_an_antiproton_has_the_gluons_of_a_proton(toy):
    options = {"pdf": toy, "scale": 173, "rel_error": 0.02, "seed": 1}
    same, anti = (
        wsu2.Process(f"p {beam} > t t~").cross_section(1000, **options).subprocesses["g g -> t t~"]
        for beam in ("p", "p~")
    )
    assert abs(same.cross_section_pb - anti.cross_section_pb) < 4 * np.hypot(same.error_pb, anti.error_pb)


def test_a_lepton_against_a_proton_from_either_side(toy):
    common = (
        "--pdf",
        toy,
        "--scale",
        80,
        "--cut",
        "pt(j) > 20",
        "--histogram",
        "eta(j)",
        -20,
        20,
        2,
        "--seed",
        1,
    )
    first = document("xsec", "e- p > ve j", "--energies", 30, "0.9TeV", *common)
    second = document("xsec", "e- p > ve j", "--beams", "p", "e-", "--energies", 900, 30, *common)
    assert float(first["sqrts"]) == pytest.approx(2 * np.sqrt(30 * 900))
    assert second["beams"] == ["p", "e-"] and list(map(float, second["energies"])) == [900, 30]
    along, against = (np.array(each["histograms"][0]["cross_section_pb"], float) for each in (first, second))
    np.testing.assert_allclose(along, against[::-1], rtol=1e-6)
    assert along[0] > 3 * along[1]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("p p > z h", "--sqrts", 900, "--isr"), "--isr is for charged leptons"),
        (("a a > w+ w-", "--sqrts", 900, "--beams", "p", "p"), "'toy' have no photon"),
        (("w+ w- > h h", "--sqrts", 900, "--beams", "p", "p"), "p gives quarks, gluons and photons"),
        (("p p > z h", "--sqrts", 900, "--energies", 450, 450), "either --energies or --sqrts"),
        (("p p > z h", "--energies", 1e5, 0.94), "too near its mass"),
        (("p p > z h", "--energies", 450, -450), "must be positive"),
    ],
)
def test_refusals(toy, arguments, words):
    assert words in refusal("xsec", *arguments, "--pdf", toy)
