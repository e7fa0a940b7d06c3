"""From the amplitudes of a plan to its outputs: the amplitudes themselves, or sums of their products."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial

from wsu2.plans import layout
from wsu2.plans.labels import AmplitudeKey, Links
from wsu2.plans.layout import Output, Product
from wsu2.plans.planner import Planner
from wsu2.plans.recipe import Recipe
from wsu2.theory.flows import basis_link, basis_weight, color_flows, color_weight
from wsu2.theory.helicities import STATES, is_list
from wsu2.theory.particles import Particle
from wsu2.theory.subsets import legs_of
from wsu2.theory.tables.couplings import ONE, Weight, of_orders
from wsu2.theory.tables.rows import NO_ORDERS, Orders
from wsu2.theory.widths import has_line_between

_Pair = tuple[AmplitudeKey, AmplitudeKey]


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
        _output_squares(planner, expansion if recipe.expansion else [(term, term) for term in terms])
        return orders
    for term, own_orders, flow in itertools.product(
        terms, recipe.by_order or [orders], color_flows(recipe.diagrams)
    ):
        for helicities, state in _configurations(planner):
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


def _configurations(planner: Planner) -> Iterator[tuple[int, int]]:
    """In the order of a list of all: the helicities that labels hold, and the number of the others' state."""
    symbols = planner.recipe.helicities
    for choice in itertools.product(*(enumerate(STATES[symbol]) for symbol in symbols)):
        helicities = 0
        state = 0
        for leg, (number, symbol) in enumerate(choice):
            if not planner.chiral_legs >> leg & 1:
                state = state * len(STATES[symbols[leg]]) + number
            elif symbol == "+":
                helicities |= 1 << leg
        yield helicities, state


def _output_amplitude(planner: Planner, key: AmplitudeKey, state: int) -> None:
    row = Output(layout.ZERO, layout.ZERO, layout.ZERO, 0, 0)
    if found := planner.closings.amplitudes.get(key):
        imaginary = found.imaginary + state if found.imaginary else layout.ZERO
        row = Output(found.real + state, imaginary, found.sizes, 0, 0)
    planner.table.add("output_rows", row)


def _output_squares(planner: Planner, pairs_of_terms: Iterable[tuple[str | int, str | int]]) -> None:
    """For each two terms, and each order that has its own outputs, the product of their amplitudes."""
    recipe = planner.recipe
    flows: dict[tuple[str | int, int], list[AmplitudeKey]] = defaultdict(list)
    for key in planner.closings.amplitudes:
        flows[key.term, key.helicities].append(key)
    all_helicities = dict.fromkeys(helicities for _, helicities in flows)
    kept = recipe.diagrams.products if recipe.diagrams.drops_products else None

    def pairs(first: str | int, second: str | int, orders: Orders | None, helicities: int) -> Iterator[_Pair]:
        found: Iterable[_Pair] = itertools.combinations_with_replacement(
            flows.get((first, helicities), ()), 2
        )
        if first != second:
            found = itertools.product(flows.get((first, helicities), ()), flows.get((second, helicities), ()))
        for a, b in found:
            is_kept = kept is None or (a.orders, b.orders) in kept
            if is_kept and (orders is None or a.orders.plus(b.orders)._replace(NP=0) == orders):
                yield a, b

    color_weights = cache(partial(_color_weight, planner))
    for terms, orders in itertools.product(pairs_of_terms, recipe.by_order or [None]):
        if is_list(recipe.helicities):
            for helicities, state in _configurations(planner):
                _output_products(
                    planner, pairs(*terms, orders, helicities), range(state, state + 1), color_weights
                )
        else:
            found = [pair for helicities in all_helicities for pair in pairs(*terms, orders, helicities)]
            _output_products(planner, found, range(planner.table.count(recipe.everything)), color_weights)


def _color_weight(planner: Planner, first: Links, second: Links, times: int) -> int:
    """The place of the weight."""
    weigh = basis_weight if basis_link(planner.recipe.diagrams) else color_weight
    return planner.table.weight(Weight.of(times * weigh(tuple(first), tuple(second))))


def _output_products(
    planner: Planner, pairs: Iterable[_Pair], states: range, color_weights: Callable[[Links, Links, int], int]
) -> None:
    """The sum of Re(a* b) over pairs of amplitudes, each with the weight of its colours."""
    table = planner.table
    first = len(table.rows["product_rows"])
    for key_a, key_b in pairs:
        a, b = planner.closings.amplitudes[key_a], planner.closings.amplitudes[key_b]
        place = color_weights(key_a.color_flow, key_b.color_flow, 1 if key_a == key_b else 2)
        for cell_a, cell_b in ((a.real, b.real), (a.imaginary, b.imaginary)):
            if cell_a and cell_b:
                row = Product(
                    cell_a + states.start, cell_b + states.start, a.sizes, b.sizes, len(states), place
                )
                table.add("product_rows", row)
    end = len(table.rows["product_rows"])
    table.add("output_rows", Output(layout.ZERO, layout.ZERO, layout.ZERO, first, end))
