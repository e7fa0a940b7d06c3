"""From the arguments of a process's methods to the job that answers them."""

from collections.abc import Sequence
from contextlib import suppress
from typing import TypeAlias, cast

import numpy as np

from wsu2.engine.chains.job import ChainJob
from wsu2.engine.job import ASSEMBLIES, FRAMES, Job
from wsu2.engine.kept import Kept
from wsu2.errors import InputError, choose, quoted
from wsu2.plans.assembly import Target
from wsu2.theory.chains.chain import Chain
from wsu2.theory.chains.frames import checked_frame
from wsu2.theory.helicities import EXPLICIT, is_list, on_every_w, parse_helicities, restricted
from wsu2.theory.reaction import Order, parse_order
from wsu2.theory.setup import Setup

Helicities: TypeAlias = str | Sequence[str | int] | None
Legs: TypeAlias = str | Sequence[int]


def helicity_symbols(setup: Setup, helicities: Helicities, explicit: bool = False) -> str:
    """One symbol a leg. `explicit` says that polarization vectors were given."""
    if not explicit:
        symbols = parse_helicities(setup.reaction, "sum" if helicities is None else helicities)
    elif helicities is None:
        symbols = on_every_w(setup.reaction, EXPLICIT)
    else:
        raise InputError("give either helicities or polarizations, not both")
    return restricted(setup.reaction, setup.convention, symbols)


def parse_orders(setup: Setup, orders: Sequence[Legs]) -> tuple[Order, ...]:
    if isinstance(orders, str) or not isinstance(orders, Sequence | np.ndarray) or not len(orders):
        raise InputError(f"orders must be a list of one or more orders, not {quoted(orders)}")
    return tuple(parse_order(setup.reaction, order) for order in orders)


def job_for(
    setup: Setup,
    kept: Kept[Job | ChainJob],
    helicities: Helicities,
    polarizations: object,
    orders: Sequence[Legs] | None,
    gauge: str,
    assembly: str,
    frame: str,
    squared: bool = False,
) -> Job | ChainJob:
    """`kept` holds each job under the arguments as they came, so that a repeated call parses nothing."""
    explicit = polarizations is not None
    arguments = (helicities, explicit, orders, gauge, assembly, frame, squared)
    try:
        return kept[arguments]
    except (KeyError, TypeError):  # a list among the arguments makes them no key
        pass
    symbols = helicity_symbols(setup, helicities, explicit)
    target = cast(Target, choose("assembly", assembly, ASSEMBLIES))
    if isinstance(setup.reaction, Chain):
        if explicit or orders is not None or target != "recursive":
            raise InputError(
                "a decay chain has no primitives, no sum over traces and no polarization vectors; "
                "ask for its |M|^2, with helicities and braces"
            )
        chain_job = ChainJob(setup, symbols, gauge, checked_frame(setup.reaction, setup.model, frame, FRAMES))
        return kept.get(chain_job) or kept.keep(chain_job, chain_job)
    if orders is None:
        job = Job.of(setup, symbols, target, gauge, squared=squared and not is_list(symbols), frame=frame)
    else:
        job = Job.of(setup, symbols, "primitives", gauge, orders=parse_orders(setup, orders), frame=frame)
    known = kept.get(job) or kept.keep(job, job, *(plan for plan, _ in job.plans))
    with suppress(TypeError):
        kept.keep(arguments, known)
    return known
