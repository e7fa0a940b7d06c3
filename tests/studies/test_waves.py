import csv
import math

import numpy as np
import pytest
from support import document, error, mp, refusal, run

import wsu2
from wsu2.studies import waves as waves_module

SM = wsu2.Model.standard()
v = 2 * SM.mW / SM.g
NEUTRAL = ["W+ W-", "Z Z", "H H", "Z H"]


def gaugeless(mH, mW=0.1, **kappas):
    """The limit of Lee, Quigg and Thacker: light vector bosons, at the true v."""
    return wsu2.Model(mW=mW, mH=mH, g=2 * mW / v, higgs_self_coupling=True, **kappas)


def test_the_eigenvalues_of_lee_quigg_and_thacker():
    waves = wsu2.partial_waves(NEUTRAL, 1e6, gaugeless(700), cos_max=0.9999)
    unit = -(700**2) / (8 * math.pi * v**2)
    np.testing.assert_allclose(waves.eigenvalues, unit * np.array([1.5, 0.5, 0.5, 0.5]), rtol=1e-3)


@pytest.mark.parametrize(("factor", "is_lost"), [(0.995, False), (1.005, True)])
def test_their_bound_on_the_higgs_mass(factor, is_lost):
    """They bound |a| by 1, which gives 1.0 TeV; 1/2 gives that over sqrt2."""
    bound = math.sqrt(16 * math.pi / 3) * v
    assert round(bound, -2) == 1000
    waves = wsu2.partial_waves(NEUTRAL, 1e6, gaugeless(factor * bound / math.sqrt(2)), cos_max=0.9999)
    assert (waves.unitarity_limit is not None) == is_lost


@pytest.mark.parametrize(
    ("states", "model", "j", "sqrts", "cos_max"),
    [
        (("W+ W-", "Z Z"), "paper", 0, 300, 1),
        (("W+ W-", "Z Z"), "paper", 2, 3e4, 1),
        (("W+ W+", "W+ W+"), "sm", 0, 2000, 0.999),
        (("W+ Z", "W+ H"), "sm", 1, 1000, 1),
    ],
)
def test_a_wave_against_mpmaths_quadrature(states, model, j, sqrts, cos_max):
    process, coupled = wsu2.Process(" -> ".join(states), model), list(dict.fromkeys(states))

    def integrand(rapidity):
        cos = mp.tanh(rapidity)
        value = process.amplitude(process.points_at(sqrts, float(cos)), "0000", precision="double-double")
        return mp.legendre(j, cos) * value.real * (1 - cos * cos)

    end = min(16, mp.atanh(cos_max))
    with mp.workdps(12):
        integral = mp.quad(integrand, mp.linspace(-end, end, 9), method="gauss-legendre", maxdegree=4)
    sizes = np.linalg.norm(process.points_at(sqrts, 0)[::2, 1:], axis=1)
    identical = math.prod(2 if len(set(state.split())) == 1 else 1 for state in states)
    expected = 2 * math.sqrt(sizes.prod() / identical) / sqrts / (32 * math.pi) * integral
    assert error(wsu2.partial_waves(coupled, sqrts, model, j, cos_max).matrix[0, -1], expected) < 1e-7


def test_the_growth_with_kappa_v_and_where_it_breaks_unitarity():
    """M(W+ W+ -> W+ W+) tends to -(1 - kappa_V^2) s / v^2."""
    waves = wsu2.partial_waves("W+ W+", [2000, 1e4], gaugeless(1, 2, kappa_V=0.9))
    assert error(waves.matrix[1, 0, 0], -0.19 * 1e8 / (32 * math.pi * v**2)) < 1e-3
    assert error(waves.unitarity_limit, math.sqrt(16 * math.pi / 0.19) * v) < 1e-3


def test_the_growth_with_kappa_2v():
    waves = wsu2.partial_waves(NEUTRAL[:3], 1e4, gaugeless(1, 2, kappa_2V=1.5))
    size = math.sqrt(3) * 0.5 * 1e8 / (32 * math.pi * v**2)
    np.testing.assert_allclose(sorted(waves.eigenvalues[:2]), [-size, size], rtol=1e-3)


