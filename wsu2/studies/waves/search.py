"""Where a function of the energy first reaches a bound, and where it peaks."""

import math
from collections.abc import Callable, Iterable

import numpy as np

Size = Callable[[float], float]

_STEPS = 12  # for each decade of energy
_ABOVE_THRESHOLD = (1e-6, 1e-4, 1e-3, 1e-2, 10**-1.5, 1e-1)  # a wave changes fastest there


def energies_to_try(given: list[float], thresholds: Iterable[float]) -> list[float]:
    low = min(given)
    high = max(given)
    grid = np.geomspace(low, high, 1 + math.ceil(_STEPS * math.log10(high / low)))
    openings = [threshold * (1 + above) for threshold in thresholds for above in _ABOVE_THRESHOLD]
    between = [energy for energy in [*grid[1:-1].tolist(), *openings] if low < energy < high]
    return sorted({*given, *between})


def first_crossing(size: Size, bound: float, energies: list[float]) -> float | None:
    """The lowest energy at which `size` reaches the bound, at the rising `energies` or between them."""
    if size(energies[0]) >= bound:
        return energies[0]
    for index, energy in enumerate(energies):
        before, after = _neighbours(energies, index)
        if size(energy) >= bound:
            return crossing(size, bound, before, energy)
        is_peak = size(energy) >= max(size(before), size(after))
        if is_peak and size(energy) > bound / 2:
            top = _top(size, before, after)
            if size(top) >= bound:
                return crossing(size, bound, before, top)
    return None


def highest_point(size: Size, energies: list[float]) -> float:
    """The energy at which `size` is largest, at the rising `energies` or between them."""
    best = max(energies, key=size)
    before, after = _neighbours(energies, energies.index(best))
    return max(best, _top(size, before, after), key=size)


def _neighbours(energies: list[float], index: int) -> tuple[float, float]:
    return energies[max(index - 1, 0)], energies[min(index + 1, len(energies) - 1)]


def _top(size: Size, low: float, high: float) -> float:
    while high - low > 1e-4 * high:
        left = low + 0.4 * (high - low)
        right = high - 0.4 * (high - low)
        if size(left) < size(right):
            low = left
        else:
            high = right
    return (low + high) / 2


def crossing(size: Size, bound: float, a: float, b: float, tolerance: float = 1e-10) -> float:
    """The Illinois method, for a size that is below the bound at a and not below it at b."""
    excess_a = size(a) - bound
    excess_b = size(b) - bound
    while abs(b - a) > tolerance * b and abs(excess_b) > tolerance / 100 * bound:
        c = b - excess_b * (b - a) / (excess_b - excess_a)
        excess_c = size(c) - bound
        if excess_c * excess_b < 0:
            a = b
            excess_a = excess_b
        else:
            excess_a /= 2
        b = c
        excess_b = excess_c
    return b
