"""Which parton gets which momentum fraction, at which scale, and what is made of their densities."""

import re

import numpy as np
import pytest
import toy_densities
from integration.test_protons import DRELL_YAN, WINDOW, quark_annihilation
from support import assert_chances

import wsu2
from wsu2.beams.kinds import Proton
from wsu2.beams.pair import Beams, turned_round
from wsu2.beams.parton_densities import parton_densities
from wsu2.studies import unitarity


@pytest.fixture
def toy(tmp_path):
    return toy_densities.write_set(tmp_path)


def test_flavours_and_the_quarks_side_follow_the_densities_at_a_fixed_scale(toy):
    events = DRELL_YAN.events(2000, 3000, cuts=WINDOW, pdf=toy, scale=50, seed=1)
    assert (events.scales == 50).all()
    x = events.momenta[:, :2, 0] / 1000
    larger = x.max(axis=1)
    smaller = x.min(axis=1)
    mass = 2000 * np.sqrt(larger * smaller)
    rates = {
        code: toy_densities.xf(code, larger, 50)
        * toy_densities.xf(-code, smaller, 50)
        * quark_annihilation(abs(code), mass)
        for code in (-4, -3, -2, -1, 1, 2, 3, 4)
    }
    harder_parton = events.pdg[np.arange(len(events)), x.argmax(axis=1)]
    for code, rate in rates.items():
        assert_chances(harder_parton == code, rate / sum(rates.values()))


def test_exchanging_the_protons_is_a_rotation_and_no_mirror_image():
    """A mirror would reverse the helicities, and the sign of each triple product of momenta."""
    point = wsu2.Process("u d~ > w+ z a").random_points(500, seed=1)
    turned = turned_round(point, np.array([True]))
    assert turned[0, 0, 3] > 0
    assert np.linalg.det(turned[0, [1, 2, 3], 1:]) == pytest.approx(np.linalg.det(point[0, [0, 2, 3], 1:]))


def test_two_negative_densities_make_no_positive_luminosity():
    class NegativeAbove:
        def xfxQ2(self, code, x, scale2):
            return x if x < 0.5 else -x

    proton = Proton(parton_densities(NegativeAbove()), "P")
    beams = Beams((proton, proton), 1000.0)
    x = np.array([[0.1, 0.1], [0.1, 0.9], [0.9, 0.9]])
    found = beams.luminosity([wsu2.Process("u u > u u").reaction.particles[:2]], x, 1 - x, np.full(3, 100.0))
    assert found.values[:, 0].tolist() == [1, 0, 0]
    assert found.negative[:, 0].tolist() == [0, 1, 1]


def test_a_threshold_belongs_to_the_range_of_scales_above_it(toy):
    """As in LHAPDF. Here the densities are doubled above 80 GeV."""
    plain, doubled = ((toy / f"toy_000{member}.dat").read_text().split("---") for member in (0, 1))
    (toy / "toy_0000.dat").write_text("---".join(plain[:2] + doubled[2:]))
    scales = np.array([79.9, 80.0])
    found = parton_densities(toy).at([2], np.full(2, 0.1), scales)[2]
    np.testing.assert_allclose(0.1 * found, toy_densities.xf(2, 0.1, scales) * [1, 2], rtol=1e-9)


def test_each_model_is_told_its_own_share_above_its_own_limit(toy, monkeypatch):
    limits = {1: 600.0, 3: 400.0}
    monkeypatch.setattr(unitarity, "unitarity_limit", lambda model: limits[model.cHW])
    found = wsu2.Process("p p > w+ h").cross_section(
        2000, vary="cHW=1,3", histograms=[("m(W+,H)", [0, 400, 600, 2000])], pdf=toy, rel_error=0.05, seed=1
    )
    for variation, note, bins_above in zip(found.variations, found.notes, (1, 2), strict=True):
        bins = variation.histograms["m(W+,H)"].values()
        share = float(re.search(r"where ([\d.]+)%", note)[1]) / 100
        assert share == pytest.approx(bins[-bins_above:].sum() / bins.sum(), rel=0.01)
