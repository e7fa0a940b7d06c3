"""Whether cuts let points into a singular limit.

A cut may be any function, so it is asked and not read. The sampler's mappings reach into every limit. Of its
points that pass the cuts, those nearest to a limit are moved about, again and again, until one arrives or
none comes nearer. The moves are always the same, so no seed of a run can change the verdict.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from wsu2.beams.pair import Beams
from wsu2.integration.deadline import heed_deadline
from wsu2.integration.divergences.distances import Distance
from wsu2.kinematics.points import Floats
from wsu2.phase_space.cuts import Cut, passing_all
from wsu2.phase_space.space import PhaseSpace
from wsu2.theory.setup import Setup

_FIRST_POINTS = 4096
_MOST_BATCHES = 256  # of so many points, for cuts that few pass
_PARENTS = 32
_CHILDREN = 768
_SMALLEST_STEP = 1e-12  # of a uniform number
_PATIENCE = 4  # generations in a row that may fail to halve the distance
_NEAR = 1000.0  # a search that stalls within this distance may only be unlucky
_PATIENCE_WHEN_NEAR = 20
_MOST_GENERATIONS = 200


class _Trials(NamedTuple):
    uniform: Floats
    centre_of_mass: Floats
    collider: Floats


class Probe:
    """For subprocesses whose legs have the same masses."""

    def __init__(self, setups: Sequence[Setup], beams: Beams) -> None:
        self._space = PhaseSpace(setups, beams.sqrts, spectra=beams.spectra)
        self._weights = self._space.options.initial
        self._beams = beams
        self._first = self._batch(0)
        self._verdicts: dict[Hashable, bool] = {}

    def open_among(self, distances: Sequence[Distance], cuts: tuple[Cut, ...]) -> list[Distance]:
        passing = passing_all(cuts, self._first.collider)
        # Cuts that agree on so many points are the same cuts, and most subprocesses share theirs.
        key = passing.tobytes() if passing.sum() >= _PARENTS else cuts
        unknown = [distance for distance in distances if (key, distance) not in self._verdicts]
        if unknown:
            start = self._passing_points(cuts, wanted=_PARENTS)
            for distance in unknown:
                self._verdicts[key, distance] = self._arrives(cuts, distance, start)
        return [distance for distance in distances if self._verdicts[key, distance]]

    def finds_points(self, cuts: tuple[Cut, ...]) -> bool:
        return len(self._passing_points(cuts, wanted=1).uniform) > 0

    def _batch(self, number: int) -> _Trials:
        columns = self._space.draws + 2  # the last two are for the partons
        return self._points(np.random.default_rng(number).random((_FIRST_POINTS, columns)))

    def _points(self, uniform: Floats) -> _Trials:
        heed_deadline()
        space = self._space
        with np.errstate(all="ignore"):
            x = space.fractions(self._weights, uniform[:, space.draws :]).x
            sqrts = space.sqrts * np.sqrt(x[:, 0] * x[:, 1])
            momenta = space.generate(self._weights, sqrts, uniform[:, : space.draws])[0]
            boosted = self._beams.in_collider_frame(momenta, x)
        exists = np.isfinite(boosted).all(axis=(1, 2))
        return _Trials(uniform[exists], momenta[exists], boosted[exists])

    def _passed(self, cuts: tuple[Cut, ...], points: _Trials) -> _Trials:
        if not len(points.uniform):
            return points
        passing = passing_all(cuts, points.collider)
        return _Trials(*(each[passing] for each in points))

    def _passing_points(self, cuts: tuple[Cut, ...], wanted: int) -> _Trials:
        found = [self._passed(cuts, self._first)]
        while sum(len(each.uniform) for each in found) < wanted and len(found) < _MOST_BATCHES:
            found.append(self._passed(cuts, self._batch(len(found))))
        return _Trials(*(np.concatenate(each) for each in zip(*found, strict=True)))

    def _arrives(self, cuts: tuple[Cut, ...], distance: Distance, start: _Trials) -> bool:
        if not len(start.uniform):
            return False
        random = np.random.default_rng(0)
        parents = start.uniform
        distances = self._measured(distance, start)
        record = np.inf
        stalled = 0
        for _ in range(_MOST_GENERATIONS):
            nearest = np.argsort(distances, kind="stable")[:_PARENTS]
            least = distances[nearest[0]]
            if least < 1:
                return True
            if least < record / 2:
                record = least
                stalled = 0
            elif stalled >= (_PATIENCE_WHEN_NEAR if least < _NEAR else _PATIENCE):
                break
            stalled += 1
            children = self._passed(cuts, self._points(_moved(parents[nearest], random)))
            parents = np.concatenate([parents[nearest], children.uniform])
            distances = np.concatenate([distances[nearest], self._measured(distance, children)])
        return False

    def _measured(self, distance: Distance, points: _Trials) -> Floats:
        """A true limit is one in both frames. A boost alone makes the angle of any soft leg small."""
        with np.errstate(all="ignore"):
            distances = distance(points.centre_of_mass)
            if self._beams.has_spectrum or self._beams.rapidity:  # otherwise the two frames are one
                distances = np.maximum(distances, distance(points.collider))
            return np.nan_to_num(distances, nan=np.inf)


def _moved(parents: Floats, random: np.random.Generator) -> Floats:
    """Each child changes some numbers of a parent. Steps are of all sizes, and large ones more often."""
    children = parents[random.integers(len(parents), size=_CHILDREN)]
    sizes = _SMALLEST_STEP ** (random.random((_CHILDREN, 1)) ** 2)
    is_changed = random.random(children.shape) < random.uniform(0.1, 0.5, (_CHILDREN, 1))
    steps = sizes * random.uniform(-1, 1, children.shape)
    moved: Floats = np.where(is_changed, children + steps, children) % 1.0
    return moved
