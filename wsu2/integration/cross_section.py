"""A cross section with its histograms, from the request to the result."""

import math
import secrets
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from wsu2.errors import InputError, warn
from wsu2.integration.adaptive import ExactZero, Step, integrate
from wsu2.integration.cluster import on_cluster
from wsu2.integration.collision import checked_energy
from wsu2.integration.integrand import Integrand
from wsu2.integration.singularities import require_finite
from wsu2.integration.tally import Tally, Task, tally
from wsu2.integration.workers import Stopped, Workers, local_threads
from wsu2.kinematics.points import Floats
from wsu2.kinematics.sampling import checked_seed
from wsu2.numerics.numerals import positive_number
from wsu2.phase_space.cuts import parse_cuts
from wsu2.phase_space.histograms import parse_histograms
from wsu2.theory.helicities import is_list, label
from wsu2.theory.setup import Setup, zero_reason


@dataclass(frozen=True)
class CrossSection:
    """A cross section and its standard error in pb, from `points` evaluations. `seed` repeats it.

    `finished` is false if the run stopped before it met its error. `histograms` maps each observable to a
    boost-histogram `Histogram`, whose values are in pb a bin and whose variances are their squared errors.
    """

    cross_section_pb: float
    error_pb: float
    points: int
    finished: bool
    seed: int
    cuts: tuple[str, ...] = ()
    histograms: dict[str, Any] = field(default_factory=dict, hash=False, repr=False)

    def __str__(self) -> str:
        if not self.cross_section_pb or not self.error_pb:
            return f"{self.cross_section_pb:g} pb"
        value, error = self.cross_section_pb, self.error_pb
        digits = max(1, 2 + math.floor(math.log10(value)) - math.floor(math.log10(error)))
        return f"{value:.{digits - 1}e} +- {error:.1e} pb ({100 * error / value:.2g}%)"


def integrand_for(
    setup: Setup, helicities: str, gauge: str, sqrts: object, cuts: Any, histograms: Any, rel_error: object
) -> Integrand:
    if is_list(helicities):
        raise InputError(
            "a cross section takes one helicity configuration, not 'all'; T and U sum over a leg's states"
        )
    integrand = Integrand(
        Setup(setup.reaction, setup.model, setup.convention),
        helicities,
        gauge,
        checked_energy(setup, helicities, sqrts),
        parse_cuts(setup.reaction, cuts),
        parse_histograms(setup.reaction, histograms),
        float(positive_number("the relative error", rel_error, 1e-9, 1)),
    )

    def passes(setup: Setup, momenta: Floats) -> Any:
        return np.logical_and.reduce([np.ones(len(momenta), bool), *(cut(momenta) for cut in integrand.cuts)])

    is_polarized = label(helicities) != "sum"
    require_finite(
        [integrand.setup], integrand.sqrts, passes, has_cuts=bool(integrand.cuts), is_polarized=is_polarized
    )
    return integrand


def chosen_seed(seed: object) -> int:
    return secrets.randbits(32) if seed is None else checked_seed(seed)


@contextmanager
def workers_for(threads: int, scheduler: str | None) -> Iterator[Workers]:
    if scheduler is None:
        yield local_threads(threads)
    else:
        with on_cluster(scheduler) as workers:
            yield workers


def result_of(
    integrand: Integrand, step: Step | None, seed: int, with_histograms: bool = True
) -> CrossSection:
    """With no step, it is exactly zero."""
    cuts, size = (
        tuple(cut.text for cut in integrand.cuts),
        1 + sum(len(each.edges) + 1 for each in integrand.binnings),
    )
    unit = integrand.picobarns / step.tally.points if step else 0.0
    sums, variances = (
        (step.tally.sums * unit, step.tally.variances * unit * unit) if step else np.zeros((2, size))
    )
    histograms, start = {}, 1
    for binning in integrand.binnings * with_histograms:
        import boost_histogram as bh

        edges, text = binning.edges, binning.observable.text
        axis = (
            bh.axis.Regular(len(edges) - 1, edges[0], edges[-1])
            if binning.is_regular
            else bh.axis.Variable(edges)
        )
        axis.label, bins = text, slice(start, start + len(edges) + 1)
        histograms[text], start = bh.Histogram(axis, storage=bh.storage.Weight()), bins.stop
        view: Any = histograms[text].view(flow=True)
        view.value, view.variance = sums[bins], variances[bins]
    if step is None:
        return CrossSection(0.0, 0.0, 0, True, seed, cuts, histograms)
    error = step.error * integrand.picobarns
    return CrossSection(float(sums[0]), error, step.points, bool(step.finished), seed, cuts, histograms)


def last_step(
    integrand: Integrand,
    seed: int,
    workers: Workers,
    time_limit: object,
    report: Callable[[CrossSection], None] | None,
) -> tuple[Step, str | None]:
    """The last estimate and, if it is unfinished, why.

    The first round runs here, so that there always is one.
    """
    seconds = math.inf if time_limit is None else float(positive_number("the time limit", time_limit))
    deadline, last, rounds = time.monotonic() + seconds, None, 0
    integrand.picobarns, integrand.job.plans  # noqa: B018 (refusals come before any work)

    def watch() -> None:
        if time.monotonic() > deadline:
            raise Stopped(f"the time limit of {seconds:g} s was reached")

    def run(tasks: Sequence[Task]) -> list[Tally]:
        nonlocal rounds
        rounds += 1
        return (
            workers(tally, integrand, tasks, watch)
            if rounds > 1
            else [tally(integrand, task) for task in tasks]
        )

    try:
        for last in integrate(integrand, seed, run):
            if report:
                report(result_of(integrand, last, seed, with_histograms=False))
    except (Stopped, KeyboardInterrupt) as stop:
        if last is None:
            if isinstance(stop, Stopped):
                raise InputError(f"there is no estimate: no point had passed the cuts when {stop}") from None
            raise
        return last, None if last.finished else str(stop) or "it was interrupted"
    assert last
    return last, None


def cross_section(
    integrand: Integrand,
    seed: int,
    time_limit: object,
    threads: int,
    scheduler: str | None,
    report: Callable[[CrossSection], None] | None = None,
) -> CrossSection:
    if zero_reason(integrand.setup):
        return result_of(integrand, None, seed)
    with workers_for(threads, scheduler) as workers:
        try:
            step, why = last_step(integrand, seed, workers, time_limit, report)
        except ExactZero:
            return result_of(integrand, None, seed)
    if why:
        warn(f"the integration is unfinished, since {why}; its error is only a rough one")
    return result_of(integrand, step, seed)
