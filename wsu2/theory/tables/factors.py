"""The gauge-covariant factors of which effective operators are products, as symbols with Lorentz indices.

Multiplying them writes an operator out in components of definite charge. With an i taken out of each, and
with chi0 = -i X, these are

    F+, F-, F3    the field strengths of W+, W- and W3
    B             that of hypercharge
    D+, D-        the upper components of D phi and of -(D phi)^+
    DH, DX        sqrt2 times the lower components of D phi and of (D phi)^+ are DH + DX and DH - DX
    rho           phi^+ phi - v^2 / 2, which has no i to take out

The doublet's lower component is scaled by sqrt2, which leaves every product as it is and its numbers exact.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np


class Component(NamedTuple):
    name: str
    indices: str = ""
    is_dual: bool = False


class Monomial(NamedTuple):
    number: complex
    components: tuple[Component, ...]
    potential_power: int = 0  # of mH^2 / v^2


class Polynomial:
    def __init__(self, monomials: Iterable[Monomial]) -> None:
        self.monomials = tuple(monomials)

    def __add__(self, other: "Polynomial") -> "Polynomial":
        return Polynomial(self.monomials + other.monomials)

    def __neg__(self) -> "Polynomial":
        return self * -1

    def __sub__(self, other: "Polynomial") -> "Polynomial":
        return self + -other

    def __mul__(self, other: "Polynomial | complex") -> "Polynomial":
        if not isinstance(other, Polynomial):
            other = Polynomial([Monomial(other, ())])
        return Polynomial(
            Monomial(a.number * b.number, a.components + b.components, a.potential_power + b.potential_power)
            for a in self.monomials
            for b in other.monomials
        )

    __rmul__ = __mul__


def _symbol(name: str, indices: str, is_dual: bool = False) -> Polynomial:
    return Polynomial([Monomial(1j, (Component(name, indices, is_dual),))])


rho = Polynomial([Monomial(1, (Component("rho"),))])
mH2_over_v2 = Polynomial([Monomial(1, (), potential_power=1)])


def W(indices: str, dual: bool = False) -> Any:
    """The matrix W^a_mn sigma^a / 2."""
    plus, minus, third = (_symbol(name, indices, dual) for name in ("F+", "F-", "F3"))
    return np.array([[0.5 * third, 0.5 * plus], [minus, -0.5 * third]])


def B(indices: str, dual: bool = False) -> Polynomial:
    return _symbol("B", indices, dual)


def D_phi(index: str) -> Any:
    return np.array([_symbol("D+", index), _symbol("DH", index) + _symbol("DX", index)])


def D_phi_dagger(index: str) -> Any:
    return np.array([-_symbol("D-", index), 0.5 * (_symbol("DH", index) - _symbol("DX", index))])


def X(indices: str) -> Any:
    """(D_m phi)^+ (D_n phi)"""
    return D_phi_dagger(indices[0]) @ D_phi(indices[1])


def Tr(matrix: Any) -> Any:
    return matrix[0, 0] + matrix[1, 1]


# The particles that each component can hold, in the unitary gauge.
CONTENTS = {
    "F+": ("W+", "W+ Z", "W+ A"),
    "F-": ("W-", "W- Z", "W- A"),
    "F3": ("Z", "A", "W+ W-"),
    "B": ("Z", "A"),
    "D+": ("W+", "W+ H"),
    "D-": ("W-", "W- H"),
    "DH": ("H",),
    "DX": ("Z", "Z H"),
    "rho": ("H", "H H"),
}
