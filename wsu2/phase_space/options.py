"""The choices that the sampler makes at random, and the adaptation of their weights."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wsu2.kinematics.points import Floats, Indices

_INITIAL_SHARE = 0.02  # of the weights stay as they began, so that no option starves
_POINTS_TO_TRUST = 1.0  # effective points for each option of a group
_POINTS_TO_DOUBLE = 10.0


class Option(NamedTuple):
    """A split, or a mapping with its position and width. Options of one name are twins."""

    name: Hashable
    weight: float
    position: float = 0.0
    width: float = 0.0


@dataclass(frozen=True, eq=False)
class Options:
    """The options of one group exclude each other, so their weights add up to 1.

    Twins differ only by identical legs, and so share their weight.
    """

    groups: Indices
    twins: Indices
    positions: Floats
    widths: Floats
    _priors: Floats

    @classmethod
    def of(cls, groups: Sequence[Sequence[Option]]) -> "Options":
        options = [option for group in groups for option in group]
        numbers: dict[Hashable, int] = {}
        return cls(
            np.repeat(np.arange(len(groups)), [len(group) for group in groups]),
            np.array([numbers.setdefault(option.name, len(numbers)) for option in options]),
            np.array([option.position for option in options]),
            np.array([option.width for option in options]),
            np.array([option.weight for option in options]),
        )

    @classmethod
    def joined(cls, parts: Sequence["Options"]) -> "Options":
        """Those of several phase spaces, one after another."""

        def renumbered(numbers: list[Indices]) -> Indices:
            starts = np.cumsum([0, *(own.max() + 1 for own in numbers[:-1])])
            return np.concatenate([start + own for start, own in zip(starts, numbers, strict=True)])

        return cls(
            renumbered([part.groups for part in parts]),
            renumbered([part.twins for part in parts]),
            np.concatenate([part.positions for part in parts]),
            np.concatenate([part.widths for part in parts]),
            np.concatenate([part._priors for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.groups)

    @property
    def initial(self) -> Floats:
        return self.normalized(self._priors)

    def normalized(self, weights: Floats) -> Floats:
        return _ratio(weights, self._of_group(weights))

    def adapted(self, weights: Floats, sums: Floats, squares: Floats) -> Floats:
        """Move each option towards its share of the cross section and of the variance.

        `sums` and `squares` add the weights of the points that took each option, and their squares.
        """
        sums, squares = map(self._of_twins, (np.abs(sums), squares))
        for_variance = self.normalized(np.sqrt(weights * self.normalized(squares)))
        wanted = 0.5 * self.normalized(sums) + 0.5 * for_variance
        points_per_option = self._points_per_option(sums, squares)
        # Mappings that overlap trade their weights slowly, so a step that many points confirm is doubled.
        power = 1 + points_per_option / (points_per_option + _POINTS_TO_DOUBLE)
        wanted = self.normalized(weights * _ratio(wanted, weights) ** power)
        return self._moved(weights, wanted, points_per_option)

    def flattened(self, weights: Floats, sums: Floats, squares: Floats, cubes: Floats) -> Floats:
        """For events: move each option towards its share of the large weights. They are few, so slowly."""
        sums, squares, cubes = map(self._of_twins, (sums, squares, cubes))
        shares = 0.5 * self.normalized(squares) + 0.5 * self.normalized(cubes)
        wanted = self.normalized(np.clip(shares, weights / 2, 4 * weights))
        return self._moved(weights, wanted, self._points_per_option(sums, squares))

    def _moved(self, weights: Floats, wanted: Floats, points_per_option: Floats) -> Floats:
        """A group that few points have reached keeps most of its weights."""
        wanted = (1 - _INITIAL_SHARE) * wanted + _INITIAL_SHARE * self.initial
        trust = points_per_option / (points_per_option + _POINTS_TO_TRUST)
        return self.normalized(trust * wanted + (1 - trust) * weights)

    def _points_per_option(self, sums: Floats, squares: Floats) -> Floats:
        """Effective ones, in each option's group."""
        sizes = self._of_group(np.ones(len(self)))
        effective_points = _ratio(self._of_group(sums) ** 2, self._of_group(squares))
        return effective_points * self._of_group(self._twin_counts) / sizes**2

    @cached_property
    def _twin_counts(self) -> Floats:
        return np.bincount(self.twins)[self.twins].astype(float)

    def _of_twins(self, values: Floats) -> Floats:
        """For each option, the mean over its twins."""
        return np.asarray(np.bincount(self.twins, values)[self.twins] / self._twin_counts)

    def _of_group(self, values: Floats) -> Floats:
        """For each option, the sum over its group."""
        return np.asarray(np.bincount(self.groups, values)[self.groups], float)


def _ratio(numerators: Floats, denominators: Floats) -> Floats:
    ratios: Floats = np.divide(
        numerators, denominators, out=np.zeros(len(numerators)), where=denominators > 0
    )
    return ratios
