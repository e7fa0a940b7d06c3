"""The Standard Model against MadGraph, a separate mpmath program, SPINAS, closed forms and laws."""

import itertools
import math

import numpy as np
import pytest
from support import as_complex, error, mp, on_shell, reference, results

import wsu2

MADGRAPH, PRECISE = reference("standard_model"), reference("electroweak")
SM = wsu2.Model.standard()
mW, mZ, mH, g = (float(getattr(SM, key)) for key in ("mW", "mZ", "mH", "g"))
e, v = g * math.sqrt(1 - (mW / mZ) ** 2), 2 * mW / g


def name(case):
    return " ".join([case["input"]["process"], *map(str, list(case["input"]["model"].values())[-4:])])


def needs_unitary_gauge(case):
    return any(float(case["input"]["model"].get(key, 1)) != 1 for key in ("kappa_V", "kappa_2V"))


def collision(final):
    """W+ W- along z that make a W+, a W- and a photon with these three-momenta."""
    outgoing = on_shell(final, [SM.mW, SM.mW, 0])
    along = mp.sqrt((sum(outgoing[:, 0]) / 2) ** 2 - mp.mpf(SM.mW) ** 2)
    return np.vstack([on_shell([(0, 0, along), (0, 0, -along)], [SM.mW] * 2), outgoing]).astype(float)


def minkowski(a, b):
    return a[0] * b[0] - np.dot(a[1:], b[1:])


@pytest.mark.parametrize("gauge", ["feynman", "unitary"])
@pytest.mark.parametrize("case", MADGRAPH, ids=name)
def test_madgraphs_sums_and_complex_amplitudes(case, gauge):
    summed, *singles = results(case["input"] | {"helicities": ["sum", *case["amplitudes"]]}, "--gauge", gauge)
    assert error(summed["averaged"], case["averaged"]) < 1e-8
    for result, expected in zip(singles, case["amplitudes"].values(), strict=True):
        assert error(as_complex(result["amplitude"]), as_complex(expected)) < 1e-8


@pytest.mark.parametrize("case", MADGRAPH[12:37:6], ids=name)
@pytest.mark.parametrize("precision", ["double", "double-double"])
def test_each_kernel_has_hypercharge(case, precision, float64_path):
    (summed,) = results(case["input"], "--precision", precision)
    assert error(summed["averaged"], case["averaged"]) < 1e-8


@pytest.mark.slow
@pytest.mark.parametrize("case", PRECISE, ids=name)
def test_precise_values_up_to_1000_tev(case):
    """Only the unitary gauge that kappa_V needs may lose digits in float64, and must then say so."""
    expected = as_complex(case["amplitude"])
    for precision, wanted in (("double", 11), ("quad", 28), ("auto", 10), ("50", 29)):
        (result,) = results(case["input"], "--precision", precision)
        if precision == "double" and needs_unitary_gauge(case):
            wanted = max(5, min(wanted, result["digits"]))
        assert error(as_complex(result["amplitude"]), expected) < mp.mpf(10) ** -wanted


SPINAS = {
    "W+ W+ -> W+ W+": 133.0498476822454,
    "W+ W- -> W+ W-": 256.3378238252062,
    "Z Z -> W+ W-": 121.8784675064574,
    "Z W+ -> Z W+": 0.2400180690614037,
    "Z H -> W+ W-": 51.31584406575832,
    "A A -> W+ W-": 15.35590404082744,
    "A Z -> W+ W-": 43.60252016669019,
    "A H -> W+ W-": 19.17147257364860,
    "A W+ -> A W+": 0.03853664571705771,
    "A W+ -> Z W+": 0.09460402761480981,
}


@pytest.mark.parametrize("text", SPINAS)
def test_the_test_data_of_spinas(text):
    model = wsu2.Model.standard(mW=80.385, mZ=80.385 / math.sqrt(1 - 0.474**2), g=0.31333 / 0.474)
    masses = {"W+": 80.385, "W-": 80.385, "Z": model.mZ, "H": 125, "A": 0}
    sqrts = sum(math.hypot(250, masses[leg]) for leg in text.split()[:2])
    process = wsu2.Process(text, model)
    assert error(process.squared(process.points_at(sqrts, 0.95), averaged=True), SPINAS[text]) < 1e-11


