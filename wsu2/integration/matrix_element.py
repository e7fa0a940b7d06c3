"""|M|^2 of one subprocess, averaged over its beams, as an integration needs it."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from operator import mul
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsu2.engine import stability
from wsu2.engine.batch import Status, run_batch, run_precise
from wsu2.engine.job import Job
from wsu2.engine.variations import ModelSet, orders_of, split_by_order
from wsu2.errors import InputError
from wsu2.integration.couplings import couplings_at
from wsu2.kernel import backend
from wsu2.kinematics.points import Floats, Points
from wsu2.numerics.arithmetic import Number
from wsu2.numerics.precision import DOUBLE, DOUBLE_DOUBLE, Precision, with_digits
from wsu2.numerics.vectors import Vector
from wsu2.plans import layout
from wsu2.theory.helicities import RANDOM, STATES, averaging, count_states, is_sum, listed
from wsu2.theory.model import Model
from wsu2.theory.setup import Setup
from wsu2.theory.tables.rows import Orders

_RANDOM_FROM = 250  # states of the bosons: for more, one random polarization is cheaper than their sum
_ROUNDING_SHARE = 0.01  # of the error that is asked for: a noisier point is rescued
_ZERO_TEST_DIGITS = (50, 60, 150)
_ZERO_TEST_FALL = 1e-120  # 90 more digits lower the square of mere rounding by 1e-180


@dataclass(frozen=True, eq=False)
class MatrixElement:
    """It works in the units of its setup, whose couplings g and g_s are 1."""

    setup: Setup
    models: ModelSet
    states: list[str]  # helicities, for each state of the beams
    gauge: str
    rel_error: float

    @cached_property
    def jobs(self) -> list[list[Job]]:
        """For each of the states, one for each evaluation that the models take."""
        return [
            self.models.jobs(self.setup, self._with_random(helicities), self.gauge)
            for helicities in self.states
        ]

    @cached_property
    def orders(self) -> tuple[Orders, ...]:
        """The powers of g and g_s that the terms of |M|^2 lack, in any of the models."""
        found = {orders for job in self.jobs[0] for orders in job.coupling_orders}
        return tuple(sorted(found)) or orders_of(self.jobs[0][0])

    @property
    def has_sign(self) -> bool:
        """Whether the orders keep an interference without its squares."""
        return any(job.has_sign for job in self.jobs[0])

    def require_feasible(self) -> None:
        """A job refuses what is beyond the limits when it is made."""
        _ = self.jobs

    @property
    def width_scheme(self) -> str:
        """That of the central model, which the gauge and the other models have a say in."""
        return self.jobs[0][0].widths

    @property
    def seconds(self) -> float:
        """A rough time for one point."""
        return sum(job.cost for jobs in self.jobs for job in jobs) * backend.COMPILED_SECONDS[1]

    def _with_random(self, helicities: str) -> str:
        """With independent random signs on each leg's real basis, |M|^2 estimates the sum without bias."""
        if self.setup.reaction.has_fermions or count_states(helicities) < _RANDOM_FROM:
            return helicities
        return "".join(RANDOM if is_sum(symbol) else symbol for symbol in helicities)

    def _points(self, job: Job, helicities: str, momenta: Floats, random: np.random.Generator) -> Points:
        if RANDOM not in job.helicities:
            return Points(momenta)
        is_used = [state in STATES[symbol] for symbol in helicities for state in "+-L"]
        signs = 2.0 * random.integers(2, size=(len(momenta), len(is_used)), dtype=np.int8) - 1
        return Points(momenta, coefficients=np.where(is_used, signs, 0.0))

    def averaged(self, momenta: Floats, shares: Floats, random: np.random.Generator) -> tuple[Floats, Floats]:
        """|M|^2 and a bound on its rounding, each of the shape (points, columns of the models, orders).

        `shares` are the weights of the states in the average, of the shape (points, states).
        """
        squared = np.zeros((len(momenta), self.models.columns, len(self.orders)))
        rounding = np.zeros_like(squared)
        whole_models = len(self.models.models)
        for jobs, helicities, weight in zip(self.jobs, self.states, shares.T, strict=True):
            points = self._points(jobs[0], helicities, momenta, random)
            share = weight[:, np.newaxis] / averaging(self.setup.reaction, helicities).colors
            for job, evaluation in zip(jobs, self.models.evaluations, strict=True):
                is_model = np.array(evaluation.columns) < whole_models
                all_orders = np.repeat(evaluation.mixing[:, is_model], len(orders_of(job)), axis=0)
                values, bounds = (
                    split_by_order(job, share * each)
                    for each in self.evaluated(job, points, all_orders if is_model.any() else None)
                )
                if not is_model.any():  # the nodes of an interpolation cancel, whatever their own precision
                    bounds = bounds + DOUBLE.epsilon * np.abs(values)
                for own, orders in enumerate(job.coupling_orders):
                    place = self.orders.index(orders)
                    squared[:, evaluation.columns, place] += values[..., own] @ evaluation.mixing
                    rounding[:, evaluation.columns, place] += bounds[..., own] @ np.abs(evaluation.mixing)
        return squared, rounding

    @cached_property
    def _listing_jobs(self) -> list[Job]:
        return [
            Job.of(self.setup, listed(helicities), "recursive", self.gauge, by_flow=True, by_order=True)
            for helicities in self.states
        ]

    @cached_property
    def _listed_squares(self) -> list[Job]:
        return [
            Job.of(self.setup, listed(each), "recursive", self.gauge, squared=True) for each in self.states
        ]

    def squares(self, momenta: Floats, shares: Floats) -> Floats:
        """For one order, |M|^2 of each configuration of all states, times the share of its state."""
        found = []
        for job, share in zip(self._listed_squares, shares.T, strict=True):
            values, _ = self.evaluated(job, Points(momenta), mixing=np.ones((job.outputs, 1)))
            found.append(values * share[:, np.newaxis] if len(self.states) > 1 else values)
        return found[0] if len(found) == 1 else np.hstack(found)

    def amplitudes(
        self, momenta: Floats, flows: int, model: Model, alpha_s: Floats
    ) -> NDArray[np.complex128]:
        """Of the shape (points, colour flows, configurations), for the configurations of all states.

        Their orders are added with the couplings of that model and each point's alpha_s, up to one factor.
        """
        found = []
        for job in self._listing_jobs:
            orders = job.coupling_orders
            values = self.evaluated(job, Points(momenta))[0].reshape(len(momenta), len(orders), flows, -1)
            if len(orders) == 1:
                found.append(values[:, 0])
            else:
                found.append(np.einsum("po,pofc->pfc", couplings_at(model, orders, alpha_s), values))
        return np.concatenate(found, axis=2)

    def vanishing(self, momenta: Floats, suspects: set[int]) -> set[int]:
        """The suspects are columns. It keeps those in which |M|^2 is mere rounding, and falls with digits."""
        suspects = set(suspects)
        for jobs, helicities in zip(self.jobs, self.states, strict=True):
            points = self._points(jobs[0], helicities, momenta, np.random.default_rng(0))
            for index in range(len(points)):
                suspects = self._vanishing_at(jobs, points, index, suspects)
        return suspects

    def _vanishing_at(self, jobs: list[Job], points: Points, index: int, suspects: set[int]) -> set[int]:
        precisions = [with_digits(each) for each in _ZERO_TEST_DIGITS]

        @cache
        def outputs(at: int, precision: Precision) -> list[Number]:
            return run_precise(jobs[at], points, index, precision)[0]

        def sizes(mixing: dict[int, list[Number]], order: int, orders: int) -> Iterator[Number]:
            for precision in precisions:
                parts = (map(mul, outputs(at, precision)[order::orders], own) for at, own in mixing.items())
                yield abs(sum(itertools.chain(*parts)))

        kept = set(suspects)
        for column in suspects:
            mixing = self.models.exact_mixing(column, precisions[-1])
            orders = len(orders_of(jobs[min(mixing)])) if mixing else 0
            for order in range(orders):
                *rough, fine = sizes(mixing, order, orders)
                if not fine <= _ZERO_TEST_FALL * max(rough):
                    kept.discard(column)
        return kept

    def largest_output(self, momenta: Sequence[Vector], precision: Precision) -> Number:
        """Of all models, terms and states of the beams, at one point whose momenta have that precision."""
        written = [str(component) for momentum in momenta for component in momentum]
        rounded = np.array(written, float).reshape(1, -1, 4)
        outputs = []
        for jobs, helicities in zip(self.jobs, self.states, strict=True):
            point = self._points(jobs[0], helicities, rounded, np.random.default_rng(0))
            point.written = lambda index: written
            for job in jobs:
                outputs += run_precise(job, point, 0, precision)[0]
        return max(map(abs, outputs))

    def evaluated(
        self, job: Job, points: Points, mixing: Floats | None = None
    ) -> tuple[NDArray[Any], Floats]:
        """The outputs of a job, and bounds on their rounding. Noisy points are redone in double-double.

        With `mixing`, each of those sums of the outputs must hold, and otherwise the largest output.
        float64 always takes the optimized kernel, so that a result does not depend on where it is computed.
        """
        values, noise, status = run_batch(job, points, 1, 1, noise=True, kernel=backend.optimized())
        rounding = DOUBLE.epsilon * noise
        allowed = _ROUNDING_SHARE * self.rel_error
        with np.errstate(all="ignore"):
            if mixing is None:
                is_noisy = ~(rounding.max(axis=1) <= allowed * np.abs(values).max(axis=1))
            else:
                sums = np.abs(values @ mixing) if job.has_sign else values @ mixing
                is_noisy = ~(rounding @ np.abs(mixing) <= allowed * sums).all(axis=1)
        if status is not None:
            is_noisy |= status >= layout.POLE
        if is_noisy.any():
            noisy = points.take(np.flatnonzero(is_noisy))
            noisy.place = lambda index: f"a point of {self.setup.reaction}"
            values[is_noisy], noise, status = run_batch(job, noisy, 2, 1, noise=True)
            rounding[is_noisy] = DOUBLE_DOUBLE.epsilon * noise
            if status is not None:
                _require_energy_off_pole(job, noisy, status)
        if not np.isfinite(values).all():
            raise InputError(
                f"float64 cannot hold |M|^2 of {self.setup.reaction} at this energy; lower sqrts"
            )
        return values, rounding


def _require_energy_off_pole(job: Job, points: Points, status: Status) -> None:
    """Any other pole is known to be integrable, so a point that all but touches it is an ordinary one."""
    beams = (1 << job.setup.reaction.incoming) - 1
    outgoing = (1 << job.setup.reaction.size) - 1 - beams
    poles = status // layout.POLE
    stability.require_all_sound(
        job, points, np.where(np.isin(poles, (beams, outgoing)), poles * layout.POLE, 0)
    )
