"""The jobs that a chain takes. A *stage* is its production or one of its decays.

A stage has *channels*, which share their momenta and add up without interference: the flavours of a decay,
or the states of the beams. Each job lists the amplitudes of one channel for all helicities and colour flows.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wsu2.engine.job import Job
from wsu2.kinematics.points import Floats, Indices
from wsu2.theory.chains.chain import Chain, braces_of, production_of
from wsu2.theory.flows import color_flows, color_weight
from wsu2.theory.helicities import STATES, listed, on_every_w
from wsu2.theory.model import Model, inputs_of, model_from
from wsu2.theory.operators import OPERATORS
from wsu2.theory.parameters import Real
from wsu2.theory.reaction import Reaction
from wsu2.theory.setup import Setup

# An amplitude is a sum of *terms*: this one, and one for each set of operators, of which it has one vertex.
NO_OPERATOR = 0


class Channel(NamedTuple):
    reaction: Reaction  # an ordinary one
    helicities: str  # physical; those of a resonance are the states that are summed in the amplitude
    weight: float = 1.0
    members: tuple["Channel", ...] = ()  # if it stands for several, whose weights add up to its own


class Stage(NamedTuple):
    channels: tuple[Channel, ...]
    decays: tuple[tuple[int, "Stage"], ...]  # each after the leg that decays

    def with_decays(self) -> Iterator["Stage"]:
        """Each stage comes before its decays."""
        yield self
        for _, decay in self.decays:
            yield from decay.with_decays()


def resonance_states(reaction: Reaction, leg: int) -> str:
    """The helicity symbol of a leg, as its braces leave it."""
    symbol = braces_of(reaction)[leg]
    every = on_every_w(reaction, "U")[leg]
    return every if symbol == "U" or every == "0" else symbol


def stage_of(reaction: Reaction, helicities: str) -> Stage:
    """For one subprocess, with a physical helicity or a sum for each of its legs."""
    if not isinstance(reaction, Chain):
        return Stage((Channel(reaction, helicities),), ())
    own = ""
    decays = []
    for leg, span in enumerate(reaction.spans):
        symbols = helicities[span.start : span.stop]
        if leg in reaction.decay_of:
            own += resonance_states(reaction.production, leg)
            decays.append((leg, stage_of(reaction.decay_of[leg], own[-1] + symbols)))
        else:
            own += symbols
    return Stage((Channel(production_of(reaction), own),), tuple(decays))


@dataclass(frozen=True)
class Terms:
    """A model, split into the terms of its amplitudes.

    The operators of the `expansion` have a term each, at a unit coefficient. The others share the last one.
    """

    model: Model
    expansion: tuple[str, ...] = ()
    gauge: str = "feynman"
    beside_unitary_gauge: bool = False

    @cached_property
    def models(self) -> list[Model]:
        plain = {key: value for key, value in inputs_of(self.model).items() if key not in OPERATORS}
        others = {key: value for key, value in self.model.operators.items() if key not in self.expansion}
        operators: list[dict[str, Real]] = [{}]
        operators += [{key: 1.0} for key in self.expansion]
        if others:
            operators.append(others)
        return [model_from(plain | each) for each in operators]

    def jobs(self, channel: Channel) -> dict[int, Job]:
        """By term, as far as the channel has it. HELAS's states of a leg are the same coming in and out."""
        reaction = replace(channel.reaction, polarized=())
        jobs = {
            term: Job.of(
                Setup(reaction, model, "helas"),
                listed(channel.helicities),
                "recursive",
                self.gauge,
                by_flow=True,
                operators_only=term != NO_OPERATOR,
                beside_unitary_gauge=self.beside_unitary_gauge,
            )
            for term, model in enumerate(self.models)
        }
        return {term: job for term, job in jobs.items() if job.plans}


def color_matrix(setup: Setup) -> Floats:
    """The sums over colours of the products of the flows that a job lists."""
    flows = color_flows(setup.diagrams)
    return np.array([[color_weight(a, b) for b in flows] for a in flows], float)


@dataclass(frozen=True, eq=False)
class ChannelJobs:
    """The outputs of a channel's jobs, arranged for the sums over the states of resonances."""

    channel: Channel
    jobs: dict[int, Job]  # by term
    is_decay: bool  # whether its first leg is a resonance
    resonances: tuple[int, ...]  # the outgoing legs that are

    @cached_property
    def _spectators(self) -> list[int]:
        first = 1 if self.is_decay else 0
        return [leg for leg in range(first, self.channel.reaction.size) if leg not in self.resonances]

    @cached_property
    def color_matrix(self) -> Floats:
        """A resonance hands on its colour, so its decay is averaged over that."""
        colors = self.channel.reaction.particles[0].colors if self.is_decay else 1
        return color_matrix(next(iter(self.jobs.values())).setup) / colors

    @cached_property
    def _all_places(self) -> Indices:
        states = [len(STATES[symbol]) for symbol in self.channel.helicities]
        flows = len(self.color_matrix)
        by_leg = np.arange(flows * np.prod(states)).reshape(flows, *states)
        parent = [0] if self.is_decay else []
        axes = [1 + leg for leg in self._spectators] + [0] + [1 + leg for leg in (*parent, *self.resonances)]
        shape = [-1, flows, states[0] if self.is_decay else 1, *(states[leg] for leg in self.resonances)]
        return by_leg.transpose(axes).reshape(shape)

    @cached_property
    def _is_allowed(self) -> Sequence[bool]:
        places = self._all_places.reshape(len(self._all_places), -1)
        is_zero = np.logical_and.reduce([np.isin(places, job.zeros) for job in self.jobs.values()])
        return list(~is_zero.all(axis=1))

    @cached_property
    def places(self) -> Indices:
        """Of the outputs, in the shape (configurations, flows, states of the parent, of each resonance).

        A configuration has the helicities of the other legs. Those that vanish exactly are left out.
        """
        return np.compress(self._is_allowed, self._all_places, axis=0)

    @cached_property
    def configurations(self) -> list[dict[int, str]]:
        """The helicity of each leg that is no resonance."""
        every = itertools.product(*(STATES[self.channel.helicities[leg]] for leg in self._spectators))
        allowed = itertools.compress(every, self._is_allowed)
        return [dict(zip(self._spectators, symbols, strict=True)) for symbols in allowed]


class StageJobs(NamedTuple):
    channels: list[ChannelJobs]  # without those that have no diagram
    decays: list["StageJobs"]
    reaction: Reaction  # of any channel

    @staticmethod
    def of(stage: Stage, terms: Terms, *, is_decay: bool = False) -> "StageJobs":
        resonances = tuple(leg for leg, _ in stage.decays)
        channels = [ChannelJobs(each, terms.jobs(each), is_decay, resonances) for each in stage.channels]
        return StageJobs(
            [each for each in channels if each.jobs],
            [StageJobs.of(decay, terms, is_decay=True) for _, decay in stage.decays],
            stage.channels[0].reaction,
        )

    @property
    def jobs(self) -> list[Job]:
        own = [job for channel in self.channels for job in channel.jobs.values()]
        return own + [job for decay in self.decays for job in decay.jobs]

    @property
    def vanishes(self) -> bool:
        return not self.channels or any(decay.vanishes for decay in self.decays)
