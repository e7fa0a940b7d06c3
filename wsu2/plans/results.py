"""From the amplitudes of a plan to its outputs: the amplitudes themselves, or sums of their products."""

import itertools
import math
from collections.abc import Iterable

from wsu2.plans import layout
from wsu2.plans.labels import AmplitudeKey
from wsu2.plans.layout import Output
from wsu2.plans.planner import Planner
from wsu2.plans.recipe import Recipe
from wsu2.plans.squares import output_squares
from wsu2.theory.flows import color_flows
from wsu2.theory.particles import Particle
from wsu2.theory.subsets import legs_of
from wsu2.theory.tables.couplings import ONE, Weight, of_orders
from wsu2.theory.tables.rows import NO_ORDERS, Orders
from wsu2.theory.widths import has_line_between


def add_outputs(planner: Planner) -> Orders:
    """Return the orders of the couplings that all outputs lack."""
    recipe = planner.recipe
    orders = min((key.orders for key in planner.closings.amplitudes), default=NO_ORDERS)
    _add_up(planner, orders)
    if recipe.is_ward:
        for side in range(2 * len(recipe.orderings)):
            _output_amplitude(planner, AmplitudeKey(side, orders), state=0)
        return orders
    terms: Iterable[str | int] = range(len(recipe.orderings)) if recipe.orderings else [""]
    if recipe.squared:
        expansion = itertools.combinations_with_replacement(("", *recipe.expansion), 2)
        output_squares(planner, expansion if recipe.expansion else [(term, term) for term in terms])
        return orders
    for term, own_orders, flow in itertools.product(
        terms, recipe.by_order or [orders], color_flows(recipe.diagrams)
    ):
        for helicities, state in planner.configurations():
            _output_amplitude(planner, AmplitudeKey(term, own_orders, helicities, frozenset(flow)), state)
    return orders


def _tells_orders_apart(recipe: Recipe) -> bool:
    return not recipe.is_ward and bool(recipe.by_order or (recipe.squared and recipe.diagrams.drops_products))


def _add_up(planner: Planner, orders: Orders) -> None:
    """Add up the amplitudes that no output tells apart, each with its couplings and factors."""
    recipe = planner.recipe
    closings = planner.closings
    damped = sorted(recipe.damped, key=repr)
    are_apart = _tells_orders_apart(recipe)
    numbers = {}
    if recipe.is_ward and any(particle.is_gluon for particle in recipe.particles):
        # Each colour flow obeys the identity. With equal weights, those of a gluon would cancel anyway.
        numbers = {frozenset(flow): math.cos(at * at) for at, flow in enumerate(color_flows(recipe.diagrams))}
    for key, amplitude in dict(closings.amplitudes).items():
        total = AmplitudeKey(key.term, key.orders if are_apart else orders)
        if not recipe.is_ward:
            total = total._replace(helicities=key.helicities, color_flow=key.color_flow)
        lines = [line for line in damped if _has_line(recipe, key, *line)]
        coupling = of_orders(key.orders.QED - orders.QED, key.orders.QCD - orders.QCD)
        if total != key or lines or coupling != ONE:
            if closings.amplitudes[key] is amplitude:
                del closings.amplitudes[key]
            weight = Weight.of(numbers.get(key.color_flow, 1.0), coupling)
            closings.add(total, amplitude, weight, planner.currents.damping(lines))


def _has_line(recipe: Recipe, key: AmplitudeKey, mask: int, particle: Particle) -> bool:
    """Whether the diagrams of this flow and these orders can have that line."""
    legs = legs_of(mask)
    orders = recipe.diagrams.ways(legs).get(particle.name, ())
    is_at_order = any(each.QCD == key.orders.QCD for each in orders)
    return is_at_order and has_line_between(tuple(key.fermion_flow), legs, particle)


def _output_amplitude(planner: Planner, key: AmplitudeKey, state: int) -> None:
    row = Output(layout.ZERO, layout.ZERO, layout.ZERO, 0, 0)
    if found := planner.closings.amplitudes.get(key):
        imaginary = found.imaginary + state if found.imaginary else layout.ZERO
        row = Output(found.real + state, imaginary, found.sizes, 0, 0)
    planner.table.add("output_rows", row)
