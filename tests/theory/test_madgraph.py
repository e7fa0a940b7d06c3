"""Processes as MadGraph spells them."""

import pytest
from files.writing import STANDARD, point

import wsu2


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("generate w+ w- > z z", "W+ W- -> Z Z"),
        ("MG5_aMC> generate w+ w- > z h", "W+ W- -> Z H"),
        ("add process w+ w- > z z @2", "W+ W- -> Z Z"),
        ("generate w+ w- > z z  # signal / no filter", "W+ W- -> Z Z"),
        ("24 -24 > 23 22 25", "W+ W- -> Z A H"),
        ("-24 +24 -> 23 23", "W- W+ -> Z Z"),
        ("a a > w+ w-", "A A -> W+ W-"),
        ("gamma z > w+ w-", "A Z -> W+ W-"),
        ("w+ w- > 3h", "W+ W- -> H H H"),
        ("2z > 2w+ 2w-", "Z Z -> W+ W+ W- W-"),
    ],
)
def test_spellings(text, meant):
    assert str(wsu2.Process(text, "sm")) == meant


@pytest.mark.parametrize("convention", ["helas", "paper"])
@pytest.mark.parametrize(
    ("text", "physical"),
    [("w+{0} w-{T} > z z", "LTUU"), ("w+{R} w-{-} > z{+} z{0}", "+-+L"), ("w+{-1} w-{+-} > z{t} z", "-TTU")],
)
def test_braces_are_physical_helicities(text, physical, convention):
    momenta = point(1, ("W+", "W-", "Z", "Z"), STANDARD)
    expected = wsu2.Process("W+ W- -> Z Z", "sm", convention="helas").squared(momenta, physical)
    found = wsu2.Process(text, "sm", convention=convention).squared(momenta)
    assert found == pytest.approx(expected, rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("w+{L} w- > z z", "left-handed to MadGraph.*longitudinal"),
        ("w+{A} w- > z z", "no known polarization"),
        ("w+ w- > z h{T}", "Higgs has no such polarization"),
        ("w+ w- > z a{0}", "photon has no such polarization"),
        ("w+ w- > z h, (h > z z, z > e+ e-)", "is closed"),
        ("w+ w- > z z [QCD]", "loops"),
        ("e+ mu- > z z", "lepton number"),
        ("w+ w- > ve{0} ve~", "cannot be longitudinal"),
        ("u d~ > w- z", "conserve charge"),
        ("u c~ > w+ w-", "quark number"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(wsu2.InputError, match=words):
        wsu2.Process(text, "sm")
