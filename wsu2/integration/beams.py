"""The beams of a collider: their energy, their polarization and, for protons, their partons.

For protons, sigma = sum over a, b of the integral of dx1 dx2 f_a(x1, mu) f_b(x2, mu) sigma_ab(x1 x2 s).
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from wsu2.beams.options import BeamOptions
from wsu2.beams.parton_densities import WHERE_FROM, PartonDensities, parton_densities
from wsu2.errors import InputError, quoted
from wsu2.integration.subprocesses import Subprocess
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
    values: Floats  # f_a(x1) f_b(x2), of the shape (points, subprocesses)
    is_outside: Any  # for each point, whether it lies outside the grid of the densities
    negative: Floats  # for each point, the size of what was left out where a density is negative


@dataclass(frozen=True)
class Beams:
    sqrts: float
    polarization: tuple[float, float] = UNPOLARIZED
    densities: PartonDensities | None = None
    scale: float | str = SHAT  # in GeV, or by name

    @property
    def are_protons(self) -> bool:
        return self.densities is not None

    def helicity_states(self, setup: Setup, helicities: str) -> list[tuple[float, str]]:
        """Helicities to evaluate, each with the weight of its |M|^2 in the average over the beams."""
        own = physical(setup.reaction, setup.convention, helicities)
        choices = []
        for particle, symbol, degree in zip(setup.reaction.particles, own, self.polarization, strict=False):
            if is_sum(symbol):
                degree = degree or natural_polarization(particle)
            if degree:
                choices.append([((1 + degree) / 2, "+"), ((1 - degree) / 2, "-")])
            else:
                choices.append([(1 / count_states(symbol), symbol)])
        return [
            (weight_1 * weight_2, physical(setup.reaction, setup.convention, first + second + own[2:]))
            for (weight_1, first), (weight_2, second) in itertools.product(*choices)
            if weight_1 and weight_2
        ]

    def scales(self, momenta: Floats) -> Floats:
        """The factorization scale of each point, for momenta in GeV in the partons' centre-of-mass frame."""
        if self.scale == SHAT:
            return np.asarray(momenta[:, 0, 0] + momenta[:, 1, 0])
        if self.scale == HALF_HT:
            return np.asarray(transverse_mass(momenta[:, 2:]).sum(axis=1) / 2)
        return np.full(len(momenta), self.scale)

    def luminosity(self, subprocesses: Sequence[Subprocess], x: Floats, scales: Floats) -> Luminosity:
        """`x` has the shape (points, 2). A negative density counts as 0, so that events need no sign."""
        if self.densities is None:
            return Luminosity(np.ones((len(x), len(subprocesses))), np.zeros(len(x), bool), np.zeros(len(x)))
        codes = [[particle.pdg or 0 for particle in each.reaction.particles[:2]] for each in subprocesses]
        first = self.densities.at({a for a, _ in codes}, x[:, 0], scales)
        second = self.densities.at({b for _, b in codes}, x[:, 1], scales)
        f_a = np.stack([first[a] for a, _ in codes], axis=1)
        f_b = np.stack([second[b] for _, b in codes], axis=1)
        products = f_a * f_b * [each.beam_orders for each in subprocesses]
        is_positive = (f_a > 0) & (f_b > 0)
        return Luminosity(
            values=np.where(is_positive, products, 0),
            is_outside=~self.densities.covers(x.min(axis=1), scales),
            negative=np.where(is_positive, 0, np.abs(products)).sum(axis=1),
        )


def natural_polarization(particle: Particle) -> float:
    """Every neutrino is left-handed, and every antineutrino right-handed."""
    if not particle.is_fermion or particle.charge or particle.members:
        return 0.0
    return 1.0 if particle.is_antifermion else -1.0


def in_collider_frame(momenta: Floats, x: Floats, sqrts: float) -> Floats:
    """Boost the partons' centre-of-mass frame along z, to the rapidity log(x1 / x2) / 2."""
    root = 2 * np.sqrt(x[:, :1] * x[:, 1:])
    cosh = (x[:, :1] + x[:, 1:]) / root
    sinh = (x[:, :1] - x[:, 1:]) / root
    boosted = momenta.copy()
    boosted[..., 0] = cosh * momenta[..., 0] + sinh * momenta[..., 3]
    boosted[..., 3] = sinh * momenta[..., 0] + cosh * momenta[..., 3]
    boosted[:, :2, 0] = x * (sqrts / 2)  # the beams keep all their digits
    boosted[:, :2, 3] = boosted[:, :2, 0] * (1, -1)
    return boosted


def with_beams_exchanged(per_leg: Any, is_exchanged: Any) -> Any:
    """An array of the shape (points, legs, ...), with the first two legs swapped at some points."""
    swapped = per_leg.copy()
    swapped[is_exchanged, 0] = per_leg[is_exchanged, 1]
    swapped[is_exchanged, 1] = per_leg[is_exchanged, 0]
    return swapped


def turned_round(momenta: Floats, is_turned: Any) -> Floats:
    """Exchange the protons at some points, by half a turn about the x axis, which keeps the helicities."""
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
        return Beams(sqrts, degrees)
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
    return Beams(sqrts, degrees, densities, chosen_scale)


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
