"""The public class: a process, and what can be asked of it."""

from collections.abc import Hashable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wsu2.engine import doubts
from wsu2.engine import stability as accuracy
from wsu2.engine.batch import pieces, thread_count
from wsu2.engine.job import Job
from wsu2.engine.stability import Estimate
from wsu2.errors import InputError, choose, quoted
from wsu2.integration.cross_section import REL_ERROR, CrossSection, Goal, cross_section
from wsu2.kinematics import sampling
from wsu2.kinematics.points import Points, as_points, attach_vectors
from wsu2.numerics.precision import AUTO, DOUBLE, Precision, for_users, parse_precision
from wsu2.theory.helicities import CONVENTIONS, EXPLICIT, on_every_w, parse_helicities
from wsu2.theory.model import Model
from wsu2.theory.reaction import parse_order, parse_reaction, with_colors
from wsu2.theory.setup import JobCache, Setup

Helicities: TypeAlias = str | Sequence[str | int] | None
Legs: TypeAlias = str | Sequence[int]

_POINTS_AT_ONCE = 1 << 18  # bounds the memory beside the input and the output


class Process:
    """A process such as "W+ W- -> W+ W- Z", in a model.

    `colors` gives plain W legs their colours, one entry a leg with 0 for a Higgs, or is "sum".
    `convention` is "paper" or "helas", and sets the meaning and the phases of the helicities + and -.

    Momenta are physical, in GeV and incoming first, of the shape (n, 4) or (points, n, 4); the result is a
    number or an array to match. `precision` is "double", "auto", "quad" or a number of digits; the last two
    return mpmath numbers. `gauge` is "feynman" or "unitary". `jobs` is the number of threads, by default one
    for each core. `polarizations`, one complex four-vector a leg with None for a Higgs, can stand in for
    `helicities`. Legs count from 1. Bad input raises InputError.
    """

    def __init__(
        self,
        process: str,
        model: Model | None = None,
        *,
        colors: Legs | None = None,
        convention: str = "paper",
    ) -> None:
        if model is not None and not isinstance(model, Model):
            raise InputError(f"model must be a wsu2.Model, not {quoted(model)}")
        reaction = with_colors(parse_reaction(process), colors)
        self._setup = Setup(reaction, model or Model(), choose("convention", convention, CONVENTIONS))
        self._jobs = JobCache()

    def __str__(self) -> str:
        return str(self._setup.reaction)

    def __repr__(self) -> str:
        colors = self._setup.reaction.chosen_colors
        return f"Process({str(self)!r}, {self.model!r}, colors={colors!r}, convention={self.convention!r})"

    @property
    def model(self) -> Model:
        return self._setup.model

    @property
    def convention(self) -> str:
        return self._setup.convention

    def amplitude(
        self,
        momenta: Any,
        helicities: Helicities = None,
        *,
        polarizations: Any = None,
        precision: str | int = "double",
        gauge: str = "feynman",
        assembly: str = "recursive",
        jobs: int | None = None,
    ) -> Any:
        """The full amplitude M, in GeV^(4-n). `assembly` is "recursive", or "traces" for the paper's sum."""
        job = self._job(helicities, polarizations is not None, None, gauge, assembly, False)
        return self._values(_unsummed(job), momenta, polarizations, precision, jobs)

    def primitive(
        self,
        momenta: Any,
        helicities: Helicities = None,
        order: Legs | None = None,
        *,
        polarizations: Any = None,
        precision: str | int = "double",
        gauge: str = "feynman",
        jobs: int | None = None,
    ) -> Any:
        """The colour-ordered amplitude of one order of the legs, by default 1, 2, ..., n."""
        order = range(1, self._setup.reaction.size + 1) if order is None else order
        job = self._job(helicities, polarizations is not None, order, gauge, "recursive", False)
        return self._values(_unsummed(job), momenta, polarizations, precision, jobs)

    def squared(
        self,
        momenta: Any,
        helicities: Helicities = None,
        *,
        averaged: bool = False,
        polarizations: Any = None,
        precision: str | int = "double",
        gauge: str = "feynman",
        assembly: str = "recursive",
        jobs: int | None = None,
    ) -> Any:
        """|M|^2, summed over the helicities T and U (by default all of them) and over summed colours.

        `averaged` divides by the number of summed incoming states and by the factorials of identical
        outgoing legs, which gives MadGraph's number.
        """
        if averaged not in (False, True):
            raise InputError(f"averaged must be True or False, not {quoted(averaged)}")
        job = self._job(helicities, polarizations is not None, None, gauge, assembly, True)
        return self._values(
            job, momenta, polarizations, precision, jobs, job.averaging.total if averaged else 1
        )

    def estimate(
        self,
        momenta: Any,
        helicities: Helicities = None,
        *,
        orders: Sequence[Legs] | None = None,
        polarizations: Any = None,
        precision: str | int = "double",
        gauge: str = "feynman",
        assembly: str = "recursive",
        jobs: int | None = None,
    ) -> Estimate:
        """Values together with the number of their digits that hold.

        The values are full amplitudes or, along a last axis, the primitives of `orders`, which share their
        currents. Where helicities or colours are summed they are sums of squares.
        """
        setup, symbols = self._setup, self._symbols(helicities, polarizations is not None)
        if orders is None:
            job = self._job(helicities, polarizations is not None, None, gauge, assembly, False)
        elif isinstance(orders, str) or not isinstance(orders, Sequence | np.ndarray) or not len(orders):
            raise InputError(f"orders must be a list of one or more orders, not {quoted(orders)}")
        else:
            job = setup.primitives(
                symbols, gauge, tuple(parse_order(setup.reaction, order) for order in orders)
            )
        points, single = self._points(momenta, polarizations)
        result = accuracy.estimate(job, points, parse_precision(precision), thread_count(jobs))
        index = (0 if single else slice(None), 0 if orders is None else slice(None))
        parts = (_exported(result.values), result.digits, _exported(result.errors), result.precisions)
        return Estimate(*(part[index] for part in parts))

    def random_points(
        self, sqrts: float | None = None, count: int = 1, seed: int | None = None
    ) -> NDArray[np.float64]:
        """On-shell centre-of-mass points, of the shape (count, n, 4). A decay needs no `sqrts`."""
        reaction, count = self._setup.reaction, sampling.checked_count(self._setup.reaction, count, 0)
        energy = sampling.collision_energy(reaction, self.model, sqrts)
        made = sampling.random_points(reaction, self.model, energy, count, seed)
        points, start = np.empty((count, reaction.size, 4)), 0
        for piece in made:
            points[start : start + len(piece)] = piece
            start += len(piece)
        return points

    def cross_section(
        self,
        sqrts: float,
        helicities: Helicities = None,
        *,
        rel_error: float = REL_ERROR,
        seed: int | None = None,
        time_limit: float | None = None,
        gauge: str = "feynman",
        jobs: int | None = None,
        scheduler: str | None = None,
    ) -> CrossSection:
        """The total cross section at `sqrts` GeV, averaged over summed incoming states.

        It runs until `rel_error` is met. After `time_limit` seconds, or on Ctrl-C, it warns and returns what
        it has. `scheduler` is the address of a Dask cluster. A seed fixes the result wherever it is computed.
        """
        goal = Goal.of(rel_error, seed, time_limit, jobs, scheduler)
        return cross_section(self._setup, self._symbols(helicities, False), gauge, sqrts, goal)

    def _symbols(self, helicities: Helicities, explicit: bool) -> str:
        if explicit and helicities is not None:
            raise InputError("give either helicities or polarizations, not both")
        if explicit:
            return on_every_w(self._setup.reaction, EXPLICIT)
        return parse_helicities(self._setup.reaction, "sum" if helicities is None else helicities)

    def _job(
        self,
        helicities: Helicities,
        explicit: bool,
        order: Legs | None,
        gauge: str,
        assembly: str,
        squared: bool,
    ) -> Job:
        key: Hashable = (helicities, explicit, order, gauge, assembly, squared)
        try:
            return self._jobs[key]  # the arguments as they came, so that a repeated call parses nothing
        except KeyError:
            pass
        except TypeError:
            key = repr(key)
        if key in self._jobs:
            return self._jobs[key]
        setup, symbols = self._setup, self._symbols(helicities, explicit)
        if order is None:
            return self._jobs.keep(key, setup.full(symbols, gauge, assembly, squared))
        return self._jobs.keep(key, setup.primitives(symbols, gauge, (parse_order(setup.reaction, order),)))

    def _points(self, momenta: Any, polarizations: Any) -> tuple[Points, bool]:
        points, single = as_points(self._setup.reaction, momenta)
        if polarizations is not None:
            attach_vectors(self._setup.reaction, points, polarizations)
        return points, single

    def _values(
        self,
        job: Job,
        momenta: Any,
        polarizations: Any,
        precision: str | int,
        jobs: int | None,
        divisor: int = 1,
    ) -> Any:
        points, single = self._points(momenta, polarizations)
        chosen = DOUBLE if precision == "double" else parse_precision(precision)
        if jobs is not None and not (jobs == 1 and type(jobs) is int):
            jobs = thread_count(jobs)
        if len(points.momenta) <= _POINTS_AT_ONCE:
            values = _evaluate(job, points, chosen, jobs, divisor)
            return values.item() if single else values[:, 0]
        values = np.empty(len(points), float if job.squared else complex)
        for piece in pieces(len(points), _POINTS_AT_ONCE):
            part = _evaluate(job, points.take(piece), chosen, jobs, divisor)[:, 0]
            values = values.astype(np.result_type(values, part), copy=False)
            values[piece.start : piece.stop] = part
        return values


def _unsummed(job: Job) -> Job:
    if job.squared:
        raise InputError(
            "a sum over helicities or colours has no amplitude; fix them, as in helicities='+-LL', "
            "or use squared()"
        )
    return job


def _evaluate(job: Job, points: Points, precision: Precision, jobs: int | None, divisor: int) -> NDArray[Any]:
    if precision is DOUBLE:
        values = doubts.plain_double(job, points, jobs)
        return values if divisor == 1 else values / divisor
    result = accuracy.estimate(job, points, precision, jobs)
    doubts.warn_of_doubt(points, result, precision)
    values = result.values if divisor == 1 else result.values / divisor
    if (
        precision is AUTO
        and values.dtype == object
        and all(v == 0 or 1e-300 < abs(v) < 1e300 for v in values.flat)
    ):
        return values.astype(float if job.squared else complex)
    return _exported(values)


def _exported(values: NDArray[Any]) -> NDArray[Any]:
    return np.asarray(np.frompyfunc(for_users, 1, 1)(values)) if values.dtype == object else values
