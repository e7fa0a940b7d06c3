"""The momentum fractions of two partons, from mappings of shat and of their rapidity y.

dx1 dx2 = dshat dy / s,        x1, x2 = sqrt(shat / s) exp(+-y)

If one beam keeps all of its energy, the other has x = shat / s.

A lepton that radiates has a density like (1 - x)^(beta - 1). Two of them give (1 - tau)^(beta1 + beta2 - 1)
for tau = shat / s, and each gives its own power at one end of the range of y.
"""

import itertools
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np

from wsu2.kinematics.points import Floats, Indices
from wsu2.phase_space.mappings import MAPPINGS, Variable
from wsu2.phase_space.mixtures import Mixture
from wsu2.phase_space.options import Option

# Peaks side by side, which can imitate the plateau of two sea quarks and the two humps of a valence quark.
RAPIDITY = Mixture(breit_wigners=tuple((place / 8, 0.07) for place in range(1, 8)), is_relative=True)
# Nearer to an end than this, a weight no longer changes, and float64 could not hold its factors.
_NEAREST = 1e-50
_END_SHARE = 2.0  # at first, over that of the mixture

# For each beam, the power p of its density (1 - x)^(p - 1) near x = 1. A beam that has no spectrum is the
# limit p = 0, and one without a singularity there has p = 1.
Spectra: TypeAlias = tuple[float, float]
WHOLE_BEAMS = (0.0, 0.0)


class End(NamedTuple):
    """The density p d^(p - 1) in the distance d from an end of a variable's range."""

    is_upper: bool
    power: float


def ends_of_shat(spectra: Spectra) -> tuple[End, ...]:
    return (End(is_upper=True, power=sum(spectra)),) if sum(spectra) < 1 else ()


def ends_of_rapidity(spectra: Spectra) -> tuple[End, ...]:
    """At the upper end the first beam has x = 1."""
    return tuple(End(is_upper=side == 0, power=power) for side, power in enumerate(spectra) if 0 < power < 1)


def options_with_ends(mixture: Mixture, ends: tuple[End, ...], name: str) -> list[Option]:
    options = mixture.options(name)
    weight = _END_SHARE * sum(option.weight for option in options)
    return options + [Option((name, end), weight) for end in ends]


class Fractions(NamedTuple):
    x: Floats  # of the shape (points, 2)
    rest: Floats  # 1 - x, which keeps its digits where it is small
    density: Floats  # over the x that vary
    taken: Indices  # the options of each point


class Drawable(Protocol):
    def draw(self, all_weights: Floats, u: Floats) -> tuple[Variable, Floats, Indices]: ...


class MixedVariable:
    """A variable from 0 to `length` that follows a mixture and its `ends`, whose options are `places`."""

    def __init__(self, mixture: Mixture, places: range, length: float, ends: tuple[End, ...] = ()) -> None:
        options = mixture.options(name=None)
        self._ends = dict(enumerate(ends, len(options)))  # by their options
        self._places = places
        self._positions = np.array([option.position for option in options]) / length
        self._widths = np.array([option.width for option in options]) / length
        starts = itertools.pairwise(itertools.accumulate(mixture.counts(), initial=0))
        self._mappings = [  # each with its options
            (mapping, slice(start, stop))
            for mapping, (start, stop) in zip(MAPPINGS, starts, strict=True)
            if start < stop
        ]

    def draw(self, all_weights: Floats, u: Floats) -> tuple[Variable, Floats, Indices]:
        """The variable in units of its range, its density, and the options that made it."""
        weights = all_weights[self._places.start : self._places.stop]
        starts = np.cumsum(weights) - weights
        taken = np.searchsorted(starts, u, side="right") - 1
        within = np.minimum((u - starts[taken]) / weights[taken], 1.0)
        v, rest = np.empty((2, len(u)))
        for mapping, options in self._mappings:
            points = np.flatnonzero((taken >= options.start) & (taken < options.stop))
            own = taken[points]
            v[points], rest[points] = mapping.draw(within[points], self._positions[own], self._widths[own])
        for option, end in self._ends.items():
            points = np.flatnonzero(taken == option)
            near, far = (rest, v) if end.is_upper else (v, rest)
            near[points] = within[points] ** (1 / end.power)
            far[points] = 1 - near[points]
        density = self._density(weights, Variable(v, 1 - v))
        for option, end in self._ends.items():
            distance = rest if end.is_upper else v
            np.maximum(distance, _NEAREST, out=distance)
            density += weights[option] * end.power * distance ** (end.power - 1)
        return Variable(v, rest), density, taken + self._places.start

    def _density(self, weights: Floats, variable: Variable) -> Floats:
        density = np.zeros(len(variable.v))
        for mapping, options in self._mappings:
            own = options, np.newaxis  # a row for each option
            jacobians = mapping.jacobian(variable, self._positions[own], self._widths[own])
            density += np.einsum("o,op->p", weights[options], np.atleast_2d(jacobians))
        return density


def whole_beams(count: int) -> Fractions:
    return Fractions(np.ones((count, 2)), np.zeros((count, 2)), np.ones(count), np.zeros((count, 0), np.intp))


def drawn_fractions(
    shat: Drawable,
    rapidity: MixedVariable | None,
    spectra: Spectra,
    least_tau: float,
    weights: Floats,
    uniform: Floats,
) -> Fractions:
    """There is a rapidity to draw only if both beams have a spectrum."""
    if rapidity is None:
        return _one_fraction(shat, 0 if spectra[0] else 1, least_tau, weights, uniform)
    return _two_fractions(shat, rapidity, least_tau, weights, uniform)


def _one_fraction(shat: Drawable, side: int, least_tau: float, weights: Floats, uniform: Floats) -> Fractions:
    v_shat, density, taken = shat.draw(weights, uniform[:, 0])
    x, rest, _, _ = whole_beams(len(uniform))
    x[:, side] = least_tau + (1 - least_tau) * v_shat.v
    rest[:, side] = (1 - least_tau) * v_shat.rest
    return Fractions(x, rest, density / (1 - least_tau), taken[:, np.newaxis])


def _two_fractions(
    shat: Drawable, rapidity: MixedVariable, least_tau: float, weights: Floats, uniform: Floats
) -> Fractions:
    """tau is shat / s."""
    v_shat, shat_density, shat_taken = shat.draw(weights, uniform[:, 0])
    v_rapidity, rapidity_density, rapidity_taken = rapidity.draw(weights, uniform[:, 1])
    tau = least_tau + (1 - least_tau) * v_shat.v
    with np.errstate(all="ignore"):
        log_tau = np.where(tau > 0.5, np.log1p(-(1 - least_tau) * v_shat.rest), np.log(tau))
        density = shat_density / (1 - least_tau) * rapidity_density / np.abs(log_tau)
        rest = -np.expm1(np.column_stack([log_tau * v_rapidity.rest, log_tau * v_rapidity.v]))
    x = np.column_stack([tau ** (1 - v_rapidity.v), tau**v_rapidity.v])
    return Fractions(x, rest, density, np.column_stack([shat_taken, rapidity_taken]))
