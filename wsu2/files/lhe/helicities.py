"""The helicities that a file's sample holds, by the braces of its process and the polarization of its beams.

A ratio of two sums over helicities is right only if each sum has the states, and the weights, of the sample.
All symbols here are physical helicities.
"""

import itertools
import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from wsu2.errors import InputError
from wsu2.files.lhe.chains import every_part
from wsu2.files.lhe.header import Header, OwnProcess, written_legs
from wsu2.theory.chains.text import is_chain, parse_process
from wsu2.theory.helicities import STATES, is_sum, on_every_w
from wsu2.theory.particles import PARTICLES, Particle, particle_name
from wsu2.theory.reaction import Reaction

_IN_BRACES = {"0": "L", "T": "+-", "R": "+", "L": "-", "+": "+", "-": "-", "1": "+", "+1": "+", "-1": "-"}
_CHARGED_LEPTONS = (11, 13, 15)


class _WrittenLeg(NamedTuple):
    is_incoming: bool
    name: str
    states: str

    def may_be(self, particle: Particle) -> bool:
        """A name that stands for several particles may have been defined as any."""
        written = PARTICLES.get(self.name)
        return written is None or bool(written.members) or written is particle


def _written_legs(header: Header) -> Iterator[_WrittenLeg]:
    for command in (part for each in header.commands for part in every_part(each)):
        for is_incoming, words in zip((True, False), written_legs(command), strict=True):
            for word in words:
                name, _, inside = word.upper().partition("{")
                states = "".join(_IN_BRACES[each] for each in re.findall("[+-]?1|[-+0TRL]", inside))
                yield _WrittenLeg(is_incoming, particle_name(name), states or "+-L")
    if any(each.helicities for each in header.own_processes):
        for process in header.own_processes:
            yield from _own_legs(process)


def _own_legs(process: OwnProcess) -> Iterator[_WrittenLeg]:
    helicities = process.helicities or itertools.repeat("U")
    incoming, outgoing = written_legs(process.text.replace("->", ">"))
    if is_chain(process.text):
        incoming, outgoing = _legs_of_chain(process.text)
    for leg, (word, symbol) in enumerate(zip(incoming + outgoing, helicities, strict=False)):
        name = particle_name(word)
        is_incoming = leg < len(incoming)
        if is_incoming and process.convention == "paper" and name in ("W+", "W-", "Z", "A"):
            symbol = {"+": "-", "-": "+"}.get(symbol, symbol)
        yield _WrittenLeg(is_incoming, name, STATES[symbol])


def _legs_of_chain(text: str) -> tuple[list[str], list[str]]:
    """There are none if it has names that were defined for its run."""
    try:
        chain = parse_process(text)
    except InputError:
        return [], []
    return list(chain.names[: chain.incoming]), list(chain.names[chain.incoming :])


class SampleHelicities:
    """`is_guessed` tells whether some sum may have had other states than the sample."""

    def __init__(self, header: Header) -> None:
        self._header = header
        self._legs = set(_written_legs(header))
        self.is_guessed = False

    def summed(self, reaction: Reaction, own: str, *, keeps_fermion_beams: bool = False) -> str:
        """An event's helicities, with each leg summed over as much as the sample is known to hold."""
        symbols = list(own)
        for leg, particle in enumerate(reaction.particles):
            is_kept = keeps_fermion_beams and particle.is_fermion and leg < reaction.incoming
            if particle.spin == 0 or is_sum(own[leg]) or is_kept or self._degree(reaction, leg) is None:
                continue
            # In `z{0} z`, the two transverse states go together, and the longitudinal one does not.
            choices = self._choices(reaction, leg)
            alike = {
                state
                for state in particle.helicities
                if all((state in choice) == (own[leg] in choice) for choice in choices)
            }
            symbols[leg] = _symbol(reaction, leg, alike) or own[leg]
        return "".join(symbols)

    def with_braces(self, reaction: Reaction, own: str) -> str:
        """An event's helicities, in which a leg that has none takes those of its braces."""
        symbols = list(own)
        for leg in range(reaction.size):
            if not is_sum(own[leg]):
                continue
            choices = self._choices(reaction, leg)
            braced = _symbol(reaction, leg, set(*choices)) if len(choices) == 1 else None
            symbols[leg] = braced or own[leg]
            if (choices and not braced) or self._degree(reaction, leg) is None:
                self.is_guessed = True
        return "".join(symbols)

    def mixture(self, reaction: Reaction, helicities: str) -> list[tuple[float, str]]:
        """The configurations with their weights. A summed beam of polarization P has (1 +- P) / 2 of each."""
        per_leg = []
        for leg, symbol in enumerate(helicities):
            degree = self._degree(reaction, leg)
            if degree and is_sum(symbol):
                per_leg.append([((1 + degree) / 2, "+"), ((1 - degree) / 2, "-")])
            else:
                per_leg.append([(1.0, symbol)])
        states = (zip(*choice, strict=True) for choice in itertools.product(*per_leg))
        return [(math.prod(weights), "".join(symbols)) for weights, symbols in states if all(weights)]

    def _choices(self, reaction: Reaction, leg: int) -> set[frozenset[str]]:
        """The states of each written leg that this one may be."""
        particle = reaction.particles[leg]
        same_side = [each for each in self._legs if each.is_incoming == (leg < reaction.incoming)]
        matching = [each for each in same_side if each.may_be(particle)]
        # `j` and `l+` are fermions however they are defined.
        if not particle.is_fermion and any(each.name == particle.name for each in matching):
            matching = [each for each in matching if each.name == particle.name or each.name not in PARTICLES]
        return {frozenset(each.states) & frozenset(particle.helicities) for each in matching} - {frozenset()}

    def _degree(self, reaction: Reaction, leg: int) -> float | None:
        """The leg's polarization as a beam. It is unknown for a W or a Z that a lepton beam has radiated."""
        if leg >= 2 or reaction.incoming != 2:
            return 0.0
        codes = tuple(particle.pdg for particle in reaction.particles[:2])
        beams = self._header.beam_codes
        beam = 1 - leg if codes != beams and codes[::-1] == beams else leg
        degree = self._header.beam_polarizations[beam]
        is_massive = "L" in reaction.particles[leg].helicities
        is_radiated = abs(beams[beam]) in _CHARGED_LEPTONS and codes[leg] != beams[beam]
        if is_radiated and (is_massive or degree):
            return None
        return None if degree and is_massive else degree


def _symbol(reaction: Reaction, leg: int, states: set[str]) -> str | None:
    """None if no symbol stands for just these states."""
    symbols = (on_every_w(reaction, "U")[leg], *"T+-L")
    return next((symbol for symbol in symbols if set(STATES[symbol]) == states), None)
