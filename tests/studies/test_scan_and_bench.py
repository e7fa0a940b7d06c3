import csv
import json
import math
import pickle
import sys

import diagrams
import numpy as np
import pytest
from support import EXAMPLES, as_complex, boosted, document, error, reference, refusal, run

import wsu2

SIX_W, GENERIC = EXAMPLES / "six_w.yaml", EXAMPLES / "nine_w_generic.yaml"
SIGNATURES = {"png": b"\x89PNG", "pdf": b"%PDF", "svg": b"<?xml"}


def elastic(sqrts):
    size = np.sqrt(sqrts**2 / 4 - 80**2)
    return np.array(
        [
            [sqrts / 2, *(size * sign * np.array(n))]
            for n in ((0, 0, 1), (0.48, 0.36, 0.8))
            for sign in (1, -1)
        ]
    )


@pytest.mark.parametrize("rapidity", [0, 2])
def test_the_angles_stay_those_of_the_centre_of_mass(rapidity):
    momenta = [[str(x) for x in row] for row in boosted(elastic(500), rapidity)]
    content = {"process": "W+ W- -> Z Z", "helicities": "+LL-", "momenta": momenta}
    found = document("scan", "-", "--sqrts", 200, 1800, "--steps", 3, stdin=content)["results"]
    assert [result["sqrts"] for result in found] == [200, 600, 1800]
    for result in found:
        expected = diagrams.amplitude(content["process"], elastic(float(result["sqrts"])), "+LL-")
        assert error(as_complex(result["amplitude"]), expected) < 1e-10


def test_a_scan_passes_through_the_papers_value():
    result = document("scan", SIX_W, "--sqrts", 800, 900, "--steps", 2)["results"][0]
    assert error(as_complex(result["amplitude"]), as_complex(reference("paper")[2]["amplitude"])) < 1e-9


def test_self_couplings_restore_the_power_that_unitarity_asks_for():
    without, with_them = document("scan", GENERIC, "--sqrts", 1e4, 1e6, "--compare-self-coupling")["fits"]
    assert (without["higgs_self_coupling"], with_them["higgs_self_coupling"]) == (False, True)
    assert with_them["power"] < with_them["unitarity_power"] == -5 < without["power"] < 0


def test_the_papers_nine_w_primitive_levels_off_since_its_legs_are_collinear():
    content = json.dumps(
        {
            "process": "W W ->" + " W" * 7,
            "helicities": "L" * 9,
            "momenta": reference("paper")[4]["input"]["momenta"],
        }
    )
    result = run("scan", "-", "--sqrts", 1e5, 1e6, "--steps", 2, "--format", "json", stdin=content)
    assert abs(json.loads(result.stdout)["fits"][0]["power"]) < 0.1
    assert "collinear" in result.stderr


def test_a_four_leg_sum_tends_to_a_constant():
    options = ("scan", EXAMPLES / "ww_to_zz.yaml", "--sqrts", 1e3, 1e6, "--helicities", "sum")
    assert abs(document(*options)["fits"][0]["power"]) < 1e-3
    assert "unitarity allows E^0" in " ".join(run(*options).stdout.split())
    assert len(list(csv.DictReader(run(*options, "--format", "csv").stdout.splitlines()))) == 13


@pytest.mark.parametrize(
    ("file", "options", "words"),
    [
        (SIX_W, (100, 1000), "below the threshold"),
        (SIX_W, (1000, 900), "LOW must be below HIGH"),
        (SIX_W, (900, 1000, "--point", 2), "--point must be"),
        (SIX_W, (900, 1000, "--steps", 1), "--steps must be"),
        (SIX_W, (900, 1000, "--plot", "a.jpg"), "must end in .png, .pdf, .svg"),
        (SIX_W, (900, 1000, "--plot", "a.png", "--output", "a.png"), "is the output file"),
        (EXAMPLES / "six_w_polarizations.yaml", (900, 1000), "give --helicities"),
    ],
)
def test_bad_scans(file, options, words, in_tmp):
    assert words in refusal("scan", file, "--sqrts", *options)
    assert not list(in_tmp.iterdir())


def test_a_point_without_angles_cannot_be_scanned():
    at_rest = json.dumps({"process": "Z Z -> Z Z", "momenta": [[80, 0, 0, 0]] * 4})
    assert "no angles" in refusal("scan", "-", "--sqrts", 200, 300, stdin=at_rest)


@pytest.mark.slow
@pytest.mark.parametrize("form", SIGNATURES)
@pytest.mark.parametrize("colors", ["112233", "111233"], ids=["values", "zeros"])
def test_plots(form, colors, in_tmp):
    assert run("scan", SIX_W, "--sqrts", 500, 2000, "--colors", colors, "--plot", f"a.{form}").exit_code == 0
    content = (in_tmp / f"a.{form}").read_bytes()
    assert content.startswith(SIGNATURES[form])
    assert form != "svg" or b"[GeV$^{-2}$]" in content


def test_without_matplotlib_the_message_comes_before_any_work(monkeypatch, in_tmp):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert "wsu2[plot]" in refusal("scan", "absent.yaml", "--sqrts", 1, 2, "--plot", "a.png")
    assert "wsu2[plot]" in refusal("bench", "--max-legs", 48, "--plot", "a.png")


