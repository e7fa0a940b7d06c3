"""The text that names the frame of the helicities: a word such as cm, or legs, for their rest frame."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import TypeAlias

from wsu2.errors import InputError, quoted
from wsu2.theory.chains.chain import Chain, may_be_equal, resonances_of
from wsu2.theory.model import Model
from wsu2.theory.particles import Particle
from wsu2.theory.reaction import Reaction

Frame: TypeAlias = str | tuple[int, ...]  # a word, or legs that count from 0


def parse_frame(reaction: Reaction, given: object, words: Sequence[str]) -> Frame:
    """One of the words, or outgoing legs and resonances. Those are named, or the legs are numbered from 1."""
    if isinstance(given, list | tuple):
        given = ",".join(map(str, given))
    entries: list[str] = re.findall(r"[^\s,\[\]]+", given) if isinstance(given, str) else []
    if len(entries) == 1 and entries[0].lower() in words:
        return entries[0].lower()
    if entries and all(re.fullmatch("[0-9]{1,3}", entry) for entry in entries):
        legs = _numbered(reaction, [int(entry) - 1 for entry in entries])
    elif entries and all(map(reaction.particle_named, entries)):
        legs = _named(reaction, list(filter(None, map(reaction.particle_named, entries))))
    else:
        raise InputError(
            f"the frame is {', '.join(words)}, or legs such as w+,z for their rest frame, not {quoted(given)}"
        )
    if len(set(legs)) < len(legs):
        raise InputError(f"the frame {quoted(given)} holds a leg twice; name each leg or its resonance once")
    return "cm" if sorted(legs) == list(range(reaction.incoming)) else tuple(sorted(legs))


def checked_frame(reaction: Reaction, model: Model, given: object, words: Sequence[str]) -> Frame:
    frame = parse_frame(reaction, given, words)
    if not isinstance(frame, str) and len(frame) == 1 and not reaction.masses(model)[frame[0]]:
        raise InputError(
            f"{reaction.describe_leg(frame[0])} is massless, so it has no rest frame; name more legs"
        )
    return frame


def _numbered(reaction: Reaction, legs: list[int]) -> list[int]:
    for leg in legs:
        if not 0 <= leg < reaction.size:
            raise InputError(
                f"the frame names the leg {leg + 1}, but {reaction} has the legs 1 to {reaction.size}"
            )
    return legs


def _named(reaction: Reaction, particles: list[Particle]) -> list[int]:
    """A name must stand for as many legs as it is written, whichever particles an event has."""
    candidates = [(each.particle, list(each.legs)) for each in resonances_of(reaction)]
    candidates += [(reaction.particles[leg], [leg]) for leg in range(reaction.incoming, reaction.size)]
    legs = []
    for particle, count in Counter(particles).items():
        matching = [(other, own) for other, own in candidates if may_be_equal(particle, other)]
        if not matching:
            names = ", ".join(dict.fromkeys(other.name for other, _ in candidates))
            raise InputError(f"the frame names {particle.name}, which {reaction} does not make; use {names}")
        for other, _ in matching:
            if not set(other.members or [other.name]) <= set(particle.members or [particle.name]):
                raise InputError(
                    f"the frame names {particle.name}, which some events of {reaction} lack; "
                    f"name {other.name}"
                )
        if len(matching) != count:
            chain = " of the chain" if isinstance(reaction, Chain) else ""
            raise InputError(
                f"the frame names {count} {particle.name}, but {reaction} has {len(matching)}; name each of "
                f"them, or give the numbers of the legs{chain}, as in 3,4"
            )
        legs += [leg for _, own in matching for leg in own]
    return legs
