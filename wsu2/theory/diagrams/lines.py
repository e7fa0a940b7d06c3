"""Which particles can propagate between a set of legs and the others."""

from collections.abc import Iterable
from typing import NamedTuple

from wsu2.theory.particles import Particle
from wsu2.theory.setup import Setup, particles_between
from wsu2.theory.widths import width_on

MASSLESS_VECTORS = ("g", "A")


class Line(NamedTuple):
    """The particle into which the legs merge if all count as incoming, and its mass and width in GeV."""

    particle: Particle
    mass: float
    width: float  # that this line has under the process's scheme


def lines(setup: Setup, legs: Iterable[int]) -> dict[str, Line]:
    """By name, with W for both charges. In the paper's model all three vector bosons are called W."""
    inside = tuple(legs)
    found = {}
    for particle in particles_between(setup, inside):
        mass = float(getattr(setup.model, particle.mass)) if particle.mass else 0.0
        is_w = particle.mass == "mW" or (particle.is_vector and not setup.model.has_photon)
        found["W" if is_w else particle.name] = Line(particle, mass, width_on(setup, inside, particle))
    return found


def mass_key(setup: Setup, line: Line) -> str | None:
    """The parameter that moves this line's pole. The paper's model has mW for all its vector bosons."""
    if line.particle.is_vector and not setup.model.has_photon:
        return "mW"
    return line.particle.mass
