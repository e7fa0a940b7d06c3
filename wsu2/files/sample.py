"""What a study starts from: points of one process and model, each with its colours and helicities."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from wsu2.kinematics.checks import check_points, check_vectors
from wsu2.kinematics.points import Indices, Points
from wsu2.theory.helicities import EXPLICIT
from wsu2.theory.setup import Setup


class Choice(NamedTuple):
    setup: Setup
    configurations: tuple[str, ...]

    @property
    def is_explicit(self) -> bool:
        return EXPLICIT in self.configurations[0]


@dataclass(frozen=True)
class Sample:
    points: Points
    choices: tuple[Choice, ...]
    chosen: Indices  # for each point, the index of its choice
    first: int = 1  # the number of the first point
    self_coupling_chosen: bool = True

    @property
    def setup(self) -> Setup:
        return self.choices[0].setup

    def groups(self, piece: range) -> Iterator[tuple[Choice, Indices, Points]]:
        """The points of a piece that share a choice, with their indices."""
        chosen = self.chosen[piece.start : piece.stop]
        by_choice = np.argsort(chosen, kind="stable")
        for group in np.split(by_choice, np.flatnonzero(np.diff(chosen[by_choice])) + 1):
            choice, indices = self.choices[chosen[group[0]]], piece.start + group
            points = self.points.take(indices)
            if not choice.is_explicit:
                points.vectors = None
            yield choice, indices, points

    def check(self) -> None:
        """Check all points at once, so that a bad one is refused before any work and warnings come once."""
        if self.points.checked:
            return
        check_points(self.setup.reaction, self.setup.model, self.points)
        if self.points.vectors:
            explicit = np.array([choice.is_explicit for choice in self.choices])[self.chosen]
            check_vectors(self.setup.reaction, self.setup.model, self.points.take(np.flatnonzero(explicit)))
        self.points.checked = True


def uniform_sample(points: Points, choice: Choice, self_coupling_chosen: bool = True) -> Sample:
    return Sample(points, (choice,), np.zeros(len(points), np.intp), 1, self_coupling_chosen)


def count_points(samples: list[Sample]) -> int:
    return sum(len(sample.points) for sample in samples)


def all_setups(samples: list[Sample]) -> list[Setup]:
    return [choice.setup for sample in samples for choice in sample.choices]


class _OfPoint(Protocol):
    @property
    def point(self) -> int: ...


_Row = TypeVar("_Row", bound=_OfPoint)


def by_sample(samples: list[Sample], rows: Iterable[_Row]) -> Iterator[tuple[Sample, Iterator[_Row]]]:
    """Rows in the order of their points, grouped by the sample that they come from."""
    firsts = [sample.first for sample in samples]
    for after, group in groupby(rows, lambda row: bisect_right(firsts, row.point)):
        yield samples[after - 1], group
