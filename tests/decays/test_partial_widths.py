"""The widths of single decays, against textbook formulas."""

import csv
import math

import numpy as np
import pytest
from support import document, refusal, run

import wsu2

SM = wsu2.Model.standard()
G, MW, MZ = float(SM.g), SM.mW, SM.mZ
W_TO_LEPTONS = G**2 * MW / (48 * math.pi)


def width(text, model=SM, helicities=None, **keywords):
    return wsu2.Process(text, model).width(helicities, seed=1, jobs=1, **keywords)


def agrees(found, expected):
    return abs(found.width_gev - expected) < 4 * found.error_gev + 1e-11 * expected


def higgs_to_w_pair(mH):
    x = (MW / mH) ** 2
    return G**2 * mH**3 / (64 * math.pi * MW**2) * math.sqrt(1 - 4 * x) * (1 - 4 * x + 12 * x * x)


def test_two_bodies_are_exact():
    for text, expected in (("w+ > e+ ve", W_TO_LEPTONS), ("w- > d u~", 3 * W_TO_LEPTONS)):
        assert width(text).width_gev == pytest.approx(expected, rel=1e-11)
    heavy = wsu2.Model.standard(mH=400)
    assert width("h > w+ w-", heavy).width_gev == pytest.approx(higgs_to_w_pair(400), rel=1e-11)


def test_equal_products_count_once():
    paper = wsu2.Model(mH=300)
    assert agrees(width("h > z z", paper), width("h > w+ w-", paper).width_gev / 2)


def test_names_of_several_particles():
    found = width("w+ > l+ vl")
    assert set(found.subprocesses) == {"W+ -> e+ ve", "W+ -> mu+ vm"}
    assert agrees(found, 2 * W_TO_LEPTONS)


def test_three_bodies():
    """H -> W W*, as in Keung and Marciano, Phys. Rev. D 30 (1984) 248."""
    x = (MW / 125) ** 2
    f = 3 * (1 - 8 * x + 20 * x * x) / math.sqrt(4 * x - 1) * math.acos((3 * x - 1) / (2 * x**1.5))
    f -= (1 - x) / (2 * x) * (2 - 13 * x + 47 * x * x) + 1.5 * (1 - 6 * x + 4 * x * x) * math.log(x)
    both_charges_and_nine_doublets = 3 * G**4 * 125 / (512 * math.pi**3) * f
    assert agrees(width("h > w+ e- ve~", rel_error=0.002), both_charges_and_nine_doublets / 18)


def test_four_leptons_from_the_command():
    """Against the width of H -> Z Z at the masses q1 and q2, folded with two Breit-Wigner peaks."""
    q, step = np.linspace(0, 125, 1000, retstep=True)
    x, y = np.meshgrid((q / 125) ** 2, (q / 125) ** 2)
    kallen = np.where(np.sqrt(x) + np.sqrt(y) < 1, np.abs((1 - x - y) ** 2 - 4 * x * y), 0)
    on_shell = G**2 * 125**3 / (128 * math.pi * MW**2) * np.sqrt(kallen) * (kallen + 12 * x * y)
    to_leptons = G**2 * MZ**3 / (192 * math.pi * MW**2) * (1 + (4 * (MW / MZ) ** 2 - 3) ** 2)
    peak = 2 * q * step * MZ * to_leptons / math.pi / ((q * q - MZ**2) ** 2 + (MZ * SM.width_Z) ** 2)
    options = ("--histogram", "m(e+,e-)", 0, 125, 5, "--vary", "kappa_V=2", "--rel-error", 0.004)
    found = document("width", "h > e+ e- mu+ mu-", *options, "--seed", 1, "--jobs", 1)
    assert abs(found["width_gev"] - 2 * peak @ on_shell @ peak) < 4 * found["error_gev"]
    assert sum(found["histograms"][0]["width_gev"]) == pytest.approx(found["width_gev"])
    assert found["variations"][0]["width_gev"] == pytest.approx(4 * found["width_gev"])


def test_a_polarized_particle_and_a_cut():
    """The positron from a W+ with its spin along z goes like (1 + cos theta)^2."""
    assert agrees(width("w+ > e+ ve", helicities="+TT", cuts="cos_theta(e+) > 0"), 7 / 8 * W_TO_LEPTONS)


def test_a_photon_with_cuts():
    """The Dalitz plot of a vector that radiates is (x1^2 + x2^2) / ((1 - x1) (1 - x2)) alpha / 2 pi."""
    y = np.geomspace(0.01, 1, 2001)
    y1, y2 = np.meshgrid(*[np.sqrt(y[1:] * y[:-1])] * 2)
    areas = np.outer(np.diff(y), np.diff(y))
    dalitz = (((1 - y1) ** 2 + (1 - y2) ** 2) / (y1 * y2) * areas)[y1 + y2 < 1].sum()
    alpha = G**2 * (1 - (MW / MZ) ** 2) / (4 * math.pi)
    expected = width("z > e+ e-").width_gev * alpha / (2 * math.pi) * dalitz
    assert agrees(width("z > e+ e- a", cuts=f"m(a,l) > {MZ / 10}", rel_error=0.005), expected)


def test_an_expansion_adds_up_to_a_variation():
    found = width("h > w+ w- z", wsu2.Model.standard(mH=500), vary="fS0=3000", expand="fS0", rel_error=0.1)
    terms = [each.width_gev for each in found.expansion.values()]
    assert np.polyval(terms[::-1], 3000) == pytest.approx(found.variations[0].width_gev)
    assert found.variations[0].width_gev != pytest.approx(found.width_gev)


def test_table_and_csv():
    assert "width = 2.27564" in run("width", "w+ > e+ ve").stdout
    (row,) = csv.DictReader(run("width", "w+ > e+ ve", "--format", "csv").stdout.splitlines())
    assert float(row["width_gev"]) == pytest.approx(W_TO_LEPTONS)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["h > w+ w-"], "is closed"),
        (["t > b w+, w+ > e+ ve"], "no decay chain"),
        (["h > t b~ w-", "--mh", 400, "--widths", "none"], "m(b~,W-)"),
        (["e+ e- > z h"], "one incoming leg"),
        (["z > e+ e- a"], "soft photon"),
        (["z > e+ e- a", "--cut", "E(a) > 10"], "collinear pair"),
        (["z > e+ e- mu+ mu-"], "photon that splits"),
        (["h > w+ e- ve~", "--mh", 200, "--widths", "none"], "a pole with no width"),
        (["z > e+ e-", "--helicities", "all"], "one helicity configuration"),
    ],
)
def test_refusals(arguments, words):
    assert words in refusal("width", *arguments)
