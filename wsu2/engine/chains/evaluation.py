"""The values of a chain at given points, with the stability test and the rescue of `stability.py`.

The projection is repeated in each precision too, since a narrow resonance magnifies the rounding of its mass.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsu2.engine import stability
from wsu2.engine.batch import run_batch, run_precise
from wsu2.engine.chains.job import ChainJob
from wsu2.engine.chains.spin_sums import Amplitudes, Array, amplitudes_of, breit_wigner, sizes
from wsu2.engine.job import Job
from wsu2.engine.stability import MPMATH_PRECISIONS, WANTED_DIGITS, Estimate, Shortfall
from wsu2.engine.threads import pieces
from wsu2.errors import located
from wsu2.kernel.outputs import TINY
from wsu2.kinematics import repair
from wsu2.kinematics.checks import require_physical
from wsu2.kinematics.points import Floats, Points
from wsu2.kinematics.projection import as_array, as_vectors, mass_of, on_shell, total_of
from wsu2.numerics.arithmetic import Number
from wsu2.numerics.double_double import DoubleDouble
from wsu2.numerics.precision import AUTO, DOUBLE, DOUBLE_DOUBLE, Precision, with_digits
from wsu2.numerics.vectors import Vector
from wsu2.theory.chains.chain import is_formation, production_of
from wsu2.theory.particles import Particle
from wsu2.theory.setup import Setup

_GUARD_DIGITS = 20
_ROUNDINGS = 8  # that a term of the sums over states takes, for each stage
_WIDER = 2.0**-43  # double-double's error over float64's, as in stability.py
_AT_THRESHOLD = 1e-14  # of the energy


class _Values(NamedTuple):
    """Of the shape (points, outputs)."""

    values: Floats
    rounding: Floats  # a bound on that of the sums, which are always taken in float64
    noise: Floats  # over epsilon, a rough measure of what the rounding of the amplitudes adds


def is_below_threshold(setup: Setup, momenta: Floats) -> NDArray[np.bool_]:
    """For each point of a chain, whether it has too little energy for its resonances to be on shell."""
    reaction = setup.reaction
    production = production_of(reaction)
    if production is reaction or production.incoming == 1 or is_formation(production):
        return np.zeros(len(momenta), bool)
    sqrts = mass_of(total_of(as_vectors(momenta[:, :2])))
    return np.asarray(sqrts <= production.threshold(setup.model) * (1 + _AT_THRESHOLD))


def _amplitudes(
    job: ChainJob,
    components: list[Number],
    precision: Precision,
    evaluate: Callable[[Job, list[Vector]], Array],
) -> Amplitudes:
    """From the components of the chain's legs as they were given."""
    model = job.setup.model
    masses = [0.0 * components[0] + precision.number(mass) for mass in job.chain.masses(model)]
    point = repair.Point.of(masses, components, job.chain.incoming)
    repair.repair(point, precision.epsilon, precision.bits)
    momenta = [point.momentum(leg) for leg in range(job.chain.size)]
    at = on_shell(job.chain, model, momenta, job.frame, precision, lifts=job.lifts)

    def pole(particle: Particle, mass: Number) -> Number:
        factor = breit_wigner(job.terms, precision, particle, mass)
        return factor.high if isinstance(factor, DoubleDouble) else factor

    return amplitudes_of(job.production, at, evaluate, pole)


def _in_floats(job: ChainJob, points: Points, precision: Precision, jobs: int | None) -> _Values:
    parts = [
        _piece_in_floats(job, points.take(piece), precision, jobs)
        for piece in pieces(len(points), job.points_at_once)
    ]
    return _Values._make(map(np.concatenate, zip(*parts, strict=True)))


