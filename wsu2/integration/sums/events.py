"""The events of several processes, mixed in proportion to their cross sections."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsu2.engine.threads import thread_count
from wsu2.errors import InputError
from wsu2.integration.cross_section import chosen_seed, workers_for
from wsu2.integration.events import PER_EVENT, Events, EventSource, joined, require_events
from wsu2.integration.integrand import Integrand
from wsu2.integration.options import RunOptions
from wsu2.integration.results import CrossSection, estimate_text, result_of
from wsu2.integration.sums.cross_section import after, sum_of
from wsu2.integration.sums.request import name_of, seed_of, within
from wsu2.integration.unweighting.rounds import events_at_once
from wsu2.kinematics.points import Floats, Indices


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MixedEvents(Events):
    """Events of several processes, in a random order. Each weighs as much as any other.

    The arrays have room for the most legs, and are 0 where an event has fewer. `parts` has the `Events` of
    each process by themselves, with its own cross section, and `part_indices` says which part an event is of.
    `process` is the first one.
    """

    parts: tuple[Events, ...]
    part_indices: Indices

    @property
    def process_numbers(self) -> NDArray[np.int32]:
        return np.array([each.process_number for each in self.parts], np.int32)[self.part_indices]

    def __repr__(self) -> str:
        total = estimate_text(self.cross_section_pb, self.error_pb)
        return f"<{len(self):,} Events of {len(self.parts)} processes at {self.sqrts:g} GeV, {total}>"


def mixed_stream(
    integrands: Sequence[Integrand], numbers: Sequence[int], count: int, options: RunOptions
) -> Iterator[MixedEvents]:
    """The options are checked at once, and the work begins with the first piece."""
    for integrand in integrands:
        if integrand.contributions:
            require_events(integrand)
    if not any(each.contributions for each in integrands):
        raise InputError("there are no events, since none of these processes has a diagram")
    return _stream(integrands, numbers, count, chosen_seed(options.seed), thread_count(options.jobs), options)


def _stream(
    integrands: Sequence[Integrand],
    numbers: Sequence[int],
    count: int,
    seed: int,
    threads: int,
    options: RunOptions,
) -> Iterator[MixedEvents]:
    with workers_for(threads, options.scheduler) as workers:
        sources = []
        own_numbers = []
        results: list[CrossSection] = []
        empty = []
        for index, integrand in enumerate(integrands):
            if not integrand.contributions:
                results.append(result_of(integrand, None, seed))
                empty.append(f"{name_of(integrand.setup)} has no diagram, and so no events")
                continue
            with within(integrand.setup, len(integrands)):
                source = EventSource(
                    integrand, seed_of(seed, index), workers, after(results, options.progress)
                )
            sources.append(source)
            own_numbers.append(numbers[index])
            results.append(source.total)
        total = sum_of(integrands, results, seed)
        total = replace(total, notes=(*total.notes, *empty))
        sizes = np.array([each.weight_size for each in sources])
        at_once = events_at_once(weights=1 + len(integrands[0].run.models.ids))
        counts = sum(np.bincount(each, minlength=len(sizes)) for each in _turns(sizes, count, at_once, seed))
        # A process without events makes one all the same, which describes it.
        queues = [
            _Queue(each.pieces(max(1, own))) for each, own in zip(sources, np.ravel(counts), strict=True)
        ]
        for turns in _turns(sizes, count, at_once, seed):
            parts = [
                replace(queue.take(int((turns == index).sum())), process_number=number)
                for index, (queue, number) in enumerate(zip(queues, own_numbers, strict=True))
            ]
            yield _mixed(parts, turns, total)
        for queue in queues:
            queue.finish()


def _turns(sizes: Floats, count: int, at_once: int, seed: int) -> Iterator[Indices]:
    """The process of each event, in pieces."""
    random = np.random.default_rng([seed, len(sizes), 0])
    for start in range(0, count, at_once):
        yield random.choice(len(sizes), min(at_once, count - start), p=sizes / sizes.sum())


class _Queue:
    """The events of one process, handed out in any numbers."""

    def __init__(self, pieces: Iterator[Events]) -> None:
        self._pieces = pieces
        self._waiting = next(pieces)

    def take(self, count: int) -> Events:
        while len(self._waiting) < count:
            self._waiting = joined(iter([self._waiting, next(self._pieces)]))
        taken = _rows(self._waiting, slice(count))
        self._waiting = replace(_rows(self._waiting, slice(count, None)), repeated=0)
        return taken

    def finish(self) -> None:
        """A stream gives its warnings at its end."""
        for _ in self._pieces:
            pass


def _rows(events: Events, rows: slice) -> Events:
    arrays: Any = {name: getattr(events, name)[rows] for name in PER_EVENT}
    return replace(events, **arrays, weights={name: each[rows] for name, each in events.weights.items()})


def _interleaved(arrays: Sequence[NDArray[Any]], turns: Indices) -> NDArray[Any]:
    shape = np.max([each.shape[1:] for each in arrays], axis=0).astype(int)
    mixed = np.zeros((len(turns), *shape), arrays[0].dtype)
    for index, each in enumerate(arrays):
        mixed[(turns == index, *map(slice, each.shape[1:]))] = each
    return mixed


def _mixed(parts: Sequence[Events], turns: Indices, total: CrossSection | Events) -> MixedEvents:
    size = sum(each.weight_size_pb for each in parts)
    values = {field.name: getattr(parts[0], field.name) for field in fields(Events)}
    values |= {name: _interleaved([getattr(each, name) for each in parts], turns) for name in PER_EVENT}
    values |= {
        name: getattr(total, name) for name in ("cross_section_pb", "error_pb", "seed", "width_scheme")
    }
    values["weights"] = {
        name: _interleaved([each.weights[name] * (size / each.weight_size_pb) for each in parts], turns)
        for name in parts[0].weights
    }
    values["weight_size_pb"] = size if any(each.has_signs for each in parts) else total.cross_section_pb
    values["mass_window"] = next((each.mass_window for each in parts if each.mass_window is not None), None)
    values["repeated"] = sum(each.repeated for each in parts)
    values["notes"] = tuple(dict.fromkeys([*total.notes, *(note for each in parts for note in each.notes)]))
    return MixedEvents(**values, parts=tuple(parts), part_indices=turns)


def all_mixed(stream: Iterator[MixedEvents]) -> MixedEvents:
    pieces = list(stream)
    parts = [joined(iter(alike)) for alike in zip(*(each.parts for each in pieces), strict=True)]
    return _mixed(parts, np.concatenate([each.part_indices for each in pieces]), pieces[0])
