"""The jobs that a chain takes. A *stage* is its production or one of its decays.

A stage has *channels*, which share their momenta and add up without interference: the flavours of a decay,
or the states of the beams. Each job lists the amplitudes of one channel for all helicities and colour flows.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wsu2.engine.job import Job
from wsu2.errors import InputError
from wsu2.kinematics.points import Floats, Indices
from wsu2.theory.chains.chain import Chain, braces_of, production_of
from wsu2.theory.diagrams.orders import CouplingOrder
from wsu2.theory.diagrams.trees import Diagrams
from wsu2.theory.flows import color_flows, color_weight
from wsu2.theory.helicities import STATES, listed, on_every_w
from wsu2.theory.model import Model, inputs_of, model_from
from wsu2.theory.operators import OPERATORS
from wsu2.theory.parameters import Real
from wsu2.theory.reaction import Reaction
from wsu2.theory.setup import Setup
from wsu2.theory.tables.rows import Orders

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

    @cached_property
    def _with_all_operators(self) -> Model:
        return model_from(inputs_of(self.model) | dict.fromkeys(self.expansion, 1.0))

    def diagrams(self, reaction: Reaction) -> Diagrams:
        """Those of all terms together."""
        return Setup(reaction, self._with_all_operators, "helas").diagrams

    def unplanned_jobs(self, channel: Channel) -> dict[int, Job]:
        """By term, though some may be zero. HELAS's states of a leg are the same coming in and out.

        Where the orders keep only some products of amplitudes, the jobs list all orders for `overlaps`.
        """
        reaction = replace(channel.reaction, polarized=())
        diagrams = self.diagrams(reaction)
        terms = list(range(len(self.models)))
        if _selects_products(diagrams):
            insertions = {orders.NP for orders in diagrams.orders} if diagrams.selects_insertions else {0, 1}
            terms = [term for term in terms if int(term != NO_OPERATOR) in insertions]
            most = max((orders.QCD for orders in diagrams.orders), default=0)
            reaction = replace(reaction, orders=(CouplingOrder("QCD", "<=", most),))
        return {
            term: Job.of(
                Setup(reaction, self.models[term], "helas"),
                listed(channel.helicities),
                "recursive",
                self.gauge,
                by_flow=True,
                by_order=True,
                operators_only=term != NO_OPERATOR,
                beside_unitary_gauge=self.beside_unitary_gauge,
            )
            for term in terms
        }

    def jobs(self, channel: Channel) -> dict[int, Job]:
        """By term, as far as the channel has it."""
        jobs = {term: job for term, job in self.unplanned_jobs(channel).items() if job.plans}
        if len({job.outputs for job in jobs.values()}) > 1:
            raise InputError(
                f"the operators give {channel.reaction} other orders of QCD than it has without them, which "
                "a chain cannot mix; write one order, such as QCD=0"
            )
        return jobs

    def overlaps(self, channel: Channel, jobs: dict[int, Job]) -> dict[tuple[int, int], Floats]:
        """For each two terms, the weights of the products of the flows that their jobs list.

        A weight is the sum over colours, or 0 if the orders leave that product out. Each order has all flows.
        """
        if not jobs:
            return {}
        flows = color_flows(next(iter(jobs.values())).setup.diagrams)
        colors = np.array([[color_weight(a, b) for b in flows] for a in flows], float)
        diagrams = self.diagrams(channel.reaction)
        pairs = list(itertools.product(jobs, jobs))
        if not _selects_products(diagrams):
            orders = len(next(iter(jobs.values())).coupling_orders)
            return dict.fromkeys(pairs, np.tile(colors, (orders, orders)))

        def orders_of(term: int) -> list[Orders]:
            insertions = int(term != NO_OPERATOR and diagrams.selects_insertions)
            return [orders._replace(NP=insertions) for orders in jobs[term].coupling_orders]

        return {
            (left, right): np.kron(
                [[(a, b) in diagrams.products for b in orders_of(right)] for a in orders_of(left)], colors
            )
            for left, right in pairs
        }


def _selects_products(diagrams: Diagrams) -> bool:
    return diagrams.drops_products or diagrams.selects_insertions


@dataclass(frozen=True, eq=False)
class ChannelJobs:
    """The outputs of a channel's jobs, arranged for the sums over the states of resonances."""

    channel: Channel
    terms: Terms
    is_decay: bool  # whether its first leg is a resonance
    resonances: tuple[int, ...]  # the outgoing legs that are

    @cached_property
    def _spectators(self) -> list[int]:
        first = 1 if self.is_decay else 0
        return [leg for leg in range(first, self.channel.reaction.size) if leg not in self.resonances]

    @cached_property
    def jobs(self) -> dict[int, Job]:
        """By term."""
        return self.terms.jobs(self.channel)

    @cached_property
    def overlaps(self) -> dict[tuple[int, int], Floats]:
        """A resonance hands on its colour, so its decay is averaged over that."""
        colors = self.channel.reaction.particles[0].colors if self.is_decay else 1
        return {terms: each / colors for terms, each in self.terms.overlaps(self.channel, self.jobs).items()}

    @cached_property
    def overlaps_by_order(self) -> dict[Orders, dict[tuple[int, int], Floats]]:
        """The same for each term of |M|^2 by itself, by its powers of g and g_s."""
        zeros = {terms: np.zeros_like(each) for terms, each in self.overlaps.items()}
        found: dict[Orders, dict[tuple[int, int], Floats]] = defaultdict(lambda: deepcopy(zeros))
        for (left, right), whole in self.overlaps.items():
            rows, columns = (enumerate(self.jobs[term].coupling_orders) for term in (left, right))
            flows = len(whole) // len(self.jobs[left].coupling_orders)
            for (row, a), (column, b) in itertools.product(rows, columns):
                block = slice(row * flows, (row + 1) * flows), slice(column * flows, (column + 1) * flows)
                if whole[block].any():
                    found[a.plus(b)][left, right][block] = whole[block]
        return dict(found)

    @property
    def has_sign(self) -> bool:
        return self.terms.diagrams(self.channel.reaction).drops_products

    @cached_property
    def _all_places(self) -> Indices:
        states = [len(STATES[symbol]) for symbol in self.channel.helicities]
        flows = len(next(iter(self.overlaps.values())))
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
        channels = [ChannelJobs(each, terms, is_decay, resonances) for each in stage.channels]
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
