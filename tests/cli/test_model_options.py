"""--set, the default model, and what the commands refuse of fermions and widths."""

import pytest
from support import EXAMPLES, document, refusal, run

import wsu2

FILE = EXAMPLES / "sm_ww_to_zz.yaml"


def test_set_is_the_same_as_an_option():
    by_set = document("amp", FILE, "--set", "kappa_V=0.9", "--set", "mh = 130")
    assert by_set == document("amp", FILE, "--kappa-v", 0.9, "--mh", 130)
    assert by_set["model"]["mH"] == 130


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--set", "fT0"), "KEY=VALUE"),
        (("--set", "fT10=1"), "does not have the operator 'fT10'"),
        (("--set", "process=1"), "no key of the model"),
        (("--set", "cHWB=1"), "cHWB"),
        (("--set", "fT0=big"), "--set fT0"),
        (("--set", "fT0=1", "--set", "FT0=2"), "fT0 is given twice"),
        (("--set", "mH=130", "--mh", 131), "mH is given twice"),
        (("--widths", "fixed"), "widths cannot be 'fixed'"),
        (("--width-w", -1), "cannot be negative"),
    ],
)
def test_bad_settings_are_refused(options, message):
    assert message in refusal("amp", FILE, *options)


@pytest.mark.parametrize(
    ("text", "name"), [("e+ e- > w+ w-", "sm"), ("A A -> W+ W-", "sm"), ("Z Z -> W+ W-", "paper")]
)
def test_a_fermion_or_a_photon_takes_the_standard_model(text, name):
    assert wsu2.Process(text).model.name == name


def test_waves_of_a_photon_take_the_standard_model():
    assert document("waves", "A{+} A{+}", "--sqrts", 500)["model"]["name"] == "sm"
    assert wsu2.partial_waves("A{+} A{+}", 500).model.name == "sm"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("g g > h h", (), "loops"),
        ("e+ e- > w+ z", (), "charge"),
        ("e+ e- > mu+ e-", (), "number"),
        ("u u~ > u s~ w-", (), "number"),
        ("e+ e- > z h", ("--model", "paper"), "use --model sm"),
        ("e+ e- > z h", ("--helicities", "L-L0"), "cannot be longitudinal"),
    ],
)
def test_processes_that_are_refused(text, options, message):
    assert message in refusal("points", text, "--sqrts", 500, "--model", "sm", *options)


def test_bench_times_one_process():
    report = document("bench", "--process", "Z Z -> H H", "--model", "sm", "--helicities", "LL00")
    assert (report["process"], report["helicities"]) == ("Z Z -> H H", "LL00")
    assert 0 < report["results"][0]["double_seconds"] < report["results"][0]["quad_seconds"]
    assert "go with --process" in refusal("bench", "--set", "fT0=1")
    assert "neither --max-legs" in refusal("bench", "--process", "Z Z -> H H", "--max-legs", 5)


def test_a_table_states_the_widths():
    assert "widths      none" in run("amp", FILE).stdout
