"""Names such as p, j and l+, which stand for several particles. MadGraph calls them multiparticles."""

import re
from collections.abc import Iterator, Mapping, Sequence

from wsu2 import limits
from wsu2.errors import InputError, located, quoted
from wsu2.numerics.numerals import ascii_minus
from wsu2.theory.model import Model
from wsu2.theory.particles import PARTICLES, Particle, particle_name, several
from wsu2.theory.vertices import further_particles

_NAME = re.compile(r"[A-Za-z]\w{0,30}[-+~]?", re.ASCII)
_RESERVED = ("missing", "qcd", "qed", "np")
_MOST_DEFINITIONS = 1000
_EXAMPLE = "as in 'lep = e+ e- mu+ mu-'"


def multiparticles(model: object, define: object = None) -> tuple[Particle, ...]:
    """The names that the model or the user gives another meaning than the table of particles does.

    `define` maps names to their particles, or lists texts 'NAME = LEGS'. Each may use those before it.
    """
    names: dict[str, Particle] = {}
    if isinstance(model, Model) and model.has_photon and not model.mb:
        for name in ("p", "j"):
            names[name.upper()] = several(name, (*PARTICLES[name].members, "b", "b~"))
    further = {each.name.upper(): each for each in further_particles(model)}
    for word, legs in _definitions(define):
        with located(f"the definition of {quoted(word)}"):
            name = _checked_name(word, further)
            names[name.upper()] = several(name, _members(legs, further | names), tuple(further.values()))
    if "P" in names and "P~" not in names:  # an antiproton has the partons of a proton, with other densities
        names["P~"] = several("p~", names["P"].members, tuple(further.values()))
    return tuple(each for each in names.values() if each is not PARTICLES.get(each.name))


def _definitions(define: object) -> Iterator[tuple[object, object]]:
    if define is None:
        return
    entries = [define] if isinstance(define, str) else define
    if not isinstance(entries, Mapping | list | tuple) or len(entries) > _MOST_DEFINITIONS:
        raise InputError(f"define is a dict such as {{'lep': 'e+ e- mu+ mu-'}}, not {quoted(define)}")
    if isinstance(entries, Mapping):
        yield from entries.items()
        return
    for text in entries:
        if not isinstance(text, str) or text.count("=") != 1:
            raise InputError(f"a definition is 'NAME = LEGS', {_EXAMPLE}, not {quoted(text)}")
        name, _, legs = text.partition("=")
        yield name.strip(), legs


def _checked_name(word: object, further: Mapping[str, Particle]) -> str:
    if not isinstance(word, str) or not _NAME.fullmatch(ascii_minus(word)):
        raise InputError(f"a name has letters and digits, and may end in +, - or ~, {_EXAMPLE}")
    particle = further.get(word.upper()) or PARTICLES.get(particle_name(word))
    if particle and not particle.members:
        raise InputError(f"that is the particle {particle.name}; take another name")
    if word.lower() in _RESERVED:
        raise InputError("that word has a meaning of its own in processes or cuts; take another name")
    return ascii_minus(word).lower()


def _members(legs: object, known: Mapping[str, Particle]) -> tuple[str, ...]:
    """The particles after a slash are left out, as in 'j / b b~'."""
    if isinstance(legs, Sequence) and not isinstance(legs, str):
        legs = " ".join(map(str, legs))
    if not isinstance(legs, str) or len(legs) > limits.CHAIN_LENGTH:
        raise InputError(f"its particles are a short text or a list of names, not {quoted(legs)}")
    kept, _, left_out = legs.partition("/")
    without = set(_particles_in(left_out, known))
    members = tuple(dict.fromkeys(name for name in _particles_in(kept, known) if name not in without))
    if not members:
        raise InputError(f"it holds no particle; list some, {_EXAMPLE}")
    return members


def _particles_in(text: str, known: Mapping[str, Particle]) -> Iterator[str]:
    for word in ascii_minus(text).replace(",", " ").split():
        particle = known.get(word.upper()) or PARTICLES.get(particle_name(word))
        if particle is None or not (particle.pdg or particle.members):
            raise InputError(
                f"{quoted(word)} is no particle, and no name that was defined before; "
                "write names such as e+, u~ or w-, with spaces between"
            )
        yield from particle.members or [particle.name]
