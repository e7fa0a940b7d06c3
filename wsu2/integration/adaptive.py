"""Adapt the sampling in rounds, and then integrate with a fixed one until an error is met.

Only the last stage counts, and its points all have one distribution, so nothing biases their mean. The
weights of channels follow Kleiss and Pittau, Comput. Phys. Commun. 83 (1994) 141.
"""

import math
from collections.abc import Callable, Generator, Iterator, Sequence
from functools import reduce
from operator import add
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsu2 import limits
from wsu2.errors import InputError, quoted
from wsu2.integration.collision import total_name
from wsu2.integration.integrand import Integrand, Sampling
from wsu2.integration.tally import Tally, Task
from wsu2.kinematics.points import Floats
from wsu2.numerics.precision import DOUBLE
from wsu2.theory.chains.chain import ordinary_reactions
from wsu2.theory.reaction import Reaction
from wsu2.theory.setup import zero_reason

ROUND = 2  # the place of its round, from 1 on, in the key of a task
_WARM_UP_ROUNDS = 7  # at least
# At first a handful of points carry the whole sum. The square roots of the weights let many more have a say.
_TEMPERED_ROUNDS = 2
_WARM_UP_THINNING = 32  # other scales and members guide nothing, and only a run that is stopped shows them
_NEAR_THE_END = 3  # rounds that would meet the error; to adapt further would cost more than it saves
_FIRST_POINTS = 125  # for each outgoing leg, squared
_LEAST_ACCEPTED = 400  # in a round that adapts
_LEAST_EFFECTIVE = 1000  # points of equal weight with the same error; with fewer, the error is not known
_ENOUGH_ZEROS = 10_000  # points of the weight 0, after which the result is 0
_EQUAL_SHARE = 0.1  # of the points go to all contributions alike, so that none starves
_KEPT_SHARE = 0.2  # of the contributions' shares stay as they were, against chance
_MERE_ROUNDING = 1e-3  # a sum with this share of rounding may be an exact zero
_FAR_SMALLER = 1e-20  # and so may one that is this share of another model's
_GROWTH = 0.5  # a round over all before it: a stop loses no more than this share of the work
_ROUND_SECONDS = 0.5  # of the warm-up
_TASK_SECONDS = 0.1
_TASK_POINTS = range(2048, 16384)  # the least is for each contribution
_LARGE_PARTS = 64  # any further contributions are small ones, which need no such least
_TASK_WEIGHTS = 1_000_000  # points times models, which bounds the memory
_SUMS_AT_ONCE = 10_000_000  # tasks times bins times models, likewise
_TASKS = range(16, 2048)  # of a round
_LEAST_COUNTED = 8192  # points
# The weight jumps where one mapping takes over from the next. If it is smooth elsewhere, the few strata with
# a jump hold all of the variance, so the tasks of a round together need enough pairs there to measure it.
_PAIRS_IN_A_STRATUM = 64


class ExactZero(Exception):
    """The integrand is zero at every point, so there is nothing to integrate."""


class Step(NamedTuple):
    tally: Tally
    sampling: Sampling
    points: int  # with those of the warm-up
    errors: Floats  # of each model's mean weight, rounding included
    finished: bool


def task_points(integrand: Integrand, round_points: float) -> int:
    """Each contribution has a cost for each task, so more of them take larger tasks."""
    parts = len(integrand.contributions)
    in_time = max(16, _TASK_SECONDS / integrand.seconds)
    most = max(min(_TASK_POINTS.stop, in_time), min(_TASK_POINTS.start, in_time) * parts)
    # One contribution's weights are held at a time, and a few contributions have most of the points.
    in_memory = _TASK_WEIGHTS * math.sqrt(parts) / len(integrand.run.models.is_square)
    most = min(most, max(in_memory, 16 * parts))
    wanted = max(_TASK_POINTS.start * min(parts, _LARGE_PARTS), round_points / _TASKS.start)
    return 16 * math.ceil(min(most, wanted) / 16)


def tasks(integrand: Integrand, key: tuple[int, ...], points: float, sampling: Sampling) -> list[Task]:
    """A round of about that many points. Its tasks depend on nothing else, so neither does its result."""
    largest = task_points(integrand, points)
    count = math.ceil(points / largest)
    size = 16 * max(math.ceil(points / count / 16), len(integrand.contributions))
    count = min(_TASKS.stop, count)
    stratum = 2 * math.ceil(_PAIRS_IN_A_STRATUM / count)
    return [Task((*key, at), size, sampling, stratum) for at in range(count)]


def _legs_to_adapt(reaction: Reaction) -> int:
    """The outgoing legs. A resonance that decays into two counts as one, since its angles are simple."""
    production, *decays = ordinary_reactions(reaction)
    return max(2, production.size - production.incoming + sum(decay.size - 3 for decay in decays))


