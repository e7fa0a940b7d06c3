"""The one pass that every value takes: check, evaluate, test the stability, rescue and warn.

The stability test repeats an evaluation in the next wider number type, and takes the difference as its error.
The rescue is the same step, taken again: float64, double-double, and then mpmath with ever more digits.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsu2.engine.batch import Batch, Status, run_batch, run_precise
from wsu2.engine.job import Job, needs_unitary_gauge
from wsu2.engine.sizes import log_sizes, may_underflow
from wsu2.errors import InputError, warn
from wsu2.kernel import backend
from wsu2.kernel.outputs import TINY
from wsu2.kinematics.checks import require_physical
from wsu2.kinematics.points import Floats, Points
from wsu2.numerics.arithmetic import Number
from wsu2.numerics.precision import AUTO, DOUBLE, DOUBLE_DOUBLE, QUAD, Precision, with_digits
from wsu2.plans import layout
from wsu2.theory.diagrams.lines import lines, mass_key
from wsu2.theory.helicities import count_states, is_list
from wsu2.theory.subsets import legs_of

WANTED_DIGITS = 10  # auto rescues a value with fewer
DOUBTFUL_DIGITS = 6  # any other precision warns of a value with fewer
MPMATH_PRECISIONS = (QUAD, *map(with_digits, (70, 140, 280, 560, 1120)))
# Noise over value: below it, float64 keeps the wanted digits. benchmarks/digits.py calibrates it.
SCREENED_LOSS = 2.0**9

_WIDER = 2.0**-43  # double-double's error over float64's is near 2^-52; the rest is for a lucky float64
_CHECK_DIGITS = 20
_RESCUE_SECONDS = 300.0  # auto leaves a value alone if one step in mpmath would take longer
_FAILED = ~(layout.SHIFTED | layout.UNSTABLE)


@dataclass(frozen=True)
class Estimate:
    """Arrays of one shape: values, their trusted digits, bounds on their errors and the precisions used.

    With no trusted digit, all that is known is that the value is zero within its `bounds`.
    `is_squared` says whether the values are sums of squares, and not amplitudes. Unless they are primitives,
    `squared` and `averaged` are the estimates of |M|^2, and for the helicities "all", `total` is that of
    their sum and `shares` has each one's part of it.
    """

    values: NDArray[Any]
    digits: NDArray[np.int64]
    errors: NDArray[Any]
    precisions: NDArray[Any]
    is_squared: bool = field(default=False, repr=False)
    squared: "Estimate | None" = field(default=None, repr=False)
    averaged: "Estimate | None" = field(default=None, repr=False)
    shares: Floats | None = field(default=None, repr=False)
    total: "Estimate | None" = field(default=None, repr=False)

    @property
    def bounds(self) -> Any:
        """The largest size that each value can have."""
        return abs(self.values) + self.errors


def screened(job: Job, points: Points, precision: Precision, jobs: int | None) -> NDArray[Any]:
    """Values in double or auto, where only the points that the kernel finds noisy get the stability test."""
    batch = _checked_batch(job, points, jobs, noise=precision is AUTO)
    if batch.status is None and precision is DOUBLE:
        return batch.values
    suspect = np.zeros(len(points), bool) if batch.status is None else batch.status & ~layout.SHIFTED != 0
    if precision is AUTO:
        suspect |= (batch.noise > SCREENED_LOSS * np.abs(batch.values)).any(axis=1)
    if not suspect.any():
        return batch.values
    some = points.take(np.flatnonzero(suspect))
    result = estimate(job, some, precision, jobs)
    Shortfall(precision).note(some, result).warn()
    values = batch.values.astype(result.values.dtype)
    values[suspect] = result.values
    return values


def estimate(job: Job, points: Points, precision: Precision, jobs: int | None) -> Estimate:
    """The job's values at the points, of the shape (points, outputs)."""
    if precision.floats and job.plans:
        return _in_floats(job, points, precision, jobs)
    require_physical(job.setup.reaction, job.setup.model, points)
    shape = (len(points), job.outputs)
    used = DOUBLE if precision is AUTO else precision
    result = Estimate(
        np.zeros(shape, (float if job.squared else complex) if used.floats else object),
        np.full(shape, used.digits),
        np.zeros(shape, float if used.floats else object),
        np.full(shape, used.name, object),
    )
    # Guard digits make up for the unitary gauge that kappa_V or a filter needs, and for forward fermions.
    reaction = job.setup.reaction
    loses_digits = needs_unitary_gauge(job.setup.model) or reaction.has_fermions or reaction.constraints
    working = _wider(precision) if loses_digits else precision
    for index in range(len(points) if job.plans else 0):
        values, status = run_precise(job, points, index, working)
        require_sound(job, points, index, status)
        for output, check in enumerate(run_precise(job, points, index, _wider(working))[0]):
            at = index, output
            result.values[at] = value = +precision.context.convert(values[output])
            result.digits[at], result.errors[at] = _judge(
                job, value, check, precision, points.largest_energy(index)
            )
    _mark_exact_zeros(job, result, used)
    return result


