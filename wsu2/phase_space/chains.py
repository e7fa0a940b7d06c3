"""The phase space of a decay chain.

The production and each decay are drawn on shell, with their own channels, and each resonance's mass follows
its Breit-Wigner curve. The projection is then undone. Scaling n three-momenta from k~ to k = xi k~ gives

    dPhi / dPhi~ = xi^(3n - 3)  product of (E~ / E)  x  sum of (k~^2 / E~) / sum of (k^2 / E)

as in RAMBO (Kleiss, Stirling and Ellis, Comput. Phys. Commun. 40 (1986) 359).
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from wsu2.kinematics.points import Floats, Indices
from wsu2.kinematics.projection import (
    Projected,
    as_array,
    as_vectors,
    from_rest_frame,
    projected,
    total_of,
    with_masses,
)
from wsu2.numerics.precision import DOUBLE
from wsu2.numerics.vectors import Vector, in_rest_frame, space_dot
from wsu2.phase_space.decay_angles import TwoBodyDecay
from wsu2.phase_space.fractions import (
    RAPIDITY,
    Drawable,
    Fractions,
    MixedVariable,
    Spectra,
    drawn_fractions,
    ends_of_rapidity,
    ends_of_shat,
    options_with_ends,
    whole_beams,
)
from wsu2.phase_space.mappings import Variable
from wsu2.phase_space.mixtures import Mixture
from wsu2.phase_space.options import Options
from wsu2.phase_space.space import PhaseSpace
from wsu2.theory.chains.chain import Chain, production_of
from wsu2.theory.chains.frames import Frame
from wsu2.theory.reaction import Reaction
from wsu2.theory.setup import Setup

_STAGE_SECONDS = 3e-7


class MassWindow(NamedTuple):
    """The real mass of a resonance, within some widths of its pole."""

    mass: float
    width: float
    widths: float

    @property
    def least(self) -> float:
        return max(0.0, self.mass - self.widths * self.width)

    @property
    def most(self) -> float:
        return self.mass + self.widths * self.width

    @property
    def _phases(self) -> tuple[float, float]:
        low, high = ((end - self.mass) * (end + self.mass) for end in (self.least, self.most))
        return math.atan2(low, self.mass * self.width), math.atan2(high, self.mass * self.width)

    def draw(self, u: Floats) -> Floats:
        low, high = self._phases
        squared = self.mass**2 + self.mass * self.width * np.tan(low + u * (high - low))
        return np.sqrt(np.maximum(squared, 0))

    def density(self, mass: Floats) -> Floats:
        """Over dq^2 / 2 pi. With no window, |M|^2 has 1 / (m Gamma) in place of the squared propagator."""
        if not self.widths:
            return np.full_like(mass, 2.0)
        low, high = self._phases
        gap = (mass - self.mass) * (mass + self.mass)
        m_gamma = self.mass * self.width
        return np.asarray(2 * math.pi * m_gamma / ((gap * gap + m_gamma * m_gamma) * (high - low)))


class Formation:
    """The phase space of two partons that make a single resonance, whose mass is their energy."""

    draws = 0
    seconds = 0.0

    def __init__(self, window: MassWindow, sqrts: float, spectra: Spectra) -> None:
        self._window = window
        self._sqrts = sqrts
        self._spectra = spectra
        ends = ends_of_rapidity(spectra)
        groups = [options_with_ends(RAPIDITY, ends, "rapidity")]
        first = len(groups[0])
        self._rapidity = MixedVariable(RAPIDITY, range(first), 1.0, ends) if all(spectra) else None
        self._shat: Drawable = self
        self._least_tau = 0.0
        # Radiating leptons add a peak at their full energy to that of the resonance.
        if any(spectra) and (ends := ends_of_shat(spectra)) and window.least < sqrts <= window.most:
            peak = Mixture(breit_wigners=((window.mass**2 - window.least**2, window.mass * window.width),))
            groups.append(options_with_ends(peak, ends, "shat"))
            places = range(first, first + len(groups[1]))
            self._shat = MixedVariable(peak, places, sqrts**2 - window.least**2, ends)
            self._least_tau = (window.least / sqrts) ** 2
        self.options = Options.of(groups)

    def fractions(self, weights: Floats, uniform: Floats) -> Fractions:
        if not any(self._spectra):
            return whole_beams(len(uniform))
        return drawn_fractions(self._shat, self._rapidity, self._spectra, self._least_tau, weights, uniform)

    def draw(self, all_weights: Floats, u: Floats) -> tuple[Variable, Floats, Indices]:
        """shat / s, which is nan where the beams have too little energy."""
        mass = self._window.draw(u)
        tau = np.where(mass < self._sqrts, (mass / self._sqrts) ** 2, np.nan)
        density = self._window.density(mass) * self._sqrts**2 / (2 * math.pi)
        return Variable(tau, 1 - tau), density, np.full(len(u), -1)


class LoneParticle(Formation):
    """Two partons that make one particle on shell, which does not decay: dPhi = 2 pi delta(shat - m^2)."""

    def __init__(self, masses: Sequence[float], sqrts: float, spectra: Spectra) -> None:
        self._masses = masses
        super().__init__(MassWindow(masses[2], width=0.0, widths=0.0), sqrts, spectra)

    def generate(self, weights: Floats, sqrts: Floats, uniform: Floats) -> tuple[Floats, Indices]:
        zero = np.zeros(len(sqrts))
        at_rest = (sqrts, zero, zero, zero)
        momenta = as_array([*_along_z(sqrts, self._masses[:2]), at_rest]) + 0.0
        return momenta, np.empty((len(sqrts), 0), np.intp)

    def density(self, weights: Floats, momenta: Floats) -> Floats:
        """It takes out the factor that the fractions have for a narrow resonance's propagator."""
        return 1 / self._window.density(momenta[:, 2, 0])


