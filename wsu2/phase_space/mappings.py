"""Mappings from a uniform number u to a variable v, both from 0 to 1.

Each has a Jacobian du/dv, which is the density of the v that it draws. It may have a `position` and a
`width`, in units of the range of v. To smooth the peak of each propagator by a change of variable, and to
mix such changes where peaks compete, follows Ilyin, Kovalenko and Pukhov, Int. J. Mod. Phys. C7 (1996) 761.

This source is both interpreted and compiled.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wsu2.numerics.arithmetic import Number, cos_and_sin, larger, sqrt, where

_TAN_PI_OVER_8 = math.tan(math.pi / 8)
_ARCTAN_TERMS = 17  # of the Taylor series, which leave 1e-15 at tan(pi / 8)


class Variable(NamedTuple):
    """v and 1 - v. Each keeps its digits where it is small."""

    v: Number
    rest: Number


class Mapping(NamedTuple):
    draw: Callable[[Number, Number, Number], Variable]  # of u, the position and the width
    jacobian: Callable[[Variable, Number, Number], Number]  # of the variable, the position and the width


def _draw_flat(u: Number, position: Number, width: Number) -> Variable:
    return Variable(u, 1.0 - u)


def _flat_jacobian(x: Variable, position: Number, width: Number) -> Number:
    return 0.0 * x.v + 1.0


def _draw_lower_pole(u: Number, position: Number, width: Number) -> Variable:
    denominator = width + (1.0 - u)
    return Variable(u * width / denominator, (1.0 - u) * (width + 1.0) / denominator)


def _lower_pole_jacobian(x: Variable, position: Number, width: Number) -> Number:
    """d (1 + d) / (v + d)^2: a squared propagator whose pole lies the width d below the range."""
    distance = x.v + width
    return (width * width + width) / (distance * distance)


def _draw_upper_pole(u: Number, position: Number, width: Number) -> Variable:
    mirrored = _draw_lower_pole(u, position, width)
    return Variable(mirrored.rest, mirrored.v)


def _upper_pole_jacobian(x: Variable, position: Number, width: Number) -> Number:
    return _lower_pole_jacobian(Variable(x.rest, x.v), position, width)


def _draw_log_logistic(u: Number, position: Number, width: Number) -> Variable:
    v = width * sqrt(u / (width * width + (1.0 - u)))
    return Variable(v, larger(1.0 - v, 0.0 * v))


def _log_logistic_jacobian(x: Variable, position: Number, width: Number) -> Number:
    """2 v d^2 (1 + d^2) / (v^2 + d^2)^2: it rises from a threshold, and is a peak at d in log v."""
    square = width * width
    denominator = x.v * x.v + square
    return 2.0 * x.v * (square * square + square) / (denominator * denominator)


def _polar_angle(x: Number, y: Number) -> Number:
    """atan2(y, x) for y > 0, in plain arithmetic, which runs on all SIMD lanes at once."""
    if isinstance(x, np.ndarray):
        return np.arctan2(y, x)
    is_steep = y > abs(x)
    opposite = where(is_steep, abs(x), y)
    adjacent = where(is_steep, y, abs(x))
    is_large = opposite > _TAN_PI_OVER_8 * adjacent
    tangent = where(is_large, opposite - adjacent, opposite) / where(is_large, opposite + adjacent, adjacent)
    square = tangent * tangent
    series = 0.0 * tangent
    for term in reversed(range(_ARCTAN_TERMS)):
        series = 1.0 / (2 * term + 1) - square * series
    angle = tangent * series
    angle = where(is_large, angle + math.pi / 4, angle)
    angle = where(is_steep, math.pi / 2 - angle, angle)
    return where(x < 0.0, math.pi - angle, angle)


def _phase_range(position: Number, width: Number) -> Number:
    """atan((1 - c) / d) + atan(c / d), by which the phase of a resonance at c turns over the range."""
    return _polar_angle(width * width - position * (1.0 - position), width)


def _draw_breit_wigner(u: Number, position: Number, width: Number) -> Variable:
    cos, sin = cos_and_sin(u * _phase_range(position, width))
    v = (position * position + width * width) * sin / (width * cos + position * sin)
    rest = larger(1.0 - v, 0.0 * v)
    return Variable(where(rest > 0.0, abs(v), rest + 1.0), rest)


def _breit_wigner_jacobian(x: Variable, position: Number, width: Number) -> Number:
    """d / ((v - c)^2 + d^2), over the range of the phase."""
    distance = x.v - position
    return width / ((distance * distance + width * width) * _phase_range(position, width))


FLAT = Mapping(_draw_flat, _flat_jacobian)
LOWER_POLE = Mapping(_draw_lower_pole, _lower_pole_jacobian)
UPPER_POLE = Mapping(_draw_upper_pole, _upper_pole_jacobian)
LOG_LOGISTIC = Mapping(_draw_log_logistic, _log_logistic_jacobian)
BREIT_WIGNER = Mapping(_draw_breit_wigner, _breit_wigner_jacobian)
MAPPINGS = (FLAT, LOWER_POLE, UPPER_POLE, LOG_LOGISTIC, BREIT_WIGNER)
