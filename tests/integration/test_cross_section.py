import itertools
import json
import math

import numpy as np
import pytest
from support import document, mp, reference, refusal, run

import wsu2
from wsu2.integration.adaptive import integrate
from wsu2.integration.integrand import Integrand
from wsu2.theory.reaction import parse_reaction

ELASTIC, THREE = wsu2.Process("W+ W- -> W+ W-"), wsu2.Process("W+ W- -> W+ W- Z")


def pull(result, expected, error=0.0):
    return abs(result.cross_section_pb - expected) / math.hypot(result.error_pb, error)


@pytest.mark.parametrize("case", reference("cross_sections"), ids=lambda case: case["process"])
def test_madgraphs_cross_sections(case):
    process = wsu2.Process(case["process"], wsu2.Model(higgs_self_coupling=case["higgs_self_coupling"]))
    result = process.cross_section(case["sqrts"], rel_error=5e-4, seed=1)
    assert result.finished
    assert result.error_pb <= 5e-4 * result.cross_section_pb
    assert pull(result, case["cross_section_pb"], case["error_pb"]) < 3


def volume(text, sqrts, mH=1.5):
    """In units of mW, with the symmetry factor."""
    reaction = parse_reaction(text)
    helicities = "".join("0" if name == "H" else "U" for name in reaction.names)
    integrand = Integrand(reaction, wsu2.Model(1, mH), "paper", helicities, "feynman", sqrts)
    *_, last = integrate(
        lambda x: integrand.phase_space(x)[1],
        integrand.dimensions,
        len(integrand.channels),
        4e-3,
        2000,
        np.random.default_rng(1),
    )
    return last.average


@pytest.mark.parametrize(
    ("final", "identical"),
    [("W+ W-", 1), ("W+ W- Z", 1), ("Z Z Z", 6), ("W+ W- Z Z", 2), ("Z Z Z Z Z", 120)],
)
def test_the_massless_volume(final, identical):
    n, sqrts = len(final.split()), 1000.0
    exact = (
        (math.pi / 2) ** (n - 1)
        * sqrts ** (2 * n - 4)
        * (2 * math.pi) ** (4 - 3 * n)
        / math.factorial(n - 1)
        / math.factorial(n - 2)
    )
    found = volume(f"W+ W- -> {final}", sqrts)
    masses = 4 * n**3 * math.log(sqrts) / sqrts**2  # bounds what the masses take away
    assert abs(found.mean * identical / exact - 1) < 3 * found.relative_error + masses


def test_a_massive_volume_by_quadrature():
    def two_body(s, a, b):
        return mp.sqrt((s - (a + b) ** 2) * (s - (a - b) ** 2)) / (8 * mp.pi * s)

    exact = mp.quad(
        lambda s: two_body(36, mp.sqrt(s), 1.5) * two_body(s, 1, 1) / (2 * mp.pi), [4, 4.5**2], maxdegree=4
    )
    found = volume("W+ W- -> W+ W- H", 6.0)
    assert abs(found.mean - exact.real) < 3 * found.error


def test_a_2_to_4_process_against_flat_sampling_of_massless_points_made_massive():
    """RAMBO's points carry a known weight, and are good enough near threshold."""
    process, sqrts, n = wsu2.Process("W+ W- -> W+ W- Z Z"), 400.0, 4
    momenta = process.random_points(sqrts, 100_000, seed=1)
    energies, sizes = momenta[:, 2:, 0], np.linalg.norm(momenta[:, 2:, 1:], axis=2)
    weights = (
        (sizes.sum(1) / sqrts) ** (2 * n - 3)
        * (sizes / energies).prod(1)
        * sqrts
        / (sizes**2 / energies).sum(1)
    )
    massless = (math.pi / 2) ** 3 * sqrts**4 * (2 * math.pi) ** -8 / 12
    values = (
        process.squared(momenta, averaged=True)
        * weights
        * massless
        * 0.3893793721e9
        / (4 * momenta[0, 0, 3] * sqrts)
    )
    assert (
        pull(
            process.cross_section(sqrts, rel_error=3e-3, seed=1),
            values.mean(),
            values.std() / len(values) ** 0.5,
        )
        < 3
    )


def test_polarized_cross_sections_add_up_with_each_event_counted_once():
    process = wsu2.Process("W+ W- -> Z Z", wsu2.Model(g=0.6, mW=91))
    whole = process.cross_section(700, rel_error=1e-3, seed=1)
    parts = [
        (share / 3, process.cross_section(700, f"{first}U{final}", rel_error=1e-3, seed=seed))
        for seed, ((first, share), final) in enumerate(
            itertools.product((("T", 2), ("L", 1)), ("TT", "TL", "LL"))
        )
    ]
    total = sum(share * part.cross_section_pb for share, part in parts)
    assert pull(whole, total, math.hypot(*(share * part.error_pb for share, part in parts))) < 3


