"""Leptons that radiate, or that give photons, W and Z."""

import numpy as np
import pytest
from support import document, refusal

import wsu2

ZH = wsu2.Process("e+ e- > z h")
MUONS = ("--beams", "mu+", "mu-")
PB = 0.3893793721e9


def agree(a, b, sigmas=4):
    return abs(a.cross_section_pb - b.cross_section_pb) < sigmas * np.hypot(a.error_pb, b.error_pb)


# From quadratures of the spectra, by a program that shares no code with wsu2.
@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (("e+ e- > z h", "--sqrts", 240, "--isr"), 0.20415),
        (("e+ e- > mu+ mu-", "--sqrts", 91.188, "--isr", "--cut", "m(mu+,mu-) > 60"), 1524.6),
        (("e+ e- > mu+ mu-", "--sqrts", 250, "--isr", "--cut", "m(mu+,mu-) > 60"), 3.8187),
        (("w+ w- > h h", *MUONS, "--sqrts", 10000, "--scale", 1000, "--cut", "shat > 1000"), 0.0016877),
        (("w- w+ > h h", *MUONS, "--sqrts", 10000, "--scale", 1000, "--cut", "shat > 1000"), 0.0016877),
        (("a a > w+ w-", *MUONS, "--sqrts", 3000, "--scale", 100), 1.0616),
    ],
)
def test_quadratures(options, expected):
    found = document("xsec", *options, "--rel-error", 0.002, "--seed", 1)
    assert abs(float(found["cross_section_pb"]) - expected) < 4 * float(found["error_pb"])


def test_radiation_keeps_the_helicity():
    """Z H has one shape in energy for both helicities, so radiation takes the same share of each."""
    ratios = [
        ZH.cross_section(240, isr=True, polarization=each, rel_error=0.002, seed=1).cross_section_pb
        / ZH.cross_section(240, polarization=each, rel_error=0.001, seed=1).cross_section_pb
        for each in ((0, 0), (0.3, -0.8))
    ]
    assert ratios[1] == pytest.approx(ratios[0], rel=0.01) and ratios[0] < 0.86


@pytest.mark.slow
def test_radiation_on_the_peak_of_a_single_resonance():
    options = {"isr": True, "rel_error": 0.003, "seed": 1}
    chain = wsu2.Process("e+ e- > z, z > vm vm~").cross_section(92, **options)
    whole = wsu2.Process("e+ e- > vm vm~").cross_section(92, **options)
    assert chain.cross_section_pb == pytest.approx(whole.cross_section_pb, rel=0.015)


def test_transverse_w_by_quadrature():
    """A left-handed mu- gives the helicity + with (1 - x)^2, and a right-handed mu+ gives it with 1."""
    process = wsu2.Process("w+ w- > h h", "sm")
    sqrts, scale, least = 6000, 500, 2000
    nodes, weights = np.polynomial.legendre.leggauss(40)
    angles, angle_weights = np.polynomial.legendre.leggauss(600)
    c = float(process.model.g) ** 2 / 2 / (4 * np.pi**2)
    logarithm = np.log(scale**2 / float(process.model.mW) ** 2)
    expected = 0
    lowest = (least / sqrts) ** 2
    for tau, weight in zip(lowest + (1 - lowest) * (nodes + 1) / 2, weights * (1 - lowest) / 2, strict=True):
        x2 = tau ** ((nodes + 1) / 2)
        luminosity = -np.log(tau) / 2 * weights @ ((c * logarithm / 2) ** 2 * (1 - x2) ** 2 / tau)
        points = process.points_at(sqrts * np.sqrt(tau), angles)
        ratio = np.linalg.norm(points[0, 2, 1:]) / points[0, 0, 3]
        squared = angle_weights @ process.squared(points, "++00")
        expected += weight * luminosity * PB * ratio * squared / (64 * np.pi * tau * sqrts**2)
    found = process.cross_section(
        sqrts, "++00", beams=("mu+", "mu-"), polarization=(1, -1), scale=scale, cuts=f"shat > {least}", seed=1
    )
    assert abs(found.cross_section_pb - expected) < 4 * found.error_pb


