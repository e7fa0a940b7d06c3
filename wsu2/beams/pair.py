"""The two beams of a collider, or the one particle that decays.

sigma = sum over the partons a, b and their helicities of the integral of
        dx1 dx2 f_a(x1, mu) f_b(x2, mu) sigma_ab(x1 x2 s)
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from operator import and_, mul
from typing import Any, NamedTuple

import numpy as np

from wsu2.beams.collider import Collider
from wsu2.beams.kinds import Beam, Emission
from wsu2.beams.leptons import RadiatingLepton
from wsu2.beams.parton_densities import PartonDensities
from wsu2.kinematics.points import Floats
from wsu2.phase_space.fractions import Spectra
from wsu2.phase_space.observables import FunctionObservable, Observable
from wsu2.phase_space.quantities import transverse_mass
from wsu2.phase_space.scales import of_subprocess
from wsu2.theory.helicities import physical
from wsu2.theory.particles import Particle
from wsu2.theory.reaction import Reaction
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
    """The sides are in the order of the legs, and the first runs along +z unless they are reversed.

    A decay has one side, at rest, and its mass for `sqrts`.
    """

    sides: tuple[Beam, ...]
    sqrts: float
    scale: float | str | Observable = SHAT  # in GeV, by name, or as a formula
    rapidity: float = 0.0  # of their centre of mass in the collider's frame
    polarization: tuple[float, float] = UNPOLARIZED  # as it was asked for
    collider: Collider | None = None
    is_reversed: bool = False  # whether the first leg comes from the collider's second beam
    other_way: "Beams | None" = None  # if each leg can come from the other beam too
    renormalization_scale: float | str | Observable | None = None  # if it is not `scale`

    @property
    def dealings(self) -> tuple["Beams", ...]:
        """The ways to deal out the two legs, whose cross sections add up."""
        return (self,) if self.other_way is None else (self, self.other_way)

    def side_of(self, beam: int) -> Beam:
        """By its place in the collider."""
        return self.sides[1 - beam if self.is_reversed else beam]

    @property
    def spectra(self) -> Spectra:
        return self.sides[0].end_power, self.sides[-1].end_power

    @property
    def radiate(self) -> bool:
        return any(isinstance(side, RadiatingLepton) for each in self.dealings for side in each.sides)

    @property
    def takes_scale(self) -> bool:
        return any(side.takes_scale for side in self.sides)

    @property
    def have_varying_shares(self) -> bool:
        return any(side.has_varying_shares for side in self.sides)

    @property
    def power_of_g(self) -> int:
        return sum(side.power_of_g for side in self.sides)

    @property
    def least_sound_energy(self) -> float:
        return max(side.least_sound_energy for side in self.sides)

    @property
    def has_spectrum(self) -> bool:
        """Whether the energy of the collision varies from point to point."""
        return any(self.spectra)

    @property
    def are_exchangeable(self) -> bool:
        """Whether either of two partons can come from either side."""
        return self.sides[0].has_spectrum and self.sides[0] == self.sides[-1]

    @property
    def pairs_of_partons(self) -> list[tuple[str, ...]]:
        """With exchangeable sides, each pair stands for both of its orders."""
        if self.are_exchangeable:
            return list(itertools.combinations_with_replacement(self.sides[0].partons, 2))
        return list(itertools.product(*(side.partons for side in self.sides)))

    @property
    def pdf(self) -> PartonDensities | None:
        return self.sides[0].pdf or self.sides[-1].pdf

    def helicity_states(self, setup: Setup, helicities: str) -> list[str]:
        """The helicities to evaluate, in the setup's convention: one for each pair of the sides' own."""
        outgoing = physical(setup.reaction, setup.convention, helicities)[len(self.sides) :]
        return [
            physical(setup.reaction, setup.convention, "".join(incoming) + outgoing)
            for incoming in itertools.product(*(side.helicities for side in self.sides))
        ]

    @property
    def stated_scale(self) -> float | str:
        if isinstance(self.scale, FunctionObservable):
            return f"the function {self.scale.text}"
        return self.scale if isinstance(self.scale, float | str) else self.scale.text

    @cached_property
    def for_alpha_s(self) -> "Beams":
        """The same beams, whose `scale` is the renormalization scale."""
        return self if self.renormalization_scale is None else replace(self, scale=self.renormalization_scale)

    def scale_formulas(self, subprocess: Reaction) -> tuple[Observable | None, ...]:
        """Subprocesses share their points only if they agree in these."""
        return self.scale_formula(subprocess), self.for_alpha_s.scale_formula(subprocess)

    def scale_formula(self, subprocess: Reaction) -> Observable | None:
        """It takes the momenta of the collider's frame. Without one, `scales` has the values."""
        return None if isinstance(self.scale, float | str) else of_subprocess(self.scale, subprocess)

    def scales(self, momenta: Floats) -> Floats:
        """The factorization scale of each point, for momenta in GeV in the partons' centre-of-mass frame."""
        if self.scale == SHAT:
            return np.asarray(momenta[:, : len(self.sides), 0].sum(axis=1))
        if self.scale == HALF_HT:
            return np.asarray(transverse_mass(momenta[:, len(self.sides) :]).sum(axis=1) / 2)
        return np.full(len(momenta), self.scale)

    def luminosity(
        self, pairs: Sequence[Sequence[Particle]], x: Floats, rest: Floats, scales: Floats
    ) -> Luminosity:
        """x and 1 - x have the shape (points, 2). A negative density counts as 0, as events have no sign."""
        densities = []
        is_covered = np.ones(len(x), bool)
        for leg, side in enumerate(self.sides):
            at = Emission(x[:, leg], rest[:, leg], scales)
            by_parton = side.densities({pair[leg] for pair in pairs}, at)
            densities.append(np.stack([by_parton[pair[leg]] for pair in pairs], axis=1))
            is_covered &= side.covers(at)
        product = reduce(mul, densities)
        is_positive = reduce(and_, (density > 0 for density in densities))
        return Luminosity(
            values=np.where(is_positive, product, 0),
            negative=np.where(is_positive, 0, np.abs(product)),
            shares=self.shares(x, rest, scales),
            is_outside=~is_covered,
        )

    def shares(self, x: Floats, rest: Floats, scales: Floats) -> Floats:
        """Those of a `Luminosity`."""
        own = [side.shares(Emission(x[:, leg], rest[:, leg], scales)) for leg, side in enumerate(self.sides)]
        return np.stack([reduce(mul, each) for each in itertools.product(*own)], axis=1)

    def turns(self, count: int, random: np.random.Generator) -> Any:
        """Which points have their first leg along -z. With exchangeable sides, half of them do."""
        if self.are_exchangeable:
            return random.random(count) < 0.5
        return np.full(count, self.is_reversed)

    def in_collider_frame(self, momenta: Floats, x: Floats, is_turned: Any = None) -> Floats:
        """From the partons' centre-of-mass frame, in GeV. Points that are turned have the sides exchanged."""
        if self.has_spectrum:
            momenta = _in_beams_frame(momenta, x, self.sqrts)
        if is_turned is None:
            is_turned = np.full(len(momenta), self.is_reversed)
        if is_turned.any():
            momenta = turned_round(momenta, is_turned)
        if self.rapidity:
            momenta = _boosted(momenta, math.cosh(self.rapidity), math.sinh(self.rapidity))
        return momenta


def _boosted(momenta: Floats, cosh: Floats | float, sinh: Floats | float) -> Floats:
    """Along z."""
    boosted = np.copy(momenta)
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
    swapped = np.copy(per_leg)
    is_exchanged = np.reshape(is_exchanged, (-1, *[1] * (per_leg.ndim - 1)))
    swapped[:, :2] = np.where(is_exchanged, per_leg[:, 1::-1], per_leg[:, :2])
    return swapped


def turned_round(momenta: Floats, is_turned: Any) -> Floats:
    """Exchange the beams at some points, by half a turn about the x axis, which keeps the helicities."""
    turned: Floats = with_beams_exchanged(momenta, is_turned)
    turned[..., 2:] *= np.where(is_turned, -1.0, 1.0)[:, np.newaxis, np.newaxis]
    return turned
