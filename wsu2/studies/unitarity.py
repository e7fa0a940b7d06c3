"""The mass of a boson pair beyond which a model's operators break unitarity."""

import math
from functools import cache, lru_cache

from wsu2.studies.waves.matrix import WaveMatrix
from wsu2.studies.waves.partial_waves import BOUND
from wsu2.studies.waves.search import crossing
from wsu2.studies.waves.states import ALL_CHARGES, states_of_charge
from wsu2.theory.model import Model, inputs_of, model_from

HIGHEST_MASS = 1e6  # GeV
_STEP = 4.0


@lru_cache(maxsize=64)
def unitarity_limit(model: Model, bound: float = BOUND) -> float | None:
    """Where the operators' own waves of J = 0 or 1 reach the bound, in GeV, over all states and helicities.

    It is None without operators, and if they stay unitary up to HIGHEST_MASS. These waves grow with the
    energy, so the search takes long steps. It starts above every threshold, which it gives if unitarity is
    lost already there.
    """
    if not model.operators:
        return None
    model = model_from(inputs_of(model) | {"widths": "none"})
    matrices = []
    for j in (0, 1):
        _, rows = states_of_charge(ALL_CHARGES, model, j, all_helicities=True)
        matrices.append(WaveMatrix(rows, model, j, cut=0.0, operators_only=True))

    @cache
    def log_size(log_mass: float) -> float:
        """Nearly a straight line, whose crossing takes few steps."""
        size = max(matrix.size(math.exp(log_mass)) for matrix in matrices)
        return math.log(max(size, 1e-300) / bound) + 1

    low = math.log(1.1 * max(block.threshold for block in matrices[0].blocks))
    if log_size(low) >= 1:
        return math.exp(low)
    while low < math.log(HIGHEST_MASS):
        high = min(low + math.log(_STEP), math.log(HIGHEST_MASS))
        if log_size(high) >= 1:
            return math.exp(crossing(log_size, 1, low, high, tolerance=1e-5))
        low = high
    return None
