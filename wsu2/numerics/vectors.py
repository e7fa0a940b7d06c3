"""Four-vectors and antisymmetric tensors as tuples, with upper indices and the metric (+,-,-,-)."""

from typing import TypeAlias

from wsu2.numerics.arithmetic import Cells, Number, where
from wsu2.numerics.flow import Index

Vector: TypeAlias = tuple[Number, Number, Number, Number]
Tensor: TypeAlias = tuple[Number, Number, Number, Number, Number, Number]  # 01, 02, 03, 12, 13, 23


def load(cells: Cells, at: Index) -> Vector:
    return cells[at], cells[at + 1], cells[at + 2], cells[at + 3]


def store(cells: Cells, at: Index, v: Vector) -> None:
    cells[at], cells[at + 1], cells[at + 2], cells[at + 3] = v


def dot(a: Vector, b: Vector) -> Number:
    return a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3]


def space_dot(a: Vector, b: Vector) -> Number:
    return a[1] * b[1] + a[2] * b[2] + a[3] * b[3]


def plus(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3]


def minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3]


def negated(v: Vector) -> Vector:
    return -v[0], -v[1], -v[2], -v[3]


def times(s: Number, v: Vector) -> Vector:
    return s * v[0], s * v[1], s * v[2], s * v[3]


def add_times(total: Vector, s: Number, v: Vector) -> Vector:
    """total + s v"""
    return total[0] + s * v[0], total[1] + s * v[1], total[2] + s * v[2], total[3] + s * v[3]


def add_wedge(T: Tensor, a: Vector, b: Vector) -> Tensor:
    """T^mn + a^m b^n - a^n b^m"""
    return (
        T[0] + a[0] * b[1] - a[1] * b[0],
        T[1] + a[0] * b[2] - a[2] * b[0],
        T[2] + a[0] * b[3] - a[3] * b[0],
        T[3] + a[1] * b[2] - a[2] * b[1],
        T[4] + a[1] * b[3] - a[3] * b[1],
        T[5] + a[2] * b[3] - a[3] * b[2],
    )


def add_contraction(J: Vector, v: Vector, F: Tensor) -> Vector:
    """J^n + v_m F^mn"""
    return (
        J[0] + v[1] * F[0] + v[2] * F[1] + v[3] * F[2],
        J[1] + v[0] * F[0] + v[2] * F[3] + v[3] * F[4],
        J[2] + v[0] * F[1] - v[1] * F[3] + v[3] * F[5],
        J[3] + v[0] * F[2] - v[1] * F[4] - v[2] * F[5],
    )


def lowered(v: Vector) -> Vector:
    return v[0], -v[1], -v[2], -v[3]


def tensor_lowered(T: Tensor) -> Tensor:
    return -T[0], -T[1], -T[2], T[3], T[4], T[5]


def in_rest_frame(k: Vector, total: Vector, mass: Number) -> Vector:
    """k after the pure boost that brings `total`, of that mass, to rest."""
    return with_rest_energy(k, (total[0] * k[0] - space_dot(total, k)) / mass, total, mass)


def with_rest_energy(k: Vector, energy: Number, total: Vector, mass: Number) -> Vector:
    """The same, where k's energy in that frame is known."""
    share = (k[0] + energy) / (total[0] + mass)
    return energy, k[1] - share * total[1], k[2] - share * total[2], k[3] - share * total[3]


def on_shell_dot(a: Vector, mass_a: Number, b: Vector, mass_b: Number) -> Number:
    """a.b for physical momenta, without the cancellation between E E' and k.k' when they are collinear."""
    energies = a[0] * b[0]
    momenta = space_dot(a, b)
    x, y, z = a[2] * b[3] - a[3] * b[2], a[3] * b[1] - a[1] * b[3], a[1] * b[2] - a[2] * b[1]
    difference_of_squares = (
        (mass_a * b[0]) * (mass_a * b[0]) + mass_b * mass_b * space_dot(a, a) + x * x + y * y + z * z
    )
    total = energies + abs(momenta)
    return where(momenta > 0.0, difference_of_squares / total, total)
