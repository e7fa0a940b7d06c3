"""Widths that are auto."""

import dataclasses
import math
import pickle

import pytest
from support import document, run

import wsu2

HEAVY = {"mH": 300, "width_H": "auto"}


def test_it_follows_the_model():
    """Each of the nine doublets gives the W g^2 mW / 48 pi."""
    model = wsu2.Model.standard(mW=70, g=0.5, width_W="AUTO")
    assert model.width_W == pytest.approx(9 * 0.25 * 70 / (48 * math.pi), rel=1e-3)
    assert dataclasses.replace(model, g=1).width_W == pytest.approx(4 * model.width_W)
    assert (
        pickle.loads(pickle.dumps(model)) == model == wsu2.Model.standard(mW=70, g=0.5, width_W=model.width_W)
    )


def test_options_keys_and_files_agree():
    expected = wsu2.decay_table("h", wsu2.Model.standard(mH=300)).width_gev
    points = run("points", "e+ e- > z w+ w-", "--sqrts", 1000, "--mh", 300, "--width-h", "auto").stdout
    text = "process: H -> Z Z\nmodel: {name: sm, mH: 300, mZ: 90, width_H: auto}\n"
    text += "momenta: [300 0 0 0, 150 0 0 120, 150 0 0 -120]\n"
    for report in (
        document("amp", "-", stdin=points),
        document("width", "z", "--mh", 300, "--set", "width_H=auto"),
    ):
        assert float(report["model"]["width_H"]) == pytest.approx(expected, rel=1e-9)
    in_file = document("amp", "-", stdin=text)["model"]["width_H"]
    assert float(in_file) == wsu2.Model.standard(mZ=90, **HEAVY).width_H


@pytest.mark.slow
@pytest.mark.parametrize("changes", [{"kappa_V": 0.5}, {"cHW": 5}])
def test_each_variation_has_its_own(changes):
    def on_the_peak(model, **keywords):
        return wsu2.Process("w+ w- > z z", model).cross_section(300, seed=1, jobs=1, **keywords)

    (varied,) = on_the_peak(wsu2.Model.standard(widths="resonant", **HEAVY), vary=changes).variations
    direct = on_the_peak(wsu2.Model.standard(widths="resonant", **HEAVY, **changes))
    difference = abs(varied.cross_section_pb - direct.cross_section_pb)
    assert difference < 4 * math.hypot(varied.error_pb, direct.error_pb)


def test_reweighting_follows_it(in_tmp):
    """On its peak a cross section holds only branching ratios, in which g cancels."""
    asked = ("--sqrts", 91.188, "--width-z", "auto", "--count", 20, "--seed", 1, "--jobs", 1)
    run("events", "e+ e- > vm vm~", *asked, "--output", "events.lhe")
    found = document("reweight", "events.lhe", "--width-z", "auto", "--vary", "g=0.6", "--output", "more.lhe")
    assert float(found["weights"][0]["ratio"]) == pytest.approx(1, abs=0.01)
