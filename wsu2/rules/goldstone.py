"""The Goldstone source G~ of the unitary gauge's Ward identity, P.W~ = -i m G~.

For primitives it is the paper's. For full amplitudes it follows from the covariant conservation of the mass
term, D_n ((mW^2 + m) (W - b)^n) = 0 with m = 2 kappa_V mW H + kappa_2V Y, which holds for any kappas.
"""

from wsu2.kinematics.vectors import Vector, dot
from wsu2.rules.constants import Constants
from wsu2.rules.parts import CHARGED, GAUGE, NEUTRAL, Fields, vertex
from wsu2.rules.unitary import SCALAR, mass_shift, seen_from_left


@vertex(GAUGE, SCALAR, into=GAUGE)
def vs_to_ordered_goldstone(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """phi-WH of appendix A: G~ += -(pA + 2 pB).W_A H_B / 2"""
    return sums[0], sums[1] - 0.5 * seen_from_left(A[0], q, d) * B[0]


@vertex(SCALAR, SCALAR, into=GAUGE)
def ss_to_ordered_goldstone(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """phi-WWH of appendix A: G~ += (w_A H_B - H_A w_B) / 2"""
    (H_A, w_A, _), (H_B, w_B, _) = A, B
    return sums[0], sums[1] + 0.5 * (w_A * H_B - H_A * w_B)


@vertex(GAUGE, SCALAR, into=GAUGE)
def vs_to_goldstone(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """G~ += -q.W_A m_B / (2 mW), for each order"""
    return sums[0], sums[1] - dot(A[0], q) * mass_shift(B[0], B[2], c) * c.per_mW


@vertex(NEUTRAL, SCALAR, into=GAUGE)
def ns_to_goldstone(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """G~ += q.b_A m_B / mW"""
    return sums[0], sums[1] + 2.0 * dot(A[0], q) * mass_shift(B[0], B[2], c) * c.per_mW


@vertex(CHARGED, NEUTRAL, into=CHARGED)
def cn_to_goldstone(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """z += W_A.b_B / 2. Closing with a Goldstone leg adds 2 mW z to G~."""
    return sums[0] + 0.5 * dot(A[2], B[0]), *sums[1:]


@vertex(CHARGED, SCALAR, into=GAUGE)
def cs_to_goldstone(sums: Fields, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Fields:
    """G~ += 2 z_A m_B / mW"""
    return sums[0], sums[1] + 4.0 * A[0] * mass_shift(B[0], B[2], c) * c.per_mW


VERTICES = (
    vs_to_ordered_goldstone,
    ss_to_ordered_goldstone,
    vs_to_goldstone,
    ns_to_goldstone,
    cn_to_goldstone,
    cs_to_goldstone,
)
