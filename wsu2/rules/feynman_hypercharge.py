"""What hypercharge adds to the Feynman gauge. Each vertex here comes on top of those of SU(2).

Hypercharge acts on the scalar from the right, along tau = sigma3. Its field is b = t B, normalized like W3.
The vertex W b phi phi factors through the products z = W.b / 2 and S = phi tau phibar, which includes the
terms with the vacuum value. Three kinds of parts gain fields:

    charged (c)    z, S, W, chi          both times the sign of the part's charge
    neutral (n)    b, W3, chi            with q.b = t^2 mW chi
    higgs (s)      z, S, H, ...          their components along tau

There is no colour ordering with hypercharge, so a vertex holds both orders of its split. In `cc`, A has the
charge + and B the charge -.
"""

from wsu2.kinematics.vectors import Vector, add_times, dot, lowered, plus, times
from wsu2.numerics.arithmetic import Number
from wsu2.rules import feynman
from wsu2.rules.constants import Constants
from wsu2.rules.parts import CHARGED, NEUTRAL, Fields, Part, Shape, vertex

HIGGS = Shape(1, 1, *feynman.SCALAR.sizes, front=2)
_SCALAR = feynman.PARTS["scalar"]


def _coupling(N: Fields, q: Vector, c: Constants) -> Number:
    """b.(2 q - p) / 2 of a neutral part with the momentum p"""
    b, _, chi = N
    return dot(b, q) - 0.5 * c.t2 * c.mW * chi


