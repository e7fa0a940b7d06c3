"""One task of unweighting: weighted points are kept with a chance in proportion to their weights.

No largest weight is known for certain. A point above the assumed one is kept more than once, in proportion to
its weight, so the sample has no bias; such repeats are counted.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsu2.beams.pair import with_beams_exchanged
from wsu2.integration.chains.contribution import ChainContribution
from wsu2.integration.chains.event_record import chain_records
from wsu2.integration.contribution import Contribution, Weighted
from wsu2.integration.event_record import NO_HELICITY, EventRecords, joined_records, records_of
from wsu2.integration.integrand import Integrand
from wsu2.integration.tally import Guide, Task, guide_of
from wsu2.integration.uncertainties.weights import flavor_ratios, with_varied_beams
from wsu2.theory.helicities import is_sum

_MOST_COPIES = 10_000  # of one point, which bounds the memory


class Accepted(NamedTuple):
    records: EventRecords
    is_repeat: NDArray[np.bool_]


def unweighted(integrand: Integrand, task: Task) -> tuple[Accepted, tuple[Guide, ...]]:
    """The events, and what all points that were tried tell of each contribution's sampling."""
    random = task.generator()
    parts: list[EventRecords] = []
    turns = []  # random places in the sample, so that any part of it has the right mix of subprocesses
    guides = []
    for contribution, factor, found in integrand.weighted(task.sampling, random, task.points, None):
        weights = factor * found.weights[:, :1]
        guides.append(guide_of(contribution, found.points.options, weights, task.sampling))
        chances = np.abs(weights[:, 0]) / task.most_weight
        copies = np.minimum(chances + random.random(len(chances)), _MOST_COPIES).astype(np.intp)
        kept = np.repeat(np.arange(len(copies)), copies)
        if parts and not len(kept):  # a rare contribution may never need the plans that list its helicities
            continue
        parts.append(_records(contribution, found.take(kept), random))
        turns.append(random.random(len(copies))[kept])
    all_turns = np.concatenate(turns)
    order = np.argsort(all_turns, kind="stable")
    records = joined_records(parts).take(order)
    _clear_what_has_no_meaning(integrand, records)
    return Accepted(records, is_repeat=np.diff(all_turns[order], prepend=-1) == 0), tuple(guides)


def _records(contribution: Contribution, kept: Weighted, random: np.random.Generator) -> EventRecords:
    """Other scales and members weigh an event by the densities of its own two partons."""
    kept = with_varied_beams(contribution, kept, random, thinning=1)
    if isinstance(contribution, ChainContribution):
        records = chain_records(contribution, kept, random)
    else:
        records = records_of(contribution, kept, random)
    if contribution.run.models.with_other_beams:
        partons = with_beams_exchanged(records.pdg[:, :2], kept.points.is_turned)
        records.ratios[:] *= flavor_ratios(contribution, kept, partons)
    return records


def _clear_what_has_no_meaning(integrand: Integrand, records: EventRecords) -> None:
    if not any(orders.QCD for orders in integrand.orders):
        records.alpha_s[:] = 0
    if integrand.has_sign:  # the helicities have signs of their own, so they are no probabilities
        is_summed = [is_sum(symbol) for symbol in integrand.run.helicities]
        legs = is_summed if len(is_summed) == records.pdg.shape[1] else slice(None)
        records.helicities[:, legs] = NO_HELICITY
