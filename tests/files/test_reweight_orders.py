"""The orders of a file's process decide which model its events follow."""

import re

import pytest
from files.lhe_text import CARD, MODEL, event, lhe, points, text_of
from support import document, refusal

import wsu2

pytestmark = pytest.mark.usefixtures("in_tmp")

ZH = (-11, 11, 23, 25)
AH = (-11, 11, 22, 25)
WWZ = (-13, 13, 24, -24, 23)
VBS = (2, 4, 24, 24, 1, 3)
SMEFTSIM = "SMEFTsim_U35_MwScheme_UFO", "Block SMEFT\n 7 1.0 # cHW\n 2 0.5 # cW\nBlock SMEFTcutoff\n 1 1e3\n"
EBOLI = "SM_LT_UFO", "Block anoinputs\n 12 2e-12 # FT0\n"
STANDARD = "sm", ""
BOTH = {"cHW": 1, "cW": 0.5}
COMMAND = ("reweight", "-", "--vary", "cHW=2", "-o", "out.lhe")


def sample(model, codes, process):
    name, blocks = model
    header = f"import model {name}\ngenerate {process}\n"
    return lhe(event(codes, points(codes)[0]), header=header, card=CARD + blocks)


def expected_ratio(codes, central):
    models = (wsu2.Model.standard(**MODEL, **each) for each in (central | {"cHW": 2}, central))
    varied, own = (wsu2.Process(text_of(codes), each).squared(points(codes)[0]) for each in models)
    return pytest.approx(varied / own)


@pytest.mark.parametrize(
    ("model", "codes", "process", "central"),
    [
        (SMEFTSIM, ZH, "e+ e- > z h", {}),
        (SMEFTSIM, ZH, "e+ e- > z h NP=0", {}),
        (SMEFTSIM, ZH, "e+ e- > z h NP=1 NP^2==0", {}),
        (SMEFTSIM, ZH, "e+ e- > z h NP=1", BOTH),
        (SMEFTSIM, ZH, "e+ e- > z h QCD=0", BOTH),  # which has no room for two insertions
        (SMEFTSIM, ZH, "e+ e- > z h NP<=1 NPcHW=0", {"cW": 0.5}),
        (SMEFTSIM, AH, "e+ e- > a h", BOTH),  # which the Standard Model lacks
        (SMEFTSIM, AH, "e+ e- > a h NP==1", BOTH),
        (SMEFTSIM, VBS, "p p > w+ w+ j j QCD=0 NP<=1 NP^2<=2", BOTH),
        (EBOLI, VBS, "p p > w+ w+ j j QCD=0", {"fT0": 2}),
        (STANDARD, VBS, "p p > w+ w+ j j QED==4", {}),
        (STANDARD, VBS, "p p > w+ w+ j j QED>2", {}),
        (STANDARD, VBS, "p p > 2w+ 2j QED^2==8 @1\nadd process p p > w+ w- @2", {}),
    ],
)
def test_the_central_model_follows_the_orders(model, codes, process, central):
    (weight,) = document(*COMMAND, stdin=sample(model, codes, process))["weights"]
    assert weight["ratio"] == expected_ratio(codes, central)


@pytest.mark.parametrize(
    ("model", "codes", "process", "words"),
    [
        (EBOLI, WWZ, "mu+ mu- > w+ w- z NP>0", "with NP>0 it keeps only some orders"),
        (EBOLI, WWZ, "mu+ mu- > w+ w- z T0==1", "only some orders"),
        (EBOLI, WWZ, "mu+ mu- > w+ w- z QED=1 NP=1", "only some orders"),
        (EBOLI, WWZ, "mu+ mu- > w+ w- z", "has no order"),
        (SMEFTSIM, ZH, "e+ e- > z h NP=1 NP^2<=1", "only some orders"),
        (SMEFTSIM, VBS, "p p > w+ w+ j j QCD=0", "two insertions"),
        (SMEFTSIM, WWZ, "mu+ mu- > w+ w- z NP<=2", "two insertions"),
        (SMEFTSIM, VBS, "p p > w+ w+ j j NP=1 NP^2==1", "only some orders"),
        (STANDARD, VBS, "p p > w+ w+ j j QCD=0\nadd process p p > w+ w+ j j", "different orders of QCD"),
        (SMEFTSIM, ZH, "e+ e- > z h NP=0\nadd process e+ e- > z h NP=1", "different operators"),
    ],
)
def test_orders_that_give_another_square(model, codes, process, words):
    assert words in refusal(*COMMAND, stdin=sample(model, codes, process))


@pytest.mark.parametrize(
    ("written", "orders"),
    [
        ("", "QED=2"),
        ("NP=1", "QED=4"),
        ("QCD^2==2", "QCD^2==2"),
        ("QCD=0 @2\nadd process p p > 2w+ 2j @1", "QED=2"),
    ],
)
def test_events_with_gluons_follow_their_orders_and_their_own_alpha_s(written, orders):
    codes = (2, 2, 24, 24, 1, 1)
    text = sample(STANDARD, codes, f"p p > w+ w+ j j {written}")
    text = re.sub(r"(<event>\s*\d+) .*", r"\1 1 1.0 91.0 0.0078 0.2", text)

    def squared(**changes):
        model = wsu2.Model.standard(**MODEL, alpha_s=0.2, **changes)
        return wsu2.Process(f"{text_of(codes)} {orders}", model).squared(points(codes)[0])

    (weight,) = document("reweight", "-", "--vary", "cW=2", "-o", "out.lhe", stdin=text)["weights"]
    assert weight["ratio"] == pytest.approx(squared(cW=2) / squared())
    assert document("amp", "-", stdin=text)["results"][0]["squared"] == pytest.approx(squared())


def test_orders_and_operators_from_the_options():
    text = sample(EBOLI, WWZ, "mu+ mu- > w+ w- z")
    for orders, central in (("NP<=1", {"fT0": 2}), ("NP=0", {})):
        (weight,) = document(*COMMAND, "--orders", orders, stdin=text)["weights"]
        assert weight["ratio"] == expected_ratio(WWZ, central)
    assert "made without fT0" in refusal(*COMMAND, "--orders", "NP=0", "--set", "fT0=1", stdin=text)
    assert "a text such as" in refusal(*COMMAND, "--orders", "NP", stdin=text)


def own_file(orders):
    process = wsu2.Process(f"e+ e- > z h {orders}", wsu2.Model.standard(cHW=2))
    wsu2.write_events("own.lhe", process.events(500, 5, seed=1, jobs=1, rel_error=0.2))
    return "own.lhe"


def test_wsu2s_own_events_without_operators_have_none_in_their_central_model():
    """Without operators, the one diagram of Z H is in proportion to kappa_V."""
    summary = wsu2.reweight(own_file("NP=0"), "out.lhe", vary=["kappa_V=3"])
    assert summary.weights["kappa_V=3"].ratio == pytest.approx(9)
    assert wsu2.reweight(own_file("NP=1"), "out.lhe", vary=["kappa_V=3"]).model.cHW == 2


@pytest.mark.parametrize("orders", ["NP==1", "NP^2==1", "NP^2<=1"])
def test_wsu2s_own_events_with_a_part_of_the_square_are_refused(orders):
    assert "keeps only some orders" in refusal("reweight", own_file(orders), "--vary=cHW=1", "-o", "out.lhe")
