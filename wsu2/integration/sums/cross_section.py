"""The cross section of several processes, with their histograms and their variations."""

import math
import time
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from operator import add

import numpy as np

from wsu2.integration.cross_section import Progress, chosen_seed, cross_section
from wsu2.integration.deadline import Deadline, time_limited
from wsu2.integration.integrand import Integrand
from wsu2.integration.options import RunOptions
from wsu2.integration.results import CrossSection, with_bands
from wsu2.integration.run import Run
from wsu2.integration.sums.overlaps import notes_on_overlaps
from wsu2.integration.sums.request import name_of, notes_on_cuts, seed_of, within
from wsu2.kinematics.points import Floats
from wsu2.theory.diagrams.selection import term_name

_LEAST_SECONDS = 1e-3  # in which a process still gives its first estimate


def summed_cross_section(
    integrands: Sequence[Integrand], options: RunOptions, deadline: Deadline
) -> CrossSection:
    """The processes that remain share the time that remains. After Ctrl-C, they give rough estimates."""
    seed = chosen_seed(options.seed)
    results: list[CrossSection] = []
    end = deadline.end
    for index, integrand in enumerate(integrands):
        seconds = max(_LEAST_SECONDS, (end - time.monotonic()) / (len(integrands) - index))
        own = replace(options, seed=seed_of(seed, index), progress=after(results, options.progress))
        with (
            within(integrand.setup, len(integrands)),
            time_limited(None if math.isinf(seconds) else seconds) as own_deadline,
        ):
            results.append(cross_section(integrand, own, own_deadline))
        if not results[-1].finished and time.monotonic() < own_deadline.end:
            end = time.monotonic()
    return sum_of(integrands, results, seed)


def after(results: Sequence[CrossSection], progress: Progress | None) -> Progress | None:
    """It hears of one process, and tells of that with those before it."""
    if progress is None:
        return None
    return lambda so_far: progress(_estimate([so_far, *results]))


def sum_of(integrands: Sequence[Integrand], results: Sequence[CrossSection], seed: int) -> CrossSection:
    total = _added(results, seed)
    subprocesses = _added_by_key((each.subprocesses for each in results), seed)
    by_order = _added_by_key(map(_by_order, integrands, results), seed)
    schemes = {scheme for each in results for scheme in each.width_scheme.split(" and ")}
    notes = [*(note for each in results for note in each.notes), *notes_on_cuts(integrands)]
    total = replace(
        total,
        processes={name_of(own.setup): each for own, each in zip(integrands, results, strict=True)},
        subprocesses=dict(sorted(subprocesses.items(), key=lambda pair: -pair[1].cross_section_pb)),
        variations=[
            _added(alike, seed) for alike in zip(*(each.variations for each in results), strict=True)
        ],
        expansion=_added_by_key((each.expansion for each in results), seed),
        coupling_orders=by_order if any(each.coupling_orders for each in results) else {},
        mass_window=next((each.mass_window for each in results if each.mass_window is not None), None),
        width_scheme=" and ".join(sorted(schemes)),
        notes=tuple(dict.fromkeys([*notes, *notes_on_overlaps(integrands)])),
    )
    run = integrands[0].run
    return total if run.uncertainties is None else with_bands(run, _columns(run, total), total)


def _columns(run: Run, total: CrossSection) -> Floats:
    """The scales and the members move all processes together, so the bands are those of the sums."""
    by_id = {each.id: each for each in total.variations} | total.expansion
    return np.array(
        [
            np.hstack([each.cross_section_pb, *(own.values(flow=True) for own in each.histograms.values())])
            for each in (total, *(by_id[name] for name in run.models.ids))
        ]
    )


def _by_order(integrand: Integrand, result: CrossSection) -> dict[str, CrossSection]:
    return result.coupling_orders or {term_name(orders): result for orders in integrand.orders}


def _estimate(results: Sequence[CrossSection]) -> CrossSection:
    return replace(
        results[0],
        cross_section_pb=math.fsum(each.cross_section_pb for each in results),
        error_pb=math.hypot(*(each.error_pb for each in results)),
        points=sum(each.points for each in results),
        finished=all(each.finished for each in results),
    )


def _added(results: Sequence[CrossSection], seed: int) -> CrossSection:
    """The totals and the histograms."""
    histograms = {
        name: reduce(add, (each.histograms[name] for each in results)) for name in results[0].histograms
    }
    return replace(
        _estimate(results), seed=seed, histograms=histograms, subprocesses={}, variations=[], expansion={}
    )


def _added_by_key(tables: Iterable[Mapping[str, CrossSection]], seed: int) -> dict[str, CrossSection]:
    alike = defaultdict(list)
    for table in tables:
        for key, result in table.items():
            alike[key].append(result)
    return {key: _added(results, seed) for key, results in alike.items()}