def _mark_exact_zeros(job: Job, result: Estimate, precision: Precision) -> None:
    result.digits[:, job.zeros] = precision.digits
    result.errors[:, job.zeros] = 0


def _wider(precision: Precision) -> Precision:
    return with_digits(max(precision.digits, DOUBLE.digits) + _CHECK_DIGITS)


def _checked_batch(job: Job, points: Points, jobs: int | None, noise: bool) -> Batch:
    """The kernel repairs each point anyway, so only those that it flags need the slower checks."""
    if points.vectors or not job.plans:
        require_physical(job.setup.reaction, job.setup.model, points)
    batch = run_batch(job, points, 1, jobs, noise)
    if batch.status is not None:
        require_physical(job.setup.reaction, job.setup.model, points.take(np.flatnonzero(batch.status)))
        points.checked = True
    return batch


def _in_floats(job: Job, points: Points, precision: Precision, jobs: int | None) -> Estimate:
    backend.expect(floats=2, vertices=job.cost * len(points))
    narrow = _checked_batch(job, points, jobs, noise=False)
    wide = run_batch(job, points, 2, jobs, noise=True)
    with np.errstate(all="ignore"):
        difference = np.abs(narrow.values - wide.values)
        rounding = DOUBLE.epsilon * np.abs(wide.values)
        wide_errors = np.minimum(2 * difference, _WIDER * difference + DOUBLE_DOUBLE.epsilon * wide.noise)
        result = _rated(job, narrow, 2 * difference + 2 * rounding, DOUBLE)
        rescued = _rated(job, wide, wide_errors + 2 * rounding, DOUBLE_DOUBLE)
    _mark_exact_zeros(job, result, DOUBLE)
    _mark_exact_zeros(job, rescued, DOUBLE_DOUBLE)
    if precision is DOUBLE_DOUBLE:
        result = rescued
    elif precision is AUTO:
        short = result.digits < WANTED_DIGITS
        for name in ("values", "digits", "errors", "precisions"):
            getattr(result, name)[short] = getattr(rescued, name)[short]
        short = result.digits < WANTED_DIGITS
        if short.any() and job.cost * backend.MPMATH_SECONDS / max(1, len(job.orders)) < _RESCUE_SECONDS:
            result = Estimate(
                result.values.astype(object), result.digits, result.errors.astype(object), result.precisions
            )
            for index in np.flatnonzero(short.any(axis=1)).tolist():
                _rescue_in_mpmath(job, points, index, np.flatnonzero(short[index]).tolist(), result)
            return result
    require_all_sound(job, points, (narrow if precision is DOUBLE else wide).status)
    _require_in_range(job, points, result)
    return result


