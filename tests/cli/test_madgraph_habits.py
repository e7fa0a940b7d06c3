"""What a user of MadGraph may type is understood, or answered with what to write."""

import pytest
from support import document, run

XSEC = ("xsec", "mu+ mu- > vm vm~ h", "--sqrts", 3000)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("generate", "e+ e- > z h"), "give the process to xsec"),
        (("xsec", "e+", "e-", "h"), "in quotes"),
        ((*XSEC, "--ebeam1", 1500), "use --sqrts"),
        (("events", "e+ e- > z h", "--nevents=5"), "use --count"),
        ((*XSEC, "--set", "WH=0.004"), "use the key width_H"),
        ((*XSEC, "--vary", "C2V=0,2"), "use the key kappa_2V"),
        ((*XSEC, "--cut", "misset > 30"), "pt(missing) > 30"),
        ((*XSEC, "--cut", "30 = mmjj"), "m(j,j)"),
        ((*XSEC, "--model", "SMEFTsim_general"), "param_card.dat"),
        (("xsec", "e+ e- > z h", "--sqrts", 10), "10 TeV is 10000"),
    ],
)
def test_the_answer_says_what_to_write(arguments, words):
    result = run(*arguments)
    assert result.exit_code == 2
    assert words in result.stderr


def test_a_run_card_is_told_from_a_param_card(in_tmp):
    (in_tmp / "run_card.dat").write_text("# beams\n 10000 = nevents ! the number of events\n")
    assert "looks like a run card" in run(*XSEC, "--model", "run_card.dat").stderr


def test_a_process_may_start_with_a_negative_code():
    assert document("points", "-13 13 > 23 25", "--sqrts", 500)["process"] == "mu+ mu- -> Z H"


@pytest.mark.parametrize(
    "energies",
    [("--sqrts", "0.5TeV", "13.6 tev"), ("--sqrts", 500, "GeV", 13.6, "TeV"), ("--sqrts=5e5MeV", "13.6TeV")],
)
def test_energies_may_have_units(energies):
    results = document("waves", *energies, "Z Z", "--steps", 2)["results"]
    assert [result["sqrts"] for result in results] == [500, 13600]


def test_one_unit_for_two_energies_is_refused():
    assert "both ends" in run("waves", "Z Z", "--sqrts", 1, "5TeV").stderr