def test_both_ways_of_dealing_out_the_legs_count():
    """A photon beam can give only the photon, so that is one of the two ways."""
    process = wsu2.Process("e- a > w- ve")
    options = {"scale": 100, "rel_error": 0.003, "seed": 1, "histograms": [("y(W-)", -9, 9, 2)]}
    both = process.cross_section(500, beams=("e-", "e-"), **options)
    forward = process.cross_section(500, beams=("e-", "e+"), **options)
    backward = process.cross_section(500, beams=("e+", "e-"), **options)
    assert both.cross_section_pb == pytest.approx(2 * forward.cross_section_pb, rel=0.015)
    halves = [each.histograms["y(W-)"].values() for each in (both, forward, backward)]
    np.testing.assert_allclose(halves[1], halves[2][::-1], rtol=0.05)
    np.testing.assert_allclose(halves[0], halves[1] + halves[2], rtol=0.03)


@pytest.mark.slow
def test_equal_legs_count_once_and_their_states_add_up():
    def of(legs):
        process = wsu2.Process(f"{legs} > h h", "sm")
        options = {"scale": 800, "cuts": "shat > 1000", "rel_error": 0.005, "seed": 1}
        return process.cross_section(5000, beams=("mu+", "mu-"), **options).cross_section_pb

    assert of("z{0} z{0}") + of("z{0} z{T}") + of("z{T} z{T}") == pytest.approx(of("z z"), rel=0.02)


def test_soft_collisions_of_w_get_a_note():
    process = wsu2.Process("w+ w- > h h", "sm")
    options = {"beams": ("mu+", "mu-"), "rel_error": 0.05, "seed": 1}
    assert any("under 1000 GeV" in note for note in process.cross_section(3000, **options).notes)
    assert not process.cross_section(3000, cuts="shat > 1000", **options).notes


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("w+ w+ > w+ w+", *MUONS), "mu- gives mu-, W-, Z, A"),
        (("u u~ > z h", *MUONS), "cannot give the legs u and u~"),
        (("a a > w+ w-", "--beams", "ve", "mu-"), "ve gives ve, W+, Z and"),
        (("a a > w+ w-", "--beams", "mu+", "pion"), "'pion' is no beam"),
        (("a a > w+ w-", *MUONS, "--isr"), "--isr is for charged leptons"),
        (("a a > w+ w-", *MUONS, "--polarization", 0.3, 0), "photons of the beam mu+ are unpolarized"),
        (("z{0} z > h h", *MUONS), "would count twice"),
        (("w+ w- > h h", *MUONS, "--model", "paper"), "only in the Standard Model"),
        (("e+ e- > mu+ mu-", "--isr"), "diverges"),
    ],
)
def test_refusals(arguments, words):
    assert words in refusal("xsec", *arguments, "--sqrts", 3000)


@pytest.mark.parametrize(
    ("text", "beams", "power"), [("w+ w- > h h", ("mu+", "mu-"), 8), ("w+ a > w+ h", ("mu+", "mu-"), 6)]
)
def test_a_varied_g_is_also_that_of_the_bosons_densities(text, beams, power, tmp_path):
    """Each of two vertices has g^2, and so has the density of each W."""
    process = wsu2.Process(text, "sm")
    doubled = [{"g": 2 * float(process.model.g)}]
    run = {"beams": beams, "cuts": ["shat > 1000", "pt(h) > 200"], "rel_error": 0.2, "seed": 1, "jobs": 1}
    total = process.cross_section(3000, vary=doubled, **run)
    assert total.variations[0].cross_section_pb == pytest.approx(2**power * total.cross_section_pb)
    wsu2.write_events(tmp_path / "a.lhe", process.events(3000, 5, **run))
    (weight,) = wsu2.reweight(tmp_path / "a.lhe", tmp_path / "b.lhe", vary=doubled).weights.values()
    assert weight.ratio == pytest.approx(2**power)
