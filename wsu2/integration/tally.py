"""One task of an integration, and the sums that it sends back."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wsu2.integration.integrand import Integrand
from wsu2.kinematics.points import Floats

KEPT_WEIGHTS = 256


class Task(NamedTuple):
    """Its random numbers follow from its key alone, so it gives the same wherever it runs."""

    key: tuple[int, ...]
    count: int  # type: ignore[assignment]
    weights: Floats  # of the channels' options
    most_weight: float = 0.0  # for events

    def generator(self) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self.key[0], spawn_key=self.key[1:]))


@dataclass(frozen=True)
class Tally:
    """Sums over points. `sums` and `variances` hold the total, and then the bins of each histogram."""

    points: int
    accepted: int
    sums: Floats
    variances: Floats
    squares: float
    rounding: float
    passed: Floats
    by_option: Floats  # the weights and their squares, by the options that made the points
    largest: Floats

    def __add__(self, other: "Tally") -> "Tally":
        fields = {
            name: value + getattr(other, name) for name, value in vars(self).items() if name != "largest"
        }
        return Tally(**fields, largest=np.sort(np.append(self.largest, other.largest))[-KEPT_WEIGHTS:])

    @property
    def effective_points(self) -> float:
        return float(self.sums[0] ** 2 / self.squares) if self.squares else 0.0


def tally(integrand: Integrand, task: Task) -> Tally:
    """The variance comes from the differences within the pairs of points that share a stratum."""
    places, momenta, weights, options, rounding, passed = integrand.weighted(
        task.weights, task.generator(), task.count, True
    )
    pairs, signed = places // 2, np.where(places % 2, weights, -weights)
    sums, variances = [[weights.sum()]], [[(np.bincount(pairs, signed) ** 2).sum()]]
    for binning in integrand.binnings:
        (points, bins), size = binning.bins(momenta * integrand.mW), len(binning.edges) + 1
        keys, entries = np.unique(pairs[points] * size + bins, return_inverse=True)
        sums.append(list(np.bincount(bins, weights[points], size)))
        variances.append(list(np.bincount(keys % size, np.bincount(entries, signed[points]) ** 2, size)))
    taken, each = options.ravel() + 1, np.repeat(weights, options.shape[1])
    by_option = [np.bincount(taken, each**power, len(task.weights) + 1)[1:] for power in (1, 2)]
    return Tally(
        task.count,
        len(places),
        np.concatenate(sums),
        np.concatenate(variances),
        float((weights * weights).sum()),
        rounding,
        np.array(passed, float),
        np.array(by_option),
        np.sort(weights)[-KEPT_WEIGHTS:],
    )
