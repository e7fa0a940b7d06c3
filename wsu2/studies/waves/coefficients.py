"""The inverse of the unitarity limit: how large the operators may be at a given energy."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray


def unitary_factors(without: NDArray[Any], own: NDArray[Any], bound: float) -> tuple[float, float]:
    """The lowest and the highest x for which no eigenvalue of `without` + x `own` exceeds the bound in size.

    With one insertion the waves are linear in x. So both of bound -+ (without + x own) must be positive
    definite, and each turns singular where 1 / x is an eigenvalue of +-R own R, for R = (bound -+
    without)^(-1/2). The ends are nan if the bound is broken at x = 0, and infinite if no x breaks it.
    """
    values, vectors = np.linalg.eigh(without)
    if abs(values).max() >= bound:
        return math.nan, math.nan
    inverses: list[float] = []
    for sign in (1, -1):
        root = vectors / np.sqrt(bound - sign * values)
        inverses += np.linalg.eigvalsh(sign * root.conj().T @ own @ root).tolist()
    if not any(inverses):
        return -math.inf, math.inf
    return 1 / min(inverses), 1 / max(inverses)
