"""The decays of a chain's resonances, in as few groups as a run can tell apart.

Channels such as e+ ve and mu+ vm form one *group* if their legs have the same masses and no cut or histogram
tells them apart. A group is summed at each point, so the work grows with the sum of the resonances' channels
and not with their product. Within a group, channels whose amplitudes differ by a factor are evaluated once.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from wsu2 import limits
from wsu2.engine.batch import run_batch
from wsu2.engine.chains.spin_sums import Array
from wsu2.engine.chains.stages import Channel, Stage, Terms, resonance_states
from wsu2.errors import InputError
from wsu2.integration.deadline import heed_deadline
from wsu2.kernel import backend
from wsu2.kinematics.points import Points
from wsu2.kinematics.sampling import random_points
from wsu2.theory.chains.chain import Chain, dealt_out, ordinary_reactions, production_of
from wsu2.theory.chains.decays import channels_of, is_open
from wsu2.theory.diagrams.selection import orders_for, require_orders_among
from wsu2.theory.helicities import STATES, symmetry_factor
from wsu2.theory.particles import Particle
from wsu2.theory.reaction import Reaction
from wsu2.theory.setup import Setup

_EQUAL = 1e-10  # of the largest amplitude


class Group(NamedTuple):
    stage: Stage
    identity: Hashable  # equal for groups with the same final states


class Decayed(NamedTuple):
    """One way to give each resonance of a reaction a group."""

    decays: tuple[tuple[int, Stage], ...]
    identical: int  # the symmetry factor of the outgoing legs
    identity: Hashable


def representative(stage: Stage, reaction: Reaction | None = None) -> Reaction:
    """The chain of each stage's first channel, or with another reaction in place of the first stage's."""
    own = reaction or stage.channels[0].reaction
    return Chain.of(own, [representative(decay) for _, decay in stage.decays]) if stage.decays else own


def own_helicities(written: Reaction, helicities: str | None) -> str:
    """Those of the production's legs, from those of the chain's. Without any, the braces alone count."""
    production = production_of(written)
    if helicities is None:
        return "".join(resonance_states(production, leg) for leg in range(production.size))
    if not isinstance(written, Chain):
        return helicities
    return "".join(
        resonance_states(production, leg) if leg in written.decay_of else helicities[span.start]
        for leg, span in enumerate(written.spans)
    )


class Grouping:
    """For one run. `label` says what its cuts and histograms see of a particle."""

    def __init__(self, chain: Chain, terms: Sequence[Terms], label: Callable[[Particle], Hashable]) -> None:
        self._written = list(ordinary_reactions(chain))[1:]
        self._terms = terms
        self._model = terms[0].model
        self._label = cache(label)
        self._groups = cache(self._new_groups)

    def ways(self, written: Reaction, helicities: str | None, reaction: Reaction, own: str) -> list[Decayed]:
        """For a subprocess or a channel of a written reaction, whose legs have the `own` helicities."""
        choices = dealt_out(reaction, written.decays) if isinstance(written, Chain) else {}
        options = []
        for leg, decays in choices.items():
            symbols = None
            if helicities is not None and isinstance(written, Chain):
                symbols = own[leg] + helicities[written.spans[leg].start : written.spans[leg].stop]
            found = (self._groups(decay, symbols, reaction.particles[leg], own[leg]) for decay in decays)
            options.append(list(itertools.chain(*found)))
        if math.prod(map(len, options)) > limits.CHAIN_GROUPS:
            raise InputError(
                f"the masses, cuts and histograms tell more than {limits.CHAIN_GROUPS:,} combinations of the "
                f"decays of {reaction} apart; name fewer flavours, as l does for e and mu, or split the run"
            )
        ways: dict[Hashable, Decayed] = {}
        for groups in itertools.product(*options):
            by_leg = dict(zip(choices, groups, strict=True))
            kinds = [
                (
                    reaction.names[leg],
                    own[leg].replace("P", "T"),
                    by_leg[leg].identity if leg in by_leg else None,
                )
                for leg in range(reaction.incoming, reaction.size)
            ]
            _require_distinct_states(kinds)
            identity = frozenset((kind, kinds.count(kind)) for kind in kinds)
            stages = tuple((leg, group.stage) for leg, group in by_leg.items())
            ways.setdefault(identity, Decayed(stages, symmetry_factor(kinds), identity))
        return list(ways.values())

    def _new_groups(
        self, written: Reaction, helicities: str | None, parent: Particle, state: str
    ) -> list[Group]:
        own = state + own_helicities(written, helicities)[1:]
        found: dict[Hashable, list[tuple[Reaction, Decayed]]] = defaultdict(list)
        for channel in self._with_orders(production_of(written), parent):
            heed_deadline()
            if not is_open(channel, self._model) or not self._has_diagrams(channel):
                continue
            legs = tuple(zip(channel.masses(self._model), map(self._label, channel.particles), strict=True))
            for way in self.ways(written, helicities, channel, own):
                found[legs, way.decays, self._where_written(channel)].append((channel, way))
        groups = []
        for members in found.values():
            channels = [Channel(reaction, own, 1 / way.identical) for reaction, way in members]
            stage = Stage(self._merged(channels), members[0][1].decays)
            groups.append(Group(stage, frozenset(way.identity for _, way in members)))
        return groups

    def _with_orders(self, written: Reaction, parent: Particle) -> list[Reaction]:
        """The channels of a decay, whose orders are decided once for them all."""
        channels = channels_of(written, parent)
        setups = [Setup(each, self._model, "helas") for each in channels]
        require_orders_among(written, setups)
        orders = orders_for(written, setups)
        return [replace(each, orders=orders) for each in channels]

    def _has_diagrams(self, channel: Reaction) -> bool:
        return any(terms.diagrams(channel).orders for terms in self._terms)

    def _where_written(self, channel: Reaction) -> tuple[bool, ...]:
        """Two written decays may share some channels. Resonances that take one of those are identical."""
        parent = channel.particles[0]
        return tuple(
            any(sorted(each.names) == sorted(channel.names) for each in channels_of(written, parent))
            for written in self._written
        )

    def _merged(self, channels: list[Channel]) -> tuple[Channel, ...]:
        """One for the channels whose amplitudes at a generic point are in proportion in all models."""
        if len(channels) == 1:
            return tuple(channels)
        first = channels[0].reaction
        (point,) = random_points(first, self._model, float(first.masses(self._model)[0]), count=1, seed=0)
        alike: list[tuple[_Sample, list[Channel]]] = []
        for channel in channels:
            sample = _Sample(channel, self._terms, Points(point))
            for other, members in alike:
                if factor := sample.square_over(other):
                    members.append(channel._replace(weight=channel.weight * factor))
                    break
            else:
                alike.append((sample, [channel]))
        return tuple(
            members[0]._replace(weight=sum(each.weight for each in members), members=tuple(members))
            for _, members in alike
        )


class _Sample:
    """The amplitudes of a channel at one point, and the weights of their products, in each model and term."""

    def __init__(self, channel: Channel, all_terms: Sequence[Terms], point: Points) -> None:
        self._amplitudes: dict[Hashable, Array] = {}
        self._overlaps: dict[Hashable, Array] = {}
        for number, terms in enumerate(all_terms):
            jobs = terms.jobs(channel)
            for term, job in jobs.items():
                self._amplitudes[number, term, job.coupling_orders] = run_batch(
                    job, point, 1, 1, kernel=backend.optimized()
                ).values
            self._overlaps |= {(number, pair): each for pair, each in terms.overlaps(channel, jobs).items()}

    def square_over(self, other: "_Sample") -> float | None:
        """Its |M|^2 over the other's, if that is the same for all states and models."""
        amplitudes = _ratio(self._amplitudes, other._amplitudes)
        overlaps = _ratio(self._overlaps, other._overlaps)
        return abs(amplitudes) ** 2 * overlaps.real if amplitudes and overlaps else None


def _ratio(first: dict[Hashable, Array], second: dict[Hashable, Array]) -> complex | None:
    """The one factor by which all of the first arrays differ from the second, if there is one."""
    if not first or [(key, each.shape) for key, each in first.items()] != [
        (key, each.shape) for key, each in second.items()
    ]:
        return None
    above, below = (np.concatenate([each.ravel() for each in arrays.values()]) for arrays in (first, second))
    largest = np.abs(below).argmax()
    if not below[largest]:
        return None
    factor = complex(above[largest] / below[largest])
    if all(abs(own - factor * second[key]).max() <= _EQUAL * abs(own).max() for key, own in first.items()):
        return factor
    return None


def _require_distinct_states(kinds: Sequence[tuple[str, str, Hashable]]) -> None:
    for (name, a, decay), (other_name, b, other_decay) in itertools.combinations(kinds, 2):
        if (name, decay) == (other_name, other_decay) and a != b and set(STATES[a]) & set(STATES[b]):
            raise InputError(
                f"two {name} can be in the same state and end alike, but are asked for differently, so some "
                "events would count twice; give them equal or exclusive helicities"
            )


def members_of(channel: Channel) -> Iterator[Channel]:
    """The channels that one stands for."""
    yield from channel.members or (channel,)
