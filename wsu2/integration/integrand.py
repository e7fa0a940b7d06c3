"""The cross section as an integral over the unit cube.

The first coordinate picks a channel: an order in which the outgoing legs leave the chain. Each channel takes
the share of |M|^2 that its own propagators suggest, and the shares add up to one. Orders that differ only by
identical legs have equal integrals, so taking each just once supplies the symmetry factor.
"""

import itertools
import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wsu2.engine import stability
from wsu2.engine.batch import run_batch
from wsu2.engine.job import Job
from wsu2.errors import InputError
from wsu2.integration.collision import final_states
from wsu2.kernel import backend
from wsu2.kinematics import chain
from wsu2.kinematics.points import Floats, Indices, Points
from wsu2.kinematics.sampling import beams
from wsu2.kinematics.vectors import dot
from wsu2.plans import layout
from wsu2.plans.builder import legs_of
from wsu2.theory import color
from wsu2.theory.helicities import averaging
from wsu2.theory.model import Model
from wsu2.theory.reaction import Reaction
from wsu2.theory.setup import Setup

PB_PER_INVERSE_GEV2 = 0.3893793721e9


@dataclass(frozen=True)
class Integrand:
    """In units of mW and at g = 1, so that float64 holds it for any model."""

    reaction: Reaction
    model: Model
    convention: str
    helicities: str
    gauge: str
    sqrts: float

    @staticmethod
    def of(setup: Setup, helicities: str, gauge: str, sqrts: float) -> tuple["Integrand", float]:
        """The integrand, and the picobarns that a unit of its integral stands for."""
        mW, reaction = float(setup.model.mW), setup.reaction
        model = replace(
            setup.model, mW=1.0, mZ=float(setup.model.mZ) / mW, mH=float(setup.model.mH) / mW, g=1.0
        )
        with np.errstate(all="ignore"):
            unit = PB_PER_INVERSE_GEV2 * (np.float64(setup.model.g) ** (reaction.size - 2) / mW) ** 2
        if not 1e-200 < unit < 1e200:
            raise InputError(
                "float64 cannot hold this cross section; take g nearer to 1, and scale the result"
            )
        return Integrand(reaction, model, setup.convention, helicities, gauge, sqrts / mW), float(unit)

    @property
    def dimensions(self) -> int:
        return 1 + chain.dimensions(self.reaction.size - 2)

    @cached_property
    def job(self) -> Job:
        return Job.of(
            Setup(self.reaction, self.model, self.convention), self.helicities, "recursive", self.gauge, True
        )

    @cached_property
    def channels(self) -> Indices:
        states = final_states(self.reaction, self.helicities)
        by_states = {
            tuple(states[leg] for leg in order): order for order in itertools.permutations(range(len(states)))
        }
        return np.array([by_states[key] for key in sorted(by_states)], np.intp)

    @cached_property
    def _exchanged_sets(self) -> list[bool]:
        """For each set of outgoing legs, whether one line can carry what is left of the first beam."""
        colors = self.reaction.colors
        sets = (tuple(colors[2 + leg] for leg in legs_of(mask)) for mask in range(1 << len(colors) - 2))
        lines = color.basis_for(colors)
        return [any(color.can_join((colors[0], *each), line) for line in lines) for each in sets]

    def phase_space(self, x: Floats) -> tuple[Floats, Floats]:
        """Momenta, and the weights of dPhi over the symmetry factor."""
        masses = np.array(self.reaction.masses(self.model), dtype=float)
        orders = self.channels[
            np.minimum((x[:, 0] * len(self.channels)).astype(np.intp), len(self.channels) - 1)
        ]
        momenta = np.empty((len(x), self.reaction.size, 4))
        momenta[:, :2] = _, b = beams(masses[:2].tolist(), self.sqrts)
        leaving, weights = chain.chain(x[:, 1:], masses[2:][orders], self.sqrts, b[0] - b[3], 1.0)
        momenta[np.arange(len(x))[:, np.newaxis], 2 + orders] = leaving
        return momenta, weights * len(self.channels) * self._share(momenta, orders)

    def _share(self, momenta: Floats, orders: Indices) -> Floats:
        """An order's product of squared propagators, over the sum of those of all orders."""
        legs, components = orders.shape[1], momenta.transpose(1, 2, 0).copy()
        transfers = [components[0]]
        peaks, sums = np.ones((2, 1 << legs, len(momenta)))
        for mask in range(1, 1 << legs):
            members = legs_of(mask)
            transfers.append(transfers[mask & mask - 1] - components[2 + members[0]])
            if len(members) < legs:
                q = tuple(transfers[mask])
                peaks[mask] = (
                    1 + (np.abs(dot(q, q)) if self._exchanged_sets[mask] else self.sqrts**2)
                ) ** -2.0
            sums[mask] = peaks[mask] * sum(sums[mask ^ 1 << leg] for leg in members)
        own: Floats = np.take_along_axis(peaks, np.cumsum(1 << orders, axis=1).T, axis=0).prod(axis=0)
        return own / sums[-1]  # type: ignore[no-any-return]

    def values(self, x: Floats, halves: int = 1) -> Floats:
        """Always through the compiled kernel, so that rounding does not depend on where this runs."""
        momenta, weights = self.phase_space(x)
        job, points = self.job, Points(momenta, place=lambda index: f"a point of {self.reaction}")
        squared, _, status = run_batch(
            job, points, halves, 1, kernel=backend.optimized(job.gauge) if halves == 1 else None
        )
        stability.require_all_sound(job, points, None if status is None else status - status % layout.POLE)
        flux = 4 * momenta[0, 0, 3] * self.sqrts
        values: Floats = (
            squared[:, 0] * weights / (flux * math.prod(averaging(self.reaction, self.helicities)[:2]))
        )
        if not np.isfinite(values).all():
            raise InputError(f"float64 cannot hold |M|^2 of {self.reaction} at this energy; lower sqrts")
        return values
