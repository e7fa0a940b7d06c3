"""Values from the paper, from a separate mpmath program and from MadGraph."""

import json

import pytest
from support import EXAMPLES, as_complex, document, error, mp, reference, refusal, results

PAPER, MIXED, MADGRAPH = reference("paper"), reference("mixed"), reference("madgraph")
GAUGES = ("feynman", "unitary")


def name(case):
    return f"{case['input']['process']} {case['input']['helicities']}"


def errors(result, case):
    found = {tuple(each["order"]): each["amplitude"] for each in result.get("primitives", [])}
    pairs = [(found[tuple(each["order"])], each["amplitude"]) for each in case.get("primitives", [])]
    pairs += [(result["amplitude"], case["amplitude"])] if "amplitude" in case else []
    return [error(as_complex(value), as_complex(expected)) for value, expected in pairs]


def orders(case):
    return [f"--order={','.join(map(str, each['order']))}" for each in case["primitives"]]


@pytest.mark.slow
@pytest.mark.parametrize("gauge", GAUGES)
def test_the_examples_give_all_52_values_of_the_paper(gauge, float64_path):
    options = ("--gauge", gauge, "--precision", "double")
    found = [
        r
        for legs in ("five", "six", "nine")
        for r in document("amp", EXAMPLES / f"{legs}_w.yaml", *options)["results"]
    ]
    all_errors = [each for result, case in zip(found, PAPER, strict=True) for each in errors(result, case)]
    assert len(all_errors) == 52
    assert max(all_errors) < 1e-9


@pytest.mark.slow
@pytest.mark.parametrize("case", PAPER[2:4], ids=name)
def test_the_sum_over_traces_gives_the_papers_amplitudes(case):
    (result,) = results(case["input"], "--assembly", "traces", "--gauge", "unitary", "--precision", "double")
    assert max(errors(result, case)) < 1e-9


def with_printed_vectors(case):
    content = {key: value for key, value in case["input"].items() if key != "helicities"}
    return content | {"polarizations": case["printed_polarizations"]}


@pytest.mark.parametrize("gauge", GAUGES)
@pytest.mark.parametrize("case", [PAPER[i] for i in (0, 1, 4, 5)], ids=name)
def test_the_printed_polarization_vectors_give_the_papers_values(case, gauge):
    (result,) = results(with_printed_vectors(case), "--gauge", gauge)
    assert max(errors(result, case)) < 1e-9


def test_the_misprinted_vector_is_refused_and_the_mended_one_works():
    assert "leg 6 (W) is not transverse" in refusal(
        "amp", "-", stdin=json.dumps(with_printed_vectors(PAPER[2]))
    )
    (result,) = document("amp", EXAMPLES / "six_w_polarizations.yaml")["results"]
    assert max(errors(result, PAPER[2])) < 1e-9


@pytest.mark.parametrize(("case", "ratio"), [(PAPER[2], 0.653775445926), (PAPER[4], 1.43881627952)])
def test_self_couplings_change_the_papers_amplitudes_by_the_known_factors(case, ratio):
    (result,) = results(case["input"], "--higgs-self-coupling")
    assert error(as_complex(result["amplitude"]), ratio * as_complex(case["amplitude"])) < 1e-9


@pytest.mark.slow
@pytest.mark.parametrize("gauge", GAUGES)
@pytest.mark.parametrize("case", MIXED, ids=name)
def test_mixed_cases_in_quad_up_to_2_tev_and_at_90_digits_above(case, gauge):
    sqrts = sum(float(k[0]) for k in case["input"]["momenta"][:2])
    precision = "quad" if sqrts <= 2000.1 else "90"
    (result,) = results(case["input"], "--precision", precision, "--gauge", gauge, *orders(case))
    assert max(errors(result, case)) < 1e-24


@pytest.mark.parametrize("gauge", GAUGES)
@pytest.mark.parametrize("case", MIXED, ids=name)
def test_auto_has_the_digits_that_it_claims(case, gauge):
    (result,) = results(case["input"], "--gauge", gauge, *orders(case))
    for claim, found in zip([*result["primitives"], result], errors(result, case), strict=True):
        assert claim["digits"] >= 10
        assert found < mp.mpf(10) ** -min(claim["digits"], 28)


@pytest.mark.slow
@pytest.mark.parametrize(
    "case", [c for c in MIXED if any("divergence" in p for p in c["primitives"])], ids=name
)
def test_the_divergence_of_the_current(case):
    rows = document("ward", "-", "--precision", "90", *orders(case), stdin=case["input"])["results"]
    found = {(tuple(row["order"]), row["leg"]): row for row in rows}
    for each in (each for each in case["primitives"] if "divergence" in each):
        row = found[tuple(each["order"]), each["order"][0]]
        for side in ("divergence", "goldstone"):
            assert error(as_complex(row[side]), as_complex(each["divergence"])) < 1e-24


@pytest.mark.parametrize("gauge", GAUGES)
@pytest.mark.parametrize("case", MADGRAPH, ids=name)
def test_madgraph(case, gauge):
    found = results(case["input"], "--gauge", gauge)
    expected = case["squared"] if isinstance(case["squared"], list) else [case["squared"]]
    for result, squared in zip(found, expected, strict=True):
        assert error(result["squared"], squared) < 1e-8
    if "averaged" in case:
        assert error(found[0]["averaged"], case["averaged"]) < 1e-8
