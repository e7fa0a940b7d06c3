"""The schemes of widths: which one a process takes, which lines get a width, and where a scheme fails."""

import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

from wsu2.errors import InputError, warn
from wsu2.theory.chains.chain import Chain
from wsu2.theory.diagrams.gauge import filter_removes_diagrams
from wsu2.theory.flows import Flow, fermion_flows
from wsu2.theory.particles import Particle
from wsu2.theory.setup import Setup, feels_kappas, particles_between

Resonance: TypeAlias = tuple[tuple[int, ...], Particle]  # the outgoing legs of a line, and its particle


def _unstable_vector_legs(setup: Setup) -> list[int]:
    return [
        leg for leg, particle in enumerate(setup.reaction.particles) if particle.is_vector and particle.mass
    ]


@lru_cache(maxsize=1024)
def width_scheme(setup: Setup, gauge: str = "feynman") -> str:
    """'none', 'complex', 'resonant' or 'overall'."""
    if setup.model.widths != "auto":
        return setup.model.widths
    if isinstance(setup.reaction, Chain):  # each decay chooses its own
        return width_scheme(Setup(setup.reaction.production, setup.model, setup.convention), gauge)
    if not setup.reaction.has_fermions:
        return "none"
    if filter_removes_diagrams(setup):  # no scheme can restore gauge invariance, so it is MadGraph's
        return "resonant"
    if not _unstable_vector_legs(setup):
        return "complex"
    return "overall" if _harm_of_resonant(setup, gauge) else "resonant"


def has_complex_mass(setup: Setup, particle: Particle) -> bool:
    """Whether m^2 - i m Gamma stands for its m^2 everywhere. A leg's mass must stay real.

    No other coupling is tied to a fermion's mass, so that can be complex in any scheme.
    """
    legs = setup.reaction.particles
    if particle.width is None or particle in legs or particle.anti in legs:
        return False
    if particle.is_fermion:
        return (
            width_scheme(setup) != "none"
            and setup.reaction.has_fermions
            and particle.mass in setup.interactions.switches
        )
    return width_scheme(setup) == "complex"


def is_damped(scheme: str, particle: Particle) -> bool:
    """Whether a line that resonates takes its width as a factor on its flows, and not in its propagator."""
    if particle.is_fermion:
        return scheme != "resonant"
    return particle.is_vector and scheme == "overall"


def complex_masses(setup: Setup) -> frozenset[str]:
    """The keys of all such masses."""
    if width_scheme(setup) == "none":
        return frozenset()
    unstable = (particle for particle in setup.interactions.theory.particles.values() if particle.width)
    return frozenset(str(particle.mass) for particle in unstable if has_complex_mass(setup, particle))


def can_resonate(setup: Setup, legs: Sequence[int], particle: Particle) -> bool:
    """Whether the legs on one side of the line are all outgoing, and together lighter than its particle."""
    if particle.mass is None or not getattr(setup.model, particle.mass):
        return False
    reaction = setup.reaction
    masses = reaction.exact_masses(setup.model)
    heavy = Fraction(str(getattr(setup.model, particle.mass)))
    others = [leg for leg in range(reaction.size) if leg not in legs]
    return any(
        len(side) > 1 and min(side) >= reaction.incoming and sum(masses[leg] for leg in side) < heavy
        for side in (legs, others)
    )


def _is_beyond_reach(setup: Setup, legs: Sequence[int], particle: Particle) -> bool:
    """Whether a decay has too little energy to put the line on its mass shell."""
    reaction = setup.reaction
    if reaction.incoming != 1:
        return False
    masses = reaction.exact_masses(setup.model)
    beside = [leg for leg in range(1, reaction.size) if (leg in legs) == (0 in legs)]
    return masses[0] - sum(masses[leg] for leg in beside) <= Fraction(
        str(getattr(setup.model, str(particle.mass)))
    )


def width_on(setup: Setup, legs: Sequence[int], particle: Particle) -> float:
    """The width in GeV of the line that carries the particle from these legs to the others."""
    scheme = width_scheme(setup)
    if particle.width is None or scheme == "none":
        return 0.0
    if scheme == "overall" and _is_beyond_reach(setup, legs, particle):
        return 0.0
    if has_complex_mass(setup, particle) or can_resonate(setup, legs, particle):
        return float(getattr(setup.model, particle.width))
    return 0.0


