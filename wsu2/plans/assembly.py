"""The plans for primitives, full amplitudes and the Ward identity.

Amplitudes meet in the middle. Every diagram has one central vertex whose three branches each hold at most
half of the legs, so no larger current is needed. The largest branch is the partner; the other two are joined
and closed with it. In a helicity sum a current exists once for each state of its legs, so small currents are
cheap.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import Literal, NamedTuple, TypeAlias

from wsu2.plans import algebra, layout
from wsu2.plans.builder import Builder, Current, Partner, State, legs_of
from wsu2.plans.layout import Plan
from wsu2.plans.legs import external, inputs_per_leg
from wsu2.theory import color
from wsu2.theory.color import Factor
from wsu2.theory.helicities import EXPLICIT, STATES, count_states
from wsu2.theory.reaction import HIGGS, PHOTON, Order

# A full amplitude by either assembly, primitives, or the Ward identity of primitives or of a full amplitude.
Target: TypeAlias = Literal["recursive", "traces", "primitives", "ordered ward", "ward"]


class Recipe(NamedTuple):
    """All that a plan depends on. It holds no number of the model, so a scan over one shares its plans."""

    target: Target
    gauge: str
    colors: tuple[str, ...]
    helicities: str
    incoming: int
    convention: str
    orders: tuple[Order, ...]
    squared: bool
    in_centre_of_mass: bool
    hypercharge: bool
    standard_potential: bool

    @property
    def size(self) -> int:
        return len(self.helicities)


def build(recipe: Recipe) -> Plan:
    return _BUILDERS[recipe.target](recipe)


def _builder(recipe: Recipe, joins: algebra.Algebra, factor: Factor) -> Builder:
    def lines(mask: int, part: str) -> tuple[str | None, str | None]:
        """A line that the legs on one side of it cannot make is left out, and with it a false pole."""
        if not recipe.hypercharge or part in ("charged", "isotensor"):
            return {"isotensor": None, "scalar": "mH2"}.get(part, "mW2"), None
        sides = [
            [recipe.colors[leg] for leg in legs_of(side)] for side in (mask, (1 << recipe.size) - 1 ^ mask)
        ]

        def allowed(line: str) -> bool:
            return not any(color.has_free_photon((*side, line)) for side in sides)

        massive = ("mH2" if part == "higgs" else "mZ2") if allowed(HIGGS) else None
        return massive, "zero" if part == "neutral" and allowed(PHOTON) else None

    states = [len(STATES[symbol]) for symbol in recipe.helicities]
    idle = joins.rules.potential_fields * recipe.standard_potential
    return Builder(joins, states, inputs_per_leg(recipe.helicities), factor, lines, idle)


def _finish(builder: Builder, recipe: Recipe, amplitudes: int) -> Plan:
    return builder.finish(
        amplitudes,
        range(1 if recipe.squared else count_states(recipe.helicities)),
        incoming=recipe.incoming,
        explicit_parts=2 * (EXPLICIT in recipe.helicities),
        in_centre_of_mass=recipe.in_centre_of_mass,
        squared=recipe.squared,
    )


def _shares(recipe: Recipe, leg: int) -> int:
    return layout.constant("photon_in_w3" if recipe.colors[leg] == PHOTON else "z_in_w3")


def _leg(
    builder: Builder, recipe: Recipe, leg: int, labels: dict[int, float], probe: int | None = None
) -> Current:
    inputs = builder.starts["polarizations"] + leg * inputs_per_leg(recipe.helicities)
    parts = (
        external(recipe.helicities[leg], leg < recipe.incoming, recipe.convention, inputs)
        if probe is None
        else [[State(probe)]]
    )
    blocks = [
        (2 * label + part, [state._replace(weight=share * state.weight) for state in states])
        for label, share in labels.items()
        for part, states in enumerate(parts)
    ]
    return builder.leg(leg, blocks, _shares(recipe, leg))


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


def _dressed(
    recipe: Recipe, factor: Factor
) -> tuple[Builder, Callable[[int], Current], list[dict[int, float]]]:
    """A builder, the current of each subset of legs, and the labels of each leg."""
    basis = color.CHARGE_BASIS if recipe.hypercharge else color.basis_for(recipe.colors)
    # The isotensors make closings shorter, which pays once there are many helicity states.
    isotensors = recipe.hypercharge or count_states(recipe.helicities) > 1
    joins = algebra.dressed(recipe.gauge, basis, isotensors, recipe.hypercharge, recipe.target == "ward")
    builder = _builder(recipe, joins, factor * color.normalization(recipe.colors))
    labels = [color.decompose(color.matrix(each), basis) for each in recipe.colors]

    @cache
    def current(mask: int) -> Current:
        if mask.bit_count() == 1:
            return _leg(builder, recipe, mask.bit_length() - 1, labels[mask.bit_length() - 1])
        return builder.current([(current(a), current(b)) for a, b in _subset_splits(mask)])

    return builder, current, labels


def _full_amplitude(recipe: Recipe) -> Plan:
    """The sum over orderings, done inside the recursion on subsets of legs."""
    (builder, current, _), everything, rank = _dressed(recipe, Factor()), (1 << recipe.size) - 1, cache(_rank)
    for partner in (current(mask) for mask in range(everything) if _can_be_partner(mask, recipe.size)):
        if partner.blocks:
            top = rank(partner.mask)
            splits = [(a, b) for a, b in _subset_splits(everything ^ partner.mask) if rank(a) < top > rank(b)]
            builder.close([(current(a), current(b)) for a, b in splits], [Partner(partner, 0, 1.0)])
    return _finish(builder, recipe, 1)


def _ordered_currents(builder: Builder, recipe: Recipe) -> Callable[[Order], Current]:
    """Orderings that have a run of legs in common share its current."""

    @cache
    def current(order: Order) -> Current:
        if len(order) == 1:
            label = algebra.SCALAR if recipe.colors[order[0]] == HIGGS else algebra.VECTOR
            return _leg(builder, recipe, order[0], {label: 1.0})
        return builder.current([(current(a), current(b)) for a, b in _order_splits(order)])

    return current


def _sum_of_primitives(
    recipe: Recipe, shares: Iterable[tuple[Order, int, float]], amplitudes: int, factor: Factor
) -> Plan:
    """Each share names an ordering, the amplitude that its primitive is added to, and a weight."""
    builder, legs = _builder(recipe, algebra.ordered(recipe.gauge), factor), recipe.size
    current, everything = _ordered_currents(builder, recipe), (1 << legs) - 1

    @cache
    def central_splits(rest: Order) -> list[tuple[Current, Current]]:
        partner = everything ^ _mask(rest)
        if not _can_be_partner(partner, legs):
            return []
        top = _rank(partner)
        return [
            (current(a), current(b))
            for a, b in _order_splits(rest)
            if _rank(_mask(a)) < top > _rank(_mask(b))
        ]

    partners: dict[Order, list[Partner]] = defaultdict(list)
    for order, amplitude, weight in shares:
        for start in range(legs):
            cycle = order[start:] + order[:start]
            for size in range(-(-legs // 3), legs // 2 + 1):
                if central_splits(cycle[size:]):
                    partners[cycle[size:]].append(Partner(current(cycle[:size]), amplitude, weight))
    for rest, some in partners.items():
        builder.close(central_splits(rest), some)
    return _finish(builder, recipe, amplitudes)


def _primitives(recipe: Recipe) -> Plan:
    shares = ((order, i, 1.0) for i, order in enumerate(recipe.orders))
    return _sum_of_primitives(recipe, shares, len(recipe.orders), Factor())


def _trace_sum(recipe: Recipe) -> Plan:
    """The paper's decomposition: the sum over (n-1)! orderings of a trace times a primitive."""
    trace, colors = cache(color.trace), recipe.colors
    traces = ((order, trace(tuple(colors[leg] for leg in order))) for order in color.all_orders(recipe.size))
    shares = ((order, 0, weight) for order, weight in traces if weight)
    return _sum_of_primitives(recipe, shares, 1, color.normalization(colors))


