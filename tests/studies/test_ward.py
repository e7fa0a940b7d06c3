import csv
import dataclasses
import json

import pytest
from support import EXAMPLES, as_complex, document, error, random_case, refusal, run

import wsu2
from wsu2.kernel import backend
from wsu2.rules.gauges import RULES
from wsu2.theory.operators import OPERATORS


def file_of(seed, legs, sqrts=1500):
    process, momenta, helicities = random_case(seed, legs, bool(seed % 2), sqrts)
    model = {"higgs_self_coupling": bool(seed % 2)}
    return {"process": str(process), "model": model, "helicities": helicities, "momenta": momenta.tolist()}


@pytest.mark.parametrize(("precision", "tolerance"), [("double", 1e-6), ("quad", 1e-22)])
@pytest.mark.parametrize("legs", range(4, 10))
@pytest.mark.parametrize("seed", [0, 1])
def test_the_identity_holds_without_retries(seed, legs, precision, tolerance):
    content = file_of(seed, legs)
    order = ["--order", ",".join(map(str, range(legs, 0, -1)))] if legs > 5 else []
    report = document("ward", "-", "--precision", precision, "--tolerance", tolerance, *order, stdin=content)
    assert report["passed"] is True
    w_legs = {leg + 1 for leg, symbol in enumerate(content["helicities"]) if symbol != "0"}
    assert {row["leg"] for row in report["results"]} == w_legs
    assert {row["precision"] for row in report["results"]} == {precision}
    for row in report["results"]:
        if any(row["goldstone"]):
            assert error(as_complex(row["divergence"]), as_complex(row["goldstone"])) < 1000 * tolerance


@pytest.mark.slow
def test_all_orderings_are_checked_up_to_six_legs(float64_path):
    assert len(document("ward", EXAMPLES / "six_w.yaml")["results"]) == 2 * 120 * 6
    assert len(document("ward", EXAMPLES / "nine_w.yaml")["results"]) == 2 * 9


@pytest.fixture
def without(monkeypatch):
    """Leaves a vertex out of the unitary gauge's rules, which are then interpreted."""

    def leave_out(name):
        [key] = [key for key in (name, f"unitary.{name}", f"goldstone.{name}") if key in RULES]
        monkeypatch.setitem(RULES, key, dataclasses.replace(RULES[key], formula=lambda sums, *_: sums))
        monkeypatch.setattr(backend, "kernel", lambda plans, floats, vertices: backend.interpreted(floats))

    return leave_out


@pytest.mark.parametrize("vertex", ["ss_to_vector", "ss_to_ordered_goldstone"])
def test_the_identity_fails_at_order_one_without_a_vertex(vertex, without):
    without(vertex)
    options = ("ward", EXAMPLES / "five_w.yaml", "--order", "1,2,3,4,5")
    result = run(*options, "--format", "json")
    report = json.loads(result.stdout)
    assert (result.exit_code, report["passed"]) == (1, False)
    assert max(row["residual"] for row in report["results"]) > 0.1
    assert "FAILED" in run(*options).stdout


def test_rounding_at_high_energy_is_retried_and_said_so():
    content = json.dumps(
        file_of(0, 7, sqrts=1e6)
        | {"helicities": file_of(0, 7)["helicities"].replace("+", "L").replace("-", "L")}
    )
    table = run("ward", "-", stdin=content)
    assert table.exit_code == 0
    assert "retried in a higher one" in " ".join(table.stdout.split())
    rows = list(csv.DictReader(run("ward", "-", "--format", "csv", stdin=content).stdout.splitlines()))
    assert any(row["retried"] == "true" and row["precision"] != "double" for row in rows)
    assert all(float(row["residual"]) <= 1e-10 for row in rows)


def test_the_table_has_rows_only_on_request():
    summary, rows = (run("ward", EXAMPLES / "five_w.yaml", *more).stdout for more in ((), ("--rows",)))
    assert summary.count("\n") < 15 < 240 < rows.count("\n")


