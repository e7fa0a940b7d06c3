"""The Ward identity P.W~ = -i m G~ of the unitary gauge's currents. For a photon it is P.W~ = 0.

In the paper's model it holds for each primitive. With hypercharge or kappa_V it holds for the full amplitude.
With operators it is checked in the Feynman gauge, since their factors need its Goldstone fields.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from wsu2 import limits
from wsu2.engine import stability
from wsu2.engine.batch import run_batch, run_precise
from wsu2.engine.job import Job, needs_unitary_gauge
from wsu2.engine.sizes import log_sizes, may_underflow
from wsu2.errors import InputError
from wsu2.kinematics.checks import require_physical
from wsu2.kinematics.points import Points
from wsu2.numerics.arithmetic import Number
from wsu2.numerics.numerals import positive_number
from wsu2.numerics.precision import DOUBLE, DOUBLE_DOUBLE, QUAD, Precision
from wsu2.plans.assembly import Target
from wsu2.theory.diagrams.filters import Required
from wsu2.theory.diagrams.gauge import filter_removes_diagrams
from wsu2.theory.helicities import count_states, expand, label
from wsu2.theory.model import inputs_of, model_from
from wsu2.theory.reaction import Order
from wsu2.theory.setup import NO_DECOMPOSITION, Setup, zero_reason
from wsu2.theory.tables import isospin
from wsu2.theory.widths import width_scheme

TOLERANCE = 1e-10
ALL_ORDERS_UP_TO = 6  # legs; beyond that only the first ordering is checked, unless others are named


class WardRow(NamedTuple):
    """Points and legs count from 1. `order` is None where the full amplitude is checked.

    A row is not `tested` if it has only zeros to compare, as for helicities that chirality forbids.
    """

    point: int
    helicities: str
    order: tuple[int, ...] | None
    leg: int
    divergence: Number  # P.W~
    goldstone: Number  # -i m G~
    residual: Number
    precision: str
    retried: bool
    passed: bool
    tested: bool = True


@dataclass(frozen=True, repr=False)
class WardCheck:
    """One row for each point, helicity configuration, ordering and vector boson."""

    rows: tuple[WardRow, ...]
    tolerance: float

    @property
    def passed(self) -> bool:
        """Whether something was tested, and every residual is within the tolerance."""
        return self.tested and all(row.passed for row in self.rows)

    @property
    def tested(self) -> bool:
        """Whether any row could have failed."""
        return any(row.tested for row in self.rows)

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        if not self.tested:
            return f"<WardCheck tested nothing: {len(self.rows):,} rows, all exactly 0>"
        largest = max((float(row.residual) for row in self.rows), default=0.0)
        return (
            f"<WardCheck {'passed' if self.passed else 'FAILED'}: {len(self.rows):,} rows, "
            f"residuals up to {largest:.1e}>"
        )


class _Sides(NamedTuple):
    divergence: Number
    goldstone: Number
    size: Number  # of the larger side or, for a photon, of the first term
    residual: Number
    precision: Precision

    @property
    def gap(self) -> Number:
        return self.divergence - self.goldstone


def checked_tolerance(name: str, tolerance: object) -> float:
    value = float(positive_number(name, tolerance, 1e-300, 1e300))
    if value >= 1:
        raise InputError(
            f"{name} must be below 1, not {value:g}: a residual is relative, so the check could hardly fail"
        )
    return value


def is_ordered(setup: Setup) -> bool:
    """Whether the identity holds for each primitive."""
    return (
        not setup.model.has_photon and not needs_unitary_gauge(setup.model) and not setup.reaction.constraints
    )


@lru_cache(maxsize=64)
def gauge_invariant(setup: Setup) -> Setup:
    """What is checked: the setup itself or, since resonant widths break the identity, that without them."""
    if width_scheme(setup) not in ("resonant", "overall"):
        return setup
    stable = model_from(inputs_of(setup.model) | {"widths": "none"})
    return Setup(setup.reaction, stable, setup.convention)


def checked_orders(setup: Setup, named: Sequence[Order] | None) -> Sequence[Order | None]:
    """The orderings to check, or [None] for the full amplitude."""
    reaction = setup.reaction
    if not reaction.w_legs:
        raise InputError(
            f"{reaction} has no W leg, nor a Z or a photon, so it has no Ward identity to check; "
            "compare the two gauges of amp instead"
        )
    if is_ordered(setup):
        few = reaction.size <= ALL_ORDERS_UP_TO
        return named or (list(isospin.all_orders(reaction.size)) if few else [tuple(range(reaction.size))])
    if any(isinstance(each, Required) for each in reaction.constraints) and filter_removes_diagrams(setup):
        raise InputError(
            f"no current holds just the diagrams of {reaction}, which are all less those without that line; "
            "check the process with $$ in place of the second arrow"
        )
    if named or not reaction.has_full_amplitude or reaction.sums_isospins:
        reason = NO_DECOMPOSITION if setup.model.has_photon else "kappas and filters spoil it for primitives"
        raise InputError(
            f"here the Ward identity holds only for a full amplitude, since {reason}; "
            "name no orderings, and give each W its charge or colour"
        )
    if zero := zero_reason(setup):
        raise InputError(f"{reaction} has no Ward identity to check, since {zero}")
    return [None]


def single_configurations(helicities: Sequence[str]) -> list[str]:
    count = sum(map(count_states, helicities))
    if count > max(limits.WARD_CONFIGURATIONS, len(helicities)):
        raise InputError(
            "the Ward identity is checked for each helicity configuration, "
            f"and the sums here hold {count:,}; "
            f"at most {limits.WARD_CONFIGURATIONS} fit, so fix some, "
            f"as in --helicities {next(expand(helicities[0]))}"
        )
    return [single for each in helicities for single in expand(each)]


def _cycle(order: Order | None, leg: int) -> Order:
    """The ordering, turned so that it starts at the leg that is checked."""
    if order is None:
        return (leg,)
    start = order.index(leg)
    return order[start:] + order[:start]


def _compare(job: Job, values: list[Number], precision: Precision) -> list[_Sides]:
    sides = []
    for cycle, left, other in zip(job.orders, values[::2], values[1::2], strict=True):
        # A photon has no Goldstone boson. Its second value only sets the scale.
        right = 0 * other if job.setup.reaction.particles[cycle[0]].mass is None else other
        size = max(abs(left), abs(other))
        sides.append(_Sides(left, right, size, abs(left - right) / (size or 1), precision))
    return sides


def _sides(job: Job, points: Points, precision: Precision, jobs: int | None) -> list[list[_Sides]]:
    def precise(index: int, precision: Precision) -> list[_Sides]:
        values, status = run_precise(job, points, index, precision)
        stability.require_sound(job, points, index, status)
        return _compare(job, values, precision)

    if not precision.floats:
        return [precise(index, precision) for index in range(len(points))]
    values, _, status = run_batch(job, points, precision.floats, jobs)
    stability.require_all_sound(job, points, status)
    # What float64 cannot hold goes to mpmath at once, since two underflows would agree.
    held = np.isfinite(values).all(axis=1) & (np.abs(values).max(axis=1) < 1e300)
    return [
        _compare(job, values[index].tolist(), precision)
        if held[index] and not may_underflow(job, points.largest_energy(index))
        else precise(index, QUAD)
        for index in range(len(points))
    ]


def _precisions(least: Precision, tolerance: float) -> Iterator[Precision]:
    """Those from `least` on that can show the tolerance. In others, the rounded sides agree by chance."""
    wider = (each for each in (DOUBLE_DOUBLE, *stability.MPMATH_PRECISIONS) if each.bits > least.bits)
    for precision in (least, *wider):
        spacing = DOUBLE.epsilon if precision.floats else precision.epsilon
        if spacing <= tolerance:
            yield precision


def _retry(job: Job, point: Points, sides: list[_Sides], tolerance: float) -> None:
    """Raise the precision of each failing row until it passes, or its violation no longer changes."""
    failing = [row for row, found in enumerate(sides) if found.residual > tolerance]
    if not failing:
        return
    energy = point.largest_energy(0)
    for precision in _precisions(sides[0].precision, tolerance):
        if not failing or precision.bits <= sides[failing[0]].precision.bits:
            continue
        failing_job, _ = job.only([2 * row for row in failing])
        (again,) = _sides(failing_job, point, precision, jobs=1)
        unsettled = []
        for row, new in zip(failing, again, strict=True):
            old = sides[row]
            sides[row] = _as_vanishing(job, energy, old, new, tolerance) or new
            # Double-double's sides are rounded to float64, so only mpmath can confirm a violation.
            is_confirmed = not old.precision.floats and abs(new.gap - old.gap) <= 1e-3 * abs(new.gap)
            if sides[row].residual > tolerance and not is_confirmed:
                unsettled.append(row)
        failing = unsettled


def _as_vanishing(job: Job, energy: float, old: _Sides, new: _Sides, tolerance: float) -> _Sides | None:
    """The row that passes because both sides are only rounding, which falls as the precision rises.

    Such sides are no scale for a residual, so it is taken over mW times the most suppressed amplitude.
    """
    fall = (new.precision.epsilon / old.precision.epsilon) ** 0.75  # the rest is for a lucky rounding
    if new.size > fall * old.size or (new.size and new.residual <= tolerance):
        return None
    log_size = log_sizes(job, energy)[1]
    for found in (old, new):
        if found.precision.floats:
            suppressed = 10 ** min(200.0, max(-300.0, log_size))
        else:
            suppressed = found.precision.number(10) ** log_size
        residual = abs(found.gap) / (float(job.setup.model.mW) * suppressed)
        if residual <= tolerance:
            return found._replace(residual=residual)
    return None


def check(
    setup: Setup,
    points: Points,
    helicities: str,
    named: Sequence[Order] | None,
    tolerance: float,
    precision: Precision,
    frame: str,
    jobs: int | None,
) -> WardCheck:
    setup = gauge_invariant(setup)
    places = [(order, leg) for order in checked_orders(setup, named) for leg in setup.reaction.w_legs]
    cycles = tuple(dict.fromkeys(_cycle(order, leg) for order, leg in places))
    configurations = single_configurations([helicities])
    require_physical(setup.reaction, setup.model, points)
    target: Target = "ordered ward" if is_ordered(setup) else "ward"
    first = next(_precisions(precision, tolerance))
    rows = []
    for single in configurations:
        job = Job.of(setup, single, target, "unitary", orders=cycles, frame=frame)
        for index, sides in enumerate(_sides(job, points, first, jobs)):
            _retry(job, points.take(range(index, index + 1)), sides, tolerance)
            by_cycle = dict(zip(cycles, sides, strict=True))
            for order, leg in places:
                found = by_cycle[_cycle(order, leg)]
                row = WardRow(
                    point=index + 1,
                    helicities=label(single),
                    order=None if order is None else tuple(each + 1 for each in order),
                    leg=leg + 1,
                    divergence=found.divergence,
                    goldstone=found.goldstone,
                    residual=found.residual,
                    precision=found.precision.name,
                    retried=found.precision != precision,
                    passed=bool(found.residual <= tolerance),
                    tested=bool(found.size),
                )
                rows.append(row)
    return WardCheck(tuple(sorted(rows, key=lambda row: row.point)), tolerance)
