"""The beams that a process and its options ask for, or the reason why there are none."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from wsu2.beams.collider import HADRONS, collider_at, is_lepton, require_fast_beam
from wsu2.beams.kinds import Beam, Proton, WholeBeam, natural_polarization
from wsu2.beams.leptons import BosonsOfLepton, PhotonsOfLepton, RadiatingLepton, lepton_mass, radiation_power
from wsu2.beams.lhapdf import WHERE_FROM
from wsu2.beams.options import BeamOptions
from wsu2.beams.pair import HALF_HT, SHAT, UNPOLARIZED, Beams
from wsu2.beams.parton_densities import PartonDensities, parton_densities
from wsu2.errors import InputError, quoted
from wsu2.numerics.numerals import real_number
from wsu2.phase_space.observables import Observable
from wsu2.phase_space.scales import parse_scale
from wsu2.theory.chains.chain import with_every_decay
from wsu2.theory.helicities import STATES, count_states, is_sum, physical
from wsu2.theory.particles import PARTICLES, Particle
from wsu2.theory.setup import Setup


def beams_for(setup: Setup, helicities: str, sqrts: float, options: BeamOptions, frame: str = "cm") -> Beams:
    reaction = setup.reaction
    own = physical(reaction, setup.convention, helicities)
    if reaction.incoming == 1:
        return Beams((WholeBeam(reaction.particles[0], own[0]),), sqrts)
    request = _Request(setup, own, sqrts, options)
    collider = request.collider
    dealings = [
        Beams(
            sides,
            sqrts,
            rapidity=collider.rapidity,
            polarization=request.degrees,
            collider=collider,
            is_reversed=is_reversed,
        )
        for is_reversed, sides in request.sides().items()
    ]
    request.require_all_used(dealings)
    if dealings[0].takes_scale:
        scale = _checked_scale(setup, options.scale, frame)
        if dealings[0].pdf:
            require_scale_in_grid(scale, dealings[0].pdf)
        dealings = [replace(each, scale=scale) for each in dealings]
    if options.renormalization_scale is not None:
        if dealings[0].pdf is None:
            raise InputError(
                "alpha_s runs only with a set of parton densities; leave the renormalization scale out"
            )
        scale = _checked_scale(setup, options.renormalization_scale, frame)
        dealings = [replace(each, renormalization_scale=scale) for each in dealings]
    return replace(dealings[0], other_way=dealings[1] if len(dealings) > 1 else None)


class _Request:
    """Beams count from 0 in the collider's order, and legs in that of the process."""

    def __init__(self, setup: Setup, helicities: str, sqrts: float, options: BeamOptions) -> None:
        self._setup = setup
        self._legs = setup.reaction.particles[:2]
        self._helicities = helicities  # physical
        self._options = options
        if not isinstance(options.isr, bool | np.bool_):
            raise InputError(f"isr is True or False, not {quoted(options.isr)}")
        self.collider = collider_at(setup, sqrts, options)
        self.degrees = _checked_polarization(self.collider.names, options.polarization)

    def sides(self) -> dict[bool, tuple[Beam, Beam]]:
        """Those of the legs for each way to deal them out, by whether leg 1 comes from the second beam."""
        ways = [(0, 1)] if self._options.beams is None else [(0, 1), (1, 0)]
        possible = [way for way in ways if all(map(self._gives, way, self._legs))]
        if not possible:
            raise InputError(self._why_not())
        if len(possible) == 2 and self._are_legs_alike():
            possible.pop()
        return {
            first == 1: (self._side(first, leg=0), self._side(second, leg=1)) for first, second in possible
        }

    def _gives(self, beam: int, leg: Particle) -> bool:
        name = self.collider.names[beam]
        if name in HADRONS:
            return all(map(_is_in_proton, leg.members or [leg.name]))
        return leg.name in _partons_of(name)

    def _why_not(self) -> str:
        names = self.collider.names
        for leg in self._legs:
            if leg.name in HADRONS and (
                strangers := [each for each in leg.members if not _is_in_proton(each)]
            ):
                return f"a proton holds quarks, gluons and photons, and no {strangers[0]}; take it out of p"
        offers = " and ".join(map(_offer, dict.fromkeys(names)))
        first, second = (leg.name for leg in self._legs)
        has_lepton_sum = any(leg.members for leg in self._legs) and not HADRONS.keys() >= set(names)
        mend = "; only a proton gives a leg that stands for several particles" if has_lepton_sum else ""
        return f"the beams {' '.join(names)} cannot give the legs {first} and {second}: {offers}{mend}"

    def _are_legs_alike(self) -> bool:
        """Then the second way to deal them out is the first again."""
        partons = [set(leg.members or [leg.name]) for leg in self._legs]
        states = [set(STATES[symbol]) for symbol in self._helicities[:2]]
        if partons[0] == partons[1] and states[0] == states[1]:
            return True
        if partons[0] & partons[1] and states[0] & states[1]:
            raise InputError(
                "the two incoming legs can be the same particle in the same state, but are asked for "
                "differently, so some collisions would count twice; make them equal or exclusive"
            )
        return False

    def _side(self, beam: int, leg: int) -> Beam:
        side = self._unchecked_side(beam, leg)
        if side.has_spectrum:
            require_fast_beam(self.collider.names[beam], self.collider.energies[beam])
        return side

    def _unchecked_side(self, beam: int, leg: int) -> Beam:
        name = self.collider.names[beam]
        parton = self._legs[leg]
        helicity = self._helicities[leg]
        degree = self.degrees[beam]
        if name in HADRONS:
            return self._proton(name, parton, helicity)
        source = PARTICLES.get(name, parton)
        if name == parton.name:
            if degree and not is_sum(helicity):
                described = self._setup.reaction.describe_leg(leg)
                raise InputError(f"{described} has both a helicity and a polarization; give one of the two")
            if self._options.isr and lepton_mass(source):
                return RadiatingLepton(source, helicity, degree, radiation_power(source, self.collider.sqrts))
            return WholeBeam(parton, helicity, degree)
        if not self._setup.model.has_photon:
            raise InputError(f"the beam {name} gives bosons only in the Standard Model; take the model 'sm'")
        if parton.name == "A":
            return PhotonsOfLepton(source, helicity)
        return BosonsOfLepton(source, parton, helicity, degree, self._setup.model)

    def _proton(self, name: str, parton: Particle, helicity: str) -> Proton:
        if parton.name in HADRONS and count_states(helicity) < 2:
            raise InputError("protons are unpolarized here; write T for their helicities")
        members = parton.members or (parton.name,)
        densities = self._densities
        for each in members:
            is_asked_for = each == "A" or not parton.members
            if is_asked_for and not densities.has(PARTICLES[each].pdg or 0):
                spoken = "photon" if each == "A" else each
                raise InputError(
                    f"the parton densities {quoted(densities.name)} have no {spoken}; take a set that has"
                )
        return Proton(densities, helicity.replace("T", "P"), members, is_anti=HADRONS[name] < 0)

    @cached_property
    def _densities(self) -> PartonDensities:
        if self._options.pdf is None:
            raise InputError(f"proton beams need parton densities; give --pdf; {WHERE_FROM}")
        return parton_densities(self._options.pdf)

    def require_all_used(self, dealings: list[Beams]) -> None:
        """An option that would change nothing is a mistake."""
        options = self._options
        reaction = self._setup.reaction
        sides = [side for each in dealings for side in each.sides]
        if options.pdf is not None and dealings[0].pdf is None:
            raise InputError(f"pdf is for proton beams, which {reaction} lacks; leave it out")
        if options.scale is not None and not dealings[0].takes_scale:
            raise InputError(
                "scale is for proton beams, or for the bosons that --beams takes from leptons, and "
                f"{reaction} has neither; leave it out"
            )
        if options.isr and not any(isinstance(side, RadiatingLepton) for side in sides):
            raise InputError(
                f"--isr is for charged leptons that collide themselves, and {reaction} has none; "
                "the densities of partons hold their radiation already"
            )
        for beam, degree in enumerate(self.degrees):
            if degree and all(isinstance(each.side_of(beam), PhotonsOfLepton) for each in dealings):
                raise InputError(
                    f"the photons of the beam {self.collider.names[beam]} are unpolarized in this "
                    "approximation, whatever the lepton is; give it the polarization 0"
                )
        for each in dealings:
            for side in each.sides:
                if each.has_spectrum and isinstance(side, WholeBeam) and "L" in side.particle.helicities:
                    raise InputError(f"a beam of {side.particle.name} cannot meet one that has a spectrum")


