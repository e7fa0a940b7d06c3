"""Operators among many legs, where a plan takes sources backwards through blocks that it never makes."""

import itertools

import numpy as np
import pytest

import wsu2
from wsu2.engine import stability
from wsu2.engine.batch import run_batch
from wsu2.engine.job import Job
from wsu2.kernel import backend
from wsu2.kinematics.points import Points
from wsu2.numerics.precision import DOUBLE

# One of each kind of product: of scalars, of vectors, of tensors, and of three factors.
MIXED = {"fS0": 40, "fM1": -30, "fM4": 20, "fT2": 10, "cW": 2, "cHWtil": -3, "cHB": 4, "cHbox": 5}


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    """For one point that is quicker than compiling the routines of so many operators."""
    monkeypatch.setattr(backend, "kernel", lambda plans, floats, vertices: backend.interpreted(floats))


def process_of(names, **changes):
    return wsu2.Process(" ".join([*names[:2], ">", *names[2:]]), wsu2.Model.standard(**changes))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("legs", "helicities", "changes"),
    [
        ("w+ w+ w+ w+ z h a", "L+-LL0+", {"fS0": 40, "fT2": 10, "cHWtil": -3}),
        ("u d~ e+ ve e+ e- a", "-++-+-+", MIXED | {"widths": "complex"}),
        ("u u d d w+ w+ h", "----L+0", MIXED),
        ("e+ e- w+ w- z h h a", "+-L+L00-", {"fT0": 10, "cHW": 3, "widths": "none"}),
    ],
)
def test_neither_the_gauge_nor_the_order_of_the_legs_matters(legs, helicities, changes):
    """The first leg, and the ranks that choose where each diagram is closed, follow that order."""
    names = legs.split()
    process = process_of(names, **changes)
    point = process.random_points(1500, seed=1)[0]
    expected = process.squared(point, helicities)
    order = [1, 0, *range(len(names) - 1, 1, -1)]
    shuffled = process_of([names[leg] for leg in order], **changes)
    found = shuffled.squared(point[order], [helicities[leg] for leg in order], gauge="unitary")
    assert found == pytest.approx(expected, rel=1e-8, abs=0)
    assert abs(process_of(names).squared(point, helicities) / expected - 1) > 0.5


def expanded(process, helicities, keys, gauge="feynman"):
    return Job.of(process.setup, helicities, "recursive", gauge, expansion=keys)


@pytest.mark.parametrize(
    ("legs", "helicities", "keys", "others"),
    [
        ("u u d d w+ w+", "----L+", ("fT1", "cW"), {"fM1": 20}),  # with two flows of colour
        ("u d~ e+ ve e+ e- a", "-++-+-+", ("fT5",), {"cW": 1}),  # with complex masses
        ("z a z a h", "L++-0", ("fT8", "cHB"), {}),  # which the Standard Model forbids
    ],
)
def test_the_terms_of_an_expansion_add_up_to_the_model(legs, helicities, keys, others):
    names = legs.split()
    process = process_of(names, **others)
    point = process.random_points(1500, seed=1)
    terms = run_batch(expanded(process, helicities, keys), Points(point), 1, 1, noise=False).values[0]
    coefficients = dict(zip(keys, (3, -2), strict=False))
    factors = itertools.combinations_with_replacement([1, *coefficients.values()], 2)
    found = sum(a * b * term for (a, b), term in zip(factors, terms, strict=True))
    expected = process_of(names, **others, **coefficients).squared(point[0], helicities)
    assert expected > 0
    assert found == pytest.approx(expected, rel=1e-9, abs=0)


def test_a_large_term_lends_no_digits_to_a_small_one():
    """At this energy the unitary gauge loses digits of the term 1, which fS0^2 far exceeds."""
    process = wsu2.Process("W+ W- -> Z Z", "sm")
    point = process.points_at(1e5, [0.3])
    rough = stability.estimate(expanded(process, "LLLL", ("fS0",), "unitary"), Points(point), DOUBLE, 1)
    exact = float(process.squared(point[0], "LLLL", precision="quad"))
    assert abs(rough.values[0, 0] / exact - 1) < 10.0 ** -rough.digits[0, 0]
    assert np.argmax(rough.values[0]) == 2


@pytest.mark.parametrize("text", ["w+ > e+ ve", "h > z z", "w+ w- > h"])
def test_three_legs_keep_the_diagram_without_an_operator(text):
    plain = wsu2.Process(text, wsu2.Model.standard(mH=300))
    point = plain.random_points(seed=1)
    with_operator = wsu2.Process(text, wsu2.Model.standard(mH=300, fT0=1))
    assert with_operator.squared(point) == pytest.approx(plain.squared(point), rel=1e-12)
