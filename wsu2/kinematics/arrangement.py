"""Which of the particles that a file lists is which leg of a process."""

from collections.abc import Sequence

from wsu2.errors import InputError, quoted
from wsu2.theory.chains.chain import Chain, ordinary_reactions
from wsu2.theory.particles import PARTICLES
from wsu2.theory.reaction import Reaction

LEG_NAMES = frozenset(name for name, particle in PARTICLES.items() if not particle.members)
_MASSIVE_VECTORS = {name for name, particle in PARTICLES.items() if particle.is_vector and particle.mass}


def require_single_particles(reaction: Reaction) -> None:
    if isinstance(reaction, Chain):
        if reaction.has_choices:
            raise InputError(
                f"a resonance of {reaction} can take several decays, but a point has one; "
                "write one decay for each kind of resonance, or one for each resonance"
            )
        for each in ordinary_reactions(reaction):
            require_single_particles(each)
    for leg, particle in enumerate(reaction.particles):
        if particle.members:
            raise InputError(
                f"{reaction.describe_leg(leg)} stands for several particles, but a point has one on each "
                f"leg; write one of {', '.join(particle.members)}"
            )


def _code(name: str) -> str:
    return str(PARTICLES[name].pdg or name) if name in PARTICLES else name


def arrangement(
    reaction: Reaction, particles: Sequence[str], incoming: Sequence[bool] | None = None
) -> list[int]:
    """For each leg of the reaction, which of these particles it is. Equal ones keep their order."""
    names = [{"W3": "Z"}.get(name, name) for name in (*particles, *reaction.names)]
    if "W" in names:  # a plain W may be any of them
        names = ["W" if name in _MASSIVE_VECTORS else name for name in names]
    if incoming:
        sides = [*incoming, *(leg < reaction.incoming for leg in range(reaction.size))]
    else:
        sides = [False] * len(names)
    keys = list(zip(names, sides, strict=True))
    given = keys[: len(particles)]
    wanted = keys[len(particles) :]
    if sorted(given) != sorted(wanted):
        codes = " ".join(map(_code, particles))
        raise InputError(
            f"the particles here are {' '.join(particles)} (PDG codes {codes}), which are not those of "
            f"{reaction}; check the process"
        )
    waiting = {key: iter([at for at, each in enumerate(given) if each == key]) for key in set(given)}
    return [next(waiting[key]) for key in wanted]


def listed_arrangement(reaction: Reaction, particles: Sequence[str]) -> list[int]:
    """The same for a list of legs, whose first ones are taken as incoming wherever they can be."""
    order = arrangement(reaction, particles)
    # No check of the momenta can tell a 2 -> 2 process from its reverse.
    if len(order) == 2 * reaction.incoming and min(order[: reaction.incoming]) == reaction.incoming:
        raise InputError(
            f"the particles here give {' '.join(particles[:2])} -> {' '.join(particles[2:])}, the reverse of "
            f"{reaction}; check the process, or list the incoming legs first"
        )
    return order


def require_particle(reaction: Reaction, leg: int, name: str) -> None:
    """For a leg that stays in its place."""
    both = {{"W3": "Z"}.get(each, each) for each in (name, reaction.names[leg])}
    if len(both) > 1 and not ("W" in both and both <= _MASSIVE_VECTORS):
        raise InputError(
            f"{reaction.describe_leg(leg)} is marked as {quoted(name)}; "
            f"list the legs in the order of {reaction}"
        )
