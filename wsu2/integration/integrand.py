"""A cross section as a sum of contributions, which share the points of each batch."""

import secrets
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wsu2.integration.chains.contribution import chain_contributions
from wsu2.integration.contribution import Contribution, Weighted
from wsu2.integration.couplings import coupling_ratio, leading_orders
from wsu2.integration.deadline import heed_deadline
from wsu2.integration.run import Run
from wsu2.integration.subprocesses import Subprocess, equal_subprocesses
from wsu2.integration.unitarity import Unitarity
from wsu2.kinematics.points import Floats
from wsu2.phase_space.histograms import Binning
from wsu2.theory.chains.chain import Chain
from wsu2.theory.setup import Setup, zero_reason
from wsu2.theory.tables.rows import Orders

PB_PER_INVERSE_GEV2 = 0.3893793721e9
_WEAK = 0.04  # a strength below this comes from the mixing of quarks, and starts with fewer points
_OVERHEAD_SECONDS = 5e-7  # of a point, beside its phase space and its matrix element


class Sampling(NamedTuple):
    """What an integration adapts."""

    shares: Floats  # of the points, for each contribution
    weights: tuple[Floats, ...]  # of the options of each contribution's phase space
    importance: Floats  # for each model, the factor on its weights when they guide the others
    is_tempered: bool = False  # whether their square roots guide instead
    thinning: int = 1  # one point in so many is weighted to other scales and members


@dataclass(frozen=True, eq=False)
class Integrand:
    setup: Setup
    run: Run
    unitarity: Unitarity | None = None
    token: str = field(default_factory=secrets.token_hex)  # by which a worker knows it again

    @cached_property
    def unit(self) -> float:
        """What a unit of weight stands for: in pb, or for a decay in GeV."""
        mW = float(self.setup.model.mW)
        couplings = coupling_ratio(self.setup.model, self._unit_orders)
        return couplings * (mW if self.setup.reaction.incoming == 1 else PB_PER_INVERSE_GEV2 / mW / mW)

    @cached_property
    def _unit_orders(self) -> Orders:
        return leading_orders(self.setup.model, (each.unit_orders for each in self.contributions))

    @property
    def has_sign(self) -> bool:
        """Whether the orders keep an interference without its squares, so that weights can be negative."""
        return any(each.matrix_element.has_sign for each in self.contributions)

    @property
    def orders(self) -> tuple[Orders, ...]:
        """Of the terms of |M|^2, from the most electroweak one on."""
        found = {orders for each in self.contributions for orders in each.matrix_element.orders}
        return tuple(sorted(found, key=lambda orders: (orders.QCD, orders)))

    def with_kappa_terms(self) -> "Integrand":
        """With a column for each product of the expansion's kappas that some subprocess has."""
        models = self.run.models
        if not models.expansion.kappas:
            return self
        expansion = models.expansion.including(models.central, (each.stages for each in self.contributions))
        run = replace(self.run, models=replace(models, expansion=expansion))
        return replace(self, run=run, token=secrets.token_hex())

    def by_order(self) -> "Integrand":
        """With a column for each order, if there are several."""
        if len(self.orders) < 2:
            return self
        run = replace(self.run, models=replace(self.run.models, orders=self.orders))
        return replace(self, run=run, token=secrets.token_hex())

    @cached_property
    def contributions(self) -> list[Contribution]:
        """One for each matrix element that has diagrams, or several where cuts tell its flavours apart."""
        return [each for run in self.run.dealings for each in self._contributions_of(run)]

    def _contributions_of(self, run: Run) -> list[Contribution]:
        if isinstance(self.setup.reaction, Chain):
            return list(chain_contributions(self.setup, run))
        found = []
        for equal in equal_subprocesses(self.setup, run.helicities, run.beams):
            heed_deadline()
            if all(map(zero_reason, run.models.covering(self._setup_of(equal[0])))):
                continue
            by_cuts = defaultdict(list)
            for subprocess in equal:
                cuts = tuple(cut.of(subprocess.reaction) for cut in run.cuts)
                by_cuts[cuts, run.beams.scale_formulas(subprocess.reaction)].append(subprocess)
            for (cuts, _), alike in by_cuts.items():
                setup = self._setup_of(alike[0])
                found.append(Contribution(setup, tuple(alike), cuts, run))
        return found

    @property
    def tallied(self) -> tuple[Binning, ...]:
        """The histograms that were asked for, and then the one that tells what breaks unitarity."""
        if self.unitarity is None or self.unitarity.binning is None:
            return self.run.binnings
        return (*self.run.binnings, self.unitarity.binning)

    def _setup_of(self, subprocess: Subprocess) -> Setup:
        return Setup(subprocess.reaction, self.setup.model, self.setup.convention)

    @cached_property
    def subprocesses(self) -> list[Subprocess]:
        return [subprocess for each in self.contributions for subprocess in each.subprocesses]

    @cached_property
    def seconds(self) -> float:
        """A rough time for one point."""
        times = [each.matrix_element.seconds + each.space.seconds for each in self.contributions]
        return float(np.mean(times)) + _OVERHEAD_SECONDS

    @property
    def first_sampling(self) -> Sampling:
        strengths = np.array([each.subprocesses[0].strength for each in self.contributions])
        shares = np.sqrt(np.minimum(strengths / _WEAK, 1))
        weights = tuple(each.space.options.initial for each in self.contributions)
        importance = self.run.models.is_square.astype(float)
        return Sampling(shares / shares.sum(), weights, importance, is_tempered=True)

    def weighted(
        self, sampling: Sampling, random: np.random.Generator, count: int, stratum: int | None
    ) -> Iterator[tuple[Contribution, float, Weighted]]:
        """Each contribution's part of `count` points, with the factor that makes up for the others' parts.

        That factor also takes its weights to the common unit.
        With that factor, the weights of all parts add up to `count` times the cross section.
        They lack other scales and members, which `with_varied_beams` gives to the points that need them.
        """
        spare_pairs = count // 2 - len(self.contributions)
        ends = np.rint(np.cumsum(sampling.shares) * spare_pairs).astype(int)
        counts = 2 * (1 + np.diff(ends, prepend=0))
        for each, weights, own_count in zip(self.contributions, sampling.weights, counts, strict=True):
            heed_deadline()
            couplings = coupling_ratio(self.setup.model, each.unit_orders, self._unit_orders)
            yield each, couplings * count / own_count, each.weighted(weights, random, int(own_count), stratum)
