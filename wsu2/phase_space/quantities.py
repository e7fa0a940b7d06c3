"""The quantities that cuts and histograms can take of momenta, whose last axis is E, px, py, pz."""

import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wsu2 import limits
from wsu2.kinematics.points import Floats
from wsu2.numerics.vectors import in_rest_frame, on_shell_dot

_CLEAR = 1e-6  # of its energy, for the mass of a leg
_LIGHT = 1e-4  # of its energy, below which a mass keeps under eight digits
_AT_REST = 1e-6  # a velocity that is only the rounding of a boost


def pt(p: Floats) -> Floats:
    return np.sqrt(p[..., 1] ** 2 + p[..., 2] ** 2)


def eta(p: Floats) -> Floats:
    return np.arcsinh(p[..., 3] / pt(p))


def transverse_mass(p: Floats) -> Floats:
    squared = (p[..., 0] - p[..., 3]) * (p[..., 0] + p[..., 3])
    return np.sqrt(np.maximum(squared, pt(p) ** 2))


def rapidity(p: Floats) -> Floats:
    return np.arcsinh(p[..., 3] / transverse_mass(p))


def mass(p: Floats) -> Floats:
    return np.sqrt(np.maximum(p[..., 0] ** 2 - pt(p) ** 2 - p[..., 3] ** 2, 0))


def mass_of_massless(*legs: Floats) -> Floats:
    """Or of light legs. Where E^2 - p^2 cancels, it comes from products of pairs, which keep their digits."""
    total = sum(legs[1:], legs[0])
    masses = mass(total)
    is_light = masses < _LIGHT * total[..., 0]
    if is_light.any():
        light = [(tuple(leg[is_light].T), _clear_mass(leg[is_light])) for leg in legs]
        products = sum(on_shell_dot(*a, *b) for a, b in itertools.combinations(light, 2))
        masses[is_light] = np.sqrt(2 * products + sum(own**2 for _, own in light))
    return masses


def _clear_mass(p: Floats) -> Floats:
    """That of a light fermion, or 0 where rounding could have made it."""
    own = mass(p)
    return np.where(own > _CLEAR * p[..., 0], own, 0.0)


def phi(p: Floats) -> Floats:
    """From -pi to pi. A leg along the beam has none."""
    return np.where(pt(p) > 0, np.arctan2(p[..., 2], p[..., 1]), np.nan)


def mt(*legs: Floats) -> Floats:
    """Of one leg, sqrt(m^2 + pt^2). Of several, the mass that they would have at equal rapidities."""
    energies = sum(map(transverse_mass, legs))
    if len(legs) == 1:
        return np.asarray(energies)
    return np.sqrt(np.maximum(energies**2 - pt(sum(legs[1:], legs[0])) ** 2, 0))


def delta_phi(a: Floats, b: Floats) -> Floats:
    cross = a[..., 1] * b[..., 2] - a[..., 2] * b[..., 1]
    dot = a[..., 1] * b[..., 1] + a[..., 2] * b[..., 2]
    return np.abs(np.arctan2(cross, dot))


def cos_theta_star(p: Floats, parent: Floats, observer: Floats) -> Floats:
    """In the parent's rest frame, against the direction in which the observer sees the parent fly.

    For an observer who sees it at rest, that is the z axis.
    """
    own, seen = (np.array(in_rest_frame(tuple(k.T), tuple(parent.T), mass(parent))) for k in (p, observer))
    speed = np.linalg.norm(seen[1:], axis=0)
    axis = np.where(speed > _AT_REST * seen[0], -seen[1:] / speed, [[0.0], [0.0], [1.0]])
    return np.asarray((own[1:] * axis).sum(axis=0) / np.linalg.norm(own[1:], axis=0))


def _of_the_sum(formula: Callable[[Floats], Floats]) -> Callable[..., Floats]:
    return lambda first, *others: formula(sum(others, first))


class Quantity(NamedTuple):
    formula: Callable[..., Floats]  # of the momentum of each leg that is named
    legs: range  # how many it takes
    in_gev: bool
    of_massless: Callable[..., Floats] | None = None  # a better formula for such legs
    is_of_decay: bool = False  # it also takes the leg's resonance, and a momentum at rest in the frame
    has_sign: bool = False
    is_transverse: bool = False  # it takes the missing momentum as a detector sees it
    adds_up: bool = False  # it is the sum of its formula over all legs that the names stand for


ONE = range(1, 2)
TWO = range(2, 3)
_ANY = range(1, limits.CHAIN_LEGS)
_SEVERAL = range(2, limits.CHAIN_LEGS)

QUANTITIES = {
    "E": Quantity(lambda p: p[..., 0], ONE, in_gev=True),
    "pt": Quantity(_of_the_sum(pt), _ANY, in_gev=True),
    "eta": Quantity(eta, ONE, in_gev=False, has_sign=True),
    "y": Quantity(_of_the_sum(rapidity), _ANY, in_gev=False, has_sign=True),
    "cos_theta": Quantity(lambda p: p[..., 3] / np.hypot(pt(p), p[..., 3]), ONE, in_gev=False, has_sign=True),
    "m": Quantity(_of_the_sum(mass), _SEVERAL, in_gev=True, of_massless=mass_of_massless),
    "dR": Quantity(lambda a, b: np.hypot(eta(a) - eta(b), delta_phi(a, b)), TWO, in_gev=False),
    "deta": Quantity(lambda a, b: np.abs(eta(a) - eta(b)), TWO, in_gev=False),
    "dy": Quantity(lambda a, b: np.abs(rapidity(a) - rapidity(b)), TWO, in_gev=False),
    "dphi": Quantity(delta_phi, TWO, in_gev=False),
    "cos_theta_star": Quantity(cos_theta_star, ONE, in_gev=False, is_of_decay=True, has_sign=True),
    "phi": Quantity(_of_the_sum(phi), _ANY, in_gev=False, has_sign=True),
    "mt": Quantity(mt, _ANY, in_gev=True, is_transverse=True),
    "ht": Quantity(transverse_mass, range(limits.CHAIN_LEGS), in_gev=True, is_transverse=True, adds_up=True),
    "shat": Quantity(mass, range(1), in_gev=True),  # of all outgoing legs, which are not named
}