def _piece_in_floats(job: ChainJob, points: Points, precision: Precision, jobs: int | None) -> _Values:
    rows = points.rows(precision.floats)
    columns = list(np.ascontiguousarray(np.moveaxis(rows, 0, -1)))
    losses = np.zeros(len(points))  # the noise of the amplitudes over their size

    def evaluate(own: Job, momenta: list[Vector]) -> Array:
        if precision.floats == 1:
            at = Points(as_array(momenta), points.place)
        else:
            high = as_array([[x.high for x in k] for k in momenta])
            low = as_array([[x.low for x in k] for k in momenta])
            at = Points(high, points.place, remainders=low)
        batch = run_batch(own, at, precision.floats, jobs, noise=True)
        with located(f"in {own.setup.reaction}"):
            stability.require_all_sound(own, at, batch.status)
        losses[:] += batch.noise.max(axis=1) / np.maximum(np.abs(batch.values).max(axis=1), TINY)
        return batch.values

    with np.errstate(all="ignore"):
        components = columns if precision.floats == 1 else [DoubleDouble(*halves) for halves in columns]
        amplitudes = _amplitudes(job, components, precision, evaluate)
        zeros = np.zeros(len(points))
        size = np.abs(job.squares(sizes(amplitudes), zeros))
        stages = 1 + len(job.chain.resonances)
        return _Values(
            job.squares(amplitudes, zeros),
            rounding=_ROUNDINGS * stages * DOUBLE.epsilon / 2 * size,
            noise=2 * losses[:, np.newaxis] * size,
        )


def precise(job: ChainJob, points: Points, index: int, precision: Precision) -> list[Number]:
    """The values of one point, in mpmath."""
    point = points.take(range(index, index + 1))

    def evaluate(own: Job, momenta: list[Vector]) -> Array:
        written = [precision.context.nstr(x, precision.digits + 5) for k in momenta for x in k]
        at = Points(np.array([momenta], float), point.place, written=lambda _: written)
        values, status = run_precise(own, at, 0, precision)
        with located(f"in {own.setup.reaction}"):
            stability.require_sound(own, at, 0, status)
        return np.array([values], object)

    components = [precision.number(value) for value in point.exact_row(0)]
    amplitudes = _amplitudes(job, components, precision, evaluate)
    return list(job.squares(amplitudes, np.array([precision.number(0)], object))[0])


def screened(job: ChainJob, points: Points, precision: Precision, jobs: int | None) -> NDArray[Any]:
    """Values in double or auto, where only the points that look noisy get the stability test."""
    if precision is AUTO:  # the rounding of a narrow resonance's mass shows in nothing but the test
        return _warned(job, points, precision, jobs)
    require_physical(job.chain, job.setup.model, points)
    values = np.zeros((len(points), job.outputs))
    rows = _with_values(job, points)
    if not len(rows):
        return values
    found = _in_floats(job, points.take(rows), DOUBLE, jobs)
    values[rows] = found.values
    errors = found.rounding + DOUBLE.epsilon * found.noise
    is_sound = errors <= 10.0**-stability.DOUBTFUL_DIGITS * _scale(job, found.values)
    is_sound &= np.abs(found.values).max(axis=1, keepdims=True) >= TINY
    suspects = rows[~is_sound.all(axis=1)]
    if len(suspects):
        values[suspects] = _warned(job, points.take(suspects), precision, jobs)
    return values


def _warned(job: ChainJob, points: Points, precision: Precision, jobs: int | None) -> NDArray[Any]:
    result = estimate(job, points, precision, jobs)
    Shortfall(precision).note(points, result).warn()
    return result.values


def _with_values(job: ChainJob, points: Points) -> NDArray[np.intp]:
    """The points that are not exactly zero."""
    if job.production.vanishes:
        return np.zeros(0, np.intp)
    if job.lifts:
        return np.arange(len(points))
    return np.flatnonzero(~is_below_threshold(job.setup, points.momenta))


def _scale(job: ChainJob, values: NDArray[Any]) -> NDArray[Any]:
    """A term of an expansion may well be 0, so its digits are those that it has beside the term 1."""
    return np.maximum(abs(values), abs(values[..., :1])) if job.expansion else abs(values)


def estimate(job: ChainJob, points: Points, precision: Precision, jobs: int | None) -> Estimate:
    """Of the shape (points, outputs)."""
    require_physical(job.chain, job.setup.model, points)
    shape = (len(points), job.outputs)
    used = DOUBLE if precision is AUTO else precision
    kind = float if used.floats else object
    result = Estimate(
        np.zeros(shape, kind),
        np.full(shape, used.digits),
        np.zeros(shape, kind),
        np.full(shape, used.name, object),
    )
    rows = _with_values(job, points)
    if len(rows) and used.floats:
        _fill_in_floats(job, points, rows, precision, jobs, result)
    if not used.floats:
        for index in rows.tolist():
            _fill_precisely(job, points, index, precision, result)
    _mark_exact_zeros(job, result, used)
    short = np.flatnonzero((result.digits < WANTED_DIGITS).any(axis=1))
    if precision is AUTO and len(short):
        result = replace(result, values=result.values.astype(object), errors=result.errors.astype(object))
        for index in short.tolist():
            _rescue(job, points, index, result)
    return result


