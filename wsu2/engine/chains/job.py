"""What is asked of each point of a chain."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wsu2 import limits
from wsu2.engine.chains.by_order import has_sign, orders_in, squares_by_order
from wsu2.engine.chains.spin_sums import Amplitudes, Array, squares
from wsu2.engine.chains.stages import StageJobs, Terms, stage_of
from wsu2.engine.job import gauge_for
from wsu2.errors import InputError
from wsu2.kinematics.arrangement import require_single_particles
from wsu2.theory.chains.chain import Chain
from wsu2.theory.chains.frames import Frame
from wsu2.theory.helicities import averaging, count_states, expand, is_list, physical
from wsu2.theory.reaction import Reaction
from wsu2.theory.setup import Setup
from wsu2.theory.tables.rows import Orders


@dataclass(frozen=True)
class ChainJob:
    """Its outputs are those of a `Job` that is squared: |M|^2 or its terms, for each listed configuration."""

    setup: Setup
    helicities: str  # of the chain's legs
    gauge: str = "feynman"
    frame: Frame = "file"
    expansion: tuple[str, ...] = ()
    beside_unitary_gauge: bool = False
    lifts: bool = False  # whether a point below the production's threshold is lifted above it, or gives 0
    by_order: bool = False  # whether each of `coupling_orders` has its own output, within each term

    squared = True
    is_full = True
    orders = ()

    def __post_init__(self) -> None:
        require_single_particles(self.chain)
        if is_list(self.helicities):
            limits.require_legs(self.chain.size, limits.HELICITY_SUM_LEGS, "a list of all helicities")
        if self.expansion and is_list(self.helicities):
            raise InputError("the expansion of a chain takes one helicity configuration, not 'all'")
        _ = self.production  # each of its jobs refuses what is beyond the limits

    @property
    def chain(self) -> Chain:
        assert isinstance(self.setup.reaction, Chain)
        return self.setup.reaction

    @cached_property
    def terms(self) -> Terms:
        model = self.setup.model
        return Terms(model, self.expansion, gauge_for(model, self.gauge), self.beside_unitary_gauge)

    @cached_property
    def _physical(self) -> str:
        return physical(self.chain, self.setup.convention, self.helicities)

    @cached_property
    def production(self) -> StageJobs:
        return StageJobs.of(stage_of(self.chain, self._physical), self.terms)

    @cached_property
    def listed_axis(self) -> tuple[int, ...]:
        return (count_states(self.helicities),) if is_list(self.helicities) else ()

    @cached_property
    def outputs(self) -> int:
        orders = len(self.coupling_orders) if self.by_order else 1
        return math.comb(len(self.expansion) + 2, 2) * orders * math.prod(self.listed_axis)

    @cached_property
    def coupling_orders(self) -> tuple[Orders, ...]:
        return orders_in(self.production)

    @property
    def has_sign(self) -> bool:
        return has_sign(self.production)

    @cached_property
    def divisor(self) -> int:
        return averaging(self.chain, self.helicities).total

    @cached_property
    def points_at_once(self) -> int:
        """So that the amplitudes fit the cache."""
        return points_at_once(self.production)

    def squares(self, amplitudes: Amplitudes, zeros: Array) -> Array:
        """Of the shape (points, outputs). `zeros` has one for each point."""
        if self.by_order:
            found = squares_by_order(self.production, amplitudes, self.terms, zeros)
            return np.stack(list(found.values()), axis=2).reshape(len(zeros), self.outputs)
        if not is_list(self.helicities):
            return squares(amplitudes, self.terms, zeros)
        singles = (physical(self.chain, self.setup.convention, each) for each in expand(self.helicities))
        return np.hstack(
            [squares(_only(amplitudes, self.chain, each), self.terms, zeros) for each in singles]
        )

    @cached_property
    def zeros(self) -> list[int]:
        """The outputs that are exactly zero."""
        if self.production.vanishes:
            return list(range(self.outputs))
        if not is_list(self.helicities):
            return []
        singles = (physical(self.chain, self.setup.convention, each) for each in expand(self.helicities))
        return [at for at, each in enumerate(singles) if not all(_allowed(self.production, self.chain, each))]


_AMPLITUDES_AT_ONCE = 1 << 17


def points_at_once(production: StageJobs) -> int:
    return max(16, _AMPLITUDES_AT_ONCE // max([1, *(job.outputs for job in production.jobs)]))


def _matching(configurations: list[dict[int, str]], reaction: Reaction, helicities: str) -> list[bool]:
    """Which configurations of a stage agree with these single helicities of the legs."""
    own = stage_of(reaction, helicities).channels[0].helicities
    return [all(own[leg] == symbol for leg, symbol in each.items()) for each in configurations]


def _decays(reaction: Reaction, helicities: str) -> list[tuple[Reaction, str]]:
    if not isinstance(reaction, Chain):
        return []
    return [
        (decay, "U" + helicities[reaction.spans[leg].start : reaction.spans[leg].stop])
        for leg, decay in reaction.decay_of.items()
    ]


def _allowed(stage: StageJobs, reaction: Reaction, helicities: str) -> Iterator[bool]:
    yield any(any(_matching(each.configurations, reaction, helicities)) for each in stage.channels)
    for own, decay in zip(stage.decays, _decays(reaction, helicities), strict=True):
        yield from _allowed(own, *decay)


def _only(stage: Amplitudes, reaction: Reaction, helicities: str) -> Amplitudes:
    """The amplitudes of one configuration of the legs."""
    channels = []
    for each in stage.channels:
        if rows := np.flatnonzero(_matching(each.jobs.configurations, reaction, helicities)).tolist():
            channels.append(each.only(rows))
    decays = zip(stage.decays, _decays(reaction, helicities), strict=True)
    return Amplitudes(channels, [_only(own, *decay) for own, decay in decays], stage.pole)
