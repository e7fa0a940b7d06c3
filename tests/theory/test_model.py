"""The inputs of a model, and what a model with a photon refuses."""

import dataclasses
import json
import math
import pickle

import pytest
from support import document, error, refusal, run

import wsu2

SM, Model = wsu2.Model.standard(), wsu2.Model
STOCK = {"GF": 1.16639e-5, "alpha": "1/132.507"}


def file_of(text, model):
    point = wsu2.Process(text, model).random_points(900, seed=1)[0]
    return json.dumps({"process": text, "model": model, "momenta": point.tolist()})


def test_the_defaults_of_both_models():
    keys = ("name", "mW", "mZ", "mH", "g", "kappa_V", "kappa_2V", "kappa_3", "kappa_4", "higgs_self_coupling")
    assert [getattr(Model(), key) for key in keys] == ["paper", 80, 80, 114, 0.1, 1, 1, 0, 0, False]
    stock = ["sm", 80.419002445756160, 91.188, 125, 0.65323293034757996, 1, 1, 1, 1, True]
    assert [getattr(SM, key) for key in keys] == stock
    assert (Model(name="sm"), repr(Model.standard(kappa_3=2))) == (SM, "Model.standard(kappa_3=2.0)")
    assert [wsu2.Process("Z Z -> Z Z", name).convention for name in (None, "sm")] == ["paper", "helas"]


def test_gf_and_alpha_stand_in_for_g_as_in_madgraph():
    both = Model.standard(**STOCK)
    assert max(error(both.mW, 80.419002445756160), error(both.g, 0.65323293034757996)) < 1e-15
    assert error(Model.standard(mW=80, GF=1.2e-5).g ** 2, 4 * math.sqrt(2) * 1.2e-5 * 80**2) < 1e-15
    model = Model.standard(mW=80, mZ=100, alpha="1/137.036")
    assert error(model.g**2, 4 * math.pi / 137.036 / 0.36) < 1e-15


@pytest.mark.parametrize(
    ("model", "kappas"),
    [
        (Model(higgs_self_coupling=True), (1, 1)),
        (Model(kappa_3=2.5), (2.5, 1)),
        (Model(kappa_4=0), (1, 0)),
        (Model.standard(higgs_self_coupling=False), (0, 0)),
        (dataclasses.replace(Model(), higgs_self_coupling=True), (1, 1)),
        (dataclasses.replace(Model(kappa_3=2), higgs_self_coupling=False), (0, 0)),
    ],
)
def test_the_switch_and_the_kappas(model, kappas):
    assert (model.kappa_3, model.kappa_4, model.higgs_self_coupling) == (*kappas, any(kappas))


def test_what_only_followed_from_an_input_follows_again():
    assert dataclasses.replace(Model(), mW=90).mZ == 90
    assert dataclasses.replace(SM, mW=79).mZ == 91.188


@pytest.mark.parametrize(
    "model",
    [
        Model(),
        SM,
        Model.standard(kappa_2V=-1, **STOCK),
        Model(mZ=91, kappa_4=3),
        Model.standard(higgs_self_coupling=False),
    ],
)
def test_a_model_can_be_printed_and_pickled_whole(model):
    assert pickle.loads(pickle.dumps(model)) == model
    assert eval(repr(model)) == model


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Model.standard(mZ=70), "below mW.*raise mZ"),
        (lambda: Model.standard(g=0.6, GF=1e-5), "too many inputs"),
        (lambda: Model.standard(mW=80, **STOCK), "too many inputs"),
        (lambda: Model.standard(GF=1e-5, alpha=0.5), "no W mass fits"),
        (lambda: Model.standard(name="paper", alpha=0.01), "alpha needs a photon"),
        (lambda: Model(higgs_self_coupling=False, kappa_3=2), "turned off"),
        (lambda: Model.standard(alpha=137.036), "did you mean alpha = 1/137.036"),
        (lambda: Model.standard(GF=1.166), "GF is near 1.17e-5"),
        (lambda: wsu2.Process("Z Z -> Z Z", "param_card.dat"), "Model.from_card"),
        (lambda: wsu2.Process("W+ -> W+ A", "sm").random_points(), "would have no energy"),
        (lambda: Model(kappa_V=1e31), "must lie between"),
        (lambda: Model.standard(kapa_3=2), "did you mean 'kappa_3'"),
        (lambda: wsu2.Process("A A -> W+ W-", "paper"), "--model sm"),
        (lambda: wsu2.Process("W W -> W W", "sm"), "no colour decomposition.*--model paper"),
        (lambda: wsu2.Process("Z Z -> Z Z", "sm", colors="sum"), "no colour decomposition.*--model paper"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(wsu2.InputError, match=words):
        call()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--primitives",), "primitives need colour ordering"),
        (("--assembly", "traces"), "the sum over traces needs colour ordering"),
        (("--helicities", "LLLL"), "leg 4 is a photon, which cannot be longitudinal"),
        (("--mz", "80.41900244575616"), "the photon exists only where mZ > mW"),
    ],
)
def test_what_a_photon_rules_out(options, words):
    assert words in refusal("amp", "-", *options, stdin=file_of("W+ W- -> Z A", "sm"))


def test_reports_state_every_parameter_and_the_gauge_that_was_used():
    options, content = ("amp", "-", "--kappa-2v", 1.5, "--gf", 1.2e-5), file_of("Z Z -> H H", "sm")
    report = document(*options, stdin=content)
    assert (report["model"]["kappa_2V"], report["model"]["name"], report["gauge"]) == (1.5, "sm", "unitary")
    assert error(report["derived"]["GF"], 1.2e-5) < 1e-14
    assert error(report["derived"]["sw2"], 1 - (SM.mW / 91.188) ** 2) < 1e-14
    table = " ".join(run(*options, stdin=content).stdout.split())
    assert all(
        words in table for words in ("kappa_2V = 1.5", "mZ = 91.188 GeV", "GF = 1.2e-05", "unitary gauge")
    )
    header, row = run(*options, "--kappa-4", -3, "--format", "csv", stdin=content).stdout.splitlines()
    cells = dict(zip(header.split(","), row.split(","), strict=True))
    assert (cells["kappa_2V"], cells["kappa_4"]) == ("1.5", "-3.0")


def test_charged_legs_in_the_default_model_hear_of_the_standard_model_once():
    def notes(text, *options):
        return run("amp", "-", *options, stdin=run("points", text, "--sqrts", 900).stdout).stderr

    assert notes("W+ W- -> Z Z").count("--model sm") == 1
    assert notes("W+ W- -> Z Z", "--model", "paper") == notes("W1 W1 -> W2 W2") == ""


def test_an_option_for_g_keeps_the_w_mass_that_gf_and_alpha_fixed():
    model = Model.standard(mZ=95, **STOCK)
    point = wsu2.Process("W+ W- -> Z Z", model).points_at(900, 0).tolist()
    content = {"process": "W+ W- -> Z Z", "model": {"name": "sm", "mZ": 95, **STOCK}, "momenta": point}
    found = document("amp", "-", "--g", 0.5, stdin=content)["model"]
    assert found["g"] == 0.5 and error(found["mW"], model.mW) < 1e-15 < error(found["mW"], SM.mW)


def test_a_slightly_other_mass_is_laid_to_its_own_leg():
    message = run("amp", "-", "--mz", 91.1876, stdin=file_of("W+ W- -> Z Z", "sm")).stderr
    assert "(Z) had the mass 91.188 GeV in place of 91.1876" in message.replace(
        " moved most, and had", " had"
    )
