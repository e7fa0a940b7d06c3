"""The schemes of widths: which one a process takes, which lines get a width, and where a scheme fails."""

import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction

from wsu2.errors import InputError
from wsu2.theory.flows import Flow, fermion_flows
from wsu2.theory.particles import PARTICLES, Particle
from wsu2.theory.setup import Setup, particles_between


def _unstable_vector_legs(setup: Setup) -> list[int]:
    return [
        leg for leg, particle in enumerate(setup.reaction.particles) if particle.is_vector and particle.mass
    ]


def width_scheme(setup: Setup) -> str:
    """'none', 'complex' or 'resonant'."""
    if setup.model.widths != "auto":
        return setup.model.widths
    if not setup.reaction.has_fermions:
        return "none"
    return "resonant" if _unstable_vector_legs(setup) else "complex"


def has_complex_mass(setup: Setup, particle: Particle) -> bool:
    """Whether m^2 - i m Gamma stands for its m^2 everywhere. A leg's mass must stay real."""
    return width_scheme(setup) == "complex" and particle not in setup.reaction.particles


def can_resonate(setup: Setup, legs: Sequence[int], particle: Particle) -> bool:
    """Whether the legs on one side of the line are all outgoing, and together lighter than its particle."""
    if particle.mass is None:
        return False
    reaction = setup.reaction
    masses = reaction.exact_masses(setup.model)
    heavy = Fraction(str(getattr(setup.model, particle.mass)))
    others = [leg for leg in range(reaction.size) if leg not in legs]
    return any(
        len(side) > 1 and min(side) >= reaction.incoming and sum(masses[leg] for leg in side) < heavy
        for side in (legs, others)
    )


def width_on(setup: Setup, legs: Sequence[int], particle: Particle) -> float:
    """The width in GeV of the line that carries the particle from these legs to the others."""
    if particle.width is None or width_scheme(setup) == "none":
        return 0.0
    if has_complex_mass(setup, particle) or can_resonate(setup, legs, particle):
        return float(getattr(setup.model, particle.width))
    return 0.0


def resonances(setup: Setup) -> Iterator[tuple[tuple[int, ...], Particle]]:
    """The outgoing legs and the particle of each line that has a width only because it can resonate."""
    if width_scheme(setup) == "none":
        return
    outgoing = range(setup.reaction.incoming, setup.reaction.size)
    for size in range(2, setup.reaction.size - 1):
        for legs in itertools.combinations(outgoing, size):
            for name in particles_between(setup, legs):
                particle = PARTICLES[name]
                if not has_complex_mass(setup, particle) and width_on(setup, legs, particle):
                    yield legs, particle


def _has_line_between(flow: Flow, legs: Sequence[int]) -> bool:
    """Whether a boson can part these legs from the others, which it can if it cuts no fermion line."""
    return all((end in legs) == (start in legs) for end, start in flow)


def require_valid_scheme(setup: Setup) -> None:
    reaction = setup.reaction
    scheme = width_scheme(setup)
    if scheme == "none":
        return
    if not setup.model.has_photon:
        raise InputError(f"the paper's model has no widths, so they cannot be '{scheme}'; use --model sm")
    if scheme == "complex" and (unstable := _unstable_vector_legs(setup)):
        raise InputError(
            f"complex masses need a process with no W or Z leg, unlike "
            f"{reaction.describe_leg(unstable[0])} of "
            f"{reaction}; write its decay products, or use --widths resonant or none"
        )
    if not reaction.has_fermions or reaction.incoming < 2:
        return
    # A Higgs line takes its width in a gauge-invariant way, so only those of W and Z do harm.
    harmful = [(legs, particle) for legs, particle in resonances(setup) if particle.is_vector]
    for flow in fermion_flows(reaction) if harmful else ():
        scattered = [min(line) for line in flow if min(line) < reaction.incoming <= max(line)]
        for legs, particle in harmful:
            if scattered and _has_line_between(flow, legs):
                raise InputError(
                    f"resonant widths break gauge invariance badly in {reaction}: a {particle.name[0]} can "
                    f"resonate in legs {', '.join(str(leg + 1) for leg in legs)} while "
                    f"{reaction.describe_leg(scattered[0])} goes on into the final state; write the decays "
                    f"of "
                    "all W and Z and use --widths complex, or of none, or use --widths none"
                )
