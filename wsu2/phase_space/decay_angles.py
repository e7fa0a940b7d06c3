"""A decay into two, whose angle follows a mixture of the shapes that a vector boson's states give.

With c the cosine of the first product's angle to the spin axis, those are 1, 1 - c^2 and (1 +- c)^2.
"""

import math
from collections.abc import Callable

import numpy as np

from wsu2.kinematics.points import Floats, Indices
from wsu2.kinematics.polarization import frame
from wsu2.kinematics.sampling import two_body_momentum
from wsu2.numerics.precision import DOUBLE
from wsu2.numerics.vectors import Vector, space_dot
from wsu2.phase_space.options import Option, Options

# Each shape's cosine as a function of a uniform number, and its density over that of an isotropic decay.
_SHAPES: tuple[tuple[Callable[[Floats], Floats], Callable[[Floats], Floats]], ...] = (
    (lambda u: 2 * u - 1, lambda c: 1 + 0 * c),
    (lambda u: 2 * np.sin(np.arcsin(2 * u - 1) / 3), lambda c: 1.5 * (1 - c * c)),
    (lambda u: 2 * np.cbrt(u) - 1, lambda c: 0.75 * (1 + c) ** 2),
    (lambda u: 1 - 2 * np.cbrt(u), lambda c: 0.75 * (1 - c) ** 2),
)
_FIRST_WEIGHTS = {"0": (1, 0.01, 0.01, 0.01), "L": (1, 8, 0.5, 0.5)}  # by the helicity of the parent
_OTHER_WEIGHTS = (1, 0.3, 0.3, 0.3)


class TwoBodyDecay:
    """On shell, in the rest frame of the parent."""

    draws = 2
    seconds = 1e-7

    def __init__(self, mass: float, products: tuple[float, float], helicity: str) -> None:
        self._size = float(two_body_momentum(mass, *products))
        self._energies = [math.hypot(self._size, each) for each in products]
        self._volume = self._size / (4 * math.pi * mass)
        weights = _FIRST_WEIGHTS.get(helicity, _OTHER_WEIGHTS)
        self.options = Options.of([[Option(name, weight) for name, weight in enumerate(weights)]])

    def generate(self, weights: Floats, axis: Vector, uniform: Floats) -> tuple[list[Vector], Indices]:
        """The two momenta, and the option that each point took."""
        starts = np.cumsum(weights) - weights
        taken = np.searchsorted(starts, uniform[:, 0], side="right") - 1
        within = np.minimum((uniform[:, 0] - starts[taken]) / weights[taken], 1.0)
        cos = np.empty(len(uniform))
        for number, (draw, _) in enumerate(_SHAPES):
            rows = np.flatnonzero(taken == number)
            cos[rows] = draw(within[rows])
        sin = np.sqrt(np.maximum(1 - cos * cos, 0))
        phi = 2 * math.pi * uniform[:, 1]
        _, along, e_theta, e_phi = frame(axis, axis, 1.0, DOUBLE.epsilon)
        a, b, c = self._size * cos, self._size * sin * np.cos(phi), self._size * sin * np.sin(phi)
        x, y, z = (a * along[i] + b * e_theta[i] + c * e_phi[i] for i in (1, 2, 3))
        first, second = (np.full(len(cos), energy) for energy in self._energies)
        return [(first, x, y, z), (second, -x, -y, -z)], taken[:, np.newaxis]

    def density(self, weights: Floats, axis: Vector, first: Vector) -> Floats:
        """Over dPhi, where the first product has this momentum."""
        cos = space_dot(axis, first) / (self._size * np.sqrt(space_dot(axis, axis)))
        shapes = (weight * shape(cos) for weight, (_, shape) in zip(weights, _SHAPES, strict=True))
        return np.asarray(sum(shapes) / self._volume)
