"""All that a plan depends on, and what the plans of every model have in common."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Literal, NamedTuple, TypeAlias

from wsu2.plans import layout
from wsu2.plans.builder import Builder
from wsu2.plans.currents import Currents, State
from wsu2.plans.legs import external, inputs_per_leg
from wsu2.plans.table import TableWriter
from wsu2.rules.gauges import GAUGES
from wsu2.theory.color import Factor
from wsu2.theory.helicities import EXPLICIT, STATES
from wsu2.theory.particles import PARTICLES
from wsu2.theory.reaction import Order
from wsu2.theory.subsets import legs_of, mask_of, splits_of
from wsu2.theory.trees import Diagrams
from wsu2.theory.vertices import Interactions

# A full amplitude by either assembly, primitives, or the Ward identity of primitives or of a full amplitude.
Target: TypeAlias = Literal["recursive", "traces", "primitives", "ordered ward", "ward"]


class Recipe(NamedTuple):
    """It holds no number of the model, so a scan over one shares its plans."""

    target: Target
    gauge: str
    diagrams: Diagrams
    colors: tuple[str, ...]
    helicities: str
    convention: str
    orders: tuple[Order, ...] = ()
    squared: bool = False
    in_centre_of_mass: bool = False
    standard_potential: bool = True
    complex_masses: bool = False
    overall_widths: bool = False
    resonances: frozenset[tuple[int, str]] = frozenset()  # the outgoing legs and the mass of each
    expansion: tuple[str, ...] = ()
    operators_only: bool = False

    @property
    def names(self) -> tuple[str, ...]:
        return self.diagrams.names

    @property
    def incoming(self) -> int:
        return self.diagrams.incoming

    @property
    def interactions(self) -> Interactions:
        return self.diagrams.interactions

    @property
    def size(self) -> int:
        return len(self.helicities)

    @property
    def everything(self) -> int:
        return (1 << self.size) - 1

    def lines(self, mask: int) -> list[str]:
        """The particles between these legs and the others. Any other line would have a false pole."""
        return self.diagrams.lines(legs_of(mask))


def start(recipe: Recipe) -> Builder:
    """Each helicity of a fermion has blocks of its own, so that those that vanish cost nothing."""
    fermions = [leg for leg, name in enumerate(recipe.names) if PARTICLES[name].is_fermion]
    states = [1 if leg in fermions else len(STATES[symbol]) for leg, symbol in enumerate(recipe.helicities)]
    table = TableWriter(states, inputs_per_leg(recipe.helicities))
    masses = layout.COMPLEX_MASSES if recipe.complex_masses else layout.REAL_MASSES
    return Builder(Currents(table, masses, fermions=mask_of(fermions)))


def finish(builder: Builder, recipe: Recipe, factor: Factor) -> layout.Plan:
    return builder.finish(
        factor,
        incoming=recipe.incoming,
        gauge=GAUGES.index(recipe.gauge),
        explicit_parts=2 if EXPLICIT in recipe.helicities else 0,
        in_centre_of_mass=recipe.in_centre_of_mass,
        squared=recipe.squared,
    )


def states_of(builder: Builder, recipe: Recipe, leg: int, probe: int | None = None) -> list[list[State]]:
    """Of an external boson, or of a probe of the Ward identity in its place."""
    if probe is not None:
        return [[State(probe)]]
    inputs = builder.table.starts["polarizations"] + leg * inputs_per_leg(recipe.helicities)
    return external(recipe.helicities[leg], leg < recipe.incoming, recipe.convention, inputs)


def probes_of(recipe: Recipe, leg: int) -> tuple[int, int]:
    """Legs that pick out P.W~ and -i m G~. A photon has no G~, and gets the term P^0 W~^0 as a yardstick."""
    is_massive = PARTICLES[recipe.names[leg]].mass is not None
    return layout.DIVERGENCE_PROBE, layout.GOLDSTONE_PROBE if is_massive else layout.TIME_PROBE


def ranking(loads: Sequence[int]) -> Callable[[int], int]:
    """The sum of the legs' loads, with ties broken in favour of the set that holds the lowest leg."""
    legs = len(loads)
    ranks = [(load << legs + 1) + (1 << legs - 1 - leg) for leg, load in enumerate(loads)]
    return cache(lambda mask: sum(ranks[leg] for leg in legs_of(mask)))


def can_be_partner(mask: int, everything: int, rank: Callable[[int], int]) -> bool:
    """Every diagram has one vertex whose branches each have less than half the rank. The largest is the
    partner.
    """
    is_small = 2 * rank(mask) < rank(everything) or mask.bit_count() == 1
    return is_small and 3 * rank(mask) > rank(everything)


def central_splits(partner: int, everything: int, rank: Callable[[int], int]) -> Iterator[tuple[int, int]]:
    """The other two branches, where the partner is the largest of three."""
    top = rank(partner)
    least = rank(everything ^ partner) - top  # ranks add up
    return (split for split in splits_of(everything ^ partner) if least < rank(split[0]) < top)
