"""Fermions, as spinors of two components. Their numbers are always `Complex`.

With s^m = (1, -sigma) on a left-handed spinor and (1, sigma) on a right-handed one, s' the other, and
G = T^a W^a + Y b the bosons that it feels, the sources S and the currents are

    S    = sum s.G psi - y phi psi'             psi    =  (s'.q S - m S') / (q^2 - m^2)
    Sbar = sum psibar s.G - psibar' y phi       psibar = -(Sbar s'.q + m Sbar') / (q^2 - m^2)
    J^m += psibar s^m T psi                     K += -y psibar psi'

A prime marks the other chirality, which only a mass or a Yukawa coupling y to a scalar phi brings in. The
weight of a rule carries its coupling and the sign of the fermions' permutation. A rule with a neutral boson
is given T^3 and Y in its place.
"""

from collections.abc import Sequence
from typing import TypeAlias

from wsu2.numerics.arithmetic import Number, inverse_or_zero, sqrt, where
from wsu2.numerics.complex import Complex
from wsu2.numerics.vectors import Vector, add_times, plus, space_dot, times
from wsu2.rules.constants import Constants
from wsu2.rules.electroweak import CHARGED, NEUTRAL
from wsu2.rules.factors import FOUR_VECTOR
from wsu2.rules.parts import NUMBER, Fields, Shape, part, rule

Spinor: TypeAlias = Sequence[Complex]
SPINOR = Shape(2, is_complex=True)
CHIRALITIES = {"left": -1, "right": 1}


def spinor(k: Vector, n: Number, helicity: Number, is_barred: bool, chirality: int) -> Spinor:
    """HELAS's, of the physical momentum k. `n` is +1 for a particle and -1 for an antiparticle."""
    E, x, y, z = k
    # Backwards, E + pz would cancel.
    a = n * sqrt(where(z < 0.0, (x * x + y * y) / (E + abs(z)), E + z))
    per_a = inverse_or_zero(a)
    real = where(a == 0.0, -helicity * sqrt(2.0 * E), n * helicity * x * per_a)
    b = Complex.of(real, -y * per_a if is_barred else y * per_a)
    return (Complex.of(a), b) if chirality > 0 else (b, Complex.of(a))


def massive_spinor(
    k: Vector, mass: Number, n: Number, helicity: Number, is_barred: bool, chirality: int, is_small: bool
) -> Spinor:
    """One half of HELAS's. `chirality` is that of the large half, and the small one has sqrt(E - |p|)."""
    size = sqrt(space_dot(k, k))
    per_size = inverse_or_zero(size)
    one = 0.0 * size + 1.0
    direction = one, k[1] * per_size, k[2] * per_size, where(size == 0.0, one, k[3] * per_size)
    large = sqrt(0.5 * (k[0] + size))
    factor = Complex.of(0.5 * n * mass / large if is_small else large)
    return [factor * each for each in spinor(direction, n, helicity, is_barred, chirality)]


def _slashed(v: Vector, chirality: int) -> tuple[Spinor, Spinor]:
    """The rows of s.v = v^0 - chirality sigma.v"""
    t, x, y, z = v
    if chirality > 0:
        x, y, z = -x, -y, -z
    return (t + z, x - y.times_i()), (x + y.times_i(), t - z)


def _add_action(total: Spinor, v: Vector, psi: Spinor, chirality: int, is_barred: bool) -> Spinor:
    """total + s.v psi, or total + psibar s.v"""
    (a, b), (c, d) = _slashed(v, chirality)
    if is_barred:
        b, c = c, b
    return total[0] + a * psi[0] + b * psi[1], total[1] + c * psi[0] + d * psi[1]


def _flux(psibar: Spinor, psi: Spinor, chirality: int) -> Vector:
    """psibar s^m psi"""
    (a, b), (c, d) = [[(left * right).settled() for right in psi] for left in psibar]
    x, y, z = b + c, (c - b).times_i(), a - d
    return (a + d, x, y, z) if chirality > 0 else (a + d, -x, -y, -z)