@pytest.mark.slow
def test_bench_reports_each_job(in_tmp):
    report = document("bench", "--max-legs", 5, "--plot", "a.png")
    assert [(row["legs"], row["kind"]) for row in report["results"]] == [
        (n, k) for n in (4, 5) for k in ("primitive", "full")
    ]
    four, _, five, _ = report["results"]
    assert error(four["ratio"], four["quad_seconds"] / four["double_seconds"]) < 1e-12
    assert (
        error(
            (5 / 4) ** report["exponents"]["primitive"]["quad"], five["quad_seconds"] / four["quad_seconds"]
        )
        < 1e-9
    )
    assert min(report["compile_seconds"], four["double_double_seconds"]) > 0
    assert (in_tmp / "a.png").read_bytes().startswith(SIGNATURES["png"])
    assert "compilation" in run("bench", "--max-legs", 4).stdout


def test_a_process_can_stand_for_the_file_and_a_program_for_the_command():
    process, options = wsu2.Process("A A -> W+ W-", "sm"), ("--model", "sm", "--helicities", "+-LL")
    found = document("scan", process, "--sqrts", 200, 1800, "--steps", 3, "--cos-theta", 0.4, *options)
    expected = process.amplitude(process.points_at([200, 600, 1800], 0.4), "+-LL")
    assert max(map(error, (as_complex(each["amplitude"]) for each in found["results"]), expected)) < 1e-12
    np.testing.assert_allclose(
        process.scan(process.points_at(500, 0.4), [200, 600, 1800], "+-LL"), expected, rtol=1e-12
    )
    assert "either --cos-theta or --seed" in refusal("scan", process, "--sqrts", 200, 300, *options)


def test_a_seed_gives_the_random_point_to_follow():
    process = wsu2.Process("W+ W- -> Z Z A", "sm")
    last = document("scan", process, "--model", "sm", "--sqrts", 300, 900, "--seed", 4)["results"][-1]
    assert error(last["squared"], process.squared(process.random_points(900, seed=4)[0])) < 1e-11


def test_a_plot_states_what_it_shows_and_a_pole_is_named(in_tmp):
    options = ("scan", "W+ W- -> Z Z", "--cos-theta", 0, "--helicities", "LLLL", "--mh", 500)
    result = run(*options, "--sqrts", 200, 1e6, "--plot", "a.svg")
    picture = (in_tmp / "a.svg").read_text()
    assert all(words in picture for words in ("slope guide", "LLLL", "mH = 500 GeV", r"\to Z"))
    assert "-0.00" not in picture + result.stdout
    assert "crosses the Higgs pole" in result.stderr
    assert "spin axis" in run(*options, "--sqrts", 160, 200).stderr
    assert "pole" not in run(*options, "--sqrts", 600, 1e3).stderr


@pytest.mark.parametrize("helicities", ["LL00", "sum", "all"])
def test_a_program_gets_the_fits_that_scan_prints(helicities):
    """With kappa_2V away from 1, the longitudinal amplitude grows like s."""
    process = wsu2.Process("W+ W- -> H H", wsu2.Model.standard(kappa_2V=2))
    scan = process.scan(process.points_at(1e5, 0.3), [1e3, 1e4, 1e5], helicities, estimate=True)
    assert isinstance(scan, wsu2.Estimate)
    assert np.max(scan.powers) == pytest.approx(2, abs=1e-3)
    options = ("--model", "sm", "--kappa-2v", 2, "--cos-theta", 0.3, "--helicities", helicities)
    fits = document("scan", "W+ W- -> H H", "--sqrts", 1e3, 1e5, "--steps", 3, *options)["fits"]
    assert [float(fit["power"]) for fit in fits] == pytest.approx(np.ravel(scan.powers), abs=1e-8)
    assert [fit["sqrts"] for fit in fits] == scan.fit_ranges.reshape(-1, 2).tolist()
    assert {fit["unitarity_power"] for fit in fits} == {scan.unitarity_power} == {0}


def test_a_curve_of_zeros_has_no_fit():
    process = wsu2.Process("e+ e- > z h")
    assert np.isnan(process.scan(process.points_at(500, 0.3), [300, 500], "++L0", estimate=True).powers)


@pytest.mark.slow
def test_a_program_gets_what_bench_prints():
    done = []
    series = wsu2.benchmark(5, progress=done.append)
    assert done == [4, 5]
    four, five = (timing.quad for timing in series.timings if timing.kind == "full")
    assert series.exponent("full", "quad") == pytest.approx(math.log(five / four) / math.log(5 / 4))
    single = pickle.loads(pickle.dumps(wsu2.Process("e+ e- > z h").benchmark("+-L0")))
    (timing,) = single.timings
    assert (single.helicities, timing.legs, timing.ratio) == ("+-L0", 4, timing.quad / timing.double)


@pytest.mark.parametrize("keywords", [{"max_legs": 3}, {"gauge": "axial"}, {"assembly": "ward"}])
def test_a_benchmark_refuses_bad_arguments(keywords):
    with pytest.raises(wsu2.InputError, match=next(iter(keywords))):
        wsu2.benchmark(**keywords)
