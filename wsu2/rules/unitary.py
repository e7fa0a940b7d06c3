"""The paper's ordered rules in the unitary gauge (its appendix A), with W~ = i J and H~ = i K.

Each four-point vertex factorizes through a sum over two currents, which makes a primitive cost n^3:

    current                                     source (summed over splits)
    W, chi, T                                   J, G~, T = W_A^W_B
    H, w, Y                                     K, w = W_A.W_B, Y = H_A H_B

No Goldstone boson propagates, so chi is zero in every current. A closing leg with chi = 1 picks out the
Goldstone current G~ of the Ward identity. The last two places of a scalar part are unused.
"""

from wsu2.kinematics.vectors import (
    Vector,
    add_contraction,
    add_times,
    add_wedge,
    dot,
    negated,
    tensor_dot,
    times,
)
from wsu2.numerics.arithmetic import Number
from wsu2.rules.parts import Constants, ScalarPart, VectorPart


def longitudinal(energy: Number, size: Number, n: Vector, sign: float, c: Constants) -> tuple[Vector, Number]:
    return times(c.per_mW, (size, energy * n[1], energy * n[2], energy * n[3])), c.zero


def w_leg(W: Vector, chi: Number, p: Vector, c: Constants) -> VectorPart:
    return W, chi, (c.zero, c.zero, c.zero, c.zero, c.zero, c.zero)


def higgs_leg(H: Number, c: Constants) -> ScalarPart:
    return H, c.zero, c.zero, c.zero, c.zero


def _seen_from_left(W_A: Vector, q: Vector, d: Vector) -> Number:
    """(pA + 2 pB).W_A"""
    return dot(W_A, add_times(negated(d), 1.5, q))


def _quartic(c: Constants) -> Number:
    """mH^2 / v^2"""
    return 0.5 * c.self_coupling * c.mH2 * c.per_mW * c.per_mW


def vv_to_vector(
    sums: VectorPart, A: VectorPart, B: VectorPart, q: Vector, d: Vector, c: Constants
) -> VectorPart:
    """WWW and WWWW"""
    (J, G, T), (W_A, _, T_A), (W_B, _, T_B) = sums, A, B
    J = add_times(J, _seen_from_left(W_A, q, d), W_B)
    J = add_times(J, -_seen_from_left(W_B, q, negated(d)), W_A)
    J = add_times(J, 2.0 * dot(W_A, W_B), d)
    J = add_contraction(add_contraction(J, W_B, T_A), negated(W_A), T_B)
    return J, G, add_wedge(T, W_A, W_B)


def vs_to_vector(
    sums: VectorPart, A: VectorPart, B: ScalarPart, q: Vector, d: Vector, c: Constants
) -> VectorPart:
    """WWH and WWHH; phi-WH"""
    (J, G, T), (W_A, _, _), (H_B, _, Y_B, _, _) = sums, A, B
    return add_times(J, c.mW * H_B + 0.5 * Y_B, W_A), G - 0.5 * _seen_from_left(W_A, q, d) * H_B, T


def ss_to_vector(
    sums: VectorPart, A: ScalarPart, B: ScalarPart, q: Vector, d: Vector, c: Constants
) -> VectorPart:
    """WHH; phi-WWH"""
    (J, G, T), (H_A, w_A, _, _, _), (H_B, w_B, _, _, _) = sums, A, B
    return add_times(J, -H_A * H_B, d), G + 0.5 * (w_A * H_B - H_A * w_B), T


def vv_to_scalar(
    sums: ScalarPart, A: VectorPart, B: VectorPart, q: Vector, d: Vector, c: Constants
) -> ScalarPart:
    """WWH"""
    (K, w, Y, _, _), product = sums, dot(A[0], B[0])
    return K + c.mW * product, w + product, Y, c.zero, c.zero


def vs_to_scalar(
    sums: ScalarPart, A: VectorPart, B: ScalarPart, q: Vector, d: Vector, c: Constants
) -> ScalarPart:
    """WHH"""
    K, w, Y, _, _ = sums
    return K - 0.5 * _seen_from_left(A[0], q, d) * B[0], w, Y, c.zero, c.zero


def ss_to_scalar(
    sums: ScalarPart, A: ScalarPart, B: ScalarPart, q: Vector, d: Vector, c: Constants
) -> ScalarPart:
    """WWHH; HHH and HHHH"""
    (K, w, Y, _, _), (H_A, w_A, Y_A, _, _), (H_B, w_B, Y_B, _, _) = sums, A, B
    K = K + 0.5 * (w_A * H_B + H_A * w_B)
    K = K - _quartic(c) * (3.0 * c.mW * H_A * H_B + 0.5 * (Y_A * H_B + H_A * Y_B))
    return K, w, Y + H_A * H_B, c.zero, c.zero


def vector_current(sums: VectorPart, q: Vector, propagator: Number, c: Constants) -> VectorPart:
    J, _, T = sums
    return times(propagator, add_times(J, -dot(q, J) * c.per_mW * c.per_mW, q)), c.zero, T


def scalar_current(sums: ScalarPart, propagator: Number, c: Constants) -> ScalarPart:
    K, w, Y, _, _ = sums
    return -propagator * K, w, Y, c.zero, c.zero


def close_vector(sums: VectorPart, C: VectorPart, c: Constants) -> Number:
    """The amplitude from the sources on one side of a line and the current on the other."""
    (J, G, T), (W_C, chi_C, T_C) = sums, C
    return (dot(J, W_C) + G * chi_C) + tensor_dot(T, T_C)


def close_scalar(sums: ScalarPart, C: ScalarPart, c: Constants) -> Number:
    (K, w, Y, _, _), (H_C, w_C, Y_C, _, _) = sums, C
    return K * H_C + 0.5 * (w - _quartic(c) * Y) * Y_C + 0.5 * Y * w_C
