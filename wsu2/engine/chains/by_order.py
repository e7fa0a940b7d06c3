"""The terms of a chain's |M|^2 by their powers of g and g_s, which add up over its stages."""

import itertools
from collections.abc import Iterator
from functools import reduce

from wsu2.engine.chains.spin_sums import Amplitudes, Array, squares
from wsu2.engine.chains.stages import StageJobs, Terms
from wsu2.theory.tables.rows import Orders


def _stages_of(stage: StageJobs) -> Iterator[StageJobs]:
    """Each comes before its decays."""
    yield stage
    for decay in stage.decays:
        yield from _stages_of(decay)


def has_sign(production: StageJobs) -> bool:
    """Whether the orders of some stage keep an interference without its squares."""
    return any(channel.has_sign for stage in _stages_of(production) for channel in stage.channels)


def _choices(production: StageJobs) -> list[tuple[Orders, ...]]:
    """Each has the orders of one term of each stage."""
    by_stage = (
        sorted({orders for channel in stage.channels for orders in channel.overlaps_by_order})
        for stage in _stages_of(production)
    )
    return list(itertools.product(*by_stage))


def orders_in(production: StageJobs) -> tuple[Orders, ...]:
    return tuple(sorted({reduce(Orders.plus, choice) for choice in _choices(production)}))


def _only(stage: Amplitudes, choice: Iterator[Orders]) -> Amplitudes:
    orders = next(choice)
    channels = []
    for each in stage.channels:
        if kept := each.jobs.overlaps_by_order.get(orders):
            overlaps = {terms: weights * (kept[terms] != 0) for terms, weights in each.overlaps.items()}
            channels.append(each._replace(overlaps=overlaps))
    return Amplitudes(channels, [_only(decay, choice) for decay in stage.decays], stage.pole)


def squares_by_order(
    production: StageJobs, amplitudes: Amplitudes, terms: Terms, zeros: Array
) -> dict[Orders, Array]:
    """Each is what `squares` gives for all orders together."""
    found: dict[Orders, Array] = {}
    for choice in _choices(production):
        orders = reduce(Orders.plus, choice)
        found[orders] = found.get(orders, 0) + squares(_only(amplitudes, iter(choice)), terms, zeros)
    return dict(sorted(found.items()))
