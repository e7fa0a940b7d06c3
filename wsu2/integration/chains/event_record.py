"""The flavours, helicities, colours and resonances of a chain's events.

The production and then each decay draw their channel and helicities in turn, in proportion to |M|^2 with all
earlier choices fixed and all later ones summed. That gives each combination its share of the whole.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wsu2.beams.pair import with_beams_exchanged
from wsu2.engine.chains.job import points_at_once
from wsu2.engine.chains.spin_sums import (
    Amplitudes,
    ChannelAmplitudes,
    by_configuration,
    every_stage,
    spin_matrices,
)
from wsu2.engine.chains.stages import StageJobs
from wsu2.engine.threads import pieces
from wsu2.integration.chains.channels import members_of
from wsu2.integration.chains.contribution import ChainContribution
from wsu2.integration.contribution import Weighted
from wsu2.integration.couplings import strong_coupling
from wsu2.integration.event_record import (
    NO_HELICITY,
    EventRecords,
    Integers,
    chosen_columns,
    color_tags,
    resonances_near_poles,
)
from wsu2.kinematics.points import Floats, Indices
from wsu2.theory.chains.chain import Chain
from wsu2.theory.model import Model
from wsu2.theory.reaction import Reaction
from wsu2.theory.subsets import mask_of

_HELICITIES = {"+": 1, "-": -1, "L": 0, "0": 0}
_TAGS_OF_A_STAGE = 10  # more than it has lines of colour


class _Choices(NamedTuple):
    """Of one stage, for each event."""

    channels: Indices
    configurations: Indices
    flows: Indices


def _squared(production: Amplitudes) -> Floats:
    return np.asarray(sum(values[0, 0].real for values in spin_matrices(production).values()))


def _weights_of_configurations(production: Amplitudes, stage: Amplitudes) -> Iterator[Floats]:
    """|M|^2 with each configuration of each channel of this stage alone."""
    if stage is production:
        decays = list(map(spin_matrices, stage.decays))
        for each in stage.channels:
            products = by_configuration(each, decays).values()
            yield from each.weights * sum(values[:, 0, 0].real for values in products)
        return
    channels = list(stage.channels)
    for each in channels:
        for row in range(len(each.weights)):
            stage.channels[:] = [each.only([row])]
            yield _squared(production)
    stage.channels[:] = channels


def _fix_configuration(production: Amplitudes, stage: Amplitudes, uniform: Floats) -> tuple[Indices, Indices]:
    """Draw each event's channel and configuration, and leave the stage with only those."""
    rows = [(number, row) for number, each in enumerate(stage.channels) for row in range(len(each.weights))]
    chosen = np.zeros(len(uniform), np.intp)
    if len(rows) > 1:
        chosen = chosen_columns(
            abs(np.stack(list(_weights_of_configurations(production, stage)), axis=1)), uniform
        )
    channels, configurations = np.array(rows)[chosen].T
    for number, each in enumerate(stage.channels):
        is_own = channels == number
        own = np.where(is_own, configurations, 0).reshape(*(1,) * each.jobs.places.ndim, -1)
        by_term = {term: np.take_along_axis(values, own, axis=0) for term, values in each.by_term.items()}
        stage.channels[number] = each._replace(
            by_term=by_term, weights=np.where(is_own, 1.0, 0.0)[np.newaxis]
        )
    return channels, configurations


def _drawn_flows(production: Amplitudes, stage: Amplitudes, channels: Indices, uniform: Floats) -> Indices:
    """Each follows its own square."""
    flows = np.zeros(len(uniform), np.intp)
    whole = list(stage.channels)
    for number, each in enumerate(whole):
        count = each.jobs.places.shape[1]
        if count == 1:
            continue
        weights = []
        for flow in range(count):
            by_term = {term: values[:, flow : flow + 1] for term, values in each.by_term.items()}
            stage.channels[:] = [
                each._replace(by_term=by_term, overlaps=dict.fromkeys(each.overlaps, np.ones((1, 1))))
            ]
            weights.append(abs(_squared(production)))
        flows = np.where(channels == number, chosen_columns(np.stack(weights, axis=1), uniform), flows)
    stage.channels[:] = whole
    return flows


