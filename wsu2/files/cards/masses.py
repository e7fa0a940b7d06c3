"""The masses that a card or an event gives to fermions, which wsu2 takes as massless."""

from collections.abc import Iterable, Mapping

from wsu2.errors import warn
from wsu2.files.cards.slha import Entry
from wsu2.numerics.numerals import spelled_number
from wsu2.theory.particles import BY_PDG, PARTICLES
from wsu2.theory.reaction import Reaction

# From the muon's on, the Higgs decay to the pair shows above the continuum. In GeV.
_MASS_THAT_MATTERS = 0.1
_IN_SMINPUTS = {7: 15, 11: 11, 13: 13, 21: 1, 22: 2, 23: 3, 24: 4}  # the accord's entries, and PDG codes


def fermion_masses(entries: Iterable[Entry]) -> dict[str, float]:
    """In GeV, for particles and antiparticles. MadGraph writes a Yukawa coupling as a mass too."""
    masses: dict[str, float] = {}
    for entry in entries:
        if len(entry.codes) != 1 or entry.block not in ("mass", "yukawa", "sminputs"):
            continue
        code = _IN_SMINPUTS.get(entry.codes[0], 0) if entry.block == "sminputs" else entry.codes[0]
        particle = BY_PDG.get(code)
        mass = abs(float(spelled_number(entry.text) or 0))
        if particle and particle.is_fermion and mass > masses.get(particle.name, 0):
            masses[particle.name] = masses[particle.anti.name] = mass
    return masses


def listed(masses: Mapping[str, float]) -> str:
    """Each with its mass, and a particle and its antiparticle only once."""
    names = [
        name
        for name in masses
        if not (PARTICLES[name].is_antifermion and PARTICLES[name].anti.name in masses)
    ]
    return ", ".join(f"{name} ({masses[name]:g} GeV)" for name in names)


def dropped_mass_notes(masses: Mapping[str, float], reaction: Reaction) -> list[str]:
    """On a card's masses for the legs of this reaction. One that can matter gives a warning instead."""
    names = [name for particle in reaction.particles for name in particle.members or [particle.name]]
    of_legs = {name: masses[name] for name in names if name in masses}
    if not of_legs:
        return []
    fact = f"the card's mass or Yukawa coupling of {listed(of_legs)} is not used, since fermions are massless"
    if max(of_legs.values()) < _MASS_THAT_MATTERS:
        return [fact]
    warn(
        f"{fact}; so the result lacks every diagram in which the Higgs couples to them, such as its decay "
        "to their pair, and every flip of their helicity"
    )
    return []
