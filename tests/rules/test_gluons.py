"""Gluons and coupling orders, against MadGraph, the Parke-Taylor formula and gauge invariance."""

import itertools
import re

import numpy as np
import pytest
from support import error, mp, on_shell, reference, results, run

import wsu2
from wsu2.engine.job import Job
from wsu2.engine.values import values_of
from wsu2.kinematics.points import Points


def process_of(text, **changes):
    return wsu2.Process(text, wsu2.Model.standard(**changes))


def marked(case):
    text = case["input"]["process"]
    return pytest.param(case, id=text, marks=[pytest.mark.slow] if len(case["input"]["momenta"]) > 6 else [])


@pytest.mark.parametrize("case", [marked(case) for case in reference("qcd") + reference("qcd_with_filters")])
def test_madgraph(case):
    given = case["input"]
    process = process_of(given["process"], **given["model"])
    found = process.squared(given["momenta"], averaged=True, gauge="unitary")
    assert found == pytest.approx(case["averaged"], rel=1e-9, abs=0)
    assert float(results(given)[0]["averaged"]) == pytest.approx(case["averaged"], rel=1e-9, abs=0)
    for single in case["helicities"][:2]:
        found = process.squared(given["momenta"], single["helicities"])
        assert found == pytest.approx(single["squared"], rel=1e-9, abs=0)


@pytest.mark.parametrize("outgoing", [2, 3])
def test_parke_and_taylor_in_quad(outgoing):
    """Up to five gluons, the sum over colours is that of the squares of the orderings."""
    three = [(30, 40, 120), (-70, 10, -20)][: outgoing - 1]
    final = on_shell([*three, tuple(-sum(each) for each in zip(*three, strict=True))], [0] * outgoing)
    energy = final[:, 0].sum() / 2
    momenta = np.array([[energy, 0, 0, energy], [energy, 0, 0, -energy], *final])
    legs = len(momenta)

    def s(i, j):
        return 2 * (momenta[i, 0] * momenta[j, 0] - momenta[i, 1:] @ momenta[j, 1:])

    cycles = [(0, *rest, 0) for rest in itertools.permutations(range(1, legs))]
    orderings = sum(1 / mp.fprod(s(i, j) for i, j in itertools.pairwise(cycle)) for cycle in cycles)
    expected = (4 * mp.pi * mp.mpf("0.118") * 3) ** (legs - 2) * 8 * s(0, 1) ** 4 * orderings
    found = process_of("g g >" + " g" * outgoing).squared(momenta, "+" * legs, precision="quad")
    assert error(found, expected) < 1e-30


@pytest.mark.parametrize(
    ("text", "helicities", "changes"),
    [
        ("g g > g g g", "++++-", {}),
        ("g g > t t~ g", "+-+-+", {}),
        ("u g > w+ d g", "-+L-+", {}),
        ("u u > w+ w+ d d g QED=4 QCD=3", "--L+--+", {}),
        ("u g > w+ z d", "-+LL-", {"cW": 3, "widths": "none"}),
        ("g g > b b~ e+ ve mu- vm~", "+--++--+", {}),
    ],
)
def test_the_ward_identity_holds_for_gluons(text, helicities, changes):
    process = process_of(text, **changes)
    check = process.ward(process.random_points(900, seed=1)[0], helicities)
    assert check.passed
    assert {row.leg for row in check.rows} >= {
        at + 1 for at, name in enumerate(process.reaction.names) if name == "g"
    }


@pytest.mark.parametrize("changes", [{}, {"fT0": 2}])
def test_the_terms_of_each_order_are_those_that_the_orders_select(changes):
    whole = process_of("u u > w+ w+ d d QED=4 QCD=2", **changes)
    points = whole.random_points(900, count=2, seed=1)
    job = Job.of(whole.setup, "PPUUPP", "recursive", "feynman", by_order=True)
    terms = values_of(job, Points(points), "double", jobs=1)
    assert [each.QCD for each in job.coupling_orders] == [4, 2, 0]
    for found, orders in zip(terms.T, ("QED=2", "QCD^2==2", "QCD=0"), strict=True):
        expected = process_of(f"u u > w+ w+ d d {orders}", **changes).squared(points)
        np.testing.assert_allclose(found, expected, rtol=1e-11)
    np.testing.assert_allclose(terms.sum(axis=1), whole.squared(points), rtol=1e-11)


def test_the_order_np_selects_the_terms_of_an_operator():
    point = process_of("e+ e- > w+ w-").points_at(900, 0.3)
    plus, none, minus = (process_of("e+ e- > w+ w-", cW=value).squared(point) for value in (2, 0, -2))
    expected = {"NP=0": none, "NP=1": plus, "NP^2==1": (plus - minus) / 2, "NP==1": (plus + minus) / 2 - none}
    for order, value in expected.items():
        assert process_of(f"e+ e- > w+ w- {order}", cW=2).squared(point) == pytest.approx(value, rel=1e-10)


@pytest.mark.parametrize(
    ("text", "orders"),
    [("u u > u u", "QCD=0"), ("u u~ > b b~", "QED=0"), ("u g > u z", "QED=1"), ("u u > u u QCD=2", "QED=2")],
)
def test_which_orders_a_process_gets(text, orders):
    point = process_of(text).points_at(900, 0.3)
    expected = process_of(f"{text.removesuffix(' QCD=2')} {orders}").squared(point)
    assert process_of(text).squared(point) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "words"),
    [("g g > g g g g g g", "at most 720 colour flows"), ("g g > t t~ g g g g z", "fix some helicities")],
)
def test_what_is_beyond_the_limits_is_refused(text, words):
    process = process_of(text)
    with pytest.raises(wsu2.InputError, match=words):
        process.squared(process.random_points(2000, seed=1))


@pytest.mark.parametrize(
    ("orders", "operator", "is_noted"),
    [
        ("NP=2", "cW", True),
        ("NP^2==2", "cW", True),
        ("NP=1 NP^2==2", "cW", False),
        ("NP^2<=1", "cW", False),
        ("NP=2", "fT0", False),  # two of its vertices need six legs
    ],
)
def test_orders_that_allow_two_insertions_are_noted(orders, operator, is_noted):
    process = f"w+ w- > z z {orders}"
    points = run("points", process, "--model", "sm", "--sqrts", 500, "--seed", 1).stdout
    at_point = run("amp", "-", "--set", f"{operator}=1", stdin=points)
    assert at_point.exit_code == 0 and ("two vertices" in at_point.stderr) == is_noted
    if orders == "NP=2":
        found = wsu2.Process(process, "sm").cross_section(500, vary=f"{operator}=1", rel_error=0.5, seed=1)
        assert any("two vertices" in note for note in found.notes) == is_noted


def test_a_table_states_the_orders_of_each_process():
    options = ("--sqrts", 500, "--seed", 1)
    files = [run("points", f"u u > u u {orders}", *options).stdout for orders in ("QCD=0", "QED=0")]
    table = run("amp", "-", stdin="---\n".join(files)).stdout
    assert re.findall(r"(?m)^orders +(\S+)$", table) == ["QCD=0", "QED=0"]
