"""|M|^2 of a production with a group of decays for each resonance, as an integration needs it."""

import itertools
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from wsu2.engine.chains.by_order import has_sign, orders_in, squares_by_order
from wsu2.engine.chains.job import points_at_once
from wsu2.engine.chains.spin_sums import Amplitudes, Array, amplitudes_of, breit_wigner
from wsu2.engine.chains.stages import Stage, StageJobs, Terms
from wsu2.engine.job import Job, gauge_for
from wsu2.engine.threads import pieces
from wsu2.engine.variations import ModelSet
from wsu2.integration.matrix_element import MatrixElement
from wsu2.kernel import backend
from wsu2.kernel.outputs import TINY
from wsu2.kinematics.points import Floats, Points
from wsu2.kinematics.projection import OnShell, as_array, as_vectors, on_shell
from wsu2.numerics.arithmetic import Number
from wsu2.numerics.precision import DOUBLE
from wsu2.numerics.vectors import Vector
from wsu2.theory.chains.chain import Chain
from wsu2.theory.chains.frames import Frame
from wsu2.theory.helicities import averaging
from wsu2.theory.particles import Particle
from wsu2.theory.tables.rows import NO_ORDERS, Orders
from wsu2.theory.widths import width_scheme

_AMPLITUDE_SECONDS = 1e-8  # to list one amplitude, and to sum it over the resonances' states
_shared_terms = lru_cache(maxsize=64)(Terms)  # their models are slow to make for each subprocess


def terms_of(models: ModelSet, gauge: str) -> list[Terms]:
    """One for each evaluation that the models take."""
    has_unitary_gauge = models.has_unitary_gauge
    return [
        _shared_terms(each.model, each.expansion, gauge_for(each.model, gauge), has_unitary_gauge)
        for each in models.evaluations
    ]


@dataclass(frozen=True, eq=False)
class ChainElement(MatrixElement):
    """The `states` are the physical helicities of the production, whose stage has a channel for each."""

    production: Stage
    frame: Frame
    mass_window: float  # in each model's own widths; 0 keeps resonances on shell, with their peaks integrated

    @cached_property
    def _stages(self) -> list[tuple[Terms, StageJobs]]:
        return [(terms, StageJobs.of(self.production, terms)) for terms in terms_of(self.models, self.gauge)]

    @cached_property
    def central(self) -> tuple[Terms, StageJobs]:
        first = self._stages[0][0]
        terms = Terms(self.models.models[0], (), first.gauge, first.beside_unitary_gauge)
        return terms, StageJobs.of(self.production, terms)

    @cached_property
    def orders(self) -> tuple[Orders, ...]:
        found = {orders for _, stage in self._stages for orders in orders_in(stage)}
        return tuple(sorted(found)) or (NO_ORDERS,)

    @cached_property
    def has_sign(self) -> bool:
        return any(has_sign(stage) for _, stage in self._stages)

    def require_feasible(self) -> None:
        channels = [each for stage in self.production.with_decays() for each in stage.channels]
        for terms, channel in itertools.product(terms_of(self.models, self.gauge), channels):
            terms.unplanned_jobs(channel)

    @property
    def width_scheme(self) -> str:
        terms = self._stages[0][0]
        return width_scheme(self.setup, "unitary" if terms.beside_unitary_gauge else terms.gauge)

    @property
    def seconds(self) -> float:
        jobs = [job for _, stage in self._stages for job in stage.jobs]
        return sum(job.cost * backend.COMPILED_SECONDS[1] + job.outputs * _AMPLITUDE_SECONDS for job in jobs)

    def on_shell(self, momenta: Floats) -> OnShell:
        assert isinstance(self.setup.reaction, Chain)
        return on_shell(self.setup.reaction, self.setup.model, as_vectors(momenta), self.frame, DOUBLE)

    def amplitudes_at(
        self, at: OnShell, shares: Floats, terms: Terms, stage: StageJobs
    ) -> tuple[Amplitudes, Floats]:
        """With the beams' states weighted by their `shares`, and a bound on their relative rounding."""
        losses = np.zeros(len(shares))

        def evaluate(job: Job, momenta: list[Vector]) -> Array:
            values, rounding = self.evaluated(job, Points(as_array(momenta)))
            losses[:] += rounding.max(axis=1) / np.maximum(np.abs(values.view(float)).max(axis=1), TINY)
            return values

        def pole(particle: Particle, mass: Number) -> Number:
            own_mass, width = (
                float(getattr(terms.model, str(key))) for key in (particle.mass, particle.width)
            )
            if not self.mass_window:
                return 1 / (own_mass * width)
            factor = breit_wigner(terms, DOUBLE, particle, mass)
            if width < max(float(getattr(model, str(particle.width))) for model in self.models.models):
                return np.where(abs(mass - own_mass) <= self.mass_window * width, factor, 0.0)
            return factor  # the points were drawn within the widest window

        found = amplitudes_of(stage, at, evaluate, pole)
        channels = [
            each._replace(weights=each.weights * shares[:, self.states.index(each.jobs.channel.helicities)])
            for each in found.channels
        ]
        return found._replace(channels=channels), losses

    def averaged(self, momenta: Floats, shares: Floats, random: np.random.Generator) -> tuple[Floats, Floats]:
        """It includes the symmetry factors, and the resonances' denominators."""
        squared = np.zeros((len(momenta), self.models.columns, len(self.orders)))
        rounding = np.zeros_like(squared)
        colors = averaging(self.production.channels[0].reaction, self.states[0]).colors
        for piece in pieces(len(momenta), points_at_once(self._stages[0][1])):
            rows = slice(piece.start, piece.stop)
            at = self.on_shell(momenta[rows])
            for (terms, stage), evaluation in zip(self._stages, self.models.evaluations, strict=True):
                amplitudes, losses = self.amplitudes_at(at, shares[rows] / colors, terms, stage)
                for orders, values in squares_by_order(
                    stage, amplitudes, terms, np.zeros(len(piece))
                ).items():
                    bounds = 2 * np.minimum(losses, 1)[:, np.newaxis] * np.abs(values)
                    place = self.orders.index(orders)
                    squared[rows, evaluation.columns, place] += values @ evaluation.mixing
                    rounding[rows, evaluation.columns, place] += bounds @ np.abs(evaluation.mixing)
        return squared, rounding
