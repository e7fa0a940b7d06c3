"""Les Houches files in the layouts of Whizard and Sherpa, and packed files in a pipe."""

import gzip
import json
import subprocess
from pathlib import Path

import pytest
from files.lhe_text import MODEL, event, lhe, points
from support import COMMAND, document

import wsu2

pytestmark = pytest.mark.usefixtures("in_tmp")

ZH = (-11, 11, 23, 25)
MOMENTA = points(ZH, 3, sqrts=230)
EVENTS = [event(ZH, k, weight=0.12) for k in MOMENTA]
INIT = "2212 2212 6800 6800 0 0 0 0 -4 1\n2.0 0.1 2.0 1"


def squared(**changes):
    return wsu2.Process("e+ e- > z h", wsu2.Model.standard(**MODEL, **changes)).squared(MOMENTA)


def summary(text, vary="cHW=1"):
    return document("reweight", "-", "--vary", vary, "-o", "out.lhe", stdin=text)["weights"][0]


def with_radiation(text):
    """Two beams, and a photon from each. The second comes from the beam after its beamstrahlung."""
    _, first, *legs, _ = (line.split() for line in text.splitlines())
    for leg, mothers in zip(legs, ("1 0", "8 0", "3 4", "3 4"), strict=True):
        leg[2:4] = mothers.split()
    lines = [
        " ".join(["9", *first[1:]]),
        "-11 -9 0 0 0 0 0 0 120 120 0 0 9",
        "11 -9 0 0 0 0 0 0 -120 120 0 0 9",
        *map(" ".join, legs),
        "22 1 1 0 0 0 0 0 5 5 0 0 9",
        "11 3 2 0 0 0 0 0 -120 120 0 0 9",
        "22 1 8 0 0 0 0 0 -5 5 0 0 9",
    ]
    return "\n".join(["<event>", *lines, "</event>\n"])


def test_photons_from_the_beams_are_no_legs():
    text = lhe(*map(with_radiation, EVENTS))
    assert summary(text)["ratio"] == pytest.approx((squared(cHW=1) / squared()).mean())
    found = document("amp", "-", stdin=text)["results"]
    assert [float(each["squared"]) for each in found] == pytest.approx(squared())


@pytest.mark.parametrize(
    ("strategy", "process", "tag", "expected"),
    [
        (3, "1 1 1 1", "<event trials='2'>", 0.06),
        (-4, "1 1 1 1", '<event muf2="4" trials="3">', 0.04),
        (-4, "-1 -1 1 1", "<event>", 0.12),
        (3, "1 1 1 1", "<event>", None),
        (3, "0 0 0 1", "<event>", None),
        (3, "1.0 0.01 1 1", "<event trials='2'>", 1),
    ],
)
def test_a_placeholder_is_no_cross_section(strategy, process, tag, expected):
    text = lhe(*EVENTS).replace(INIT, f"-11 11 115 115 0 0 -1 -1 {strategy} 1\n{process}")
    assert summary(text.replace("<event>", tag), "cHW=0")["cross_section_pb"] == pytest.approx(expected)


@pytest.mark.parametrize("version", [' version="1.0"', " version = '2.0'", ""])
def test_the_copy_names_the_version_that_has_weights(version):
    summary(lhe(*EVENTS).replace(' version="3.0"', version))
    assert Path("out.lhe").read_text().startswith('<LesHouchesEvents version="3.0">\n')


@pytest.mark.slow
def test_packed_events_through_a_pipe():
    def piped(*arguments):
        packed = gzip.compress(lhe(*EVENTS).encode())
        command = [*COMMAND, *arguments, "--format", "json"]
        return json.loads(subprocess.run(command, input=packed, capture_output=True, check=True).stdout)

    assert [each["squared"] for each in piped("amp", "-")["results"]] == pytest.approx(squared())
    (weight,) = piped("reweight", "-", "--vary", "cHW=1", "-o", "out.lhe")["weights"]
    assert weight["ratio"] == pytest.approx((squared(cHW=1) / squared()).mean())
