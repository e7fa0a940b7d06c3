"""The public class: a process, and what can be asked of it."""

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from wsu2 import limits
from wsu2.engine import stability
from wsu2.engine.job import Job
from wsu2.engine.kept import Kept
from wsu2.engine.requests import Helicities, Legs, helicity_symbols, job_for, parse_orders
from wsu2.engine.stability import Estimate
from wsu2.engine.threads import thread_count
from wsu2.engine.values import exported, values_of
from wsu2.errors import InputError, choose, quoted
from wsu2.files.guessing.tables import without_table
from wsu2.kinematics import sampling
from wsu2.kinematics.points import Points, as_points, attach_vectors
from wsu2.numerics.numerals import positive_number, real_array, whole_number
from wsu2.numerics.precision import AUTO, DOUBLE, for_users, parse_precision
from wsu2.studies import scan, ward
from wsu2.studies.ward import WardCheck, WardRow
from wsu2.theory.flows import color_flows
from wsu2.theory.helicities import CONVENTIONS, expand
from wsu2.theory.model import Model, as_model
from wsu2.theory.reaction import Reaction, parse_reaction, with_colors
from wsu2.theory.setup import NO_DECOMPOSITION, Setup

if TYPE_CHECKING:  # the integrator is imported late, since amplitudes do not need it
    from wsu2.integration.events import Events
    from wsu2.integration.results import CrossSection

REL_ERROR = 0.01