def _spinor_rules(name: str, chirality: int, is_barred: bool) -> None:
    @rule(FOUR_VECTOR, SPINOR, into=SPINOR, variant=f" {name}")
    def vector(sums: Spinor, W: Vector, psi: Spinor, q: Vector, d: Vector, c: Constants) -> Spinor:
        return _add_action(sums, W, psi, chirality, is_barred)

    @rule(NEUTRAL, SPINOR, into=SPINOR, couplings=2, variant=f" {name}")
    def neutral(sums: Spinor, A: Fields, psi: Spinor, q: Vector, d: Vector, charges: Fields) -> Spinor:
        W3, b, _ = A
        T3, Y = charges
        G = times(Y, b) if chirality > 0 else add_times(times(Y, b), T3, W3)
        return _add_action(sums, tuple(each.settled() for each in G), psi, chirality, is_barred)

    def current(sums: Spinor, q: Vector, propagator: Number, photon: Number, c: Constants) -> Spinor:
        nothing = (Complex([], []), Complex([], []))
        scaled = [(-propagator if is_barred else propagator) * each for each in sums]
        return _add_action(nothing, q, scaled, -chirality, is_barred)

    part(name, SPINOR, current=current)


def _pair_rules(name: str, chirality: int) -> None:
    @rule(SPINOR, SPINOR, into=FOUR_VECTOR, variant=f" {name}")
    def to_vector(J: Vector, psibar: Spinor, psi: Spinor, q: Vector, d: Vector, c: Constants) -> Vector:
        return plus(J, _flux(psibar, psi, chirality))

    @rule(SPINOR, SPINOR, into=NEUTRAL, couplings=2, variant=f" {name}")
    def to_neutral(
        sums: Fields, psibar: Spinor, psi: Spinor, q: Vector, d: Vector, charges: Fields
    ) -> Fields:
        J3, J_b, K = sums
        T3, Y = charges
        flux = _flux(psibar, psi, chirality)
        return J3 if chirality > 0 else add_times(J3, T3, flux), add_times(J_b, Y, flux), K


def _yukawa_rules(name: str, shape: Shape, place: int) -> None:
    """For the scalar that stands at this place in a part of that shape."""

    @rule(shape, SPINOR, into=SPINOR, variant=f" {name}")
    def scalar(sums: Spinor, A: Fields, psi: Spinor, q: Vector, d: Vector, c: Constants) -> Spinor:
        phi = shape.pack(A)[place]
        return sums[0] + phi * psi[0], sums[1] + phi * psi[1]

    @rule(SPINOR, SPINOR, into=shape, variant=f" {name}")
    def to_scalar(sums: Fields, psibar: Spinor, psi: Spinor, q: Vector, d: Vector, c: Constants) -> Fields:
        numbers = shape.pack(sums)
        numbers[place] = numbers[place] + psibar[0] * psi[0] + psibar[1] * psi[1]
        return shape.unpack(numbers)

    @rule(shape, NUMBER, into=shape, variant=f" {name}")
    def scalar_times(sums: Fields, A: Fields, x: Number, q: Vector, d: Vector, c: Constants) -> Fields:
        numbers = shape.pack(sums)
        numbers[place] = numbers[place] + shape.pack(A)[place] * x
        return shape.unpack(numbers)


def with_mass(current: Spinor, other_source: Spinor, mass: Number, propagator: Number) -> Spinor:
    """A current, with the term -m S' / (q^2 - m^2) of the other chirality's source."""
    factor = (mass * propagator).settled()
    return current[0] - factor * other_source[0], current[1] - factor * other_source[1]


def spinor_name(chirality: int, is_barred: bool) -> str:
    return f"{'right' if chirality > 0 else 'left'} {'psibar' if is_barred else 'psi'}"


_yukawa_rules("H", NUMBER, place=0)
_yukawa_rules("chi", CHARGED, place=4)
_yukawa_rules("X", NEUTRAL, place=8)
for _hand, _chirality in CHIRALITIES.items():
    _pair_rules(_hand, _chirality)
    for _is_barred in (False, True):
        _spinor_rules(spinor_name(_chirality, _is_barred), _chirality, _is_barred)
