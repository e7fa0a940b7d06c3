"""The Ward identity P.W~ = -i mW G~ of the paper's unitary-gauge currents."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from wsu2 import limits
from wsu2.engine import soundness
from wsu2.engine import stability as accuracy
from wsu2.engine.batch import pieces, run_double, run_precise
from wsu2.engine.job import Job
from wsu2.errors import InputError
from wsu2.files.sample import Choice, Sample
from wsu2.kinematics.points import Points
from wsu2.numerics.arithmetic import Number
from wsu2.numerics.precision import DOUBLE, QUAD, Precision
from wsu2.plans.assembly import Order
from wsu2.report.results import Orders, piece_size
from wsu2.theory.helicities import count_states, expand
from wsu2.theory.setup import JobCache, Setup

TOLERANCE = 1e-10
DEFAULT_ORDERS = Orders(all_up_to=6, most_legs=limits.WARD_ALL_ORDERS_LEGS)


@dataclass(frozen=True)
class WardRequest:
    tolerance: float = TOLERANCE
    precision: Precision = DOUBLE  # of the first try
    orders: Orders = DEFAULT_ORDERS
    jobs: int | None = None


class Sides(NamedTuple):
    divergence: Number
    goldstone: Number
    residual: Number
    precision: Precision


class WardRow(NamedTuple):
    point: int
    setup: Setup
    helicities: str
    order: Order
    leg: int
    sides: Sides
    retried: bool
    passed: bool


def _cycle(order: Order, leg: int) -> Order:
    start = order.index(leg)
    return order[start:] + order[:start]


def _compare(job: Job, points: Points, index: int, values: list[Number], precision: Precision) -> list[Sides]:
    """The residual is relative to the larger side or, where both vanish, to the most suppressed amplitude."""
    log_size = job.log_sizes(points.largest_energy(index))[1]
    power = (
        10 ** min(200.0, max(-300.0, log_size)) if precision.is_double else precision.number(10) ** log_size
    )
    floor = float(job.model.mW) * power
    return [
        Sides(left, right, abs(left - right) / max(abs(left), abs(right), floor), precision)
        for left, right in zip(values[::2], values[1::2], strict=True)
    ]


def _precise(job: Job, points: Points, index: int, precision: Precision) -> list[Sides]:
    values, status = run_precise(job, points, index, precision)
    soundness.require_sound(job, points, index, status)
    return _compare(job, points, index, values, precision)


def _first_try(job: Job, points: Points, request: WardRequest) -> list[list[Sides]]:
    if not request.precision.is_double:
        return [_precise(job, points, index, request.precision) for index in range(len(points))]
    kernel = job.backend.kernel(job.gauge, job.cost * len(points))
    values, status = run_double(job, kernel, points, request.jobs)
    soundness.require_all_sound(job, points, status)
    # What float64 cannot hold goes to mpmath at once, since two underflows would agree.
    held = np.isfinite(values).all(axis=1) & (np.abs(values).max(axis=1) < 1e300)
    return [
        _compare(job, points, index, values[index].tolist(), DOUBLE)
        if held[index] and not job.may_underflow(points.largest_energy(index))
        else _precise(job, points, index, QUAD)
        for index in range(len(points))
    ]


def _retry(job: Job, points: Points, index: int, sides: list[Sides], tolerance: float) -> None:
    """Raise the precision of each failing row until it passes, or its violation no longer changes."""
    failing = [row for row, found in enumerate(sides) if found.residual > tolerance]
    for precision in accuracy.LADDER:
        if not failing or precision.bits <= sides[failing[0]].precision.bits:
            continue
        again, unsettled = _precise(job.only(failing), points, index, precision), []
        for row, new in zip(failing, again, strict=True):
            old, sides[row] = sides[row], new
            gap, old_gap = new.divergence - new.goldstone, old.divergence - old.goldstone
            if new.residual > tolerance and abs(gap - old_gap) > 1e-3 * abs(gap):
                unsettled.append(row)
        failing = unsettled


def _single_configurations(choice: Choice) -> list[str]:
    reaction, count = choice.setup.reaction, sum(map(count_states, choice.configurations))
    if not reaction.w_legs:
        raise InputError(f"{reaction} has no W leg, so it has no Ward identity to check")
    if count > max(limits.WARD_CONFIGURATIONS, len(choice.configurations)):
        raise InputError(
            "the Ward identity is checked for each helicity configuration, "
            f"and the sums here hold {count:,}; "
            f"at most {limits.WARD_CONFIGURATIONS} fit, so fix some, as in --helicities {'L' * reaction.size}"
        )
    return [single for helicities in choice.configurations for single in expand(helicities)]


def ward_rows(
    samples: list[Sample], request: WardRequest, advance: Callable[[int], None] = lambda points: None
) -> Iterator[WardRow]:
    """One row for each point, helicity configuration, ordering and W leg."""
    jobs, orders_of = JobCache(), cache(request.orders.of)

    def check(setup: Setup, helicities: str, points: Points, numbers: list[int]) -> Iterator[WardRow]:
        rows = [(order, leg) for order in orders_of(setup.reaction) for leg in setup.reaction.w_legs]
        found: list[dict[Order, Sides]] = [{} for _ in numbers]
        by_kind: dict[bool, dict[Order, None]] = defaultdict(dict)  # a plan takes legs of one kind
        for order, leg in rows:
            by_kind[helicities[leg] in "+-"][_cycle(order, leg)] = None
        for cycles in by_kind.values():
            job = jobs.shared(setup.ward_sides(helicities, tuple(cycles)))
            for index, sides in enumerate(_first_try(job, points, request)):
                _retry(job, points, index, sides, request.tolerance)
                found[index].update(zip(cycles, sides, strict=True))
        for number, by_cycle in zip(numbers, found, strict=True):
            for order, leg in rows:
                row = by_cycle[_cycle(order, leg)]
                retried, passed = row.precision != request.precision, bool(row.residual <= request.tolerance)
                yield WardRow(number, setup, helicities, order, leg, row, retried, passed)

    for sample in samples:
        for choice in sample.choices:
            _single_configurations(choice), orders_of(choice.setup.reaction)  # refusals come before any work
        sample.check()
    for sample in samples:
        reaction = sample.setup.reaction
        values = len(orders_of(reaction)) * reaction.size * len(_single_configurations(sample.choices[0]))
        for piece in pieces(
            len(sample.points), piece_size(values * reaction.size**2, values, request.precision)
        ):
            rows = [
                row
                for choice, indices, points in sample.groups(piece)
                for helicities in _single_configurations(choice)
                for row in check(choice.setup, helicities, points, (sample.first + indices).tolist())
            ]
            yield from sorted(rows, key=lambda row: row.point)
            advance(len(piece))
