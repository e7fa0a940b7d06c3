"""Weights with names of their own, and their group."""

import csv
from pathlib import Path

import pytest
from support import document, refusal, run

import wsu2

pytestmark = pytest.mark.usefixtures("in_tmp")

RUN = ("e+ e- > z h", "--sqrts=250", "--seed=1")
BOTH = ("--vary", "both: cHW=1 cHB=2", "--vary", "cHW=1 cHB=2")


@pytest.mark.slow
def test_names_and_groups_in_event_files():
    pylhe = pytest.importorskip("pylhe")
    made = run("events", *RUN, "--count=5", *BOTH, "--weight-group", "<a&'b>", "-o", "in.lhe")
    assert "HepMC cannot read" in made.stderr
    again = ("reweight", "in.lhe", "--helicities=sum", "-o", "out.lhe")
    assert "HepMC cannot read" in run(*again, "--vary", "cHW=2 cHB=2").stderr
    assert "HepMC" not in run(*again, "--vary", "again:cHW=1 cHB=2", "--weight-group", 'mg"rw').stderr
    file = pylhe.LHEFile.fromfile("out.lhe", with_attributes=True)
    for each in file.events:
        assert each.weights["both"] == each.weights["cHW=1 cHB=2"] == pytest.approx(each.weights["again"])
    text = Path("out.lhe").read_text()
    assert "<weightgroup name='&lt;a&amp;&apos;b>'>" in text
    assert '<weightgroup name="mg&quot;rw">\n<weight id="again">the model with cHW=1 cHB=2<' in text
    assert "printable text" in refusal(*again, "--vary", "cW=1", "--weight-group", " ")


def test_names_in_cross_sections():
    named, plain = document("xsec", *RUN, *BOTH)["variations"]
    assert named == plain | {"id": "both"}
    assert plain["id"] == "cHW=1 cHB=2"
    rows = csv.DictReader(run("xsec", *RUN, *BOTH, "--format=csv").stdout.splitlines())
    assert [row["variation"] for row in rows] == ["", "both", "cHW=1 cHB=2"]
    assert "\nboth " in run("xsec", *RUN, *BOTH).stdout
    (found,) = wsu2.Process(RUN[0]).cross_section(250, vary={"both": {"cHW": 1, "cHB": 2}}, seed=1).variations
    assert (found.id, found.changes) == ("both", {"cHW": 1, "cHB": 2})


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--vary", "a: cHW=1,2"), "stands for one model"),
        (("--vary", "a: cHW=1", "--vary", "a: cHW=2"), "asked for twice"),
        (("--vary", "a b: cHW=1"), "is no name"),
        (("--vary", ": cHW=1"), "is no name"),
        (("--vary", "a:"), "a text such as"),
        (("--vary", "central: cHW=1"), "name of the central model"),
        (("--vary", "cHW: cHW=1", "--expand", "cHW"), "names a term"),
    ],
)
def test_names_that_are_refused(options, words):
    assert words in refusal("events", *RUN, "--count=5", *options)
