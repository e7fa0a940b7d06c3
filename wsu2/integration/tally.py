"""One task of an integration, and the sums that it sends back."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import reduce
from operator import add
from typing import NamedTuple

import numpy as np

from wsu2.integration.contribution import Contribution, Weighted
from wsu2.integration.integrand import Integrand, Sampling
from wsu2.integration.uncertainties.weights import shares_of, with_varied_beams
from wsu2.kinematics.points import Floats, Indices
from wsu2.phase_space.histograms import Binning

KEPT_WEIGHTS = 1024
LEAST_UNCANCELLED = 0.1  # of the weights of an interference, whose sum may be 0


class Task(NamedTuple):
    """Its random numbers follow from its key alone, so it gives the same wherever it runs."""

    key: tuple[int, ...]
    points: int
    sampling: Sampling
    stratum: int | None = None  # the even number of points in each stratum, if there are strata
    most_weight: float = 0.0  # for events

    def generator(self) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self.key[0], spawn_key=self.key[1:]))


@dataclass(frozen=True)
class Sums:
    """Over some points. An array with a row for each model starts with the central one."""

    accepted: int
    passed: Floats  # how many points pass each cut
    values: Floats  # for each model: the total, and then the bins of each histogram
    variances: Floats
    sizes: Floats  # of each model's weights, without their signs
    squares: Floats
    rounding: Floats
    outside_grid: float
    negative: float
    too_soft: float  # the part of the central sum at energies where the beams' densities are rough

    def __add__(self, other: "Sums") -> "Sums":
        return Sums(**{name: value + getattr(other, name) for name, value in vars(self).items()})


@dataclass(frozen=True)
class Guide:
    """What adapts the sampling of one contribution: its points' largest weight in any model."""

    total: Floats  # their sum, and those of their squares and of their cubes
    by_option: Floats  # the same three, by the options that made the points
    largest: Floats  # of the sizes of the central weights

    def __add__(self, other: "Guide") -> "Guide":
        largest = _largest(np.concatenate([self.largest, other.largest]))
        return Guide(self.total + other.total, self.by_option + other.by_option, largest)


@dataclass(frozen=True)
class Tally:
    points: int
    sums: Sums
    by_subprocess: Floats  # the central sums, and their variances
    guides: tuple[Guide, ...]  # for each contribution

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            points=self.points + other.points,
            sums=self.sums + other.sums,
            by_subprocess=self.by_subprocess + other.by_subprocess,
            guides=tuple(map(add, self.guides, other.guides)),
        )

    def without(self, columns: list[int]) -> "Tally":
        """With exact zeros for these models, in place of their rounding."""
        is_kept = np.ones(len(self.totals), bool)
        is_kept[columns] = False
        sums = replace(
            self.sums,
            values=np.where(is_kept[:, np.newaxis], self.sums.values, 0.0),
            variances=np.where(is_kept[:, np.newaxis], self.sums.variances, 0.0),
            sizes=np.where(is_kept, self.sums.sizes, 0.0),
            squares=np.where(is_kept, self.sums.squares, 0.0),
            rounding=np.where(is_kept, self.sums.rounding, 0.0),
        )
        return replace(self, sums=sums, by_subprocess=np.where(is_kept[0], self.by_subprocess, 0.0))

    @property
    def accepted(self) -> int:
        return self.sums.accepted

    @property
    def totals(self) -> Floats:
        """The sum of each model's weights."""
        return self.sums.values[:, 0]

    @property
    def magnitudes(self) -> Floats:
        """What each error is relative to: the size of the sum, unless most of its weights cancel."""
        return np.maximum(np.abs(self.totals), LEAST_UNCANCELLED * self.sums.sizes)

    @property
    def effective_points(self) -> Floats:
        """For each model, how many points of equal weight would give the same error."""
        squares = self.sums.squares
        return np.asarray(self.sums.sizes**2 / np.where(squares > 0, squares, 1))


def _largest(weights: Floats) -> Floats:
    if len(weights) <= KEPT_WEIGHTS:
        return weights
    return np.partition(weights, -KEPT_WEIGHTS)[-KEPT_WEIGHTS:].copy()