def test_closed_and_forbidden_channels_are_zero():
    matrix = wsu2.partial_waves(["Z Z", "H H", "W+ Z", "Z H"], 230, "sm", cos_max=0.5).matrix
    assert (np.diag(matrix) != 0).tolist() == [True, False, True, True]
    assert np.count_nonzero(matrix) == 3


def test_the_command(in_tmp):
    options = ("waves", *NEUTRAL[:3], "--model", "sm", "--kappa-2v", 2, "--cos-max", 0.9, "--sqrts", 500, 1e4)
    report = document(*options, "--steps", 3, "--plot", "a.svg")
    waves = wsu2.partial_waves(NEUTRAL[:3], [500, 1e4], wsu2.Model.standard(kappa_2V=2), cos_max=0.9)
    assert report.keys() >= {"states", "j", "results", "unitarity_limit"}
    assert list(report["results"][0]) == ["sqrts", "matrix", "eigenvalues"]
    np.testing.assert_allclose(np.array(report["results"][2]["matrix"], float), waves.matrix[1], rtol=1e-9)
    assert error(report["unitarity_limit"], waves.unitarity_limit) < 1e-8
    assert "kappa_2V = 2" in (in_tmp / "a.svg").read_text()
    assert f"{waves.unitarity_limit:.6g}"[:5] in run(*options).stdout
    assert len(list(csv.DictReader(run(*options, "--format", "csv").stdout.splitlines()))) >= 13
    assert document("waves", "Z Z", "--sqrts", 500)["unitarity_limit"] is None


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("W+ W-", "--model", "sm", "--sqrts", 500), "cut it off with --cos-max"),
        (("Z H", "--mh", 700, "--sqrts", 2000), "exchange at cos(theta)"),
        (("Z Z", "--mh", 700, "--sqrts", 500, 2000), "pole of the H at sqrt(s) = 700"),
        (("W+ W-", "W- W+", "--sqrts", 500), "given twice"),
        (("W+ A", "--model", "sm", "--sqrts", 500), "two of W+, W-, Z and H"),
        (("Z Z", "--sqrts", 500, "--j", 101), "from 0 to 100"),
        (("Z Z", "--sqrts", 500, "--cos-max", 2), "cos_max must lie"),
        (("Z Z",), "give sqrts"),
        (("Z Z", "--sqrts", 500, "-o", "a.npy"), "writes no .npy array"),
    ],
)
def test_refusals(arguments, words):
    assert words in refusal("waves", *arguments)


def test_panels_are_halved_until_a_wave_settles(monkeypatch):
    fine = wsu2.partial_waves("W+ W+", 3e4, j=2).eigenvalues[0]
    monkeypatch.setattr(waves_module, "_NODES", 3)
    assert error(wsu2.partial_waves("W+ W+", 3e4, j=2).eigenvalues[0], fine) < 1e-9


def test_a_bound_is_found_between_two_energies_that_keep_it():
    """The exchange of a heavy Higgs peaks in the d wave, and then falls."""
    model = gaugeless(15_000, 2)
    waves = wsu2.partial_waves("W+ W+", [2000, 2e6], model, j=2)
    assert abs(waves.eigenvalues).max() < 0.1
    assert (
        error(abs(wsu2.partial_waves("W+ W+", waves.unitarity_limit, model, j=2).eigenvalues[0]), 0.5) < 1e-8
    )


def test_a_narrow_peak_above_a_threshold_is_not_missed():
    model = wsu2.Model.standard(kappa_3=6.5)
    assert abs(wsu2.partial_waves("H H", 295, model).eigenvalues[0]) > 0.5
    limit = wsu2.partial_waves("H H", [260, 3000], model).unitarity_limit
    assert limit < 295 and error(abs(wsu2.partial_waves("H H", limit, model).eigenvalues[0]), 0.5) < 1e-8
    assert wsu2.partial_waves("W+ W+", [100, 1000], "sm", cos_max=0.99).unitarity_limit < 161


def test_a_limit_at_the_start_of_the_range_and_a_near_pole_are_told():
    result = run("waves", "W+ W-", "--mh", 800, "--sqrts", 801, "--format", "json")
    assert "at or below 801 GeV" in result.stderr and "Higgs pole" in result.stderr
    assert "at or below 801 GeV" in repr(wsu2.partial_waves("W+ W-", 801, wsu2.Model(mH=800)))
