"""Write the table of a finished plan."""

import math
from array import array
from collections.abc import Sequence

import numpy as np

from wsu2.plans import bounds, layout
from wsu2.plans.closings import Closings
from wsu2.plans.layout import Head, Output, Plan, Routine, size_of
from wsu2.plans.recipe import Recipe
from wsu2.plans.schedule import PlanStep
from wsu2.plans.table import TableWriter
from wsu2.rules.gauges import GAUGES
from wsu2.theory.helicities import EXPLICIT
from wsu2.theory.tables.isospin import Factor
from wsu2.theory.tables.rows import Orders

_VERTEX_COST = 30  # multiplications
_SCRATCH = 10  # cells, in which a leg gathers its polarization


def written_plan(closings: Closings, recipe: Recipe, orders: Orders) -> Plan:
    table = closings.currents.table
    steps = closings.currents.schedule.needed()
    routines, places = _write_steps(table, steps)
    outputs = np.frombuffer(table.rows["output_rows"], np.int32).reshape(-1, size_of(Output)).T
    is_zero = (Output(*outputs).sizes == layout.ZERO) & (outputs[-1] == outputs[-2])
    entries = array("i", [0] * size_of(Head))
    starts = {}
    for name, rows in table.rows.items():
        starts[name] = len(entries)
        entries += rows
    head = Head(
        legs=recipe.size,
        incoming=recipe.diagrams.incoming,
        gauge=GAUGES.index(recipe.gauge),
        explicit_parts=2 if EXPLICIT in recipe.helicities else 0,
        in_centre_of_mass=recipe.in_centre_of_mass,
        squared=recipe.squared,
        outputs=len(is_zero),
        momenta=table.momentum(1),
        results=table.allot(3 * len(is_zero) + 1),
        scratch=table.allot(_SCRATCH),
        weights=table.allot(len(table.weights)),
        cells=table.cells,
        **table.starts,
        **starts,
    )
    entries[: len(head)] = array("i", head)
    plan = Plan(
        table=np.frombuffer(entries, np.int32),
        head=head,
        routines=routines,
        weights=tuple(table.weights),
        factor=_factor(recipe, orders),
        orders=orders,
        cost=sum(step.cost for step in steps) // _VERTEX_COST + 12 * head.legs + head.outputs,
        zeros=tuple(np.flatnonzero(is_zero).tolist()),
    )
    bounds.check(plan, places)
    return plan


def _factor(recipe: Recipe, orders: Orders) -> Factor:
    """What the formulas leave out beside the couplings. A primitive lacks its legs' matrices."""
    theory = recipe.diagrams.interactions.theory
    factor = Factor(i_power=1 if recipe.is_ward else 0, root2_power=theory.root2_in_g * orders.QED)
    if recipe.target in ("primitives", "ordered ward"):
        return factor
    return math.prod((theory.leg_factors.get(name, Factor()) for name in recipe.diagrams.names), start=factor)


def _write_steps(table: TableWriter, steps: Sequence[PlanStep]) -> tuple[tuple[Routine, ...], list[int]]:
    """The routines in the order of their numbers, and the place of each step."""
    rows = table.rows["steps"]
    terms = table.rows["term_rows"]
    numbers: dict[Routine, int] = {}
    places = []
    for step in steps:
        places.append(len(rows))
        rows.append(numbers.setdefault(step.routine, len(numbers)))
        rows.extend(step.row)
        if step.terms:
            rows[-2] = len(terms)
            terms.fromlist(step.terms)
            rows[-1] = len(terms)
    return tuple(numbers), places
