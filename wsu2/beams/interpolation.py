"""Interpolation between the knots of a grid, in the way of LHAPDF 6 (arXiv:1412.7420).

Between two knots, a cubic Hermite spline joins their values and slopes. The slope at a knot is the mean of
the difference quotients on its two sides, or the only one at an end. A result is thus a weighted sum over
four knots in each direction, with weights that serve every flavour.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wsu2.kinematics.points import Floats, Indices

_NEIGHBORS = np.arange(-1, 3)[:, np.newaxis]
_BLOCK = 2048  # points whose weights fit the processor's cache


class Stencil(NamedTuple):
    """The knots that make up each point's value, and their weights. Both have the shape (knots, points)."""

    indices: Indices
    weights: Floats


class Axis:
    """The knots in one direction. Between two of them, each knot's weight is a polynomial."""

    def __init__(self, knots: Floats, is_cubic: bool = True) -> None:
        self._knots = knots
        self._steps = np.diff(knots)
        below = np.arange(len(self._steps))
        if is_cubic:
            self._neighbors = np.clip(below + _NEIGHBORS, 0, len(knots) - 1)
            self._polynomials = _cubic_weights(self._steps)
        else:
            self._neighbors = np.stack([below, below + 1])
            self._polynomials = np.multiply.outer([[1.0, 0.0], [-1.0, 1.0]], np.ones(len(below)))

    def locate(self, points: Floats) -> tuple[Indices, Floats]:
        """The knot below each point, and the point's fraction of the way to the next one."""
        below = np.searchsorted(self._knots[1:-1], points, side="right")
        return below, (points - self._knots.take(below)) / self._steps.take(below)

    def stencil(self, points: Floats) -> Stencil:
        below, t = self.locate(points)
        return Stencil(self._neighbors.take(below, axis=1), _polynomial_at(self._polynomials, below, t))

    def spline(self, values: Floats) -> Floats:
        """The polynomials that join these values at the knots."""
        return np.asarray((self._polynomials * values[self._neighbors]).sum(axis=1))

    def interpolated(self, values: Floats, points: Floats) -> Floats:
        return _polynomial_at(self.spline(values), *self.locate(points))


def _cubic_weights(steps: Floats) -> Floats:
    """Of the shape (powers of t, four knots, intervals)."""
    # The slope at the knot i is left[i] (f[i] - f[i-1]) + right[i] (f[i+1] - f[i]).
    left = np.append(0, 1 / steps)
    right = np.append(1 / steps, 0)
    left[1:-1] /= 2
    right[1:-1] /= 2
    one = np.array([[1.0], [0], [0], [0]])
    upper_value = np.array([[0], [0], [3.0], [-2]])  # t^2 (3 - 2 t)
    lower_slope = np.outer([0, 1, -2, 1], steps)  # t (1 - t)^2
    upper_slope = np.outer([0, 0, -1, 1], steps)  # -t^2 (1 - t)
    # The spline is f[i], plus these multiples of the three differences between the four knots.
    before = lower_slope * left[:-1]
    between = upper_value + lower_slope * right[:-1] + upper_slope * left[1:]
    after = upper_slope * right[1:]
    return np.stack([-before, one + before - between, between - after, after], axis=1)


def _polynomial_at(coefficients: Floats, intervals: Indices, t: Floats) -> Floats:
    """The first axis of the coefficients has the powers of t, and the last the intervals."""
    values: Floats = coefficients[-1].take(intervals, axis=-1)
    for coefficient in coefficients[-2::-1]:
        values *= t
        values += coefficient.take(intervals, axis=-1)
    return values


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
            return found | self._at_one_scale(ranges[0], found.keys(), x, scales[:1])
        for at, subgrid in enumerate(self.subgrids):
            for block in _blocks(np.flatnonzero(ranges == at)):
                indices, weights = self.stencil(at, x[block], scales[block])
                for flavor in found.keys() & subgrid.xf.keys():
                    values = np.einsum("kp,kp->p", weights, subgrid.xf[flavor].take(indices))
                    found[flavor][block] = np.maximum(values, self.floor)
        return found

    def _at_one_scale(self, at: int, flavors: Iterable[int], x: Floats, scale: Floats) -> dict[int, Floats]:
        """The table is first taken to that scale, which leaves one polynomial for each point."""
        x_axis, scale_axis = self._axes[at]
        indices, weights = scale_axis.stencil(self._variable(scale**2))
        below, t = x_axis.locate(self._variable(x))
        found = {}
        for flavor in self.subgrids[at].xf.keys() & flavors:
            at_knots = (self.subgrids[at].xf[flavor][:, indices[:, 0]] * weights[:, 0]).sum(axis=1)
            found[flavor] = np.maximum(_polynomial_at(x_axis.spline(at_knots), below, t), self.floor)
        return found

    def _variable(self, values: Floats) -> Floats:
        return np.log(values) if self.is_logarithmic else values

    @cached_property
    def _axes(self) -> list[tuple[Axis, Axis]]:
        """Those of x and of the scale in each subgrid."""
        axes = []
        for x, scales, _ in self.subgrids:
            is_cubic = self.is_cubic and len(scales) > 2  # with two scales, LHAPDF is linear in x as well
            axes.append((Axis(self._variable(x), is_cubic), Axis(self._variable(scales**2), is_cubic)))
        return axes

    def stencil(self, at: int, x: Floats, scales: Floats) -> Stencil:
        """Its indices count row by row through the table of the subgrid at that place."""
        x_axis, scale_axis = self._axes[at]
        in_x = x_axis.stencil(self._variable(x))
        in_scale = scale_axis.stencil(self._variable(scales**2))
        indices = in_x.indices[:, np.newaxis] * len(self.subgrids[at].scales) + in_scale.indices
        weights = in_x.weights[:, np.newaxis] * in_scale.weights
        return Stencil(indices.reshape(-1, len(x)), weights.reshape(-1, len(x)))
