"""Each limit on a job refuses what is just beyond it. Those on files are tested with the readers."""

import itertools

import pytest
from support import all_w, refusal, run

import wsu2

ZZ = wsu2.Process("Z Z -> Z Z")
POINT = ZZ.points_at(500, 0.3)


def no_points(process):
    """A job is refused before any point is looked at."""
    return process.random_points(1e4, 0)


def evaluate(method, legs, *arguments, colors=None, **keywords):
    process = wsu2.Process(str(all_w(legs, False)), colors=colors) if colors else all_w(legs, False)
    return getattr(process, method)(no_points(process), *arguments, **keywords)


def ward_in_sm(legs):
    process = wsu2.Process("Z Z ->" + " Z" * (legs - 2), "sm")
    return process.ward(no_points(process), "L" * legs)


def amplitude_in_sm(text, **coefficients):
    process = wsu2.Process(text, wsu2.Model.standard(**coefficients))
    helicities = "".join("L" if name == "Z" else "+" for name in process.reaction.names)
    return process.amplitude(no_points(process), helicities)


CASES = {
    "PROCESSES": (lambda: wsu2.Process(["z z > z z"] * 1001), "1 to 1,000 processes"),
    "FERMION_LEGS": (lambda: amplitude_in_sm("e+ e- >" + " z" * 11), "at most 12 legs"),
    "FERMION_LINES": (lambda: amplitude_in_sm("e+ e- >" + " mu+ mu-" * 5), "at most 5 fermion lines"),
    "OPERATOR_LEGS": (lambda: amplitude_in_sm("z z >" + " z" * 9, fT0=1), "at most 10 legs"),
    "VARIATIONS": (lambda: ZZ.cross_section(500, vary={"kappa_V": range(10_001)}), "at most 10,000 var"),
    "PRIMITIVE_LEGS": (lambda: wsu2.Process("W W ->" + " W" * 47), "at most 48 legs"),
    "AMPLITUDE_LEGS": (lambda: evaluate("amplitude", 16, "L" * 16), "at most 15 legs"),
    "HELICITY_SUM_LEGS": (lambda: evaluate("squared", 12, "T" + "L" * 11), "at most 11 legs"),
    "HELICITY_SUM_LEGS, listed": (lambda: all_w(12, False).configurations, "at most 11 legs"),
    "COLOR_SUM_LEGS": (lambda: evaluate("squared", 10, "L" * 10, colors="sum"), "at most 9 legs"),
    "ALL_ORDERS_LEGS": (lambda: evaluate("amplitude", 10, "L" * 10, assembly="traces"), "at most 9 legs"),
    "ALL_ORDERS_LEGS, summed": (
        lambda: evaluate("squared", 9, "T" + "L" * 8, assembly="traces"),
        "at most 8",
    ),
    "WARD_CONFIGURATIONS": (lambda: evaluate("ward", 6, "UUUUUT"), "at most 243 fit"),
    "WARD_LEGS": (lambda: ward_in_sm(12), "at most 11 legs"),
    "VALUES_PER_POINT": (
        lambda: evaluate(
            "estimate", 11, orders=list(itertools.islice(itertools.permutations(range(1, 12)), 6))
        ),
        "5 primitives would fit",
    ),
    "RANDOM_MOMENTA": (lambda: ZZ.random_points(500, 50_000_001), "to 50,000,000"),
    "CROSS_SECTION_LEGS": (lambda: all_w(11, False).cross_section(5000), "at most 10 legs"),
    "CROSS_SECTION_ENERGY": (lambda: ZZ.cross_section(8.1e7), r"up to 1e\+06 mW"),
    "HISTOGRAM_BINS": (lambda: ZZ.cross_section(500, histograms=[("E(Z)", range(10_002))]), "to 10,000"),
    "CUT_LENGTH": (lambda: ZZ.cross_section(500, cuts="pt(Z) > 5".ljust(1001)), "a short text"),
    "REQUIRED_LINES": (lambda: wsu2.Process("e+ e- > z h a w+ w- > z h"), "at most 4 lines"),
    "EXPRESSION_DEPTH": (lambda: ZZ.cross_section(500, cuts="-" * 41 + "pt(Z) > 5"), "at most 40"),
    "EXPRESSION_CHOICES": (
        lambda: wsu2.Process("e+ e- > j j j j j j j j").cross_section(
            500, cuts="pt(j,j) + m(j,j,j,j) + E(all) + m(all,all) > 5"
        ),
        "over 20,000 choices",
    ),
    "DIGITS": (lambda: ZZ.squared(POINT, precision=1001), "1 to 1000 digits"),
    "THREADS": (lambda: ZZ.squared(POINT, jobs=1025), "to 1,024"),
    "LARGEST_GEV": (lambda: wsu2.Model(mH=2e60), r"1e\+60"),
    "LARGEST_GEV, of a momentum": (lambda: ZZ.squared(POINT * 1e60), r"above the limit of 1e\+60"),
    "SMALLEST_GEV": (lambda: wsu2.Model(mW=9e-61), "1e-60"),
    "LARGEST_COUPLING": (lambda: wsu2.Model(g=2e100), r"1e\+100"),
    "SMALLEST_COUPLING": (lambda: wsu2.Model(g=9e-101), "1e-100"),
}


@pytest.mark.parametrize("name", CASES)
def test_limits_of_the_api(name):
    call, words = CASES[name]
    with pytest.raises(wsu2.InputError, match=words):
        call()


@pytest.mark.parametrize(
    ("legs", "options", "words"),
    [
        (10, ("amp", "-", "--primitives"), "at most 9 legs"),
        (8, ("ward", "-", "--primitives"), "at most 7 legs"),
        (4, ("scan", "-", "--sqrts", 500, 600, "--steps", 10_001), "from 2 to 10,000"),
    ],
)
def test_limits_of_the_commands(legs, options, words):
    assert words in refusal(*options, stdin=run("points", all_w(legs, False), "--sqrts", 5000).stdout)