def _timelike_lines(setup: Setup) -> Iterator[Resonance]:
    outgoing = range(setup.reaction.incoming, setup.reaction.size)
    for size in range(2, setup.reaction.size - 1):
        for legs in itertools.combinations(outgoing, size):
            for particle in particles_between(setup, legs):
                yield legs, particle


def resonances(setup: Setup) -> Iterator[Resonance]:
    """The lines that have a width only because they can resonate."""
    if width_scheme(setup) == "none":
        return
    for legs, particle in _timelike_lines(setup):
        if not has_complex_mass(setup, particle) and width_on(setup, legs, particle):
            yield legs, particle


def has_line_between(flow: Flow, legs: Sequence[int], particle: Particle) -> bool:
    """Whether the particle can part these legs from the others: a boson cuts no fermion line of the flow."""
    cut = [(end, start) for end, start in flow if (end in legs) != (start in legs)]
    return len(cut) == (1 if particle.is_fermion else 0)


def _harmful_lines(setup: Setup) -> list[Resonance]:
    """A Higgs line takes its width in a gauge-invariant way, so only those with a spin can do harm."""
    if setup.reaction.is_inclusive:
        return []
    legs_and_antis = {each for leg in setup.reaction.particles for each in (leg, leg.anti)}
    return [
        (legs, particle)
        for legs, particle in _timelike_lines(setup)
        if particle.spin
        and particle.width
        and (particle.is_vector or particle in legs_and_antis)
        and can_resonate(setup, legs, particle)
        and getattr(setup.model, str(particle.width))
    ]


def _scattered_leg(setup: Setup) -> int | None:
    """A fermion that goes from a beam to the final state, in a flow in which a W or a Z can resonate."""
    reaction = setup.reaction
    harmful = _harmful_lines(setup)
    for flow in fermion_flows(setup.diagrams) if harmful and reaction.incoming == 2 else ():
        if any(has_line_between(flow, *line) for line in harmful):
            for ends in flow:
                if min(ends) < reaction.incoming <= max(ends):
                    return min(ends)
    return None


def _harm_of_resonant(setup: Setup, gauge: str) -> str | None:
    """What enlarges the terms of the order Gamma / m by which resonant widths break gauge invariance."""
    reaction = setup.reaction
    harmful = _harmful_lines(setup)
    if not harmful:
        return None
    if gauge == "unitary" or feels_kappas(setup):
        return "it is evaluated in the unitary gauge"
    if any(particle.is_fermion for _, particle in harmful):
        return "a fermion resonates beside a leg of its own kind"
    if any(particle.is_vector and not particle.mass for particle in reaction.particles):
        return "a leg is a massless vector boson"
    if reaction.incoming < 2 or not all(particle.is_fermion for particle in reaction.particles[:2]):
        return "it is no annihilation of two fermions"
    if _scattered_leg(setup) is not None:
        return "a fermion goes from a beam to the final state"
    fermions = sum(particle.is_fermion for particle in reaction.particles[2:])
    if fermions > 2 and any(particle.charge for _, particle in harmful):
        return "a photon of little mass can meet a W that resonates"
    return None


def require_valid_scheme(setup: Setup, gauge: str) -> None:
    reaction = setup.reaction
    scheme = setup.model.widths
    if scheme in ("auto", "none"):
        return
    if not setup.model.has_photon:
        raise InputError(f"the paper's model has no widths, so they cannot be '{scheme}'; use --model sm")
    unstable = _unstable_vector_legs(setup)
    if scheme == "complex" and unstable:
        raise InputError(
            f"complex masses need a process with no W or Z leg, unlike {reaction.describe_leg(unstable[0])} "
            f"of {reaction}; write its decay products, or use --widths auto"
        )
    if scheme != "resonant" or filter_removes_diagrams(setup):
        return
    if (scattered := _scattered_leg(setup)) is not None:
        raise InputError(
            f"resonant widths break gauge invariance badly in {reaction}: a W or a Z can resonate while "
            f"{reaction.describe_leg(scattered)} goes on into the final state; use --widths auto"
        )
    has_vector_leg = any(particle.is_vector for particle in reaction.particles)
    if has_vector_leg and (harm := _harm_of_resonant(setup, gauge)):
        warn(
            f"resonant widths are not gauge invariant, and {reaction} can be far off on a W or Z peak, "
            f"since {harm}; use --widths auto"
        )
