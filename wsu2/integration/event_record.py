"""What a shower needs of an event beside its momenta: flavours, helicities, colours and resonances."""

import itertools
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsu2.beams.pair import with_beams_exchanged
from wsu2.engine.threads import pieces
from wsu2.integration.contribution import Contribution, Weighted
from wsu2.kinematics.points import Floats, Indices
from wsu2.phase_space.quantities import mass
from wsu2.theory.diagrams.filters import takes_out_peak
from wsu2.theory.diagrams.lines import Line, lines
from wsu2.theory.diagrams.trees import Diagrams
from wsu2.theory.flows import Flow, color_flows, color_weight
from wsu2.theory.helicities import expand, physical
from wsu2.theory.reaction import Reaction
from wsu2.theory.setup import Setup
from wsu2.theory.subsets import mask_of
from wsu2.theory.widths import can_resonate

NO_HELICITY = 9  # of a resonance whose states interfere
_AMPLITUDES_AT_ONCE = 1 << 17
_FIRST_COLOR = 501
_COLOR, _ANTICOLOR = range(2)
_KEPT_SUBPROCESSES = 256
_RESONANT_WIDTHS = 15  # legs whose mass is this near to a pole come from that resonance

Integers = NDArray[np.int32]


class EventRecords(NamedTuple):
    """A row for each event. `Events` describes them."""

    momenta: Floats
    helicities: NDArray[np.int8]
    pdg: Integers
    colors: Integers
    resonances: Integers
    resonance_helicities: NDArray[np.int8]
    scales: Floats
    alpha_s: Floats
    signs: NDArray[np.int8]
    ratios: Floats  # of each further model's weight to the central one

    def take(self, rows: Indices | slice) -> "EventRecords":
        return EventRecords._make(field[rows] for field in self)


def joined_records(parts: list[EventRecords]) -> EventRecords:
    return EventRecords._make(map(np.concatenate, zip(*parts, strict=True)))


def records_of(contribution: Contribution, found: Weighted, random: np.random.Generator) -> EventRecords:
    """An event at each point. Each choice is drawn in proportion to its weight at the point."""
    reaction = contribution.setup.reaction
    points = found.points
    codes = [[particle.pdg for particle in each.reaction.particles] for each in contribution.subprocesses]
    pdg = np.array(codes, np.int32)[chosen_columns(found.shares, random.random(len(points.momenta)))]
    helicities, flows = _helicities_and_flows(
        contribution, contribution.in_frame(points), found.state_shares, found.alpha_s, random
    )
    colors = color_tags(contribution.setup)[flows]
    return EventRecords(
        momenta=points.momenta,
        helicities=with_beams_exchanged(helicities, points.is_turned),
        pdg=with_beams_exchanged(pdg, points.is_turned),
        colors=with_beams_exchanged(colors, points.is_turned),
        resonances=resonances_near_poles(contribution.setup, points.momenta, flows),
        resonance_helicities=np.full((len(points.momenta), reaction.size - 3), NO_HELICITY, np.int8),
        scales=found.scales,
        alpha_s=found.alpha_s,
        signs=np.sign(found.weights[:, 0]).astype(np.int8),
        ratios=found.weights[:, 1:] / found.weights[:, :1],
    )


def chosen_columns(weights: Floats, uniform: Floats) -> Indices:
    """For each row, a column in proportion to its weight."""
    sums = np.cumsum(weights, axis=1)
    is_reached = sums > uniform[:, np.newaxis] * sums[:, -1:]
    is_reached[:, -1] = True
    return np.asarray(is_reached.argmax(axis=1))


@lru_cache(_KEPT_SUBPROCESSES)
def _configurations(setup: Setup, states: tuple[str, ...]) -> tuple[Indices, NDArray[np.int8]]:
    """For each configuration, the number of its state and its physical helicities."""
    numbers = []
    configurations = []
    for number, helicities in enumerate(states):
        for each in expand(helicities):
            symbols = physical(setup.reaction, setup.convention, each)
            numbers.append(number)
            configurations.append([{"+": 1, "-": -1}.get(symbol, 0) for symbol in symbols])
    return np.array(numbers), np.array(configurations, np.int8)


@lru_cache(_KEPT_SUBPROCESSES)
def _color_matrix(diagrams: Diagrams) -> Floats:
    flows = color_flows(diagrams)
    return np.array([[color_weight(a, b) for b in flows] for a in flows], float)


