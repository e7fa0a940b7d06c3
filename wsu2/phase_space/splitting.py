"""One split of a set of mass M into the parts a and b, forwards and as a density.

    dPhi = (d m_a^2 / 2 pi) (d m_b^2 / 2 pi) |k| / (4 pi M)  dv  dphi / 2 pi,        v = (1 - cos theta) / 2

Here theta is the angle between b and a reference momentum r in the set's rest frame, so r.b is linear in v.
This source is both interpreted and compiled.
"""

import math

from wsu2.kinematics.vectors import Vector, add_times, in_rest_frame, space_dot, times
from wsu2.numerics.arithmetic import (
    Cells,
    Number,
    anywhere,
    cos_and_sin,
    inverse_or_zero,
    larger,
    sqrt,
    where,
)
from wsu2.numerics.flow import Index, fold, iterate
from wsu2.phase_space.channels import Head


def pick(cells: Cells, head: Head, first: Index, end: Index, u: Number) -> tuple[Index, Number]:
    """The option that a uniform number falls on, and where within it, as another uniform number."""
    option, rest = iterate(
        lambda state: anywhere(state[1] > cells[head.weights + state[0]]) & (end > state[0] + 1),
        lambda state: (state[0] + 1, state[1] - cells[head.weights + state[0]]),
        (first, u),
    )
    within = rest / cells[head.weights + option]
    return option, where(within < 1.0, within, 0.0 * u + 0.5)


def _width(scale: Number, shift: Number, per_length: Number) -> Number:
    return where(scale > 0.0, scale + shift, -scale) * per_length


def draw(scale: Number, shift: Number, length: Number, u: Number) -> tuple[Number, Number]:
    """v and 1 - v, for a variable v `length` that has the density of one rung."""
    width = _width(scale, shift, 1.0 / larger(length, 0.0 * length + 2.0**-200))
    near, far = u * width / (width + 1.0 - u), (1.0 - u) * (width + 1.0) / (width + 1.0 - u)
    return where(scale > 0.0, near, far), where(scale > 0.0, far, near)


def ladder_density(
    cells: Cells, head: Head, first: Index, end: Index, x: Number, length: Number, shift: Number
) -> Number:
    """The density in v = x / length: the sum of weight d (1 + d) / (v + d)^2, with d a rung's width."""
    per_length, zero = inverse_or_zero(length), 0.0 * length
    v = larger(x, zero) * per_length
    mirrored = larger(1.0 - v, zero)

    def add(total: Number, rung: Index) -> Number:
        scale = cells[head.scales + rung]
        width = _width(scale, shift, per_length)
        distance = where(scale > 0.0, v, mirrored) + width
        return total + cells[head.weights + rung] * (width * width + width) / (distance * distance)

    return fold(add, zero, first, end)


def room(available: Number, least: Number) -> Number:
    """The range of the squared mass of a part."""
    return larger((available - least) * (available + least), 0.0 * least)


def momentum(mass: Number, a: Number, b: Number) -> Number:
    """|k| of the parts."""
    return sqrt(room(mass, a + b) * room(mass, a - b)) / (2.0 * mass)


def angle_range(
    mass: Number, k: Number, b: Number, product: Number, reference: Number, is_chain: Number
) -> tuple[Number, Number, Number]:
    """The least 2 r.b, the length of its range, and how far below the range a pole at scale zero lies.

    `product` is twice that of r with the set, and `reference` is the mass of r. In a chain the pole is that
    of (r - b)^2, and in a cluster, where r is the total momentum, that of a part without energy.
    """
    E_r, E_b = product / (2.0 * mass), sqrt(b * b + k * k)
    k_r = sqrt(room(E_r, reference))
    least = 2.0 * (reference * reference * E_b * E_b + b * b * k_r * k_r) / (E_r * E_b + k_r * k)
    return least, 4.0 * k_r * k, larger(least - is_chain * (reference * reference + b * b), 0.0 * k)


def parts(
    total: Vector, masses: tuple[Number, Number, Number], r: Vector, v: tuple[Number, Number], u: Number
) -> list[Vector]:
    """The momenta of a and b.

    `masses` are those of the set and the parts, `v` is v and 1 - v, and u gives phi.
    """
    mass, a, b = masses
    k, seen, zero = momentum(*masses), in_rest_frame(r, total, mass), 0.0 * mass
    size = sqrt(space_dot(seen, seen))
    _, x, y, z = times(inverse_or_zero(size), seen)
    z = where(size > 0.0, z, zero + 1.0)
    # Two axes across (x, y, z), with no direction at which they fail.
    sign = where(z < 0.0, zero - 1.0, zero + 1.0)
    t = -1.0 / (sign + z)
    first, second = (
        (zero, 1.0 + sign * x * x * t, sign * x * y * t, -sign * x),
        (zero, x * y * t, sign + y * y * t, -y),
    )
    (cos, sin), across = cos_and_sin(2 * math.pi * u), 2.0 * k * sqrt(v[0] * v[1])
    p = add_times(
        add_times(times(k * (v[1] - v[0]), (zero, x, y, z)), across * cos, first), across * sin, second
    )
    back = total[0], -total[1], -total[2], -total[3]
    return [
        in_rest_frame((sqrt(m * m + k * k), s * p[1], s * p[2], s * p[3]), back, mass)
        for m, s in ((a, -1.0), (b, 1.0))
    ]
