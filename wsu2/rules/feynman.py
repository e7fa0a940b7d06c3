"""The paper's ordered rules in the Feynman gauge, where no power of E/mW has to cancel.

They are the field equations of a U(2) gauge field W and a matrix scalar mW + H + chi:

    current                                     source (summed over splits)
    W, chi, F = q^W - T                         J, K_chi, T = W_A^W_B
    H, w, Y = 2 mW H + Y2, u, h, f              K_H, w = W_A.W_B, Y2, X, hh = h_A h_B, fh = f_A h_B

With phi = H - chi and phibar = H + chi, Y2 sums phi_A phibar_B and X sums phibar_A phi_B. The field u is the
slope of the potential. Where the potential is not the Standard Model's, it depends on the unitary gauge's
Higgs h, and f is the part of u that multiplies h. Every current obeys q.W = -mW chi. The
coupling that is taken out is e = g / sqrt2.
"""

from wsu2.numerics.arithmetic import Number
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

SCALAR = Shape(1, 1, 1, 1, 1, 1)
POTENTIAL_FIELDS = 2  # h and f, on which no amplitude depends if the potential is the Standard Model's


def longitudinal(mass: Number, energy: Number, size: Number, n: Vector, sign: Number) -> Fields:
    """W = m (-1, n) / (E + |k|) and chi = +-1: a gauge transformation has moved k/m into chi."""
    share = mass / (energy + size)
    return (-share, share * n[1], share * n[2], share * n[3]), sign


def _goldstone_source(K_chi: Number, A: Fields, B: Fields, q: Vector) -> Number:
    """K_chi += (W_A.q) chi_B - chi_A (W_B.q)"""
    return K_chi + dot(A[0], q) * B[1] - A[1] * dot(B[0], q)


