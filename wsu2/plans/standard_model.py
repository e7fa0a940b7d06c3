"""The plans of the Standard Model: full amplitudes and the Ward identity, with any fermions and widths."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from wsu2.plans import layout
from wsu2.plans.builder import Builder
from wsu2.plans.closings import Amplitude, Key
from wsu2.plans.currents import State
from wsu2.plans.insertions import add_amplitudes_with_operators
from wsu2.plans.joins import UNIT
from wsu2.plans.layout import Plan
from wsu2.plans.recipe import (
    Recipe,
    can_be_partner,
    central_splits,
    finish,
    probes_of,
    start,
)
from wsu2.plans.standard_algebra import Field, Sector
from wsu2.plans.standard_currents import StandardCurrents
from wsu2.rules.gauges import PARTS
from wsu2.theory.color import Factor
from wsu2.theory.flows import color_weight, quark_flows
from wsu2.theory.helicities import STATES, is_list
from wsu2.theory.particles import PARTICLES
from wsu2.theory.subsets import legs_of, splits_of
from wsu2.theory.widths import has_line_between


class AmplitudeKey(NamedTuple):
    sector: Sector
    operator: str = ""  # of an expansion; the amplitude without those operators has none


def _add_amplitudes(currents: StandardCurrents, key_of: Callable[..., Key]) -> None:
    """`key_of` names the amplitude of a sector, and of an operator that has one of its own."""
    if currents.recipe.interactions.operators:
        add_amplitudes_with_operators(currents, key_of)
        return
    if currents.recipe.operators_only:
        return
    everything = currents.recipe.everything
    for mask in range(1, everything):
        if can_be_partner(mask, everything, currents.rank) and currents.of(mask).blocks:
            partner = currents.of(mask)
            splits = currents.splits(central_splits(mask, everything, currents.rank))
            currents.builder.close(
                currents.algebra, splits, partner, partial(currents.shares, partner, key_of)
            )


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


def _damp_flows(builder: Builder, recipe: Recipe) -> None:
    """Multiply each flow by the factors of its resonances, and add up those that join the quarks alike."""
    flows: dict[Any, Amplitude] = dict(builder.amplitudes)
    builder.amplitudes.clear()
    vectors = [(mask, PARTICLES[mass[1]]) for mask, mass in sorted(recipe.resonances) if mass != "mH"]
    for key, amplitude in flows.items():
        flow = tuple(key.sector.flow)
        factor = builder.currents.damping(
            [line for line in vectors if has_line_between(flow, legs_of(line[0]))]
        )
        quarks = frozenset(ends for ends in flow if PARTICLES[recipe.names[ends[0]]].is_quark)
        builder.closings.add(key._replace(sector=key.sector._replace(flow=quarks)), amplitude, UNIT, factor)


def _full_amplitude(recipe: Recipe) -> Plan:
    builder = start(recipe)
    _add_amplitudes(StandardCurrents(builder, recipe), AmplitudeKey)
    if recipe.overall_widths:
        _damp_flows(builder, recipe)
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
            if recipe.gauge == "feynman":  # the probe is an ordinary leg, so operators act on it too
                _add_amplitudes(StandardCurrents(builder, recipe, (leg, probe)), key_of)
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


def _always(key: Key, sector: Sector, operator: str = "") -> Key:
    return key


BUILDERS = {"recursive": _full_amplitude, "ward": _ward}
