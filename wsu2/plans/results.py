"""From the amplitudes of a plan to its outputs: the amplitudes themselves, or sums of their products."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator

from wsu2.plans import layout
from wsu2.plans.labels import AmplitudeKey
from wsu2.plans.layout import Output, Product
from wsu2.plans.planner import Planner
from wsu2.plans.recipe import Recipe
from wsu2.theory.flows import color_flows, color_weight
from wsu2.theory.helicities import STATES, is_list
from wsu2.theory.particles import Particle
from wsu2.theory.subsets import legs_of
from wsu2.theory.tables.couplings import Weight, of_orders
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
        _output_squares(planner, expansion if recipe.expansion else [(term, term) for term in terms])
        return orders
    for term, flow in itertools.product(terms, color_flows(recipe.diagrams)):
        for helicities, state in _configurations(planner):
            _output_amplitude(planner, AmplitudeKey(term, orders, helicities, frozenset(flow)), state)
    return orders


def _add_up(planner: Planner, orders: Orders) -> None:
    """Add up the amplitudes that no output tells apart, each with its couplings and its resonances' factors.

    Each colour flow obeys the Ward identity, so there they are added up too.
    """
    recipe = planner.recipe
    closings = planner.closings
    damped = sorted(recipe.damped, key=repr)
    parts = dict(closings.amplitudes)
    for key, amplitude in parts.items():
        total = AmplitudeKey(key.term, orders)
        if not recipe.is_ward:
            total = total._replace(helicities=key.helicities, color_flow=key.color_flow)
        lines = [line for line in damped if _has_line(recipe, key, *line)]
        if total != key or lines:
            if closings.amplitudes[key] is amplitude:
                del closings.amplitudes[key]
            coupling = of_orders(key.orders.QED - orders.QED, key.orders.QCD - orders.QCD)
            closings.add(total, amplitude, Weight.of(1.0, coupling), planner.currents.damping(lines))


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
    """For each two terms, the product of their amplitudes, summed over colours."""
    flows: dict[tuple[str | int, int], list[AmplitudeKey]] = defaultdict(list)
    for key in planner.closings.amplitudes:
        flows[key.term, key.helicities].append(key)
    all_helicities = dict.fromkeys(helicities for _, helicities in flows)

    def pairs(
        first: str | int, second: str | int, helicities: int
    ) -> Iterable[tuple[AmplitudeKey, AmplitudeKey]]:
        if first == second:
            return itertools.combinations_with_replacement(flows.get((first, helicities), ()), 2)
        return itertools.product(flows.get((first, helicities), ()), flows.get((second, helicities), ()))

    for first, second in pairs_of_terms:
        if is_list(planner.recipe.helicities):
            for helicities, state in _configurations(planner):
                _output_products(planner, pairs(first, second, helicities), range(state, state + 1))
        else:
            found = [pair for helicities in all_helicities for pair in pairs(first, second, helicities)]
            _output_products(planner, found, range(planner.table.count(planner.recipe.everything)))


def _output_products(
    planner: Planner, pairs: Iterable[tuple[AmplitudeKey, AmplitudeKey]], states: range
) -> None:
    """The sum of Re(a* b) over pairs of amplitudes, each with the weight of its colours."""
    table = planner.table
    first = len(table.rows["product_rows"])
    for key_a, key_b in pairs:
        a, b = planner.closings.amplitudes[key_a], planner.closings.amplitudes[key_b]
        weight = color_weight(tuple(key_a.color_flow), tuple(key_b.color_flow))
        place = table.weight(Weight.of(float(weight if key_a == key_b else 2 * weight)))
        for cell_a, cell_b in ((a.real, b.real), (a.imaginary, b.imaginary)):
            if cell_a and cell_b:
                row = Product(
                    cell_a + states.start, cell_b + states.start, a.sizes, b.sizes, len(states), place
                )
                table.add("product_rows", row)
    end = len(table.rows["product_rows"])
    table.add("output_rows", Output(layout.ZERO, layout.ZERO, layout.ZERO, first, end))
