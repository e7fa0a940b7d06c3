"""Unweighted events: weighted points are kept with a chance in proportion to their weights.

No largest weight is known for certain. A point above the assumed one is kept more than once, in proportion to
its weight, so the sample has no bias; such repeats are counted.
"""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from wsu2.engine.job import Job
from wsu2.engine.threads import pieces
from wsu2.errors import InputError, warn
from wsu2.integration.adaptive import ExactZero, tasks
from wsu2.integration.cross_section import CrossSection, last_step, result_of, workers_for
from wsu2.integration.integrand import Integrand
from wsu2.integration.tally import Tally, Task
from wsu2.integration.workers import Stopped
from wsu2.kinematics.points import Floats, Points
from wsu2.theory.helicities import expand, is_sum, listed, physical
from wsu2.theory.reaction import PDG_CODES
from wsu2.theory.setup import Setup, zero_reason

_REPEATED_SHARE = 0.001  # of the events, as far as the integration can tell
_MANY_REPEATED = 0.02
_EVENTS_AT_ONCE = 20_000
_AMPLITUDES_AT_ONCE = 1 << 18


@dataclass(frozen=True, eq=False, repr=False)
class Events:
    """Unweighted events in the centre-of-mass frame, which share `cross_section_pb` equally.

    `momenta` are in GeV, of the shape (events, n, 4). `helicities`, of the shape (events, n), are physical:
    -1, 0 or +1. `repeated` events have the momenta of the one before, whose weight was above the assumed
    maximum.
    """

    momenta: Floats
    helicities: NDArray[np.int8]
    cross_section_pb: float
    error_pb: float
    seed: int
    repeated: int
    process: Setup
    sqrts: float
    cuts: tuple[str, ...]
    asked_helicities: str

    def __len__(self) -> int:
        return len(self.momenta)

    def __repr__(self) -> str:
        total = CrossSection(self.cross_section_pb, self.error_pb, 0, True, self.seed)
        return f"<{len(self):,} Events of {self.process.reaction} at {self.sqrts:g} GeV, {total}>"


def _most_weight(found: Tally) -> float:
    """The least one above which lies only a small share of the cross section."""
    falling = found.largest[::-1]
    above = np.cumsum(falling) - falling * np.arange(1, len(falling) + 1)
    return float(falling[above <= _REPEATED_SHARE * found.sums[0]][-1])


def _unweighted(integrand: Integrand, task: Task) -> tuple[Floats, NDArray[np.int8], NDArray[np.bool_]]:
    """Momenta, helicities, and which events are repeats."""
    random, setup = task.generator(), integrand.scaled
    found = integrand.weighted(task.weights, random, task.count, False)
    copies = (found.weights / task.most_weight + random.random(len(found.weights))).astype(np.intp)
    kept = np.repeat(np.arange(len(copies)), np.minimum(copies, _EVENTS_AT_ONCE))
    momenta, chosen = found.momenta[kept], np.zeros(len(kept), np.intp)
    names = [physical(setup.reaction, setup.convention, each) for each in expand(integrand.helicities)]
    if is_sum(integrand.helicities):
        job, draws = (
            Job.of(setup, listed(integrand.helicities), "recursive", integrand.gauge),
            random.random(len(kept)),
        )
        for piece in pieces(len(kept), max(8, _AMPLITUDES_AT_ONCE // len(names))):
            rows = slice(piece.start, piece.stop)
            sums = np.cumsum(np.abs(integrand.evaluated(job, Points(momenta[rows]))[0]) ** 2, axis=1)
            chosen[rows] = (sums[:, :-1] <= draws[rows, np.newaxis] * sums[:, -1:]).sum(axis=1)
    helicities = [[{"+": 1, "-": -1}.get(symbol, 0) for symbol in names[index]] for index in chosen.tolist()]
    is_repeat = np.diff(kept, prepend=-1) == 0
    return momenta * integrand.mW, np.array(helicities, np.int8).reshape(-1, setup.reaction.size), is_repeat


def require_events(integrand: Integrand) -> None:
    reaction = integrand.setup.reaction
    if not set(reaction.names) <= PDG_CODES.keys():
        raise InputError(f"events need particles with charges, unlike {reaction}; write W+, W- and Z")
    if reason := zero_reason(integrand.setup):
        raise InputError(f"{reaction} has no events, since {reason}")


def event_stream(
    integrand: Integrand,
    count: int,
    seed: int,
    threads: int,
    scheduler: str | None,
    report: Callable[[CrossSection], None] | None,
) -> Iterator[Events]:
    """Pieces of `count` events in all. A longer run starts with a shorter one."""
    with workers_for(threads, scheduler) as workers:
        try:
            step, why = last_step(integrand, seed, workers, None, report)
        except ExactZero:
            raise InputError("there are no events, since the cross section is zero") from None
        if why == "it was interrupted":
            raise KeyboardInterrupt
        if why or not step.tally.sums[0]:
            raise InputError(f"there are no events, since {why or 'the cross section is zero'}")
        total, most = result_of(integrand, step, seed), _most_weight(step.tally)
        efficiency, made, repeated = step.tally.sums[0] / step.tally.points / most, 0, 0
        size = min(tasks(integrand, (), 1e9, step.weights)[0].count, 8192)
        keys = ((seed, 1, number) for number in itertools.count())
        while made < count:
            wanted = min(_EVENTS_AT_ONCE, count - made) / efficiency
            some = [
                Task(next(keys), size, step.weights, most) for _ in range(min(2048, 1 + int(wanted / size)))
            ]
            try:
                parts = workers(_unweighted, integrand, some, lambda: None)
            except Stopped as stop:
                raise InputError(f"the events are unfinished, since {stop}") from None
            momenta, helicities, is_repeat = (
                np.concatenate(each)[: count - made] for each in zip(*parts, strict=True)
            )
            made, repeated = made + len(momenta), repeated + int(is_repeat.sum())
            yield Events(
                momenta,
                helicities,
                total.cross_section_pb,
                total.error_pb,
                seed,
                int(is_repeat.sum()),
                integrand.setup,
                integrand.sqrts,
                total.cuts,
                integrand.helicities,
            )
    if repeated > max(_MANY_REPEATED * count, 2):
        warn(
            f"{repeated:,} of the {count:,} events repeat a point whose weight was above the assumed "
            "maximum; the sample has no bias, but fluctuates more than its size suggests; "
            "a smaller --rel-error lessens that"
        )


def joined(stream: Iterator[Events]) -> Events:
    parts = list(stream)
    arrays = {
        name: np.concatenate([getattr(part, name) for part in parts]) for name in ("momenta", "helicities")
    }
    return replace(parts[0], **arrays, repeated=sum(part.repeated for part in parts))  # type: ignore[arg-type]
