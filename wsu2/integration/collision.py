"""Which collisions have a total cross section, and which decays a width."""

import itertools
from collections import Counter
from fractions import Fraction

from wsu2 import limits
from wsu2.errors import InputError
from wsu2.kinematics.sampling import collision_energy
from wsu2.numerics.numerals import positive_number
from wsu2.theory.chains.chain import Chain, is_formation, ordinary_reactions, production_of
from wsu2.theory.helicities import STATES, is_list
from wsu2.theory.particles import PARTICLES
from wsu2.theory.reaction import HIGGS, OPEN, Reaction
from wsu2.theory.setup import Setup


def total_name(reaction: Reaction) -> str:
    """What messages call the integral."""
    return "width" if reaction.incoming == 1 else "cross section"


def checked_mass(setup: Setup, helicities: str) -> float:
    """Of the particle that decays."""
    reaction = setup.reaction
    if reaction.incoming != 1:
        raise InputError(f"a width needs one incoming leg, unlike {reaction}; xsec gives its cross section")
    if reaction.particles[0].members:
        raise InputError(f"{reaction.names[0]} stands for several particles; name the one that decays")
    limits.require_legs(production_of(reaction).size, limits.CROSS_SECTION_LEGS - 1, "a width")
    _require_colors(reaction)
    _require_equal_states(reaction)
    mass, *products = production_of(reaction).exact_masses(setup.model)
    if mass <= sum(products) * Fraction(1 + 1e-12):
        has_vectors = any(each.is_vector and each.mass for each in reaction.particles[1:])
        mend = "; for a W or Z off its mass shell, write its products, as in 'h > e+ ve mu- vm~'"
        raise InputError(
            f"the decay {reaction} is closed: the mass {float(mass):.10g} GeV is not above its products' "
            f"{float(sum(products)):.10g} GeV{mend if has_vectors and mass else ''}"
        )
    _require_distinct_states(reaction, helicities)
    return float(mass)


def _require_equal_states(reaction: Reaction) -> None:
    """One symbol says which helicities a leg takes in all subprocesses."""
    for particle in (each for own in ordinary_reactions(reaction) for each in own.particles):
        by_states = {PARTICLES[name].helicities: name for name in particle.members if name in PARTICLES}
        if len(by_states) > 1:
            raise InputError(
                f"{particle.name} stands for {' and '.join(by_states.values())}, whose helicities differ, so "
                "it can be no leg; write a process for each"
            )


def _require_colors(reaction: Reaction) -> None:
    if not reaction.has_full_amplitude:
        raise InputError(
            f"the plain W legs of {reaction} need colours; give colors, or 'sum', or write W+, W- and Z"
        )


def checked_energy(setup: Setup, helicities: str, sqrts: object) -> float:
    reaction = setup.reaction
    if reaction.incoming != 2:
        mend = "; wsu2 width gives the width of a decay" if reaction.incoming == 1 else ""
        raise InputError(f"a cross section needs two incoming legs, unlike {reaction}{mend}")
    limits.require_legs(production_of(reaction).size, limits.CROSS_SECTION_LEGS, "a cross section")
    _require_colors(reaction)
    _require_equal_states(reaction)
    if not is_formation(reaction):
        energy = collision_energy(reaction, setup.model, sqrts)
    elif sqrts is None:
        raise InputError(f"{reaction} needs a collision energy; give sqrts, in GeV")
    else:  # that of the beams, of which the lone particle takes a part
        energy = float(positive_number("sqrts", sqrts))
    if energy <= reaction.threshold(setup.model) * (1 + 1e-12):
        raise InputError(
            f"sqrt(s) = {energy:.10g} GeV is not above the threshold of {reaction}, so there is no phase "
            "space; raise sqrts"
        )
    most_energy = limits.CROSS_SECTION_ENERGY * float(setup.model.mW)
    if energy > most_energy:
        raise InputError(
            f"a cross section can have sqrt(s) up to {limits.CROSS_SECTION_ENERGY:g} mW, "
            f"which is {most_energy:g} GeV"
        )
    _require_distinct_states(reaction, helicities)
    return energy


def final_states(reaction: Reaction, helicities: str) -> list[tuple[str, str]]:
    """The kind and the helicity of each outgoing leg. Legs that agree in both are identical."""
    return list(zip(reaction.kinds, helicities.replace("P", "T"), strict=True))[reaction.incoming :]


def _can_be_one_particle(reaction: Reaction, first: int, second: int) -> bool:
    a, b = (reaction.particles[leg] for leg in (first, second))
    if a.is_fermion or b.is_fermion or a.members or b.members:
        return not set(a.members or [a.name]).isdisjoint(b.members or [b.name])
    colors = {reaction.isospins[first], reaction.isospins[second]}
    mixes_charge_and_color = bool(colors & {"+", "-"} and colors & {"1", "2"})
    return len(colors) == 1 or mixes_charge_and_color or (OPEN in colors and HIGGS not in colors)


def _require_distinct_states(reaction: Reaction, helicities: str) -> None:
    """An event counts once only if two outgoing legs stand for the same states or for orthogonal ones."""
    if is_list(helicities) or isinstance(
        reaction, Chain
    ):  # a run refuses a list, and groups a chain's decays
        return
    states = final_states(reaction, helicities)
    for a, b in itertools.combinations(Counter(states), 2):
        first, second = (reaction.incoming + states.index(state) for state in (a, b))
        if a[1] == b[1] and (reaction.particles[first].members or reaction.particles[second].members):
            continue  # as in l+ e+, whose subprocesses are listed once each
        if _can_be_one_particle(reaction, first, second) and set(STATES[a[1]]) & set(STATES[b[1]]):
            raise InputError(
                f"{reaction.describe_leg(first)} and {reaction.describe_leg(second)} can be the same "
                "particle in the same state, but are asked for differently, so some events would count "
                "twice; give them equal or exclusive helicities and colours"
            )
