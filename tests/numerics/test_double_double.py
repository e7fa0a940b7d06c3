import operator
from fractions import Fraction

import numpy as np
import pytest
from support import error, mp

import wsu2
from wsu2.numerics.double_double import DoubleDouble, decimal_remainders

SIX_W = wsu2.Process("W1 W1 -> W2 W2 W3 W3")


def exact(x):
    return Fraction(x.high) + Fraction(x.low)


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.truediv])
def test_arithmetic_against_fractions(operation):
    random = np.random.default_rng(1)
    for a, b in random.integers(1, 10**18, (200, 2)).tolist():
        x, y = DoubleDouble.from_text(f"0.{a}{b}"), DoubleDouble.from_text(f"-3.{b}{a}")
        expected = operation(exact(x), exact(y))
        assert abs(exact(operation(x, y)) / expected - 1) < 1e-31


def test_the_square_root():
    assert abs(exact(DoubleDouble(2.0) ** 0.5) ** 2 - 2) < 1e-30
    assert exact(DoubleDouble(0.0) ** 0.5) == 0


def test_a_float_stands_for_its_shortest_decimal_text():
    random = np.random.default_rng(2)
    numbers = random.normal(size=3000) * 10.0 ** random.integers(-30, 15, 3000)
    numbers = np.array([0, 0.1, 1e15, 80.385, *numbers, *(float(f"{x:.9g}") for x in numbers)])
    for high, low in zip(numbers.tolist(), decimal_remainders(numbers).tolist(), strict=True):
        assert abs(Fraction(high) + Fraction(low) - Fraction(repr(high))) <= 1e-30 * abs(high)


@pytest.mark.parametrize(
    ("text", "model", "helicities", "gauge"),
    [
        (str(SIX_W), "paper", "++++++", "feynman"),
        ("W+ W- -> W+ W- A A", "sm", "--++++", "feynman"),
        ("W+ W- -> Z Z H", "sm", "LLLL0", "unitary"),
    ],
)
def test_it_keeps_the_digits_that_float64_loses(text, model, helicities, gauge, float64_path):
    process = wsu2.Process(text, model)
    momenta = process.random_points(3e4, 3, seed=1)
    exact = process.amplitude(momenta, helicities, precision=60)
    narrow, wide = (
        process.estimate(momenta, helicities, precision=each, gauge=gauge)
        for each in ("double", "double-double")
    )
    assert wide.values.dtype == complex
    assert max(map(error, wide.values, exact)) < 1e-14 < 1e-11 < max(map(error, narrow.values, exact))
    assert wide.digits.min() >= 10


def test_written_digits_reach_both_halves():
    """Beside the Higgs pole, a result hangs on the 20th digit of the mass."""
    process = wsu2.Process("W+ W- -> Z Z", wsu2.Model(mH="200.00000000010000000001"))
    point = [[100, 0, 0, 60], [100, 0, 0, -60], [100, 36, 48, 0], [100, -36, -48, 0]]
    found = process.amplitude(point, "LLLL", precision="double-double")
    assert error(found, process.amplitude(point, "LLLL", precision=60)) < mp.mpf("1e-14")


def test_auto_takes_double_double_before_mpmath():
    momenta = np.array([SIX_W.random_points(sqrts, seed=1)[0] for sqrts in (600, 3e4, 1e9)])
    found = SIX_W.estimate(momenta, "++++++", precision="auto")
    assert found.precisions[:2].tolist() == ["double", "double-double"] and found.precisions[2].isdigit()
    assert found.digits.min() >= 10
    assert max(map(error, found.values, SIX_W.amplitude(momenta, "++++++", precision=120))) < 1e-10
