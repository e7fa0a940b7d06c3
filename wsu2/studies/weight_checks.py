"""Tests for what a reweighting misses while its weights look even."""

import numpy as np

from wsu2.kinematics.points import Floats

_LEAST_LACK = 0.05  # of a model's cross section
_LEAST_SIGNIFICANCE = 4  # standard errors


class LackingHelicities:
    """How much of each model lies in helicities that the events do not have.

    An operator can give most of its cross section to helicities that the central model all but forbids.
    Weights for each event's own helicities then look even, and add up to far too little. Weights for the sum
    over the helicities show that, since both kinds have the same mean if nothing is lacking.
    """

    def __init__(self, columns: int) -> None:
        self._total = np.zeros(columns)
        self._lack = np.zeros(columns)
        self._variance = np.zeros(columns)

    def add(self, for_own: Floats, for_sum: Floats) -> None:
        """Both kinds of weights, of the shape (events, columns)."""
        self._total += for_sum.sum(axis=0)
        self._lack += (for_sum - for_own).sum(axis=0)
        self._variance += ((for_sum - for_own) ** 2).sum(axis=0)

    @property
    def shares(self) -> Floats:
        """They are 0 where the lack is small, or could be chance."""
        is_significant = self._lack > _LEAST_SIGNIFICANCE * np.sqrt(self._variance)
        is_large = (self._total > 0) & (self._lack > _LEAST_LACK * self._total)
        return self._lack / np.where(is_significant & is_large, self._total, np.inf)
