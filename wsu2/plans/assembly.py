"""From a recipe to its plan: which lines are closed, and then one loop that closes them.

Amplitudes meet in the middle. Every diagram has one central vertex whose three branches each hold at most
half of the legs, so no larger current is needed. The largest branch is the *partner*; the other two are
joined and closed with it. In a helicity sum a current exists once for each state of its legs, so small
currents are cheap.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache

from wsu2.plans import layout
from wsu2.plans.builder import written_plan
from wsu2.plans.insertions import lines_with_operators
from wsu2.plans.layout import Plan
from wsu2.plans.planner import Closing, Legs, Partner, Planner, splits
from wsu2.plans.ranks import can_be_partner, central_splits, ranking
from wsu2.plans.recipe import Recipe as Recipe
from wsu2.plans.recipe import Target as Target
from wsu2.plans.results import add_outputs
from wsu2.theory.reaction import Order, Required
from wsu2.theory.subsets import mask_of
from wsu2.theory.tables import isospin

Lines = Iterator[Iterable[Closing]]  # for each line, the closings across it


def build(recipe: Recipe) -> Plan:
    planner = Planner(recipe)
    for closings in _LINES[recipe.target](planner):
        for closing in closings:
            planner.close(closing)
        planner.closings.finish_line()
    orders = add_outputs(planner)
    return written_plan(planner.closings, recipe, orders)


def _of_full_amplitude(planner: Planner) -> Lines:
    """The diagrams that have a required line are all diagrams, less those without it."""
    required = [each for each in planner.recipe.diagrams.constraints if isinstance(each, Required)]
    for count in range(len(required) + 1):
        for without in itertools.combinations(required, count):
            planner.start_currents(without=without)
            yield from _of_all_diagrams(planner)


def _of_all_diagrams(planner: Planner) -> Lines:
    recipe = planner.recipe
    if recipe.diagrams.interactions.operators:
        yield from lines_with_operators(planner)
        return
    if recipe.operators_only:
        return
    # A leg with few states makes a current little larger, so currents may hold more of them.
    rank = ranking(planner.table.states)
    for mask in range(1, recipe.everything):
        if can_be_partner(mask, recipe.everything, rank) and planner.current(mask).blocks:
            sources = planner.sources(central_splits(mask, recipe.everything, rank))
            yield [Closing(sources, [Partner(planner.current(mask))])]


def _of_orderings(planner: Planner, shares: Iterable[tuple[Order, str | int, float]]) -> Lines:
    """Each share names an ordering, the term that its primitive is added to, and a weight."""
    legs = planner.recipe.size
    everything = planner.recipe.everything
    rank = ranking([1] * legs)
    mask = cache(mask_of)

    @cache
    def central(rest: Order) -> list[tuple[Legs, Legs]]:
        partner = everything ^ mask(rest)
        if not can_be_partner(partner, everything, rank):
            return []
        return [(a, b) for a, b in splits(rest) if max(rank(mask(a)), rank(mask(b))) < rank(partner)]

    partners: dict[Order, list[Partner]] = defaultdict(list)
    for ordering, term, weight in shares:
        for first in range(legs):
            cycle = ordering[first:] + ordering[:first]
            for size in range(-(-legs // 3), legs // 2 + 1):
                if central(cycle[size:]):
                    partners[cycle[size:]].append(Partner(planner.current(cycle[:size]), term, weight))
    for rest, some in partners.items():
        yield [Closing(planner.sources(central(rest)), some)]


def _of_primitives(planner: Planner) -> Lines:
    return _of_orderings(planner, ((each, term, 1.0) for term, each in enumerate(planner.recipe.orderings)))


def _of_traces(planner: Planner) -> Lines:
    """The paper's decomposition: the sum over (n-1)! orderings of a trace times a primitive."""
    trace = cache(isospin.trace)
    labels = [particle.su2_label for particle in planner.recipe.particles]
    traces = ((each, trace(tuple(labels[leg] for leg in each))) for each in isospin.all_orders(len(labels)))
    return _of_orderings(planner, ((each, "", weight) for each, weight in traces if weight))


def _of_ward_identity(planner: Planner) -> Lines:
    """Two probes in the place of the first leg of each ordering pick out P.W~ and -i m G~.

    A massless leg has no G~, and gets the term P^0 W~^0 as a yardstick. In a full amplitude an ordering is
    just the leg that is probed.
    """
    recipe = planner.recipe
    probe = cache(planner.leg)
    for row, (leg, *others) in enumerate(recipe.orderings):
        second = layout.GOLDSTONE_PROBE if recipe.particles[leg].mass else layout.TIME_PROBE
        probes = [
            Partner(probe(leg, layout.DIVERGENCE_PROBE), 2 * row),
            Partner(probe(leg, second), 2 * row + 1),
        ]
        if not recipe.diagrams.interactions.operators:
            rest = tuple(others) if recipe.is_ordered else recipe.everything ^ 1 << leg
            yield [Closing(planner.sources(splits(rest)), probes)]
            continue
        for each in probes:  # operators act on a probe too, so it is an ordinary leg
            planner.start_currents(each.current)
            yield from lines_with_operators(planner, each.term)


_LINES = {
    "recursive": _of_full_amplitude,
    "traces": _of_traces,
    "primitives": _of_primitives,
    "ordered ward": _of_ward_identity,
    "ward": _of_ward_identity,
}
