"""Each mapping against its own Jacobian, and resonances, bounds and partons against closed forms."""

import math

import numpy as np
import pytest

import wsu2
from wsu2.phase_space.mappings import MAPPINGS
from wsu2.phase_space.space import Bounds, PhaseSpace


@pytest.mark.parametrize("mapping", MAPPINGS)
@pytest.mark.parametrize(("position", "width"), [(0.3, 1e-4), (0.999, 0.05), (-0.2, 0.01), (7.0, 3.0)])
def test_a_jacobian_is_the_inverse_slope_of_its_mapping(mapping, position, width):
    u = np.linspace(0.01, 0.99, 50)
    step = 1e-6
    slope = (mapping.draw(u + step, position, width).v - mapping.draw(u - step, position, width).v) / (
        2 * step
    )
    jacobian = mapping.jacobian(mapping.draw(u, position, width), position, width)
    assert abs(slope) * jacobian == pytest.approx(1, rel=1e-4)
    assert sorted(mapping.draw(np.array([0.0, 1.0]), position, width).v) == pytest.approx([0, 1], abs=1e-8)


def squared_mass(p, *legs):
    total = p[:, legs].sum(axis=1)
    return total[:, 0] ** 2 - (total[:, 1:] ** 2).sum(axis=1)


def adapted_sample(space, integrand):
    """The weights of points, after some rounds of adaptation."""
    random = np.random.default_rng(1)
    weights = space.options.initial
    for count in [4000] * 6 + [30_000]:
        momenta, taken = space.generate(weights, space.sqrts, random.random((count, space.draws)))
        values = integrand(momenta) / space.density(weights, momenta)
        each = np.repeat(values, taken.shape[1])
        by_option = [np.bincount(taken.ravel() + 1, each**power, len(weights) + 1)[1:] for power in (1, 2)]
        weights = space.options.adapted(weights, *by_option)
    return values


def assert_mean(values, expected, most_error):
    error = values.std() / len(values) ** 0.5
    assert error < most_error * expected
    assert abs(values.mean() - expected) < 3.5 * error


def two_body(s, a=0.0, b=0.0):
    return math.sqrt((s - (a + b) ** 2) * (s - (a - b) ** 2)) / (8 * math.pi * s)


@pytest.mark.parametrize("text", ["e+ e- > e+ e- ve ve~", "u u > d d e+ ve mu+ vm"])
def test_all_channels_of_massless_fermions_fill_the_volume(text):
    space = PhaseSpace([wsu2.Process(text, "sm").setup], 200.0)
    n = space.legs - 2
    exact = (math.pi / 2) ** (n - 1) * 200.0 ** (2 * n - 4) * (2 * math.pi) ** (4 - 3 * n)
    exact /= math.factorial(n - 1) * math.factorial(n - 2)
    assert_mean(adapted_sample(space, lambda p: 1.0), exact, most_error=0.01)


def test_nested_resonances_reach_their_narrow_width_limit():
    """Z H, with H -> W W -> four fermions. A resonance gives pi / (m Gamma) times dm^2 / 2 pi."""
    model = wsu2.Model.standard(mH=200, width_H=1e-3, width_W=1e-2)
    mW, mZ = float(model.mW), float(model.mZ)

    def peak(s, mass, width):
        return 2 * mass * width / ((s - mass**2) ** 2 + (mass * width) ** 2)

    def integrand(p):
        bosons = peak(squared_mass(p, 2, 3), mW, 1e-2) * peak(squared_mass(p, 4, 5), mW, 1e-2)
        return peak(squared_mass(p, 2, 3, 4, 5), 200, 1e-3) * bosons

    space = PhaseSpace([wsu2.Process("e+ e- > mu- vm~ u d~ z", model).setup], 500.0)
    exact = two_body(500**2, 200, mZ) * two_body(200**2, mW, mW) * two_body(1) ** 2
    assert_mean(adapted_sample(space, integrand), exact, most_error=0.005)


def test_a_bound_on_a_mass_loses_no_point_above_it():
    """Of three massless legs, the share with m12^2 > r s is (1 - r)^2."""
    space = PhaseSpace(
        [wsu2.Process("e+ e- > mu+ mu- a", "sm").setup], 100.0, bounds=Bounds(mass={(2, 3): 60.0})
    )
    values = adapted_sample(space, lambda p: squared_mass(p, 2, 3) > 60**2)
    assert_mean(values, 100**2 / (256 * math.pi**3) * (1 - 0.36) ** 2, most_error=0.005)


def test_the_fractions_of_partons_fill_their_area():
    """That of x1 x2 > tau is 1 - tau + tau log(tau)."""
    space = PhaseSpace(
        [wsu2.Process("u u~ > e+ e-", "sm").setup], 200.0, bounds=Bounds(sqrts=50.0), spectra=(True, True)
    )
    found = space.fractions(space.options.initial, np.random.default_rng(1).random((100_000, 2)))
    assert_mean(1 / found.density, 1 - (1 + math.log(16)) / 16, most_error=0.01)
    np.testing.assert_allclose(found.x + found.rest, 1, rtol=1e-12)


def test_each_point_has_its_own_energy():
    space = PhaseSpace([wsu2.Process("u u~ > w+ w- z", "sm").setup], 1000.0)
    energies = np.array([200.0, 300.0, 1000.0])
    momenta, _ = space.generate(space.options.initial, energies, np.full((3, space.draws), 0.4))
    assert np.isnan(momenta[0, -1, 0])
    for side in (momenta[1:, :2], momenta[1:, 2:]):
        assert side.sum(axis=1) == pytest.approx(np.array([[300, 0, 0, 0], [1000, 0, 0, 0]]), abs=1e-10)
