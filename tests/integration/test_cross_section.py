import copy
import itertools
import json
import math

import numpy as np
import pytest
from support import document, reference, refusal, run

import wsu2
from wsu2.integration import integrand, matrix_element
from wsu2.integration.options import RunOptions
from wsu2.integration.request import integrand_for
from wsu2.phase_space.options import Options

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


@pytest.mark.parametrize("case", reference("standard_model_cross_sections"), ids=lambda case: case["process"])
def test_the_standard_models_cross_sections(case):
    result = wsu2.Process(case["process"], "sm").cross_section(
        case["sqrts"], cuts=case["cuts"], rel_error=1e-3, seed=1
    )
    assert pull(result, case["cross_section_pb"], case["error_pb"]) < 3


def test_a_higgs_just_below_a_threshold_is_found():
    """The value is from points that are flat in log(m(W+,W-) - 2 mW)."""
    process = wsu2.Process("W+ W- -> W+ W- Z", wsu2.Model(mH=159.999))
    assert (
        max(
            pull(process.cross_section(400, rel_error=0.05, seed=seed), 1.037e-3, 9e-6)
            for seed in range(3, 8)
        )
        < 3
    )


def test_rounding_near_threshold_counts_in_the_error():
    result = wsu2.Process("W+ W- -> H H").cross_section("228.000000001", seed=2)
    assert pull(result, 4.4887773754e-8) < 2
    assert result.error_pb < 1e-2 * result.cross_section_pb


@pytest.mark.slow
def test_the_error_is_neither_too_small_nor_too_large():
    (case,) = (each for each in reference("standard_model_cross_sections") if each["cuts"])
    process = wsu2.Process(case["process"], "sm")
    found = [process.cross_section(case["sqrts"], cuts=case["cuts"], seed=seed, jobs=1) for seed in range(60)]
    pulls = [(each.cross_section_pb - case["cross_section_pb"]) / each.error_pb for each in found]
    assert abs(np.mean(pulls)) < 0.45
    assert 0.7 < np.std(pulls) < 1.35


def test_a_loose_request_still_gets_enough_points_to_know_its_error():
    """A thousand points of equal weight give 3.2%."""
    result = ELASTIC.cross_section(500, cuts="0.1 < cos_theta(W+) < 0.12", rel_error=1, seed=1)
    assert result.error_pb < 0.04 * result.cross_section_pb


def test_adapting_the_channels_saves_points(monkeypatch):
    adapted = THREE.cross_section(1e4, rel_error=0.01, seed=1).points
    monkeypatch.setattr(Options, "adapted", lambda options, weights, sums, squares: weights)
    assert THREE.cross_section(1e4, rel_error=0.01, seed=1).points > 1.5 * adapted


def test_random_polarizations_give_the_helicity_sum(monkeypatch):
    process, found = wsu2.Process("W+ A -> W+ Z H", "sm"), []
    for least_states in (10**6, 2):
        monkeypatch.setattr(matrix_element, "_RANDOM_FROM", least_states)
        found.append(process.cross_section(700, "UUT+0", rel_error=3e-3, seed=1))
    assert found[0].cross_section_pb != found[1].cross_section_pb
    assert pull(found[0], found[1].cross_section_pb, found[1].error_pb) < 3


@pytest.mark.slow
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
    state = np.random.get_state()[1].tolist()
    one, two, unseeded = (
        THREE.cross_section(3000, seed=seed, jobs=jobs) for seed, jobs in ((7, 1), (7, 3), (None, 2))
    )
    assert one == two != unseeded == THREE.cross_section(3000, seed=unseeded.seed)
    assert state == np.random.get_state()[1].tolist()


def test_the_command_gives_the_apis_result():
    report, result = (
        document("xsec", ELASTIC, "--sqrts", 500, "--seed", 3),
        ELASTIC.cross_section(500, seed=3),
    )
    numbers = dict(list(vars(result).items())[:5])
    assert {key: type(value)(report[key]) for key, value in numbers.items()} == numbers


def test_a_range_of_energies(in_tmp):
    options = ("xsec", "W+ W- -> Z Z", "--sqrts", 200, 1800, "--steps", 3, "--seed", 3)
    found = document(*options, "--plot", "a.svg")["results"]
    assert [each["sqrts"] for each in found] == [200, 600, 1800]
    expected = wsu2.Process("W+ W- -> Z Z").cross_section(600, seed=3).cross_section_pb
    assert float(found[1]["cross_section_pb"]) == expected
    assert "mH = 114 GeV" in (in_tmp / "a.svg").read_text()
    assert len(run(*options, "--format", "csv").stdout.splitlines()) == 4
    assert "Higgs pole" in run(*options[:3], 200, "--mh", 201).stderr


@pytest.mark.parametrize(("convention", "physical"), [("paper", "-+"), ("helas", "+-")])
def test_the_report_has_the_physical_helicities_of_the_beams(convention, physical):
    options = ("xsec", ELASTIC, "--sqrts", 500, "--helicities", "+-UU", "--convention", convention)
    assert "".join(document(*options)["physical_beam_helicities"]) == physical
    assert "physical" in run(*options).stdout


def test_a_time_limit_reports_what_there_is():
    options = ("xsec", THREE, "--sqrts", 500, "--rel-error", 1e-8, "--time-limit", 0.3)
    result = run(*options, "--format", "json")
    assert (result.exit_code, json.loads(result.stdout)["finished"]) == (0, False)
    assert "time limit" in result.stderr
    assert "UNFINISHED" in run(*options).stdout


