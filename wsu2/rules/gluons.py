"""Gluons, as the colour-ordered fields of U(3). The coupling that is taken out is g_s / sqrt2.

They are the paper's vector bosons without a mass. With T = W_A^W_B summed over splits, the quartic vertex
factors through a tensor: the field strength F = q^W - T in the Feynman gauge, where q.W = 0 is used, and T
itself in the unitary gauge, whose rule holds for any current.
"""

from wsu2.numerics.arithmetic import Number
from wsu2.numerics.vectors import Vector, add_contraction, add_wedge, lowered, negated, tensor_lowered, times
from wsu2.rules import unitary
from wsu2.rules.constants import Constants
from wsu2.rules.factors import FOUR_VECTOR
from wsu2.rules.parts import Fields, Shape, part, rule

GLUON = Shape(4, 6, passes=(4,))


@rule(GLUON, GLUON, into=GLUON)
def feynman_gluons(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """J^n += W_Am F_B^mn - F_A^mn W_Bm and T += W_A^W_B. The rest of the cubic vertex is q_m T^mn."""
    J, T = sums
    W_A, F_A = A
    W_B, F_B = B
    return add_contraction(add_contraction(J, W_A, F_B), negated(W_B), F_A), add_wedge(T, W_A, W_B)


@rule(GLUON, GLUON, into=GLUON)
def unitary_gluons(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    with_goldstone = [(W, None, T) for W, T in (sums, A, B)]
    J, _, T = unitary.vv_to_vector.formula(*with_goldstone, q, d, c)
    return J, T


def _feynman_current(sums: Fields, q: Vector, propagator: Number, photon: Number, c: Constants) -> Fields:
    J, T = sums
    W = times(propagator, add_contraction(J, q, T))
    return W, add_wedge((-T[0], -T[1], -T[2], -T[3], -T[4], -T[5]), q, W)


part(
    "feynman.gluon",
    GLUON,
    leg=lambda W, chi, shares, p, c: (W, add_wedge((c.zero,) * 6, p, W)),
    current=_feynman_current,
    closing=lambda sums, c: (lowered(sums[0]), tuple(-x for x in tensor_lowered(sums[1]))),
)
part(
    "unitary.gluon",
    GLUON,
    leg=lambda W, chi, shares, p, c: (W, (c.zero,) * 6),
    current=lambda sums, q, propagator, photon, c: (times(propagator, sums[0]), sums[1]),
    closing=lambda sums, c: (lowered(sums[0]), tensor_lowered(sums[1])),
)
# SU(3) is U(3) less its U(1), which runs only between quarks and carries no colour.
part(
    "singlet gluon",
    FOUR_VECTOR,
    current=lambda J, q, propagator, photon, c: times(-(c.third * propagator), J),
    closing=lambda J, c: lowered(J),
)
