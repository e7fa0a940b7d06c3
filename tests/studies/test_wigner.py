import itertools

import numpy as np
import pytest

from wsu2.numerics.wigner import wigner_d


@pytest.mark.parametrize("j", [0, 1, 2, 3, 100])
def test_d_is_the_matrix_of_a_rotation_about_y(j):
    m = np.arange(-j, j)
    raising = np.diag(np.sqrt(j * (j + 1) - m * (m + 1)), -1)
    values, vectors = np.linalg.eigh((raising - raising.T) / 2j)
    for theta in (0.01, 1.1, 3.0):
        rotation = vectors @ np.diag(np.exp(-1j * theta * values)) @ vectors.conj().T
        cos = np.cos([theta])
        for m, n in itertools.product(range(-2, 3), repeat=2):
            expected = rotation[j + m, j + n] if max(abs(m), abs(n)) <= j else 0
            assert abs(wigner_d(j, m, n, 1 - cos, 1 + cos)[0] - expected) < 1e-11
