"""Widths that are too small for their particle's decays, or for float64."""

import pytest
from support import refusal, run

import wsu2


def process(text, **changes):
    return wsu2.Process(text, wsu2.Model.standard(**changes))


def test_a_heavy_higgs_with_the_stock_width_is_warned_of():
    options = ("xsec", "e+ e- > z w+ w-", "--sqrts", 1000, "--mh", 400, "--seed", 1, "--rel-error", 0.1)
    assert "width_H = 0.00638 GeV is far below" in run(*options).stderr
    assert "--width-h auto" in run(*options).stderr
    for width in (25, "auto"):
        assert "far below" not in run(*options, "--width-h", width).stderr


@pytest.mark.parametrize(
    ("text", "sqrts", "changes", "vary", "words"),
    [
        ("e+ e- > mu+ mu-", 200, {"mZ": 200}, None, "^width_Z"),
        ("u d~ > e+ ve", 80, {"width_W": 0.2}, None, "^width_W"),
        ("e+ e- > mu+ mu- h", 250, {}, "width_Z=2.4,0.5", "variation width_Z=0.5, "),
        ("e+ e- > mu+ mu- h", 250, {}, "g=1,2", "variation g=2 and 1 more, width_Z"),
        ("e+ e- > z w+ w-", 400, {"mH": 200, "width_H": 1.4}, "kappa_V=2", "kappa_V=2, width_H"),
    ],
)
def test_each_boson_and_each_variation(text, sqrts, changes, vary, words):
    with pytest.warns(wsu2.AccuracyWarning, match=words):
        process(text, **changes).cross_section(sqrts, vary=vary, rel_error=0.2, seed=1)


def test_events_warn_too():
    with pytest.warns(wsu2.AccuracyWarning, match="far below"):
        process("e+ e- > mu+ mu-", mZ=200).events(200, 1, seed=1)


@pytest.mark.parametrize(
    ("text", "sqrts", "changes"),
    [
        ("e+ e- > z w+ w-", 300, {"mH": 400}),
        ("e+ e- > z h", 1000, {"mH": 400}),
        ("e+ e- > mu+ mu-", 500, {"width_Z": 1e-14}),
    ],
)
def test_a_width_whose_peak_is_out_of_reach_is_no_fault(text, sqrts, changes):
    assert process(text, **changes).cross_section(sqrts, rel_error=0.2, seed=1).finished


@pytest.mark.parametrize(
    "options",
    [
        ("--sqrts", 250, "--width-z", 1e-14),
        ("--sqrts", 1e6, "--width-z", 1e-11),
        ("--sqrts", 250, "--vary", "width_Z=1e-14"),
    ],
)
def test_a_peak_that_float64_cannot_resolve_is_refused(options):
    assert "too small a width" in refusal("xsec", "e+ e- > mu+ mu- h", *options)


@pytest.mark.filterwarnings("ignore:width_Z")
def test_the_narrowest_peak_and_one_that_is_cut_out():
    def found(width, *cuts):
        return process("e+ e- > mu+ mu- h", width_Z=width).cross_section(250, cuts=cuts, seed=1)

    assert 1e-11 * found(1e-11).cross_section_pb == pytest.approx(
        1e-4 * found(1e-4).cross_section_pb, rel=0.01
    )
    above = "m(mu+,mu-) > 100"
    assert found(1e-14, above).cross_section_pb == pytest.approx(found(0, above).cross_section_pb, rel=0.04)
