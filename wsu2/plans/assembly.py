"""The plans for primitives, full amplitudes and the Ward identity.

Amplitudes meet in the middle. Every diagram has one central vertex whose three branches each hold at most
half of the legs, so no larger current is needed. The largest branch is the partner; the other two are joined
and closed with it. In a helicity sum a current exists once for each state of its legs, so small currents are
cheap.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

from wsu2.plans import algebra, layout
from wsu2.plans.builder import Builder, Closing, Current
from wsu2.plans.layout import Plan
from wsu2.theory import color
from wsu2.theory.color import Factor
from wsu2.theory.helicities import EXPLICIT, STATES

Order: TypeAlias = tuple[int, ...]


class Legs(NamedTuple):
    helicities: str
    incoming: int
    convention: str

    @property
    def size(self) -> int:
        return len(self.helicities)


def _builder(legs: Legs, joins: algebra.Algebra, factor: Factor) -> Builder:
    states = [len(STATES[symbol]) for symbol in legs.helicities]
    return Builder(joins, states, legs.incoming, EXPLICIT in legs.helicities, factor)


def _circular_factor(helicities: str) -> Factor:
    return Factor(roots=-helicities.count("+") - helicities.count("-"))


def _polarization(builder: Builder, legs: Legs, leg: int) -> list[tuple[Sequence[int], float]]:
    """The states and the weight of the real and, if there is one, the imaginary part of a leg."""
    symbol = legs.helicities[leg]
    if symbol == EXPLICIT:
        return [([builder.explicit_state(leg, part)], 1) for part in (0, 1)]
    if symbol in "+-":
        h, s = (1 if symbol == "+" else -1), (-1 if leg < legs.incoming else 1)
        # paper: (e_theta - i h e_phi) / sqrt2        helas: (-h e_theta + i s e_phi) / sqrt2
        theta, phi = (1, -h) if legs.convention == "paper" else (-h, s)
        return [([layout.THETA], theta), ([layout.PHI], phi)]
    # A sum of squares is the same in any orthonormal basis, so sums use the real one.
    states = {
        "0": [layout.HIGGS_LEG],
        "L": [layout.LONGITUDINAL],
        "T": [layout.THETA, layout.PHI],
        "U": [layout.THETA, layout.PHI, layout.LONGITUDINAL],
    }
    return [(states[symbol], 1)]


def _external(builder: Builder, legs: Legs, leg: int, labels: dict[int, float]) -> Current:
    parts = list(enumerate(_polarization(builder, legs, leg)))
    return builder.leg(
        leg,
        [
            (2 * label + part, states, share * weight)
            for label, share in labels.items()
            for part, (states, weight) in parts
        ],
    )


def _rank(mask: int) -> tuple[int, int]:
    """Larger branches first; of equal ones, that with the lowest leg."""
    return mask.bit_count(), -(mask & -mask)


def _can_be_partner(mask: int, legs: int) -> bool:
    """Of two halves, the one without the first leg counts as the smaller."""
    size = mask.bit_count()
    return 3 * size >= legs and (2 * size < legs or (2 * size == legs and not mask & 1))


def _subset_splits(mask: int) -> Iterator[tuple[int, int]]:
    rest = part = mask & (mask - 1)
    while part:
        yield mask ^ part, part
        part = (part - 1) & rest


def _order_splits(order: Order) -> list[tuple[Order, Order]]:
    return [(order[:cut], order[cut:]) for cut in range(1, len(order))]


def _mask(order: Order) -> int:
    return sum(1 << leg for leg in order)


def full_amplitude(legs: Legs, colors: Sequence[str]) -> Plan:
    """The sum over orderings, done inside the recursion on subsets of legs."""
    basis, everything = color.basis_for(colors), (1 << legs.size) - 1
    builder = _builder(
        legs, algebra.dressed(basis), color.normalization(colors) * _circular_factor(legs.helicities)
    )
    rank = cache(_rank)

    @cache
    def current(mask: int) -> Current:
        if mask.bit_count() == 1:
            leg = mask.bit_length() - 1
            return _external(builder, legs, leg, color.decompose(color.matrix(colors[leg]), basis))
        return builder.current([(current(a), current(b)) for a, b in _subset_splits(mask)])

    for partner in (current(mask) for mask in range(everything) if _can_be_partner(mask, legs.size)):
        if partner.blocks:
            top = rank(partner.mask)
            splits = [(a, b) for a, b in _subset_splits(everything ^ partner.mask) if rank(a) < top > rank(b)]
            builder.close([(current(a), current(b)) for a, b in splits], [Closing(partner, 0, 1.0)])
    return builder.finish(1)


def _ordered_currents(builder: Builder, legs: Legs) -> Callable[[Order], Current]:
    """Orderings that have a run of legs in common share its current."""

    @cache
    def current(order: Order) -> Current:
        if len(order) == 1:
            label = algebra.SCALAR if legs.helicities[order[0]] == "0" else algebra.VECTOR
            return _external(builder, legs, order[0], {label: 1.0})
        return builder.current([(current(a), current(b)) for a, b in _order_splits(order)])

    return current


def _sum_of_primitives(
    legs: Legs, shares: Iterable[tuple[Order, int, float]], outputs: int, factor: Factor
) -> Plan:
    """Each share names an ordering, the output that its primitive is added to, and a weight."""
    builder = _builder(legs, algebra.ordered(), factor * _circular_factor(legs.helicities))
    current, everything = _ordered_currents(builder, legs), (1 << legs.size) - 1

    @cache
    def central_splits(rest: Order) -> list[tuple[Current, Current]]:
        partner = everything ^ _mask(rest)
        if not _can_be_partner(partner, legs.size):
            return []
        top = _rank(partner)
        return [
            (current(a), current(b))
            for a, b in _order_splits(rest)
            if _rank(_mask(a)) < top > _rank(_mask(b))
        ]

    closings: dict[Order, list[Closing]] = defaultdict(list)
    for order, output, weight in shares:
        for start in range(legs.size):
            cycle = order[start:] + order[:start]
            for size in range(-(-legs.size // 3), legs.size // 2 + 1):
                if central_splits(cycle[size:]):
                    closings[cycle[size:]].append(Closing(current(cycle[:size]), output, weight))
    for rest, partners in closings.items():
        builder.close(central_splits(rest), partners)
    return builder.finish(outputs)


def primitives(legs: Legs, orders: Sequence[Order]) -> Plan:
    return _sum_of_primitives(
        legs, ((order, i, 1.0) for i, order in enumerate(orders)), len(orders), Factor()
    )


def trace_sum(legs: Legs, colors: Sequence[str]) -> Plan:
    """The paper's decomposition: the sum over (n-1)! orderings of a trace times a primitive."""
    trace = cache(color.trace)
    traces = ((order, trace(tuple(colors[leg] for leg in order))) for order in color.all_orders(legs.size))
    shares = ((order, 0, weight) for order, weight in traces if weight)
    return _sum_of_primitives(legs, shares, 1, color.normalization(colors))


def ward_sides(legs: Legs, cycles: Sequence[Order]) -> Plan:
    """For the first leg of each cycle, two outputs: P.W~ and -i mW G~ of the current of the others.

    The first legs must all be circularly polarized, or none of them, since their 1/sqrt2 is left out.
    """
    others = "".join(legs.helicities[leg] for leg in cycles[0][1:])
    builder = _builder(legs, algebra.ordered(), Factor(turns=1) * _circular_factor(others))
    current = _ordered_currents(builder, legs)

    @cache
    def probe(leg: int, state: int) -> Current:
        return builder.leg(leg, [(2 * algebra.VECTOR, [state], 1.0)])

    probes = (layout.DIVERGENCE_PROBE, layout.GOLDSTONE_PROBE)
    for row, cycle in enumerate(cycles):
        builder.close(
            [(current(a), current(b)) for a, b in _order_splits(cycle[1:])],
            [Closing(probe(cycle[0], state), 2 * row + side, 1.0) for side, state in enumerate(probes)],
        )
    return builder.finish(2 * len(cycles))
