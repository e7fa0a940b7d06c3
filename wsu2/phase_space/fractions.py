"""The momentum fractions of two partons, from mappings of shat and of their rapidity y.

dx1 dx2 = dshat dy / s,        x1, x2 = sqrt(shat / s) exp(+-y)

If one beam keeps all of its energy, the other has x = shat / s.
"""

from typing import NamedTuple, Protocol

import numpy as np

from wsu2.kinematics.points import Floats, Indices
from wsu2.phase_space.mappings import MAPPINGS, Variable
from wsu2.phase_space.mixtures import Mixture

# Peaks side by side, which can imitate the plateau of two sea quarks and the two humps of a valence quark.
RAPIDITY = Mixture(breit_wigners=tuple((place / 8, 0.07) for place in range(1, 8)), is_relative=True)


class Fractions(NamedTuple):
    x: Floats  # of the shape (points, 2)
    rest: Floats  # 1 - x, which keeps its digits where it is small
    density: Floats  # over the x that vary
    taken: Indices  # the options of each point


class Drawable(Protocol):
    def draw(self, all_weights: Floats, u: Floats) -> tuple[Variable, Floats, Indices]: ...


class MixedVariable:
    """A variable from 0 to `length` that follows a mixture, whose options are `places` among all."""

    def __init__(self, mixture: Mixture, places: range, length: float) -> None:
        options = mixture.options(name=None)
        self._places = places
        self._positions = np.array([option.position for option in options]) / length
        self._widths = np.array([option.width for option in options]) / length
        self._mappings = np.repeat(np.arange(len(MAPPINGS)), mixture.counts())  # of each option

    def draw(self, all_weights: Floats, u: Floats) -> tuple[Variable, Floats, Indices]:
        """The variable in units of its range, its density, and the options that made it."""
        weights = all_weights[self._places.start : self._places.stop]
        starts = np.cumsum(weights) - weights
        taken = np.searchsorted(starts, u, side="right") - 1
        within = np.minimum((u - starts[taken]) / weights[taken], 1.0)
        v, rest = np.empty((2, len(u)))
        for number in np.unique(self._mappings):
            points = np.flatnonzero(self._mappings[taken] == number)
            own = taken[points]
            drawn = MAPPINGS[number].draw(within[points], self._positions[own], self._widths[own])
            v[points], rest[points] = drawn
        return Variable(v, rest), self._density(weights, Variable(v, 1 - v)), taken + self._places.start

    def _density(self, weights: Floats, variable: Variable) -> Floats:
        density = np.zeros(len(variable.v))
        for number in np.unique(self._mappings):
            own = np.flatnonzero(self._mappings == number)[:, np.newaxis]  # a row for each option
            jacobians = MAPPINGS[number].jacobian(variable, self._positions[own], self._widths[own])
            density += (weights[own] * jacobians).sum(axis=0)
        return density


def whole_beams(count: int) -> Fractions:
    return Fractions(np.ones((count, 2)), np.zeros((count, 2)), np.ones(count), np.zeros((count, 0), np.intp))


def one_fraction(shat: Drawable, side: int, least_tau: float, weights: Floats, uniform: Floats) -> Fractions:
    v_shat, density, taken = shat.draw(weights, uniform[:, 0])
    x, rest, _, _ = whole_beams(len(uniform))
    x[:, side] = least_tau + (1 - least_tau) * v_shat.v
    rest[:, side] = (1 - least_tau) * v_shat.rest
    return Fractions(x, rest, density / (1 - least_tau), taken[:, np.newaxis])


def two_fractions(
    shat: Drawable, rapidity: MixedVariable, least_tau: float, weights: Floats, uniform: Floats
) -> Fractions:
    """tau is shat / s."""
    v_shat, shat_density, shat_taken = shat.draw(weights, uniform[:, 0])
    v_rapidity, rapidity_density, rapidity_taken = rapidity.draw(weights, uniform[:, 1])
    tau = least_tau + (1 - least_tau) * v_shat.v
    with np.errstate(all="ignore"):
        density = shat_density / (1 - least_tau) * rapidity_density / np.abs(np.log(tau))
        log_tau = np.where(tau > 0.5, np.log1p(-(1 - least_tau) * v_shat.rest), np.log(tau))
        rest = -np.expm1(np.column_stack([log_tau * v_rapidity.rest, log_tau * v_rapidity.v]))
    x = np.column_stack([tau ** (1 - v_rapidity.v), tau**v_rapidity.v])
    return Fractions(x, rest, density, np.column_stack([shat_taken, rapidity_taken]))
