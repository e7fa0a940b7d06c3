"""Cross sections and events with massive fermions."""

import math

import pytest
from support import run

import wsu2

PB = 0.3893793721e9  # in an inverse GeV^2
ALPHA = 1 / 132.507
ELECTRON = 0.000511


@pytest.mark.parametrize("sqrts", [1, 1e4])
@pytest.mark.parametrize(
    ("text", "factor", "constant"), [("e+ e- > a a", 2, -1), ("e- a > e- a", 2, 0.5), ("a a > e+ e-", 4, -1)]
)
def test_the_electrons_mass_closes_the_collinear_limit(text, factor, constant, sqrts):
    """The formulas of Dirac, of Klein and Nishina, and of Breit and Wheeler, far above the mass."""
    expected = factor * math.pi * (ALPHA / sqrts) ** 2 * (2 * math.log(sqrts / ELECTRON) + constant) * PB
    found = wsu2.Process(text, "sm-lepton_masses").cross_section(sqrts, seed=1)
    assert abs(found.cross_section_pb - expected) < 4 * found.error_pb


@pytest.mark.slow
def test_what_float64_cannot_hold_is_refused():
    with pytest.raises(wsu2.InputError, match="rounding may be"):
        wsu2.Process("a e- > e- e+ e-", "sm-lepton_masses").cross_section(1000, seed=1)


@pytest.mark.slow
def test_top_pairs_from_fusion():
    """MadEvent 3.5.7 gives 5.200(19) fb."""
    found = wsu2.Process("mu+ mu- > vm vm~ t t~", "sm-default").cross_section(3000, seed=1)
    assert found.cross_section_pb == pytest.approx(0.0052, rel=0.025)


def test_a_top_near_its_pole_is_a_resonance_with_the_colour_of_its_b(tmp_path):
    events = wsu2.Process("e+ e- > t b~ w-").events(500, 200, seed=1)
    wsu2.write_events(tmp_path / "out.lhe", events)
    rows = [line.split() for line in (tmp_path / "out.lhe").read_text().splitlines()]
    at = [place for place, row in enumerate(rows) if row[:2] == ["-6", "2"]]
    assert len(at) > 180
    for place in at:
        top, _, bottom, boson = rows[place : place + 4]
        assert abs(float(top[10]) - 173) < 15 * 1.4915
        assert top[4:6] == bottom[4:6] == ["0", "501"]
        assert bottom[2:4] == boson[2:4] == ["3", "3"]
        assert float(bottom[10]) == 4.7


def test_a_higgs_decay_to_massless_taus_says_how_to_give_them_a_mass():
    assert "--set mtau=1.777" in " ".join(run("width", "h > ta+ ta-").stdout.split())
    assert "--set" not in run("width", "h > ve ve~").stdout


def test_a_fast_pair_of_muons_is_no_lighter_than_two_muons():
    process = wsu2.Process("e+ e- > mu+ mu- h", wsu2.Model.standard(mmu=0.10566))
    histograms = [("m(mu+,mu-)", [0, 0.2113, 1])]
    found = process.cross_section(10000, cuts="m(mu+,mu-) < 1", histograms=histograms, seed=1, rel_error=0.1)
    below, above = found.histograms["m(mu+,mu-)"].values()
    assert below == 0 < above
