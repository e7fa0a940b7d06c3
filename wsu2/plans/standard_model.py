"""The plans of the Standard Model: full amplitudes and the Ward identity, with any fermions and widths."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any, NamedTuple

from wsu2.plans import layout
from wsu2.plans.builder import Builder
from wsu2.plans.closings import Key, Share
from wsu2.plans.currents import Block, Current, Label, Propagation, State
from wsu2.plans.insertions import Insertions
from wsu2.plans.layout import Plan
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
from wsu2.plans.standard_algebra import Field, Sector, closes, standard_algebra
from wsu2.rules.gauges import PARTS
from wsu2.theory.color import Factor
from wsu2.theory.flows import color_weight, quark_flows
from wsu2.theory.helicities import STATES, is_list
from wsu2.theory.particles import PARTICLES
from wsu2.theory.subsets import splits_of

_LEG_FIELDS = {"W+": "+", "W-": "-", "Z": "neutral", "A": "neutral", "H": "scalar"}
# The particle whose mass a field propagates with.
_MASSIVE_LINES = {"+": "W+", "-": "W-", "neutral": "Z", "scalar": "H"}


class AmplitudeKey(NamedTuple):
    sector: Sector
    operator: str = ""  # of an expansion; the amplitude without those operators has none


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
        self.rank = ranking([_LOADS[count] for count in builder.table.states])

    def splits(self, masks: Iterator[tuple[int, int]]) -> list[tuple[Current, Current]]:
        return [(self.of(a), self.of(b)) for a, b in masks if self.of(a).blocks]

    def leg(self, leg: int, probe: int | None = None) -> Current:
        currents = self.builder.currents
        particle = PARTICLES[self.recipe.names[leg]]
        blocks: dict[Label, Block] = {}
        if particle.is_fermion:
            is_particle = particle.is_antifermion == (leg >= self.recipe.incoming)
            n = 1 if is_particle else -1
            for symbol in STATES[self.recipe.helicities[leg]]:
                helicity = 1 if symbol == "+" else -1
                sector = Sector(frozenset({(leg, symbol)}))
                field = Field(particle.name, sector, n * helicity, leg if particle.is_quark else None)
                blocks[field] = currents.fermion(leg, n, helicity, is_barred=particle.is_antifermion)
        else:
            field = Field(_LEG_FIELDS[particle.name])
            shares = layout.constant("z_in_w3" if particle.mass else "photon_in_w3")
            states = states_of(self.builder, self.recipe, leg, probe)
            blocks[field] = currents.boson(leg, self.algebra.part(field), states, shares)
        return currents.current_of(1 << leg, self.builder.table.momentum(1 << leg), blocks)

    def _new_current(self, mask: int) -> Current:
        currents = self.builder.currents
        if mask.bit_count() == 1:
            leg = mask.bit_length() - 1
            return self.leg(leg, self._probe[1] if self._probe and self._probe[0] == leg else None)
        blocks: dict[Label, Block] = {}
        sources = currents.sources(self.algebra, self.splits(splits_of(mask)))
        lines = self.recipe.lines(mask) if sources else []
        field: Any
        for field, groups in sources.items():
            if not field.chirality or field.name in lines:
                line = self._line(mask, field, lines)
                blocks[field] = currents.propagated(mask, self.algebra.part(field), groups, line)
        return currents.current_of(mask, self.builder.table.momentum(mask) if blocks else 0, blocks)

    def _line(self, mask: int, field: Field, lines: list[str]) -> Propagation:
        if field.chirality:
            return Propagation("zero")
        has_photon = field.name == "neutral" and "A" in lines
        name = _MASSIVE_LINES.get(field.name)
        if name not in lines:
            return Propagation(None, has_photon)
        mass = PARTICLES[name].mass
        sides = (mask, self.recipe.everything ^ mask)
        return Propagation(
            f"{mass}2", has_photon, any((side, mass) in self.recipe.resonances for side in sides)
        )

    def shares(self, partner: Current, key_of: Callable[[Sector], Key], own: Any) -> Iterator[Share]:
        is_odd = self.builder.currents.is_odd(self.recipe.everything ^ partner.mask, partner.mask)
        field: Any
        for field, block in partner.blocks.items():
            if found := closes(own, field):
                sector, weight = found
                yield Share(key_of(sector), block, (-weight if is_odd else weight,))

    def add_amplitudes(self, key_of: Callable[..., Key]) -> None:
        """`key_of` names the amplitude of a sector, and of an operator that has one of its own."""
        if self.recipe.interactions.operators:
            Insertions(self.builder, self.recipe, self.of, key_of).add_amplitudes()
        if self.recipe.operators_only:
            return
        everything = self.recipe.everything
        for mask in range(1, everything):
            if can_be_partner(mask, everything, self.rank) and self.of(mask).blocks:
                partner = self.of(mask)
                splits = self.splits(central_splits(mask, everything, self.rank))
                self.builder.close(self.algebra, splits, partner, partial(self.shares, partner, key_of))


_LOADS = {1: 2, 2: 3, 3: 4}  # of a leg, by its number of states


def _factor(recipe: Recipe, i_power: int = 0) -> Factor:
    """These rules have g = 1, where the paper's have g = sqrt2."""
    return Factor(i_power, root2_power=recipe.size - 2)


