"""A card's fermion masses, Yukawa couplings and mixing are used, and none is dropped in silence."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from files.lhe_text import CARD, MODEL, event, lhe, points, text_of
from support import document, refusal, run

import wsu2

pytestmark = pytest.mark.usefixtures("in_tmp")

TAUS = (-11, 11, -15, 15, 25)
MASSES = (0, 0, 1.777, 1.777, 125)
TAU = "Block mass\n 15 1.777 # MTA\n"


def card_with(entries):
    Path("card.dat").write_text(CARD + entries)
    return "card.dat"


@pytest.mark.parametrize(
    ("entries", "expected"),
    [
        (TAU, {"mtau": 1.777}),
        ("Block mass\n 6 172.5\n 5 0.0 # b : 0.0\nDECAY 6 1.33\n", {"mt": 172.5, "mb": 0, "width_t": 1.33}),
        ("Block mass\n 6 170\nBlock yukawa\n 6 340 # ymt\n 5 0\n", {"mt": 170, "kappa_t": 2, "kappa_b": 0}),
        (TAU + "Block yukawa\n 15 -1.777\n", {"mtau": 1.777, "kappa_tau": -1}),
        ("Block sminputs\n 3 0.13 # aS\n 7 1.8\n", {"alpha_s": 0.13, "mtau": 1.8}),
        (TAU + "Block sminputs\n 7 1.8\n", {"mtau": 1.777}),
        (
            "Block wolfenstein\n 1 0.2 # lamWS\n 2 0.8\n 3 0.1\n 4 0.3\n",
            {"ckm_lambda": 0.2, "ckm_A": 0.8, "ckm_rho": 0.1, "ckm_eta": 0.3},
        ),
        ("Block ckmblock\n 1 0.25 # cabi\n", {"ckm_lambda": math.sin(0.25)}),
        ("Block ckmblock\n 1 0.25 # cabi\n 2 0.2 # CKMlambda\n", {"ckm_lambda": 0.2}),
    ],
)
def test_what_a_card_says_of_fermions(entries, expected):
    assert wsu2.Model.from_card(card_with(entries)) == wsu2.Model.standard(**MODEL, **expected)


def test_the_accord_gives_the_apex_of_the_unitarity_triangle():
    """To the second order, rho-bar is rho (1 - lambda^2 / 2)."""
    model = wsu2.Model.from_card(card_with("Block vckmin\n 1 0.1\n 2 0.8\n 3 0.2\n 4 0.3\n"))
    np.testing.assert_allclose([model.ckm_rho, model.ckm_eta], np.array([0.2, 0.3]) / 0.995, rtol=2e-4)


@pytest.mark.parametrize(
    ("entries", "process", "start"),
    [
        ("Block yukawa\n 15 1.777\n", "e+ e- > w- ta+ vt", "warning: the card's Yukawa coupling of ta-"),
        ("Block yukawa\n 11 5.11e-4\n", "e+ e- > z h", "note: the card's Yukawa coupling of e-"),
        ("Block mass\n 12 1e-9\n", "e+ e- > ve ve~", "note: the card's mass of ve"),
        ("Block vckm\n 1 2 0.22\n", "e+ e- > u u~", "warning: the card's mixing matrix"),
        ("Block yukawa\n 15 1.777\n", "e+ e- > z h", ""),
    ],
)
def test_what_the_model_has_no_room_for(entries, process, start):
    said = run("points", process, "--sqrts", 500, "--model", card_with(entries)).stderr
    assert said.startswith(start) if start else not said


def test_a_negative_mass_is_refused_with_its_line():
    said = refusal("points", "e+ e- > z h", "--sqrts", 500, "--model", card_with("Block mass\n 6 -173\n"))
    assert "line 11: mt cannot be negative" in said


def test_massless_taus_run_with_a_card_that_gives_them_a_mass():
    text = "e+ e- > ta+ ta-"
    massless = wsu2.Process(text, wsu2.Model.standard(**MODEL))
    point = massless.random_points(10, seed=1)[0]
    Path("in.json").write_text(json.dumps({"process": text, "momenta": point.tolist()}))
    np.savetxt("in.txt", point)
    Path("in.lhe").write_text(lhe(event((-11, 11, -15, 15), point), card=CARD + TAU))
    card = ("--model", card_with(TAU))
    for arguments in (("in.json", *card), ("in.txt", "--process", text, *card), ("in.lhe",)):
        assert "note: the card's mtau = 1.777 GeV is taken as 0" in run("amp", *arguments).stderr
        assert document("amp", *arguments)["results"][0]["squared"] == pytest.approx(massless.squared(point))
    with pytest.warns(wsu2.AccuracyWarning, match="taken as 0"):
        assert wsu2.Process(text, wsu2.Model.from_card("card.dat")).squared(point) == massless.squared(point)
    assert "the momenta fit mtau = 0" in refusal("amp", "in.json", "--model", "sm", "--mtau", "1.777")


def test_momenta_with_another_mass_name_its_key():
    point = wsu2.Process("e+ e- > t t~ ta+ ta-", "sm-default").random_points(360, seed=1)[0]
    with pytest.raises(wsu2.InputError, match=r"mt = 173 GeV.*--mt"):
        wsu2.Process("e+ e- > t t~ ta+ ta-", wsu2.Model.standard(mt=170, mtau=1.777)).squared(point)
    with pytest.raises(wsu2.InputError, match=r"--set mtau=1\.777"):
        wsu2.Process("e+ e- > ta+ ta-").squared(wsu2.Process("e+ e- > ta+ ta-", "sm-default").points_at(5, 0))


def test_a_flipped_tau_keeps_its_helicities_with_the_mass_of_the_card():
    processes = [
        wsu2.Process(text_of(TAUS), wsu2.Model.standard(**MODEL, mtau=1.777, kappa_tau=kappa))
        for kappa in (2, 1)
    ]
    point = processes[0].random_points(500, seed=1)[0]
    Path("in.lhe").write_text(lhe(event(TAUS, point, (1, -1, 1, 1, 0), masses=MASSES), card=CARD + TAU))
    found = wsu2.reweight("in.lhe", "out.lhe", vary="kappa_tau=2").weights["kappa_tau=2"]
    varied, central = (each.squared(point, "+-++0") for each in processes)
    np.testing.assert_allclose(found.ratio, varied / central)


def test_a_flipped_tau_is_summed_with_a_warning_where_the_model_lacks_its_mass():
    point = points(TAUS)[0]
    Path("in.lhe").write_text(lhe(event(TAUS, point, (1, -1, 1, 1, 0), masses=MASSES)))
    with pytest.warns(wsu2.AccuracyWarning, match="dropping the mass of ta"):
        found = wsu2.reweight("in.lhe", "out.lhe", vary="cHW=1").weights["cHW=1"]
    varied, central = (
        wsu2.Process(text_of(TAUS), wsu2.Model.standard(**MODEL, cHW=c)).squared(point, "+-UU0")
        for c in (1, 0)
    )
    np.testing.assert_allclose(found.ratio, varied / central)
    assert "--set mtau=1.777" in run("amp", "in.lhe").stderr


def test_a_higgs_decay_to_massless_taus_is_refused():
    text = lhe(event(TAUS, points(TAUS)[0], masses=MASSES, resonance=25))
    assert "give --set mtau=1.777" in refusal("reweight", "-", "--vary", "cHW=1", stdin=text)


def test_an_event_file_keeps_the_model_with_and_without_its_own_block():
    model = wsu2.Model.standard(name="sm-ckm", mt=172.5, kappa_t=0.5, width_t=1.3, alpha_s=0.13)
    wsu2.write_events("out.lhe", wsu2.Process("e+ e- > t t~", model).events(500, 3, seed=1))
    text = Path("out.lhe").read_text()
    Path("plain.lhe").write_text(text[: text.index("Block wsu2")] + text[text.index("</slha>") :])
    keys = ("mt", "mb", "mtau", "kappa_t", "width_t", "alpha_s", "ckm_lambda", "ckm_eta")
    for path in ("out.lhe", "plain.lhe"):
        found = wsu2.read(path).process.model
        assert [getattr(found, key) for key in keys] == [getattr(model, key) for key in keys]


@pytest.mark.parametrize(("key", "words"), [("mt", "is a mass"), ("mtau", "is a mass"), ("ckm_A", "mixing")])
def test_masses_and_mixing_cannot_be_varied(key, words):
    assert words in refusal("xsec", "e+ e- > t t~", "--sqrts", 500, "--vary", f"{key}=0.5")
