"""The planner: the current of any legs, and the closing of two sides of a line, for any theory."""

import itertools
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple, TypeAlias

from wsu2.plans import layout
from wsu2.plans.closings import Closings, Share
from wsu2.plans.currents import MASSLESS, Currents, Propagation, State
from wsu2.plans.joins import Block, Current, Sources
from wsu2.plans.labels import AmplitudeKey, JoinTable, Label, OpenFlow, closed
from wsu2.plans.legs import external, inputs_per_leg
from wsu2.plans.recipe import Recipe
from wsu2.plans.table import TableWriter
from wsu2.theory.flows import basis_link
from wsu2.theory.helicities import STATES
from wsu2.theory.particles import Particle
from wsu2.theory.reaction import Forbidden, Order, Required
from wsu2.theory.subsets import legs_of, mask_of, splits_of
from wsu2.theory.tables.bosons import GOLDSTONE
from wsu2.theory.tables.couplings import Weight
from wsu2.theory.tables.rows import NO_ORDERS, Field, Orders

Legs: TypeAlias = int | Order  # a set of legs as a mask, or a run of a primitive's ordering


class Partner(NamedTuple):
    """A current that sources close with, and the term of the result that this adds to."""

    current: Current
    term: str | int = ""
    weight: float = 1.0
    insertions: int = 0  # the order NP, where it tells amplitudes apart


class Closing(NamedTuple):
    """The sources of some legs, and currents of all the others."""

    sources: Sources
    partners: Sequence[Partner]


def splits(legs: Legs) -> Iterable[tuple[Legs, Legs]]:
    """A set is shared out in every way, and a run is cut at every place."""
    if isinstance(legs, int):
        return splits_of(legs)
    return [(legs[:cut], legs[cut:]) for cut in range(1, len(legs))]


