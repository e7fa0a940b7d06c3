"""Two-boson states with helicities: the rows of a matrix of partial waves."""

import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

from wsu2.errors import InputError, located, quoted
from wsu2.theory.model import Model
from wsu2.theory.particles import BY_PDG, PARTICLES, particle_name
from wsu2.theory.reaction import parse_reaction

Pair = tuple[str, str]

BOSONS = [particle for particle in BY_PDG.values() if not particle.is_fermion and particle.colors == 1]
BOSONS.sort(key=lambda boson: (-boson.spin, boson.mass is None, boson.charge == 0, -boson.charge))
ALL_CHARGES = (0, 1, 2)  # the negative ones mirror these
_HELICITY = {"+": 1, "-": -1, "L": 0, "0": 0}
_BRACES = {"+": "{+}", "-": "{-}", "L": "{0}", "0": "", "T": "{T}", "U": ""}


class HelicityState(NamedTuple):
    """Two bosons with physical helicities: +, -, L, or 0 for a Higgs. The first one defines the axis."""

    particles: Pair
    helicities: Pair

    def __str__(self) -> str:
        return _with_braces(self.particles, self.helicities)

    @property
    def spin_along_axis(self) -> int:
        first, second = self.helicities
        return _HELICITY[first] - _HELICITY[second]

    @property
    def is_symmetric(self) -> bool:
        """Whether the two bosons agree in kind and in helicity."""
        return self.particles[0] == self.particles[1] and self.helicities[0] == self.helicities[1]

    @property
    def content(self) -> list[tuple[str, str]]:
        """The same for two rows that are one state, whichever boson is named first."""
        return sorted(zip(self.particles, self.helicities, strict=True))

    def has_wave(self, j: int) -> bool:
        if self.is_symmetric and j % 2 == 1:
            return False
        return abs(self.spin_along_axis) <= j


def charge_of(particles: Pair) -> int:
    return int(sum(PARTICLES[name].charge for name in particles))


def named_states(
    states: object, model: Model, j: int, all_helicities: bool
) -> tuple[tuple[str, ...], list[HelicityState]]:
    """The usual names of the states that a user wrote, and their rows."""
    texts = [states] if isinstance(states, str) else states
    if not isinstance(texts, Sequence) or not texts or not all(isinstance(text, str) for text in texts):
        raise InputError(f"the states are a list such as ['W+ W-', 'Z Z'], not {quoted(states)}")
    names = []
    rows: list[HelicityState] = []
    named: list[HelicityState] = []
    for text in texts:
        with located(f"the state {quoted(text)}"):
            particles, braces = _parse_state(text, model)
            own = _rows_of(particles, braces, all_helicities)
            for row in own:
                if any(row.content == other.content for other in named):
                    raise InputError(f"{row} is given twice, and would count twice")
        names.append(_with_braces(particles, braces))
        named += own
        # A state with no such wave at all keeps its rows, as zeros, so that it does not just vanish.
        rows += [row for row in own if row.has_wave(j)] or own
    return tuple(names), rows


def states_of_charge(
    charges: Sequence[int], model: Model, j: int, all_helicities: bool
) -> tuple[tuple[str, ...], list[HelicityState]]:
    """The names and the rows of every two-boson state of these charges that has the wave."""
    takes_photon = model.has_photon and all_helicities
    bosons = [boson.name for boson in BOSONS if boson.mass or takes_photon]
    rows = [
        row
        for charge in charges
        for particles in itertools.combinations_with_replacement(bosons, 2)
        if charge_of(particles) == charge
        for row in _rows_of(particles, ("U", "U"), all_helicities)
        if row.has_wave(j)
    ]
    if not rows:
        raise InputError(f"no longitudinal state of charge {charges[0]} has J = {j}; take all helicities")
    names = dict.fromkeys(" ".join(row.particles) for row in rows)
    return tuple(names), rows


def names_photon(states: object) -> bool:
    texts = [states] if isinstance(states, str) else states
    if not isinstance(texts, Sequence):
        return False
    names = {particle_name(word) for text in texts for word in _words(str(text))}
    return any(boson.name in names for boson in BOSONS if boson.mass is None)


def _words(text: str) -> list[str]:
    """The particles of a state, without their braces."""
    return re.sub(r"\{[^{}]*\}", " ", text).replace(",", " ").split()


def _with_braces(particles: Pair, symbols: Pair) -> str:
    return " ".join(name + _BRACES[symbol] for name, symbol in zip(particles, symbols, strict=True))


def _parse_state(text: str, model: Model) -> tuple[Pair, Pair]:
    """The two particles, and the symbol in the braces of each, which is U where there are none."""
    no_state = InputError("a state is two of W+, W-, Z, A and H, in quotes, such as 'W+ W-' or 'W+{+} Z{T}'")
    if len(_words(text)) != 2 or ">" in text:
        raise no_state
    reaction = parse_reaction(f"{text} -> {text}")
    if reaction.size != 4 or not set(reaction.particles) <= set(BOSONS):
        raise no_state
    if names_photon([text]) and not model.has_photon:
        raise InputError("the photon exists only where mZ > mW; use --model sm")
    braces = reaction.polarized or ("U", "U")
    return (reaction.names[0], reaction.names[1]), (braces[0], braces[1])


def _rows_of(particles: Pair, braces: Pair, all_helicities: bool) -> list[HelicityState]:
    first = _helicities_of(particles[0], braces[0], all_helicities)
    second = _helicities_of(particles[1], braces[1], all_helicities)
    rows: list[HelicityState] = []
    for helicities in itertools.product(first, second):
        row = HelicityState(particles, helicities)
        # Z{+} Z{-} and Z{-} Z{+} are one state.
        if all(row.content != other.content for other in rows):
            rows.append(row)
    return rows


def _helicities_of(particle: str, braces: str, all_helicities: bool) -> str:
    possible = PARTICLES[particle].helicities
    if possible == "0":
        return "0"
    if braces == "T":
        return "+-"
    if braces != "U":
        return braces
    if all_helicities:
        return possible
    if "L" not in possible:
        raise InputError(
            "a boson without braces is longitudinal, which a photon cannot be; "
            "write A{+}, A{-} or A{T}, or give --helicities all"
        )
    return "L"
