"""A particle's table of decays."""

import csv
import math

import numpy as np
import pytest
from support import document, refusal, run

import wsu2


def higgs(mH, **changes):
    return wsu2.decay_table("h", wsu2.Model.standard(mH=mH, **changes))


def bosonic(table):
    return sum(each.width_gev for text, each in table.decays.items() if "W" in text or "Z" in text)


def on_shell_pairs(mH):
    model = wsu2.Model.standard()
    total = 0
    for count, mass in ((2, model.mW), (1, model.mZ)):
        x = (mass / mH) ** 2
        total += count * math.sqrt(1 - 4 * x) * (1 - 4 * x + 12 * x * x)
    return total * model.g**2 * mH**3 / (128 * math.pi * model.mW**2)


def test_the_w_from_the_command():
    found = document("width", "w+")
    assert list(found["decays"][0]) == ["process", "width_gev", "error_gev", "branching_ratio"]
    ratios = {each["process"]: float(each["branching_ratio"]) for each in found["decays"]}
    assert ratios["W+ -> e+ ve"] == pytest.approx(1 / 9, rel=1e-3)
    assert ratios["W+ -> u d~"] == pytest.approx(1 / 3, rel=1e-3)
    assert sum(ratios.values()) == pytest.approx(1)
    rows = list(csv.DictReader(run("width", "w+", "--format", "csv").stdout.splitlines()))
    assert [row["process"] for row in rows] == ["", *ratios]
    assert "branching ratio" in run("width", "w+").stdout


def test_a_heavy_higgs_decays_on_shell():
    assert bosonic(higgs(400)) == pytest.approx(on_shell_pairs(400), rel=1e-10)


@pytest.mark.parametrize("mH", [125, 161, 200])
def test_off_shell_bosons_against_the_integration(mH):
    """Each W gives a ninth of its width to one pair of leptons."""
    model = wsu2.Model.standard(mH=mH, width_W=wsu2.decay_table("w+").width_gev)
    one = wsu2.Process("h > e+ ve mu- vm~", model).width(rel_error=0.004, seed=1, jobs=1)
    assert abs(higgs(mH).decays["H -> W+* W-*"].width_gev / 81 - one.width_gev) < 4 * one.error_gev


def test_the_width_is_smooth_where_the_bosons_go_on_shell():
    masses = np.arange(215, 345, 5)
    ratios = np.array([bosonic(higgs(mH)) / on_shell_pairs(mH) for mH in masses])
    assert np.abs(ratios - 1).max() < 2 * 2.44 / 91.2  # each boson's tails weigh about Gamma / m
    assert np.abs(np.diff(ratios, 2)).max() < 1e-3


def test_the_papers_model_has_no_fermions():
    assert list(wsu2.decay_table("H", wsu2.Model(mH=300)).decays) == ["H -> W+ W-", "H -> Z Z"]
    assert wsu2.decay_table("Z", "paper").width_gev == 0


def test_operators_open_decays_and_expand():
    found = wsu2.decay_table("h", vary=["kappa_V=2", "cHW=3"], expand="cHW")
    doubled, with_operator = found.variations
    assert bosonic(doubled) == pytest.approx(4 * bosonic(found))
    assert "H -> A A" in with_operator.decays.keys() - found.decays.keys()
    terms = [each.width_gev for each in found.expansion.values()]
    assert np.polyval(terms[::-1], 3) == pytest.approx(with_operator.width_gev)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["x"], "neither one particle"),
        (["j"], "neither one particle"),
        (["a"], "massless"),
        (["z", "--cut", "E(l) > 5"], "legs of one decay"),
        (["z", "--seed", "x"], "seed"),
    ],
)
def test_refusals(arguments, words):
    assert words in refusal("width", *arguments)


def test_an_operator_interferes_on_shell_as_it_does_off_shell():
    """The first has amplitudes of three legs, and the second of five."""
    model = wsu2.Model.standard(mH=260)
    on_shell = wsu2.Process("h > z z", model).width(expand="cHW", jobs=1).expansion
    off_shell = wsu2.decay_table("h", wsu2.Model.standard(mH=254), expand="cHW").expansion
    ratio = off_shell["cHW"].decays["H -> Z* Z*"].width_gev / off_shell["1"].decays["H -> Z* Z*"].width_gev
    assert on_shell["cHW"].width_gev / on_shell["1"].width_gev == pytest.approx(ratio, rel=0.1)
    with_operator = wsu2.decay_table("z", wsu2.Model.standard(fT0=1))
    assert with_operator.width_gev == pytest.approx(wsu2.decay_table("z").width_gev)


def test_the_sums_of_two_body_decays():
    """By the textbook formulas, with the masses of MadGraph's default restriction."""
    model = wsu2.Model.standard(mtau=1.777)
    for name, expected in (("w-", 2.04791), ("z", 2.44176), ("t", 1.49147)):
        assert wsu2.decay_table(name, model).width_gev == pytest.approx(expected, abs=6e-6)
    higgs = wsu2.decay_table("h", model)
    assert higgs.width_gev - bosonic(higgs) == pytest.approx(0.0056495, abs=6e-8)
    assert wsu2.Process("t > b w+", model).width(jobs=1).width_gev == pytest.approx(1.49147, abs=6e-6)


def test_a_light_fermion_decays_into_three():
    """Fermi's G^2 m^5 / 192 pi^3 for each doublet and colour. The W's width moves it by 1e-3."""
    table = wsu2.decay_table("ta-", wsu2.Model.standard(mtau=1.777))
    fermi = 1.16639e-5**2 * 1.777**5 / (192 * math.pi**3)
    assert table.decays["ta- -> vt e- ve~"].width_gev == pytest.approx(fermi, rel=2e-3)
    assert table.width_gev == pytest.approx(8 * fermi, rel=2e-3)


def test_a_top_at_the_threshold_of_its_w():
    widths = {f"width_{name[0]}": wsu2.decay_table(name).width_gev for name in ("W+", "Z")}
    model = wsu2.Model.standard(mt=85, **widths)
    one = wsu2.Process("t > b e+ ve", model).width(rel_error=0.004, seed=1, jobs=1)
    assert (
        abs(wsu2.decay_table("t", model).decays["t -> b e+ ve"].width_gev - one.width_gev) < 4 * one.error_gev
    )
