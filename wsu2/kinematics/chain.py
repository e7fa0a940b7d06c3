"""Phase space as a t-channel chain, which follows the forward peaks of W and Higgs exchange.

The legs leave one by one, from the side of the beam along +z to that of the beam b along -z. In each step a
system of light-cone momentum P+ = E + pz and squared mass s gives a leg of mass m and a rest of squared mass
s', which keeps the share y of P+. With k the relative transverse momentum, at the azimuth phi,

    dPhi = ds' / (2 pi)  dy dphi / (16 pi^2),        k^2 = s (y - y_min) (y_max - y).

The line exchanged with b has -t close to b- P+ y - s', so y is drawn like 1 / (mW^2 - t). Nothing is boosted,
and small angles keep their digits.
"""

import numpy as np

from wsu2.kinematics.points import Floats


def dimensions(final_legs: int) -> int:
    """The azimuth about the beam is fixed, since no squared amplitude depends on it."""
    return 3 * final_legs - 5


def _logarithmic(uniform: Floats, length: Floats, offset: Floats) -> tuple[Floats, Floats]:
    """x from 0 to `length` with the density 1 / (x + offset), and its weight."""
    span = np.log1p(length / offset)
    x = np.minimum(offset * np.expm1(uniform * span), length)
    return x, span * (x + offset)


def _on_shell(plus: Floats, across: Floats, mass: Floats) -> Floats:
    minus = (mass * mass + (across * across).sum(axis=0)) / plus
    return np.array([(plus + minus) / 2, *across, (plus - minus) / 2]).T


def chain(
    uniform: Floats, masses: Floats, sqrts: float, b_minus: float, exchanged: float
) -> tuple[Floats, Floats]:
    """Momenta (points, legs, 4) and the weights of dPhi, for `masses` (points, legs) in leaving order."""
    count, legs = masses.shape
    draws, momenta = iter(uniform.T), np.empty((count, legs, 4))
    plus, across, mass = np.full(count, sqrts), np.zeros((2, count)), np.full(count, sqrts)
    weight = np.ones(count)
    for leg in range(legs - 1):
        m, rest = masses[:, leg], masses[:, leg + 1 :].sum(axis=1)
        if leg < legs - 2:
            room = np.maximum((mass - m - rest) * (mass - m + rest), 0)
            excess, density = _logarithmic(next(draws), room, rest * rest)
            rest, weight = np.sqrt(rest * rest + excess), weight * density / (2 * np.pi)
        s = mass * mass
        root = np.sqrt(
            np.maximum((mass - m - rest) * (mass + m + rest) * (mass - m + rest) * (mass + m - rest), 0)
        )
        y_min = 2 * rest * rest / (s + rest * rest - m * m + root)
        z_min = 2 * m * m / (s + m * m - rest * rest + root)  # 1 - y_max
        slope = b_minus * plus
        offset = (exchanged * exchanged + np.maximum(slope * y_min - rest * rest, 0)) / slope
        above, density = _logarithmic(next(draws), root / s, offset)
        below, weight = root / s - above, weight * density / (8 * np.pi)
        phi = 2 * np.pi * next(draws) if leg else np.zeros(count)
        k = np.sqrt(s * above * below) * np.array([np.cos(phi), np.sin(phi)])
        y, z = y_min + above, z_min + below
        momenta[:, leg] = _on_shell(z * plus, z * across + k, m)
        plus, across, mass = y * plus, y * across - k, rest
    momenta[:, -1] = _on_shell(plus, across, masses[:, -1])
    return momenta, weight
