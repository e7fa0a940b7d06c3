"""Events come in rounds, and the sampling goes on adapting between them.

An event takes as many points as the largest weight is above the mean. So the sampling now adapts to its large
weights, where the integration has adapted it to their variance. A round's sampling and its largest weight
follow from earlier points alone, so its events have the distribution of the cross section whatever those are.
"""

import itertools
import math
from collections import deque
from collections.abc import Iterator, Sequence
from operator import add
from typing import NamedTuple

import numpy as np

from wsu2.errors import InputError
from wsu2.integration.adaptive import Step, task_points
from wsu2.integration.deadline import Stopped
from wsu2.integration.event_record import joined_records
from wsu2.integration.integrand import Integrand, Sampling
from wsu2.integration.tally import KEPT_WEIGHTS, Guide, Task
from wsu2.integration.unweighting.acceptance import Accepted, unweighted
from wsu2.integration.workers import Workers
from wsu2.kinematics.points import Floats

_REPEATED_SHARE = 0.001  # of the events, as far as earlier points can tell
_POWER = 4  # of the weights, whose mean tells how far their tail reaches
_EQUAL_SHARE = 0.05  # of the points go to all contributions alike, for the tails that have not shown yet
_KEPT_ROUNDS = 3  # one has too few of the rarest weights, and older ones have had a poorer sampling
_GROWTH = 1.25  # of the points, from round to round
_ROUND_EVENTS = 40_000  # as far as the size of tasks goes; the last one makes more than are needed
_LONE_WEIGHT = 1.5  # times the second largest
_EVENTS_AT_ONCE = 10_000
_WEIGHTS_AT_ONCE = 500_000
_TASKS_AT_ONCE = 2048


class _Round(NamedTuple):
    points: int
    shares: Floats  # of the points, for each contribution
    guides: Sequence[Guide]


class _Tail(NamedTuple):
    """The largest weights of one contribution, as they would be if it had all points."""

    weights: Floats  # rising
    points: float  # among which they were found

    @property
    def reach(self) -> float:
        unit = self.weights.max(initial=0) or 1.0
        mean_power = ((self.weights / unit) ** _POWER).sum() / self.points
        return float(unit * mean_power ** (1 / _POWER))

    @property
    def start(self) -> float:
        """Below this, there were other weights than these."""
        return float(self.weights[0]) if len(self.weights) == KEPT_WEIGHTS else 0.0


def _tail(rounds: Sequence[_Round], at: int) -> _Tail:
    """That of the contribution at this place."""
    weights = np.sort(np.concatenate([each.guides[at].largest * each.shares[at] for each in rounds]))
    # A single weight far above all others is unlikely to come again, and would make each event dear.
    if np.count_nonzero(weights) > 1:
        weights[-1] = min(weights[-1], _LONE_WEIGHT * weights[-2])
    return _Tail(weights[-KEPT_WEIGHTS:], sum(each.points * each.shares[at] for each in rounds))


def _shares(tails: Sequence[_Tail]) -> Floats:
    """With these, the weights of all contributions reach equally far."""
    reaches = np.array([tail.reach for tail in tails])
    return np.asarray((1 - _EQUAL_SHARE) * reaches / reaches.sum() + _EQUAL_SHARE / len(tails))


def _most_weight(tails: Sequence[_Tail], shares: Floats, mean_weight: float) -> float:
    """The least one above which lies only a small share of the cross section."""
    weights = np.concatenate([tail.weights / share for tail, share in zip(tails, shares, strict=True)])
    chances = np.repeat(shares / [tail.points for tail in tails], [len(tail.weights) for tail in tails])
    order = np.argsort(-weights)
    falling = weights[order]
    above = np.cumsum(chances[order] * falling) - falling * np.cumsum(chances[order])
    known_from = max(tail.start / share for tail, share in zip(tails, shares, strict=True))
    return float(max(falling[above <= _REPEATED_SHARE * mean_weight][-1], known_from))


def _adapted(integrand: Integrand, sampling: Sampling, guides: Sequence[Guide], shares: Floats) -> Sampling:
    weights = tuple(
        contribution.space.options.flattened(own, *guide.by_option) if guide.total[0] else own
        for contribution, own, guide in zip(integrand.contributions, sampling.weights, guides, strict=True)
    )
    return sampling._replace(shares=shares, weights=weights)


def events_at_once(weights: int) -> int:
    """The size of a piece that bounds the memory, if each event has so many weights."""
    return max(1, min(_EVENTS_AT_ONCE, _WEIGHTS_AT_ONCE // weights))


def accepted(integrand: Integrand, step: Step, count: int, seed: int, workers: Workers) -> Iterator[Accepted]:
    """Pieces of `count` events in all. A longer run starts with a shorter one."""
    tally = step.tally
    mean_weight = tally.sums.sizes[0] / tally.points
    sampling = step.sampling._replace(importance=np.array([1 / mean_weight]))
    rounds = deque([_Round(tally.points, sampling.shares, tally.guides)], maxlen=_KEPT_ROUNDS)
    keys = ((seed, 1, number) for number in itertools.count())
    at_once = events_at_once(weights=len(step.errors))
    missing = count
    points = tally.points / 2
    while missing:
        tails = [_tail(rounds, at) for at in range(len(integrand.contributions))]
        sampling = _adapted(integrand, sampling, rounds[-1].guides, _shares(tails))
        most_weight = _most_weight(tails, sampling.shares, mean_weight)
        size = task_points(integrand, round_points=_ROUND_EVENTS * most_weight / mean_weight)
        events_of_a_task = size * mean_weight / most_weight
        waiting = round_tasks = math.ceil(points / size)
        guides: Sequence[Guide] = ()
        while waiting and missing:
            task_count = min(waiting, _TASKS_AT_ONCE, 1 + int(min(at_once, missing) / events_of_a_task))
            tasks = [Task(next(keys), size, sampling, most_weight=most_weight) for _ in range(task_count)]
            parts = []
            for part, own_guides in _results(integrand, tasks, workers):
                parts.append(part)
                guides = list(map(add, guides, own_guides)) if guides else own_guides
            records = joined_records([part.records for part in parts]).take(slice(missing))
            is_repeat = np.concatenate([part.is_repeat for part in parts])[:missing]
            records.ratios[:, tally.sums.squares[1:] == 0] = 0  # a model that vanishes has only rounding
            waiting -= task_count
            missing -= len(is_repeat)
            yield Accepted(records, is_repeat)
        if any(guide.total[0] for guide in guides):
            rounds.append(_Round(round_tasks * size, sampling.shares, guides))
        points *= _GROWTH


def _results(
    integrand: Integrand, tasks: list[Task], workers: Workers
) -> list[tuple[Accepted, tuple[Guide, ...]]]:
    try:
        return workers(unweighted, integrand, tasks, lambda: None)
    except Stopped as stop:
        raise InputError(f"the events are unfinished, since {stop}") from None