def tally(integrand: Integrand, task: Task) -> Tally:
    sums: list[Sums] = []  # added up as they come, since many models and bins make them large
    by_subprocess = []
    guides = []
    random = task.generator()
    for contribution, factor, found in integrand.weighted(task.sampling, random, task.points, task.stratum):
        batch = with_varied_beams(contribution, found, random, task.sampling.thinning)
        weights = factor * batch.weights
        sums = [reduce(add, [*sums, _sums(integrand, contribution, batch, factor)])]
        by_subprocess.append(_total(batch.points.places, weights[:, :1] * batch.shares)[..., 0])
        guides.append(guide_of(contribution, batch.points.options, weights, task.sampling))
    return Tally(task.points, sums[0], np.hstack(by_subprocess), tuple(guides))


def _sums(integrand: Integrand, contribution: Contribution, batch: Weighted, factor: float) -> Sums:
    weights = factor * batch.weights
    places = batch.points.places
    totals = [_total(places, weights)]
    totals += [_histogram(binning, contribution, batch, weights) for binning in integrand.tallied]
    values, variances = np.concatenate(totals, axis=2)
    energies = batch.points.partonic[:, :2, 0].sum(axis=1) * contribution.mW
    return Sums(
        accepted=len(places),
        passed=np.array(batch.passed, float),
        values=values,
        variances=variances,
        sizes=np.abs(weights).sum(axis=0),
        squares=(weights**2).sum(axis=0),
        rounding=factor * batch.rounding,
        outside_grid=factor * batch.outside_grid,
        negative=factor * batch.negative,
        too_soft=float(weights[energies < contribution.run.beams.least_sound_energy, 0].sum()),
    )


def guide_of(contribution: Contribution, options: Indices, weights: Floats, sampling: Sampling) -> Guide:
    guiding = np.abs(weights * sampling.importance).max(axis=1)
    if sampling.is_tempered:
        guiding = np.sqrt(guiding)
    moments = np.array([guiding, guiding**2, guiding**2 * guiding])
    taken = options.ravel() + 1  # -1 stands for none
    size = len(contribution.space.options) + 1
    by_option = [np.bincount(taken, np.repeat(each, options.shape[1]), size)[1:] for each in moments]
    return Guide(moments.sum(axis=1), np.array(by_option, float), _largest(np.abs(weights[:, 0])))


def _signs(places: Indices) -> Floats:
    """A variance comes from the differences within the pairs of points that share a stratum."""
    return np.where(places % 2, 1.0, -1.0)


def _total(places: Indices, weights: Floats) -> Floats:
    """The sum and its variance for each column of the weights, of the shape (2, columns, 1)."""
    pairs = places // 2
    signs = _signs(places)
    variances = [(np.bincount(pairs, signs * column) ** 2).sum() for column in weights.T]
    return np.array([weights.sum(axis=0), variances], float)[..., np.newaxis]


def _histogram(binning: Binning, contribution: Contribution, batch: Weighted, weights: Floats) -> Floats:
    """The same for each bin. A name such as e+ stands for other legs in other subprocesses."""
    columns = defaultdict(list)
    for column, subprocess in enumerate(contribution.subprocesses):
        columns[binning.observable.of(subprocess.reaction)].append(column)
    entries = []
    for alike in columns.values():
        rows, own_bins = binning.of(contribution.subprocesses[alike[0]].reaction).bins(batch.points.momenta)
        counts = np.zeros((len(rows), len(contribution.subprocesses)), bool)
        counts[:, alike] = True
        entries.append((rows, own_bins, shares_of(contribution, batch, rows, counts)))
    points, bins, shares = map(np.concatenate, zip(*entries, strict=True))
    places = batch.points.places[points]
    keys, pair_and_bin = np.unique(places // 2 * binning.size + bins, return_inverse=True)
    signs = _signs(places)
    result = np.zeros((2, weights.shape[1], binning.size))
    for model, column in enumerate(weights.T):
        entered = column[points] * shares[:, model]
        differences = np.bincount(pair_and_bin, signs * entered)
        result[0, model] = np.bincount(bins, entered, binning.size)
        result[1, model] = np.bincount(keys % binning.size, differences**2, binning.size)
    return result
