"""The width that the open two-body decays of W, Z and H give them at tree level, without operators."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from wsu2.theory.model import Model
from wsu2.theory.particles import PARTICLES

_NODES = 48  # of the quadrature over each mass


def open_widths(model: Model) -> dict[str, float]:
    """In GeV, by the keys of the widths."""
    return _open_widths(*(float(each) for each in (model.mW, model.mZ, model.mH, model.g, model.kappa_V)))


@lru_cache(maxsize=64)
def _open_widths(mW: float, mZ: float, mH: float, g: float, kappa_V: float) -> dict[str, float]:
    cw2 = (mW / mZ) ** 2
    width_W = 0.0
    width_Z = 0.0
    for fermion in PARTICLES.values():
        if not fermion.is_fermion or fermion.is_antifermion or fermion.members or fermion.name == "t":
            continue
        axial = float(fermion.isospin)
        vector = axial - 2 * float(fermion.charge) * (1 - cw2)
        width_Z += fermion.colors * g**2 * mZ / (48 * math.pi * cw2) * (vector**2 + axial**2)
        if fermion.isospin > 0:
            width_W += fermion.colors * g**2 * mW / (48 * math.pi)
    pairs = 2 * _pair_factor(mW / mH, width_W / mH) + _pair_factor(mZ / mH, width_Z / mH)
    width_H = (kappa_V * g) ** 2 * mH**3 / (128 * math.pi * mW**2) * pairs
    return {"width_W": width_W, "width_Z": width_Z, "width_H": width_H}


@lru_cache(maxsize=64)
def _pair_factor(mass: float, width: float) -> float:
    """sqrt(lambda) (lambda + 12 x1 x2) of H -> V V, with x = m^2 / mH^2, over the peaks of both bosons.

    Below the threshold one of them is off shell. The arguments are in units of mH.
    """
    x1, weights_1 = _over_peak(mass, width, most=np.ones(()))
    x2, weights_2 = _over_peak(mass, width, most=np.minimum(x1, (1 - np.sqrt(x1)) ** 2))
    x1 = x1[:, np.newaxis]
    kallen = np.maximum((1 - x1 - x2) ** 2 - 4 * x1 * x2, 0)
    with_first_heavier = weights_1 @ (weights_2 * np.sqrt(kallen) * (kallen + 12 * x1 * x2)).sum(axis=1)
    return 2 * float(with_first_heavier)


def _over_peak(
    mass: float, width: float, most: NDArray[np.float64]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Squared masses from 0 to each of `most`, and their weights under a Breit-Wigner of area 1."""
    first = math.atan2(-mass, width)
    span = np.arctan2(most[..., np.newaxis] - mass**2, mass * width) - first
    phases = first + span * (np.arange(_NODES) + 0.5) / _NODES
    squares = np.clip(mass**2 + mass * width * np.tan(phases), 0, most[..., np.newaxis])
    return squares, np.broadcast_to(span / (math.pi * _NODES), squares.shape)
