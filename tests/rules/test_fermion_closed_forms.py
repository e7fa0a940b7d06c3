"""Fermions against textbook formulas and against the sum of diagrams."""

import diagrams
import numpy as np
import pytest

import wsu2

MODEL = wsu2.Model.standard(widths="none")
G, MW, MZ, MH = (float(value) for value in (MODEL.g, MODEL.mW, MODEL.mZ, MODEL.mH))
SW2 = 1 - MW**2 / MZ**2
GZ = G * MZ / MW
Z_CHARGE = {"L": -0.5 + SW2, "R": SW2}  # of a charged lepton


def exchange(q2, first, second):
    """A photon and a Z between two charged leptons of these chiralities."""
    return G**2 * SW2 / q2 + GZ**2 * Z_CHARGE[first] * Z_CHARGE[second] / (q2 - MZ**2)


def massless_invariants(sqrts, cos):
    s = sqrts**2
    return s, -s * (1 - cos) / 2, -s * (1 + cos) / 2


POINTS = pytest.mark.parametrize(("sqrts", "cos"), [(60, 0.3), (92, -0.7), (3000, 0.99)])


@POINTS
def test_muon_pairs(sqrts, cos):
    process = wsu2.Process("e- e+ -> mu- mu+", MODEL)
    s, t, u = massless_invariants(sqrts, cos)
    expected = {
        "-+-+": 2 * u * exchange(s, "L", "L"),
        "+-+-": 2 * u * exchange(s, "R", "R"),
        "-++-": 2 * t * exchange(s, "L", "R"),
        "+--+": 2 * t * exchange(s, "R", "L"),
    }
    found = process.squared(process.points_at(sqrts, cos), "all")
    for helicities, value in zip(process.configurations, found, strict=True):
        assert value == pytest.approx(expected.get(helicities, 0) ** 2, rel=1e-11, abs=0)


@POINTS
def test_bhabha_scattering(sqrts, cos):
    process = wsu2.Process("e- e+ -> e- e+", MODEL)
    s, t, u = massless_invariants(sqrts, cos)
    expected = sum((u * (exchange(s, each, each) + exchange(t, each, each))) ** 2 for each in "LR")
    expected += 2 * (t * exchange(s, "L", "R")) ** 2 + 2 * (s * exchange(t, "L", "R")) ** 2
    found = process.squared(process.points_at(sqrts, cos), averaged=True)
    assert found == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize(("sqrts", "cos"), [(240, 0.3), (3000, -0.9)])
def test_higgs_strahlung(sqrts, cos):
    process = wsu2.Process("e- e+ -> Z H", MODEL)
    s = sqrts**2
    k2 = ((s - MZ**2 - MH**2) ** 2 - 4 * MZ**2 * MH**2) / (4 * s)
    couplings = GZ**4 * (Z_CHARGE["L"] ** 2 + Z_CHARGE["R"] ** 2)
    expected = couplings * s * (2 * MZ**2 + k2 * (1 - cos**2)) / (4 * (s - MZ**2) ** 2)
    found = process.squared(process.points_at(sqrts, cos), averaged=True)
    assert found == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("sqrts", [120, 2000])
def test_the_radiation_zero(sqrts):
    """Where both quarks have one Q / p.k, the photon is at cos(theta) = -1/3 to the u."""
    process = wsu2.Process("u d~ -> A W+", MODEL)
    at_zero, mirrored = process.squared(process.points_at(sqrts, [-1 / 3, 1 / 3]), precision="double-double")
    assert at_zero < 1e-24 * mirrored


@pytest.mark.parametrize(
    ("text", "helicities", "changes"),
    [
        ("e+ e- -> W+ W- A", "+-L+-", {}),
        ("e+ e- -> W+ W- Z", "-+LLL", {"kappa_V": 0.8}),
        ("mu+ mu- -> vm vm~ H H", "+--+00", {"kappa_V": 0.9, "kappa_2V": 1.4, "kappa_3": 3}),
        ("e- e- -> e- e- Z", "----L", {}),
        ("u u -> d d W+ W+", "----L+", {}),
        ("u u~ -> u u~ H", "-+-+0", {"kappa_3": 2}),
        ("e+ e- -> mu- vm~ u d~", "+--+-+", {"widths": "complex"}),
        ("u d~ -> e+ ve A H", "-++-+0", {"kappa_V": 1.1}),
        ("u d~ -> e+ ve A", "-++--", {"widths": "complex"}),
    ],
)
def test_both_gauges_equal_the_diagrams(text, helicities, changes):
    model = wsu2.Model.standard(**{"widths": "none"} | changes)
    theory = diagrams.STANDARD._replace(**{key: changes[key] for key in changes if key != "widths"})
    if model.widths == "complex":
        theory = theory._replace(widths=(model.width_W, model.width_Z, model.width_H))
    process = wsu2.Process(text, model)
    momenta = process.random_points(700, seed=5)[0]
    expected = diagrams.squared(text, momenta, helicities, theory)
    assert expected > 0
    for gauge in ("feynman", "unitary"):
        np.testing.assert_allclose(process.squared(momenta, helicities, gauge=gauge), expected, rtol=1e-9)


@pytest.mark.parametrize("helicities", ["-+LL", "+-LL"])
def test_a_spinor_along_minus_z_is_the_limit_that_helas_takes(helicities):
    """That limit has px < 0."""
    process = wsu2.Process("e- e+ -> W+ W-", MODEL)
    point = process.points_at(500, 0.3)
    cos, sin = np.cos(1e-6), np.sin(1e-6)
    tilted = point @ np.array([[1, 0, 0, 0], [0, cos, 0, -sin], [0, 0, 1, 0], [0, sin, 0, cos]])
    assert tilted[1, 1] < 0
    assert process.amplitude(tilted, helicities) == pytest.approx(process.amplitude(point, helicities))