class Planner:
    def __init__(self, recipe: Recipe) -> None:
        self.recipe = recipe
        self.theory = recipe.theory
        self._wanted = recipe.diagrams.orders if recipe.diagrams.selection else None
        most = Orders._make(map(max, zip(NO_ORDERS, *self._wanted, strict=True))) if self._wanted else None
        self.joins = JoinTable(self.theory.joins(recipe.switches), most)
        self._basis_link = basis_link(recipe.diagrams) if recipe.squared else None
        fermions = [leg for leg, particle in enumerate(recipe.particles) if particle.is_fermion]
        # Each helicity of a massless fermion has blocks of its own, so that those that vanish cost nothing.
        chiral = [leg for leg in fermions if not self._is_massive(recipe.particles[leg])]
        self.chiral_legs = mask_of(chiral)
        states = [1 if leg in chiral else len(STATES[each]) for leg, each in enumerate(recipe.helicities)]
        self.table = TableWriter(
            states, inputs_per_leg(recipe.helicities), [each.is_vector for each in recipe.particles]
        )
        self.currents = Currents(self.table, recipe.switches, recipe.complex_keys, mask_of(fermions))
        self.closings = Closings(self.currents)
        self.start_currents()

    def _is_massive(self, fermion: Particle) -> bool:
        return fermion.mass in self.recipe.switches

    def start_currents(self, *replaced: Current, without: Collection[Required] = ()) -> None:
        """Make all currents anew, with these in the place of their legs, and without some required lines.

        Each constraint that is so left out turns the sign of what is closed from here on.
        """
        self._without = frozenset(without)
        self._lines = cache(self._find_lines)
        self._replaced = {leg.mask: leg for leg in replaced}
        self.current = cache(self._new_current)

    def _find_lines(self, mask: int) -> list[str]:
        diagrams = self.recipe.diagrams
        legs = legs_of(mask)
        lines = diagrams.lines(legs)
        if self._without:
            return [name for name in lines if self._without.isdisjoint(diagrams.constraints_on(legs, name))]
        return lines

    def _new_current(self, legs: Legs) -> Current:
        mask = legs if isinstance(legs, int) else mask_of(legs)
        if mask.bit_count() == 1:
            return self._replaced.get(mask) or self.leg(mask.bit_length() - 1)
        return self.propagated(mask, self.sources(splits(legs)))

    def sources(self, pairs: Iterable[tuple[Legs, Legs]]) -> Sources:
        current = self.current
        return self.currents.sources(
            self.joins, [(current(a), current(b)) for a, b in pairs if current(a).blocks]
        )

    def leg(self, leg: int, probe: int | None = None) -> Current:
        """The current of one leg, or of a probe of the Ward identity in its place."""
        name = self.recipe.diagrams.names[leg]
        blocks: dict[Label, Block] = {}
        for held, share in self.theory.mixtures.get(name, {name: 1.0}).items():
            for field in self.theory.fields_of[held]:
                if field.chirality:
                    blocks |= self._spinors(leg, field)
                elif field.part(self.recipe.switches).leg:
                    blocks |= self._boson(leg, field, held, share, probe)
        return self.currents.current_of(1 << leg, blocks)

    def _label(self, leg: int, field: Field) -> Label:
        fermions = OpenFlow.of_leg(leg, field.fermion_ends) if self.recipe.damped else None
        return Label(field, color=OpenFlow.of_leg(leg, field.color_ends), fermions=fermions)

    def _spinors(self, leg: int, field: Field) -> dict[Label, Block]:
        fermion = self.recipe.particles[leg]
        n = 1 if fermion.is_antifermion == (leg >= self.recipe.diagrams.incoming) else -1
        helicities = [1 if symbol == "+" else -1 for symbol in STATES[self.recipe.helicities[leg]]]
        label = self._label(leg, field)
        if self._is_massive(fermion):
            return {label: self.currents.fermion(leg, field, n, helicities, is_massive=True)}
        helicity = n * field.chirality
        if helicity not in helicities:
            return {}
        label = label._replace(helicities=1 << leg if helicity > 0 else 0)
        return {label: self.currents.fermion(leg, field, n, [helicity], is_massive=False)}

    def _boson(
        self, leg: int, field: Field, held: str, share: float, probe: int | None
    ) -> dict[Label, Block]:
        recipe = self.recipe
        if probe == layout.GOLDSTONE_PROBE and recipe.gauge == "unitary" and GOLDSTONE in self.theory.fields:
            field, states = GOLDSTONE, [[State(layout.HIGGS_LEG)]]
        elif probe is not None:
            states = [[State(probe)]]
        else:
            inputs = self.table.starts["polarizations"] + leg * inputs_per_leg(recipe.helicities)
            states = external(
                recipe.helicities[leg], leg < recipe.diagrams.incoming, recipe.convention, inputs
            )
        states = [[state._replace(weight=share * state.weight) for state in part] for part in states]
        shares = layout.constant("photon_in_w3" if held in field.particles[1:] else "z_in_w3")
        return {
            self._label(leg, field): self.currents.boson(leg, field.part(recipe.switches), states, shares)
        }

    def propagated(self, mask: int, sources: Sources, is_temporary: bool = False) -> Current:
        """A boson's block holds products of fields too, so it is needed even where it has no line."""
        blocks = {}
        massive = {}
        for label, groups in sources.items():
            line = self._propagation(mask, label.field)
            if not label.field.chirality or line.particle is MASSLESS:
                blocks[label] = self.currents.propagated(mask, label.field, groups, line, is_temporary)
            elif line.particle:
                massive[label] = self.currents.summed(mask, label.field, groups, is_temporary)
        for source in massive:
            line = self._propagation(mask, source.field)
            both = [
                source._replace(field=field) for field in self.theory.fields_of[source.field.particles[0]]
            ]
            for label, other in (both, both[::-1]):
                if label not in blocks:
                    pair = massive.get(label), massive.get(other)
                    blocks[label] = self.currents.massive_fermion(
                        mask, label.field, *pair, line, is_temporary
                    )
        return self.currents.current_of(mask, blocks)

    def _propagation(self, mask: int, field: Field) -> Propagation:
        """A line that no diagram has gets no propagator, which would be a false pole."""
        recipe = self.recipe
        # A primitive has the lines of U(2), of which some cancel only in the sum over orderings.
        lines = field.particles if recipe.is_ordered or not field.particles else self._lines(mask)
        has_photon = any(name in lines for name in field.particles[1:])
        if not field.particles or field.particles[0] not in lines:
            return Propagation(None, has_photon)
        particle = self.theory.particles[field.particles[0]]
        if particle.mass is None or (particle.is_fermion and not self._is_massive(particle)):
            return Propagation(MASSLESS)
        sides = ((mask, particle), (recipe.everything ^ mask, particle.anti))
        constraints = (
            recipe.diagrams.constraints_on(legs_of(mask), particle.name)
            if recipe.diagrams.constraints
            else []
        )
        window = max((each.window or 0.0 for each in constraints if isinstance(each, Forbidden)), default=0.0)
        damped_legs = next((side[0] for side in sides if side in recipe.damped), 0)
        return Propagation(particle, has_photon, not recipe.resonances.isdisjoint(sides), damped_legs, window)

    def configurations(self) -> Iterator[tuple[int, int]]:
        """In the order of a list of all: the helicities that labels hold, and the others' state."""
        symbols = self.recipe.helicities
        for choice in itertools.product(*(enumerate(STATES[symbol]) for symbol in symbols)):
            helicities = 0
            state = 0
            for leg, (number, symbol) in enumerate(choice):
                if not self.chiral_legs >> leg & 1:
                    state = state * len(STATES[symbols[leg]]) + number
                elif symbol == "+":
                    helicities |= 1 << leg
            yield helicities, state

    def close(self, closing: Closing) -> None:
        self.closings.close(
            closing.sources, closing.partners[0].current, partial(self._shares, closing.partners)
        )

    def _shares(self, partners: Sequence[Partner], own: Label) -> Iterator[Share]:
        for current, term, weight, insertions in partners:
            if self.currents.is_odd(self.recipe.everything ^ current.mask, current.mask):
                weight = -weight
            if len(self._without) % 2:
                weight = -weight
            for label, block in current.blocks.items():
                if factor := own.field.closes_with.get(label.field.name):
                    key = closed(own, label, term, insertions)
                    if self._is_wanted(key):
                        yield Share(key, block, Weight.of(weight * factor))

    def _is_wanted(self, key: AmplitudeKey) -> bool:
        if self._basis_link and self._basis_link not in key.color_flow:
            return False
        return self._wanted is None or key.orders in self._wanted
