"""The table of effective operators. A row gives an operator its model key, its vertices and its plans.

Those of dimension 8 are Eboli and Gonzalez-Garcia's. Those of dimension 6 are the Warsaw operators in
SMEFTsim's signs, less their parts with fewer than three fields. With W a matrix, W^a W^a is 2 Tr[W W], and
eps^abc W^a W^b W^c is -4i Tr[W W W].
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from wsu2.theory.tables.factors import (
    B,
    D_phi,
    D_phi_dagger,
    Monomial,
    Polynomial,
    Tr,
    W,
    X,
    mH2_over_v2,
    rho,
)


@dataclass(frozen=True)
class Operator:
    key: str
    dimension: int
    formula: Callable[[], Polynomial]
    has_yukawa_term: bool = False  # whether it also holds rho times the Yukawa terms of the Lagrangian

    @property
    def unit(self) -> str:
        return f"TeV^-{self.dimension - 4}"

    @cached_property
    def monomials(self) -> tuple[Monomial, ...]:
        return self.formula().monomials

    @cached_property
    def coupling_power(self) -> int:
        """With all fields multiplied by g, and L by g^2, the coefficient gains g to this power."""
        first = self.monomials[0]
        fields = sum(2 if component.name == "rho" else 1 for component in first.components)
        return 2 - fields + 2 * first.potential_power


def _fM5() -> Polynomial:
    term: Polynomial = D_phi_dagger("m") @ W("bn") @ D_phi("n") * B("bm")
    conjugate: Polynomial = D_phi_dagger("n") @ W("bn") @ D_phi("m") * B("bm")
    return term + conjugate


_ROWS = (
    Operator("fS0", 8, lambda: X("mn") * X("mn")),
    Operator("fS1", 8, lambda: X("mm") * X("nn")),
    Operator("fS2", 8, lambda: X("mn") * X("nm")),
    Operator("fM0", 8, lambda: Tr(W("mn") @ W("mn")) * X("bb")),
    Operator("fM1", 8, lambda: Tr(W("mn") @ W("nb")) * X("bm")),
    Operator("fM2", 8, lambda: B("mn") * B("mn") * X("bb")),
    Operator("fM3", 8, lambda: B("mn") * B("nb") * X("bm")),
    Operator("fM4", 8, lambda: D_phi_dagger("m") @ W("bn") @ D_phi("m") * B("bn")),
    Operator("fM5", 8, _fM5),
    Operator("fM7", 8, lambda: D_phi_dagger("m") @ W("bn") @ W("bm") @ D_phi("n")),
    Operator("fT0", 8, lambda: Tr(W("mn") @ W("mn")) * Tr(W("ab") @ W("ab"))),
    Operator("fT1", 8, lambda: Tr(W("an") @ W("mb")) * Tr(W("mb") @ W("an"))),
    Operator("fT2", 8, lambda: Tr(W("am") @ W("mb")) * Tr(W("bn") @ W("na"))),
    Operator("fT3", 8, lambda: Tr(W("mn") @ W("ab")) * Tr(W("an") @ W("mb"))),
    Operator("fT4", 8, lambda: Tr(W("mn") @ W("ab")) * B("an") * B("mb")),
    Operator("fT5", 8, lambda: Tr(W("mn") @ W("mn")) * B("ab") * B("ab")),
    Operator("fT6", 8, lambda: Tr(W("an") @ W("mb")) * B("mb") * B("an")),
    Operator("fT7", 8, lambda: Tr(W("am") @ W("mb")) * B("bn") * B("na")),
    Operator("fT8", 8, lambda: B("mn") * B("mn") * B("ab") * B("ab")),
    Operator("fT9", 8, lambda: B("am") * B("mb") * B("bn") * B("na")),
    Operator("cW", 6, lambda: 4j * Tr(W("mn") @ W("nr") @ W("rm"))),
    Operator("cWtil", 6, lambda: 4j * Tr(W("mn", dual=True) @ W("nr") @ W("rm"))),
    Operator("cHW", 6, lambda: 2 * rho * Tr(W("mn") @ W("mn"))),
    Operator("cHWtil", 6, lambda: 2 * rho * Tr(W("mn", dual=True) @ W("mn"))),
    Operator("cHB", 6, lambda: rho * B("mn") * B("mn")),
    Operator("cHBtil", 6, lambda: rho * B("mn", dual=True) * B("mn")),
    Operator("cH", 6, lambda: rho * rho * rho),
    Operator("cHbox", 6, lambda: 2 * rho * X("mm") - 2 * mH2_over_v2 * rho * rho * rho, has_yukawa_term=True),
)
OPERATORS = {operator.key: operator for operator in _ROWS}