def test_a_colour_sum_equals_the_sum_over_charges():
    """For an incoming Z Z, the final W W is W+ W- or Z Z."""
    parts = [
        wsu2.Process(f"Z Z -> {final}").cross_section(600, rel_error=1e-3, seed=1)
        for final in ("W+ W-", "Z Z")
    ]
    whole = wsu2.Process("Z Z -> W W", colors="sum").cross_section(600, rel_error=1e-3, seed=2)
    assert pull(whole, sum(p.cross_section_pb for p in parts), math.hypot(*(p.error_pb for p in parts))) < 3


def test_a_seed_fixes_the_result_and_no_global_generator_is_touched():
    import gvar

    states = gvar.RNG.bit_generator.state, np.random.get_state()[1].tolist()
    one, two, unseeded = (
        THREE.cross_section(3000, seed=seed, jobs=jobs) for seed, jobs in ((7, 1), (7, 3), (None, 2))
    )
    assert one == two != unseeded == THREE.cross_section(3000, seed=unseeded.seed)
    assert states == (gvar.RNG.bit_generator.state, np.random.get_state()[1].tolist())


def test_the_command_gives_the_apis_result():
    report, result = (
        document("xsec", ELASTIC, "--sqrts", 500, "--seed", 3),
        ELASTIC.cross_section(500, seed=3),
    )
    assert list(report) == ["process", "model", "convention", "helicities", "sqrts", *vars(result)]
    assert {key: type(value)(report[key]) for key, value in vars(result).items()} == vars(result)


def test_a_time_limit_reports_what_there_is():
    options = ("xsec", THREE, "--sqrts", 500, "--rel-error", 1e-8, "--time-limit", 0.3)
    result = run(*options, "--format", "json")
    assert (result.exit_code, json.loads(result.stdout)["finished"]) == (0, False)
    assert "time limit" in result.stderr
    assert "UNFINISHED" in run(*options).stdout


def test_ctrl_c_reports_what_there_is(monkeypatch):
    calls, values = itertools.count(), Integrand.values

    def interrupted(*arguments, **keywords):
        if next(calls) == 60:
            raise KeyboardInterrupt
        return values(*arguments, **keywords)

    monkeypatch.setattr(Integrand, "values", interrupted)
    with pytest.warns(wsu2.AccuracyWarning, match="interrupted"):
        result = THREE.cross_section(500, rel_error=1e-8, seed=1, jobs=2)
    assert not result.finished
    assert pull(result, reference("cross_sections")[-1]["cross_section_pb"]) < 4


def test_a_forbidden_process_is_exactly_zero():
    report = document("xsec", "Z Z -> Z Z Z", "--sqrts", 500)
    assert (report["cross_section_pb"], report["error_pb"], "symmetry" in report["note"]) == (0, 0, True)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("W+ W- -> W+ W- Z", "--sqrts", 1000, "--mh", 200), "legs 3, 4, so its pole lies inside"),
        (("W+ H -> W+ H", "--sqrts", 300, "--mh", 200), "incoming Higgs can decay"),
        (("W+ W- -> Z Z", "--sqrts", 200, "--mh", 200), "on its pole"),
        (("H -> Z Z", "--mh", 200), "two incoming"),
        (("W+ W- -> Z Z",), "give sqrts"),
        (("W+ W- -> H H", "--sqrts", 200), "below the threshold"),
        (("W+ W- -> Z Z", "--sqrts", 160), "is the threshold"),
        (("W+ W- -> Z Z", "--sqrts", 1e12), "up to 1e+06 mW"),
        (("W W -> W W", "--sqrts", 500), "need colours"),
        (("W+ W- ->" + " Z" * 10, "--sqrts", 5000), "at most 10 legs"),
        (("W+ W- -> Z Z", "--sqrts", 500, "--helicities", "UULU"), "count twice"),
        (("W+ W- -> Z Z", "--sqrts", 500, "--rel-error", 0), "must be positive"),
        (("W+ W- -> W+ W- Z Z", "--sqrts", 1e6, "--gauge", "unitary"), "use the Feynman gauge"),
    ],
)
def test_refusals(arguments, words):
    assert words in refusal("xsec", *arguments)


@pytest.mark.parametrize(
    ("text", "sqrts"), [("W+ W- -> W+ W-", 1000), ("W+ W- -> W+ W- Z", 270), ("W+ W+ -> W+ W+ Z", 1000)]
)
def test_a_heavy_higgs_is_allowed_where_its_pole_is_out_of_reach(text, sqrts):
    assert wsu2.Process(text, wsu2.Model(mH=200)).cross_section(sqrts, seed=1).finished
