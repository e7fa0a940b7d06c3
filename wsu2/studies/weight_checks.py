"""Tests of whether events can represent the models that they are weighted to."""

from collections.abc import Sequence

import numpy as np

from wsu2.errors import warn
from wsu2.kinematics.points import Floats
from wsu2.studies.reweighting import EventRatios, WeightSummary

_LEAST_EFFECTIVE_SHARE = 0.1  # of the effective number of the events as they came
_NAMED_WEIGHTS = 8
_LEAST_LACK = 0.05  # of a model's cross section
_LEAST_SIGNIFICANCE = 4  # standard errors

_LEAST_TAIL = 0.03  # of a model's cross section
_ONE_ENERGY = 0.9  # of the largest, which beams that radiate still reach
_FITTED_EVENTS = 100  # the largest, but at most a fifth of all
_TOP_EVENTS = 20
_FEW_EVENTS = 10  # a sum over fewer has no reliable error
LEAST_EVENTS = 50
_HEAVY_TAIL = 0.55  # from an index of 1/2 on, weights have no variance
_STEEPEST_TAIL = 2.0
_RAREST_SHARE = 1e-4  # up to which a tail is followed, or ten times rarer than one event if that is further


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


class UnreachedTail:
    """How much of each model lies where the sample has few events or none.

    An operator's weights grow with the energy while the events thin out. The weight that the share p of all
    events exceeds is then x(p) = x(p0) (p0 / p)^index. Hill's estimator finds that index from the largest
    weights, and the integral of x(p) over the rarest shares is what the sample cannot be trusted to hold.
    """

    def __init__(self, columns: int) -> None:
        self._count = 0
        self._own_sum = 0.0
        self._usual: Floats | None = None
        self._largest = np.zeros((0, columns))  # in falling order

    def add(self, own: Floats, ratios: Floats) -> None:
        """The events' own weights, and ratios of the shape (events, columns)."""
        if self._usual is None:  # a change of all weights by one factor has no tail
            self._usual = np.median(ratios, axis=0)
        self._count += len(own)
        self._own_sum += float(own.sum())
        excess = np.abs(own[:, np.newaxis] * (ratios - self._usual))
        self._largest = -np.sort(-np.vstack([self._largest, excess]), axis=0)[: _FITTED_EVENTS + 1]

    def sizes(self, events: int, end: float = 0.0) -> Floats:
        """Over the central cross section, for a whole sample of this many events. A light tail has 0.

        `end` is a share of the events beyond which no weight can grow.
        """
        sizes = np.zeros(self._largest.shape[1])
        rarest = min(_RAREST_SHARE, 0.1 / max(self._count, 1))
        rarest = max(rarest, min(end, 1 / events))
        sparse = _FEW_EVENTS / events
        if self._count < LEAST_EVENTS or not self._own_sum or sparse <= rarest:
            return sizes
        fitted = min(_FITTED_EVENTS, self._count // 5)
        index = self._index(fitted)
        # Weights that level off, as on a resonance whose width changes, are even among the very largest.
        is_heavy = np.minimum(index, self._index(min(_TOP_EVENTS, fitted))) > _HEAVY_TAIL
        shares = np.geomspace(rarest, sparse, 50)[:, np.newaxis]
        growth = (fitted / self._count / shares) ** np.minimum(index, _STEEPEST_TAIL)
        integrals = (shares * growth).mean(axis=0) * np.log(sparse / rarest)
        sizes[is_heavy] = (self._largest[fitted] * integrals)[is_heavy]
        return sizes / abs(self._own_sum / self._count)

    def _index(self, fitted: int) -> Floats:
        logarithms = np.log(np.maximum(self._largest[: fitted + 1], np.finfo(float).tiny))
        index: Floats = logarithms[:-1].mean(axis=0) - logarithms[-1]
        return index


def _end_of_two_body_tail(energies: Floats, mW: float) -> float:
    """At one energy only the angle is left, and large angles hold at least about mW^2 / s of the events."""
    if np.median(energies) < _ONE_ENERGY * energies.max():
        return 0.0
    return float(mW / energies.max()) ** 2


class WeightChecks:
    """The columns are the variations and then the terms. An interference may vanish, so it is not checked."""

    def __init__(self, variations: int, term_is_square: Sequence[bool]) -> None:
        self._variations = variations
        self._is_square = np.array([*[True] * variations, *term_is_square])
        self._lacking = LackingHelicities(len(self._is_square))
        self._tail = UnreachedTail(len(self._is_square))
        self._tail_end = 1.0

    def add_kinematics(self, momenta: Sequence[Floats], mW: float) -> None:
        """Those of a batch of events, in arrays of the shape (events, legs, 4)."""
        end = 0.0
        if all(each.shape[1] == 4 for each in momenta):
            total = np.concatenate(momenta)[:, :2].sum(axis=1)
            s = total[:, 0] ** 2 - (total[:, 1:] ** 2).sum(axis=1)
            end = _end_of_two_body_tail(np.sqrt(np.abs(s)), mW)
        self._tail_end = min(self._tail_end, end)

    def add(self, own: Floats, ratios: Floats, for_sum: EventRatios) -> None:
        """The events' own weights, the ratios that they get, and those for summed helicities."""
        self._lacking.add(own[:, np.newaxis] * ratios, own[:, np.newaxis] * for_sum.whole)
        self._tail.add(own, for_sum.even)

    def warn(self, weights: Sequence[WeightSummary], events: int, effective_events: float) -> None:
        least = _LEAST_EFFECTIVE_SHARE * effective_events
        poor = [each for each in weights[: self._variations] if each.effective_events < least]
        if poor:
            poor.sort(key=lambda each: each.effective_events)
            warn(
                f"the {events:,} events count as only {poor[0].effective_events:.3g} effective ones for "
                f"{_named(poor)}, so they cannot represent it; generate events in a model nearer to it"
            )
        shares = self._lacking.shares
        if lacking := self._worst_first(weights, shares):
            warn(
                f"about {shares[self._is_square].max():.0%} of {_named(lacking)} lies in helicities that "
                "these events lack, so its weights add up to too little; give --helicities sum, unless the "
                "sample is polarized in a way that its header does not show"
            )
        sizes = self._tail.sizes(events, self._tail_end)
        sizes[sizes <= _LEAST_TAIL * np.abs([each.ratio for each in weights])] = 0
        if unreached := self._worst_first(weights, sizes):
            size = float(f"{sizes[self._is_square].max():.1g}")
            warn(
                f"the weights of {_named(unreached)} still grow where the events run out, so neither its "
                "ratio nor its error holds: that tail is of the order of "
                f"{size:g} times the central cross section; generate events in "
                "that model, or integrate it with wsu2 xsec"
            )

    def _worst_first(self, weights: Sequence[WeightSummary], faults: Floats) -> list[WeightSummary]:
        return [weights[at] for at in np.argsort(-faults) if faults[at] > 0 and self._is_square[at]]


def _named(weights: Sequence[WeightSummary]) -> str:
    """The first, which is the worst, and a few of the others."""
    worst, *others = (each.id for each in weights)
    if not others:
        return worst
    unnamed = len(others) - _NAMED_WEIGHTS
    more = f" and {unnamed:,} more" if unnamed > 0 else ""
    return f"{worst} (and, less so, {', '.join(others[:_NAMED_WEIGHTS])}{more})"
