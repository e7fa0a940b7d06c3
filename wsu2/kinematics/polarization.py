"""The real basis in which every polarization is expanded: e_theta, e_phi and the longitudinal vector."""

from wsu2.numerics.arithmetic import Number, inverse_or_zero, sqrt, where
from wsu2.numerics.vectors import Vector, space_dot


def frame(k: Vector, given: Vector, cos_up: Number, epsilon: Number) -> tuple[Number, Vector, Vector, Vector]:
    """|k|, the direction of k, e_theta and e_phi.

    On the z axis phi is pi downwards and has the cosine `cos_up` upwards or at rest. A leg that repair
    has brought onto the axis keeps the azimuth of the `given` momentum.
    """
    zero = 0.0 * k[0]
    across2 = k[1] * k[1] + k[2] * k[2]
    given_across2 = given[1] * given[1] + given[2] * given[2]
    size = sqrt(across2 + k[3] * k[3])
    per_size = inverse_or_zero(size)
    cos_theta = where(size == 0.0, zero + 1.0, k[3] * per_size)
    flattened = (across2 < epsilon * given_across2) & (size > 0.0)
    across = sqrt(where(flattened, given_across2, across2))
    per_across = inverse_or_zero(across)
    on_axis = where(cos_theta > 0.0, cos_up, zero - 1.0)
    cos_phi = where(across == 0.0, on_axis, where(flattened, given[1], k[1]) * per_across)
    sin_phi = where(flattened, given[2], k[2]) * per_across
    sin_theta = where(flattened, zero, across * per_size)
    direction = (zero, sin_theta * cos_phi, sin_theta * sin_phi, cos_theta)
    e_theta = (zero, cos_theta * cos_phi, cos_theta * sin_phi, -sin_theta)
    e_phi = (zero, -sin_phi, cos_phi, zero)
    return size, direction, e_theta, e_phi


def components(
    epsilon: Vector, direction: Vector, e_theta: Vector, e_phi: Vector, mass_over_energy: Number
) -> tuple[Number, Number, Number]:
    """The coefficients of a real transverse vector. Its time component follows from them."""
    return (
        space_dot(epsilon, e_theta),
        space_dot(epsilon, e_phi),
        space_dot(epsilon, direction) * mass_over_energy,
    )
