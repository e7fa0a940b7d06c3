"""What hypercharge adds to the unitary gauge: the Higgs sees W3 - b in place of W3.

The parts are those of `feynman_hypercharge.py`. A charged part's z and S serve only the Ward identity.
"""

from wsu2.kinematics.vectors import Vector, add_times, dot, minus, plus, times
from wsu2.numerics.arithmetic import Number
from wsu2.rules import feynman_hypercharge, unitary
from wsu2.rules.constants import Constants
from wsu2.rules.parts import NEUTRAL, Fields, vertex
from wsu2.rules.unitary import SCALAR, mass_shift, massive


@vertex(NEUTRAL, SCALAR, into=NEUTRAL)
def ns_to_neutral(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """J += -m b_A and J_b += m (b - W)_A, with m = (2 kappa_V mW H + kappa_2V Y)_B"""
    (J_b, J, G), (b_A, W_A, _), m = sums, A, 2.0 * mass_shift(B[0], B[2], c)
    return add_times(J_b, m, minus(b_A, W_A)), add_times(J, -m, b_A), G


@vertex(NEUTRAL, NEUTRAL, into=SCALAR)
def nn_to_higgs(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """w += ((W - b)_A.(W - b)_B - W_A.W_B) / 2, and K gains kappa_V mW times as much."""
    (K, w, Y), (b_A, W_A, _), (b_B, W_B, _) = sums, A, B
    product = 0.5 * (dot(minus(b_A, W_A), b_B) - dot(b_A, W_B))
    return K + c.kappa_V * c.mW * product, w + product, Y


def _charged_current(sums: Fields, q: Vector, propagator: Number, photon: Number, c: Constants) -> Fields:
    return sums[0], c.zero, massive(sums[2], q, propagator, c.per_mW * c.per_mW), c.zero


def _neutral_current(sums: Fields, q: Vector, propagator: Number, photon: Number, c: Constants) -> Fields:
    """J - t^2 J_b propagates as a Z, and t^2 (J + J_b), which is conserved, by 1 / q^2."""
    J_b, J, _ = sums
    Z = massive(add_times(J, -c.t2, J_b), q, propagator, c.cw2 * c.per_mW * c.per_mW)
    return *feynman_hypercharge.mixed(Z, times(c.t2 * photon, plus(J, J_b)), c), c.zero


PARTS = {
    "charged": feynman_hypercharge.PARTS["charged"]._replace(current=_charged_current),
    "neutral": feynman_hypercharge.PARTS["neutral"]._replace(current=_neutral_current),
    "higgs": unitary.PARTS["scalar"],
}
VERTICES = (ns_to_neutral, nn_to_higgs)
