"""The phase space of some subprocesses: random points, and their density."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any

import numpy as np

from wsu2.compiler.program import Program
from wsu2.kernel import backend
from wsu2.kernel.points import in_lanes, spread_constants
from wsu2.kinematics.points import Floats, Indices
from wsu2.numerics.arithmetic import Cells
from wsu2.numerics.flow import Index
from wsu2.phase_space.fractions import (
    RAPIDITY,
    WHOLE_BEAMS,
    Fractions,
    MixedVariable,
    Spectra,
    drawn_fractions,
    ends_of_rapidity,
    ends_of_shat,
    options_with_ends,
    whole_beams,
)
from wsu2.phase_space.mixtures import mass_mixture
from wsu2.phase_space.options import Options
from wsu2.phase_space.propagators import BEAMS, Bounds, Propagators
from wsu2.phase_space.sampler import Sampler
from wsu2.phase_space.table import DRAWS, TableBuilder, TableHead
from wsu2.plans.layout import row
from wsu2.theory.setup import Setup

__all__ = ["Bounds", "PhaseSpace"]

_POINT_SECONDS = 5e-7
_SPLIT_SECONDS = 2e-8


class PhaseSpace:
    """Its channels follow the lines of all `setups`, which share their masses and the order of their legs.

    `sqrts` is that of the collider, or the mass that decays, in the unit of the setups' masses.
    `kinds` tells the outgoing legs apart, and legs of one kind share their weights. `spectra` says which
    beams give only a fraction of their energy.
    """

    def __init__(
        self,
        setups: Sequence[Setup],
        sqrts: float,
        kinds: Sequence[Hashable] | None = None,
        bounds: Bounds | None = None,
        spectra: Spectra = WHOLE_BEAMS,
    ) -> None:
        bounds = bounds or Bounds()
        if kinds is None:
            incoming = setups[0].reaction.incoming
            kinds = list(zip(*(setup.reaction.names[incoming:] for setup in setups), strict=True))
        propagators = Propagators(setups, sqrts, bounds)
        builder = TableBuilder(propagators, kinds)
        self.sqrts = sqrts
        self.legs = len(propagators.masses)
        least_energy = propagators.least_energy(propagators.everything) - bounds.slack
        self.least_sqrts = max(least_energy, propagators.least_masses[propagators.everything], bounds.sqrts)
        self._spectra = spectra
        self._is_decay = propagators.is_decay
        if any(spectra):
            self._add_fractions(propagators, builder)
        self._table, self._head = builder.table()
        self._masses = [*propagators.masses[: len(BEAMS)], *propagators.least_masses]
        self.options = Options.of(builder.groups)
        self.draws = DRAWS * (len(kinds) - 1)  # uniform numbers for each point
        self.seconds = _POINT_SECONDS + _SPLIT_SECONDS * builder.split_count  # roughly, for one point

    def _add_fractions(self, propagators: Propagators, builder: TableBuilder) -> None:
        self.least_sqrts = max(self.least_sqrts, sum(propagators.masses[: len(BEAMS)]))
        # Cuts that need more energy than there is leave a sliver, in which no point passes.
        self.least_sqrts = min(self.least_sqrts, self.sqrts * (1 - 1e-9))
        shat = mass_mixture(propagators, propagators.everything, 0, is_s_channel=True, least=self.least_sqrts)
        length = self.sqrts**2 - self.least_sqrts**2
        ends = ends_of_shat(self._spectra)
        places = builder.add_group(options_with_ends(shat, ends, "shat"))
        self._shat = MixedVariable(shat, places, length, ends)
        self._rapidity = None
        if all(self._spectra):
            ends = ends_of_rapidity(self._spectra)
            places = builder.add_group(options_with_ends(RAPIDITY, ends, "rapidity"))
            self._rapidity = MixedVariable(RAPIDITY, places, length=1.0, ends=ends)

    def fractions(self, weights: Floats, uniform: Floats) -> Fractions:
        """x1 and x2. Each point takes one uniform number for each beam that has a spectrum."""
        if not any(self._spectra):
            return whole_beams(len(uniform))
        least_tau = (self.least_sqrts / self.sqrts) ** 2
        return drawn_fractions(self._shat, self._rapidity, self._spectra, least_tau, weights, uniform)

    def generate(self, weights: Floats, sqrts: float | Floats, uniform: Floats) -> tuple[Floats, Indices]:
        """Centre-of-mass momenta (points, legs, 4), and for each point the options that it took, or -1.

        A point whose energy leaves no phase space has nan for its momenta.
        """
        rows = np.empty((len(uniform), 1 + self.draws))
        rows[:, 0] = sqrts
        rows[:, 1:] = uniform
        out = self._run(Sampler.generate, weights, rows, columns=4 * self.legs + self.draws)
        momenta = out[:, : 4 * self.legs].reshape(-1, self.legs, 4)
        if self._is_decay:
            momenta = _with_beams_joined(momenta)
        return momenta, out[:, 4 * self.legs :].astype(np.intp)

    def density(self, weights: Floats, momenta: Floats) -> Floats:
        """That of `generate` over dPhi, at centre-of-mass momenta that respect the bounds."""
        if self._is_decay:
            momenta = _with_two_beams(momenta)
        rows = np.ascontiguousarray(momenta).reshape(-1, 4 * self.legs)
        return self._run(Sampler.density, weights, rows, columns=1)[:, 0]

    def _run(self, work: Callable[[Sampler], None], weights: Floats, rows: Floats, columns: int) -> Floats:
        head = self._head
        constants = np.concatenate([self._masses, weights, self.options.positions, self.options.widths])
        assert len(constants) == head.given
        out = np.empty((len(rows), columns))
        # Each point takes its own channel, so only the density runs on SIMD lanes.
        is_density = work is Sampler.density
        function = backend.machine_code(
            Program(work.__name__, partial(_trace, work), arrays=5, integers=3, in_lanes=is_density)
        )
        if function:
            function(self._table, constants, rows, out, backend.scratch(head.cells), *rows.shape, columns)
            return out
        table = self._table.tolist()
        cells = [*constants, *np.zeros(head.cells - head.given)]
        with np.errstate(all="ignore"):
            for point, given in enumerate(rows):
                cells[head.given : head.given + len(given)] = given
                work(Sampler(table, head, cells))
                out[point] = cells[head.results : head.results + columns]
        return out


def _with_beams_joined(momenta: Floats) -> Floats:
    """The sampler's two beams add up to the particle that decays."""
    joined = momenta[:, 1:].copy()
    joined[:, 0] += momenta[:, 0]
    return joined


def _with_two_beams(momenta: Floats) -> Floats:
    half_mass = momenta[:, :1, :1] / 2
    return np.concatenate([half_mass * [[1, 0, 0, 1], [1, 0, 0, -1]], momenta[:, 1:]], axis=1)


def _trace(
    work: Callable[[Sampler], None],
    target: Any,
    table: str,
    constants: str,
    rows: str,
    out: str,
    memory: str,
    *sizes: Index,
) -> Index:
    count, inputs, outputs = sizes
    entries = target.integers(table)
    head = row(TableHead, entries, 0)
    spread_constants(target, constants, memory, head.given)

    def run(cells: Cells) -> Any:
        work(Sampler(entries, head, cells))
        return count < 0  # no point is ever flagged

    return in_lanes(target, (rows, out, memory), count, (head.given, inputs, head.results, outputs), run)
