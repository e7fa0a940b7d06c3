"""The plans of the paper's model: primitives, full amplitudes and the Ward identity."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

from wsu2.plans import algebra, layout
from wsu2.plans.algebra import SCALAR, VECTOR, ColorAlgebra
from wsu2.plans.closings import Share
from wsu2.plans.currents import Propagation
from wsu2.plans.joins import Current, Label, Splits
from wsu2.plans.layout import Plan, Weight
from wsu2.plans.recipe import (
    Recipe,
    can_be_partner,
    central_splits,
    finish,
    probes_of,
    ranking,
    start,
    states_of,
)
from wsu2.rules.feynman import POTENTIAL_FIELDS
from wsu2.theory import color
from wsu2.theory.color import Factor
from wsu2.theory.helicities import count_states
from wsu2.theory.particles import HIGGS, PARTICLES
from wsu2.theory.reaction import Order
from wsu2.theory.subsets import mask_of, splits_of


class Partner(NamedTuple):
    """A current of the remaining legs, and the amplitude that closing with it adds to."""

    current: Current
    amplitude: int
    weight: float = 1.0


class _Assembly:
    def __init__(self, recipe: Recipe, joins: ColorAlgebra, is_ordered: bool) -> None:
        self.recipe = recipe
        self.joins = joins
        self.is_ordered = is_ordered
        self.builder = start(recipe)
        self.currents = self.builder.currents
        self.rank = ranking([1] * recipe.size)
        self._lines = cache(recipe.lines)

    def leg(self, leg: int, labels: dict[int, float], probe: int | None = None) -> Current:
        blocks: dict[Label, Any] = {}
        for label, share in labels.items():
            states = [
                [state._replace(weight=share * state.weight) for state in part]
                for part in states_of(self.builder, self.recipe, leg, probe)
            ]
            blocks[label] = self.currents.boson(
                leg, self.joins.part(label), states, layout.constant("z_in_w3")
            )
        return self.currents.current_of(1 << leg, self.builder.table.momentum(1 << leg), blocks)

    def _line(self, mask: int, label: Any) -> Propagation:
        if self.joins.part(label).current is None:
            return Propagation()
        is_higgs = label == SCALAR
        # A primitive has the lines of U(2), of which some cancel only in the sum over orderings.
        if self.is_ordered or any((name == "H") == is_higgs for name in self._lines(mask)):
            return Propagation(PARTICLES["H" if is_higgs else "W"])
        return Propagation()

    def joined(self, splits: Splits) -> Current:
        mask = splits[0][0].mask | splits[0][1].mask
        sources: Any = self.currents.sources(self.joins, splits)
        blocks = {
            label: self.currents.propagated(
                mask, self.joins.part(label), sources[label], self._line(mask, label)
            )
            for label in sorted(sources)
        }
        return self.currents.current_of(mask, self.builder.table.momentum(mask) if blocks else 0, blocks)

    def close(self, splits: Splits, partners: Sequence[Partner]) -> None:
        self.builder.close(self.joins, splits, partners[0].current, partial(self._shares, partners))

    def _shares(self, partners: Sequence[Partner], label: Any) -> Iterator[Share]:
        is_idle = label == SCALAR and self.recipe.gauge == "feynman" and self.recipe.standard_potential
        for partner in partners:
            other: Any
            for other, block in partner.current.blocks.items():
                if trace := self.joins.traces.get((label, other)):
                    weight = Weight.of(partner.weight * trace)
                    yield Share(partner.amplitude, block, weight, POTENTIAL_FIELDS if is_idle else 0)

    def finish(self, amplitudes: int, factor: Factor) -> Plan:
        """Each amplitude gives an output for each state or, if squared, its sum over all states."""
        builder = self.builder
        states = range(count_states(self.recipe.helicities))
        for key in range(amplitudes):
            if self.recipe.squared:
                builder.output_products([(key, key, 1.0)] if key in builder.amplitudes else [], states)
                continue
            for state in states:
                builder.output_amplitude(key, state)
        return finish(builder, self.recipe, factor)


def _dressed(recipe: Recipe) -> tuple[_Assembly, Callable[[int], Current], list[dict[int, float]]]:
    """An assembly, the current of each subset of legs, and the labels of each leg."""
    basis = color.basis_for(recipe.colors)
    # The isotensors make closings shorter, which pays once there are many helicity states.
    isotensors = count_states(recipe.helicities) > 1
    joins = algebra.dressed(recipe.gauge, basis, isotensors, goldstone=recipe.target == "ward")
    assembly = _Assembly(recipe, joins, is_ordered=False)
    labels = [color.decompose(color.matrix(each), basis) for each in recipe.colors]

    @cache
    def current(mask: int) -> Current:
        if mask.bit_count() == 1:
            leg = mask.bit_length() - 1
            return assembly.leg(leg, labels[leg])
        return assembly.joined([(current(a), current(b)) for a, b in splits_of(mask)])

    return assembly, current, labels


def _full_amplitude(recipe: Recipe) -> Plan:
    """The sum over orderings, done inside the recursion on subsets of legs."""
    assembly, current, _ = _dressed(recipe)
    for mask in range(1, recipe.everything):
        if can_be_partner(mask, recipe.everything, assembly.rank) and current(mask).blocks:
            splits = central_splits(mask, recipe.everything, assembly.rank)
            assembly.close([(current(a), current(b)) for a, b in splits], [Partner(current(mask), 0)])
    return assembly.finish(1, color.normalization(recipe.colors))


def _order_splits(order: Order) -> list[tuple[Order, Order]]:
    return [(order[:cut], order[cut:]) for cut in range(1, len(order))]


def _ordered(recipe: Recipe) -> tuple[_Assembly, Callable[[Order], Current]]:
    """Orderings that have a run of legs in common share its current."""
    joins = algebra.ordered(recipe.gauge, goldstone=recipe.target == "ordered ward")
    assembly = _Assembly(recipe, joins, is_ordered=True)

    @cache
    def current(order: Order) -> Current:
        if len(order) == 1:
            return assembly.leg(order[0], {SCALAR if recipe.colors[order[0]] == HIGGS else VECTOR: 1.0})
        return assembly.joined([(current(a), current(b)) for a, b in _order_splits(order)])

    return assembly, current


def _sum_of_primitives(
    recipe: Recipe, shares: Iterable[tuple[Order, int, float]], amplitudes: int, factor: Factor
) -> Plan:
    """Each share names an ordering, the amplitude that its primitive is added to, and a weight."""
    assembly, current = _ordered(recipe)
    legs = recipe.size
    rank = assembly.rank
    mask = cache(mask_of)

    @cache
    def central(rest: Order) -> list[tuple[Current, Current]]:
        partner = recipe.everything ^ mask(rest)
        if not can_be_partner(partner, recipe.everything, rank):
            return []
        return [
            (current(a), current(b))
            for a, b in _order_splits(rest)
            if max(rank(mask(a)), rank(mask(b))) < rank(partner)
        ]

    partners: dict[Order, list[Partner]] = defaultdict(list)
    for order, amplitude, weight in shares:
        for first in range(legs):
            cycle = order[first:] + order[:first]
            for size in range(-(-legs // 3), legs // 2 + 1):
                if central(cycle[size:]):
                    partners[cycle[size:]].append(Partner(current(cycle[:size]), amplitude, weight))
    for rest, some in partners.items():
        assembly.close(central(rest), some)
    return assembly.finish(amplitudes, factor)


def _primitives(recipe: Recipe) -> Plan:
    shares = ((order, i, 1.0) for i, order in enumerate(recipe.orders))
    return _sum_of_primitives(recipe, shares, len(recipe.orders), Factor())


def _trace_sum(recipe: Recipe) -> Plan:
    """The paper's decomposition: the sum over (n-1)! orderings of a trace times a primitive."""
    trace = cache(color.trace)
    colors = recipe.colors
    traces = ((order, trace(tuple(colors[leg] for leg in order))) for order in color.all_orders(recipe.size))
    shares = ((order, 0, weight) for order, weight in traces if weight)
    return _sum_of_primitives(recipe, shares, 1, color.normalization(colors))


