"""Fermions, widths and operators against MadGraph and against a separate program in mpmath."""

import pytest
from support import error, mp, reference

import wsu2


def process_of(given, **changes):
    model = {key: value for key, value in given["model"].items() if key != "name"}
    return wsu2.Process(given["process"], wsu2.Model.standard(**model, **changes))


def cases(name):
    return pytest.mark.parametrize("case", reference(name), ids=lambda case: case["input"]["process"])


@cases("fermions")
def test_fermions_agree_with_madgraph(case):
    process = process_of(case["input"])
    momenta = case["input"]["momenta"]
    assert error(process.squared(momenta, averaged=True), case["averaged"]) < 1e-8
    signs = set()
    for single in case["helicities"]:
        assert error(process.squared(momenta, single["helicities"]), single["squared"]) < 1e-8
        if "amplitude" in single:
            ratio = process.amplitude(momenta, single["helicities"]) / complex(*single["amplitude"])
            signs.add(round(ratio.real))
            assert abs(ratio - round(ratio.real)) < 1e-8
    assert signs in ({1}, {-1}, set())


@cases("operators")
def test_operators_agree_with_madgraph(case):
    for run in case["runs"]:
        process = process_of(case["input"], **run["coefficients"])
        found = process.squared(case["input"]["momenta"], averaged=True)
        assert abs(found - run["averaged"]) <= 1e-8 * run["averaged"], run["coefficients"]


@pytest.mark.slow
@cases("colliders")
def test_quad_keeps_28_digits_and_auto_ten(case):
    given = case["input"]
    process = process_of(given)
    for precision, tolerance in (("quad", 1e-28), ("auto", 1e-10)):
        found = process.squared(given["momenta"], given["helicities"], precision=precision)
        assert error(found, mp.mpf(case["squared"])) < tolerance
