"""The Goldstone source G~ of the unitary gauge's Ward identity, P.W~ = -i m G~.

For primitives it is the paper's. For full amplitudes it follows from the covariant conservation of the mass
term, D_n ((mW^2 + m) (W - b)^n) = 0 with m = 2 kappa_V mW H + kappa_2V Y, which holds for any kappas.
"""

from wsu2.numerics.arithmetic import Number
from wsu2.numerics.vectors import Vector, dot, minus
from wsu2.rules import electroweak
from wsu2.rules.constants import Constants
from wsu2.rules.parts import GAUGE, NUMBER, Fields, part, rule
from wsu2.rules.unitary import SCALAR, mass_shift, seen_from_left


@rule(GAUGE, SCALAR, into=GAUGE)
def vs_to_ordered_goldstone(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """phi-WH of appendix A: G~ += -(pA + 2 pB).W_A H_B / 2"""
    return sums[0], sums[1] - 0.5 * seen_from_left(A[0], q, d) * B[0]


@rule(SCALAR, SCALAR, into=GAUGE)
def ss_to_ordered_goldstone(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """phi-WWH of appendix A: G~ += (w_A H_B - H_A w_B) / 2"""
    H_A, w_A, _ = A
    H_B, w_B, _ = B
    return sums[0], sums[1] + 0.5 * (w_A * H_B - H_A * w_B)


@rule(GAUGE, SCALAR, into=GAUGE)
def vs_to_goldstone(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """G~ += -q.W_A m_B / (2 mW), for each order"""
    return sums[0], sums[1] - dot(A[0], q) * mass_shift(B[0], B[2], c) * c.per_mW


# With hypercharge, G is a part of its own: q.J = q.(n W) / 2 - z (mW^2 + n / 2) for a W, and
# q.J = q.(n (W3 - b)) / (2 cw) for a Z. In the unitary gauge the field S is -z / 2, and bb is n / 2.
part("goldstone", NUMBER, leg=lambda W, G, shares, p, c: G)


@rule(electroweak.CHARGED, electroweak.SCALAR, into=NUMBER)
def charged_scalar(G: Number, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Number:
    W, _, _, _, S = A
    return G + (dot(W, q) + 2.0 * S) * electroweak.Scalar(*B).bb


@rule(electroweak.CHARGED, electroweak.NEUTRAL, into=NUMBER, has_masses=True)
def charged_neutral(G: Number, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Number:
    return G - c.mW2 * dot(A[0], B[1])


@rule(electroweak.NEUTRAL, electroweak.SCALAR, into=NUMBER, has_masses=True)
def neutral_scalar(G: Number, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Number:
    W3, b, _ = A
    return G + dot(minus(W3, b), q) * electroweak.Scalar(*B).bb * c.per_cw
