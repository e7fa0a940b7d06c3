"""A total cross section, from its request to its result."""

import secrets
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass

import numpy as np

from wsu2.engine.threads import thread_count
from wsu2.errors import InputError, warn
from wsu2.integration.adaptive import Step, integrate
from wsu2.integration.cluster import on_cluster
from wsu2.integration.collision import checked_energy
from wsu2.integration.integrand import Integrand
from wsu2.integration.workers import Evaluator, Stopped, local_threads
from wsu2.kinematics.points import Floats
from wsu2.kinematics.sampling import checked_seed, generator
from wsu2.numerics.numerals import positive_number
from wsu2.theory.setup import Setup, zero_reason

REL_ERROR = 0.01
_FIRST_POINTS = 250  # for each dimension
_ROUNDING_POINTS = 32
_ROUNDING_SHARE = 0.1  # of the error that is asked for


@dataclass(frozen=True)
class CrossSection:
    """A cross section and its standard error, from `points` evaluations. `seed` repeats it.

    `finished` is false if the run stopped before it met its error.
    """

    cross_section_pb: float
    error_pb: float
    points: int
    finished: bool
    seed: int


@dataclass(frozen=True)
class Goal:
    rel_error: float
    seed: int
    time_limit: float
    threads: int
    scheduler: str | None

    @staticmethod
    def of(
        rel_error: object, seed: object, time_limit: object, jobs: int | None, scheduler: str | None
    ) -> "Goal":
        return Goal(
            float(positive_number("the relative error", rel_error, 1e-9, 1)),
            secrets.randbits(32) if seed is None else checked_seed(seed),
            np.inf if time_limit is None else float(positive_number("the time limit", time_limit)),
            thread_count(jobs),
            scheduler,
        )


def _evaluator(integrand: Integrand, goal: Goal) -> AbstractContextManager[Evaluator]:
    if goal.scheduler is None:
        return nullcontext(local_threads(integrand, goal.threads))
    return on_cluster(integrand, goal.scheduler)


def _require_little_rounding(integrand: Integrand, x: Floats, rel_error: float) -> None:
    values = integrand.values(x)
    rounding, total = np.abs(integrand.values(x, halves=2) - values).sum(), values.sum()
    if rounding > _ROUNDING_SHARE * rel_error * total:
        mend = (
            "use the Feynman gauge"
            if integrand.gauge == "unitary"
            else "lower sqrts, or allow a larger error"
        )
        raise InputError(
            f"in float64, rounding is {rounding / total:.0e} of |M|^2 here, which is too much for a relative "
            f"error of {rel_error:g}; {mend}"
        )


def cross_section(
    setup: Setup,
    helicities: str,
    gauge: str,
    sqrts: object,
    goal: Goal,
    report: Callable[[CrossSection], None] = lambda so_far: None,
) -> CrossSection:
    """`report` hears of the estimate after each iteration. The first iteration ignores the time limit."""
    deadline, result = time.monotonic() + goal.time_limit, None
    integrand, unit = Integrand.of(setup, helicities, gauge, checked_energy(setup, helicities, sqrts))
    if zero_reason(setup):
        return CrossSection(0.0, 0.0, 0, True, goal.seed)

    def watch() -> None:
        if result and time.monotonic() > deadline:
            raise Stopped(f"the time limit of {goal.time_limit:g} s was reached")

    def in_picobarns(step: Step) -> CrossSection:
        return CrossSection(
            unit * step.average.mean, unit * step.average.error, step.points, step.finished, goal.seed
        )

    with _evaluator(integrand, goal) as evaluate:

        def function(x: Floats) -> Floats:
            _require_little_rounding(integrand, x[:: max(1, len(x) // _ROUNDING_POINTS)], goal.rel_error)
            return evaluate(x, watch)

        first = _FIRST_POINTS * integrand.dimensions
        try:
            for step in integrate(
                function,
                integrand.dimensions,
                len(integrand.channels),
                goal.rel_error,
                first,
                generator(goal.seed),
            ):
                result = in_picobarns(step)
                report(result)
        except (Stopped, KeyboardInterrupt) as stop:
            if result is None:
                raise (
                    InputError(f"there is no estimate, since {stop}") if isinstance(stop, Stopped) else stop
                ) from None
            if not result.finished:
                warn(
                    f"the integration is unfinished, since {str(stop) or 'it was interrupted'}; "
                    "its error is only a rough one"
                )
    assert result
    return result