class Process(Setup):
    """A process such as "W+ W- -> W+ W- Z", in a model: a `Model`, "sm" or "paper".

    The default is "sm" if a leg is a fermion or a photon, and otherwise "paper".
    `colors` gives plain W legs their colours, one entry a leg with 0 for a Higgs, or is "sum".
    `convention` is "paper" or "helas", and sets the meaning and the phases of the helicities + and -. By
    default it is "helas" in the Standard Model and "paper" in the paper's.

    Momenta are physical, in GeV and incoming first, of the shape (n, 4) or (points, n, 4); the result is a
    number or an array to match. The helicities "all" add a last axis, in the order of `configurations`.
    `precision` is "double", "auto", "double-double", "quad" or a number of digits; the last two return mpmath
    numbers. `gauge` is "feynman" or "unitary". `frame` is "file" for helicities in the frame of the momenta,
    or "cm" for those of the centre-of-mass frame. `jobs` is the number of threads, by default one for each
    core. `polarizations`, one complex four-vector a leg with None for a Higgs, can stand in for `helicities`.
    Legs count from 1. Bad input raises InputError.
    """

    def __init__(
        self,
        process: str,
        model: Model | str | None = None,
        *,
        colors: Legs | None = None,
        convention: str | None = None,
    ) -> None:
        reaction = parse_reaction(process)
        if model is None and needs_hypercharge(reaction):
            model = "sm"
        model = as_model(model)
        if colors is not None and model.has_photon:
            raise InputError(
                f"colours cannot be chosen: {NO_DECOMPOSITION}; leave them out, or use --model paper"
            )
        if convention is None:
            convention = "helas" if model.name == "sm" else "paper"
        reaction = with_colors(reaction, colors)
        super().__init__(reaction, model, choose("convention", convention, CONVENTIONS))
        self._jobs: Kept[Job] = Kept()

    def __str__(self) -> str:
        return self.reaction.as_written

    def __repr__(self) -> str:
        colors = self.reaction.chosen_colors
        return (
            f"Process({self.reaction.as_written!r}, {self.model!r}, colors={colors!r}, "
            f"convention={self.convention!r})"
        )

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_jobs": Kept()}

    @property
    def configurations(self) -> tuple[str, ...]:
        """Every helicity configuration, in the order of the last axis that the helicities "all" give."""
        limits.require_legs(self.reaction.size, limits.HELICITY_SUM_LEGS, "a list of all helicities")
        return tuple(expand(helicity_symbols(self, "all")))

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
        job = job_for(self, self._jobs, helicities, polarizations, None, gauge, assembly, frame)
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
        frame: str = "file",
    ) -> Any:
        """The colour-ordered amplitude of one order of the legs, by default 1, 2, ..., n, in GeV^(4-n)."""
        order = range(1, self.reaction.size + 1) if order is None else order
        job = job_for(self, self._jobs, helicities, polarizations, (order,), gauge, "recursive", frame)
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
        job = job_for(self, self._jobs, helicities, polarizations, None, gauge, assembly, frame, squared=True)
        divisor = job.divisor if averaged else 1
        return self._values(job, momenta, polarizations, precision, jobs, squared=True, divisor=divisor)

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
        currents. Where helicities or colours are summed they are sums of squares.
        """
        job = job_for(self, self._jobs, helicities, polarizations, orders, gauge, assembly, frame)
        points, shape = self._points(momenta, polarizations)
        result = stability.estimate(job, points, parse_precision(precision), thread_count(jobs))
        shape += _output_axes(job)
        parts = (exported(result.values), result.digits, exported(result.errors), result.precisions)
        return Estimate(*(part.reshape(shape)[()] for part in parts))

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
        `Estimate` of them.
        """
        given, _ = as_points(self.reaction, without_table(self.reaction, momenta))
        chosen = parse_precision(precision)
        energies = real_array("sqrts", sqrts)
        if len(given) != 1 or energies.ndim > 1:
            raise InputError("a scan follows one point, of the shape (n, 4), over a list of energies")
        points = scan.followed(self, given, scan.checked_energies(self, energies.ravel().tolist()), chosen)
        if estimate:
            return self.estimate(
                points,
                helicities,
                orders=orders,
                precision=precision,
                gauge=gauge,
                assembly=assembly,
                jobs=jobs,
            )
        job = job_for(self, self._jobs, helicities, None, orders, gauge, assembly, frame="file")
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
        Resonant widths are not gauge invariant, so they are left out.
        The result has `.passed` and `.rows`; both sides are in GeV^(5-n).
        """
        chosen = parse_precision(precision)
        check = ward.check(
            self,
            self._points(momenta, polarizations)[0],
            helicity_symbols(self, helicities, explicit=polarizations is not None),
            None if orders is None else parse_orders(self, orders),
            float(positive_number("the tolerance", tolerance, 1e-300, 1e300)),
            DOUBLE if chosen is AUTO else chosen,
            frame,
            thread_count(jobs),
        )
        rows = (
            WardRow._make(for_users(x) if hasattr(x, "context") else x for x in row) for row in check.rows
        )
        return WardCheck(tuple(rows), check.tolerance)

    def points_at(self, sqrts: Any, cos_theta: Any) -> NDArray[np.float64]:
        """Centre-of-mass points of a 2 -> 2 process, of the shape (..., 4, 4) in GeV.

        `sqrts` and `cos_theta` broadcast. Leg 1 runs along +z, and leg 3 at the angle theta to it, with
        phi = 0.
        """
        return sampling.points_at(self.reaction, self.model, sqrts, cos_theta)

    def random_points(
        self, sqrts: float | None = None, count: int = 1, seed: int | None = None
    ) -> NDArray[np.float64]:
        """On-shell centre-of-mass points, of the shape (count, n, 4) in GeV. A decay needs no `sqrts`."""
        reaction = self.reaction
        count = sampling.checked_count(reaction, count, 0)
        energy = sampling.collision_energy(reaction, self.model, sqrts)
        made = sampling.random_points(reaction, self.model, energy, count, seed)
        points = np.empty((count, reaction.size, 4))
        start = 0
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
        cuts: Any = (),
        histograms: Any = (),
        progress: Callable[["CrossSection"], None] | None = None,
        polarization: Sequence[float] | None = None,
        pdf: Any = None,
        scale: float | str | None = None,
        vary: Any = None,
        expand: Any = None,
    ) -> "CrossSection":
        """The cross section in pb at `sqrts` GeV, averaged over summed incoming states.

        A cut is a text such as "pt(Z) > 50", or a function from momenta of the shape (points, n, 4) to
        booleans. A histogram is (observable, low, high, bins) or (observable, edges). It runs until
        `rel_error` is met, and `progress` hears of each estimate. After `time_limit` seconds, or on Ctrl-C,
        it warns and returns what it has. `scheduler` is the address of a Dask cluster. A seed fixes the
        result wherever it is computed.

        `polarization` has one number from -1 to 1 for each lepton or photon beam. Protons need `pdf`: an
        LHAPDF set's name or folder, or an object with LHAPDF's `xfxQ2`. Their `scale` is a number of GeV,
        "shat" or, by default, "ht/2".

        `vary` lists further models by their changes, as in [{"fT0": 1}], and `expand` the operators in which
        the result is expanded. They all share the same points.
        """
        from wsu2.integration.cross_section import chosen_seed, cross_section, integrand_for

        integrand = integrand_for(
            self,
            self._symbols(helicities, False),
            gauge,
            sqrts,
            cuts,
            histograms,
            rel_error,
            polarization=polarization,
            pdf=pdf,
            scale=scale,
            vary=vary,
            expand=expand,
            unitarity_limit=_unitarity_limit,
        )
        return cross_section(
            integrand, chosen_seed(seed), time_limit, thread_count(jobs), scheduler, progress
        )

    def event_stream(
        self,
        sqrts: float,
        count: int,
        helicities: Helicities = None,
        *,
        cuts: Any = (),
        seed: int | None = None,
        rel_error: float = REL_ERROR,
        gauge: str = "feynman",
        jobs: int | None = None,
        scheduler: str | None = None,
        progress: Callable[["CrossSection"], None] | None = None,
        polarization: Sequence[float] | None = None,
        pdf: Any = None,
        scale: float | str | None = None,
        vary: Any = None,
        expand: Any = None,
    ) -> Iterator["Events"]:
        """`count` unweighted events at `sqrts` GeV, in pieces, so that any number fits the memory.

        The cross section is found first, with the same keywords as in `cross_section`.
        """
        from wsu2.integration import events
        from wsu2.integration.cross_section import chosen_seed, integrand_for

        integrand = integrand_for(
            self,
            self._symbols(helicities, False),
            gauge,
            sqrts,
            cuts,
            (),
            rel_error,
            polarization=polarization,
            pdf=pdf,
            scale=scale,
            vary=vary,
            expand=expand,
            unitarity_limit=_unitarity_limit,
        )
        events.require_events(integrand)
        count = whole_number("the count of events", count, 1, limits.EVENTS)
        return events.event_stream(
            integrand, count, chosen_seed(seed), thread_count(jobs), scheduler, progress
        )

    def events(self, sqrts: float, count: int, helicities: Helicities = None, **keywords: Any) -> "Events":
        """The events of `event_stream`, with the same keywords, all at once.

        `.momenta` has the shape (count, n, 4), in GeV, and `.pdg` and `.helicities` the shape (count, n).
        """
        from wsu2.integration.events import joined

        return joined(
            self.event_stream(sqrts, sampling.checked_count(self.reaction, count, 1), helicities, **keywords)
        )

    def _symbols(self, helicities: Helicities, explicit: bool) -> str:
        return helicity_symbols(self, helicities, explicit)

    def _points(self, momenta: Any, polarizations: Any) -> tuple[Points, tuple[int, ...]]:
        points, shape = as_points(self.reaction, without_table(self.reaction, momenta))
        if polarizations is not None and not (points.vectors and polarizations is points.vectors):
            attach_vectors(self.reaction, points, polarizations)
        return points, shape

    def _values(
        self,
        job: Job,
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


def needs_hypercharge(reaction: Reaction) -> bool:
    """Whether a leg is massless: a fermion or a photon, which the paper's model lacks."""
    return any(particle.mass is None for particle in reaction.particles)


def _unitarity_limit(model: Model) -> float | None:
    from wsu2.studies.unitarity import unitarity_limit

    return unitarity_limit(model)


def _output_axes(job: Job) -> tuple[int, ...]:
    """The axes that named orders and listed helicities add to a result."""
    if job.orders:
        return (len(job.orders), *job.listed_axis)
    return job.listed_axis


def _unsummed(job: Job) -> Job:
    reaction = job.setup.reaction
    if job.squared and len(color_flows(reaction)) > 1:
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
