"""The kinds of beam. Each gives the collision one parton, with the fraction x of the beam's momentum.

The density of a parton a with the helicity h is  f_a(x, mu) share_h(x, mu).
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsu2.beams.parton_densities import PartonDensities
from wsu2.kinematics.points import Floats
from wsu2.theory.helicities import count_states, is_sum
from wsu2.theory.particles import PARTICLES, Particle


class Emission(NamedTuple):
    """Where a beam's densities are asked for, with one number for each point."""

    x: Floats
    rest: Floats  # 1 - x, which keeps its digits where it is small
    scale: Floats  # mu, in GeV


class Beam(ABC):
    """One side of a collider. Two equal beams with spectra share the points of both orders of two partons."""

    has_spectrum: ClassVar[bool]  # otherwise x is 1
    takes_scale: ClassVar[bool] = False  # whether its densities depend on mu
    has_varying_shares: ClassVar[bool] = False  # whether its shares do
    power_of_g: ClassVar[int] = 0  # to which its densities are in proportion
    least_sound_energy: ClassVar[float] = 0.0  # in GeV; its densities are rough for softer collisions

    @property
    def end_power(self) -> float:
        """p, if its density goes like (1 - x)^(p - 1) at x = 1. It is 1 if that is finite."""
        return 1.0 if self.has_spectrum else 0.0

    @property
    @abstractmethod
    def partons(self) -> tuple[str, ...]:
        """The names of the particles that it can give to the collision."""

    @property
    @abstractmethod
    def helicities(self) -> tuple[str, ...]:
        """The physical helicities of its partons. States with equal densities can be one summed symbol."""

    @abstractmethod
    def densities(self, partons: Iterable[Particle], at: Emission) -> dict[Particle, Floats]:
        """f(x, mu), summed over helicities."""

    @abstractmethod
    def shares(self, at: Emission) -> list[Floats]:
        """For each of `helicities`, the share of the density that each one of its states has."""

    def covers(self, at: Emission) -> NDArray[np.bool_]:
        """Where the densities are known, and not merely continued."""
        return np.ones(len(at.x), bool)

    @property
    def pdf(self) -> PartonDensities | None:
        """The set that its densities come from, if they do."""
        return None


@dataclass(frozen=True)
class WholeBeam(Beam):
    """A particle that enters the collision itself, with all of its energy."""

    particle: Particle
    helicity: str  # physical
    polarization: float = 0.0

    has_spectrum = False

    @property
    def partons(self) -> tuple[str, ...]:
        return (self.particle.name,)

    @property
    def _shares(self) -> dict[str, float]:
        degree = self.polarization or natural_polarization(self.particle)
        if not degree or not is_sum(self.helicity):
            return {self.helicity: 1 / count_states(self.helicity)}
        shares = {"+": (1 + degree) / 2, "-": (1 - degree) / 2}
        return {helicity: share for helicity, share in shares.items() if share}

    @property
    def helicities(self) -> tuple[str, ...]:
        return tuple(self._shares)

    def densities(self, partons: Iterable[Particle], at: Emission) -> dict[Particle, Floats]:
        return dict.fromkeys(partons, np.ones(len(at.x)))

    def shares(self, at: Emission) -> list[Floats]:
        return [np.full(len(at.x), share) for share in self._shares.values()]


def natural_polarization(particle: Particle) -> float:
    """Every neutrino is left-handed, and every antineutrino right-handed."""
    if not particle.is_fermion or particle.charge or particle.members:
        return 0.0
    return 1.0 if particle.is_antifermion else -1.0


@dataclass(frozen=True)
class Proton(Beam):
    """It is unpolarized. An antiproton has the densities of the antiparticles."""

    parton_densities: PartonDensities
    helicity: str  # of its partons
    members: tuple[str, ...] = PARTICLES["p"].members  # what p stands for in the process
    is_anti: bool = False

    has_spectrum = True
    takes_scale = True

    @property
    def partons(self) -> tuple[str, ...]:
        return self.members

    @property
    def helicities(self) -> tuple[str, ...]:
        return (self.helicity,)

    def densities(self, partons: Iterable[Particle], at: Emission) -> dict[Particle, Floats]:
        codes = {parton: self.code_of(parton) for parton in partons}
        by_code = self.parton_densities.at(codes.values(), at.x, at.scale)
        return {parton: by_code[code] for parton, code in codes.items()}

    def code_of(self, parton: Particle) -> int:
        """That of its density in the set."""
        return (parton.anti if self.is_anti else parton).pdg or 0

    def shares(self, at: Emission) -> list[Floats]:
        return [np.full(len(at.x), 1 / 2)]

    def covers(self, at: Emission) -> NDArray[np.bool_]:
        return np.asarray(self.parton_densities.covers(at.x, at.scale))

    @property
    def pdf(self) -> PartonDensities:
        return self.parton_densities
