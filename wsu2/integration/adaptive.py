"""Adapt the channels' weights in rounds, and then integrate with fixed weights until an error is met.

Only the last stage counts, and its points all have one distribution, so nothing biases their mean.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from operator import add
from typing import NamedTuple

from wsu2 import limits
from wsu2.errors import InputError, quoted
from wsu2.integration.integrand import Integrand
from wsu2.integration.tally import Tally, Task
from wsu2.kinematics.points import Floats
from wsu2.numerics.precision import DOUBLE

_WARM_UP_ROUNDS = 6
_FIRST_POINTS = 250  # for each outgoing leg, squared
_LEAST_ACCEPTED = 400  # in a round that adapts
_LEAST_EFFECTIVE = 1000  # points of equal weight with the same error; with fewer, the error is not known
_MERE_ROUNDING = 1e-3  # a sum with this share of rounding may be an exact zero
_GROWTH = 0.5  # a round over all before it: a stop loses no more than this share of the work
_ROUND_SECONDS = 0.5  # of the warm-up
_TASK_SECONDS = 0.1
_TASK_POINTS = range(512, 16384)
_TASKS = range(16, 2048)  # of a round


class ExactZero(Exception):
    """The integrand is zero at every point, so there is nothing to integrate."""


class Step(NamedTuple):
    tally: Tally
    weights: Floats
    points: int  # with those of the warm-up
    error: float  # of the mean weight, rounding included
    finished: bool


def tasks(integrand: Integrand, key: tuple[int, ...], points: float, weights: Floats) -> list[Task]:
    """A round of about that many points. Its tasks depend on nothing else, so neither does its result."""
    largest = min(_TASK_POINTS.stop, max(16, _TASK_SECONDS / integrand.seconds))
    size = 16 * math.ceil(min(largest, max(_TASK_POINTS.start, points / _TASKS.start)) / 16)
    return [Task((*key, at), size, weights) for at in range(min(_TASKS.stop, math.ceil(points / size)))]


def _rounding(integrand: Integrand, found: Tally) -> float:
    """Near threshold the volume of phase space is a power of a small difference, which float64 rounds."""
    reaction, sqrts = integrand.setup.reaction, integrand.sqrts
    kinetic = sqrts - reaction.threshold(integrand.setup.model)
    return float(found.rounding + found.sums[0] * 3 * reaction.size * DOUBLE.epsilon * sqrts / kinetic)


def _require_phase_space(integrand: Integrand, found: Tally) -> None:
    if found.accepted or found.points < limits.CUT_TRIALS:
        return
    closed = [cut.text for cut, passed in zip(integrand.cuts, found.passed, strict=True) if not passed]
    which = f"the cut {quoted(closed[0])} leaves" if closed else "together the cuts leave"
    raise InputError(
        f"at sqrt(s) = {integrand.sqrts:.10g} GeV {which} no phase space, or too little to find: "
        f"none of {found.points:,} points passed; loosen {'it' if closed else 'them'}"
    )


def _still_needed(integrand: Integrand, step: Step) -> float:
    """The points that would finish the integration, over those of this estimate."""
    found = step.tally
    if not found.sums[0]:
        return 2.0
    error = step.error * found.points / (integrand.rel_error * found.sums[0])
    return float(max(error * error, _LEAST_EFFECTIVE / found.effective_points))


def integrate(
    integrand: Integrand, seed: int, run: Callable[[Sequence[Task]], list[Tally]]
) -> Iterator[Step]:
    """The estimate after each round in which some point has passed the cuts."""
    weights, points, rounds = integrand.space.options.initial, 0, 0

    def more(size: float, *before: Tally) -> Tally:
        nonlocal points, rounds
        found = run(tasks(integrand, (seed, 0, rounds := rounds + 1), size, weights))
        points += sum(each.points for each in found)
        return reduce(add, [*before, *found])

    def step(found: Tally, counts: bool) -> Step:
        error = math.hypot(math.sqrt(found.variances[0]), _rounding(integrand, found))
        is_known = found.effective_points >= _LEAST_EFFECTIVE or (
            found.accepted > 10_000 and not found.sums[0]
        )
        return Step(
            found,
            weights,
            points,
            error / found.points,
            counts and is_known and error <= integrand.rel_error * found.sums[0],
        )

    legs = integrand.setup.reaction.size - 2
    size = float(_FIRST_POINTS * legs * legs)
    for done in range(_WARM_UP_ROUNDS + 2 * (legs - 2)):
        found = more(size)
        while found.accepted < _LEAST_ACCEPTED:
            _require_phase_space(integrand, found)
            yield from [step(found, False)] * bool(found.accepted)
            found = more(min(3 * found.points, limits.CUT_TRIALS / 2), found)
        if done == 0 and found.rounding >= _MERE_ROUNDING * found.sums[0] and integrand.vanishes():
            raise ExactZero
        _require_little_rounding(integrand, found, 100)  # only a hopeless run is told from so few points
        yield step(found, False)
        weights = integrand.space.options.adapted(weights, *found.by_option)
        if done >= _WARM_UP_ROUNDS - 1 and step(found, True).finished:  # more would cost more than it saves
            break
        size = min(1.5 * size, _ROUND_SECONDS / integrand.seconds)
    # A run that stops as soon as its error looks small favours samples that lack their large weights. So the
    # first round is made large enough to finish, where that is quick.
    wanted = 1.5 * found.points * _still_needed(integrand, step(found, False))
    last = step(more(max(2 * size, min(wanted, 10 * size), _TASKS.start * _TASK_POINTS.start)), True)
    while not last.finished:
        found = last.tally
        yield from [last] * bool(found.accepted)
        _require_little_rounding(integrand, found, 0.9)
        missing = 1.05 * _still_needed(integrand, last) - 1
        last = step(more(found.points * min(max(missing, 0.1), _GROWTH), found), True)
    yield last


def _require_little_rounding(integrand: Integrand, found: Tally, share_of_error: float) -> None:
    rounding = _rounding(integrand, found)
    if rounding > share_of_error * integrand.rel_error * found.sums[0]:
        asked_for_it = (
            integrand.job.gauge == "unitary"
            and found.rounding > rounding / 2
            and integrand.gauge == "unitary"
        )
        mend = "use the Feynman gauge" if asked_for_it else "allow a larger error, or change sqrts"
        raise InputError(
            f"rounding may be {rounding / found.sums[0]:.0e} of this cross section, which is too much for a "
            f"relative error of {integrand.rel_error:g}; {mend}"
        )