def _helicities_and_flows(
    contribution: Contribution, momenta: Floats, shares: Floats, alpha_s: Floats, random: np.random.Generator
) -> tuple[NDArray[np.int8], Indices]:
    """Helicities follow |M|^2 with its colours summed. The flow then follows its own square."""
    element = contribution.matrix_element
    setup = element.setup
    flows = color_flows(setup.diagrams)
    overlaps = _color_matrix(setup.diagrams)
    states, configurations = _configurations(setup, tuple(element.states))
    chosen = np.zeros(len(momenta), np.intp)
    chosen_flows = np.zeros(len(momenta), np.intp)
    uniform = random.random((2, len(momenta)))
    needs_only_squares = len(flows) == len(setup.diagrams.orders) == 1
    if len(configurations) * len(flows) > 1:
        for piece in pieces(len(momenta), max(8, _AMPLITUDES_AT_ONCE // (len(configurations) * len(flows)))):
            rows = slice(piece.start, piece.stop)
            if needs_only_squares:
                chosen[rows] = chosen_columns(element.squares(momenta[rows], shares[rows]), uniform[0, rows])
                continue
            amplitudes = element.amplitudes(
                momenta[rows], len(flows), contribution.setup.model, alpha_s[rows]
            )
            squared = sum(
                (part * (overlaps @ part)).sum(axis=1) for part in (amplitudes.real, amplitudes.imag)
            )
            chosen[rows] = chosen_columns(squared * shares[rows, states], uniform[0, rows])
            by_flow = amplitudes[np.arange(len(piece)), :, chosen[rows]]
            chosen_flows[rows] = chosen_columns(np.abs(by_flow) ** 2, uniform[1, rows])
    return configurations[chosen], chosen_flows


@lru_cache(_KEPT_SUBPROCESSES)
def color_tags(setup: Setup) -> Integers:
    """Of the shape (flows, legs, 2)."""
    return np.array([_colors(setup.reaction, flow) for flow in color_flows(setup.diagrams)])


def _colors(reaction: Reaction, flow: Flow) -> Integers:
    """The colour and the anticolour of each leg, as the Les Houches accord numbers them."""
    tags = np.zeros((reaction.size, 2), np.int32)
    for tag, (end, start) in enumerate(flow, _FIRST_COLOR):
        tags[end, _ANTICOLOR if end < reaction.incoming else _COLOR] = tag
        tags[start, _COLOR if start < reaction.incoming else _ANTICOLOR] = tag
    return tags


class _Resonance(NamedTuple):
    legs: frozenset[int]
    pdg: int
    line: Line

    def goes_with(self, other: "_Resonance") -> bool:
        """Two resonances share no leg, or the lighter one comes from the heavier one."""
        lighter, heavier = sorted((self, other), key=lambda each: each.line.mass)
        is_nested = lighter.legs < heavier.legs and lighter.line.mass < heavier.line.mass
        return is_nested or self.legs.isdisjoint(other.legs)


@lru_cache(_KEPT_SUBPROCESSES)
def _possible_resonances(setup: Setup) -> list[_Resonance]:
    reaction = setup.reaction
    found = []
    for size in range(2, reaction.size - 1):
        for legs in itertools.combinations(range(reaction.incoming, reaction.size), size):
            charge = sum(reaction.particles[leg].charge for leg in legs)
            for line in lines(setup, legs).values():
                is_filtered = any(
                    map(takes_out_peak, setup.diagrams.constraints_on(legs, line.particle.name))
                )
                if line.width and can_resonate(setup, legs, line.particle) and not is_filtered:
                    code = abs(line.particle.pdg or 0)
                    found.append(_Resonance(frozenset(legs), -code if charge < 0 else code, line))
    return found


def resonances_near_poles(setup: Setup, momenta: Floats, flows: Indices) -> Integers:
    """For each event, the PDG code and the set of legs, as bits, of each resonance. Unused rows are 0.

    Of those that exclude each other, the one that is nearest to its pole wins. A top carries one line of
    colour, and a boson none.
    """
    possible = _possible_resonances(setup)
    chosen = np.zeros((len(momenta), setup.reaction.size - 3, 2), np.int32)
    if not possible:
        return chosen
    distances = np.empty((len(momenta), len(possible)))
    all_flows = color_flows(setup.diagrams)
    for column, (legs, _, line) in enumerate(possible):
        cut_lines = np.array([sum((a in legs) != (b in legs) for a, b in flow) for flow in all_flows])
        has_its_color = cut_lines == (1 if line.particle.is_quark else 0)
        in_widths = np.abs(mass(momenta[:, sorted(legs)].sum(axis=1)) - line.mass) / line.width
        distances[:, column] = np.where(has_its_color[flows], in_widths, np.inf)
    rows = np.array([(each.pdg, mask_of(each.legs)) for each in possible])
    goes_with = np.array([[a.goes_with(b) for b in possible] for a in possible])
    for place in range(chosen.shape[1]):
        nearest = distances.argmin(axis=1)
        is_near = distances.min(axis=1) < _RESONANT_WIDTHS
        chosen[is_near, place] = rows[nearest[is_near]]
        distances[~goes_with[nearest]] = np.inf
    return chosen