def test_explicit_vectors_and_sums_are_checked():
    assert document("ward", EXAMPLES / "six_w_polarizations.yaml", "--order", "1,3,2,4,6,5")["passed"]
    assert len({row["helicities"] for row in document("ward", EXAMPLES / "ww_to_zz.yaml")["results"]}) == 81


def test_a_process_without_w_has_no_identity():
    content = run("points", "H H -> H H", "--sqrts", 500).stdout
    assert "no W leg" in refusal("ward", "-", stdin=content)


@pytest.mark.slow
@pytest.mark.parametrize("kappas", [{}, {"kappa_V": 0.9, "kappa_2V": 1.3, "kappa_3": 2.5, "kappa_4": -3}])
@pytest.mark.parametrize(
    ("text", "helicities"),
    [("W+ W- -> Z A", "sum"), ("W+ A -> W+ Z H", "L+-L0"), ("Z Z -> W+ W- A H", "+LLL-0")],
)
def test_the_standard_model_obeys_it_on_each_vector_boson(text, helicities, kappas):
    process = wsu2.Process(text, wsu2.Model.standard(**kappas))
    check = process.ward(process.random_points(900, 2, seed=1), helicities)
    legs = [leg for leg in text.split() if leg != "->"]
    assert check.passed and check
    assert {legs[row.leg - 1] for row in check.rows} == set(legs) - {"H"}
    assert {legs[row.leg - 1] for row in check.rows if row.goldstone} <= set(legs) - {"A"}
    assert any(row.goldstone for row in check.rows)


@pytest.mark.parametrize(
    ("vertex", "leg"),
    [
        ("goldstone.charged_neutral", 1),
        ("electroweak.neutral_scalar", 2),
        ("electroweak.opposite_to_neutral", 5),
    ],
)
def test_the_standard_model_fails_it_without_a_vertex(vertex, leg, without):
    process = wsu2.Process("W+ Z -> W+ Z A", "sm")
    without(vertex)
    check = process.ward(process.random_points(500, seed=1)[0], "L+L-+")
    assert not check.passed and not check
    assert check.rows[leg - 1].residual > 1e-3


@pytest.mark.parametrize(
    ("text", "helicities", "sqrts"),
    [
        ("u d~ > w+ a", "-+L+", 500),
        ("u d~ > e+ ve a", "-++-+", 500),  # with complex masses
        ("e- ve > e- ve a", "----+", 0.1),  # far below mW, which suppresses the amplitude
    ],
)
def test_a_wrong_coupling_of_a_fermion_fails_it(text, helicities, sqrts, monkeypatch):
    process = wsu2.Process(text, "sm")
    point = process.random_points(sqrts, seed=1)[0]
    assert process.ward(point, helicities).passed
    for name in ("fermions.neutral left psi", "fermions.neutral left psibar", "fermions.to_neutral left"):
        right = RULES[name].formula

        def wrong(sums, A, psi, q, d, charges, right=right):
            return right(sums, A, psi, q, d, (1.01 * charges[0], charges[1]))

        monkeypatch.setitem(RULES, name, dataclasses.replace(RULES[name], formula=wrong))
    monkeypatch.setattr(backend, "kernel", lambda plans, floats, vertices: backend.interpreted(floats))
    assert not process.ward(point, helicities).passed


def test_the_standard_model_has_no_orderings_to_check():
    content = run("points", "W+ W- -> Z A", "--model", "sm", "--sqrts", 500).stdout
    assert document("ward", "-", stdin=content)["passed"] is True
    assert "only for a full amplitude" in refusal("ward", "-", "--primitives", stdin=content)


ALL_OPERATORS = {key: (-1) ** number * (1 + number / 10) for number, key in enumerate(OPERATORS)}


