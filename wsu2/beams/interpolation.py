"""Interpolation between the knots of a grid, in the way of LHAPDF 6 (arXiv:1412.7420).

Between two knots, a cubic Hermite spline joins their values and slopes. The slope at a knot is the mean of
the difference quotients on its two sides, or the only one at an end. A result is thus a weighted sum over
four knots in each direction, with weights that serve every flavour.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wsu2.kinematics.points import Floats, Indices

_NEIGHBORS = np.arange(-1, 3)[:, np.newaxis]
_BLOCK = 2048  # points whose weights fit the processor's cache


class Stencil(NamedTuple):
    """The knots that make up each point's value, and their weights. Both have the shape (knots, points)."""

    indices: Indices
    weights: Floats


def _locate(knots: Floats, points: Floats) -> tuple[Indices, Floats]:
    """The knot below each point, and the point's fraction of the way to the next one."""
    below = np.clip(np.searchsorted(knots, points, side="right") - 1, 0, len(knots) - 2)
    return below, (points - knots[below]) / np.diff(knots)[below]


def _slope_weights(knots: Floats) -> tuple[Floats, Floats]:
    """The slope at the knot i is left[i] (f[i] - f[i-1]) + right[i] (f[i+1] - f[i])."""
    steps = np.diff(knots)
    left = np.append(0, 1 / steps)
    right = np.append(1 / steps, 0)
    left[1:-1] /= 2
    right[1:-1] /= 2
    return left, right


def linear_stencil(knots: Floats, points: Floats) -> Stencil:
    below, t = _locate(knots, points)
    return Stencil(np.stack([below, below + 1]), np.stack([1 - t, t]))


def cubic_stencil(knots: Floats, points: Floats) -> Stencil:
    below, t = _locate(knots, points)
    left, right = _slope_weights(knots)
    step = np.diff(knots)[below]
    upper_value = t**2 * (3 - 2 * t)
    lower_slope = step * t * (1 - t) ** 2
    upper_slope = -step * t**2 * (1 - t)
    # The spline is f[i], plus these multiples of the three differences between the four knots.
    before = lower_slope * left[below]
    between = upper_value + lower_slope * right[below] + upper_slope * left[below + 1]
    after = upper_slope * right[below + 1]
    weights = np.stack([-before, 1 + before - between, between - after, after])
    return Stencil(np.clip(below + _NEIGHBORS, 0, len(knots) - 1), weights)


def ranges_of(starts: Iterable[float], scales: Floats) -> Indices:
    """Which of some adjoining ranges each scale lies in. A threshold belongs to the range above it."""
    return np.searchsorted(list(starts)[1:], scales, side="right")


def _blocks(points: Indices) -> list[Indices]:
    return [points[start : start + _BLOCK] for start in range(0, len(points), _BLOCK)]


class Subgrid(NamedTuple):
    """The knots between two thresholds."""

    x: Floats
    scales: Floats  # in GeV
    xf: dict[int, Floats]  # for each PDG code, of the shape (x, scales)


@dataclass(frozen=True, eq=False)
class Grid:
    """x f(x, Q) of one member of a set."""

    subgrids: tuple[Subgrid, ...]
    is_cubic: bool = True
    is_logarithmic: bool = True  # whether the variables are ln x and ln Q^2, or x and Q^2
    floor: float = -np.inf  # smaller values of x f are raised to this

    @property
    def flavors(self) -> frozenset[int]:
        return frozenset(flavor for subgrid in self.subgrids for flavor in subgrid.xf)

    def xf(self, flavors: Iterable[int], x: Floats, scales: Floats) -> dict[int, Floats]:
        """At points inside the grid. A flavour that the grid lacks is 0."""
        found = {flavor: np.zeros(len(x)) for flavor in flavors}
        ranges = ranges_of((subgrid.scales[0] for subgrid in self.subgrids), scales)
        if len(x) and (scales == scales[0]).all():
            return found | self._at_one_scale(self.subgrids[ranges[0]], found.keys(), x, scales[:1])
        for at, subgrid in enumerate(self.subgrids):
            for block in _blocks(np.flatnonzero(ranges == at)):
                indices, weights = self.stencil(subgrid, x[block], scales[block])
                for flavor in found.keys() & subgrid.xf.keys():
                    values = np.einsum("kp,kp->p", weights, subgrid.xf[flavor].take(indices))
                    found[flavor][block] = np.maximum(values, self.floor)
        return found

    def _at_one_scale(
        self, subgrid: Subgrid, flavors: Iterable[int], x: Floats, scale: Floats
    ) -> dict[int, Floats]:
        """The table is first taken to that scale, which leaves four knots for each point in place of 16."""
        in_x, in_scale = self._stencils(subgrid, x, scale)
        found = {}
        for flavor in subgrid.xf.keys() & flavors:
            at_knots = (subgrid.xf[flavor][:, in_scale.indices[:, 0]] * in_scale.weights[:, 0]).sum(axis=1)
            values = np.einsum("kp,kp->p", in_x.weights, at_knots.take(in_x.indices))
            found[flavor] = np.maximum(values, self.floor)
        return found

    def _stencils(self, subgrid: Subgrid, x: Floats, scales: Floats) -> tuple[Stencil, Stencil]:
        # With only two scales, LHAPDF is linear in x as well.
        stencil = cubic_stencil if self.is_cubic and len(subgrid.scales) > 2 else linear_stencil
        variable = np.log if self.is_logarithmic else np.asarray
        in_x = stencil(variable(subgrid.x), variable(x))
        in_scale = stencil(variable(subgrid.scales**2), variable(scales**2))
        return in_x, in_scale

    def stencil(self, subgrid: Subgrid, x: Floats, scales: Floats) -> Stencil:
        """Its indices count through a subgrid's table row by row."""
        in_x, in_scale = self._stencils(subgrid, x, scales)
        indices = in_x.indices[:, np.newaxis] * len(subgrid.scales) + in_scale.indices
        weights = in_x.weights[:, np.newaxis] * in_scale.weights
        return Stencil(indices.reshape(-1, len(x)), weights.reshape(-1, len(x)))
