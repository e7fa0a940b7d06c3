"""The coefficients of a polynomial in the kappas, from its values at as many *nodes* as it has monomials."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod

import numpy as np

from wsu2.kinematics.points import Floats
from wsu2.numerics.arithmetic import Number
from wsu2.numerics.precision import Precision
from wsu2.theory.expansion import Monomial
from wsu2.theory.model import Model
from wsu2.theory.particles import PARTICLES

# Exact in binary, and never 0 or 1, where a model would have other vertices or another gauge.
_VALUES = np.arange(-47, 48, 2) / 32
_CANDIDATES = 40  # for each node
_DIGITS_A_STEP = 6  # that a refinement gains at least


@dataclass(frozen=True, eq=False)
class Interpolation:
    monomials: Sequence[Monomial]
    sizes: dict[str, float]  # of each kappa at the nodes

    @staticmethod
    def of(model: Model, kappas: Sequence[str], monomials: Sequence[Monomial]) -> "Interpolation":
        """A small Yukawa coupling gets a large kappa, so that its terms do not drown in the others."""
        sizes = dict.fromkeys(kappas, 1.0)
        for particle in PARTICLES.values():
            if particle.kappa in sizes and (mass := float(getattr(model, str(particle.mass)))):
                sizes[particle.kappa] = float(2 ** np.clip(np.round(np.log2(float(model.mW) / mass)), 0, 40))
        return Interpolation(monomials, sizes)

    def _matrix(self, nodes: Floats) -> Floats:
        """Each monomial at each node."""
        powers = np.array(
            [[monomial.count(key) for key in self.sizes] for monomial in self.monomials], nodes.dtype
        )
        return np.asarray((nodes[:, np.newaxis] ** powers).prod(axis=2))

    @cached_property
    def _chosen(self) -> Floats:
        """Each is the candidate that those before it tell least about, which keeps the rounding small."""
        shape = (_CANDIDATES * len(self.monomials), len(self.sizes))
        candidates = np.random.default_rng(0).choice(_VALUES, shape)
        rows = self._matrix(candidates)
        rows /= np.linalg.norm(rows, axis=1, keepdims=True)
        chosen = []
        for _ in self.monomials:
            lengths = np.linalg.norm(rows, axis=1)
            best = int(np.argmax(lengths >= (1 - 1e-6) * lengths.max()))  # rounding must not break a tie
            chosen.append(best)
            direction = rows[best] / lengths[best]
            rows = rows - np.outer(rows @ direction, direction)
        return np.asarray(candidates[chosen])

    @property
    def nodes(self) -> list[dict[str, float]]:
        scaled = self._chosen * list(self.sizes.values())
        return [dict(zip(self.sizes, node, strict=True)) for node in scaled.tolist()]

    @cached_property
    def weights(self) -> Floats:
        """Of each node's value in each monomial's coefficient, of the shape (monomials, nodes)."""
        sizes = [[prod(self.sizes[key] for key in monomial)] for monomial in self.monomials]
        return np.asarray(np.linalg.inv(self._matrix(self._chosen)) / sizes)

    def precise_weights(self, monomial: Monomial, precision: Precision) -> list[Number]:
        """Those of one monomial, but for a common factor, refined to a precision of mpmath."""
        nodes = np.array(
            [[precision.number(value) for value in node] for node in self._chosen.tolist()], object
        )
        matrix = self._matrix(nodes).T
        inverse = np.linalg.inv(matrix.astype(float))
        wanted = np.array([int(each == monomial) for each in self.monomials], object)
        weights = np.array([precision.number(0)] * len(wanted), object)
        for _ in range(precision.digits // _DIGITS_A_STEP + 1):
            weights += inverse @ (wanted - matrix @ weights).astype(float)
        return list(weights)
