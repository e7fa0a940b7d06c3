"""What is typed is not read as something else, and following a hint never changes the physics."""

import pytest
import toy_densities
from support import document, refusal, run

import wsu2

XSEC = ("xsec", "e+ e- > z h", "--sqrts", 500)
POINTS = ("points", "e+ e- > z h", "--sqrts", 500, "--seed", 1)


@pytest.mark.parametrize("number", ["2_0", "2_8", "-1_6", "1_000", "1.2_5", "2_0.5", "2_0e1", "0.2_TeV"])
def test_what_follows_an_underscore_is_not_dropped(number):
    for options in (("--cut", f"pt(Z)>{number}"), ("--mh", number), ("--vary", f"cHW={number}")):
        assert "write it without _" in refusal(*XSEC, *options)
    with pytest.raises(wsu2.InputError, match="is not a number"):
        wsu2.Model.standard(cHW=number)


@pytest.mark.parametrize("number", ["20_dp", "20._8", "2e1_16", "2.0d1_real64", "20.0_evtkind"])
def test_a_fortran_kind_is_dropped(number):
    assert wsu2.Model.standard(cHW=number) == wsu2.Model.standard(cHW=20)


@pytest.mark.parametrize(
    ("with_unit", "in_gev"),
    [
        (("--mh", "0.126TeV"), ("--mh", 126)),
        (("--mz=91200MeV", "--mw", 80.3, "GeV"), ("--mz", 91.2, "--mw", 80.3)),
        (
            ("--mtau", "1777MeV", "--mt=0.17TeV", "--width-t", "2GeV"),
            ("--mtau", 1.777, "--mt", 170, "--width-t", 2),
        ),
        (("--width-h", "4.1 MeV"), ("--width-h", 0.0041)),
    ],
)
def test_masses_and_widths_take_units(with_unit, in_gev):
    assert document(*POINTS, *with_unit) == document(*POINTS, *in_gev) != document(*POINTS)


@pytest.mark.parametrize("scale", [("--scale", "50GeV"), ("--scale=0.05TeV",), ("--scale", "5e4", "MeV")])
def test_the_scale_takes_a_unit(scale, tmp_path):
    options = ("--sqrts", 1000, "--pdf", toy_densities.write_set(tmp_path), "--rel-error", 0.3, "--seed", 1)
    assert document("xsec", "p p > w+ h", *options, *scale)["scale"] == 50


def test_the_scale_takes_a_unit_in_python(tmp_path):
    options = {"pdf": toy_densities.write_set(tmp_path), "rel_error": 0.3, "seed": 1}
    assert wsu2.Process("p p > w+ h").cross_section(1000, scale="0.05 TeV", **options).scale == 50


@pytest.mark.parametrize(
    "options",
    [
        *(("--cut", f"{name}(Z) > 1") for name in ("pz", "Et", "theta", "dz")),
        *(("--set", f"{key}=2") for key in ("kappa_W", "kappa_Z", "kappa_2W", "kappa_g", "kappaF", "mA")),
        *(("--set", f"{key}=2") for key in ("width_X", "gp", "cBtil", "cHbox2")),
        ("--vary", "kappa_W=2"),
        ("--expand", "cHA"),
        ("--kappa-w", 2),
        ("--width-x", 2),
        ("--ma", 2),
    ],
    ids=str,
)
def test_another_quantity_is_not_suggested(options):
    result = run(*XSEC, *options)
    assert result.exit_code == 2
    assert "did you mean" not in result.stderr.lower()


@pytest.mark.parametrize(
    ("options", "meant"),
    [
        (("--set", "kapa_2V=2"), "kappa_2V"),
        (("--vary", "widht_Z=2"), "width_Z"),
        (("--kapa-v", 2), "--kappa-v"),
        (("--cuts", "pt(Z) > 1"), "--cut"),
        (("--set", "alhpa=0.0078"), "alpha"),
    ],
)
def test_a_misspelled_word_is_suggested(options, meant):
    assert meant in run(*XSEC, *options).stderr.partition("id you mean")[2]


def test_no_other_quark_is_offered_for_the_bottom():
    assert "in its place" not in run("xsec", "e+ e- > b b~", "--sqrts", 5).output


@pytest.mark.parametrize(
    ("text", "key"),
    [("e+ e- > mu+ mu-", "mZ"), ("u d~ > e+ ve", "mW"), ("z z > w+ w-", "mH")],
)
def test_a_pole_is_answered_with_its_own_mass(text, key):
    process = wsu2.Process(text, wsu2.Model.standard(widths="none", mW=80, mZ=90, mH=200))
    sqrts = float(getattr(process.model, key))
    with pytest.raises(wsu2.InputError, match=f"on its pole.* or {key}$"):
        process.squared(process.points_at(sqrts, 0.3))
    with pytest.raises(wsu2.InputError, match=f"on its pole.* or {key}$"):
        process.cross_section(sqrts, seed=1)


def test_no_mass_is_named_for_the_pole_of_a_photon():
    process = wsu2.Process("e- mu- > e- mu-")
    with pytest.raises(wsu2.InputError, match=r"on its pole.*; change the point$"):
        process.squared(process.points_at(100, 1))
