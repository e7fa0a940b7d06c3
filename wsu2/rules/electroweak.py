"""The vertices of the Standard Model's bosons, at g = 1. They serve both gauges and hold no mass.

The doublet is (chi+, (v + H + X) / sqrt2) and its conjugate (-chi-, (v + H - X) / sqrt2), so that all
coefficients are real. Hypercharge has the field b = t B. With s the sign of a charge, d_s = v + H + s X and
p the outgoing momentum of a field, the scalars' cubic terms are

    (W3 + b).(p+ - p-) chi+ chi- / 2 - sum W_s.(p_chi - p_d) chi_-s d_s / 2 + (W3 - b).(p_X - p_H) H X / 2

All quartic terms, and the cubic ones that the vacuum value makes of them, are a quadratic form in products of
two fields. The source of a product is its sum over splits, and its *field* is the derivative of that form,
which `electroweak_currents.py` takes. The parts hold

    charged           W, chi, and x = s W.W3, z = s W.b, S = chi d_-s
    doubly charged    y = W.W / 2
    neutral           W3, b, X
    scalar            H, and w = W+.W-, c = chi+ chi-, n = v H + (H^2 - X^2) / 2,
                      tt = W3.W3 / 2, tb = W3.b, bb = b.b / 2

A vertex holds both orders of its split. One with a charged and a neutral part is written for the charge +,
and has the weight s. Where both are charged and opposite, A has the charge +.
"""

from typing import NamedTuple

from wsu2.numerics.arithmetic import Number
from wsu2.numerics.complex import settled
from wsu2.numerics.vectors import Vector, add_times, dot, times
from wsu2.rules.constants import Constants
from wsu2.rules.parts import NUMBER, Fields, Shape, rule


class Scalar(NamedTuple):
    H: Number
    w: Number
    c: Number
    n: Number
    tt: Number
    tb: Number
    bb: Number


CHARGED = Shape(4, 1, 1, 1, 1)
NEUTRAL = Shape(4, 4, 1)
SCALAR = Shape(1, 1, 1, 1, 1, 1, 1)
# Any other potential than the Standard Model's needs the unitary gauge's Higgs h, and the product h^2 / 2.
SCALAR_WITH_POTENTIAL = Shape(*SCALAR.sizes, 1, 1)


def _seen_by_a(q: Vector, d: Vector) -> Vector:
    """(pA + 2 pB) / 2"""
    return add_times(times(0.75, q), -0.5, d)


def _seen_by_b(q: Vector, d: Vector) -> Vector:
    """(2 pA + pB) / 2"""
    return add_times(times(0.75, q), 0.5, d)


