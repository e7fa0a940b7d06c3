"""The time of a primitive and of a full amplitude against the number of legs, on one core."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, cast

import numpy as np

from wsu2 import limits
from wsu2.engine.batch import run_batch, run_precise, whole_lanes
from wsu2.engine.job import ASSEMBLIES, Job
from wsu2.errors import InputError, choose
from wsu2.kernel import backend
from wsu2.kinematics.arrangement import require_single_particles
from wsu2.kinematics.points import Points
from wsu2.kinematics.sampling import collision_energy, random_points
from wsu2.numerics.numerals import whole_number
from wsu2.numerics.precision import QUAD
from wsu2.plans.assembly import Target
from wsu2.rules.gauges import GAUGES
from wsu2.studies.fit import slope
from wsu2.theory.helicities import label
from wsu2.theory.model import Model
from wsu2.theory.reaction import parse_reaction, with_isospins
from wsu2.theory.setup import Setup, zero_reason

LEAST_LEGS = 4
MAX_LEGS = 9  # by default
PAPER_EXPONENT = 4.4
KINDS = ("primitive", "full")
PRECISIONS = ("double", "double_double", "quad")

_BATCH_SECONDS = 0.02
_REPEAT_SECONDS = 0.15
_LONGEST_SECONDS = 10.0  # a step that would take longer is left out
_PLAN_SECONDS = 3e-6  # to build one vertex of a plan
_GROWTH = 3.5  # of a full amplitude's cost with each leg


class Timing(NamedTuple):
    """Seconds a point."""

    legs: int
    kind: str
    double: float
    double_double: float
    quad: float | None

    @property
    def ratio(self) -> float | None:
        return None if self.quad is None else self.quad / self.double


@dataclass(frozen=True)
class Benchmark:
    """The `timings` on one core, with the seconds that compiling and planning took before them."""

    gauge: str
    assembly: str
    compile_seconds: float  # or that of loading the kernel, if it was cached
    plan_seconds: float
    timings: list[Timing]
    setup: Setup | None = None  # if one process was timed, and not the paper's series
    helicities: str | None = None

    def series(self, kind: str, precision: str) -> list[tuple[int, float]]:
        """The legs and the seconds of "primitive" or "full", in "double", "double_double" or "quad"."""
        timed = ((timing.legs, getattr(timing, precision)) for timing in self.timings if timing.kind == kind)
        return [(legs, seconds) for legs, seconds in timed if seconds]

    def exponent(self, kind: str, precision: str) -> float | None:
        """The power of the number of legs that fits such a series."""
        series = self.series(kind, precision)
        return slope([math.log(legs) for legs, _ in series], [math.log(seconds) for _, seconds in series])


def _seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def _fastest(work: Callable[[], object]) -> float:
    times = [_seconds(work)]
    while sum(times) < _REPEAT_SECONDS:
        times.append(_seconds(work))
    return min(times)


def all_w(legs: int) -> Setup:
    """The paper's process, with colours that SU(2) allows."""
    colors = [1, 2, 3] if legs % 2 == 1 else []
    colors += [1 + leg // 2 % 3 for leg in range(legs - len(colors))]  # the others come in pairs
    return Setup(
        with_isospins(parse_reaction("W W ->" + " W" * (legs - 2)), sorted(colors)), Model(), "paper"
    )


def _time(job: Job, kind: str) -> Timing:
    reaction = job.setup.reaction
    model = job.setup.model

    def compiled(floats: int) -> float:
        kernel = backend.optimized(floats)
        some = points.take(range(min(count, whole_lanes(count / floats**3))))
        return _fastest(lambda: run_batch(job, some, floats, 1, kernel=kernel)) / len(some)

    count = whole_lanes(_BATCH_SECONDS / (job.cost * backend.COMPILED_SECONDS[1]))
    # Massless legs have no threshold, and the masses fix the energy of a decay.
    sqrts = 1.25 * max(reaction.threshold(model), float(model.mH))
    if reaction.incoming == 1 or reaction.size == 3:
        sqrts = collision_energy(reaction, model, None)
    points = Points(np.concatenate(list(random_points(reaction, model, sqrts, count, seed=1))))
    too_slow = job.cost * backend.MPMATH_SECONDS > _LONGEST_SECONDS
    quad = None if too_slow else _fastest(lambda: run_precise(job, points, 0, QUAD))
    return Timing(reaction.size, kind, compiled(1), compiled(2), quad)


def _compile_seconds(job: Job) -> float:
    plans = [plan for plan, _ in job.plans]
    return sum(_seconds(partial(backend.prepare, plans, floats)) for floats in (1, 2))


def _target(assembly: str) -> Target:
    return cast(Target, choose("assembly", assembly, ASSEMBLIES))


def benchmark_of(setup: Setup, helicities: str, gauge: str, assembly: str) -> Benchmark:
    """The time of one process's full amplitude or sum."""
    require_single_particles(setup.reaction)
    job = Job.of(setup, helicities, _target(assembly), gauge)
    if reason := zero_reason(setup):
        raise InputError(f"{setup.reaction} has nothing to time, since {reason}")
    plan_seconds = _seconds(lambda: job.in_double)
    if not job.cost:
        raise InputError(f"{setup.reaction} has nothing to time, since these helicities vanish")
    compile_seconds = _compile_seconds(job)
    timings = [_time(job, "full")]
    return Benchmark(job.gauge, job.target, compile_seconds, plan_seconds, timings, setup, label(helicities))


def benchmark(
    max_legs: int = MAX_LEGS,
    *,
    gauge: str = "feynman",
    assembly: str = "recursive",
    progress: Callable[[int], None] | None = None,
) -> Benchmark:
    """Time a primitive and a full amplitude of the paper's W W -> (n-2) W, from 4 to `max_legs` legs.

    `progress` hears of each number of legs when it is done.
    """
    max_legs = whole_number("max_legs", max_legs, LEAST_LEGS, limits.PRIMITIVE_LEGS)
    gauge = choose("gauge", gauge, GAUGES)
    target = _target(assembly)
    compile_seconds = 0.0
    timings = []
    plan_seconds = 0.0
    full_cost = 0
    most_full = limits.ALL_ORDERS_LEGS if target == "traces" else limits.AMPLITUDE_LEGS
    for legs in range(LEAST_LEGS, max_legs + 1):
        setup = all_w(legs)
        jobs = [Job.of(setup, "L" * legs, "primitives", gauge, orders=(tuple(range(legs)),))]
        if legs <= most_full and _GROWTH * full_cost * _PLAN_SECONDS < _LONGEST_SECONDS:
            jobs.append(Job.of(setup, "L" * legs, target, gauge))
        for job, kind in zip(jobs, KINDS, strict=False):
            plan_seconds += _seconds(lambda: job.in_double)  # noqa: B023 (called at once)
            compile_seconds += _compile_seconds(job)
            timings.append(_time(job, kind))
        full_cost = max(full_cost, jobs[-1].cost)
        if progress:
            progress(legs)
    return Benchmark(gauge, target, compile_seconds, plan_seconds, timings)
