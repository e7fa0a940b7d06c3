"""The sampler's points, weighted by its density, against known volumes of phase space."""

import math

import numpy as np
import pytest
from support import mp

import wsu2
from wsu2.phase_space.space import PhaseSpace


def sample(text, sqrts, model, count=400_000):
    """Momenta and their weights, with uneven weights of the options."""
    space = PhaseSpace([wsu2.Process(text, model).setup], sqrts)
    random = np.random.default_rng(1)
    weights = space.options.normalized(0.2 + random.random(len(space.options)))
    momenta, _ = space.generate(weights, sqrts, random.random((count, space.draws)))
    return momenta, 1 / space.density(weights, momenta)


def pull(weights, expected):
    assert weights.std() < 0.03 * expected * len(weights) ** 0.5
    return abs(weights.mean() - expected) / weights.std() * len(weights) ** 0.5


@pytest.mark.parametrize("final", ["W+ W-", "W+ W- Z", "Z Z H", "W+ W- Z Z", "W+ W- Z H H"])
def test_the_massless_volume(final):
    n, sqrts = len(final.split()), 400.0
    exact = (math.pi / 2) ** (n - 1) * sqrts ** (2 * n - 4) * (2 * math.pi) ** (4 - 3 * n)
    exact /= math.factorial(n - 1) * math.factorial(n - 2)
    assert pull(sample(f"W+ W- -> {final}", sqrts, wsu2.Model(1, 1.5))[1], exact) < 3.5


def test_the_volume_of_a_very_soft_photon():
    """d^3k / (2 (2 pi)^3 E^3) gives a logarithm, and the others have the volume of two bodies."""
    momenta, weights = sample("W+ W- -> W+ W- A", 6.0, wsu2.Model(1, 1.5, mZ=1.2))
    energy = momenta[:, 4, 0]
    is_soft = (energy > 1e-8) & (energy < 1e-7)
    exact = math.log(10) / (4 * math.pi**2) * math.sqrt(1 - 4 / 36) / (8 * math.pi)
    assert pull(np.where(is_soft, weights, 0) / np.where(is_soft, energy, 1) ** 2, exact) < 3.5


@pytest.mark.parametrize(("last", "mass"), [("H", 1.5), ("Z", 1.2), ("A", 0)])
def test_a_massive_volume_by_quadrature(last, mass):
    def two_body(s, a, b):
        return mp.sqrt((s - (a + b) ** 2) * (s - (a - b) ** 2)) / (8 * mp.pi * s)

    ends = [4, (6 - mass) ** 2]
    exact = mp.quad(
        lambda s: two_body(36, mp.sqrt(s), mass) * two_body(s, 1, 1) / (2 * mp.pi), ends, maxdegree=4
    )
    momenta, weights = sample(f"W+ W- -> W+ W- {last}", 6.0, wsu2.Model(1, 1.5, mZ=1.2))
    assert pull(np.nan_to_num(weights), float(exact.real)) < 3.5
    hard = momenta[momenta[:, 4, 0] > 1e-3]
    assert abs(hard[:, 2:].sum(axis=1) - [6, 0, 0, 0]).max() < 1e-11
    assert abs(hard[:, 2:, 0] ** 2 - (hard[:, 2:, 1:] ** 2).sum(axis=2) - [1, 1, mass**2]).max() < 1e-11
