"""Lepton and photon beams, against quadrature and MadEvent, and the resonances of their events."""

import numpy as np
import pylhe
import pytest
from support import document, reference, refusal

import wsu2

PB = 0.3893793721e9
RUNS = {run["process"]: run for run in reference("collider_cross_sections")}


def quadrature(process, sqrts, helicities):
    """The sum over these helicities, with no average."""
    cosines, weights = np.polynomial.legendre.leggauss(300)
    points = process.points_at(sqrts, cosines)
    momentum = np.linalg.norm(points[0, 2, 1:])
    return PB * momentum / (16 * np.pi * sqrts**3) * weights @ process.squared(points, helicities)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "sqrts", "polarization"),
    [
        ("e+ e- > mu+ mu-", 88, (0, 0)),
        ("e+ e- > mu+ mu-", 91.188, (0, 0.8)),
        ("e+ e- > mu+ mu-", 94, (-1, 1)),
        ("e+ e- > w+ w-", 200, (0.3, -0.8)),
        ("a a > w+ w-", 300, (0.9, -0.5)),
    ],
)
@pytest.mark.parametrize("convention", ["helas", "paper"])
def test_polarized_beams_against_quadrature(text, sqrts, polarization, convention):
    expected = 0
    for first, h1 in (("+", 1), ("-", -1)):
        for second, h2 in (("+", 1), ("-", -1)):
            weight = (1 + h1 * polarization[0]) * (1 + h2 * polarization[1]) / 4
            expected += weight * quadrature(wsu2.Process(text, "sm"), sqrts, first + second + "UU")
    process = wsu2.Process(text, "sm", convention=convention)
    found = process.cross_section(sqrts, polarization=polarization, seed=1)
    assert abs(found.cross_section_pb - expected) < 4 * found.error_pb


@pytest.mark.parametrize("text", ["e+ e- > w+ w-", "e+ e- > mu+ mu- h", "mu+ mu- > vm vm~ h"])
def test_madevents_cross_sections(text):
    """MadEvent's are good to about 1%, whatever error it states."""
    run = RUNS[text]
    found = document("xsec", text, *run["options"], "--rel-error", 0.005, "--seed", 1)
    allowed = 0.01 * run["cross_section_pb"] + 3 * np.hypot(float(found["error_pb"]), run["error_pb"])
    assert abs(found["cross_section_pb"] - run["cross_section_pb"]) < allowed


@pytest.mark.filterwarnings("ignore:width_Z")
def test_a_narrow_z_gives_its_branching_ratio():
    model = wsu2.Model.standard(width_Z=0.01, width_W=0.01)
    partial_width = model.g**2 * model.mZ**3 / (96 * np.pi * model.mW**2)  # into one kind of neutrino
    on_shell = quadrature(wsu2.Process("e+ e- > z h", model), 250, "sum") / 4
    found = wsu2.Process("e+ e- > vm vm~ h", model).cross_section(250, seed=1)
    assert abs(found.cross_section_pb - on_shell * partial_width / 0.01) < 4 * found.error_pb


@pytest.mark.parametrize(
    ("text", "share"), [("vm e- > mu- ve", 1), ("e- ve~ > mu- vm~", 1 / 3), ("ve ve~ > vm vm~", 1 / 6)]
)
def test_a_neutrino_beam_has_one_helicity(text, share):
    """Fermi's theory gives GF^2 s / pi for inverse muon decay."""
    found = document("xsec", text, "--sqrts", 1, "--seed", 1)
    fermi = PB * 1.16639e-5**2 / np.pi
    assert float(found["cross_section_pb"]) == pytest.approx(share * fermi, rel=0.005)
    assert set(found["physical_beam_helicities"]) & set("+-")


def test_a_neutrino_beam_takes_no_other_polarization():
    process = wsu2.Process("vm e- > mu- ve")
    left_handed = process.cross_section(10, polarization=(-1, 0), seed=1)
    assert left_handed.cross_section_pb == process.cross_section(10, seed=1).cross_section_pb
    assert process.cross_section(10, "+UUU", seed=1).cross_section_pb == 0
    assert "only the helicity -1" in refusal("xsec", process, "--sqrts", 10, "--polarization", 0.5, 0)


def test_the_beams_of_events_have_the_polarization():
    """With a left-handed electron alone, chirality leaves only a right-handed positron."""
    events = wsu2.Process("e+ e- > z h").events(300, 200, polarization=(0.5, -1), seed=1)
    assert (events.helicities[:, :2] == (1, -1)).all()
    assert (events.pdg == (-11, 11, 23, 25)).all()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--polarization", 30, -80), "from -1 to 1"),
        (("--polarization", "left", 0), "not a number"),
        (("--polarization", 0.3, 0, "--helicities", "+-UU"), "both a helicity and a polarization"),
        (("--scale", 91), "scale is for proton beams"),
    ],
)
def test_refusals(options, words):
    assert words in refusal("xsec", "e+ e- > w+ w-", "--sqrts", 500, *options)


def test_resonances_stand_between_the_beams_and_their_decay_products(in_tmp):
    events = wsu2.Process("e+ e- > mu- vm~ u d~").events(200, 300, rel_error=0.05, seed=1)
    wsu2.write_events("a.lhe", events)
    assert "DECAY 24 2.0476" in (in_tmp / "a.lhe").read_text()
    with_both = 0
    for event in pylhe.LHEFile.fromfile("a.lhe").events:
        resonances = {at: each for at, each in enumerate(event.particles, 1) if each.status == 2}
        with_both += len(resonances) == 2
        for at, resonance in resonances.items():
            products = [each for each in event.particles if (each.mother1, each.mother2) == (at, at)]
            assert [each.id for each in products] == {24: [2, -1], -24: [13, -14]}[resonance.id]
            assert sum(each.e for each in products) == pytest.approx(resonance.e)
            assert abs(resonance.m - 80.419) < 15 * 2.0476
    assert with_both > 270
    assert (wsu2.read("a.lhe").momenta == events.momenta).all()