def _probes(builder: Builder, recipe: Recipe, leg: int, labels: dict[int, float]) -> Sequence[Current]:
    """Legs that pick out P.W~ and -i m G~. A photon has no G~, and gets the term P^0 W~^0 as a yardstick."""
    second = layout.TIME_PROBE if recipe.colors[leg] == PHOTON else layout.GOLDSTONE_PROBE
    return [_leg(builder, recipe, leg, labels, probe) for probe in (layout.DIVERGENCE_PROBE, second)]


def _ordered_ward(recipe: Recipe) -> Plan:
    """For the first leg of each order, the two sides of the identity for the current of the others."""
    builder = _builder(recipe, algebra.ordered(recipe.gauge, goldstone=True), Factor(i_power=1))
    current = _ordered_currents(builder, recipe)
    probes = cache(lambda leg: _probes(builder, recipe, leg, {algebra.VECTOR: 1.0}))
    for row, cycle in enumerate(recipe.orders):
        builder.close(
            [(current(a), current(b)) for a, b in _order_splits(cycle[1:])],
            [Partner(probe, 2 * row + side, 1.0) for side, probe in enumerate(probes(cycle[0]))],
        )
    return _finish(builder, recipe, 2 * len(recipe.orders))


def _ward(recipe: Recipe) -> Plan:
    """The same for the full amplitude, where an order is just the leg that is probed."""
    builder, current, labels = _dressed(recipe, Factor(i_power=1))
    for row, (leg,) in enumerate(recipe.orders):
        probes = _probes(builder, recipe, leg, labels[leg])
        builder.close(
            [(current(a), current(b)) for a, b in _subset_splits((1 << recipe.size) - 1 ^ 1 << leg)],
            [Partner(probe, 2 * row + side, 1.0) for side, probe in enumerate(probes)],
        )
    return _finish(builder, recipe, 2 * len(recipe.orders))


_BUILDERS = {
    "recursive": _full_amplitude,
    "traces": _trace_sum,
    "primitives": _primitives,
    "ordered ward": _ordered_ward,
    "ward": _ward,
}