@rule(CHARGED, NEUTRAL, into=CHARGED)
def charged_neutral(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """WWW gives J += W3.(2pA + pB) W - W.(pA + 2pB) W3 - 2 W.W3 d."""
    J, K, x, z, S = sums
    W, chi, x_A, z_A, S_A = A
    W3, b, X = B
    along_a = settled(dot(W, _seen_by_a(q, d)))
    along_b = settled(dot(W3, _seen_by_b(q, d)))
    product = settled(dot(W, W3))
    scalars = settled(chi * X)
    J = add_times(J, along_b + along_b, W)
    J = add_times(J, -(x_A + 2.0 * along_a), W3)
    J = add_times(J, scalars - 2.0 * product, d)
    J = add_times(J, -z_A, b)
    K = K + chi * (along_b + dot(b, _seen_by_b(q, d))) + (along_a + S_A) * X
    return J, K, x + product, z + dot(W, b), S - scalars


@rule(CHARGED, SCALAR, into=CHARGED)
def charged_scalar(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    J, K, x, z, S = sums
    W, chi, _, _, S_A = A
    scalar = Scalar(*B)
    scalars = settled(chi * scalar.H)
    J = add_times(add_times(J, -scalars, d), scalar.w, W)
    K = K + (dot(W, _seen_by_a(q, d)) + S_A) * scalar.H + chi * scalar.c
    return J, K, x, z, S + scalars


@rule(CHARGED, CHARGED, into=NEUTRAL)
def opposite_to_neutral(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """WWW gives J3 += W_A.(pA + 2pB) W_B - W_B.(2pA + pB) W_A + 2 W_A.W_B d."""
    J3, J_b, K = sums
    W_A, chi_A, x_A, z_A, S_A = A
    W_B, chi_B, x_B, z_B, S_B = B
    along_a = settled(dot(W_A, _seen_by_a(q, d)))
    along_b = settled(dot(W_B, _seen_by_b(q, d)))
    scalars = settled(chi_A * chi_B)
    J3 = add_times(J3, 2.0 * along_a - x_A, W_B)
    J3 = add_times(J3, x_B - 2.0 * along_b, W_A)
    J3 = add_times(J3, scalars + 2.0 * dot(W_A, W_B), d)
    J_b = add_times(add_times(add_times(J_b, scalars, d), z_B, W_A), -z_A, W_B)
    return J3, J_b, K + (S_A - along_a) * chi_B + chi_A * (along_b - S_B)


@rule(CHARGED, CHARGED, into=SCALAR)
def opposite_to_scalar(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    K, w, c_sum, *others = sums
    W_A, chi_A, _, _, S_A = A
    W_B, chi_B, _, _, S_B = B
    K = K + (S_A - dot(W_A, _seen_by_a(q, d))) * chi_B + chi_A * (S_B - dot(W_B, _seen_by_b(q, d)))
    return K, w + dot(W_A, W_B), c_sum + chi_A * chi_B, *others


@rule(CHARGED, CHARGED, into=NUMBER)
def equal_charges(y: Number, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Number:
    return y + dot(A[0], B[0])


@rule(CHARGED, NUMBER, into=CHARGED)
def charged_doubly(sums: Fields, A: Fields, y: Number, q: Vector, d: Vector, c: Constants) -> Fields:
    return add_times(sums[0], y, A[0]), *sums[1:]


@rule(NEUTRAL, SCALAR, into=NEUTRAL)
def neutral_scalar(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    J3, J_b, K = sums
    W3, b, X = A
    scalar = Scalar(*B)
    scalars = settled(X * scalar.H)
    J3 = add_times(add_times(add_times(J3, scalars, d), scalar.tt, W3), scalar.tb, b)
    J_b = add_times(add_times(add_times(J_b, -scalars, d), scalar.tb, W3), scalar.bb, b)
    return J3, J_b, K - _z_along(A, _seen_by_a(q, d)) * scalar.H - X * scalar.n


def _z_along(neutral: Fields, p: Vector) -> Number:
    """(W3 - b).p"""
    return dot(neutral[0], p) - dot(neutral[1], p)


@rule(NEUTRAL, NEUTRAL, into=SCALAR)
def neutral_neutral(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    K, w, c_sum, n, tt, tb, bb = sums
    W3_A, b_A, X_A = A
    W3_B, b_B, X_B = B
    K = K + _z_along(A, _seen_by_a(q, d)) * X_B + X_A * _z_along(B, _seen_by_b(q, d))
    tb = tb + dot(W3_A, b_B) + dot(b_A, W3_B)
    return K, w, c_sum, n - X_A * X_B, tt + dot(W3_A, W3_B), tb, bb + dot(b_A, b_B)


@rule(SCALAR, SCALAR, into=SCALAR)
def scalar_scalar(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    total, a, b = Scalar(*sums), Scalar(*A), Scalar(*B)
    return total._replace(H=total.H + a.n * b.H + a.H * b.n, n=total.n + a.H * b.H)


@rule(SCALAR_WITH_POTENTIAL, SCALAR_WITH_POTENTIAL, into=SCALAR_WITH_POTENTIAL)
def potential(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    *others, K_h, hh = sums
    *_, h_A, hh_A = A
    *_, h_B, hh_B = B
    return *others, K_h + hh_A * h_B + h_A * hh_B, hh + h_A * h_B