def test_a_time_limit_holds_during_the_set_up(monkeypatch):
    """Without it, the subprocesses of this sum and their singularities take minutes."""
    monkeypatch.setattr("wsu2.integration.deadline.GRACE_SECONDS", 0)
    message = refusal("xsec", "e+ e- > j j j j j j j j QCD=0", "--sqrts", 500, "--time-limit", 0.1)
    assert "the set-up was unfinished when the time limit of 0.1 s" in message


def test_a_range_keeps_the_energies_that_it_had_time_for(monkeypatch):
    monkeypatch.setattr("wsu2.cli.xsec.GRACE_SECONDS", 0)
    result = run("xsec", ELASTIC, "--sqrts", 500, 900, "--steps", 99, "--time-limit", 1e-6, "--format=json")
    assert [each["sqrts"] for each in json.loads(result.stdout)["results"]] == [500]
    assert "were left out" in result.stderr


def test_ctrl_c_reports_what_there_is(monkeypatch):
    calls, values = itertools.count(), integrand.Integrand.weighted

    def interrupted(*arguments, **keywords):
        if next(calls) == 40:
            raise KeyboardInterrupt
        return values(*arguments, **keywords)

    monkeypatch.setattr(integrand.Integrand, "weighted", interrupted)
    with pytest.warns(wsu2.AccuracyWarning, match="interrupted"):
        result = THREE.cross_section(500, rel_error=1e-8, seed=1, jobs=2)
    assert not result.finished
    case = reference("cross_sections")[-1]
    assert pull(result, case["cross_section_pb"], case["error_pb"]) < 4


def test_a_keyword_that_a_method_lacks_is_refused():
    with pytest.raises(TypeError, match=r"cross_section\(\) .* 'cut'"):
        ELASTIC.cross_section(500, cut="pt(all) > 10")
    with pytest.raises(TypeError, match="'time_limit'"):
        ELASTIC.events(500, 1, time_limit=1)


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
        (("W+ W- -> Z Z", "--sqrts", 160), "not above the threshold"),
        (("W+ W- -> Z Z", "--sqrts", 1e12), "up to 1e+06 mW"),
        (("W W -> W W", "--sqrts", 500), "need colours"),
        (("W+ W- ->" + " Z" * 10, "--sqrts", 5000), "at most 10 legs"),
        (("W+ W- -> Z Z", "--sqrts", 500, "--helicities", "UULU"), "count twice"),
        (("W+ W- -> Z Z", "--sqrts", 500, "--rel-error", 0), "must be positive"),
        (("W+ W- -> W+ W- Z Z", "--sqrts", 5e7, "--gauge", "unitary"), "use the Feynman gauge"),
    ],
)
def test_refusals(arguments, words):
    assert words in refusal("xsec", *arguments)


@pytest.mark.parametrize(
    ("text", "sqrts"), [("W+ W- -> W+ W-", 1000), ("W+ W- -> W+ W- Z", 270), ("W+ W+ -> W+ W+ Z", 1000)]
)
def test_a_heavy_higgs_is_allowed_where_its_pole_is_out_of_reach(text, sqrts):
    assert wsu2.Process(text, wsu2.Model(mH=200)).cross_section(sqrts, seed=1).finished


@pytest.mark.parametrize("gauge", ["feynman", "unitary"])
@pytest.mark.parametrize("helicities", ["++LT", "--TL", "+++-"])
def test_a_polarized_cross_section_that_vanishes_is_zero(helicities, gauge):
    """Photons of equal helicity make only W pairs of equal helicity."""
    process = wsu2.Process("A A -> W+ W-", "sm")
    result = process.cross_section(1000, helicities, gauge=gauge, seed=1)
    assert (result.cross_section_pb, result.error_pb, result.finished) == (0, 0, True)
    with pytest.raises(wsu2.InputError, match="the cross section is zero"):
        process.events(1000, 1, helicities, seed=1)


def test_a_tiny_cross_section_is_not_taken_for_zero():
    process = wsu2.Process("A A -> W+ W-", "sm")
    (contribution,) = integrand_for(process.setup, 1e6, "++--", RunOptions(gauge="unitary")).contributions
    assert not contribution.vanishing({0})


def test_summed_colours_of_the_beams_are_averaged():
    """Of the nine pairs of colours, the three equal ones make two Higgs bosons, each as W+ W- does."""
    summed = wsu2.Process("W W -> H H", colors="sum").cross_section(500, seed=1)
    charged = wsu2.Process("W+ W- -> H H").cross_section(500, seed=2)
    assert pull(summed, charged.cross_section_pb / 3, charged.error_pb / 3) < 4


def test_no_two_tasks_share_their_random_numbers(monkeypatch):
    draws = []
    weighted = integrand.Integrand.weighted

    def watched(self, sampling, random, *rest, **keywords):
        draws.append(copy.deepcopy(random).random())
        return weighted(self, sampling, random, *rest, **keywords)

    monkeypatch.setattr(integrand.Integrand, "weighted", watched)
    for seed in (1, 2):
        ELASTIC.events(500, 30_000, seed=seed, jobs=1)
    assert len(set(draws)) == len(draws) > 20
