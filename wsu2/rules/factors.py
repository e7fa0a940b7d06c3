"""The factors of effective operators, which `theory/tables/factors.py` defines, and their products.

To first order an operator adds its own value on the currents of the theory without it. So it needs no source
for any field. At g = 1, with the fields of `electroweak.py` and N = (W3 - b) / 2:

    F_s = q^W_s + s W_s^W3        F3 = q^W3 - W+^W-        B = q^b
    D_s = q chi_s - s (W3 + b) chi_s / 2 - W_s (v + H + s X) / 2
    DH  = q H + N X - (W+ chi- + W- chi+) / 2
    DX  = q X + N (v + H) + (W+ chi- - W- chi+) / 2
    rho = v H + (H^2 - X^2) / 2 - chi+ chi-

A term that is linear in the fields is a vertex whose second operand is the vacuum, the number 1.
"""

from wsu2.numerics.arithmetic import Number
from wsu2.numerics.vectors import (
    Tensor,
    Vector,
    add_contraction,
    add_times,
    add_wedge,
    dot,
    lowered,
    minus,
    plus,
    tensor_lowered,
)
from wsu2.rules.constants import Constants
from wsu2.rules.electroweak import CHARGED, NEUTRAL
from wsu2.rules.parts import NUMBER, Fields, Shape, part, rule

FOUR_VECTOR = Shape(4)  # also the first field of a charged or a neutral part
TENSOR = Shape(6)

NUMBERS = part("number", NUMBER)
FOUR_VECTORS = part("four-vector", FOUR_VECTOR, closing=lambda v, c: lowered(v))
TENSORS = part("tensor", TENSOR, closing=lambda T, c: tensor_lowered(T))


@rule(FOUR_VECTOR, NUMBER, into=TENSOR)
def curl(F: Tensor, W: Vector, vacuum: Number, q: Vector, d: Vector, c: Constants) -> Tensor:
    return add_wedge(F, q, W)


@rule(NEUTRAL, NUMBER, into=TENSOR)
def curl_of_b(F: Tensor, A: Fields, vacuum: Number, q: Vector, d: Vector, c: Constants) -> Tensor:
    return add_wedge(F, q, A[1])


@rule(FOUR_VECTOR, FOUR_VECTOR, into=TENSOR)
def wedge(F: Tensor, W_A: Vector, W_B: Vector, q: Vector, d: Vector, c: Constants) -> Tensor:
    return add_wedge(F, W_A, W_B)


@rule(CHARGED, NUMBER, into=FOUR_VECTOR, has_masses=True)
def d_charged(D: Vector, A: Fields, vacuum: Number, q: Vector, d: Vector, c: Constants) -> Vector:
    return add_times(add_times(D, A[1], q), -c.mW, A[0])


