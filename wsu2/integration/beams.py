"""The two beams of a collider.

sigma = sum over the partons a, b and their helicities of the integral of
        dx1 dx2 f_a(x1, mu) f_b(x2, mu) sigma_ab(x1 x2 s)
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from wsu2.beams.kinds import Beam, Emission, Proton, WholeBeam, natural_polarization
from wsu2.beams.options import BeamOptions
from wsu2.beams.parton_densities import WHERE_FROM, PartonDensities, parton_densities
from wsu2.errors import InputError, quoted
from wsu2.kinematics.points import Floats
from wsu2.numerics.numerals import positive_number, real_number, spelled_number
from wsu2.phase_space.quantities import transverse_mass
from wsu2.theory.helicities import count_states, is_sum, physical
from wsu2.theory.particles import Particle
from wsu2.theory.setup import Setup

UNPOLARIZED = (0.0, 0.0)
SHAT = "shat"
HALF_HT = "ht/2"


class Luminosity(NamedTuple):
    values: Floats  # f_a(x1) f_b(x2), of the shape (points, pairs of partons)
    negative: Floats  # likewise, the size of what was left out where a density is negative
    shares: Floats  # of the values, for one configuration of each of the helicity states: (points, states)
    is_outside: Any  # for each point, whether it lies outside the grid of the densities


@dataclass(frozen=True)
class Beams:
    """The first side runs along +z."""

    sides: tuple[Beam, Beam]
    sqrts: float
    scale: float | str = SHAT  # in GeV, or by name
    rapidity: float = 0.0  # of their centre of mass in the collider's frame
    polarization: tuple[float, float] = UNPOLARIZED  # as it was asked for

    @property
    def spectra(self) -> tuple[bool, bool]:
        first, second = self.sides
        return first.has_spectrum, second.has_spectrum

    @property
    def has_spectrum(self) -> bool:
        """Whether the energy of the collision varies from point to point."""
        return any(self.spectra)

    @property
    def are_exchangeable(self) -> bool:
        """Whether either of two partons can come from either side."""
        first, second = self.sides
        return first == second and first.has_spectrum

    @property
    def pairs_of_partons(self) -> list[tuple[str, str]]:
        """With exchangeable sides, each pair stands for both of its orders."""
        first, second = self.sides
        if self.are_exchangeable:
            return list(itertools.combinations_with_replacement(first.partons, 2))
        return list(itertools.product(first.partons, second.partons))

    @property
    def pdf(self) -> PartonDensities | None:
        first, second = self.sides
        return first.pdf or second.pdf

    def helicity_states(self, setup: Setup, helicities: str) -> list[str]:
        """The helicities to evaluate, in the setup's convention: one for each pair of the sides' own."""
        outgoing = physical(setup.reaction, setup.convention, helicities)[2:]
        return [
            physical(setup.reaction, setup.convention, first + second + outgoing)
            for first, second in itertools.product(*(side.helicities for side in self.sides))
        ]

    def scales(self, momenta: Floats) -> Floats:
        """The factorization scale of each point, for momenta in GeV in the partons' centre-of-mass frame."""
        if self.scale == SHAT:
            return np.asarray(momenta[:, 0, 0] + momenta[:, 1, 0])
        if self.scale == HALF_HT:
            return np.asarray(transverse_mass(momenta[:, 2:]).sum(axis=1) / 2)
        return np.full(len(momenta), self.scale)

    def luminosity(
        self, pairs: Sequence[Sequence[Particle]], x: Floats, rest: Floats, scales: Floats
    ) -> Luminosity:
        """x and 1 - x have the shape (points, 2). A negative density counts as 0, as events have no sign."""
        densities = []
        shares = []
        is_covered = np.ones(len(x), bool)
        for leg, side in enumerate(self.sides):
            at = Emission(x[:, leg], rest[:, leg], scales)
            by_parton = side.densities({pair[leg] for pair in pairs}, at)
            densities.append(np.stack([by_parton[pair[leg]] for pair in pairs], axis=1))
            shares.append(side.shares(at))
            is_covered &= side.covers(at)
        f_a, f_b = densities
        is_positive = (f_a > 0) & (f_b > 0)
        return Luminosity(
            values=np.where(is_positive, f_a * f_b, 0),
            negative=np.where(is_positive, 0, np.abs(f_a * f_b)),
            shares=np.stack([first * second for first, second in itertools.product(*shares)], axis=1),
            is_outside=~is_covered,
        )

    def in_collider_frame(self, momenta: Floats, x: Floats, is_turned: Any = None) -> Floats:
        """From the partons' centre-of-mass frame, in GeV. Points that are turned have the sides exchanged."""
        if self.has_spectrum:
            momenta = _in_beams_frame(momenta, x, self.sqrts)
        if is_turned is not None and self.are_exchangeable:
            momenta = turned_round(momenta, is_turned)
        if self.rapidity:
            momenta = _boosted(momenta, math.cosh(self.rapidity), math.sinh(self.rapidity))
        return momenta


