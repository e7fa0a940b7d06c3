"""The paper's ordered rules in the unitary gauge (its appendix A), with W~ = i J and H~ = i K.

Each four-point vertex factorizes through a sum over two currents, which makes a primitive cost n^3:

    current                                     source (summed over splits)
    W, chi, T                                   J, G~, T = W_A^W_B
    H, w, Y                                     K, w = W_A.W_B, Y = H_A H_B

No Goldstone boson propagates, so chi is zero in every current. The Goldstone source G~ is filled only for the
Ward identity, by the vertices of `goldstone.py`.
"""

from wsu2.numerics.arithmetic import Number, inverse_or_zero
from wsu2.numerics.complex import settled
from wsu2.numerics.vectors import (
    Vector,
    add_contraction,
    add_times,
    add_wedge,
    dot,
    lowered,
    negated,
    tensor_lowered,
    times,
)
from wsu2.rules.constants import Constants
from wsu2.rules.parts import GAUGE, VECTOR, Fields, Shape, part, rule

SCALAR = Shape(1, 1, 1)


def longitudinal(mass: Number, energy: Number, size: Number, n: Vector, sign: Number) -> Fields:
    """eps = (|k|, E n) / m"""
    return times(inverse_or_zero(mass), (size, energy * n[1], energy * n[2], energy * n[3])), 0.0 * mass


def seen_from_left(W_A: Vector, q: Vector, d: Vector) -> Number:
    """(pA + 2 pB).W_A"""
    return dot(W_A, add_times(negated(d), 1.5, q))


def mass_shift(H: Number, Y: Number, c: Constants) -> Number:
    """Half of what the Higgs field adds to mW^2: kappa_V mW H + kappa_2V Y / 2"""
    return c.kappa_V * c.mW * H + 0.5 * c.kappa_2V * Y


def _quartic(c: Constants) -> Number:
    """mH^2 / v^2"""
    return 0.5 * c.mH2 * c.per_mW * c.per_mW


@rule(GAUGE, GAUGE, into=GAUGE)
def vv_to_gauge(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """WWW of appendix A: J += W_B (pA + 2 pB).W_A - W_A (2 pA + pB).W_B + (pA - pB) W_A.W_B"""
    J = sums[0]
    W_A, W_B = A[0], B[0]
    J = add_times(J, seen_from_left(W_A, q, d), W_B)
    J = add_times(J, -seen_from_left(W_B, q, negated(d)), W_A)
    return add_times(J, 2.0 * dot(W_A, W_B), d), sums[1]


@rule(VECTOR, VECTOR, into=VECTOR, weighted=False)
def vv_to_vector(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """WWW, and WWWW of appendix A: 2 W2 W1.W3 - W1 W2.W3 - W3 W1.W2 = T_A^mn W_Bm - W_Am T_B^mn"""
    J, G = vv_to_gauge.formula(sums, A, B, q, d, c)
    T = sums[2]
    W_A, _, T_A = A
    W_B, _, T_B = B
    return add_contraction(add_contraction(J, W_B, T_A), negated(W_A), T_B), G, add_wedge(T, W_A, W_B)


@rule(GAUGE, SCALAR, into=GAUGE)
def vs_to_vector(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """WWH and WWHH of appendix A: J += W_A (kappa_V mW H + kappa_2V Y / 2)_B"""
    J, G = sums
    W_A, _ = A
    H_B, _, Y_B = B
    return add_times(J, mass_shift(H_B, Y_B, c), W_A), G


@rule(SCALAR, SCALAR, into=GAUGE)
def ss_to_vector(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """WHH of appendix A: J += -(pA - pB) H_A H_B / 2"""
    return add_times(sums[0], -A[0] * B[0], d), sums[1]


@rule(GAUGE, GAUGE, into=SCALAR)
def vv_to_scalar(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """WWH of appendix A: K += kappa_V mW W_A.W_B"""
    K, w, Y = sums
    product = settled(dot(A[0], B[0]))
    return K + c.kappa_V * c.mW * product, w + product, Y


@rule(GAUGE, SCALAR, into=SCALAR)
def vs_to_scalar(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """WHH of appendix A: K += -(pA + 2 pB).W_A H_B / 2"""
    K, w, Y = sums
    return K - 0.5 * seen_from_left(A[0], q, d) * B[0], w, Y


@rule(SCALAR, SCALAR, into=SCALAR)
def ss_to_scalar(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """WWHH of appendix A, and the HHH and HHHH that the paper leaves out:

    K += kappa_2V (w_A H_B + H_A w_B) / 2 - (mH/v)^2 (3 kappa_3 mW H_A H_B + kappa_4 (Y_A H_B + H_A Y_B) / 2)
    """
    K, w, Y = sums
    H_A, w_A, Y_A = A
    H_B, w_B, Y_B = B
    K = K + 0.5 * c.kappa_2V * (w_A * H_B + H_A * w_B)
    K = K - _quartic(c) * (3.0 * c.kappa_3 * c.mW * H_A * H_B + 0.5 * c.kappa_4 * (Y_A * H_B + H_A * Y_B))
    return K, w, Y + H_A * H_B


def massive(J: Vector, q: Vector, propagator: Number, per_mass2: Number) -> Vector:
    """(J - q q.J / m^2) / (q^2 - m^2)"""
    return times(propagator, add_times(J, -dot(q, J) * per_mass2, q))


def _gauge_current(sums: Fields, q: Vector, propagator: Number, photon: Number, c: Constants) -> Fields:
    return massive(sums[0], q, propagator, c.per_mW * c.per_mW), c.zero, *sums[2:]


def _scalar_closing(sums: Fields, c: Constants) -> Fields:
    K, w, Y = sums
    return K, 0.5 * c.kappa_2V * Y, 0.5 * (c.kappa_2V * w - c.kappa_4 * _quartic(c) * Y)


part(
    "unitary.vector",
    VECTOR,
    leg=lambda W, chi, shares, p, c: (W, chi, (c.zero,) * 6),
    current=_gauge_current,
    closing=lambda sums, c: (lowered(sums[0]), sums[1], tensor_lowered(sums[2])),
)
part(
    "unitary.gauge",
    GAUGE,
    leg=lambda W, chi, shares, p, c: (W, chi),
    current=_gauge_current,
    closing=lambda sums, c: (lowered(sums[0]), sums[1]),
)
part(
    "unitary.scalar",
    SCALAR,
    leg=lambda W, H, shares, p, c: (H, c.zero, c.zero),
    current=lambda sums, q, propagator, photon, c: (-propagator * sums[0], *sums[1:]),
    closing=_scalar_closing,
    closing_mixes=True,
)