def _adapted(integrand: Integrand, sampling: Sampling, tally: Tally) -> Sampling:
    """Each contribution, and each of its options, moves towards its share of the sum and of the variance."""
    weights = tuple(
        contribution.space.options.adapted(own, *guide.by_option[:2]) if guide.total[0] else own
        for contribution, own, guide in zip(
            integrand.contributions, sampling.weights, tally.guides, strict=True
        )
    )
    sums, squares = np.array([guide.total[:2] for guide in tally.guides]).T
    spreads = np.sqrt(squares * sampling.shares)
    shares = sampling.shares
    if spreads.any():
        wanted = (sums / sums.sum() + spreads / spreads.sum()) / 2
        shares = (1 - _KEPT_SHARE - _EQUAL_SHARE) * wanted + _KEPT_SHARE * shares + _EQUAL_SHARE / len(shares)
    importance = np.zeros_like(sampling.importance)
    guiding = _guiding_columns(integrand, tally)
    importance[guiding] = tally.points / tally.sums.sizes[guiding]
    return Sampling(shares, weights, importance if guiding.any() else sampling.importance)


def _guiding_columns(integrand: Integrand, tally: Tally) -> NDArray[np.bool_]:
    """The columns that guide the sampling and must meet the error: the squares that do not vanish."""
    magnitudes = tally.magnitudes
    is_there = integrand.run.models.is_square & (magnitudes > 0)
    is_sound = is_there & (tally.sums.rounding < _MERE_ROUNDING * magnitudes)
    return np.asarray(is_sound if is_sound.any() else is_there)


def _rounding(integrand: Integrand, tally: Tally) -> Floats:
    """Near threshold the volume of phase space is a power of a small difference, which float64 rounds."""
    reaction = integrand.setup.reaction
    sqrts = integrand.run.beams.sqrts
    threshold = reaction.threshold(integrand.setup.model)
    if reaction.incoming == 1:
        threshold = float(sum(reaction.exact_masses(integrand.setup.model)[1:]))
    kinetic = sqrts - threshold
    of_volume = 3 * reaction.size * DOUBLE.epsilon * sqrts / kinetic
    return np.asarray(tally.sums.rounding + np.abs(tally.totals) * of_volume)


def _errors(integrand: Integrand, tally: Tally) -> Floats:
    """Of each model's sum."""
    return np.hypot(np.sqrt(tally.sums.variances[:, 0]), _rounding(integrand, tally))


def _still_needed(integrand: Integrand, tally: Tally) -> float:
    """The points that would finish the integration, over those of this tally."""
    guiding = _guiding_columns(integrand, tally)
    if not guiding.any():
        return 0.0 if tally.accepted > _ENOUGH_ZEROS else 2.0
    errors = _errors(integrand, tally)[guiding] / (integrand.run.rel_error * tally.magnitudes[guiding])
    return float(max((errors**2).max(), _LEAST_EFFECTIVE / tally.effective_points[guiding].min()))


