"""The currents of the Standard Model, with any fermions and widths."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

from wsu2.plans import layout
from wsu2.plans.builder import Builder
from wsu2.plans.closings import Key, Share
from wsu2.plans.currents import Propagation
from wsu2.plans.joins import Block, Current, Label, Sources
from wsu2.plans.recipe import (
    Recipe,
    ranking,
    states_of,
)
from wsu2.plans.standard_algebra import Field, Sector, closes, standard_algebra
from wsu2.theory.helicities import STATES
from wsu2.theory.particles import PARTICLES
from wsu2.theory.subsets import splits_of

_LEG_FIELDS = {"W+": "+", "W-": "-", "Z": "neutral", "A": "neutral", "H": "scalar"}
# The particle whose mass a field propagates with.
_MASSIVE_LINES = {"+": "W+", "-": "W-", "neutral": "Z", "scalar": "H"}


class StandardCurrents:
    """The current of each set of legs. `probe` puts a probe of the Ward identity in the place of one leg."""

    def __init__(self, builder: Builder, recipe: Recipe, probe: tuple[int, int] | None = None) -> None:
        self.builder = builder
        self.recipe = recipe
        self._probe = probe
        has_potential = recipe.gauge == "feynman" and not recipe.standard_potential
        has_goldstone = recipe.target == "ward" and recipe.gauge == "unitary"
        self.algebra = standard_algebra(recipe.gauge, has_potential, has_goldstone)
        self.of = cache(self._new_current)
        # A leg with few states makes a current little larger, so currents may hold more of them.
        self.rank = ranking(builder.table.states)

    def splits(self, masks: Iterator[tuple[int, int]]) -> list[tuple[Current, Current]]:
        return [(self.of(a), self.of(b)) for a, b in masks if self.of(a).blocks]

    def leg(self, leg: int, probe: int | None = None) -> Current:
        currents = self.builder.currents
        particle = PARTICLES[self.recipe.names[leg]]
        blocks: dict[Label, Block] = {}
        if particle.is_fermion:
            is_particle = particle.is_antifermion == (leg >= self.recipe.incoming)
            is_followed = particle.is_quark or self.recipe.overall_widths
            n = 1 if is_particle else -1
            for symbol in STATES[self.recipe.helicities[leg]]:
                helicity = 1 if symbol == "+" else -1
                sector = Sector(frozenset({(leg, symbol)}))
                field = Field(particle.name, sector, n * helicity, leg if is_followed else None)
                blocks[field] = currents.fermion(leg, n, helicity, is_barred=particle.is_antifermion)
        else:
            field = Field(_LEG_FIELDS[particle.name])
            shares = layout.constant("z_in_w3" if particle.mass else "photon_in_w3")
            states = states_of(self.builder, self.recipe, leg, probe)
            blocks[field] = currents.boson(leg, self.algebra.part(field), states, shares)
        return currents.current_of(1 << leg, self.builder.table.momentum(1 << leg), blocks)

    def _new_current(self, mask: int) -> Current:
        if mask.bit_count() == 1:
            leg = mask.bit_length() - 1
            return self.leg(leg, self._probe[1] if self._probe and self._probe[0] == leg else None)
        return self.propagated(mask, self.sources(mask))

    def sources(self, mask: int) -> Sources:
        return self.builder.currents.sources(self.algebra, self.splits(splits_of(mask)))

    def propagated(self, mask: int, sources: Sources, is_temporary: bool = False) -> Current:
        currents = self.builder.currents
        blocks: dict[Label, Block] = {}
        lines = self.recipe.lines(mask) if sources else []
        field: Any
        for field, groups in sources.items():
            if not field.chirality or field.name in lines:
                line = self._line(mask, field, lines)
                blocks[field] = currents.propagated(
                    mask, self.algebra.part(field), groups, line, is_temporary
                )
        return currents.current_of(mask, self.builder.table.momentum(mask) if blocks else 0, blocks)

    def _line(self, mask: int, field: Field, lines: list[str]) -> Propagation:
        if field.chirality:
            return Propagation(field.fermion)
        has_photon = field.name == "neutral" and "A" in lines
        name = _MASSIVE_LINES.get(field.name)
        if name not in lines:
            return Propagation(None, has_photon)
        mass = PARTICLES[name].mass
        sides = (mask, self.recipe.everything ^ mask)
        resonating = next((side for side in sides if (side, mass) in self.recipe.resonances), 0)
        if self.recipe.overall_widths and PARTICLES[name].is_vector:
            return Propagation(PARTICLES[name], has_photon, damped_legs=resonating)
        return Propagation(PARTICLES[name], has_photon, resonates=bool(resonating))

    def shares(self, partner: Current, key_of: Callable[[Sector], Key], own: Any) -> Iterator[Share]:
        is_odd = self.builder.currents.is_odd(self.recipe.everything ^ partner.mask, partner.mask)
        field: Any
        for field, block in partner.blocks.items():
            if found := closes(own, field):
                sector, weight = found
                yield Share(key_of(sector), block, -weight if is_odd else weight)
