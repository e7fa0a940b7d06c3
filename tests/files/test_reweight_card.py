"""MadGraph's reweight cards. Each weight must be that of the --vary which means the same."""

import re
from pathlib import Path

import pytest
from files.lhe_text import CARD, event, lhe, points
from support import document, refusal

import wsu2

pytestmark = pytest.mark.usefixtures("in_tmp")

CODES = (24, -24, 23, 23)
OPERATORS = "Block anoinputs\n  1 0.0 # FS0\n  11 2.0e-12 # FT0\n  12 0.0 # FT1\n  9 0.0 # FM6\n"
HEADER = "generate w+ w- > z z NP<=1\n"


def weights(card, *options, header=HEADER, param_card=CARD + OPERATORS):
    events = (event(CODES, each, spins=(1, -1, 1, 1)) for each in points(CODES, count=2))
    Path("in.lhe").write_text(lhe(*events, header=header, card=param_card))
    Path("card.dat").write_text(card)
    chosen = ["--card", "card.dat"] if card else []
    found = document("reweight", "in.lhe", *chosen, "-o", "out.lhe", *options)["weights"]
    return {each["id"]: each["ratio"] for each in found}


def varied(*texts, options=()):
    return list(weights("", *(f"--vary={text}" for text in texts), *options).values())


def test_entries_by_number_and_by_name():
    found = weights(
        """change rwgt_dir ./rwgt  # nothing is written there
change mode NLO
launch --rwgt_name=by_number
    set anoinputs 11 0.000000e+00
    set ANOINPUTS 12 -1.5d-12
launch --rwgt_name="by_name" --rwgt_info='two words'
set FT1 = 3*1e-12
set param_card anoinputs 9 0
launch
launch
set anoinputs all 0
set mass 25 125.0
set \\
  cV 0.9
"""
    )
    assert list(found) == ["by_number", "by_name", "rwgt_1", "rwgt_2"]
    expected = varied("fT0=0 fT1=-1.5", "fT1=3", "fT0=2", "fT0=0 kappa_V=0.9")
    assert list(found.values()) == pytest.approx(expected, rel=1e-10)
    assert len(set(found.values())) == 4
    assert found["rwgt_1"] == pytest.approx(1)
    assert not Path("rwgt").exists()


def test_the_group_is_madgraphs_unless_one_is_named():
    weights("launch\nset ft0 0")
    assert '<weightgroup name="mg_reweighting">' in Path("out.lhe").read_text()
    wsu2.reweight("out.lhe", "again.lhe", card="card.dat", weight_group="mine", vary={"fT1": 1})
    groups = re.findall(r'(?s)<weightgroup name="mine">(.*?)</weightgroup>', Path("again.lhe").read_text())
    assert re.findall('id="(.*?)"', groups[0]) == ["rwgt_2", "fT1=1"]


def test_scans_make_a_grid_unless_they_share_a_number():
    grid = weights("launch --rwgt_name=s\nset ft0 scan:[1e-12, 3e-12]\nset ft1 scan: [0,1e-12]")
    assert list(grid) == ["s_0", "s_1", "s_2", "s_3"]
    assert list(grid.values()) == pytest.approx(varied("fT0=1,3 fT1=0,1"), rel=1e-10)
    in_step = weights("launch\nset ft0 scan1:[1e-12, 3e-12]\nset cv scan1:range(2)")
    assert list(in_step.values()) == pytest.approx(varied("fT0=1 kappa_V=0", "fT0=3 kappa_V=1"), rel=1e-10)


def test_change_helicity_sums_them_unless_an_option_says_otherwise():
    card = "change helicity False\nlaunch\nset ft0 0"
    (summed,), (own,) = varied("fT0=0", options=["--helicities=sum"]), varied("fT0=0")
    assert summed != own
    assert weights(card)["rwgt_1"] == summed
    assert weights(card, "--helicities=event")["rwgt_1"] == own


def test_a_file_without_the_block_takes_names_or_the_models_card():
    Path("eft.dat").write_text(CARD + OPERATORS.replace("2.0e-12", "0"))
    by_name = weights("launch\nset ft1 1e-12", param_card=CARD)
    assert weights("launch\nset anoinputs 12 1e-12", "--model=eft.dat", param_card=CARD) == by_name
    assert by_name["rwgt_1"] != 1
    assert "give the model's param card" in refusal("reweight", "in.lhe", "--card=card.dat", "-o", "x.lhe")


@pytest.mark.parametrize(
    ("card", "words"),
    [
        ("launch\nset mass 25 130", "line 1: the variation 'rwgt_1: mH=130': mH is a mass"),
        ("launch\nset anoinputs 9 1e-12", "line 2: entry 9 (FM6)"),
        ("launch\nset anoinputs 77 1e-12", "line 2: the param card has no entry '77'"),
        ("launch\nset ft0 1,5e-12", "line 2: '1,5e-12' is no number"),
        ("launch\nset ft0", "line 2: 'set ft0' lacks a value"),
        ("launch\nset fto 1", "line 2: 'fto' is no parameter"),
        ("launch\nset ft0 scan:[open('x', 'w')]", "line 2: '[open('x', 'w')]' is no list of numbers"),
        ("launch\nset ft0 scan1:[0,1]\nset ft1 scan1:[1]", "line 3: the lists of scan1 go in step"),
        ("launch --rwgt_name=a\nlaunch --rwgt_name=a", "line 2: 'a' names an earlier weight"),
        ("launch\n! touch x", "line 2: '! touch x' is a shell command"),
        ("set ft0 0\nlaunch", "line 1: 'set ft0 0' belongs to no weight"),
        ("change process p p > z z\nlaunch", "line 1: 'change process' is not followed"),
        ("launch\nchange helicity False\nlaunch", "line 2: all weights treat the helicities alike"),
        ("# nothing", "this reweight card has no 'launch'"),
    ],
)
def test_refusals_name_the_line(card, words):
    Path("in.lhe").write_text(lhe(event(CODES, points(CODES)[0]), header=HEADER, card=CARD + OPERATORS))
    Path("card.dat").write_text(card)
    assert f"card.dat: {words}" in refusal("reweight", "in.lhe", "--card=card.dat", "-o", "out.lhe")
    assert sorted(each.name for each in Path().iterdir()) == ["card.dat", "in.lhe"]
