"""Partial waves with effective operators."""

import csv
from math import pi, sqrt

import numpy as np
import pytest
from support import document, run

import wsu2
from wsu2.report.figures.waves import _draw_coefficients
from wsu2.studies.unitarity import unitarity_limit
from wsu2.studies.waves.blocks import WaveBlock
from wsu2.studies.waves.states import named_states

# |f| s^2 / pi where the largest J = 0 eigenvalue reaches 1: Almeida, Eboli and Gonzalez-Garcia,
# arXiv:2004.05174, as two public codes quote them.
BOUNDS = {"fS0": 32, "fS1": 96 / 7, "fS2": 96 / 5}
BOUNDS |= {"fM0": 32 / sqrt(6), "fM1": 128 / sqrt(6), "fM2": 16 / sqrt(2), "fM3": 64 / sqrt(2)}
BOUNDS |= {"fM4": 32, "fM5": 64, "fM7": 256 / sqrt(6)}
BOUNDS |= {"fT0": 12 / 5, "fT1": 24 / 5, "fT2": 96 / 13, "fT3": 32 / 3, "fT4": 16}
BOUNDS |= {"fT5": 8 / sqrt(3), "fT6": 48 / 7, "fT7": 32 / sqrt(3), "fT8": 3 / 2, "fT9": 24 / 7}


def model(**coefficients):
    return wsu2.Model.standard(**coefficients)


@pytest.mark.slow
@pytest.mark.parametrize("key", BOUNDS)
def test_the_published_bounds(key):
    options = ("--model", "sm", "--set", f"{key}=1", "--operators-only", "--bound", 1, "--sqrts", 1e6)
    (result,) = document("waves", "--charge", "all", *options)["results"]
    lowest, highest = map(float, result["unitary_coefficients"])
    assert highest * 1000**4 / pi == pytest.approx(BOUNDS[key], rel=1e-3)
    assert lowest == pytest.approx(-highest)


@pytest.mark.parametrize("j", [1, 2])
@pytest.mark.parametrize("states", [("W+ Z", "W+ A"), ("W+ H", "W+ Z"), ("W+ W-", "W+ W-"), ("W+ W-", "A A")])
def test_waves_that_are_computed_in_both_directions_are_hermitian(states, j):
    """The matrix of `partial_waves` is Hermitian by construction, so this takes its blocks."""
    mixed = model(fT1=1, fM1=-2, fS0=3, cW=0.5, cWtil=0.7, cHWtil=-0.4, cHB=0.3)
    first, second = (named_states(state, mixed, j, all_helicities=True)[1] for state in states)
    forth = WaveBlock(first, second, mixed, j, cut=0.0, operators_only=True).waves(900)
    back = WaveBlock(second, first, mixed, j, cut=0.0, operators_only=True).waves(900)
    if j == 1 and "A A" in states:  # Landau and Yang's theorem
        assert not forth.any() and not back.any()
        return
    assert abs(forth.imag).max() > 1e-4 * abs(forth).max() > 0
    np.testing.assert_allclose(forth, back.conj().T, atol=1e-8 * abs(forth).max())


@pytest.mark.parametrize(
    ("states", "keys"), [(["W+ W+"], ("fS1", "fS2")), (["W+ W-", "Z Z"], ("fS0", "fS2"))]
)
@pytest.mark.parametrize("j", [0, 2])
def test_scalar_operators_that_share_a_vertex(states, keys, j):
    first, second = (
        wsu2.partial_waves(states, 800, model(**{key: 1}), j, operators_only=True).matrix[0, -1]
        for key in keys
    )
    assert first != 0
    assert first == pytest.approx(second, rel=1e-9)


def test_the_ends_of_the_unitary_range_reach_the_bound_beside_the_standard_model():
    keywords = {"states": ["W+ W+"], "sqrts": 1500, "cos_max": 0.9, "helicities": "all"}
    factors = wsu2.partial_waves(model=model(fS1=2, cW=0.1), **keywords).unitary_factors
    assert factors[0] != pytest.approx(-factors[1], rel=1e-3)
    for factor in factors:
        waves = wsu2.partial_waves(model=model(fS1=2 * factor, cW=0.1 * factor), **keywords)
        assert abs(waves.eigenvalues[0]) == pytest.approx(0.5, rel=1e-7)


def test_the_reports_of_a_sector(in_tmp):
    options = ("waves", "--charge", 2, "--model", "sm", "--set", "cWtil=2", "--operators-only")
    options += ("--sqrts", 500, 1e4, "--steps", 3)
    table = " ".join(run(*options, "--plot", "waves.svg").stdout.split())
    for words in ("cWtil = 2 TeV^-2", "highest cWtil", "Unitarity is lost at", "carried by W+{"):
        assert words in table
    assert "largest unitary |cWtil|" in (in_tmp / "waves.svg").read_text()
    rows = list(csv.DictReader(run(*options, "--format", "csv").stdout.splitlines()))
    for row in rows:
        assert float(row["cWtil"]) == 2
        assert float(row["unitary_coefficients_high"]) == pytest.approx(1 / abs(float(row["eigenvalue_1"])))