@pytest.mark.parametrize(
    ("text", "helicities"),
    [("W+ W- -> Z A", "L+L+"), ("W+ A -> W+ Z H", "L+-L0"), ("u d~ > w+ z a", "-+L+-")],
)
def test_the_identity_holds_with_all_operators(text, helicities):
    checks = []
    for coefficients in (ALL_OPERATORS, {}):
        process = wsu2.Process(text, wsu2.Model.standard(widths="none", **coefficients))
        checks.append(process.ward(process.random_points(2000, seed=1), helicities))
    assert checks[0].passed
    sizes = [max(abs(row.goldstone) for row in check.rows) for check in checks]
    assert sizes[0] > 2 * sizes[1]  # so the operators are most of what is checked


def test_a_field_strength_without_its_commutator_fails_it(without):
    process = wsu2.Process("W+ W- -> W+ W- Z", wsu2.Model.standard(fT0=10))
    point = process.random_points(2000, seed=1)[0]
    assert process.ward(point, "++++-").passed
    without("factors.wedge")
    assert max(row.residual for row in process.ward(point, "++++-").rows) > 1e-3


def test_the_table_names_the_gauge_and_leaves_out_what_chirality_forbids():
    content = run("points", "e+ e- > z h", "--set", "cHW=1", "--sqrts", 500, "--seed", 1).stdout
    table = " ".join(run("ward", "-", stdin=content).stdout.split())
    assert "in the Feynman gauge" in table
    assert table.count(" ok") == 6
    assert "Not listed: 6 of the configurations" in table
    assert "check the operators and the kappas apart" in refusal("ward", "-", "--kappa-v", 0.9, stdin=content)


@pytest.mark.parametrize("precision", ["auto", "double-double", "20", "quad"])
def test_a_tolerance_is_met_only_in_a_precision_that_can_show_it(precision):
    content = run("points", "e+ e- > w+ w-", "--sqrts", 500, "--cos-theta", 0.3).stdout
    options = ("--helicities", "+-LL", "--tolerance", 1e-60, "--precision", precision)
    report = document("ward", "-", *options, stdin=content)
    assert report["passed"] is True
    for row in report["results"]:
        assert (row["precision"], row["retried"]) == ("70", True)
        assert error(as_complex(row["divergence"]), as_complex(row["goldstone"])) < 1e-60


def test_a_check_that_could_not_fail_does_not_pass():
    process = wsu2.Process("e+ e- > w+ w-")
    point = process.points_at(500, 0.3)
    forbidden = process.ward(point, "++LL")
    assert not forbidden.tested and not forbidden.passed and not forbidden
    assert "tested nothing" in repr(forbidden)
    assert not process.ward(point[None][:0], "+-LL").passed
    with pytest.raises(wsu2.InputError, match="must be below 1"):
        process.ward(point, "+-LL", tolerance=1)

    content = run("points", "e+ e- > w+ w-", "--sqrts", 500, "--cos-theta", 0.3).stdout
    for form in ("table", "json", "csv"):
        assert "exactly 0" in refusal("ward", "-", "--helicities", "++LL", "--format", form, stdin=content)
    assert "must be below 1" in refusal("ward", "-", "--tolerance", 2, stdin=content)
    both = ("--helicities", "++LL", "--helicities", "+-LL")
    rows = document("ward", "-", *both, stdin=content)["results"]
    assert [row["tested"] for row in rows] == [False, False, True, True]
    assert "Passed: all 2 residuals" in run("ward", "-", *both, stdin=content).stdout


def test_sides_that_cancel_to_rounding_pass():
    """The amplitude for two photons of equal helicity vanishes, and so may both sides."""
    process = wsu2.Process("e+ e- > a a")
    for sqrts in (1e-3, 500, 1e6):
        assert process.ward(process.random_points(sqrts, 3, seed=1), "+-++").passed


def test_a_small_coupling_hides_no_violation(without):
    process = wsu2.Process("W+ W- -> H H", wsu2.Model.standard(kappa_V=1e-15, kappa_2V=0))
    point = process.points_at(500, 0.3)
    assert process.ward(point, "LL00").passed
    without("goldstone.charged_scalar")
    assert max(row.residual for row in process.ward(point, "LL00").rows) > 0.1