@pytest.mark.parametrize("sqrts", [161, 500, 1e6])
def test_the_closed_form_of_two_photons_to_two_w(sqrts):
    process, cos = wsu2.Process("A A -> W+ W-", "sm"), np.array([-1, -0.3, 0, 0.9, 1])
    s, beta2 = sqrts**2, 1 - 4 * mW**2 / sqrts**2
    D = s * s / 4 * ((1 - cos * cos) * beta2 + 4 * mW**2 / s)  # (mW^2 - t) (mW^2 - u)
    expected = (
        6 * e**4 * (1 - 2 * s * (2 * s + 3 * mW**2) / (3 * D) + 2 * s * s * (s * s + 3 * mW**4) / (3 * D * D))
    )
    found = process.squared(process.points_at(sqrts, cos), averaged=True, precision="auto")
    np.testing.assert_allclose(found, expected, rtol=1e-10)


@pytest.mark.parametrize("kappa_V", [1, 0.7])
def test_the_width_of_a_heavy_higgs(kappa_V):
    process, x = wsu2.Process("H -> W+ W-", wsu2.Model.standard(mH=400, kappa_V=kappa_V)), (mW / 400) ** 2
    width = process.squared(process.random_points(seed=1)[0]) * math.sqrt(1 - 4 * x) / (16 * math.pi * 400)
    expected = g**2 * 400**3 / (64 * math.pi * mW**2) * math.sqrt(1 - 4 * x) * (1 - 4 * x + 12 * x * x)
    assert error(width, kappa_V**2 * expected) < 1e-12


@pytest.mark.parametrize(("kappa_V", "kappa_2V", "sqrts"), [(0.9, 1.3, 1e6), (1, 1.000001, 1e8)])
def test_two_higgs_bosons_grow_with_s(kappa_V, kappa_2V, sqrts):
    process = wsu2.Process("W+ W- -> H H", wsu2.Model.standard(kappa_V=kappa_V, kappa_2V=kappa_2V))
    found = process.amplitude(process.points_at(sqrts, 0.3), "LL00", precision="auto")
    assert error(abs(found), abs(kappa_2V - kappa_V**2) * sqrts**2 / v**2) < 1e-4


def test_three_higgs_bosons_tend_to_a_constant():
    process = wsu2.Process("W+ W- -> H H H", wsu2.Model.standard(kappa_3=2, kappa_4=-3))
    found = process.amplitude(process.random_points(1e6, seed=1)[0], "LL000")
    assert error(abs(found), 3 * abs(-3 - 1 - 3 * (2 - 1)) * mH**2 / v**3) < 1e-5


@pytest.mark.slow
@pytest.mark.parametrize(
    "kappas",
    [{}, {"kappa_3": 1.000001, "kappa_4": -2}, {"kappa_3": 0, "kappa_4": 5}, {"higgs_self_coupling": False}],
)
@pytest.mark.parametrize(
    ("text", "helicities"),
    [("W+ Z -> W+ Z H H", "LLLL00"), ("A Z -> W+ W- Z A", "+LLLL-"), ("Z Z -> Z Z Z Z", "LLLLLL")],
)
def test_the_feynman_gauge_keeps_its_digits_and_equals_the_unitary_one(text, helicities, kappas):
    process = wsu2.Process(text, wsu2.Model.standard(**kappas))
    for sqrts in (1e3, 1e6):
        point = process.random_points(sqrts, seed=3)[0]
        exact = process.amplitude(point, helicities, precision=90, gauge="unitary")
        assert error(process.amplitude(point, helicities), exact) < 1e-11
    assert error(process.amplitude(point, helicities, precision=70), exact) < 1e-50


@pytest.mark.parametrize("text", ["W+ W- -> W+ W- Z", "W+ Z -> W+ Z H H"])
def test_a_vanishing_weinberg_angle_gives_the_papers_model(text):
    paper = wsu2.Process(text, wsu2.Model(higgs_self_coupling=True), convention="helas")
    nearly = wsu2.Process(text, wsu2.Model.standard(mW=80, mH=114, g=0.1, mZ="80.00000000001"))
    point = paper.random_points(900, seed=1)[0]
    assert nearly.model.has_photon
    assert error(nearly.squared(point), paper.squared(point)) < 1e-10