class StageSpace(NamedTuple):
    """That of a production or a decay on shell, and those of its resonances."""

    own: PhaseSpace | TwoBodyDecay | Formation
    decays: dict[int, "StageSpace"]  # by the place of the resonance among the outgoing legs
    window: MassWindow | None = None  # of a decay

    def with_decays(self) -> Iterator["StageSpace"]:
        yield self
        for decay in self.decays.values():
            yield from decay.with_decays()


class ChainSpace:
    """It stands in for a `PhaseSpace`. The decays' angles adapt to the states of the `frame`."""

    def __init__(self, setup: Setup, production: StageSpace, frame: Frame) -> None:
        assert isinstance(setup.reaction, Chain)
        self._chain = setup.reaction
        self._model = setup.model
        self._production = production
        spans = self._chain.spans[self._chain.incoming :]
        # The outgoing legs of the production that are at rest in the frame, as far as it names such legs.
        legs = () if isinstance(frame, str) else frame
        self._frame = [at for at, span in enumerate(spans) if set(span) <= set(legs)]
        stages = list(production.with_decays())
        self.options = Options.joined([each.own.options for each in stages])
        self.draws = sum(each.own.draws + len(each.decays) for each in stages)
        self.seconds = sum(each.own.seconds + _STAGE_SECONDS for each in stages)
        self._places: dict[object, slice] = {}  # of each stage's options
        start = 0
        for stage in stages:
            self._places[stage.own] = slice(start, start + len(stage.own.options))
            start += len(stage.own.options)

    def fractions(self, weights: Floats, uniform: Floats) -> Fractions:
        own = self._production.own
        assert not isinstance(own, TwoBodyDecay)
        return own.fractions(weights[self._places[self._production.own]], uniform)

    def generate(self, weights: Floats, sqrts: Floats, uniform: Floats) -> tuple[Floats, Indices]:
        """As that of a `PhaseSpace`. A point whose real masses do not fit has nan for its momenta."""
        taken: list[Indices] = []
        with np.errstate(all="ignore"):
            columns = iter(np.ascontiguousarray(uniform.T))
            outgoing = self._generate(self._production, self._chain, weights, sqrts, _Z_AXIS, columns, taken)
            masses = [float(mass) for mass in self._chain.masses(self._model)[: self._chain.incoming]]
            beams = _along_z(sqrts, masses)
        return as_array([*beams, *outgoing]) + 0.0, np.hstack(taken)

    def _generate(
        self,
        stage: StageSpace,
        reaction: Reaction,
        weights: Floats,
        mass: Floats,
        axis: Vector,
        uniform: Iterator[Floats],
        taken: list[Indices],
    ) -> list[Vector]:
        """The final legs in the rest frame of the stage, which has this real mass."""
        own = production_of(reaction)
        if isinstance(stage.own, Formation):
            decay = self._chain.decay_of[own.incoming]
            return self._generate(stage.decays[0], decay, weights, mass, axis, uniform, taken)
        places = self._places[stage.own]
        numbers = np.array([next(uniform) for _ in range(stage.own.draws)]).T
        if isinstance(stage.own, TwoBodyDecay):
            on_shell, options = stage.own.generate(weights[places], axis, numbers)
        else:
            energy = stage.window.mass if stage.window else mass
            momenta, options = stage.own.generate(weights[places], energy, numbers)
            on_shell = as_vectors(momenta[:, own.incoming :])
        taken.append(np.where(options < 0, options, options + places.start))

        shell_masses = [float(each) for each in own.masses(self._model)[own.incoming :]]
        masses = [np.full(len(mass), each) for each in shell_masses]
        for at, inner in stage.decays.items():
            assert inner.window
            masses[at] = inner.window.draw(next(uniform))
        # A factor of nan leaves a point out.
        fits = np.where(sum(masses) < mass, 1.0, np.nan)
        real = with_masses(mass, on_shell, [fits * each for each in masses], DOUBLE.epsilon)

        legs = []
        for at, k in enumerate(real):
            if at not in stage.decays:
                legs.append(k)
                continue
            assert isinstance(reaction, Chain)
            inner_axis = self._axis(stage, on_shell, at, shell_masses[at])
            decay = reaction.decay_of[own.incoming + at]
            at_rest = self._generate(stage.decays[at], decay, weights, masses[at], inner_axis, uniform, taken)
            legs += [from_rest_frame(each, k, masses[at]) for each in at_rest]
        return legs

    def _axis(self, stage: StageSpace, on_shell: Sequence[Vector], at: int, mass: float) -> Vector:
        """The direction in which a resonance flies in the frame of its states, or in that of its parent."""
        if stage is not self._production or not self._frame:
            return on_shell[at]
        if self._frame == [at]:
            return _Z_AXIS
        E, x, y, z = in_rest_frame(total_of([on_shell[each] for each in self._frame]), on_shell[at], mass)
        return E, -x, -y, -z

    def density(self, weights: Floats, momenta: Floats) -> Floats:
        """That of `generate` over the dPhi of the chain's legs, at centre-of-mass momenta."""
        incoming = self._chain.incoming
        sqrts = momenta[:, :incoming, 0].sum(axis=1)
        at = projected(self._chain, self._model, as_vectors(momenta[:, incoming:]), sqrts, DOUBLE)
        return self._density(self._production, at, weights, as_vectors(momenta[:, :incoming]), _Z_AXIS)

    def _density(
        self, stage: StageSpace, at: Projected, weights: Floats, incoming: list[Vector], axis: Vector
    ) -> Floats:
        if isinstance(stage.own, Formation):  # the density of its mass is that of the fractions
            return self._density(stage.decays[0], at.decays[0], weights, _at_rest(at.decays[0]), axis)
        own_weights = weights[self._places[stage.own]]
        if isinstance(stage.own, TwoBodyDecay):
            density = stage.own.density(own_weights, axis, at.on_shell[0])
        else:
            density = stage.own.density(own_weights, as_array([*incoming, *at.on_shell]))
        density = density / _jacobian(at)
        for place, decay in stage.decays.items():
            assert decay.window
            inner = at.decays[place]
            inner_axis = self._axis(stage, at.on_shell, place, at.masses[place])
            density *= decay.window.density(inner.mass)
            density *= self._density(decay, inner, weights, _at_rest(inner), inner_axis)
        return density


_Z_AXIS = (0.0, 0.0, 0.0, 1.0)


def _along_z(sqrts: Floats, masses: Sequence[float]) -> list[Vector]:
    """The incoming legs in their centre-of-mass frame."""
    zero = np.zeros(len(sqrts))
    directions = [(zero, zero, zero, zero + sign) for sign in (1, -1)[: len(masses)]]
    return with_masses(sqrts, directions, masses, DOUBLE.epsilon)


def _at_rest(decay: Projected) -> list[Vector]:
    zero = 0.0 * decay.shell_mass
    return [(decay.shell_mass, zero, zero, zero)]


def _jacobian(stage: Projected) -> Floats:
    """The real dPhi over that on shell."""

    def volume(momenta: list[Vector]) -> Floats:
        squares = [space_dot(k, k) for k in momenta]
        slope = sum(square / k[0] for square, k in zip(squares, momenta, strict=True))
        size = np.sqrt(sum(squares)) ** (3 * len(momenta) - 3)
        return np.asarray(size / (slope * math.prod(k[0] for k in momenta)))

    return volume(stage.real) / volume(stage.on_shell)
