"""What a process gives at momenta that the caller has: amplitudes, their digits, scans and Ward checks."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from wsu2 import limits
from wsu2.engine.job import FRAMES, Job
from wsu2.engine.requests import Helicities, Legs, helicity_symbols, job_for, parse_orders
from wsu2.engine.stability import Estimate
from wsu2.engine.threads import thread_count
from wsu2.engine.values import AnyJob, estimate_of, values_of
from wsu2.errors import InputError, quoted, warn
from wsu2.kinematics.dataframes import without_table
from wsu2.kinematics.light_masses import fitted_model
from wsu2.kinematics.points import Points, as_points, attach_vectors
from wsu2.methods.base import ProcessBase, in_model
from wsu2.numerics.numerals import real_array
from wsu2.numerics.precision import AUTO, DOUBLE, for_users, parse_precision
from wsu2.studies import chain_ward, scan, ward
from wsu2.studies.ward import WardCheck, WardRow
from wsu2.theory.chains.chain import Chain, require_no_chain
from wsu2.theory.chains.frames import checked_frame
from wsu2.theory.flows import color_flows
from wsu2.theory.helicities import expand

if TYPE_CHECKING:
    from wsu2.studies.bench import Benchmark


class AmplitudeMethods(ProcessBase):
    """`Process` describes the arguments that these share."""

    @property
    def configurations(self) -> tuple[str, ...]:
        """Every helicity configuration, in the order of the last axis that the helicities "all" give."""
        limits.require_legs(self.reaction.size, limits.HELICITY_SUM_LEGS, "a list of all helicities")
        return tuple(expand(helicity_symbols(self.setup, "all")))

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
        frame: str = "file",
    ) -> Any:
        """The full amplitude M, in GeV^(4-n). `assembly` is "recursive", or "traces" for the paper's sum."""
        own = self._fitted_to(momenta)
        job = job_for(own.setup, own._jobs, helicities, polarizations, None, gauge, assembly, frame)
        return own._values(_unsummed(job), momenta, polarizations, precision, jobs)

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
        frame: str = "file",
    ) -> Any:
        """The colour-ordered amplitude of one order of the legs, by default 1, 2, ..., n, in GeV^(4-n)."""
        order = range(1, self.reaction.size + 1) if order is None else order
        job = job_for(self.setup, self._jobs, helicities, polarizations, (order,), gauge, "recursive", frame)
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
        frame: str = "file",
    ) -> Any:
        """|M|^2 in GeV^(8-2n), summed over the helicities T and U (by default all) and over summed colours.

        `averaged` divides by the number of summed incoming states and by the factorials of identical
        outgoing legs, which gives MadGraph's number.
        """
        if averaged not in (False, True):
            raise InputError(f"averaged must be True or False, not {quoted(averaged)}")
        own = self._fitted_to(momenta)
        job = job_for(
            own.setup, own._jobs, helicities, polarizations, None, gauge, assembly, frame, squared=True
        )
        divisor = job.divisor if averaged else 1
        return own._values(job, momenta, polarizations, precision, jobs, squared=True, divisor=divisor)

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
        frame: str = "file",
    ) -> Estimate:
        """Values together with the number of their digits that hold.

        The values are full amplitudes or, along a further axis, the primitives of `orders`, which share their
        currents. Where helicities or colours are summed they are sums of squares. The result also has
        `squared` and `averaged`.
        """
        own = self._fitted_to(momenta)
        job = job_for(own.setup, own._jobs, helicities, polarizations, orders, gauge, assembly, frame)
        points, shape = own._points(momenta, polarizations)
        return estimate_of(job, points, precision, thread_count(jobs), shape + _output_axes(job))

    def scan(
        self,
        momenta: Any,
        sqrts: Any,
        helicities: Helicities = None,
        *,
        orders: Sequence[Legs] | None = None,
        precision: str | int = "auto",
        gauge: str = "feynman",
        assembly: str = "recursive",
        jobs: int | None = None,
        estimate: bool = False,
    ) -> Any:
        """Follow one point, of the shape (n, 4), to each energy of the array `sqrts`, in GeV.

        The angles and the helicities are those of the centre-of-mass frame. The result has a first axis of
        energies, and holds amplitudes, primitives of `orders` or, for a sum, |M|^2. With `estimate` it is an
        `Estimate` of them, which also has the fitted `powers` of the energy.
        """
        require_no_chain(self.reaction, "a scan")
        given, _ = as_points(self.reaction, without_table(self.reaction, momenta))
        chosen = parse_precision(precision)
        energies = real_array("sqrts", sqrts)
        if len(given) != 1 or energies.ndim > 1:
            raise InputError("a scan follows one point, of the shape (n, 4), over a list of energies")
        checked = scan.checked_energies(self.setup, energies.ravel().tolist())
        points = scan.followed(self.setup, given, checked, chosen)
        if estimate:
            found = self.estimate(
                points,
                helicities,
                orders=orders,
                precision=precision,
                gauge=gauge,
                assembly=assembly,
                jobs=jobs,
            )
            return scan.with_fits(self.setup, checked, found)
        job = job_for(self.setup, self._jobs, helicities, None, orders, gauge, assembly, frame="file")
        values = values_of(job, points, precision, thread_count(jobs))
        return values.reshape(energies.shape + _output_axes(job))[()]

    def ward(
        self,
        momenta: Any,
        helicities: Helicities = None,
        *,
        orders: Sequence[Legs] | None = None,
        polarizations: Any = None,
        tolerance: float = ward.TOLERANCE,
        precision: str | int = "auto",
        jobs: int | None = None,
        frame: str = "file",
    ) -> WardCheck:
        """Check P.W~ = -i m G~ on each vector boson; for a photon the right side is 0.

        In the paper's model each primitive is checked: those of `orders`, or all up to six legs. With a
        photon or kappa_V, the full amplitude is. A row over the tolerance is retried in higher precisions.
        Resonant widths are not gauge invariant, so they are left out. Of a decay chain, the production and
        each decay are checked on shell.
        The result has `.passed` and `.rows`; both sides are in GeV^(5-n). A check that has only zeros to
        compare is not `.tested`, and has not passed.
        """
        chosen = parse_precision(precision)
        points = self._points(momenta, polarizations)[0]
        symbols = helicity_symbols(self.setup, helicities, explicit=polarizations is not None)
        named = None if orders is None else parse_orders(self.setup, orders)
        tolerance = ward.checked_tolerance("the tolerance", tolerance)
        first = DOUBLE if chosen is AUTO else chosen
        if isinstance(self.reaction, Chain) and named is None and polarizations is None:
            own_frame = checked_frame(self.reaction, self.model, frame, FRAMES)
            check = chain_ward.check(
                self.setup, points, symbols, tolerance, first, own_frame, thread_count(jobs)
            )
        else:
            require_no_chain(self.reaction, "a check of orderings or of polarization vectors")
            check = ward.check(
                self.setup, points, symbols, named, tolerance, first, frame, thread_count(jobs)
            )
        rows = (
            WardRow._make(for_users(x) if hasattr(x, "context") else x for x in row) for row in check.rows
        )
        return WardCheck(tuple(rows), check.tolerance)

    def benchmark(
        self, helicities: Helicities = None, *, gauge: str = "feynman", assembly: str = "recursive"
    ) -> "Benchmark":
        """The time that the full amplitude or the sum takes at a point, on one core, in each precision."""
        from wsu2.studies.bench import benchmark_of

        require_no_chain(self.reaction, "a benchmark")
        return benchmark_of(self.setup, helicity_symbols(self.setup, helicities), gauge, assembly)

    def _points(self, momenta: Any, polarizations: Any) -> tuple[Points, tuple[int, ...]]:
        points, shape = as_points(self.reaction, without_table(self.reaction, momenta))
        if polarizations is not None and not (points.vectors and polarizations is points.vectors):
            attach_vectors(self.reaction, points, polarizations)
        return points, shape

    def _fitted_to(self, momenta: Any) -> "AmplitudeMethods":
        """The process itself, unless the momenta lack a mass that its card gives a light fermion."""
        if not self._has_light_masses:
            return self
        points, _ = as_points(self.reaction, without_table(self.reaction, momenta))
        model, notes = fitted_model(self.reaction, self.model, points.momenta)
        for note in notes:
            warn(note)
        return in_model(self, model)

    def _values(
        self,
        job: AnyJob,
        momenta: Any,
        polarizations: Any,
        precision: str | int,
        jobs: int | None,
        squared: bool = False,
        divisor: int = 1,
    ) -> Any:
        points, shape = self._points(momenta, polarizations)
        if jobs is not None and not (jobs == 1 and type(jobs) is int):
            jobs = thread_count(jobs)
        values = values_of(job, points, precision, jobs, squared, divisor)
        shape += job.listed_axis
        return np.ascontiguousarray(values).reshape(shape) if shape else values.item()


def _output_axes(job: AnyJob) -> tuple[int, ...]:
    """The axes that named orders and listed helicities add to a result."""
    if job.orders:
        return (len(job.orders), *job.listed_axis)
    return job.listed_axis


def _unsummed(job: AnyJob) -> Job:
    if not isinstance(job, Job):
        raise InputError("of a decay chain there is only |M|^2, with its colours summed; use squared()")
    reaction = job.setup.reaction
    if job.squared and len(color_flows(job.setup.diagrams)) > 1:
        raise InputError(
            f"the quarks of {reaction} can be joined in several ways, so it has no single amplitude; "
            "use squared()"
        )
    if job.squared:
        raise InputError(
            "a sum over helicities or colours has no amplitude; fix them, as in helicities='+-LL', "
            "or use squared()"
        )
    return job