def _boosted(momenta: Floats, cosh: Floats | float, sinh: Floats | float) -> Floats:
    """Along z."""
    boosted = momenta.copy()
    boosted[..., 0] = cosh * momenta[..., 0] + sinh * momenta[..., 3]
    boosted[..., 3] = sinh * momenta[..., 0] + cosh * momenta[..., 3]
    return boosted


def _in_beams_frame(momenta: Floats, x: Floats, sqrts: float) -> Floats:
    """Boost the partons' centre-of-mass frame to the rapidity log(x1 / x2) / 2."""
    root = 2 * np.sqrt(x[:, :1] * x[:, 1:])
    boosted = _boosted(momenta, cosh=(x[:, :1] + x[:, 1:]) / root, sinh=(x[:, :1] - x[:, 1:]) / root)
    if (momenta[:, :2, 0] > np.abs(momenta[:, :2, 3])).any():
        return boosted
    boosted[:, :2, 0] = x * (sqrts / 2)  # massless partons keep all their digits
    boosted[:, :2, 3] = boosted[:, :2, 0] * (1, -1)
    return boosted


def with_beams_exchanged(per_leg: Any, is_exchanged: Any) -> Any:
    """An array of the shape (points, legs, ...), with the first two legs swapped at some points."""
    swapped = per_leg.copy()
    swapped[is_exchanged, 0] = per_leg[is_exchanged, 1]
    swapped[is_exchanged, 1] = per_leg[is_exchanged, 0]
    return swapped


def turned_round(momenta: Floats, is_turned: Any) -> Floats:
    """Exchange the beams at some points, by half a turn about the x axis, which keeps the helicities."""
    turned: Floats = with_beams_exchanged(momenta, is_turned)
    turned[..., 2:] *= np.where(is_turned, -1.0, 1.0)[:, np.newaxis, np.newaxis]
    return turned


def beams_for(setup: Setup, helicities: str, sqrts: float, options: BeamOptions) -> Beams:
    reaction = setup.reaction
    names = reaction.names[:2]
    for particle in reaction.particles[:2]:
        if particle.members and particle.name != "p":
            raise InputError(
                f"{particle.name} stands for several particles, so it is no beam; name one, or p"
            )
    if names.count("p") == 1:
        raise InputError(f"both beams must be protons, or neither, unlike those of {reaction}")
    degrees = _checked_polarization(setup, helicities, options.polarization)
    if "p" not in names:
        for option, value in (("pdf", options.pdf), ("scale", options.scale)):
            if value is not None:
                raise InputError(f"{option} is for proton beams, which {reaction} lacks; leave it out")
        own = physical(reaction, setup.convention, helicities)
        first, second = (WholeBeam(reaction.particles[leg], own[leg], degrees[leg]) for leg in (0, 1))
        return Beams((first, second), sqrts, polarization=degrees)
    if count_states(helicities[:2]) < 4:
        raise InputError("protons are unpolarized here; write T for their helicities")
    if options.pdf is None:
        raise InputError(f"proton beams need parton densities; give --pdf; {WHERE_FROM}")
    chosen_scale = _checked_scale(options.scale)
    densities = parton_densities(options.pdf)
    reach = densities.reach
    if isinstance(chosen_scale, float) and not reach.least_scale <= chosen_scale <= reach.most_scale:
        raise InputError(
            f"the scale {chosen_scale:g} GeV is outside the grid of {quoted(densities.name)}, which has "
            f"{reach}; change the scale or the set; {WHERE_FROM}"
        )
    return Beams((Proton(densities, helicities[0]), Proton(densities, helicities[1])), sqrts, chosen_scale)


def _checked_scale(given: object) -> float | str:
    if given is None:
        return HALF_HT
    if not isinstance(given, str) or spelled_number(given.strip()):
        return float(positive_number("the scale", given))
    name = "".join(given.lower().split())
    if name not in (SHAT, HALF_HT):
        raise InputError(f"the scale is a number of GeV, '{SHAT}' or '{HALF_HT}', not {quoted(given)}")
    return name


def _checked_polarization(setup: Setup, helicities: str, given: object) -> tuple[float, float]:
    if given is None:
        return UNPOLARIZED
    if not isinstance(given, list | tuple | np.ndarray) or np.shape(np.array(given, object)) != (2,):
        raise InputError(f"polarization is one number for each beam, as in (0.3, -0.8), not {quoted(given)}")
    first, second = (float(real_number("a polarization", each, 1e300)) for each in given)
    for leg, degree in enumerate((first, second)):
        particle = setup.reaction.particles[leg]
        beam = setup.reaction.describe_leg(leg)
        if abs(degree) > 1:
            raise InputError(f"the polarization of {beam} must lie from -1 to 1, not {degree:g}; 80% is 0.8")
        is_lepton = particle.is_fermion and not particle.is_quark and not particle.members
        if degree and not (is_lepton or particle.name == "A"):
            raise InputError(f"only lepton and photon beams take a polarization, unlike {beam}; give it 0")
        natural = natural_polarization(particle)
        if degree and natural and degree != natural:
            raise InputError(
                f"{beam} has only the helicity {natural:+g}, so it takes no polarization; give it 0"
            )
        if degree and not is_sum(helicities[leg]):
            raise InputError(f"{beam} has both a helicity and a polarization; give one of the two")
    return first, second
