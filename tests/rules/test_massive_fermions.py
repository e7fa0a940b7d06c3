"""Massive fermions, against MadGraph and against gauge invariance."""

import numpy as np
import pytest
from support import boosted, document, reference, results

import wsu2


def process_of(text, **changes):
    return wsu2.Process(text, wsu2.Model.standard(**changes))


@pytest.mark.parametrize("case", reference("heavy"), ids=lambda case: case["input"]["process"])
def test_madgraph(case):
    given = case["input"]
    process = process_of(given["process"], **given["model"])
    for gauge in ("feynman", "unitary"):
        found = process.squared(given["momenta"], averaged=True, gauge=gauge)
        assert found == pytest.approx(case["averaged"], rel=1e-9, abs=0)
    assert float(results(given)[0]["averaged"]) == pytest.approx(case["averaged"], rel=1e-9, abs=0)
    for single in case["helicities"]:
        found = process.squared(given["momenta"], single["helicities"])
        assert found == pytest.approx(single["squared"], rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("text", "helicities", "changes"),
    [
        ("w+ w- > t t~ h", "LL+-0", {}),
        ("w+ z > t b~", "L+++", {}),
        ("ta+ ta- > w+ w- z", "++LLL", {"mtau": 1.777, "kappa_3": 2}),
        ("w+ z > t b~ z", "LL-+L", {"mb": 0, "cHW": 2, "fS0": 30}),
        ("u d~ > b b~ e+ ve a", "-++++-+", {}),
    ],
)
def test_the_ward_identity_holds_with_masses(text, helicities, changes):
    process = process_of(f"{text} QCD=0", **changes)
    assert process.ward(process.random_points(900, seed=1)[0], helicities).passed


def test_the_ward_identity_fails_with_kappa_t():
    process = process_of("w+ w- > t t~", kappa_t=1.01)
    assert not process.ward(process.points_at(900, 0.3), "LL++").passed


def test_longitudinal_bosons_keep_their_digits_at_100_tev():
    process = process_of("w+ w- > t t~ h")
    points = process.random_points(1e5, count=3, seed=1)
    exact = process.squared(points, "LLUU0", precision="quad").astype(float)
    np.testing.assert_allclose(process.squared(points, "LLUU0"), exact, rtol=1e-11)


@pytest.mark.parametrize(("text", "legs"), [("e+ e- > t b~ w-", (3, 4)), ("w+ w- > t b~ w- a", (3, 4))])
def test_a_top_that_resonates_beside_a_top_leg_keeps_gauge_invariance(text, legs):
    process = process_of(text)
    points = process.random_points(600, count=500, seed=1)
    pair = points[:, list(legs)].sum(axis=1)
    point = points[np.abs(pair[:, 0] ** 2 - (pair[:, 1:] ** 2).sum(axis=1) - 173**2).argmin()]
    value = process.squared(point)
    assert process.squared(boosted(point, 1.5, (1, 2, 3)).astype(float)) == pytest.approx(value, rel=1e-9)
    assert value < 0.5 * process_of(text, widths="none").squared(point)


def test_a_negative_mass_is_refused():
    with pytest.raises(wsu2.InputError, match="mtau cannot be negative"):
        wsu2.Model.standard(mtau=-1)


@pytest.mark.parametrize(("text", "gauge"), [("e+ e- > w+ w-", "feynman"), ("w+ w- > t t~", "unitary")])
def test_a_fermions_kappa_takes_the_unitary_gauge_only_where_it_can_occur(text, gauge):
    point = process_of(text).points_at(900, 0.3).tolist()
    given = {"process": text, "model": {"name": "sm", "kappa_b": 0.9}, "momenta": point}
    assert document("amp", "-", stdin=given)["gauge"] == gauge


@pytest.mark.parametrize(
    ("text", "helicities"),
    [("h > b b~", "0++"), ("e+ e- > t t~ h", "+-+-0"), ("w+ w- > t t~", "LL++"), ("t t~ > ta+ ta-", "++--")],
)
def test_chbox_rescales_each_coupling_of_one_higgs(text, helicities):
    """It renormalizes the Higgs field by 1 + c v^2, so to first order it acts as equal kappas do."""
    plain = process_of(text, mtau=1.777, widths="none")
    point = plain.random_points(None if text.startswith("h") else 900, seed=1)[0]
    v = 2 * plain.model.mW / plain.model.g / 1000

    def amplitude(**changes):
        return process_of(text, mtau=1.777, widths="none", **changes).amplitude(point, helicities)

    more, less = (
        amplitude(**dict.fromkeys(("kappa_V", "kappa_t", "kappa_b", "kappa_tau"), k)) for k in (2, 0)
    )
    assert amplitude(cHbox=3) - amplitude() == pytest.approx(3 * v**2 * (more - less) / 2, rel=1e-9)


@pytest.mark.parametrize(("text", "helicities"), [("w+ z > t b~ h h", "LL++00"), ("w+ w- > t t~ z", "LL--L")])
def test_chbox_keeps_gauge_invariance_with_massive_fermions(text, helicities):
    process = process_of(text, cHbox=3, widths="none")
    point = process.random_points(1500, seed=1)[0]
    assert process.ward(point, helicities).passed
    assert process.amplitude(point, helicities, gauge="unitary") == pytest.approx(
        process.amplitude(point, helicities), rel=1e-9
    )