def test_the_limit_of_a_model():
    """Half of the published bound, which holds where the masses no longer matter."""
    assert unitarity_limit(model(fT0=1e-4)) == pytest.approx(1000 * (1.2 * pi / 1e-4) ** 0.25, rel=1e-3)
    assert unitarity_limit(model()) is None


@pytest.mark.parametrize("state", ["W+{T} Z{T}", "W+{+} Z{+}"])
def test_a_wave_that_vanishes_at_every_angle_is_zero(state):
    """A Hermitian matrix has a real diagonal, while an operator that breaks CP gives imaginary waves."""
    waves = wsu2.partial_waves(state, 1000, model(cWtil=1), j=1, operators_only=True)
    assert not waves.matrix.diagonal().any()
    assert waves.matrix.any() == ("T" in state)


def test_the_waves_of_a_tiny_coefficient_are_not_taken_for_rounding():
    usual, tiny = (
        wsu2.partial_waves("W+{T} Z{T}", 1000, model(cW=size), j=1, operators_only=True).matrix
        for size in (1, 1e-20)
    )
    np.testing.assert_allclose(tiny, 1e-20 * usual, rtol=1e-9)


def test_only_longitudinal_states_are_called_so_and_get_a_note():
    options = ("--model", "sm", "--set", "fT0=1", "--operators-only", "--sqrts", 1000)
    longitudinal = run("waves", "W+ W+", *options)
    assert "all longitudinal" in longitudinal.stdout
    assert "--helicities all" in longitudinal.stderr
    assert "longitudinal" not in run("waves", "W+{+} W+{+}", "W+ W+", *options).output


def test_an_energy_in_tev_gets_a_note():
    assert "3 GeV is not above the threshold of W+ W+" in run("waves", "W+ W+", "--sqrts", 3).stderr


def test_the_limit_of_a_model_is_that_of_j_1_where_that_comes_first():
    mixed = model(fS0=1, fS2=-1)
    limit = unitarity_limit(mixed)
    scalar, vector = (
        abs(wsu2.partial_waves(None, limit, mixed, j, charge="all", operators_only=True).eigenvalues[0])
        for j in (0, 1)
    )
    assert scalar < 0.45
    assert vector == pytest.approx(0.5, rel=1e-3)


def test_the_unitary_range_of_a_coefficient_does_not_depend_on_its_value():
    options = ("waves", "W+ W+", "--model", "sm", "--cos-max", 0.9, "--sqrts", 1500)
    first, second = (
        list(map(float, document(*options, "--set", f"fS1={value}")["results"][0]["unitary_coefficients"]))
        for value in (1, -3)
    )
    assert first[0] != pytest.approx(-first[1], rel=1e-3)
    assert second == pytest.approx(first, rel=1e-7)


def test_the_plot_has_the_largest_size_for_each_sign():
    axes = pytest.importorskip("matplotlib.figure").Figure().subplots(2)[1]
    waves = wsu2.partial_waves("W+ W+", [1000, 2000], model(fS1=1), cos_max=0.9)
    _draw_coefficients(axes, waves)
    sizes = {line.get_label(): line.get_ydata() for line in axes.lines}
    np.testing.assert_array_equal(sizes["fS1 < 0"], -waves.unitary_factors[:, 0])
    np.testing.assert_array_equal(sizes["fS1 > 0"], waves.unitary_factors[:, 1])


@pytest.mark.parametrize(("key", "power"), [("fT0", 2), ("cW", 1)])
def test_the_result_holds_the_limits_that_the_command_prints(key, power):
    model = wsu2.Model.standard(**{key: -2})
    waves = wsu2.partial_waves(["W+{T} W+{T}"], [1e3, 3e3], model, cos_max=0.9, operators_only=True)
    lowest, highest = waves.unitary_coefficients.T
    assert (lowest < 0).all()
    at_limit = wsu2.Model.standard(**{key: highest[1]})
    again = wsu2.partial_waves(["W+{T} W+{T}"], 3e3, at_limit, cos_max=0.9, operators_only=True)
    assert abs(again.eigenvalues[0]) == pytest.approx(0.5)
    assert waves.scale_free_limits == pytest.approx(highest * [1, 9**power] / np.pi)
    command = ("waves", "W+{T} W+{T}", "--model", "sm", "--set", f"{key}=-2", "--operators-only")
    command += ("--cos-max", 0.9, "--sqrts", 3000)
    assert f"{waves.scale_free_limits[1]:.6e}" in run(*command).stdout
    ends = document(*command)["results"][0]["unitary_coefficients"]
    assert list(map(float, ends)) == pytest.approx([lowest[1], highest[1]])