def _rated(job: Job, batch: Batch, errors: Floats, precision: Precision) -> Estimate:
    size = np.abs(batch.values)
    if job.expansion:  # a term may well be 0, so its digits are those that it has beside the term 1
        each = count_states(job.helicities) if is_list(job.helicities) else 1
        size = np.maximum(size, np.tile(size[:, :each], job.outputs // each))
        errors = np.maximum(errors, DOUBLE.epsilon * size)
    digits = np.nan_to_num(np.floor(np.log10(size / errors)), nan=0, posinf=0, neginf=0).clip(
        0, precision.digits
    )
    digits[~(size >= TINY)] = 0
    if batch.status is not None:
        digits[batch.status & _FAILED != 0] = 0
    return Estimate(
        batch.values.copy(), digits.astype(np.int64), errors, np.full(size.shape, precision.name, object)
    )


def _require_in_range(job: Job, points: Points, result: Estimate) -> None:
    for index in np.flatnonzero((result.digits == 0).any(axis=1)).tolist():
        energy = points.largest_energy(index)
        lost = (np.abs(result.values[index]) < TINY).any() and may_underflow(job, energy)
        if lost or not np.isfinite(result.errors[index]).all():
            raise beyond_float64(points.place(index), underflows=bool(lost))
        floor = DOUBLE.epsilon * 10 ** min(300.0, log_sizes(job, energy)[0])
        result.errors[index][result.errors[index] == 0] = floor


def _way_off_pole(job: Job, points: Points, index: int, legs: Sequence[int]) -> str:
    """It names the mass of the particle whose pole this is."""
    signs = [1 if leg < job.setup.reaction.incoming else -1 for leg in legs]
    q = signs @ points.momenta[index, list(legs)].astype(float)
    q2 = q[0] ** 2 - q[1:] @ q[1:]
    nearest = min(lines(job.setup, legs).values(), key=lambda line: abs(q2 - line.mass**2), default=None)
    key = nearest and mass_key(job.setup, nearest)
    return f"change the energy, the point or {key}" if key else "change the point"


def beyond_float64(place: str, underflows: bool) -> InputError:
    return InputError(
        f"{place}: float64 cannot hold this result, which {'underflows' if underflows else 'overflows'}; "
        "use the precision auto or quad"
    )


def require_sound(job: Job, points: Points, index: int, status: int) -> None:
    """Raise for a point that sits on a pole, or that could not be repaired."""
    if status >= layout.POLE:
        legs = legs_of(status // layout.POLE)
        others = [leg for leg in range(job.setup.reaction.size) if leg not in legs]
        sides = sorted(", ".join(str(leg + 1) for leg in side) for side in (legs, others))
        raise InputError(
            f"{points.place(index)}: the propagator between legs {sides[0]} and legs {sides[1]} is on its "
            f"pole, where an amplitude without widths is infinite; {_way_off_pole(job, points, index, legs)}"
        )
    if status & layout.UNSETTLED:
        raise InputError(
            f"{points.place(index)}: momentum cannot be conserved at this precision while zero components "
            "stay zero; give the momenta and masses with more digits"
        )


def require_all_sound(job: Job, points: Points, status: Status | None) -> None:
    if status is not None:
        for index in np.flatnonzero(status & _FAILED)[:1]:
            require_sound(job, points, int(index), int(status[index]))


def _judge(job: Job, value: Number, check: Number, precision: Precision, energy: float) -> tuple[int, Number]:
    """The digits and the error of a value in mpmath."""
    error = 2 * abs(value - check) + precision.epsilon * abs(value)
    if not error:
        return 0, precision.epsilon * precision.number(10) ** log_sizes(job, energy)[0]
    digits = math.floor(precision.context.log10(abs(value) / error)) if value else 0
    return max(0, min(digits, precision.digits)), error


def _rescue_in_mpmath(job: Job, points: Points, index: int, outputs: list[int], result: Estimate) -> None:
    """Raise the precision until each output has its digits, or is seen to be only rounding."""

    def run(wanted: list[int], precision: Precision) -> tuple[dict[int, Number], int]:
        part, places = job.only(wanted)
        values, status = run_precise(part, points, index, precision)
        return {output: values[place] for output, place in zip(wanted, places, strict=True)}, status

    energy = points.largest_energy(index)
    (values, status) = run(outputs, MPMATH_PRECISIONS[0])
    for precision, wider in pairwise(MPMATH_PRECISIONS):
        checks, check_status = run(list(values), wider)
        require_sound(job, points, index, check_status)
        negligible = precision.number(10) ** (log_sizes(job, energy)[1] - 10)
        for output, value in values.items():
            check = checks[output]
            at = (index, output)
            digits, error = (
                (0, abs(check)) if status >= layout.POLE else _judge(job, value, check, precision, energy)
            )
            # Rounding noise falls with the precision, and a true value does not.
            fallen = error * precision.number(10) ** (-precision.digits // 2)
            vanishes = abs(check) <= fallen <= negligible
            if vanishes:
                error = fallen if value else error
                value = 0 * value
            result.values[at] = value
            result.digits[at] = digits
            result.errors[at] = error
            result.precisions[at] = (wider if vanishes else precision).name
            if digits >= WANTED_DIGITS or vanishes:
                del checks[output]
        if not checks:
            return
        values = checks
        status = check_status


@dataclass
class Shortfall:
    """The values that call for a warning, over any number of estimates, and the worst of them."""

    precision: Precision
    count: int = 0
    digits: int = WANTED_DIGITS
    place: str = ""

    def note(self, points: Points, result: Estimate) -> "Shortfall":
        least = WANTED_DIGITS if self.precision is AUTO else min(DOUBTFUL_DIGITS, self.precision.digits)
        marked = result.digits < least
        if self.precision is AUTO and marked.any():  # a zero that mpmath has confirmed is no shortfall
            marked &= (result.values != 0) | (result.precisions == DOUBLE_DOUBLE.name)
        if marked.any():
            self.count += int(marked.sum())
            digits = np.where(marked, result.digits, WANTED_DIGITS).reshape(len(points), -1).min(axis=1)
            if digits.min() < self.digits:
                self.digits = int(digits.min())
                self.place = points.place(int(digits.argmin()))
        return self

    def warn(self) -> None:
        if not self.count:
            return
        digits = self.digits
        is_auto = self.precision is AUTO
        others = f" (the worst of {self.count:,} doubtful values)" if self.count > 1 else ""
        mend = "ask for the precision quad, or for more digits" if is_auto else "use the precision auto"
        held = {0: "no good digit, and may be zero", 1: "only 1 good digit"}.get(
            digits, f"only {digits} good digits"
        )
        warn(f"{self.place}: a value has {held}{others}; {mend}")