@vertex(CHARGED, NEUTRAL, into=CHARGED)
def cn_to_charged(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """z += W_A.b_B / 2, S += -chi_A chi_B, J += -S_A b_B / 2, K_chi += chi_A b_B.(2q - pB) / 2 + z_A chi_B"""
    (z, S, J, K_chi), (z_A, S_A, W_A, chi_A), (b_B, _, chi_B) = sums, A, B
    K_chi = K_chi + chi_A * _coupling(B, q, c) + z_A * chi_B
    return z + dot(times(0.5, W_A), b_B), S - chi_A * chi_B, add_times(J, -0.5 * S_A, b_B), K_chi


@vertex(CHARGED, HIGGS, into=CHARGED)
def cs_to_charged(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """S += 2 chi_A H_B and K_chi += 2 z_A H_B - chi_A z_B"""
    (z, S, J, K_chi), (z_A, _, _, chi_A), (z_B, _, H_B, *_) = sums, A, B
    return z, S + 2.0 * chi_A * H_B, J, K_chi + 2.0 * z_A * H_B - chi_A * z_B


@vertex(CHARGED, CHARGED, into=NEUTRAL)
def cc_to_neutral(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """J_b += chi_A chi_B d + (W_A S_B - S_A W_B) / 2 and K_chi += z_A chi_B - chi_A z_B"""
    (J_b, J, K_chi), (z_A, S_A, W_A, chi_A), (z_B, S_B, W_B, chi_B) = sums, A, B
    J_b = add_times(add_times(add_times(J_b, chi_A * chi_B, d), 0.5 * S_B, W_A), -0.5 * S_A, W_B)
    return J_b, J, K_chi + z_A * chi_B - chi_A * z_B


@vertex(NEUTRAL, HIGGS, into=NEUTRAL)
def ns_to_neutral(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """J_b += -2 chi_A H_B d + b_A Y_B - W_A S_B / 2, J += -b_A S_B / 2,
    K_chi += b_A.(2q - pA) H_B + chi_A z_B
    """
    (J_b, J, K_chi), (b_A, W_A, chi_A), (z_B, S_B, H_B, _, Y_B, *_) = sums, A, B
    J_b = add_times(add_times(add_times(J_b, -2.0 * chi_A * H_B, d), Y_B, b_A), -0.5 * S_B, W_A)
    return J_b, add_times(J, -0.5 * S_B, b_A), K_chi + 2.0 * _coupling(A, q, c) * H_B + chi_A * z_B


@vertex(CHARGED, CHARGED, into=HIGGS)
def cc_to_higgs(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """S += chi_A chi_B and K_H += -(z_A chi_B + chi_A z_B) / 2"""
    (z, S, K_H, *rest), (z_A, _, _, chi_A), (z_B, _, _, chi_B) = sums, A, B
    return z, S + chi_A * chi_B, K_H - 0.5 * z_A * chi_B - 0.5 * chi_A * z_B, *rest


@vertex(NEUTRAL, NEUTRAL, into=HIGGS)
def nn_to_higgs(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """z += (W_A.b_B + b_A.W_B) / 2, S += -chi_A chi_B, w += b_A.b_B / 2,
    K_H += (b_A.(2q - pA) chi_B + chi_A b_B.(2q - pB)) / 4
    """
    (z, S, K_H, w, *rest), (b_A, W_A, chi_A), (b_B, W_B, chi_B) = sums, A, B
    K_H = K_H + 0.5 * (_coupling(A, q, c) * chi_B + chi_A * _coupling(B, q, c))
    return z + 0.5 * (dot(W_A, b_B) + dot(b_A, W_B)), S - chi_A * chi_B, K_H, w + 0.5 * dot(b_A, b_B), *rest


@vertex(HIGGS, HIGGS, into=HIGGS)
def ss_to_higgs(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """S += 4 H_A H_B and K_H += z_A H_B + H_A z_B"""
    (z, S, K_H, *rest), (z_A, _, H_A, *_), (z_B, _, H_B, *_) = sums, A, B
    return z, S + 4.0 * H_A * H_B, K_H + z_A * H_B + H_A * z_B, *rest


def _charged_current(sums: Fields, q: Vector, propagator: Number, photon: Number, c: Constants) -> Fields:
    """chi = (K_chi + 2 mW z) / (q^2 - mW^2), and S gains 2 mW chi."""
    z, S, J, K_chi = sums
    chi = propagator * (K_chi + 2.0 * c.mW * z)
    return z, S + 2.0 * c.mW * chi, times(propagator, J), chi


def mixed(Z: Vector, A: Vector, c: Constants) -> tuple[Vector, Vector]:
    """b = cw^2 (A - t^2 Z) and W3 = cw^2 (A + Z), for Z / cw and t A / cw"""
    return times(c.cw2, add_times(A, -c.t2, Z)), times(c.cw2, plus(A, Z))


def _neutral_current(sums: Fields, q: Vector, propagator: Number, photon: Number, c: Constants) -> Fields:
    """Z = (J - t^2 J_b) / (q^2 - mZ^2), A = t^2 (J + J_b) / q^2 and chi = K_chi / (q^2 - mZ^2)"""
    J_b, J, K_chi = sums
    Z, A = times(propagator, add_times(J, -c.t2, J_b)), times(c.t2 * photon, plus(J, J_b))
    return *mixed(Z, A, c), propagator * K_chi


def _higgs_current(sums: Fields, q: Vector, propagator: Number, photon: Number, c: Constants) -> Fields:
    """K_H gains mW z, and S gains 4 mW H."""
    z, S, K_H, *rest = sums
    scalar = _SCALAR.current((K_H + c.mW * z, *rest), q, propagator, photon, c)
    return z, S + 4.0 * c.mW * scalar[0], *scalar


PARTS = {
    "charged": Part(
        CHARGED,
        lambda W, chi, shares, p, c: (c.zero, 2.0 * c.mW * chi, W, chi),
        _charged_current,
        lambda sums, c: (sums[1], sums[0], lowered(sums[2]), sums[3]),
    ),
    "neutral": Part(
        NEUTRAL,
        lambda W, chi, shares, p, c: (times(shares[1], W), times(shares[0], W), chi),
        _neutral_current,
        lambda sums, c: (lowered(sums[0]), lowered(sums[1]), sums[2]),
    ),
    "higgs": Part(
        HIGGS,
        lambda W, H, shares, p, c: (c.zero, 4.0 * c.mW * H, *_SCALAR.leg(W, H, shares, p, c)),
        _higgs_current,
        lambda sums, c: (-0.25 * sums[1], -0.25 * sums[0], *_SCALAR.closing(sums[2:], c)),
    ),
}
VERTICES = (cn_to_charged, cs_to_charged, cc_to_neutral, ns_to_neutral, cc_to_higgs, nn_to_higgs, ss_to_higgs)
