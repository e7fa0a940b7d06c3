"""Weighted points whose mean weight is the cross section."""

import math
import secrets
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsu2.engine import stability
from wsu2.engine.batch import run_batch, run_precise
from wsu2.engine.job import Job
from wsu2.errors import InputError
from wsu2.integration.collision import final_states
from wsu2.kernel import backend
from wsu2.kinematics.points import Floats, Indices, Points
from wsu2.numerics.precision import DOUBLE, DOUBLE_DOUBLE, with_digits
from wsu2.phase_space.cuts import Cut
from wsu2.phase_space.histograms import Binning
from wsu2.phase_space.space import PhaseSpace
from wsu2.plans import layout
from wsu2.theory.helicities import RANDOM, STATES, averaging, count_states, is_sum, symmetry_factor
from wsu2.theory.model import inputs_of, model_from
from wsu2.theory.setup import Setup

PB_PER_INVERSE_GEV2 = 0.3893793721e9
_RANDOM_FROM = 250  # helicity states: for more, one random polarization is cheaper than their sum
_ROUNDING_SHARE = 0.01  # of the error that is asked for: a noisier point is rescued
_ZERO_TEST_POINTS = 3
_ZERO_TEST_DIGITS = (50, 60, 150)
_ZERO_TEST_FALL = 1e-120  # 90 more digits lower the square of mere rounding by 1e-180


class Weighted(NamedTuple):
    """The points of a batch that pass the cuts, in units of mW."""

    places: Indices  # in the batch
    momenta: Floats
    weights: Floats
    options: Indices  # of the channels
    rounding: float  # a bound on the rounding error of the sum of the weights
    passed: list[int]  # how many points pass each cut


@dataclass(frozen=True, eq=False)
class Integrand:
    """It works in units of mW and at g = 1, so that float64 holds it for any model."""

    setup: Setup
    helicities: str
    gauge: str
    sqrts: float
    cuts: tuple[Cut, ...]
    binnings: tuple[Binning, ...]
    rel_error: float
    token: str = field(default_factory=secrets.token_hex)  # by which a worker knows it again

    @cached_property
    def mW(self) -> float:
        return float(self.setup.model.mW)

    @cached_property
    def picobarns(self) -> float:
        """What a unit of weight stands for."""
        with np.errstate(all="ignore"):
            unit = (
                PB_PER_INVERSE_GEV2
                * (np.float64(self.setup.model.g) ** (self.setup.reaction.size - 2) / self.mW) ** 2
            )
        if not 1e-200 < unit < 1e200:
            raise InputError(
                "float64 cannot hold this cross section; take g nearer to 1, and scale the result"
            )
        return float(unit)

    @cached_property
    def scaled(self) -> Setup:
        model = self.setup.model
        masses = {key: float(getattr(model, key)) / self.mW for key in ("mW", "mZ", "mH")}
        return Setup(
            self.setup.reaction, model_from(inputs_of(model) | masses | {"g": 1.0}), self.setup.convention
        )

    @cached_property
    def space(self) -> PhaseSpace:
        kinds = final_states(self.setup.reaction, self.helicities)
        return PhaseSpace([self.scaled], self.sqrts / self.mW, kinds)

    @cached_property
    def job(self) -> Job:
        """With independent random signs on each leg's real basis, |M|^2 estimates the sum without bias."""
        is_random = count_states(self.helicities) >= _RANDOM_FROM
        symbols = "".join(RANDOM if is_random and is_sum(each) else each for each in self.helicities)
        return Job.of(self.scaled, symbols, "recursive", self.gauge, squared=True)

    @cached_property
    def seconds(self) -> float:
        """A rough time for one point."""
        return self.job.cost * backend.COMPILED_SECONDS[1] + self.space.seconds

    def weighted(
        self, weights: Floats, random: np.random.Generator, count: int, stratified: bool
    ) -> Weighted:
        """If `stratified`, each pair of points shares a stratum of the first split and its angle."""
        reaction = self.setup.reaction
        uniform = random.random((count, self.space.draws))
        if stratified:
            uniform[:, 0] = ((np.arange(count) // 2 + uniform[:, 0]) / (count // 2) + random.random()) % 1
        momenta, options = self.space.generate(weights, self.space.sqrts, uniform)
        places = np.flatnonzero(np.isfinite(momenta[:, -1, 0] + momenta[:, 2, 0]))
        passing = [cut(momenta[places] * self.mW) for cut in self.cuts]
        places = places[np.logical_and.reduce(passing)] if passing else places
        momenta = momenta[places]
        squared, rounding = self.evaluated(
            self.job, Points(momenta, coefficients=self._signs(random, len(places)))
        )
        flux = 4 * self.space.sqrts * momenta[:, 0, 3] * math.prod(averaging(reaction, self.helicities)[:2])
        with np.errstate(all="ignore"):
            factors = np.nan_to_num(1 / self.space.density(weights, momenta), posinf=0)
        factors /= flux * symmetry_factor(final_states(reaction, self.helicities))
        counts = [int(each.sum()) for each in passing]
        return Weighted(
            places,
            momenta,
            squared[:, 0] * factors,
            options[places],
            float((rounding * factors).sum()),
            counts,
        )

    def vanishes(self) -> bool:
        """Whether |M|^2 at generic points is mere rounding, which falls with more digits."""
        random = np.random.default_rng(0)
        uniform = random.random((100, self.space.draws))
        momenta = self.space.generate(self.space.options.initial, self.space.sqrts, uniform)[0]
        # The points whose legs are farthest from the beams are the least special.
        least_pt = np.nan_to_num(np.hypot(momenta[:, 2:, 1], momenta[:, 2:, 2]).min(axis=1))
        momenta = momenta[np.argsort(-least_pt)[:_ZERO_TEST_POINTS]]
        points = Points(momenta, coefficients=self._signs(random, len(momenta)))
        for index in range(len(points)):
            *rough, fine = (
                abs(run_precise(self.job, points, index, with_digits(digits))[0][0])
                for digits in _ZERO_TEST_DIGITS
            )
            if not fine <= _ZERO_TEST_FALL * max(rough):
                return False
        return True

    def _signs(self, random: np.random.Generator, count: int) -> Floats | None:
        if RANDOM not in self.job.helicities:
            return None
        used = [state in STATES[symbol] for symbol in self.helicities for state in "+-L"]
        return (2.0 * random.integers(2, size=(count, len(used)), dtype=np.int8) - 1) * used

    def evaluated(self, job: Job, points: Points) -> tuple[NDArray[Any], Floats]:
        """Values, and a bound on the rounding of each point's.

        float64 always takes the optimized kernel, so that a result does not depend on where it is computed.
        """
        values, noise, status = run_batch(job, points, 1, 1, noise=True, kernel=backend.optimized(job.gauge))
        rounding = DOUBLE.epsilon * noise.max(axis=1)
        noisy = ~(rounding <= _ROUNDING_SHARE * self.rel_error * np.abs(values).max(axis=1))
        if status is not None:
            noisy |= status >= layout.POLE
        if noisy.any():
            some = points.take(np.flatnonzero(noisy))
            some.place = lambda index: f"a point of {self.setup.reaction}"
            values[noisy], noise, status = run_batch(job, some, 2, 1, noise=True)
            rounding[noisy] = DOUBLE_DOUBLE.epsilon * noise.max(axis=1)
            stability.require_all_sound(job, some, None if status is None else status - status % layout.POLE)
        if not np.isfinite(values).all():
            raise InputError(
                f"float64 cannot hold |M|^2 of {self.setup.reaction} at this energy; lower sqrts"
            )
        return values, rounding
