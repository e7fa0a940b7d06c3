"""The beams that a process and its options ask for, or the reason why there are none."""

import numpy as np

from wsu2.beams.kinds import Proton, WholeBeam, natural_polarization
from wsu2.beams.lhapdf import WHERE_FROM
from wsu2.beams.options import BeamOptions
from wsu2.beams.pair import HALF_HT, SHAT, UNPOLARIZED, Beams
from wsu2.beams.parton_densities import parton_densities
from wsu2.errors import InputError, quoted
from wsu2.numerics.numerals import real_number
from wsu2.phase_space.observables import Observable
from wsu2.phase_space.scales import parse_scale
from wsu2.theory.chains.chain import with_every_decay
from wsu2.theory.helicities import count_states, is_sum, physical
from wsu2.theory.particles import PARTICLES, Particle
from wsu2.theory.setup import Setup


def beams_for(setup: Setup, helicities: str, sqrts: float, options: BeamOptions, frame: str = "cm") -> Beams:
    reaction = setup.reaction
    if reaction.incoming == 1:
        own = physical(reaction, setup.convention, helicities)
        return Beams((WholeBeam(reaction.particles[0], own[0]),), sqrts)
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
        own = physical(reaction, setup.convention, helicities)
        first, second = (WholeBeam(reaction.particles[leg], own[leg], degrees[leg]) for leg in (0, 1))
        return Beams((first, second), sqrts, polarization=degrees)
    if count_states(helicities[:2]) < 4:
        raise InputError("protons are unpolarized here; write T for their helicities")
    if options.pdf is None:
        raise InputError(f"proton beams need parton densities; give --pdf; {WHERE_FROM}")
    chosen_scale = _checked_scale(setup, options.scale, frame)
    densities = parton_densities(options.pdf)
    reach = densities.reach
    if isinstance(chosen_scale, float) and not reach.least_scale <= chosen_scale <= reach.most_scale:
        raise InputError(
            f"the scale {chosen_scale:g} GeV is outside the grid of {quoted(densities.name)}, which has "
            f"{reach}; change the scale or the set; {WHERE_FROM}"
        )
    partons = _checked_partons(reaction.particles[0])
    return Beams(tuple(Proton(densities, each, partons) for each in helicities[:2]), sqrts, chosen_scale)


def _checked_partons(proton: Particle) -> tuple[str, ...]:
    for name in proton.members:
        if name != "A" and (name not in PARTICLES or PARTICLES[name].colors == 1):
            raise InputError(f"a proton holds quarks, gluons and photons, and no {name}; take it out of p")
    return proton.members


def _checked_scale(setup: Setup, given: object, frame: str) -> float | str | Observable:
    if given is None:
        return HALF_HT
    if isinstance(given, str) and (name := "".join(given.lower().split())) in (SHAT, HALF_HT):
        return name
    return parse_scale(with_every_decay(setup.reaction), given, frame)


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
