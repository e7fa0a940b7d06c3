"""The ordered rules in the Feynman gauge, where no power of E/mW has to cancel.

They are the field equations of a U(2) gauge field W and a matrix scalar mW + H + chi. Fields that are
products of two currents turn every four-point vertex into two-to-one steps:

    current                                     source (summed over splits)
    W, chi, F = q^W - T                         J, K_chi, T = W_A^W_B
    H, w, Y = 2 mW H + Y2, h, u                 K_H, w = W_A.W_B, Y2, X, uh

With phi = H - chi and phibar = H + chi, Y2 sums phi_A phibar_B and X sums phibar_A phi_B. The field u is the
slope of the potential. Without self-couplings the potential is mH^2 h^2 / 2, where h is the unitary gauge's
Higgs; that takes h_A h_B from X and adds the source uh. Every current obeys q.W = -mW chi.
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
    """W and chi of a longitudinal leg, whose k/mW a gauge transformation has moved into chi."""
    return times(c.mW / (energy + size), (c.zero - 1.0, n[1], n[2], n[3])), c.zero + sign


def w_leg(W: Vector, chi: Number, p: Vector, c: Constants) -> VectorPart:
    return W, chi, add_wedge((c.zero, c.zero, c.zero, c.zero, c.zero, c.zero), p, W)


def higgs_leg(H: Number, c: Constants) -> ScalarPart:
    return H, c.zero, 2.0 * c.mW * H, H, c.mH2 * c.per_mW * H


def vv_to_vector(
    sums: VectorPart, A: VectorPart, B: VectorPart, q: Vector, d: Vector, c: Constants
) -> VectorPart:
    (J, K_chi, T), (W_A, chi_A, F_A), (W_B, chi_B, F_B) = sums, A, B
    J = add_contraction(add_contraction(J, W_A, F_B), negated(W_B), F_A)
    J = add_times(J, chi_A * chi_B, d)
    return J, K_chi + dot(W_A, q) * chi_B - chi_A * dot(W_B, q), add_wedge(T, W_A, W_B)


def vs_to_vector(
    sums: VectorPart, A: VectorPart, B: ScalarPart, q: Vector, d: Vector, c: Constants
) -> VectorPart:
    (J, K_chi, T), (W_A, chi_A, _), (H_B, w_B, Y_B, _, u_B) = sums, A, B
    J = add_times(add_times(J, chi_A * H_B, d), 0.5 * Y_B, W_A)
    return J, K_chi - dot(W_A, q) * H_B + 0.5 * chi_A * (u_B - w_B - c.mW * H_B), T


def ss_to_vector(
    sums: VectorPart, A: ScalarPart, B: ScalarPart, q: Vector, d: Vector, c: Constants
) -> VectorPart:
    (J, K_chi, T), (H_A, w_A, _, _, u_A), (H_B, w_B, _, _, u_B) = sums, A, B
    return add_times(J, -H_A * H_B, d), K_chi + 0.5 * ((u_A + w_A) * H_B - H_A * (u_B + w_B)), T


def vv_to_scalar(
    sums: ScalarPart, A: VectorPart, B: VectorPart, q: Vector, d: Vector, c: Constants
) -> ScalarPart:
    (K_H, w, Y2, X, uh), (W_A, chi_A, _), (W_B, chi_B, _) = sums, A, B
    chi_chi = chi_A * chi_B
    K_H = K_H - dot(W_A, q) * chi_B - chi_A * dot(W_B, q) - c.mW * chi_chi
    return K_H, w + dot(W_A, W_B), Y2 - chi_chi, X - chi_chi, uh


def vs_to_scalar(
    sums: ScalarPart, A: VectorPart, B: ScalarPart, q: Vector, d: Vector, c: Constants
) -> ScalarPart:
    (K_H, w, Y2, X, uh), (W_A, chi_A, _), (H_B, w_B, _, _, u_B) = sums, A, B
    K_H = K_H + dot(W_A, q) * H_B - 0.5 * chi_A * (u_B + w_B - c.mW * H_B)
    return K_H, w, Y2 - chi_A * H_B, X + chi_A * H_B, uh


def ss_to_scalar(
    sums: ScalarPart, A: ScalarPart, B: ScalarPart, q: Vector, d: Vector, c: Constants
) -> ScalarPart:
    (K_H, w, Y2, X, uh), (H_A, w_A, _, h_A, u_A), (H_B, w_B, _, h_B, u_B) = sums, A, B
    without = 1.0 - c.self_coupling
    K_H = K_H + 0.5 * ((u_A - w_A) * H_B + H_A * (u_B - w_B))
    X = X + (H_A * H_B - without * h_A * h_B)
    return K_H, w, Y2 + H_A * H_B, X, uh + 0.5 * without * (u_A * h_B + h_A * u_B)


def vector_current(sums: VectorPart, q: Vector, propagator: Number, c: Constants) -> VectorPart:
    J, K_chi, T = sums
    W = times(propagator, add_contraction(J, q, T))
    return W, propagator * K_chi, add_wedge((-T[0], -T[1], -T[2], -T[3], -T[4], -T[5]), q, W)


def scalar_current(sums: ScalarPart, propagator: Number, c: Constants) -> ScalarPart:
    K_H, w, Y2, X, uh = sums
    h2 = 0.5 * c.per_mW * X
    u2 = (c.mH2 * h2 - uh) * c.per_mW
    H = propagator * (K_H + c.mW * (u2 - w))
    return H, w, 2.0 * c.mW * H + Y2, H + h2, c.mH2 * c.per_mW * H + u2


def close_vector(sums: VectorPart, C: VectorPart, c: Constants) -> Number:
    """The amplitude from the sources on one side of a line and the current on the other."""
    (J, K_chi, T), (W, chi, F) = sums, C
    return (dot(J, W) + K_chi * chi) - tensor_dot(T, F)


def close_scalar(sums: ScalarPart, C: ScalarPart, c: Constants) -> Number:
    (K_H, w, Y2, X, uh), (H_C, w_C, Y_C, h_C, u_C) = sums, C
    return 0.5 * w * Y_C + 0.5 * Y2 * w_C - 0.5 * X * u_C + uh * h_C - K_H * H_C
