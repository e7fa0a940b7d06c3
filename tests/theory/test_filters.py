"""Filters of diagrams. tests/reference/filters.json has the values of MadGraph 3.5.7's standalone code."""

import json
from pathlib import Path

import numpy as np
import pytest

import wsu2
from wsu2.theory.diagrams.gauge import FILTER_NOTE, filter_removes_diagrams

CASES = json.loads((Path(__file__).parents[1] / "reference" / "filters.json").read_text())
STABLE = wsu2.Model.standard(widths="none")
RUN = {"rel_error": 0.02, "seed": 1, "jobs": 1}


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["input"]["process"])
def test_against_madgraph(case):
    process = wsu2.Process(case["input"]["process"], STABLE)
    momenta = case["input"]["momenta"]
    assert process.squared(momenta, averaged=True) == pytest.approx(case["averaged"], rel=1e-8, abs=0)
    for each in case["helicities"]:
        found = process.squared(momenta, each["helicities"])
        assert found == pytest.approx(each["squared"], rel=1e-8, abs=0)


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("e+ e- > mu+ mu- /z", "e+ e- -> mu+ mu- / Z"),
        ("e+ e- > w+ w- b b~ / t QED=4 @1", "e+ e- -> W+ W- b b~ / t t~ QED=4"),
        ("p p > h j j $$w+ w- z/a @2 QCD=0", "p p -> H j j $$ Z W+ W- / A QCD=0"),
        ("e+ e- > z h | a > mu+ mu- b b~ $ z", "e+ e- -> A | Z H -> mu+ mu- b b~ $ Z"),
        ("e+ e- > v > mu+ mu-", "e+ e- -> A | Z -> mu+ mu-"),
        ("e+ e- > w+ w- / vl", "e+ e- -> W+ W- / ve ve~ vm vm~ vt vt~"),
        ("e+ e- > z h / a, h > z > e+ e- mu+ mu- / v", "e+ e- -> Z H / A, H -> Z -> e+ e- mu+ mu- / Z A"),
    ],
)
def test_the_text_is_read_and_written_again(text, written):
    process = wsu2.Process(text, "sm", define={"v": "z a"})
    assert str(process) == written
    assert wsu2.Process(written, "sm", define={"v": "z a"}).reaction == process.reaction


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("e+ e- > mu+ mu- /", "is no filter"),
        ("e+ e- > mu+ mu- $$$ z", "is no filter"),
        ("e+ e- > mu+ mu- / x", "no particle"),
        ("e+ e- > mu+ mu- $ a", "no width"),
        ("e+ e- / z > mu+ mu-", "before an arrow"),
        ("e+ e- > > mu+ mu-", "between two arrows"),
        ("e+ e- > z z > mu+ mu- e+ e-", "twice"),
        ("e+ e- > z > h > mu+ mu-", "one arrow"),
        ("e+ e- > mu+ mu- @x", "no number"),
        ("w+ w- > w+ w- / z", "only the Higgs"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(wsu2.InputError, match=words):
        wsu2.Process(text)


@pytest.mark.parametrize(("model", "colors"), [("sm", None), ("paper", None)])
def test_a_required_line_and_its_absence_add_up(model, colors):
    point = wsu2.Process("w+ w- > w+ w-", model).points_at(600, 0.3)
    whole, required, without = (
        wsu2.Process(text, model).amplitude(point, "LLLL")
        for text in ("w+ w- > w+ w-", "w+ w- > h > w+ w-", "w+ w- > w+ w- $$ h")
    )
    assert required + without == pytest.approx(whole, rel=1e-9)
    own = wsu2.Process("w+ w- > w+ w-", model).model
    s, mW, mH = 600**2, own.mW, own.mH
    assert abs(required) == pytest.approx((own.g * (s / 2 - mW**2) / mW) ** 2 / (s - mH**2), rel=1e-9)


def test_a_filter_that_meets_no_line_changes_nothing():
    plain, filtered = (wsu2.Process(text) for text in ("e+ e- > w+ w-", "e+ e- > w+ w- / h t $$ w+"))
    assert not filter_removes_diagrams(filtered.setup)
    point = plain.points_at(1e6, 0.3)
    assert filtered.squared(point) == plain.squared(point)


def test_photon_exchange_alone_has_the_textbook_cross_section():
    for text in ("e+ e- > mu+ mu- / z", "e+ e- > a > mu+ mu-", "e+ e- > mu+ mu- $ z"):
        process = wsu2.Process(text)
        model = process.model
        alpha = model.g**2 * (1 - (model.mW / model.mZ) ** 2) / (4 * np.pi)
        result = process.cross_section(91, **RUN)
        assert result.cross_section_pb == pytest.approx(
            0.3893793721e9 * 4 * np.pi * alpha**2 / 3 / 91**2, rel=0.01
        )
        assert FILTER_NOTE in result.notes
    whole = wsu2.Process("e+ e- > mu+ mu-").cross_section(100, **RUN).cross_section_pb
    assert process.cross_section(100, mass_window=2, **RUN).cross_section_pb == pytest.approx(whole, rel=0.01)


def test_filters_that_leave_no_diagram_give_an_exact_zero():
    result = wsu2.Process("e+ e- > mu+ mu- / z a").cross_section(200, **RUN)
    assert (result.cross_section_pb, result.error_pb) == (0, 0)


@pytest.mark.slow
def test_a_filter_takes_a_singularity_away():
    with pytest.raises(wsu2.InputError, match="diverges"):
        wsu2.Process("e+ e- > e+ e- / z").cross_section(200, **RUN)
    bhabha = wsu2.Process("e+ e- > a > e+ e-").cross_section(200, **RUN)
    muons = wsu2.Process("e+ e- > a > mu+ mu-").cross_section(200, **RUN)
    assert bhabha.cross_section_pb == pytest.approx(muons.cross_section_pb, rel=0.01)


@pytest.mark.slow
def test_subprocesses_keep_the_filter_and_events_lose_its_resonance():
    inclusive = wsu2.Process("e+ e- > l+ l- $$ z / a").cross_section(200, **RUN)
    assert list(inclusive.subprocesses) == ["e+ e- -> e+ e- $$ Z / A"]
    for text, has_z in (("e+ e- > h mu+ mu-", True), ("e+ e- > h mu+ mu- $ z", False)):
        events = wsu2.Process(text).events(500, 20, **RUN | {"rel_error": 0.1})
        assert (events.resonances[..., 0] == 23).any() == has_z


@pytest.mark.slow
def test_a_filter_in_a_decay():
    """The Higgs reaches these leptons only through two Z, while a top has no other line than the W."""
    result = wsu2.Process("e+ e- > z h, h > e+ e- mu+ mu- / z").cross_section(500, **RUN)
    assert result.cross_section_pb == 0
    plain, filtered = (wsu2.Process(f"e+ e- > t t~, t > {w} b e+ ve") for w in ("", "w+ >"))
    point = plain.random_points(500, 2, seed=1)
    np.testing.assert_allclose(filtered.squared(point), plain.squared(point), rtol=1e-9)


@pytest.mark.slow
def test_the_ward_identity_shows_what_a_filter_breaks():
    for text, holds in (("e+ e- > w+ w- / h", True), ("e+ e- > w+ w- / ve", False)):
        process = wsu2.Process(text, STABLE)
        assert process.ward(process.points_at(500, 0.3), "+-+-").passed == holds


@pytest.mark.slow
@pytest.mark.parametrize("text", ["e+ e- > e+ e- h $$ z", "e+ e- > z > e+ e- h, h > b b~"])
def test_reweighting_keeps_the_filter_of_the_events(text, tmp_path, monkeypatch):
    monkeypatch.setattr("wsu2.integration.request.unitarity_of", lambda *_: None)  # a slow search, for a note
    cuts = ["m(l,l) > 20", "pt(l) > 10"]
    events = wsu2.Process(text).events(500, 40, vary="cHW=0.1", cuts=cuts, **RUN | {"rel_error": 0.1})
    wsu2.write_events(tmp_path / "in.lhe", events)
    found = wsu2.reweight(tmp_path / "in.lhe", tmp_path / "out.lhe", vary="again: cHW=0.1", helicities="sum")
    ratio = events.weights["cHW=0.1"].mean() / events.cross_section_pb
    assert found.weights["again"].ratio == pytest.approx(ratio, rel=1e-6)
    assert any("those that it keeps" in note for note in found.notes)
