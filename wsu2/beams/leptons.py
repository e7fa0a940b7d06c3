"""What a beam of leptons gives: itself after it has radiated, photons, or W and Z bosons."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wsu2.beams.kinds import Beam, Emission, WholeBeam, natural_polarization
from wsu2.kinematics.points import Floats
from wsu2.theory.helicities import STATES
from wsu2.theory.model import Model
from wsu2.theory.particles import Particle

ALPHA = 1 / 137.035999  # the photons are nearly real
# In GeV, by PDG code. They cut off the collinear logarithms, even in a model whose leptons are massless.
LEPTON_MASSES = {11: 0.000510999, 13: 0.1056584, 15: 1.77686}


def lepton_mass(particle: Particle) -> float:
    """It is 0 for all but the charged leptons."""
    return LEPTON_MASSES.get(abs(particle.pdg or 0), 0.0)


def radiation_power(lepton: Particle, sqrts: float) -> float:
    """beta = (alpha / pi) (ln(s / m^2) - 1)"""
    return ALPHA / math.pi * (2 * math.log(sqrts / lepton_mass(lepton)) - 1)


@dataclass(frozen=True)
class RadiatingLepton(WholeBeam):
    """Initial-state radiation, with soft photons to all orders and hard ones to the second."""

    beta: float = 0.0

    has_spectrum = True

    @property
    def end_power(self) -> float:
        return self.beta

    def densities(self, partons: Iterable[Particle], at: Emission) -> dict[Particle, Floats]:
        beta = self.beta
        x, rest = at.x, at.rest
        log_x = np.where(rest < 0.5, np.log1p(-np.minimum(rest, 0.5)), np.log(x))
        norm = math.exp(beta * (3 / 4 - np.euler_gamma)) / math.gamma(1 + beta)
        soft = norm * beta * rest ** (beta - 1)
        one_photon = -beta * (1 + x) / 2
        two_photons = -(beta**2 / 8) * ((1 + 3 * x**2) * log_x / rest + 4 * (1 + x) * np.log(rest) + 5 + x)
        return dict.fromkeys(partons, soft + one_photon + two_photons)


@dataclass(frozen=True)
class PhotonsOfLepton(Beam):
    """The improved Weizsaecker-Williams spectrum, whose photons are unpolarized and softer than the scale."""

    lepton: Particle
    helicity: str

    has_spectrum = True
    takes_scale = True

    @property
    def partons(self) -> tuple[str, ...]:
        return ("A",)

    @property
    def helicities(self) -> tuple[str, ...]:
        return (self.helicity,)

    def densities(self, partons: Iterable[Particle], at: Emission) -> dict[Particle, Floats]:
        x = at.x
        m2 = lepton_mass(self.lepton) ** 2
        mu2 = at.scale**2
        with np.errstate(all="ignore"):
            q2 = m2 * x**2 / at.rest  # the least virtuality
            f = (1 + at.rest**2) / x * np.log(mu2 / q2) - 2 * m2 * x * (1 / q2 - 1 / mu2)
        return dict.fromkeys(partons, np.where(q2 < mu2, ALPHA / (2 * math.pi) * f, 0))

    def shares(self, at: Emission) -> list[Floats]:
        return [np.full(len(at.x), 1 / 2)]


@dataclass(frozen=True)
class BosonsOfLepton(Beam):
    """The effective vector approximation of Ruiz, Costantini, Maltoni and Mattelaer, arXiv:2111.02442."""

    lepton: Particle
    boson: Particle
    helicity: str  # of the boson
    polarization: float  # of the lepton
    model: Model

    has_spectrum = True
    takes_scale = True
    has_varying_shares = True
    power_of_g = 2
    least_sound_energy = 1000.0

    @property
    def partons(self) -> tuple[str, ...]:
        return (self.boson.name,)

    @property
    def helicities(self) -> tuple[str, ...]:
        return tuple(STATES[self.helicity])

    def _coupling(self, is_left_chiral: bool) -> float:
        """4 pi^2 c"""
        g = float(self.model.g)
        if self.boson.charge:
            return g**2 / 2 if is_left_chiral else 0.0
        cw2 = (float(self.model.mW) / float(self.model.mZ)) ** 2
        isospin = float(self.lepton.isospin) if is_left_chiral else 0.0
        return g**2 / cw2 * (isospin - float(self.lepton.charge) * (1 - cw2)) ** 2

    @cached_property
    def strengths(self) -> tuple[float, float]:
        """c for the leptons of the helicities + and -, each times their share of the beam."""
        degree = self.polarization or natural_polarization(self.lepton)
        is_anti = self.lepton.is_antifermion  # then a left-chiral line has the helicity +
        plus = (1 + degree) / 2 * self._coupling(is_left_chiral=is_anti)
        minus = (1 - degree) / 2 * self._coupling(is_left_chiral=not is_anti)
        return plus / (4 * math.pi**2), minus / (4 * math.pi**2)

    def _by_helicity(self, at: Emission) -> dict[str, Floats]:
        mass = float(getattr(self.model, str(self.boson.mass)))
        logarithm = 2 * np.log(np.maximum(at.scale / mass, 1))
        same = logarithm / (2 * at.x)
        opposite = same * at.rest**2
        plus, minus = self.strengths
        return {
            "+": plus * same + minus * opposite,
            "-": minus * same + plus * opposite,
            "L": (plus + minus) * at.rest / at.x,
        }

    def densities(self, partons: Iterable[Particle], at: Emission) -> dict[Particle, Floats]:
        return dict.fromkeys(partons, np.sum(list(self._by_helicity(at).values()), axis=0))

    def shares(self, at: Emission) -> list[Floats]:
        densities = self._by_helicity(at)
        total = np.sum(list(densities.values()), axis=0)
        return [densities[helicity] / np.where(total > 0, total, 1) for helicity in self.helicities]