def _configurations(recipe: Recipe) -> Iterator[tuple[frozenset[tuple[int, str]], int]]:
    """In the order of a list of all: the fermions' helicities, and the number of the bosons' state."""
    is_fermion = [PARTICLES[name].is_fermion for name in recipe.names]
    for choice in itertools.product(*(enumerate(STATES[symbol]) for symbol in recipe.helicities)):
        state = 0
        for leg, (number, _) in enumerate(choice):
            if not is_fermion[leg]:
                state = state * len(STATES[recipe.helicities[leg]]) + number
        yield frozenset((leg, symbol) for leg, (_, symbol) in enumerate(choice) if is_fermion[leg]), state


def _add_squares(builder: Builder, recipe: Recipe) -> None:
    """|M|^2 summed over the quarks' colours, or each term of its expansion in operators."""
    flows: dict[tuple[str, Any], list[Any]] = defaultdict(list)
    key: Any
    for key in builder.amplitudes:
        flows[key.operator, key.sector.helicities].append(key)

    def products(first: str, second: str, helicities: Any) -> Iterator[tuple[Key, Key, float]]:
        if first == second:
            pairs: Any = itertools.combinations_with_replacement(flows.get((first, helicities), ()), 2)
        else:
            pairs = itertools.product(flows.get((first, helicities), ()), flows.get((second, helicities), ()))
        for a, b in pairs:
            weight = color_weight(tuple(a.sector.flow), tuple(b.sector.flow))
            yield a, b, float(weight if a == b else 2 * weight)

    terms = [("", ""), *(("", key) for key in recipe.expansion)]
    terms += itertools.combinations_with_replacement(recipe.expansion, 2)
    all_helicities = dict.fromkeys(helicities for _, helicities in flows)
    for first, second in terms:
        if is_list(recipe.helicities):
            for helicities, state in _configurations(recipe):
                builder.output_products(products(first, second, helicities), range(state, state + 1))
        else:
            found = [each for helicities in all_helicities for each in products(first, second, helicities)]
            builder.output_products(found, range(builder.table.count(recipe.everything)))


def _full_amplitude(recipe: Recipe) -> Plan:
    builder = start(recipe)
    StandardCurrents(builder, recipe).add_amplitudes(AmplitudeKey)
    if recipe.squared:
        _add_squares(builder, recipe)
    else:
        for flow in quark_flows([PARTICLES[name] for name in recipe.names]):
            for helicities, state in _configurations(recipe):
                builder.output_amplitude(AmplitudeKey(Sector(helicities, frozenset(flow))), state)
    return finish(builder, recipe, _factor(recipe))


def _ward(recipe: Recipe) -> Plan:
    """The two sides of the identity for each probed leg. Each colour flow obeys it, so they are added up."""
    builder = start(recipe)
    currents = StandardCurrents(builder, recipe)
    for row, (leg,) in enumerate(recipe.orders):
        for side, probe in enumerate(probes_of(recipe, leg)):
            key_of = partial(_always, 2 * row + side)
            if recipe.gauge == "feynman":  # operators have no sources, so the probe is an ordinary leg
                StandardCurrents(builder, recipe, (leg, probe)).add_amplitudes(key_of)
                continue
            partner = currents.leg(leg, probe)
            if probe == layout.GOLDSTONE_PROBE:
                states = [[State(layout.HIGGS_LEG)]]
                block = builder.currents.boson(leg, PARTS["goldstone"], states, layout.constant("z_in_w3"))
                partner = builder.currents.current_of(partner.mask, partner.momentum, {Field("G"): block})
            splits = currents.splits(splits_of(recipe.everything ^ partner.mask))
            builder.close(currents.algebra, splits, partner, partial(currents.shares, partner, key_of))
    for key in range(2 * len(recipe.orders)):
        builder.output_amplitude(key, state=0)
    return finish(builder, recipe, _factor(recipe, i_power=1))


def _always(key: Key, *_: object) -> Key:
    return key


BUILDERS = {"recursive": _full_amplitude, "ward": _ward}