@pytest.mark.parametrize("kappa_V", [1, 0.8])
def test_a_soft_photon_gives_weinbergs_factor(kappa_V):
    model = wsu2.Model.standard(kappa_V=kappa_V)
    hard, radiating = (wsu2.Process(f"W+ W- -> W+ W-{more}", model) for more in ("", " A"))
    point, k = hard.points_at(700, 0.4), 1e-8 * np.array([3.0, 1, 2, -2])
    current = sum(charge * p / minkowski(p, k) for charge, p in zip((-1, 1, 1, -1), point, strict=True))
    found = radiating.estimate(collision([point[2, 1:], point[3, 1:] - k[1:], k[1:]]), precision="auto")
    assert found.digits >= 10
    assert error(found.values, -e * e * minkowski(current, current) * hard.squared(point)) < 1e-7


def test_forward_photon_exchange_gives_rutherfords_pole_with_its_digits():
    process = wsu2.Process("W+ W- -> W+ W-", "sm")
    point = process.points_at(1000, "0.9999999999")
    narrow, found = (process.estimate(point, "+-+-", precision=each) for each in ("double", "auto"))
    t = 2 * (500**2 - mW**2) * 1e-10
    assert found.digits >= 10
    assert error(narrow.values, found.values) < 10.0**-narrow.digits < 1e-5
    assert error((point[2, 1] / point[0, 3]) ** 2, 1e-10 * 1.9999999999) < 1e-14
    assert error(abs(found.values), 2 * e * e * (1000**2 - 2 * mW**2) / t) < 1e-7
    assert error(found.values, process.amplitude(point, "+-+-", precision=60, gauge="unitary")) < 1e-10
    with pytest.raises(wsu2.InputError, match="on its pole"):
        process.squared(process.points_at(1000, 1))


def test_a_collinear_photon_keeps_its_digits():
    process = wsu2.Process("W+ W- -> W+ W- A", "sm")
    point = collision([(3e4, 0, 4e4), (-6e4, -1e-3, -8e4), (3e4, 1e-3, 4e4)])
    assert error(process.squared(point), process.squared(point, precision=60, gauge="unitary")) < 1e-10


@pytest.mark.parametrize("text", ["Z Z -> Z H", "Z Z -> A H", "A A -> H H", "Z H -> Z Z H", "A A -> Z Z Z"])
def test_what_charge_conjugation_or_neutrality_forbids_is_exactly_zero(text):
    process = wsu2.Process(text, "sm")
    content = {"process": text, "model": "sm", "momenta": process.random_points(900, seed=1)[0].tolist()}
    (result,) = results(content)
    assert (result["squared"], result["digits"]) == (0, 15)
    assert ("only to charged legs" if "A" in text else "charge conjugation") in result["note"]


def test_identical_photons_can_be_exchanged():
    process = wsu2.Process("W+ W- -> A A Z", "sm")
    point = process.random_points(800, seed=2)[0]
    for a, b in itertools.product("+-", repeat=2):
        swapped = process.amplitude(point[[0, 1, 3, 2, 4]], f"L+{b}{a}L")
        assert error(process.amplitude(point, f"L+{a}{b}L"), swapped) < 1e-11


@pytest.mark.parametrize("gauge", ["feynman", "unitary"])
def test_the_isotensor_form_of_wwww_equals_the_ordered_form(gauge):
    """A list of helicities takes the one, and a single configuration the other."""
    process = wsu2.Process("W+ W- -> W+ W- Z Z", wsu2.Model(higgs_self_coupling=True))
    point = process.random_points(600, seed=1)[0]
    listed = process.amplitude(point, "all", gauge=gauge)
    for at in range(0, 729, 52):
        single = process.amplitude(point, process.configurations[at], gauge=gauge, assembly="traces")
        assert abs(listed[at] - single) < 1e-11 * abs(listed).max()