def _is_in_proton(name: str) -> bool:
    return name == "A" or (name in PARTICLES and PARTICLES[name].colors > 1)


def _partons_of(name: str) -> list[str]:
    """What a beam other than a proton can give."""
    particle = PARTICLES.get(name)
    if particle is None or not is_lepton(particle):
        return [name]
    return [name, "W+" if particle.isospin > 0 else "W-", "Z", *(["A"] if particle.charge else [])]


def _offer(name: str) -> str:
    partons = "quarks, gluons and photons" if name in HADRONS else ", ".join(_partons_of(name))
    return f"{name} gives {partons}"


def require_scale_in_grid(scale: float | str | Observable, densities: PartonDensities) -> None:
    reach = densities.reach
    if isinstance(scale, float) and not reach.least_scale <= scale <= reach.most_scale:
        raise InputError(
            f"the scale {scale:g} GeV is outside the grid of {quoted(densities.name)}, which has "
            f"{reach}; change the scale or the set; {WHERE_FROM}"
        )


def _checked_scale(setup: Setup, given: object, frame: str) -> float | str | Observable:
    if given is None:
        return HALF_HT
    if isinstance(given, str) and (name := "".join(given.lower().split())) in (SHAT, HALF_HT):
        return name
    return parse_scale(with_every_decay(setup.reaction), given, frame)


def _checked_polarization(names: tuple[str, str], given: object) -> tuple[float, float]:
    if given is None:
        return UNPOLARIZED
    if not isinstance(given, list | tuple | np.ndarray) or np.shape(np.array(given, object)) != (2,):
        raise InputError(f"polarization is one number for each beam, as in (0.3, -0.8), not {quoted(given)}")
    first, second = (float(real_number("a polarization", each, 1e300)) for each in given)
    for number, (name, degree) in enumerate(zip(names, (first, second), strict=True), 1):
        if not degree:
            continue
        particle = PARTICLES.get(name)
        beam = f"beam {number} ({name})"
        if abs(degree) > 1:
            raise InputError(f"the polarization of {beam} must lie from -1 to 1, not {degree:g}; 80% is 0.8")
        if particle is None or not (is_lepton(particle) or name == "A"):
            raise InputError(f"only lepton and photon beams take a polarization, unlike {beam}; give it 0")
        natural = natural_polarization(particle)
        if natural and degree != natural:
            raise InputError(
                f"{beam} has only the helicity {natural:+g}, so it takes no polarization; give it 0"
            )
    return first, second
