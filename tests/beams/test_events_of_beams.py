"""Events whose partons have only a part of their beams' energies."""

import numpy as np
import pylhe
import pytest
import toy_densities
from support import document, run

import wsu2


@pytest.fixture
def toy(tmp_path):
    return toy_densities.write_set(tmp_path)


def written(path, *arguments):
    """The beams' line of <init>, and for each event the codes and the momenta of its legs."""
    result = run("events", *arguments, "--seed", 1, "--rel-error", 0.03, "--output", path)
    assert result.exit_code == 0, result.stderr
    events = [
        [each for each in event.particles if each.status != 2]
        for event in pylhe.LHEFile.fromfile(path).events
    ]
    codes = np.array([[each.id for each in event] for event in events])
    momenta = np.array([[(each.e, each.px, each.py, each.pz) for each in event] for event in events])
    np.testing.assert_allclose(momenta[:, :2].sum(axis=1), momenta[:, 2:].sum(axis=1), atol=1e-8)
    assert (momenta[:, 0, 3] > 0).all() and (momenta[:, 1, 3] < 0).all()
    init = path.read_text().split("<init>\n")[1].split("\n")[0]
    return list(map(float, init.split())), codes, momenta


@pytest.mark.slow
def test_radiation_leaves_the_beams_their_energies(tmp_path):
    path = tmp_path / "zh.lhe"
    options = ("e+ e- > z h", "--sqrts", 240, "--isr", "--polarization", 0.3, -0.8)
    init, _, momenta = written(path, *options, "--count", 2000)
    assert init[:4] == [-11, 11, 120, 120] and (momenta[:, :2, 0] <= 120).all()
    shat = 2 * np.sqrt(momenta[:, :2, 0].prod(axis=1))
    weighted = document("xsec", *options, "--histogram", "shat", 0, 239, 1, "--seed", 2)
    share = float(weighted["histograms"][0]["cross_section_pb"][0]) / float(weighted["cross_section_pb"])
    assert (shat < 239).mean() == pytest.approx(share, abs=0.04) and 0.2 < share < 0.5
    found = document("reweight", path, "--vary", "kappa_V=2", "--output", tmp_path / "out.lhe")
    assert float(found["weights"][0]["ratio"]) == pytest.approx(4)


def test_a_proton_against_a_lepton(toy, tmp_path):
    options = ("--beams", "p", "e-", "--energies", 900, 30, "--pdf", toy, "--cut", "pt(j) > 20")
    init, codes, momenta = written(tmp_path / "dis.lhe", "e- p > ve j", *options, "--count", 100)
    assert init[:8] == [2212, 11, 900, 30, 0, 0, 900, 0]
    assert set(codes[:, 0]) <= {2, 4, -1, -3} and set(codes[:, 1]) == {11}
    np.testing.assert_allclose(momenta[:, 1], np.tile([30, 0, 0, -30], (100, 1)), atol=1e-9)
    assert run("amp", tmp_path / "dis.lhe", "--helicities", "event").exit_code == 0


@pytest.mark.slow
def test_quarks_come_from_the_proton_and_antiquarks_from_the_antiproton(toy, tmp_path):
    options = ("--sqrts", 300, "--pdf", toy, "--cut", "m(e+,e-) > 80", "--count", 300)
    init, codes, _ = written(tmp_path / "z.lhe", "p p~ > e+ e-", *options)
    assert init[:2] == [2212, -2212] and (codes[:, 0] > 0).mean() > 0.9


@pytest.mark.slow
def test_bosons_come_from_the_lepton_of_their_charge(tmp_path):
    options = ("--beams", "mu-", "mu+", "--sqrts", 5000, "--scale", 500, "--cut", "shat > 1000")
    path = tmp_path / "hh.lhe"
    init, codes, momenta = written(path, "w+ w- > h h", *options, "--count", 100)
    assert init[:4] == [13, -13, 2500, 2500] and (codes[:, :2] == (-24, 24)).all()
    assert momenta[:, :2, 0].mean() < 1500 and "beams: mu- mu+\n" in path.read_text()


def test_unequal_energies_are_a_boost_along_the_beams():
    process = wsu2.Process("e+ e- > z h")
    at_rest = process.events(2 * np.sqrt(500 * 32), 5, seed=1)
    moving = process.events(count=5, energies=(500, 32), seed=1)
    np.testing.assert_allclose(moving.momenta[:, :2, 0], np.tile([500, 32], (5, 1)))
    np.testing.assert_allclose(moving.momenta[..., 1:3], at_rest.momenta[..., 1:3])


def test_runs_with_and_without_radiation_share_no_file(tmp_path):
    process = wsu2.Process("e+ e- > z h")
    runs = [process.events(500, 2, isr=isr, seed=1) for isr in (False, True)]
    with pytest.raises(wsu2.InputError, match="different beams"):
        wsu2.write_events(tmp_path / "both.lhe", runs)
