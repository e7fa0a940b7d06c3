"""No output replaces an input or another output, and none has a misleading name."""

import contextlib
import io
import os
import shutil

import pytest
from support import EXAMPLES, ROOT, refusal, run

import wsu2

CARD = ROOT / "tests" / "released" / "1.1.0" / "param_card.dat"
COLLISION = ("W+ W- -> Z Z", "--sqrts", 500)
POINTS = EXAMPLES / "sm_ww_to_zz.yaml"


@pytest.fixture
def card(in_tmp):
    shutil.copy(CARD, "c.dat")
    yield
    assert (in_tmp / "c.dat").read_bytes() == CARD.read_bytes()
    assert not list(in_tmp.glob("*.part"))


@pytest.mark.parametrize(
    "command",
    [
        ("xsec", *COLLISION),
        ("events", *COLLISION),
        ("points", *COLLISION),
        ("waves", "Z Z", "--sqrts", 500),
        ("amp", POINTS),
        ("ward", POINTS),
        ("scan", POINTS, "--sqrts", 500, 600),
    ],
    ids=lambda command: command[0],
)
def test_no_command_replaces_its_card(command, card):
    os.symlink("c.dat", "soft")
    os.link("c.dat", "hard")
    for name in ("c.dat", os.path.abspath("c.dat"), "soft", "hard"):
        assert "is the input file" in refusal(*command, "--model", "c.dat", "-o", name)


def test_a_card_that_a_file_names_is_an_input_too(card):
    with open("in.yaml", "w") as file:
        file.write("process: Z Z -> Z Z\nmodel: c.dat\n")
        file.write(f"momenta: {wsu2.Process('Z Z -> Z Z', 'sm').random_points(500, 1, 1)[0].tolist()}\n")
    assert "is the input file" in refusal("amp", "in.yaml", "-o", "c.dat")


def test_a_plot_does_not_replace_a_card(card):
    pytest.importorskip("matplotlib")
    os.symlink("c.dat", "c.png")
    assert "is the input file" in refusal("xsec", *COLLISION, 600, "--model", "c.dat", "--plot", "c.png")


def test_the_function_reweight_replaces_neither_its_events_nor_its_card(card):
    wsu2.write_events("a.lhe", wsu2.Process("Z Z -> Z Z", "sm").events(500, 2, seed=1))
    for output in ("a.lhe", "c.dat"):
        with pytest.raises(wsu2.InputError, match="is the input file"):
            wsu2.reweight("a.lhe", output, vary="fT0=1", model="c.dat")


@pytest.mark.parametrize("name", ["x.lhe", "x.LHE.gz", "x.json.gz", "x.yaml", "x.png"])
def test_an_ending_of_another_format_is_refused(name, in_tmp):
    assert "choose another ending" in refusal("amp", POINTS, "-o", name)
    assert not os.listdir()


def test_a_format_that_is_asked_for_is_written_with_a_warning(in_tmp):
    assert "its format is json" in run("amp", POINTS, "--format", "json", "-o", "x.csv").stderr
    assert (in_tmp / "x.csv").read_text().startswith("{")


def test_events_reach_a_standard_output_that_takes_only_text(in_tmp):
    events = wsu2.Process("Z Z -> Z Z", "sm").events(500, 2, seed=1)
    wsu2.write_events("a.lhe", events)
    with contextlib.redirect_stdout(io.StringIO()) as notebook:
        wsu2.write_events("-", events)
    assert notebook.getvalue() == (in_tmp / "a.lhe").read_text()
