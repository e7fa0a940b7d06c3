"""The part of a cross section that comes from one matrix element, as weighted points.

A point's weight is  luminosity * |M|^2 / (flux * symmetry factor * density of the point).
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from wsu2.beams.pair import Beams, turned_round, with_beams_exchanged
from wsu2.beams.parton_densities import PartonDensities
from wsu2.integration.collision import final_states
from wsu2.integration.couplings import leading_orders, running_factors
from wsu2.integration.deadline import heed_deadline
from wsu2.integration.matrix_element import MatrixElement
from wsu2.integration.run import FRAMES, Run
from wsu2.integration.subprocesses import Subprocess
from wsu2.kinematics.frames import in_rest_frame_of
from wsu2.kinematics.points import Floats, Indices
from wsu2.phase_space.chains import ChainSpace, LoneParticle
from wsu2.phase_space.cuts import Cut, Passing, TextCut, bounds_of
from wsu2.phase_space.propagators import COARSE, FINE
from wsu2.phase_space.scales import scales_at
from wsu2.phase_space.space import PhaseSpace
from wsu2.theory.chains.chain import is_formation, production_of
from wsu2.theory.chains.frames import Frame, parse_frame
from wsu2.theory.expansion import Stages
from wsu2.theory.helicities import symmetry_factor
from wsu2.theory.model import rescaled
from wsu2.theory.setup import Setup
from wsu2.theory.tables.rows import Orders

_ZERO_TEST_POINTS = 3
_rescaled = lru_cache(maxsize=64)(rescaled)  # contributions then share a model, and need not compare theirs


class Drawn(NamedTuple):
    """Points of phase space, before any weight."""

    places: Indices  # in their batch
    partonic: Floats  # momenta in the partons' centre-of-mass frame, in units of mW
    momenta: Floats  # in the collider's frame, in GeV
    is_turned: Passing  # whether `momenta` has the two beams exchanged
    x: Floats  # the beams' momentum fractions
    rest: Floats  # 1 - x
    x_density: Floats
    options: Indices  # of the phase space, which made the points

    def take(self, rows: Passing | Indices) -> "Drawn":
        places = np.flatnonzero(rows) if rows.dtype == bool else rows
        return Drawn._make(field.take(places, axis=0) for field in self)


class Weighted(NamedTuple):
    """The points of a batch that pass the cuts. Each model has a column, and the central one is the first."""

    points: Drawn
    weights: Floats  # (points, models)
    rounding: Floats  # for each model, a bound on the rounding error of the sum of its weights
    shares: Floats  # of each point's weight, (points, subprocesses)
    state_shares: Floats  # of the luminosity, for each helicity state of the matrix element
    scales: Floats  # of the factorization, in GeV
    alpha_s: Floats
    renormalization_scales: Floats
    terms: Floats  # of |M|^2, as the matrix element gives them
    volumes: Floats  # a weight over its |M|^2 and its luminosity
    passed: list[int]  # how many points pass each cut
    outside_grid: float  # the part of the central sum that lies outside the grid of the densities
    negative: float  # the size of what negative densities would have added to it

    def take(self, rows: Indices) -> "Weighted":
        """The sums over the batch stay those of all points."""
        of_batch = ("points", "rounding", "passed", "outside_grid", "negative")
        of_points = {name: field[rows] for name, field in self._asdict().items() if name not in of_batch}
        return self._replace(points=self.points.take(rows), **of_points)


@dataclass(frozen=True, eq=False)
class Contribution:
    """It works in units of mW and of its leading couplings, so that float64 holds it for any model."""

    setup: Setup  # of the first subprocess, in GeV
    subprocesses: tuple[Subprocess, ...]
    cuts: tuple[Cut, ...]  # of the run, as they apply to these legs
    run: Run

    @cached_property
    def mW(self) -> float:
        return float(self.setup.model.mW)

    def scaled(self, setup: Setup) -> Setup:
        return Setup(setup.reaction, _rescaled(setup.model, self.mW), setup.convention)

    @property
    def stages(self) -> Stages:
        """A chain has one for its production, and one for each decay."""
        return [[self.setup.reaction]]

    @cached_property
    def unit_orders(self) -> Orders:
        """Its weights lack these powers of the central model's couplings."""
        return leading_orders(self.setup.model, self.matrix_element.orders)

    @cached_property
    def multiples(self) -> Floats:
        """How many times each subprocess holds the first one's matrix element."""
        first = self.subprocesses[0]
        return np.array([each.beam_orders * each.strength / first.strength for each in self.subprocesses])

    @cached_property
    def _column_factors(self) -> Floats:
        return self.run.models.factors(
            self.matrix_element.orders, self.unit_orders, self.run.beams.power_of_g
        )

    @property
    def has_strong_coupling(self) -> bool:
        return any(orders.QCD for orders in self.matrix_element.orders)

    def alpha_s(self, renormalization_scales: Floats, densities: PartonDensities | None = None) -> Floats:
        """That of the parton densities, or else the model's. A set need have none where it does not count."""
        densities = densities or self.run.beams.pdf
        if densities is None or not self.has_strong_coupling:
            return np.full(len(renormalization_scales), float(self.setup.model.alpha_s))
        return densities.alpha_s(renormalization_scales)

    def in_columns(self, by_order: Floats, alpha_s: Floats) -> Floats:
        """From the matrix element's terms to the run's columns, with each order times its couplings."""
        orders = self.matrix_element.orders
        terms = by_order * self._column_factors
        if self.has_strong_coupling:
            terms *= running_factors(self.setup.model, orders, alpha_s)[:, np.newaxis]
        is_wanted = np.array([[own == wanted for wanted in self.run.models.orders] for own in orders], float)
        return np.hstack([terms.sum(axis=2), terms[:, 0] @ is_wanted])

    @cached_property
    def matrix_element(self) -> MatrixElement:
        states = self.run.beams.helicity_states(self.setup, self.run.helicities)
        return MatrixElement(
            self.scaled(self.setup), self.run.models.scaled, states, self.run.gauge, self.run.rel_error
        )

    @cached_property
    def space(self) -> PhaseSpace | ChainSpace | LoneParticle:
        heed_deadline()
        if is_formation(self.setup.reaction):
            masses = [float(mass) / self.mW for mass in self.setup.reaction.masses(self.setup.model)]
            return LoneParticle(masses, self.run.beams.sqrts / self.mW, self.run.beams.spectra)
        return PhaseSpace(
            [self.scaled(setup) for setup in self.run.models.covering(self.setup)],
            self.run.beams.sqrts / self.mW,
            kinds=final_states(self.setup.reaction, self.run.helicities),
            bounds=bounds_of(self.cuts, self.mW, FINE if self.fine_cuts else COARSE),
            spectra=self.run.beams.spectra,
        )

    @property
    def identical(self) -> int:
        return symmetry_factor(final_states(self.setup.reaction, self.run.helicities))

    @cached_property
    def frame(self) -> Frame:
        return parse_frame(self.setup.reaction, self.run.frame, FRAMES)

    def in_frame(self, points: Drawn) -> Floats:
        """The momenta that the matrix element takes: those of the helicities' frame, in units of mW."""
        if self.frame == "lab":
            return np.asarray(with_beams_exchanged(points.momenta, points.is_turned) / self.mW)
        if self.frame == "cm" and not is_formation(production_of(self.setup.reaction)):
            return points.partonic
        # A leg may be at rest, and its spin then counts along the collider's z axis.
        partonic = with_beams_exchanged(turned_round(points.partonic, points.is_turned), points.is_turned)
        return np.asarray(partonic) if self.frame == "cm" else self.at_rest(partonic)

    def at_rest(self, partonic: Floats) -> Floats:
        assert not isinstance(self.frame, str)
        return in_rest_frame_of(partonic, self.frame)

    @cached_property
    def fine_cuts(self) -> list[TextCut]:
        return [cut for cut in self.cuts if isinstance(cut, TextCut) and cut.is_fine(self.run.beams.sqrts)]

    def drawn(self, weights: Floats, random: np.random.Generator, count: int, stratum: int | None) -> Drawn:
        """Each `stratum` points in a row share a stratum of the first split and its angle."""
        uniform = random.random((count, self.space.draws))
        if stratum and self.space.draws:
            starts = np.arange(count) // stratum * stratum
            sizes = np.minimum(stratum, count - starts)
            within_strata = (starts + sizes * uniform[:, 0]) / count
            uniform[:, 0] = (within_strata + random.random()) % 1
        points = self._from_uniform(weights, random, uniform)
        # Rounding can leave a soft massless leg with no energy at all, which is the edge of phase space.
        energies = points.momenta[:, self.setup.reaction.incoming :, 0]
        is_made = np.logical_and.reduce([(each > 0) & (each < np.inf) for each in energies.T])
        return points if is_made.all() else points.take(is_made)

    def _from_uniform(self, weights: Floats, random: np.random.Generator, uniform: Floats) -> Drawn:
        beams = self.run.beams
        count = len(uniform)
        spectra = np.count_nonzero(beams.spectra)
        x, rest, x_density, x_options = self.space.fractions(weights, random.random((count, spectra)))
        sqrt_shat = np.sqrt(x[:, 0] * x[:, 1]) * (beams.sqrts / self.mW)
        partonic, options = self.space.generate(weights, sqrt_shat, uniform)
        is_turned = beams.turns(count, random)
        with np.errstate(all="ignore"):
            # With the points next to each other in memory, boosts and cuts are several times faster.
            momenta = beams.in_collider_frame(np.multiply(partonic, self.mW, order="F"), x, is_turned)
        all_options = np.hstack([options, x_options])
        return Drawn(np.arange(count), partonic, momenta, is_turned, x, rest, x_density, all_options)

    def scales(self, beams: Beams, points: Drawn) -> Floats:
        if formula := beams.scale_formula(self.setup.reaction):
            return scales_at(formula, points.momenta)
        return beams.scales(points.partonic * self.mW)

    def weighted(
        self, weights: Floats, random: np.random.Generator, count: int, stratum: int | None
    ) -> Weighted:
        """`weights` are those of the options of the phase space."""
        points = self.drawn(weights, random, count, stratum)
        passing = [cut(points.momenta) for cut in self.cuts]
        if passing:
            points = points.take(np.logical_and.reduce(passing))
        beams = self.run.beams
        scales = self.scales(beams, points)
        mu_r = scales if beams.renormalization_scale is None else self.scales(beams.for_alpha_s, points)
        incoming = self.setup.reaction.incoming
        pairs = [each.reaction.particles[:incoming] for each in self.subprocesses]
        luminosity = self.run.beams.luminosity(pairs, points.x, points.rest, scales)
        by_subprocess = luminosity.values * self.multiples
        alpha_s = self.alpha_s(mu_r)
        by_order, bounds = self.matrix_element.averaged(self.in_frame(points), luminosity.shares, random)
        squared = self.in_columns(by_order, alpha_s)
        rounding = self.in_columns(bounds, alpha_s)
        with np.errstate(all="ignore"):
            density = self.space.density(weights, points.partonic) * points.x_density
            flux = _flux(points.partonic[:, :incoming])
            volume = np.nan_to_num(1 / (density * flux * self.identical), posinf=0)
        total = by_subprocess.sum(axis=1)
        factors = (total * volume)[:, np.newaxis]
        point_weights = squared * factors
        return Weighted(
            points=points,
            weights=point_weights,
            rounding=(rounding * factors).sum(axis=0),
            shares=by_subprocess / np.where(total > 0, total, 1)[:, np.newaxis],
            state_shares=luminosity.shares,
            scales=scales,
            alpha_s=alpha_s,
            renormalization_scales=mu_r,
            terms=by_order,
            volumes=volume,
            passed=[int(each.sum()) for each in passing],
            outside_grid=float(np.abs(point_weights[luminosity.is_outside, 0]).sum()),
            negative=float((np.abs(squared[:, 0]) * volume * (luminosity.negative @ self.multiples)).sum()),
        )

    def vanishing(self, suspects: set[int]) -> set[int]:
        """Those of these columns that are zero at generic points, whose legs are farthest from the beams."""
        heed_deadline()
        points = self.drawn(self.space.options.initial, np.random.default_rng(0), 100, stratum=None)
        outgoing = points.partonic[:, self.setup.reaction.incoming :]
        least_pt = np.hypot(outgoing[..., 1], outgoing[..., 2]).min(axis=1)
        generic = points.take(np.argsort(-least_pt)[:_ZERO_TEST_POINTS])
        return self.matrix_element.vanishing(self.in_frame(generic), suspects)


def _flux(incoming: Floats) -> Floats:
    """4 |p| sqrt(s) in the centre-of-mass frame, or 2 m for a decay."""
    if incoming.shape[1] == 1:
        return 2 * incoming[:, 0, 0]
    return 4 * incoming[:, 0, 3] * (incoming[:, 0, 0] + incoming[:, 1, 0])
