"""The kinematics of one split of a set of mass M into the parts a and b.

    dPhi = (d m_a^2 / 2 pi) (d m_b^2 / 2 pi) |k| / (4 pi M)  dv  dphi / 2 pi,        v = (1 - cos theta) / 2

Here theta is the angle between b and a reference momentum r in the set's rest frame, so r.b is linear in v,
and so is the momentum transfer t = (r - b)^2. This source is both interpreted and compiled.
"""

import math
from typing import NamedTuple

from wsu2.kinematics.sampling import two_body_momentum
from wsu2.numerics.arithmetic import Number, cos_and_sin, inverse_or_zero, larger, sqrt, where
from wsu2.numerics.vectors import Vector, add_times, in_rest_frame, space_dot, times, with_rest_energy
from wsu2.phase_space.mappings import Variable

_ROUNDING = 2.0**-40  # of squares that cancel, with a wide margin
_MASS_ROUNDING = 2.0**-46


class Masses(NamedTuple):
    whole: Number
    a: Number
    b: Number


class AngleRange(NamedTuple):
    least: Number  # of 2 r.b
    length: Number
    least_transfer: Number  # of -t, but no less than its rounding
    blur: Number  # far above the rounding of v, where r is the momentum of the collision


def room(available: Number, least: Number) -> Number:
    """The range of the squared mass of a part."""
    return larger((available - least) * (available + least), 0.0 * least)


def angle_range(masses: Masses, k: Number, product: Number, r2: Number) -> AngleRange:
    """`product` is twice that of r with the set, and `r2` is r^2, which may be negative."""
    b2 = masses.b * masses.b
    E_r = product / (2.0 * masses.whole)
    E_b = sqrt(b2 + k * k)
    k_r = sqrt(larger(E_r * E_r - r2, 0.0 * k))
    # E_r E_b - k_r k cancels if E_r > 0, unless it is written as a difference of squares.
    total = abs(E_r) * E_b + k_r * k
    least = 2.0 * where(E_r > 0.0, (r2 * E_b * E_b + b2 * k_r * k_r) / total, -total)
    least_transfer = larger(least - r2 - b2, _ROUNDING * (abs(r2) + b2))
    # In a slow set rounding hides the direction of r. In a fast one it shifts the masses, and with them k.
    per_speed2 = r2 / (k_r * k_r + _ROUNDING * _ROUNDING * r2)
    boost = 1.0 + k_r * inverse_or_zero(sqrt(abs(r2)))
    masses_per_k = (masses.a + masses.b) / (k + _ROUNDING * _ROUNDING * masses.whole)
    blur = _ROUNDING * per_speed2 + _MASS_ROUNDING * boost * masses_per_k
    return AngleRange(least, 4.0 * k_r * k, least_transfer, blur)


def elastic_transfer(mass: Number, k: Number, k_along: Number, pt2: Number) -> Number:
    """-t where a beam with the momentum k goes on with its own mass. It keeps its digits far below m^2."""
    m2 = mass * mass
    E = sqrt(m2 + k * k)
    E_after = sqrt(m2 + pt2 + k_along * k_along)
    # E' k - E k', which is a difference of squares if both run the same way.
    total = E_after * k + E * abs(k_along)
    squares = m2 * (k - k_along) * (k + k_along) + pt2 * k * k
    slowing = where(k_along > 0.0, squares * inverse_or_zero(total), total)
    excess = slowing * slowing + m2 * pt2  # (p.p')^2 - m^4
    return 2.0 * excess / (sqrt(m2 * m2 + excess) + m2)


def least_elastic_transfer(masses: Masses, product: Number) -> Number:
    """Where r is a beam with the mass of b."""
    E_r = product / (2.0 * masses.whole)
    k_r = sqrt(room(E_r, masses.b))
    return elastic_transfer(masses.b, k_r, two_body_momentum(*masses), pt2=0.0 * k_r)


def _axes(along: Vector) -> tuple[Vector, Vector, Vector]:
    """The direction of a vector and two unit vectors across it, with no direction at which they fail."""
    size = sqrt(space_dot(along, along))
    zero = 0.0 * size
    _, x, y, z = times(inverse_or_zero(size), along)
    z = where(size > 0.0, z, zero + 1.0)
    sign = where(z < 0.0, zero - 1.0, zero + 1.0)
    scale = -1.0 / (sign + z)
    first = (zero, 1.0 + sign * x * x * scale, sign * x * y * scale, -sign * x)
    second = (zero, x * y * scale, sign + y * y * scale, -y)
    return (zero, x, y, z), first, second


def parts(
    total: Vector, masses: Masses, r: Vector, product: Number, angle: Variable, u_phi: Number
) -> tuple[Vector, Vector]:
    """The momenta of a and b. `product` is 2 r.total, which the components lose at small angles."""
    k = two_body_momentum(*masses)
    r_at_rest = with_rest_energy(r, product / (2.0 * masses.whole), total, masses.whole)
    along, first, second = _axes(r_at_rest)
    cos, sin = cos_and_sin(2 * math.pi * u_phi)
    across = 2.0 * k * sqrt(angle.v * angle.rest)
    p = times(k * (angle.rest - angle.v), along)
    p = add_times(p, across * cos, first)
    p = add_times(p, across * sin, second)
    a = (sqrt(masses.a * masses.a + k * k), -p[1], -p[2], -p[3])
    b = (sqrt(masses.b * masses.b + k * k), p[1], p[2], p[3])
    back = (total[0], -total[1], -total[2], -total[3])
    return in_rest_frame(a, back, masses.whole), in_rest_frame(b, back, masses.whole)
