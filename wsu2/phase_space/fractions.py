"""The momentum fractions of two partons, from mappings of shat and of their rapidity y.

dx1 dx2 = dshat dy / s,        x1, x2 = sqrt(shat / s) exp(+-y)
"""

from typing import NamedTuple

import numpy as np

from wsu2.kinematics.points import Floats, Indices
from wsu2.phase_space.mappings import MAPPINGS, Mapping, Variable
from wsu2.phase_space.mixtures import Mixture

# Peaks side by side, which can imitate the plateau of two sea quarks and the two humps of a valence quark.
RAPIDITY = Mixture(breit_wigners=tuple((place / 8, 0.07) for place in range(1, 8)), is_relative=True)


class Fractions(NamedTuple):
    x1: Floats
    x2: Floats
    density: Floats  # over dx1 dx2
    taken: Indices  # the two options of each point


class MixedVariable:
    """A variable from 0 to `length` that follows a mixture, whose options are `places` among all."""

    def __init__(self, mixture: Mixture, places: range, length: float) -> None:
        self._places = places
        self._shapes: list[tuple[Mapping, float, float]] = []
        mappings = [
            each for each, count in zip(MAPPINGS, mixture.counts(), strict=True) for _ in range(count)
        ]
        for mapping, option in zip(mappings, mixture.options(name=None), strict=True):
            self._shapes.append((mapping, option.position / length, option.width / length))

    def draw(self, all_weights: Floats, u: Floats) -> tuple[Floats, Floats, Indices]:
        """The variable in units of its range, its density, and the options that made it."""
        weights = all_weights[self._places.start : self._places.stop]
        starts = np.cumsum(weights) - weights
        taken = np.searchsorted(starts, u, side="right") - 1
        within = np.minimum((u - starts[taken]) / weights[taken], 1.0)
        v = np.empty(len(u))
        for place, (mapping, position, width) in enumerate(self._shapes):
            points = np.flatnonzero(taken == place)
            v[points] = mapping.draw(within[points], position, width).v
        variable = Variable(v, 1 - v)
        density = np.zeros(len(u))
        for weight, (mapping, position, width) in zip(weights, self._shapes, strict=True):
            density += weight * mapping.jacobian(variable, position, width)
        return v, density, taken + self._places.start


def fractions(
    shat: MixedVariable, rapidity: MixedVariable, least_tau: float, weights: Floats, uniform: Floats
) -> Fractions:
    """tau is shat / s."""
    v_shat, shat_density, shat_taken = shat.draw(weights, uniform[:, 0])
    v_rapidity, rapidity_density, rapidity_taken = rapidity.draw(weights, uniform[:, 1])
    tau = least_tau + (1 - least_tau) * v_shat
    with np.errstate(divide="ignore"):
        density = shat_density / (1 - least_tau) * rapidity_density / np.abs(np.log(tau))
    return Fractions(
        tau ** (1 - v_rapidity), tau**v_rapidity, density, np.column_stack([shat_taken, rapidity_taken])
    )
