import csv
import math

import numpy as np
import pytest
from support import document, error, mp, refusal, run

import wsu2
from wsu2.studies.waves import blocks as wave_blocks
from wsu2.studies.waves.states import named_states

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
        (("W+ A", "--model", "sm", "--sqrts", 500), "write A{+}, A{-} or A{T}"),
        (("W+ W", "--sqrts", 500), "two of W+, W-, Z, A and H"),
        (("A{+} A{+}", "--model", "paper", "--sqrts", 500), "use --model sm"),
        (("Z Z", "--model", "sm", "--operators-only", "--sqrts", 500), "needs an operator that is not 0"),
        (("Z Z", "--model", "sm", "--widths", "resonant", "--sqrts", 500), "use --widths none"),
        (("Z{T} Z{T}", "Z{-} Z{+}", "--sqrts", 500), "given twice"),
        (("Z Z", "--charge", 0, "--sqrts", 500), "either it or the states"),
        (("--charge", 3, "--sqrts", 500), "from -2 to 2"),
        (("--sqrts", 500), "name the states"),
        (("Z Z", "--helicities", "++", "--sqrts", 500), "longitudinal"),
        (("Z Z", "--bound", 0, "--sqrts", 500), "bound must"),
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
    monkeypatch.setattr(wave_blocks, "_NODES", 3)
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


def test_a_limit_at_the_start_of_the_range_and_a_near_pole_are_told():
    result = run("waves", "W+ W-", "--mh", 800, "--sqrts", 801, "--format", "json")
    assert "at or below 801 GeV" in result.stderr and "Higgs pole" in result.stderr
    assert "at or below 801 GeV" in repr(wsu2.partial_waves("W+ W-", 801, wsu2.Model(mH=800)))


def test_braces_choose_the_helicities():
    """The value is that of a separate program, with HELAS's vectors."""
    report = document("waves", "w+{+} w+{+}", "--sqrts", 1000, "--cos-max", 0.99, "--model", "sm")
    assert report["rows"] == ["W+{+} W+{+}"]
    assert error(report["results"][0]["eigenvalues"][0], -0.07590266748) < 1e-8


def test_the_coulomb_peak_sets_no_limit():
    options = ("--kappa-2v", 1.5, "--cos-max", 0.99, "--model", "sm")
    report = document("waves", *NEUTRAL[:3], *options, "--sqrts", 100, 8000, "--steps", 2)
    assert error(report["unitarity_limit"], 1931.59) < 1e-5
    for j in (0, 1):
        waves = wsu2.partial_waves("W+ W+", [160.84, 170], "sm", j, 0.999999, helicities="all")
        assert abs(waves.eigenvalues[0, 0]) > 1
        assert waves.unitarity_limit is None
    assert "Apart from the Coulomb peak" in run("waves", "W+ W-", *options, "--sqrts", 160.84).stdout


def test_a_violation_beneath_the_coulomb_peak_counts():
    model = wsu2.Model.standard(mH=163)
    assert wsu2.partial_waves("W+ W-", 163.01, model, cos_max=0.99).unitarity_limit == 163.01


def test_a_peak_that_sets_the_limit_is_shown(in_tmp):
    options = ("waves", "H H", "--model", "sm", "--kappa-3", 6.5, "--sqrts", 255, 3000, "--steps", 2)
    peak = document(*options)["peak"]
    near = float(peak["sqrts"]) * np.array([0.99, 1, 1.01])
    sizes = abs(wsu2.partial_waves("H H", near, wsu2.Model.standard(kappa_3=6.5)).eigenvalues[:, 0])
    assert sizes.argmax() == 1
    assert error(abs(peak["eigenvalues"][0]), sizes[1]) < 1e-9
    assert "(peak)" in run(*options, "--plot", "a.svg").stdout
    assert "peak" in (in_tmp / "a.svg").read_text()


def test_amplitudes_that_are_zero_need_no_mpmath(monkeypatch):
    """Without the Higgs, the limit is near sqrt(8 pi) v = 1.2 TeV."""
    monkeypatch.setattr(wave_blocks.stability, "run_precise", None)
    model = wsu2.Model.standard(kappa_V=0)
    waves = wsu2.partial_waves(["W+ W-", "Z Z"], [300, 1e4], model, cos_max=0.999)
    assert error(waves.unitarity_limit, 1190) < 0.02
    assert not waves.matrix[:, 1, 1].any()


@pytest.mark.parametrize("j", [0, 1, 2, 3])
@pytest.mark.parametrize("states", [("W+ W-", "Z A"), ("W+ W-", "Z Z"), ("W+ Z", "H W+"), ("W+ A", "W+ A")])
def test_the_reverse_process_has_the_conjugate_waves(states, j):
    before, after = (named_states(state, SM, j, all_helicities=True)[1] for state in states)
    there = wave_blocks.WaveBlock(before, after, SM, j, cut=0.01).waves(400)
    back = wave_blocks.WaveBlock(after, before, SM, j, cut=0.01).waves(400)
    assert abs(there).max() > 1e-6
    np.testing.assert_allclose(there, back.conj().T, atol=1e-12)


@pytest.mark.parametrize("states", [("W+ W-", "Z Z"), ("W+ W-", "Z A"), ("W+ W+", "W+ W+")])
def test_the_waves_add_up_to_the_cross_section(states):
    """Parseval's identity tests the d functions, and the counting of identical particles."""
    sqrts = 200
    process = wsu2.Process(" -> ".join(states), "paper" if "Z A" not in states else "sm")
    cos, weights = np.polynomial.legendre.leggauss(40)
    points = process.points_at(sqrts, cos)
    betas = 2 * np.linalg.norm(points[0, ::2, 1:], axis=1) / sqrts
    identical = math.prod(2 if len(set(state.split())) == 1 else 1 for state in states)
    expected = betas.prod() / identical * (weights @ process.squared(points)) / (512 * math.pi**2)
    total = 0
    for j in range(14):
        before, after = (named_states(state, process.model, j, all_helicities=True)[1] for state in states)
        waves = wave_blocks.WaveBlock(before, after, process.model, j, cut=0).waves(sqrts)
        total += (2 * j + 1) * (abs(waves) ** 2).sum()
    assert error(total, expected) < 1e-8


def test_a_charge_takes_every_state_that_has_the_wave():
    waves = wsu2.partial_waves(None, 500, "sm", cos_max=0.9, charge=0)
    assert waves.states == ("W+ W-", "Z Z", "Z A", "Z H", "A A", "H H")
    assert len(waves.rows) == 3 + 3 + 2 + 1 + 2 + 1
    named = wsu2.partial_waves(
        ["H H", "A A", "H Z", "A Z", "Z Z", "W- W+"], 500, "sm", 0, 0.9, helicities="all"
    )
    np.testing.assert_allclose(sorted(waves.eigenvalues), sorted(named.eigenvalues), atol=1e-12)
    assert "carried by" in run("waves", "--charge", -1, "--j", 1, "--model", "sm", "--sqrts", 500).stdout


def test_another_bound_and_the_states_that_carry_the_eigenvalue():
    """The largest eigenvalue of Lee, Quigg and Thacker belongs to 2 W+ W- + Z Z + H H."""
    waves = wsu2.partial_waves(NEUTRAL, 1e6, gaugeless(900), cos_max=0.9999, bound=1)
    assert waves.unitarity_limit is None
    expected = {"W+{0} W-{0}": 0.5, "Z{0} Z{0}": 0.25, "H H": 0.25}
    assert waves.leading_rows == pytest.approx(expected, abs=1e-3)
