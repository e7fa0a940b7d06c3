"""Amplitudes, primitives and sums at each point of a sample, as records in the order of the points."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from wsu2 import limits
from wsu2.engine import stability as accuracy
from wsu2.engine.batch import pieces
from wsu2.engine.doubts import Doubts
from wsu2.engine.job import Job
from wsu2.errors import located
from wsu2.files.sample import Sample
from wsu2.kernel import backend
from wsu2.kinematics.points import Points
from wsu2.numerics.arithmetic import Number
from wsu2.numerics.precision import AUTO, QUAD, Precision
from wsu2.plans.assembly import Order
from wsu2.theory import color
from wsu2.theory.reaction import Reaction, parse_order
from wsu2.theory.setup import JobCache, Setup

_PIECE_SECONDS = 0.5
_PIECE_VALUES = 50_000


@dataclass(frozen=True)
class Orders:
    """Which orderings are wanted: those named, all of them, or with neither all up to `all_up_to` legs."""

    named: tuple[str, ...] = ()
    everything: bool = False
    all_up_to: int = 5
    most_legs: int = limits.ALL_ORDERS_LEGS

    @property
    def asked(self) -> bool:
        return self.everything or bool(self.named)

    def leaves_out(self, reaction: Reaction) -> bool:
        """Whether only the first ordering is taken, though none was asked for."""
        return not self.asked and reaction.size > self.all_up_to

    def of(self, reaction: Reaction) -> tuple[Order, ...]:
        with located("--order"):
            named = [parse_order(reaction, order) for order in self.named]
        if self.leaves_out(reaction):
            return (tuple(range(reaction.size)),)
        if self.everything or not named:
            limits.require_legs(
                reaction.size, self.most_legs, "a list of all orderings", "name some with --order"
            )
            named += color.all_orders(reaction.size)
        return tuple(dict.fromkeys(named))


@dataclass(frozen=True)
class Request:
    precision: Precision = AUTO
    gauge: str = "feynman"
    assembly: str = "recursive"
    orders: Orders = Orders()
    jobs: int | None = None


class Value(NamedTuple):
    number: Number  # an amplitude, or a sum of squares
    digits: int
    error: Number
    precision: str

    @property
    def bound(self) -> Number:
        return abs(self.number) + self.error

    def squared(self) -> "Value":
        size, error = abs(self.number), self.error
        if size and not 1e-150 < size < 1e150 and isinstance(size, float):
            size, error = QUAD.number(size), QUAD.number(error)
        error = (2 * size + error) * error
        lost_one = self.digits > 0 and error * 10 ** min(self.digits, 300) > size * size
        return Value(size * size, self.digits - lost_one, error, self.precision)

    def divided(self, divisor: int) -> "Value":
        return Value(self.number / divisor, self.digits, self.error / divisor, self.precision)


class Question(NamedTuple):
    """What is asked of a point for one helicity configuration."""

    setup: Setup
    helicities: str
    full: Job | None
    primitives: Job | None


class Result(NamedTuple):
    point: int
    question: Question
    full: Value | None
    primitives: tuple[Value, ...]
    sqrts: float | None = None

    def by_order(self) -> Iterator[tuple[Order, Value]]:
        job = self.question.primitives
        return zip(job.orders if job else (), self.primitives, strict=True)

    def squares(self) -> tuple[Value, Value]:
        """`squared` and `averaged` of the full amplitude."""
        job, value = self.question.full, self.full
        assert job and value
        squared = value if job.squared else value.squared()
        return squared, squared.divided(job.averaging.total)


def piece_size(cost: int, values: int, precision: Precision) -> int:
    """How many points to take at once, so that progress shows and memory stays small."""
    seconds = (
        3 * max(cost, 1) * (backend.COMPILED_SECONDS if precision.bits == 53 else backend.MPMATH_SECONDS)
    )
    return max(1, min(int(_PIECE_SECONDS / seconds), _PIECE_VALUES // values))


def amplitudes(
    samples: list[Sample], request: Request, advance: Callable[[int], None] = lambda points: None
) -> Iterator[Result]:
    """`advance` hears of each number of points that is done."""
    jobs, doubts, orders_of = JobCache(), Doubts(request.precision), cache(request.orders.of)

    def fresh(setup: Setup, helicities: str) -> Question:
        full = primitives = None
        if setup.reaction.has_full_amplitude:
            full = setup.full(helicities, request.gauge, request.assembly)
        if full is None or request.orders.asked:
            primitives = setup.primitives(helicities, request.gauge, orders_of(setup.reaction))
        return Question(setup, helicities, full, primitives)

    def ask(setup: Setup, helicities: str) -> Question:
        full, primitives = (job and jobs.shared(job) for job in fresh(setup, helicities)[2:])
        return Question(setup, helicities, full, primitives)

    def values(job: Job | None, points: Points) -> list[tuple[Value, ...]]:
        if job is None:
            return [()] * len(points)
        estimate = accuracy.estimate(job, points, request.precision, request.jobs)
        doubts.note(points, estimate)
        parts = (estimate.values, estimate.digits, estimate.errors, estimate.precisions)
        flat = map(Value, *(np.ravel(part).tolist() for part in parts))
        return list(zip(*[flat] * job.outputs, strict=True))

    for sample in samples:
        for choice in sample.choices:
            for helicities in choice.configurations:
                fresh(choice.setup, helicities)  # refuses what is over a limit, before any work
        sample.check()
    for sample in samples:
        setup, configurations = sample.choices[0]
        first_jobs = [job for job in ask(setup, configurations[0])[2:] if job]
        cost, outputs = sum(job.cost for job in first_jobs), sum(job.outputs for job in first_jobs)
        size = piece_size(cost * len(configurations), outputs * len(configurations), request.precision)
        for piece in pieces(len(sample.points), size):
            found: list[list[Result]] = [[] for _ in piece]
            for choice, indices, points in sample.groups(piece):
                for helicities in choice.configurations:
                    question = ask(choice.setup, helicities)
                    rows = values(question.full, points), values(question.primitives, points)
                    for index, full, primitives in zip(indices.tolist(), *rows, strict=True):
                        result = Result(sample.first + index, question, full[0] if full else None, primitives)
                        found[index - piece.start].append(result)
            for results in found:
                yield from results
            advance(len(piece))
    doubts.warn()