def _ordered_ward(recipe: Recipe) -> Plan:
    """For the first leg of each order, the two sides of the identity for the current of the others."""
    assembly, current = _ordered(recipe)
    probes = cache(lambda leg: [assembly.leg(leg, {VECTOR: 1.0}, probe) for probe in probes_of(recipe, leg)])
    for row, cycle in enumerate(recipe.orders):
        assembly.close(
            [(current(a), current(b)) for a, b in _order_splits(cycle[1:])],
            [Partner(probe, 2 * row + side) for side, probe in enumerate(probes(cycle[0]))],
        )
    return assembly.finish(2 * len(recipe.orders), Factor(i_power=1))


def _ward(recipe: Recipe) -> Plan:
    """The same for the full amplitude, where an order is just the leg that is probed."""
    assembly, current, labels = _dressed(recipe)
    for row, (leg,) in enumerate(recipe.orders):
        probes = [assembly.leg(leg, labels[leg], probe) for probe in probes_of(recipe, leg)]
        assembly.close(
            [(current(a), current(b)) for a, b in splits_of(recipe.everything ^ 1 << leg)],
            [Partner(probe, 2 * row + side) for side, probe in enumerate(probes)],
        )
    return assembly.finish(2 * len(recipe.orders), Factor(i_power=1) * color.normalization(recipe.colors))


BUILDERS = {
    "recursive": _full_amplitude,
    "traces": _trace_sum,
    "primitives": _primitives,
    "ordered ward": _ordered_ward,
    "ward": _ward,
}