@rule(CHARGED, NEUTRAL, into=FOUR_VECTOR)
def d_charged_neutral(D: Vector, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Vector:
    W3, b, X = B
    return add_times(add_times(D, -0.5 * A[1], plus(W3, b)), -0.5 * X, A[0])


@rule(NUMBER, NUMBER, into=FOUR_VECTOR)
def d_higgs(D: Vector, H: Number, vacuum: Number, q: Vector, d: Vector, c: Constants) -> Vector:
    return add_times(D, H, q)


@rule(NEUTRAL, NUMBER, into=FOUR_VECTOR, has_masses=True)
def d_neutral(D: Vector, A: Fields, vacuum: Number, q: Vector, d: Vector, c: Constants) -> Vector:
    W3, b, X = A
    return add_times(add_times(D, X, q), c.mW, minus(W3, b))


@rule(NEUTRAL, NUMBER, into=FOUR_VECTOR)
def d_neutral_higgs(D: Vector, A: Fields, H: Number, q: Vector, d: Vector, c: Constants) -> Vector:
    return add_times(D, 0.5 * H, minus(A[0], A[1]))


@rule(NEUTRAL, NEUTRAL, into=FOUR_VECTOR)
def d_neutral_neutral(D: Vector, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Vector:
    return add_times(add_times(D, 0.5 * B[2], minus(A[0], A[1])), 0.5 * A[2], minus(B[0], B[1]))


@rule(CHARGED, CHARGED, into=FOUR_VECTOR)
def w_times_chi(D: Vector, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Vector:
    return add_times(D, B[1], A[0])


@rule(NUMBER, NUMBER, into=NUMBER, has_masses=True)
def rho_higgs(rho: Number, H: Number, vacuum: Number, q: Vector, d: Vector, c: Constants) -> Number:
    return rho + 2.0 * c.mW * H


@rule(NEUTRAL, NEUTRAL, into=NUMBER)
def rho_neutral(rho: Number, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Number:
    return rho - A[2] * B[2]


@rule(CHARGED, CHARGED, into=NUMBER)
def rho_charged(rho: Number, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Number:
    return rho - A[1] * B[1]


@rule(NUMBER, NUMBER, into=NUMBER)
def times_number(total: Number, a: Number, b: Number, q: Vector, d: Vector, c: Constants) -> Number:
    return total + a * b


@rule(FOUR_VECTOR, NUMBER, into=FOUR_VECTOR)
def times_vector(total: Vector, v: Vector, x: Number, q: Vector, d: Vector, c: Constants) -> Vector:
    return add_times(total, x, v)


@rule(FOUR_VECTOR, FOUR_VECTOR, into=NUMBER)
def vector_dot(total: Number, a: Vector, b: Vector, q: Vector, d: Vector, c: Constants) -> Number:
    return total + dot(a, b)


@rule(TENSOR, TENSOR, into=NUMBER)
def tensor_dot(total: Number, F: Tensor, G: Tensor, q: Vector, d: Vector, c: Constants) -> Number:
    """F_mn G^mn / 2"""
    return total - F[0] * G[0] - F[1] * G[1] - F[2] * G[2] + F[3] * G[3] + F[4] * G[4] + F[5] * G[5]


def _dual(F: Tensor) -> Tensor:
    """F~^mn = eps^mnrs F_rs / 2, with eps^0123 = -1"""
    return -F[5], F[4], -F[3], F[2], -F[1], F[0]


@rule(TENSOR, TENSOR, into=NUMBER)
def dual_dot(total: Number, F: Tensor, G: Tensor, q: Vector, d: Vector, c: Constants) -> Number:
    """F_mn G~^mn / 2, in which either can be the dual one"""
    return tensor_dot.formula(total, F, _dual(G), q, d, c)


@rule(FOUR_VECTOR, TENSOR, into=FOUR_VECTOR)
def contraction(total: Vector, v: Vector, F: Tensor, q: Vector, d: Vector, c: Constants) -> Vector:
    """v_m F^mn"""
    return add_contraction(total, v, F)


@rule(TENSOR, TENSOR, into=TENSOR)
def commutator(T: Tensor, F: Tensor, G: Tensor, q: Vector, d: Vector, c: Constants) -> Tensor:
    """F^mr G_r^n - G^mr F_r^n"""
    return (
        T[0] + F[1] * G[3] + F[2] * G[4] - G[1] * F[3] - G[2] * F[4],
        T[1] - F[0] * G[3] + F[2] * G[5] + G[0] * F[3] - G[2] * F[5],
        T[2] - F[0] * G[4] - F[1] * G[5] + G[0] * F[4] + G[1] * F[5],
        T[3] - F[0] * G[1] + F[4] * G[5] + G[0] * F[1] - G[4] * F[5],
        T[4] - F[0] * G[2] - F[3] * G[5] + G[0] * F[2] + G[3] * F[5],
        T[5] - F[1] * G[2] + F[3] * G[4] + G[1] * F[2] - G[3] * F[4],
    )


@rule(TENSOR, TENSOR, into=TENSOR)
def dual_commutator(T: Tensor, F: Tensor, G: Tensor, q: Vector, d: Vector, c: Constants) -> Fields:
    """[F, G~], which is also [F~, G] and [F, G]~"""
    return commutator.formula(T, F, _dual(G), q, d, c)
