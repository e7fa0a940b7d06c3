"""Degenerate kinematics, against the sum of diagrams or a law."""

import json
from functools import cache

import diagrams
import numpy as np
import pytest
from support import as_complex, boosted, error, mp, on_shell, refusal, results, run

import wsu2

W5 = wsu2.Process("W+ W- -> W+ W- Z")


def collision(final, masses=None):
    """Two W along z that make these outgoing three-momenta."""
    outgoing = on_shell(final, masses or [80] * len(final))
    along = mp.sqrt((sum(outgoing[:, 0]) / 2) ** 2 - 80**2)
    return np.vstack([on_shell([(0, 0, along), (0, 0, -along)], [80, 80]), outgoing]).astype(float)


def tilted(angle, sign):
    k = np.array([300 * angle * 0.6, 300 * angle * 0.8, 300 * sign])
    return collision([k, (100, 50, 20), -k - (100, 50, 20)])


POINTS = {
    **{
        f"tilted by {angle} from {sign:+}z": tilted(angle, sign)
        for angle in (0, 1e-14, 1e-6)
        for sign in (1, -1)
    },
    "a leg at rest": collision([(100, 50, 20), (-100, -50, -20), (0, 0, 0)]),
    "threshold": collision([(0, 0, 0)] * 3),
    "collinear final legs": collision([(30, 40, 120), (60, 80, 240), (-90, -120, -360)]),
    "all along z": collision([(0, 0, 120), (0, 0, 240), (0, 0, -360)]),
}
CONFIGURATIONS = ["LLLLL", "+-+LL", "++L-+", "L+-L-", "+LL+L", "++LLL", "LL+-L"]


@cache
def by_diagrams(name):
    return np.array([diagrams.amplitude(str(W5), POINTS[name], each) for each in CONFIGURATIONS])


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*may be zero")  # some of these amplitudes vanish
@pytest.mark.parametrize("gauge", ["feynman", "unitary"])
@pytest.mark.parametrize("name", POINTS)
def test_special_points_equal_the_diagrams(name, gauge, float64_path):
    expected = by_diagrams(name)
    found = np.array([W5.amplitude(POINTS[name], each, gauge=gauge) for each in CONFIGURATIONS])
    assert abs(found - expected).max() < 1e-11 * abs(expected).max()


@pytest.mark.parametrize("name", POINTS)
def test_special_points_in_quad_and_auto(name):
    expected = by_diagrams(name)[-1]
    for precision in ("quad", "auto"):
        assert abs(W5.estimate(POINTS[name], "LL+-L", precision=precision).values - expected) < 1e-16


def test_a_leg_at_rest_but_for_rounding_is_at_rest(float64_path):
    noisy = np.repeat([POINTS["a leg at rest"]], 20, axis=0)
    noisy[:, 4, 1:] = 1e-14 * np.random.default_rng(1).normal(size=(20, 3))
    assert (
        max(error(value, by_diagrams("a leg at rest")[0]) for value in W5.amplitude(noisy, "LLLLL")) < 1e-11
    )


@pytest.mark.parametrize("final", [[(0, 0, 400), (0, 0, -400)], [(0, 0, -400), (0, 0, 400)], [(0, 0, 0)] * 2])
def test_forward_backward_and_resting_elastic_scattering(final):
    process, momenta = wsu2.Process("W+ W- -> W+ W-"), collision(final)
    assert (
        error(process.amplitude(momenta, "LLLL"), diagrams.amplitude(str(process), momenta, "LLLL")) < 1e-12
    )


@pytest.mark.parametrize("direction", [(0, 0, 1), (1, 2, -2)])
@pytest.mark.parametrize("rapidity", [5, 10, 15])
def test_a_strongly_boosted_frame(rapidity, direction):
    momenta = W5.random_points(700, seed=4)[0]
    found = W5.estimate(boosted(momenta, rapidity, direction), precision="auto")
    assert found.digits >= 10
    assert error(found.values, W5.squared(momenta)) < 1e-10


@pytest.mark.parametrize("precision", ["double", "auto", "quad"])
def test_a_pole_is_named(precision):
    process = wsu2.Process("W+ W- -> Z Z", wsu2.Model(mH=200))
    with pytest.raises(wsu2.InputError, match="between legs 1, 2 and legs 3, 4 is on its pole"):
        process.squared(
            [[100, 0, 0, 60], [100, 0, 0, -60], [100, 36, 48, 0], [100, -36, -48, 0]], precision=precision
        )


def test_near_a_pole_the_propagator_takes_over():
    process = wsu2.Process("W+ W- -> Z Z", wsu2.Model(mH=200))
    near, nearer = (
        process.amplitude(process.random_points(200 + gap, seed=1)[0], "LLLL", precision="auto")
        for gap in (1e-6, 1e-7)
    )
    assert error(nearer / near, 10) < 1e-5


def test_an_amplitude_that_vanishes_by_angular_momentum_is_zero_within_a_bound():
    content = {
        "process": "W+ W- -> W+ W- Z",
        "helicities": "+LLLL",
        "momenta": POINTS["all along z"].tolist(),
    }
    (result,) = results(content)
    assert (result["amplitude"], result["digits"]) == ([0, 0], 0)
    assert 0 < result["bound"] < 1e-30
    table = run("amp", "-", "--model", "paper", stdin=json.dumps(content))
    assert "0 within" in table.stdout
    assert table.stderr == ""


def test_an_amplitude_that_cancels_at_a_symmetric_point_is_zero_within_a_bound():
    """Exchanging the two Z is a rotation about the beam by pi, under which this amplitude is odd."""
    momenta = collision([(300, 400, 0), (-300, -400, 0)])
    assert abs(diagrams.amplitude("W+ W- -> Z Z", momenta, "+LLL")) < 1e-14
    (result,) = results({"process": "W+ W- -> Z Z", "helicities": "+LLL", "momenta": momenta.tolist()})
    assert abs(as_complex(result["amplitude"])) <= result["bound"] < 1e-30


@pytest.mark.parametrize("g", ["1e-100", "1e100"])
def test_what_float64_cannot_hold_is_rescued_or_reported(g):
    process = wsu2.Process("W+ W- -> W+ W- Z Z")
    content = {
        "process": str(process),
        "helicities": "LLLLLL",
        "momenta": process.random_points(900, seed=1)[0].tolist(),
    }
    (ordinary,), (result,) = results(content), results(content, "--g", g)
    assert error(result["squared"], ordinary["squared"] * (10 * mp.mpf(g)) ** 8) < 1e-10
    options = ("--g", g, "--precision", "double")
    assert "float64 cannot hold" in refusal("amp", "-", *options, stdin=json.dumps(content))
    with pytest.raises(wsu2.InputError, match="float64 cannot hold"):
        wsu2.Process(str(process), wsu2.Model(g=g)).squared(content["momenta"])
