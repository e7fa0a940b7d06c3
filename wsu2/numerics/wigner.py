"""Wigner's d functions of whole angular momenta, by way of Jacobi's polynomials."""

import math

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def wigner_d(j: int, m: int, n: int, one_minus_cos: Floats, one_plus_cos: Floats) -> Floats:
    """d^j_mn(theta), which is zero where |m| or |n| exceeds j.

    The angle comes as 1 - cos(theta) and 1 + cos(theta), which keep their digits at both ends of the range.
    """
    degree = j - max(abs(m), abs(n))
    if degree < 0:
        return np.zeros_like(one_minus_cos)
    a = abs(m - n)
    b = abs(m + n)
    sign = (-1) ** a if m > n else 1
    norm = math.sqrt(math.comb(degree + a + b, a) / math.comb(degree + a, a))
    half_angles = (one_minus_cos / 2) ** (a / 2) * (one_plus_cos / 2) ** (b / 2)
    cos = (one_plus_cos - one_minus_cos) / 2
    return np.asarray(sign * norm * half_angles * _jacobi(degree, a, b, cos))


def _jacobi(degree: int, a: int, b: int, x: Floats) -> Floats:
    """P_degree^(a,b)(x), by the recurrence in the degree, which is stable between -1 and 1."""
    previous = np.ones_like(x)
    if degree == 0:
        return previous
    current = (a + 1) + (a + b + 2) * (x - 1) / 2
    for n in range(2, degree + 1):
        c = 2 * n + a + b
        following = (c - 1) * (c * (c - 2) * x + a * a - b * b) * current
        following -= 2 * (n + a - 1) * (n + b - 1) * c * previous
        previous = current
        current = following / (2 * n * (n + a + b) * (c - 2))
    return current
