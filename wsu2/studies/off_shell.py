"""The phase space of a decay into two bodies, each of which may be a W or Z that goes on into two fermions.

    dPhi = Phi_2(M, q_1, q_2)  x  product over the bosons of  (dq^2 / 2 pi) Phi_2(q, m_a, m_b) dOmega / 4 pi

A boson has spin 1, so |M|^2 is of the second degree in the cosine of its decay angle, and in that of the
angle between two decay planes. So a few angles give the exact average, and only the masses need many nodes.
"""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wsu2.kinematics.points import Floats
from wsu2.kinematics.sampling import two_body_momentum
from wsu2.numerics.vectors import in_rest_frame

_MASS_NODES = 56  # which two bosons share
_COSINES = (-(3**-0.5), 3**-0.5)
_AZIMUTHS = (0.0, 2 * math.pi / 3, 4 * math.pi / 3)


class Body(NamedTuple):
    """In GeV. One without products stays on its mass shell."""

    mass: float
    width: float = 0.0
    products: tuple[float, ...] = ()  # their masses

    @property
    def least(self) -> float:
        return sum(self.products) if self.products else self.mass


def nodes(mass: float, first: Body, second: Body) -> tuple[Floats, Floats]:
    """Momenta of the shape (points, legs, 4), and their weights, which add up to the volume of phase space.

    The particle of this `mass` is at rest, and each body's products stand in its place.
    """
    q1, q2, weights = _masses(mass, first, second)
    k = two_body_momentum(mass, q1, q2)
    weights = weights * k / (4 * math.pi * mass)
    zero = 0 * k
    at_rest = np.column_stack([zero + mass, zero, zero, zero])
    azimuths = _AZIMUTHS if first.products and second.products else _AZIMUTHS[:1]
    choices = itertools.product(_legs(first, q1, k, azimuths), _legs(second, q2, -k, _AZIMUTHS[:1]))
    by_angles = [np.stack([at_rest, *own, *others], axis=1) for own, others in choices]
    return np.concatenate(by_angles), np.tile(weights / len(by_angles), len(by_angles))


def _masses(mass: float, first: Body, second: Body) -> tuple[Floats, Floats, Floats]:
    """The range of the first is cut in two where the peak of the second falls out of reach."""
    count = _MASS_NODES // max(1, sum(bool(body.products) for body in (first, second)))
    edges = [first.least, mass - second.least]
    if first.products and second.products and edges[0] < mass - second.mass < edges[1]:
        edges.insert(1, mass - second.mass)
    q1, weights_1 = _over_peak(first, np.array(edges[:-1]), np.array(edges[1:]), count)
    q1 = q1.ravel()
    q2, weights_2 = _over_peak(second, np.full(len(q1), second.least), mass - q1, count)
    return np.repeat(q1, q2.shape[1]), q2.ravel(), (weights_1.reshape(-1, 1) * weights_2).ravel()


def _over_peak(body: Body, least: Floats, most: Floats, count: int) -> tuple[Floats, Floats]:
    """A row of masses for each range, and their weights.

    They are Gauss's nodes in u = asinh((q^2 - m^2) / (m Gamma)), in which peak and tails are both smooth.
    """
    if not body.products:
        return np.full((len(most), 1), body.mass), np.ones((len(most), 1))
    scale = body.mass * body.width
    low, high = (np.arcsinh((edge[:, np.newaxis] ** 2 - body.mass**2) / scale) for edge in (least, most))
    places, shares = np.polynomial.legendre.leggauss(count)
    half_range = (high - low) / 2
    step = half_range * (1 + places) / 2
    # As a difference of two sinh, which keeps its digits far below the peak.
    q = np.sqrt(least[:, np.newaxis] ** 2 + 2 * scale * np.cosh(low + step) * np.sinh(step))
    dq2 = scale * np.cosh(low + 2 * step) * half_range * shares
    return q, dq2 / (2 * math.pi) * two_body_momentum(q, *body.products) / (4 * math.pi * q)


def _legs(body: Body, q: Floats, k_z: Floats, azimuths: Sequence[float]) -> list[list[Floats]]:
    """For each choice of angles, the momenta of the legs of a body that runs along z."""
    zero = 0 * q
    energy = np.hypot(q, k_z)
    if not body.products:
        return [[np.column_stack([energy, zero, zero, k_z])]]
    k = two_body_momentum(q, *body.products)
    found = []
    for cos, phi in itertools.product(_COSINES, azimuths):
        sin = math.sqrt(1 - cos * cos)
        legs = []
        for own_mass, p in zip(body.products, (k, -k), strict=True):
            in_body = (np.hypot(own_mass, p), p * sin * math.cos(phi), p * sin * math.sin(phi), p * cos)
            legs.append(np.column_stack(in_rest_frame(in_body, (energy, zero, zero, -k_z), q)))
        found.append(legs)
    return found
