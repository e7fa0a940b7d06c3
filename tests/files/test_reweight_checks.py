"""Polarized samples, and the warnings on what a sample's events do not reach."""

from pathlib import Path

import numpy as np
import pytest
from files.lhe_text import MODEL, event, lhe, points, text_of
from support import boosted, run

import wsu2

pytestmark = pytest.mark.usefixtures("in_tmp")

WW = (-11, 11, 24, -24)
ZZ = (24, -24, 23, 23)
RUN_CARD = " 30.0 = polbeam1 ! in percent\n-80= polbeam2\n"
OWN = "<wsu2>\nprocess: {}\nhelicities: {}, in the {} convention\n</wsu2>\n"
BEAMS = {"+-UU": 0.65 * 0.9, "-+UU": 0.35 * 0.1}


def found_ratio(codes, header, spins, **options):
    point = np.array(boosted(points(codes)[0], 0.7), float)
    beams = f"{codes[0]} {codes[1]} 500 500"
    Path("in.lhe").write_text(
        lhe(event(codes, point, spins), header=header).replace("2212 2212 6800 6800", beams)
    )
    return wsu2.reweight("in.lhe", "out.lhe", vary="cW=1", **options).weights["cW=1"].ratio


@pytest.mark.parametrize(
    ("codes", "header", "spins", "mixture"),
    [
        (WW, "generate e+ e- > w+{T} w-{T}\n", (1, -1, 1, -1), {"UUTT": 1}),
        (WW, "generate e+ e- > w-{0} w+{T}\n", None, {"UUTL": 1}),
        (WW, "generate e+ e-{L} > w+{L} w-\n", (1, -1, -1, 1), {"U--U": 1}),
        (WW, "generate e+ e- > v{T} v{T}\n", (1, -1, 1, -1), {"UUTT": 1}),
        (WW, RUN_CARD, (1, -1, 1, -1), BEAMS),
        (WW, RUN_CARD, None, BEAMS),
        (WW, "polarization: 0.3 -0.8\n", (1, -1, 1, -1), BEAMS),
        (WW, OWN.format("e+ e- -> W+ W-", "UUTL", "helas"), (1, -1, 1, 0), {"UUTL": 1}),
        (ZZ, OWN.format("W+ W- -> Z Z", "+UUU", "paper"), None, {"-UUU": 1}),
        (ZZ, "generate w+ w- > z{0} z{T}\n", (1, 1, 1, 0), {"UUTL": 1}),
        (ZZ, "generate w+ w- > z{0} z\n", (1, 1, 0, -1), {"UULT": 1}),
    ],
)
def test_a_sum_has_the_states_of_the_sample(codes, header, spins, mixture):
    def squared(**changes):
        process = wsu2.Process(text_of(codes), wsu2.Model.standard(**MODEL, **changes))
        return sum(weight * process.squared(points(codes)[0], each) for each, weight in mixture.items())

    expected = pytest.approx(squared(cW=1) / squared(), rel=1e-7)
    assert found_ratio(codes, header, spins, helicities="sum") == expected
    if spins is None:
        assert found_ratio(codes, header, spins) == expected


def test_braces_that_no_leg_can_be_matched_to():
    with pytest.warns(wsu2.AccuracyWarning, match="does not tell how for each leg"):
        found_ratio(ZZ, "generate w+ w- > z{0} z{T}\n", None)


def said(*options):
    result = run("reweight", "in.lhe", "-o", "out.lhe", *options)
    assert result.exit_code == 0, result.stderr
    return result.stderr


@pytest.mark.slow
def test_helicities_can_be_lacking_within_braces():
    """cW makes transverse W pairs of equal helicities, which the Standard Model all but forbids."""
    run("events", "e+ e- > w+{T} w-{T}", "--sqrts=3000", "--count=8000", "--seed=1", "-o", "in.lhe")
    assert "of cW=1 lies in helicities that these events lack" in said("--vary", "cW=1")
    assert "warning" not in said("--vary", "cW=0.001")
    direct = wsu2.Process("e+ e- > w+{T} w-{T}", wsu2.Model.standard(cW=1)).cross_section(3000, seed=1)
    row = said("--vary", "cW=1", "--helicities", "sum").split("\ncW=1 ")[1].split()
    assert abs(float(row[2]) / direct.cross_section_pb - 1) < 4 * float(row[1]) / float(row[0]) < 0.5


@pytest.mark.slow
def test_a_tail_that_the_events_do_not_reach():
    process = wsu2.Process("mu+ mu- > vm vm~ z z")
    run_options = {"cuts": ["m(missing) > 150"], "seed": 1, "rel_error": 0.03}
    wsu2.write_events("in.lhe", process.events(10_000, 1000, **run_options))
    direct = process.cross_section(10_000, vary="fS0=3", **run_options)
    assert direct.variations[0].cross_section_pb > 1.15 * direct.cross_section_pb
    for options in (("--helicities=event",), ("--helicities=sum",)):
        assert "the weights of fS0=3 still grow" in said("--vary", "fS0=3", *options)
    assert "the weights of fS0*fS0 still grow" in said("--expand", "fS0")
    harmless = ("fS0=0.1", "fT0=0.002", "cHW=0.03", "kappa_V=0.99", "g=0.7", "width_Z=2.6")
    assert "warning" not in said(*(f"--vary={each}" for each in harmless))


def test_the_tail_of_two_bodies_ends_at_large_angles():
    """Direct runs give the ratios 1.008 and 1.90."""
    run("events", "e+ e- > w+ w-", "--sqrts=1000", "--count=200", "--seed=1", "-o", "in.lhe")
    assert "warning" not in said("--vary", "cW=0.1")
    assert "the weights of cW=1 still grow" in said("--vary", "cW=1")
