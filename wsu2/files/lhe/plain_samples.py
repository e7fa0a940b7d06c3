"""Blocks of plain events, gathered into samples."""

import bisect
from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wsu2.errors import InputError, located
from wsu2.files.lhe.plain_events import PlainEvents
from wsu2.files.sample import Choice, Sample, samples_of
from wsu2.kinematics.frames import in_frame_of
from wsu2.kinematics.points import Floats, Indices, Points


class Kind(NamedTuple):
    """What the events of one kind share."""

    choice: Choice
    particles: tuple[int, ...]  # for each leg of the process, its place among the event's particles
    frame_legs: tuple[int, ...]  # of the process. If there are any, the momenta go to their rest frame
    has_helicities: bool
    has_own_alpha_s: bool


class PlainBlock(NamedTuple):
    events: PlainEvents
    first_number: int
    first_line: int
    kinds: list[int]  # for each event, its place in a list of kinds


def plain_samples(blocks: list[PlainBlock], kinds: list[Kind], name: str) -> list[Sample]:
    """`name` starts the place of each point."""
    batch = _Batch(blocks, kinds, name)
    groups = defaultdict(list)
    for at in dict.fromkeys(batch.kind_of.tolist()):
        groups[id(kinds[at].choice.process), kinds[at].frame_legs].append(at)
    return [sample for group in groups.values() for sample in batch.samples(sorted(group))]


class _Batch:
    def __init__(self, blocks: list[PlainBlock], kinds: list[Kind], name: str) -> None:
        self._blocks = blocks
        self._kinds = kinds
        self._name = name
        self.kind_of = np.concatenate([block.kinds for block in blocks])
        self._numbers = np.concatenate([each.first_number + np.arange(len(each.events)) for each in blocks])
        events = [block.events for block in blocks]
        rows_before = np.cumsum([0, *(len(each.momenta) for each in events[:-1])])
        self._first_rows = np.concatenate(
            [before + each.first_rows for before, each in zip(rows_before, events, strict=True)]
        )
        self._momenta = np.concatenate([each.momenta for each in events])
        self._remainders = np.concatenate([each.remainders for each in events])
        self._alpha_s = np.concatenate([each.alpha_s for each in events])

    def samples(self, group: list[int]) -> list[Sample]:
        """Of the events of these kinds, which share their process and their frame."""
        events = np.flatnonzero(np.isin(self.kind_of, group))
        kinds = [self._kinds[at] for at in group]
        own_kinds = np.searchsorted(group, self.kind_of[events])
        process = kinds[0].choice.process
        points = self._points(events, np.array([kind.particles for kind in kinds])[own_kinds])
        if kinds[0].frame_legs:
            points = _boosted(points, process.reaction.incoming, kinds[0].frame_legs)
        places: dict[tuple[tuple[str, ...], str], int] = {}  # of the helicities with their frame
        chosen = np.array([places.setdefault(kind.choice[1:], len(places)) for kind in kinds])
        found = samples_of(points, [Choice(process, *each) for each in places], chosen[own_kinds], first=0)
        if kinds[0].has_own_alpha_s:
            alpha_s = np.where(self._alpha_s[events] > 0, self._alpha_s[events], float(process.model.alpha_s))
            found = [replace(sample, alpha_s=alpha_s[sample.numbers]) for sample in found]
        return [replace(sample, numbers=self._numbers[events[sample.numbers]]) for sample in found]

    def _points(self, events: Indices, particles: Indices) -> Points:
        def find(index: int) -> tuple[PlainBlock, int]:
            number = int(self._numbers[events[index]])
            block = self._blocks[bisect.bisect(self._blocks, number, key=lambda each: each.first_number) - 1]
            return block, number - block.first_number

        def place(index: int) -> str:
            block, at = find(index)
            line = block.events.section(at, block.first_line).start.line
            return f"{self._name}event {block.first_number + at}: line {line}"

        def written(index: int) -> list[str]:
            block, at = find(index)
            return block.events.written(at, particles[index].tolist())

        rows = self._first_rows[events, np.newaxis] + particles
        return Points(self._momenta[rows], place, written, remainders=self._remainders[rows])


def _boosted(points: Points, incoming: int, legs: tuple[int, ...]) -> Points:
    momenta: Floats = points.momenta
    try:
        return Points(in_frame_of(momenta, incoming, legs), points.place)
    except InputError:
        for index, point in enumerate(momenta):
            with located(points.place(index)):
                in_frame_of(point, incoming, legs)
        raise