def _mark_exact_zeros(job: ChainJob, result: Estimate, precision: Precision) -> None:
    result.digits[:, job.zeros] = precision.digits
    result.errors[:, job.zeros] = 0
    result.precisions[:, job.zeros] = precision.name


def _fill_in_floats(
    job: ChainJob,
    points: Points,
    rows: NDArray[np.intp],
    precision: Precision,
    jobs: int | None,
    result: Estimate,
) -> None:
    narrow, wide = (_in_floats(job, points.take(rows), each, jobs) for each in (DOUBLE, DOUBLE_DOUBLE))
    with np.errstate(all="ignore"):
        difference = np.abs(narrow.values - wide.values)
        wide_errors = wide.rounding + _WIDER * difference + DOUBLE_DOUBLE.epsilon * wide.noise
        narrow_errors = 2 * difference + wide_errors
        takes_wide = np.full(difference.shape, precision is DOUBLE_DOUBLE)
        if precision is AUTO:
            takes_wide = _digits(job, narrow.values, narrow_errors) < WANTED_DIGITS
        result.values[rows] = np.where(takes_wide, wide.values, narrow.values)
        result.errors[rows] = np.where(takes_wide, wide_errors, narrow_errors)
        result.digits[rows] = _digits(job, result.values[rows], result.errors[rows])
    result.precisions[rows] = np.where(takes_wide, DOUBLE_DOUBLE.name, DOUBLE.name)
    largest = np.abs(result.values[rows]).max(axis=1)
    is_lost = ~np.isfinite(result.errors[rows]).all(axis=1) | ((largest > 0) & (largest < TINY))
    if precision is not AUTO and is_lost.any():
        worst = int(is_lost.argmax())
        raise stability.beyond_float64(points.place(int(rows[worst])), underflows=largest[worst] < 1)


def _digits(job: ChainJob, values: Floats, errors: Floats) -> NDArray[np.int64]:
    size = _scale(job, values)
    digits = np.nan_to_num(
        np.floor(np.log10(size / np.maximum(errors, DOUBLE.epsilon * size))), posinf=0, neginf=0
    )
    return np.where(size >= TINY, digits, 0).clip(0, DOUBLE.digits).astype(np.int64)


def _fill_precisely(
    job: ChainJob, points: Points, index: int, precision: Precision, result: Estimate
) -> None:
    """Guard digits make up for the projection, and as many again test them."""
    working, wider = (with_digits(max(precision.digits, DOUBLE.digits) + n * _GUARD_DIGITS) for n in (1, 2))
    values = [+precision.context.convert(each) for each in precise(job, points, index, working)]
    checks = precise(job, points, index, wider)
    for output, size in enumerate(_scale(job, np.array(values, object))):
        error = 2 * abs(values[output] - checks[output]) + precision.epsilon * size
        digits = int(precision.context.floor(precision.context.log10(size / error))) if size else 0
        at = index, output
        result.values[at] = values[output]
        result.errors[at] = error
        result.digits[at] = max(0, min(digits, precision.digits))
        result.precisions[at] = precision.name


def _rescue(job: ChainJob, points: Points, index: int, result: Estimate) -> None:
    """Raise the precision until each output has its digits. What stays mere rounding is 0."""
    fields = ("values", "digits", "errors", "precisions")
    trial = Estimate(*(getattr(result, name)[index : index + 1].copy() for name in fields))
    point = points.take(range(index, index + 1))
    for precision in MPMATH_PRECISIONS[:2]:
        short = result.digits[index] < WANTED_DIGITS
        if not short.any():
            return
        _fill_precisely(job, point, 0, precision, trial)
        for name in fields:
            getattr(result, name)[index, short] = getattr(trial, name)[0, short]
    result.values[index, result.digits[index] == 0] *= 0
