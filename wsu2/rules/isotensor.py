"""WWWW through the products x^ab = W^a.W^b, in either gauge. They carry the isospins 0 and 2.

    J = -[W_m, [W^m, W]] = -sum over a, b, c of x^ab W^c [T^a, [T^b, T^c]]

A subset of legs then needs one or two numbers in place of the six of an antisymmetric tensor. This holds only
once colours are summed, so primitives keep the form of `vv_to_vector`. Plans supply the commutators.
"""

from wsu2.numerics.arithmetic import Number
from wsu2.numerics.vectors import Vector, add_times, dot
from wsu2.rules.constants import Constants
from wsu2.rules.parts import GAUGE, NUMBER, Fields, part, rule


@rule(GAUGE, GAUGE, into=NUMBER)
def vv_to_isotensor(x: Number, A: Fields, B: Fields, q: Vector, d: Vector, c: Constants) -> Number:
    """x += W_A.W_B"""
    return x + dot(A[0], B[0])


@rule(GAUGE, NUMBER, into=GAUGE)
def vt_to_gauge(sums: Fields, A: Fields, x_B: Number, q: Vector, d: Vector, c: Constants) -> Fields:
    """J += W_A x_B"""
    return add_times(sums[0], x_B, A[0]), sums[1]


part("isotensor", NUMBER)
