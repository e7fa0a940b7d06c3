"""Operators that wsu2 lacks, and coefficients in the wrong unit, wherever a user can write them."""

import pytest
from support import EXAMPLES, document, refusal, run

import wsu2
from wsu2.theory.model import rescaled

FILE = EXAMPLES / "sm_ww_to_zz.yaml"
COLLISION = ("W+ W- -> Z Z", "--model", "sm", "--sqrts", 500, "--rel-error", 0.1)


def file_with(key, value):
    momenta = wsu2.Process("Z Z -> Z Z", "sm").points_at(500, 0.5).tolist()
    return f"process: Z Z -> Z Z\nmodel: {{name: sm, {key}: {value}}}\nmomenta: {momenta}\n"


@pytest.mark.parametrize("key", ["cHDD", "cHWB", "cHWBtil", "FM6", "cWWW", "cHG", "cHq3", "cll1"])
def test_an_absent_operator_is_refused_by_name_and_no_other_is_suggested(key):
    messages = [
        refusal("amp", FILE, "--set", f"{key}=1"),
        refusal("amp", "-", stdin=file_with(key, 1)),
        refusal("xsec", *COLLISION, "--vary", f"{key}=1"),
        refusal("xsec", *COLLISION, "--expand", key),
    ]
    for make in (wsu2.Model.standard, wsu2.Model):
        with pytest.raises(wsu2.InputError) as refused:
            make(**{key: 1})
        messages.append(str(refused.value))
    for message in messages:
        assert f"does not have the operator '{key}'" in message
        assert "did you mean" not in message


def test_an_absent_operator_may_be_zero():
    assert wsu2.Model.standard(cHDD=0, cW=1) == wsu2.Model.standard(cW=1)
    assert document("amp", FILE, "--set", "cHWB=0.0") == document("amp", FILE)
    assert document("amp", "-", stdin=file_with("cHDD", 0)) == document("amp", "-", stdin=file_with("cW", 0))


@pytest.mark.parametrize("command", [("xsec",), ("events", "--count", 1)])
def test_a_variation_in_gev_gets_a_note(command):
    assert "for 2e-12 GeV^-4, give 2" in run(*command, *COLLISION, "--vary", "fT0=2e-12").stderr


def test_a_rescaled_model_has_the_same_physics():
    """Cross sections are integrated in it. Four legs have a dimensionless M, which goes like g^2."""
    model = wsu2.Model.standard(fS0=3, fM1=-2, fT0=1, cW=0.5, cHW=0.7, cH=4, cHbox=-1)
    for text in ("W+ W- -> Z Z", "Z Z -> H H"):
        process = wsu2.Process(text, model)
        point = process.points_at(1500, 0.3)
        scaled = wsu2.Process(text, rescaled(model, 100.0)).squared(point / 100)
        assert scaled * model.g**4 == pytest.approx(process.squared(point), rel=1e-10)
