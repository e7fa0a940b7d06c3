"""The two particles that a machine accelerates, and their energies."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wsu2.beams.leptons import lepton_mass
from wsu2.beams.options import BeamOptions
from wsu2.beams.parton_densities import PROTON
from wsu2.errors import InputError, quoted
from wsu2.kinematics.sampling import two_body_momentum
from wsu2.numerics.numerals import positive_number
from wsu2.numerics.units import in_gev
from wsu2.theory.particles import PARTICLES, Particle, particle_name
from wsu2.theory.setup import Setup

HADRONS = {"p": PROTON, "p~": -PROTON}
_PROTON_MASS = 0.938272  # GeV
_LEAST_BOOST = 10  # of a beam with a spectrum, whose mass is neglected


def beam_code(name: str) -> int:
    return HADRONS.get(name) or PARTICLES[name].pdg or 0


def _pair(given: object, form: str) -> Sequence[object]:
    if not isinstance(given, list | tuple | np.ndarray) or np.shape(np.array(given, object)) != (2,):
        raise InputError(f"{form}, not {quoted(given)}")
    return list(given)


def beam_names(setup: Setup, given: object) -> tuple[str, str]:
    """Unless they are given, the beams are the first two legs."""
    legs = setup.reaction.particles[:2]
    if given is None:
        for leg in legs:
            if leg.members and leg.name not in HADRONS:
                raise InputError(
                    f"{leg.name} stands for several particles, so it is no beam; name one, or p, "
                    "or give --beams p p to take them from protons"
                )
        return legs[0].name, legs[1].name
    words = given.split() if isinstance(given, str) else given
    first, second = (_beam_name(word, legs) for word in _pair(words, "beams are two names, as in mu+ mu-"))
    return first, second


def _beam_name(word: object, legs: Sequence[Particle]) -> str:
    text = str(word).strip()
    by_code = {str(code): name for name, code in HADRONS.items()}
    name = by_code.get(text) or (text.lower() if text.lower() in HADRONS else particle_name(text))
    particle = PARTICLES.get(name)
    if name in HADRONS or (particle and not particle.members and (is_lepton(particle) or name == "A")):
        return name
    if any(name == leg.name and not leg.members for leg in legs):
        return name
    raise InputError(f"{quoted(word)} is no beam; take a lepton, a photon, p or p~")


def is_lepton(particle: Particle) -> bool:
    return particle.is_fermion and not particle.is_quark and not particle.members


class Collider(NamedTuple):
    """The first beam runs along +z. Energies are in GeV."""

    names: tuple[str, str]
    energies: tuple[float, float]
    sqrts: float
    rapidity: float = 0.0  # of the beams' centre of mass


def _masses(setup: Setup, names: tuple[str, str], options: BeamOptions) -> tuple[float, float]:
    """They count only if both beams collide whole, since fractions x are those of massless beams."""
    legs = setup.reaction.names[:2]
    if options.isr or sorted(names) != sorted(legs) or HADRONS.keys() & set(names):
        return 0.0, 0.0
    masses = dict(zip(legs, setup.reaction.masses(setup.model), strict=False))
    return float(masses[names[0]]), float(masses[names[1]])


def collider_at(setup: Setup, sqrts: float, options: BeamOptions) -> Collider:
    """With `energies`, sqrts is what `collider_energy` has made of them."""
    if options.energies is not None:
        return _from_energies(setup, options)
    names = beam_names(setup, options.beams)
    first, second = _masses(setup, names, options)
    momentum = float(two_body_momentum(sqrts, first, second)) if first or second else sqrts / 2
    return Collider(names, (math.hypot(first, momentum), math.hypot(second, momentum)), sqrts)


def collider_energy(setup: Setup, sqrts: object, options: BeamOptions) -> object:
    """sqrt(s) as it was given, or from the beams' energies."""
    if options.energies is None or setup.reaction.incoming != 2:
        return sqrts
    if sqrts is not None:
        raise InputError("the beams' energies fix sqrt(s); give either --energies or --sqrts")
    return _from_energies(setup, options).sqrts


def _from_energies(setup: Setup, options: BeamOptions) -> Collider:
    names = beam_names(setup, options.beams)
    E1, E2 = (
        float(positive_number("a beam's energy", in_gev(each) if isinstance(each, str) else each))
        for each in _pair(options.energies, "energies are one number for each beam, as in (60, 7000)")
    )
    m1, m2 = _masses(setup, names, options)
    for name, energy, mass in zip(names, (E1, E2), (m1, m2), strict=True):
        if energy < mass:
            raise InputError(
                f"the beam {name} has an energy of {energy:g} GeV, below its mass of {mass:g} GeV"
            )
    p1 = math.sqrt((E1 - m1) * (E1 + m1))
    p2 = math.sqrt((E2 - m2) * (E2 + m2))
    # The sums E + pz and E - pz of both beams, in a form that keeps its digits.
    forward = E1 + p1 + m2**2 / (E2 + p2)
    backward = E2 + p2 + m1**2 / (E1 + p1)
    return Collider(names, (E1, E2), math.sqrt(forward * backward), math.log(forward / backward) / 2)


def require_fast_beam(name: str, energy: float) -> None:
    """For a beam with a spectrum."""
    mass = _PROTON_MASS if name in HADRONS else lepton_mass(PARTICLES[name])
    if energy < _LEAST_BOOST * mass:
        raise InputError(
            f"the beam {name} has {energy:g} GeV, which is too near its mass for it to have a spectrum; "
            f"give it at least {_LEAST_BOOST * mass:.3g} GeV"
        )
