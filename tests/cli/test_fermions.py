"""The commands with fermions and widths."""

import csv

import pytest
from support import document, refusal, run

import wsu2


def points(text, *options, sqrts=700):
    result = run("points", text, "--sqrts", sqrts, "--seed", 1, *options)
    assert result.exit_code == 0, result.stderr
    return result.stdout


@pytest.mark.parametrize(
    ("text", "options", "scheme"),
    [
        ("e+ e- > mu+ mu-", (), "complex"),
        ("e+ e- > w+ w-", (), "resonant"),
        ("e+ e- > w+ w-", ("--widths", "none"), "none"),
        ("a a > w+ w-", ("--set", "fT0=0.5"), "none"),
    ],
)
def test_every_form_states_the_model_and_the_scheme(text, options, scheme):
    content = points(text, *options)
    report = document("amp", "-", stdin=content)
    (row,) = csv.DictReader(run("amp", "-", "--format", "csv", stdin=content).stdout.splitlines())
    table = run("amp", "-", stdin=content).stdout
    assert report["width_scheme"] == row["width_scheme"] == scheme
    assert report["model"]["name"] == row["name"] == "sm"
    assert f"widths      {scheme}" in table
    has_operator = "--set" in options
    assert ("fT0" in report["model"]) == ("fT0" in row) == ("fT0 = 0.5 TeV^-4" in table) == has_operator


def test_quarks_with_several_colour_flows_have_squares_only():
    content = points("u u > u u h")
    listed = document("amp", "-", "--helicities", "all", stdin=content)["results"]
    (total,) = document("amp", "-", stdin=content)["results"]
    assert not any("amplitude" in result for result in listed)
    for result in listed:
        assert float(result["share"]) == pytest.approx(float(result["squared"] / total["squared"]))
    assert "imaginary" not in run("amp", "-", "--helicities", "all", stdin=content).stdout
    process = wsu2.Process("u u > u u h")
    with pytest.raises(wsu2.InputError, match="joined in several ways"):
        process.amplitude(process.random_points(500), "----0")


def test_a_scan_of_fermions(in_tmp):
    options = ("--sqrts", 1e3, 1e5, "--cos-theta", 0.3, "--helicities", "+-LL", "--plot", "scan.svg")
    (fit,) = document("scan", "mu+ mu- > w+ w-", *options)["fits"]
    assert abs(fit["power"]) < 1e-3
    assert r"\mu^{+}" in (in_tmp / "scan.svg").read_text()


def test_the_note_on_resonant_widths_in_the_unitary_gauge():
    content = points("e+ e- > mu+ mu- z")
    assert "not gauge invariant" not in run("amp", "-", stdin=content).stderr
    for options in (("--kappa-v", 0.9), ("--gauge", "unitary")):
        assert "not gauge invariant" not in run("amp", "-", *options, stdin=content).stderr
        assert (
            "not gauge invariant" in run("amp", "-", *options, "--widths", "resonant", stdin=content).stderr
        )


@pytest.mark.parametrize(
    ("text", "options", "scheme"),
    [
        ("e+ e- > w+ w- z", ("--helicities", "TTLUL"), "none"),
        ("e+ e- > mu+ mu- z", (), "none"),
        ("u d~ > e+ ve a", (), "complex"),
        ("e+ e- > mu- vm~ u d~ a", ("--helicities", "TT-+-+T"), "complex"),
        ("u u > d d w+ w+", ("--helicities", "----LT"), "none"),
        ("e+ e- > w+ w- a", ("--helicities", "+-LTT", "--set", "cW=1", "--set", "fT1=2"), "none"),
    ],
)
def test_the_ward_identity(text, options, scheme):
    report = document("ward", "-", stdin=points(text, *options))
    assert report["passed"]
    assert report["width_scheme"] == scheme


def test_ward_says_that_it_left_resonant_widths_out():
    assert "--widths none" in run("ward", "-", stdin=points("e+ e- > mu+ mu- z")).stderr


@pytest.mark.parametrize(
    ("command", "text", "options", "message"),
    [
        ("amp", "e+ e- > w+ w-", ("--widths", "complex"), "no W or Z leg"),
        ("amp", "mu+ mu- > mu+ mu- w+ e- ve~", ("--widths", "resonant"), "use --widths auto"),
        ("amp", "e+ e- > z h", ("--primitives",), "colour"),
        ("amp", "e+ e- > " + "mu+ mu- " * 8, (), "at most"),
        ("ward", "e+ e- > mu+ mu-", (), "no Ward identity"),
    ],
)
def test_refusals(command, text, options, message):
    assert message in refusal(command, "-", *options, stdin=points(text))


def test_a_pole_needs_a_width():
    content = points("e+ e- > mu+ mu-", sqrts=91.188)
    assert document("amp", "-", stdin=content)["results"][0]["digits"] >= 10
    assert "pole" in refusal("amp", "-", "--widths", "none", stdin=content)


@pytest.mark.parametrize(
    "arguments",
    [
        ("points", "p p > w+ w-", "--sqrts", 500),
        ("scan", "e+ e- > l+ l-", "--sqrts", 500, 900, "--cos-theta", 0),
        ("bench", "--process", "e+ e- > j j"),
    ],
)
def test_a_name_of_several_particles_has_no_points(arguments):
    assert "several" in refusal(*arguments)


def test_bench_times_fermions():
    report = document("bench", "--process", "e+ e- > mu+ mu-")
    assert report["width_scheme"] == "complex"
    assert report["results"][0]["double_seconds"] > 0
