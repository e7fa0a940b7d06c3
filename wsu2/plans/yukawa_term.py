"""The term c rho L_Y of an operator, where L_Y holds the Yukawa terms of the Lagrangian.

L_Y is (v + H) K_H + X K_X + chi K_chi, with K the sources that a pair of fermions gives these scalars. So
the term closes those sources with rho times each scalar.
"""

from collections.abc import Iterator
from functools import cache

from wsu2.plans.joins import Current
from wsu2.plans.labels import JoinTable
from wsu2.plans.planner import Closing, Partner, Planner
from wsu2.rules import factors
from wsu2.rules.gauges import RULES
from wsu2.theory.subsets import splits_of
from wsu2.theory.tables.bosons import MINUS, NEUTRAL, PLUS, SCALAR
from wsu2.theory.tables.couplings import Weight
from wsu2.theory.tables.fermions import higgs_joins
from wsu2.theory.tables.operator_joins import RHO, VACUUM, rho_joins
from wsu2.theory.tables.pairings import coefficient
from wsu2.theory.tables.rows import NO_ORDERS, Join, Orders

_ONE_VERTEX = Orders(QED=1)
_GOLDSTONE_SOURCES = (RULES["fermions.to_scalar X"], RULES["fermions.to_scalar chi"])


def _scalar_sources(planner: Planner) -> JoinTable:
    """A kappa does not multiply an operator's own vertex."""
    switches = planner.recipe.switches
    joins = [row for row in planner.theory.joins(switches) if row[0].rule in _GOLDSTONE_SOURCES]
    for fermion in planner.theory.particles.values():
        if fermion.doublet and fermion.mass in switches and not fermion.is_antifermion:
            joins += [(join, _ONE_VERTEX) for join in higgs_joins(fermion, kappa=None) if join.into is SCALAR]
    return JoinTable(joins)


def _scalars_times_rho(weight: Weight) -> JoinTable:
    names = {SCALAR: "H", NEUTRAL: "X", PLUS: "chi", MINUS: "chi"}
    joins = [
        (Join(field, RHO, field, RULES[f"fermions.scalar_times {name}"], (weight,)), _ONE_VERTEX)
        for field, name in names.items()
    ]
    return JoinTable([*joins, (Join(RHO, VACUUM, SCALAR, factors.rho_higgs, (weight,)), NO_ORDERS)])


def lines_with_yukawa_term(
    planner: Planner, vacuum: Current, key: str, term: str | int
) -> Iterator[list[Closing]]:
    """For each line, the closing across it."""
    recipe = planner.recipe
    currents = planner.currents
    to_sources = _scalar_sources(planner)
    to_rho = JoinTable(rho_joins())
    to_products = _scalars_times_rho(Weight.of(1.0, coefficient(key, is_unit=key in recipe.expansion)))
    insertions = 1 if recipe.diagrams.selects_insertions else 0

    def pairs(mask: int) -> list[tuple[Current, Current]]:
        return [(planner.current(a), planner.current(b)) for a, b in splits_of(mask)]

    @cache
    def rho(mask: int) -> Current:
        return currents.of_sources(
            mask, currents.sources(to_rho, [*pairs(mask), (planner.current(mask), vacuum)])
        )

    for mask in range(1, recipe.everything):
        if sources := currents.sources(to_sources, pairs(recipe.everything ^ mask)):
            splits = [
                (planner.current(a), rho(b)) for split in splits_of(mask) for a, b in (split, split[::-1])
            ]
            products = currents.of_sources(
                mask, currents.sources(to_products, [*splits, (rho(mask), vacuum)])
            )
            if products.blocks:
                yield [Closing(sources, [Partner(products, term, insertions=insertions)])]