class _Integration:
    def __init__(self, integrand: Integrand, seed: int, run: Callable[[Sequence[Task]], list[Tally]]) -> None:
        self.integrand = integrand
        self.seed = seed
        self.run = run
        self.sampling = integrand.first_sampling
        self.points = 0
        self.rounds = 0
        self.is_warm = False
        self.vanishing: list[int] = []  # the columns that are exactly zero

    def next_round(self, size: float, *before: Tally) -> Tally:
        self.rounds += 1
        sampling = self.sampling._replace(thinning=1 if self.is_warm else _WARM_UP_THINNING)
        waiting = tasks(self.integrand, (self.seed, 0, self.rounds), size, sampling)
        bins = 1 + sum(binning.size for binning in self.integrand.tallied)
        at_once = max(1, _SUMS_AT_ONCE // (bins * len(self.sampling.importance)))
        tallies = list(before)
        for start in range(0, len(waiting), at_once):
            tallies = [reduce(add, [*tallies, *self.run(waiting[start : start + at_once])])]
        self.points += sum(task.points for task in waiting)
        (total,) = tallies
        return total.without(self.vanishing) if self.vanishing else total

    def step(self, tally: Tally, finished: bool = False) -> Step:
        errors = _errors(self.integrand, tally) / tally.points
        return Step(tally, self.sampling, self.points, errors, finished)

    def enough_to_adapt(self, size: float) -> Generator[Step, None, Tally]:
        tally = self.next_round(size)
        while tally.accepted < _LEAST_ACCEPTED:
            _require_phase_space(self.integrand, tally)
            if tally.accepted:
                yield self.step(tally)
            tally = self.next_round(min(3 * tally.points, limits.CUT_TRIALS / 2), tally)
        return tally

    def warm_up(self) -> Generator[Step, None, float]:
        """It returns the size of the first round that counts."""
        integrand = self.integrand
        legs = _legs_to_adapt(integrand.setup.reaction)
        spread = math.sqrt(len(integrand.contributions))  # a few of them make most of the sum
        size = _FIRST_POINTS * legs * legs * spread
        for done in range(_WARM_UP_ROUNDS + 2 * (legs - 1)):
            tally = yield from self.enough_to_adapt(size)
            if done == 0:
                self.vanishing = _vanishing_columns(integrand, tally)
                if len(self.vanishing) == len(tally.totals):
                    raise ExactZero
                tally = tally.without(self.vanishing)
            _require_little_rounding(integrand, tally, share_of_error=100)  # few points tell only so much
            yield self.step(tally)
            self.sampling = _adapted(integrand, self.sampling, tally)
            if done + 1 < _TEMPERED_ROUNDS:
                self.sampling = self.sampling._replace(is_tempered=True)
                continue
            needed = _still_needed(integrand, tally)
            if done >= _WARM_UP_ROUNDS - 1 and needed <= _NEAR_THE_END:
                break
            # Many contributions make a round slow. It then grows only if the least rounds were not enough.
            if done >= _WARM_UP_ROUNDS - 1 or size * integrand.seconds < _ROUND_SECONDS:
                size *= 1.5
            size = min(size, spread * _ROUND_SECONDS / integrand.seconds)
        # A run that stops as soon as its error looks small favours samples that lack their large weights. So
        # the first round is made large enough to finish, where that is quick.
        wanted = 1.5 * tally.points * needed
        return max(2 * size, min(wanted, 10 * size), _LEAST_COUNTED)

    def steps(self) -> Iterator[Step]:
        size = yield from self.warm_up()
        self.is_warm = True
        tally = self.next_round(size)
        while (needed := _still_needed(self.integrand, tally)) > 1:
            if tally.accepted:
                yield self.step(tally)
            _require_little_rounding(self.integrand, tally, share_of_error=0.9)
            missing = 1.05 * needed - 1
            tally = self.next_round(tally.points * min(max(missing, 0.1), _GROWTH), tally)
        yield self.step(tally, finished=True)


def integrate(
    integrand: Integrand, seed: int, run: Callable[[Sequence[Task]], list[Tally]]
) -> Iterator[Step]:
    """The estimate after each round in which some point has passed the cuts."""
    return _Integration(integrand, seed, run).steps()


def _vanishing_columns(integrand: Integrand, tally: Tally) -> list[int]:
    """Only squares that may be mere rounding are put to the test, since it is slow."""
    is_square = integrand.run.models.is_square
    sizes = tally.magnitudes
    may_vanish = tally.sums.rounding >= _MERE_ROUNDING * sizes
    # A model that lacks the diagrams of the others has rounding that the bound does not see.
    may_vanish |= sizes < _FAR_SMALLER * sizes[is_square].max()
    if all(zero_reason(each.setup) for each in integrand.contributions):
        may_vanish[:] = True
    if not may_vanish[is_square].all():
        may_vanish &= sizes > 0
    suspects = set(np.flatnonzero(may_vanish & is_square).tolist()) - set(integrand.run.models.order_columns)
    for contribution in integrand.contributions:
        if suspects:
            suspects = contribution.vanishing(suspects)
    return integrand.run.models.with_interferences(suspects)


def _require_phase_space(integrand: Integrand, tally: Tally) -> None:
    if tally.accepted or tally.points < limits.CUT_TRIALS:
        return
    closed = [cut for cut, passed in zip(integrand.run.cuts, tally.sums.passed, strict=True) if not passed]
    which = f"the cut {quoted(closed[0].text)} leaves" if closed else "together the cuts leave"
    raise InputError(
        f"at sqrt(s) = {integrand.run.beams.sqrts:.10g} GeV {which} no phase space, or too little to find: "
        f"none of {tally.points:,} points passed; loosen {'it' if closed else 'them'}"
    )


def _require_little_rounding(integrand: Integrand, tally: Tally, share_of_error: float) -> None:
    totals = tally.magnitudes
    guiding = _guiding_columns(integrand, tally)
    shares = _rounding(integrand, tally)[guiding] / totals[guiding]
    if not (shares > share_of_error * integrand.run.rel_error).any():
        return
    is_from_amplitudes = (tally.sums.rounding[guiding] / totals[guiding]).max() > shares.max() / 2
    if integrand.run.gauge == "unitary" and is_from_amplitudes:
        mend = "use the Feynman gauge"
    elif integrand.setup.reaction.incoming == 1:
        mend = "allow a larger error"
    else:
        mend = "allow a larger error, or change sqrts"
    raise InputError(
        f"rounding may be {shares.max():.0e} of this {total_name(integrand.setup.reaction)}, which is too "
        f"much for a relative error of {integrand.run.rel_error:g}; {mend}"
    )
