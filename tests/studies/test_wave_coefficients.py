import math

import numpy as np
import pytest

from wsu2.studies.waves.coefficients import unitary_factors


def hermitian(random, size):
    matrix = random.normal(size=(4, 4)) + 1j * random.normal(size=(4, 4))
    matrix += matrix.conj().T
    return size * matrix / np.linalg.norm(matrix, 2)


@pytest.mark.parametrize("seed", range(3))
def test_each_end_of_the_range_puts_an_eigenvalue_on_the_bound(seed):
    random = np.random.default_rng(seed)
    without = hermitian(random, 0.3)
    own = hermitian(random, 7)
    lowest, highest = unitary_factors(without, own, 0.5)
    assert lowest < 0 < highest
    for factor in (lowest, highest):
        assert np.linalg.norm(without + factor * own, 2) == pytest.approx(0.5, rel=1e-12)


def test_ranges_without_ends():
    assert unitary_factors(0.1 * np.eye(2), np.zeros((2, 2)), 0.5) == (-math.inf, math.inf)
    assert np.isnan(unitary_factors(np.eye(2), np.eye(2), 0.5)).all()