def _with_couplings(production: Amplitudes, model: Model, alpha_s: Floats) -> Amplitudes:
    """Each order takes its (g_s / g)^QCD. The power of g that is left is the same for all."""
    ratios = strong_coupling(alpha_s) / float(model.g)

    def scaled(channel: ChannelAmplitudes) -> ChannelAmplitudes:
        by_term = {}
        for term, values in channel.by_term.items():
            powers = [orders.QCD for orders in channel.jobs.jobs[term].coupling_orders]
            of_flows = np.repeat(powers, values.shape[1] // len(powers))
            by_term[term] = values * ratios ** of_flows.reshape(-1, *(1,) * (values.ndim - 2))
        return channel._replace(by_term=by_term)

    return production.changed(scaled)


def _choices(
    contribution: ChainContribution,
    momenta: Floats,
    shares: Floats,
    alpha_s: Floats,
    random: np.random.Generator,
) -> list[_Choices]:
    """For each stage, before those of its decays."""
    element = contribution.matrix_element
    terms, jobs = element.central
    stages = len(list(contribution.production.with_decays()))
    chosen = np.zeros((stages, len(_Choices._fields), len(momenta)), np.intp)
    uniform = random.random((stages, 2, len(momenta)))
    for piece in pieces(len(momenta), points_at_once(jobs)):
        rows = slice(piece.start, piece.stop)
        production, _ = element.amplitudes_at(element.on_shell(momenta[rows]), shares[rows], terms, jobs)
        if contribution.has_strong_coupling:
            production = _with_couplings(production, contribution.setup.model, alpha_s[rows])
        for number, stage in enumerate(every_stage(production)):
            chosen[number, :2, rows] = _fix_configuration(production, stage, uniform[number, 0, rows])
        for number, stage in enumerate(every_stage(production)):
            chosen[number, 2, rows] = _drawn_flows(
                production, stage, chosen[number, 0, rows], uniform[number, 1, rows]
            )
    return [_Choices(*each) for each in chosen]


class _Record:
    """It fills in the legs and the resonances of some events, stage by stage."""

    def __init__(
        self,
        contribution: ChainContribution,
        momenta: Floats,
        choices: list[_Choices],
        random: np.random.Generator,
    ) -> None:
        count, legs, _ = momenta.shape
        self.pdg = np.zeros((count, legs), np.int32)
        self.helicities = np.zeros((count, legs), np.int8)
        self.colors = np.zeros((count, legs, 2), np.int32)
        self.resonances: list[
            Integers
        ] = []  # of the shape (events, any, 3): the code, the legs and the helicity
        self._contribution = contribution
        self._momenta = momenta
        self._choices = enumerate(choices)
        self._random = random

    def add(
        self, jobs: StageJobs, reaction: Reaction, spans: list[range], parent_colors: Integers | None
    ) -> None:
        """`spans` has the legs of the chain that stand for each leg of the reaction, which may be a chain."""
        count = len(self._momenta)
        number, chosen = next(self._choices)
        if isinstance(reaction, Chain):
            spans = [range(spans[own.start].start, spans[own.stop - 1].stop) for own in reaction.spans]
        pdg, helicities, colors, near_poles = self._of_own_legs(jobs, chosen, spans)
        colors = np.where(colors, colors + number * _TAGS_OF_A_STAGE, 0)
        if parent_colors is not None:  # the lines that come in are those on which the resonance left
            for side, tag in enumerate(colors[:, 0].T.copy()):
                is_line = (colors == tag[:, np.newaxis, np.newaxis]) & (colors > 0)
                colors = np.where(is_line, parent_colors[:, side, np.newaxis, np.newaxis], colors)
        self.resonances.append(near_poles)
        decays = dict(zip(jobs.channels[0].resonances, jobs.decays, strict=True))
        for leg in range(0 if parent_colors is None else 1, len(spans)):
            span = spans[leg]
            if leg not in decays:
                self.pdg[:, span.start] = pdg[:, leg]
                self.helicities[:, span.start] = helicities[:, leg]
                self.colors[:, span.start] = colors[:, leg]
                continue
            assert isinstance(reaction, Chain)
            state = _HELICITIES.get(jobs.channels[0].channel.helicities[leg], NO_HELICITY)
            row = np.column_stack([pdg[:, leg], np.full(count, mask_of(span)), np.full(count, state)])
            self.resonances.append(row[:, np.newaxis])
            self.add(decays[leg], reaction.decay_of[leg], [span, *_singles(span)], colors[:, leg])

    def _of_own_legs(
        self, jobs: StageJobs, chosen: _Choices, spans: list[range]
    ) -> tuple[Integers, Integers, Integers, Integers]:
        """The codes, helicities and colours of a stage's legs, and its own lines that are near a pole."""
        count = len(self._momenta)
        pdg, helicities = np.zeros((2, count, len(spans)), np.int32)
        colors = np.zeros((count, len(spans), 2), np.int32)
        near_poles = np.zeros((count, len(spans) - 3, 3), np.int32)
        near_poles[..., 2] = NO_HELICITY
        momenta = np.stack([self._momenta[:, span.start : span.stop].sum(axis=1) for span in spans], axis=1)
        masks = np.array([mask_of(span) for span in spans])
        uniform = self._random.random(count)
        for number, each in enumerate(jobs.channels):
            rows = np.flatnonzero(chosen.channels == number)
            table = [
                [_HELICITIES[own.get(leg, "0")] for leg in range(len(spans))] for own in each.configurations
            ]
            helicities[rows] = np.array(table)[chosen.configurations[rows]]
            members = list(members_of(each.channel))
            weights = np.tile([member.weight for member in members], (len(rows), 1))
            chosen_members = chosen_columns(weights, uniform[rows])
            for place in set(chosen_members.tolist()):
                own = rows[chosen_members == place]
                setup = self._contribution.setup_of(members[place])
                pdg[own] = np.array([particle.pdg for particle in setup.reaction.particles])
                tags = color_tags(setup)
                flows = chosen.flows[own] % len(tags)  # they may be listed once for each order
                colors[own] = tags[flows]
                lines = resonances_near_poles(setup, momenta[own], flows)
                near_poles[own, :, 0] = lines[..., 0]
                near_poles[own, :, 1] = (lines[..., 1:] >> np.arange(len(spans)) & 1) @ masks
        return pdg, helicities, colors, near_poles


def _singles(legs: range) -> list[range]:
    return [range(leg, leg + 1) for leg in legs]


def chain_records(
    contribution: ChainContribution, found: Weighted, random: np.random.Generator
) -> EventRecords:
    """As `records_of` does for an ordinary process."""
    chain = contribution.chain
    points = found.points
    subprocesses = chosen_columns(found.shares, random.random(len(points.momenta)))
    choices = _choices(contribution, contribution.in_frame(points), found.state_shares, found.alpha_s, random)
    record = _Record(contribution, points.momenta, choices, random)
    record.add(contribution.matrix_element.central[1], chain, _singles(range(chain.size)), parent_colors=None)

    # The subprocesses differ in the flavours of the production's legs.
    stable = [span.start for leg, span in enumerate(chain.spans) if leg not in chain.decay_of]
    codes = [[each.reaction.particles[leg].pdg for leg in stable] for each in contribution.subprocesses]
    record.pdg[:, stable] = np.array(codes)[subprocesses]

    resonances = np.concatenate(record.resonances, axis=1).astype(np.int32)
    used_first = np.argsort(resonances[..., :1] == 0, axis=1, kind="stable")
    resonances = np.take_along_axis(resonances, used_first, axis=1)[:, : chain.size - 3]
    return EventRecords(
        momenta=points.momenta,
        helicities=with_beams_exchanged(record.helicities, points.is_turned),
        pdg=with_beams_exchanged(record.pdg, points.is_turned),
        colors=with_beams_exchanged(record.colors, points.is_turned),
        resonances=resonances[..., :2],
        resonance_helicities=resonances[..., 2].astype(np.int8),
        scales=found.scales,
        alpha_s=found.alpha_s,
        signs=np.sign(found.weights[:, 0]).astype(np.int8),
        ratios=found.weights[:, 1:] / found.weights[:, :1],
    )