@rule(VECTOR, VECTOR, into=VECTOR, weighted=False)
def vv_to_vector(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """J^n += W_Am F_B^mn - F_A^mn W_Bm + chi_A chi_B d^n and T += W_A^W_B. The rest of WWW is q_m T^mn."""
    J, K_chi, T = sums
    W_A, chi_A, F_A = A
    W_B, chi_B, F_B = B
    J = add_contraction(add_contraction(J, W_A, F_B), negated(W_B), F_A)
    return add_times(J, chi_A * chi_B, d), _goldstone_source(K_chi, A, B, q), add_wedge(T, W_A, W_B)


@rule(GAUGE, GAUGE, into=GAUGE)
def vv_to_gauge(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """Without WWWW: J += W_A.(pA + 2 pB) W_B - W_B.(2 pA + pB) W_A + (2 W_A.W_B + chi_A chi_B) d"""
    J, K_chi = sums
    W_A, chi_A = A
    W_B, chi_B = B
    J = add_times(J, 2.0 * dot(W_A, q) + c.mW * chi_A, W_B)
    J = add_times(J, -2.0 * dot(W_B, q) - c.mW * chi_B, W_A)
    return add_times(J, 2.0 * dot(W_A, W_B) + chi_A * chi_B, d), _goldstone_source(K_chi, A, B, q)


@rule(GAUGE, SCALAR, into=GAUGE)
def vs_to_vector(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """J += chi_A H_B d + W_A Y_B / 2 and K_chi += -(W_A.q) H_B + chi_A (u - w - mW H)_B / 2"""
    J, K_chi = sums
    W_A, chi_A = A
    H_B, w_B, Y_B, u_B, _, _ = B
    J = add_times(add_times(J, chi_A * H_B, d), 0.5 * Y_B, W_A)
    return J, K_chi - dot(W_A, q) * H_B + 0.5 * chi_A * (u_B - w_B - c.mW * H_B)


@rule(SCALAR, SCALAR, into=GAUGE)
def ss_to_vector(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """J += -H_A H_B d and K_chi += ((u + w)_A H_B - H_A (u + w)_B) / 2"""
    J, K_chi = sums
    H_A, w_A, _, u_A, _, _ = A
    H_B, w_B, _, u_B, _, _ = B
    return add_times(J, -H_A * H_B, d), K_chi + 0.5 * ((u_A + w_A) * H_B - H_A * (u_B + w_B))


@rule(GAUGE, GAUGE, into=SCALAR)
def vv_to_scalar(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """K_H += -(W_A.q) chi_B - chi_A (W_B.q) - mW chi_A chi_B, w += W_A.W_B, and Y2, X += -chi_A chi_B"""
    K_H, w, Y2, X, hh, fh = sums
    W_A, chi_A = A
    W_B, chi_B = B
    K_H = K_H - (dot(W_A, q) + c.mW * chi_A) * chi_B - chi_A * dot(W_B, q)
    return K_H, w + dot(W_A, W_B), Y2 - chi_A * chi_B, X - chi_A * chi_B, hh, fh


@rule(GAUGE, SCALAR, into=SCALAR)
def vs_to_scalar(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """K_H += (W_A.q) H_B - chi_A (u + w - mW H)_B / 2, Y2 += -chi_A H_B and X += chi_A H_B"""
    K_H, w, Y2, X, hh, fh = sums
    W_A, chi_A = A
    H_B, w_B, _, u_B, _, _ = B
    K_H = K_H + dot(W_A, q) * H_B - 0.5 * chi_A * (u_B + w_B - c.mW * H_B)
    return K_H, w, Y2 - chi_A * H_B, X + chi_A * H_B, hh, fh


@rule(SCALAR, SCALAR, into=SCALAR)
def ss_to_scalar(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """K_H += ((u - w)_A H_B + H_A (u - w)_B) / 2, Y2, X += H_A H_B, and the products of h and f"""
    K_H, w, Y2, X, hh, fh = sums
    H_A, w_A, _, u_A, h_A, f_A = A
    H_B, w_B, _, u_B, h_B, f_B = B
    K_H = K_H + 0.5 * ((u_A - w_A) * H_B + H_A * (u_B - w_B))
    return K_H, w, Y2 + H_A * H_B, X + H_A * H_B, hh + h_A * h_B, fh + 0.5 * (f_A * h_B + h_A * f_B)


def _vector_leg(W: Vector, chi: Number, shares: Fields, p: Vector, c: Constants) -> Fields:
    return W, chi, add_wedge((c.zero,) * 6, p, W)


def _vector_current(sums: Fields, q: Vector, propagator: Number, photon: Number, c: Constants) -> Fields:
    """W^n = (J^n + q_m T^mn) / (q^2 - mW^2), chi = K_chi / (q^2 - mW^2) and F = q^W - T"""
    J, K_chi, T = sums
    W = times(propagator, add_contraction(J, q, T))
    return W, propagator * K_chi, add_wedge((-T[0], -T[1], -T[2], -T[3], -T[4], -T[5]), q, W)


def _higgs_leg(W: Vector, H: Number, shares: Fields, p: Vector, c: Constants) -> Fields:
    return H, c.zero, 2.0 * c.mW * H, c.mH2 * c.per_mW * H, H, c.linear * c.per_mW * H


def _scalar_current(sums: Fields, q: Vector, propagator: Number, photon: Number, c: Constants) -> Fields:
    """H = (K_H + mW (u2 - w)) / (q^2 - mH^2), where h2, u2 and du2 are the parts that are not linear in H."""
    K_H, w, Y2, X, hh, fh = sums
    h2 = 0.5 * c.per_mW * (X - hh)
    du2 = (c.linear * h2 + c.quadratic * hh - fh) * c.per_mW
    u2 = 0.5 * c.standard * c.mH2 * c.per_mW * c.per_mW * X + du2
    H, _, Y, u, h, f = _higgs_leg(q, propagator * (K_H + c.mW * (u2 - w)), (), q, c)
    return H, w, Y + Y2, u + u2, h + h2, f + du2 - c.cubic * hh


def _scalar_closing(sums: Fields, c: Constants) -> Fields:
    K_H, w, Y2, X, hh, fh = sums
    return -K_H, 0.5 * Y2, 0.5 * w, -0.5 * X, fh - c.quadratic * hh, 0.5 * hh


def _vector_closing(sums: Fields, c: Constants) -> Fields:
    return lowered(sums[0]), sums[1], tuple(-x for x in tensor_lowered(sums[2]))


def _gauge_current(sums: Fields, q: Vector, propagator: Number, photon: Number, c: Constants) -> Fields:
    return times(propagator, sums[0]), propagator * sums[1]


part("feynman.vector", VECTOR, leg=_vector_leg, current=_vector_current, closing=_vector_closing)
part(
    "feynman.gauge",
    GAUGE,
    leg=lambda W, chi, shares, p, c: (W, chi),
    current=_gauge_current,
    closing=lambda sums, c: (lowered(sums[0]), sums[1]),
)
for _name, _idle in (("feynman.scalar", POTENTIAL_FIELDS), ("feynman.scalar with potential", 0)):
    part(
        _name,
        SCALAR,
        leg=_higgs_leg,
        current=_scalar_current,
        closing=_scalar_closing,
        idle_fields=_idle,
        closing_mixes=True,
    )
