"""Run an integration on its workers, until it ends or is stopped."""

import secrets
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from wsu2.beams.lhapdf import WHERE_FROM
from wsu2.engine.threads import thread_count
from wsu2.errors import InputError, quoted, warn
from wsu2.integration.adaptive import ROUND, ExactZero, Step, integrate
from wsu2.integration.deadline import Deadline, Stopped
from wsu2.integration.integrand import Integrand
from wsu2.integration.options import RunOptions
from wsu2.integration.results import CrossSection, estimate_of, result_of
from wsu2.integration.tally import Tally, Task, tally
from wsu2.integration.workers import Workers, local_threads
from wsu2.kinematics.sampling import checked_seed

_MOST_OUTSIDE_GRID = 0.01  # of a cross section
_NEGLIGIBLE = 0.1  # of the error that is asked for

Progress = Callable[[CrossSection], None]


class Outcome(NamedTuple):
    step: Step  # the last estimate
    stop: Stopped | KeyboardInterrupt | None  # what left it unfinished


def chosen_seed(seed: object) -> int:
    return secrets.randbits(32) if seed is None else checked_seed(seed)


@contextmanager
def workers_for(threads: int, scheduler: str | None) -> Iterator[Workers]:
    if scheduler is None:
        yield local_threads(threads)
    else:
        from wsu2.integration.cluster import on_cluster

        with on_cluster(scheduler) as workers:
            yield workers


def integrated(
    integrand: Integrand, seed: int, workers: Workers, deadline: Deadline, progress: Progress | None
) -> Outcome:
    """The first round runs here and may overrun the deadline a little, so that there is an estimate."""

    def run(tasks: Sequence[Task]) -> list[Tally]:
        if tasks[0].key[ROUND] == 1:
            return [tally(integrand, task) for task in tasks]
        return workers(tally, integrand, tasks, deadline.watch)

    last = None
    stop: Stopped | KeyboardInterrupt | None = None
    try:
        for last in integrate(integrand, seed, run):
            if progress:
                progress(estimate_of(integrand, last, seed))
    except Stopped as stopped:
        if last is None:
            raise
        stop = stopped
    except KeyboardInterrupt as interrupt:
        if last is None:
            raise
        stop = interrupt
    assert last
    _check_densities(integrand, last.tally)
    return Outcome(last, None if last.finished else stop)


def _check_densities(integrand: Integrand, found: Tally) -> None:
    """Points outside the grid, or with negative densities, may carry only a little of the cross section."""
    densities = integrand.run.beams.pdf
    total = found.sums.sizes[0]
    if densities is None or not total:
        return
    outside = found.sums.outside_grid / total
    where = (
        f"{100 * outside:.2g}% of the cross section lies outside the grid of {quoted(densities.name)}, "
        f"which has {densities.reach}"
    )
    if outside > _MOST_OUTSIDE_GRID:
        raise InputError(f"{where}; change the cuts, the scale or the set; {WHERE_FROM}")
    if outside > _NEGLIGIBLE * integrand.run.rel_error:
        warn(f"{where}; the densities at its edge were used there")
    negative = found.sums.negative / total
    if negative > _NEGLIGIBLE * integrand.run.rel_error:
        warn(
            f"negative densities of {quoted(densities.name)} were taken as 0, which moves the cross section "
            f"by up to {100 * negative:.2g}%; a set of leading order has none"
        )


def cross_section(integrand: Integrand, options: RunOptions, deadline: Deadline) -> CrossSection:
    seed = chosen_seed(options.seed)
    threads = thread_count(options.jobs)
    if not integrand.contributions:
        return result_of(integrand, None, seed)
    integrand = integrand.by_order()
    with workers_for(threads, options.scheduler) as workers:
        try:
            step, stop = integrated(integrand, seed, workers, deadline, options.progress)
        except ExactZero:
            return result_of(integrand, None, seed)
    if stop:
        why = str(stop) if isinstance(stop, Stopped) else "it was interrupted"
        warn(f"the integration is unfinished, since {why}; its error is only a rough one")
    return result_of(integrand, step, seed)
