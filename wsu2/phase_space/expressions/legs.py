"""The names of legs in an expression, such as `j`, `l[1]` or `missing`, and the legs that they stand for."""

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wsu2.errors import InputError, quoted
from wsu2.kinematics.points import Floats
from wsu2.phase_space.quantities import pt
from wsu2.theory.chains.chain import resonances_of
from wsu2.theory.particles import PARTICLES, Particle
from wsu2.theory.reaction import Reaction

Legs: TypeAlias = tuple[int, ...]

_NAME = re.compile(r"(?P<word>[^\[\]]+)(?:\[(?P<rank>[0-9]{1,3}|\*)\])?")
_DIRECT = re.compile(r"(?i)\s*direct\s+")
_HEAVY = ("mW", "mZ", "mH", "mt", "mb")
_ALL = "all"
_MISSING = "missing"
_GROUPS = {
    "l": [name for name, each in PARTICLES.items() if each.is_fermion and abs(each.charge) == 1],
    _MISSING: [name for name, each in PARTICLES.items() if each.is_fermion and each.pdg and not each.charge],
}


class Name(NamedTuple):
    particles: frozenset[str] | None  # None for every final leg
    rank: int | None = None  # in pt, from 1
    is_sum: bool = False
    is_missing: bool = False
    is_direct: bool = False  # whether it leaves out the products of a chain's decays

    def stands_for(self, particle: Particle) -> bool:
        return self.particles is None or not self.particles.isdisjoint(particle.members or [particle.name])


class Slot(NamedTuple):
    """Of some candidates, the one whose pt has this rank, from 0. Each is a leg, or a sum of legs."""

    candidates: tuple[Legs, ...]
    rank: int = 0
    is_massless: bool = False
    is_missing: bool = False

    @property
    def legs(self) -> Legs:
        return tuple(sorted({leg for legs in self.candidates for leg in legs}))

    @property
    def is_ranked(self) -> bool:
        return len(self.candidates) > 1

    def chosen(self, momenta: Floats) -> NDArray[np.intp]:
        """The legs that it stands for, of the shape (points, legs), or (1, legs) if they are fixed."""
        if not self.is_ranked:
            return np.array(self.candidates)
        most = max(map(len, self.candidates))
        padded = np.array([np.resize(legs, most) for legs in self.candidates])
        return np.asarray(padded[self._with_rank(self._totals(momenta))])

    def momentum(self, momenta: Floats) -> Floats:
        if not self.is_ranked:
            return _total(momenta, self.candidates[0])
        totals = self._totals(momenta)
        return np.asarray(totals[np.arange(len(momenta)), self._with_rank(totals)])

    def always_overlaps(self, other: "Slot") -> bool:
        pairs = itertools.product(self.candidates, other.candidates)
        return self[:2] == other[:2] or all(set(a) & set(b) for a, b in pairs)

    def may_overlap(self, other: "Slot") -> bool:
        if self.candidates == other.candidates and sum(map(len, self.candidates)) == len(self.legs):
            return self.rank == other.rank
        return not set(self.legs).isdisjoint(other.legs)

    def _totals(self, momenta: Floats) -> Floats:
        return np.stack([_total(momenta, legs) for legs in self.candidates], axis=1)

    def _with_rank(self, totals: Floats) -> NDArray[np.intp]:
        return np.argsort(-pt(totals), axis=1, kind="stable")[:, self.rank]


def fixed_legs(slots: Sequence[Slot]) -> Legs:
    """The legs that the slots hold together, if those are the same at every point."""
    shares = Counter(slot.candidates for slot in slots)
    legs = [leg for candidates in shares for own in candidates for leg in own]
    takes_all = all(count == len(candidates) for candidates, count in shares.items())
    return tuple(sorted(legs)) if takes_all and len(set(legs)) == len(legs) else ()


def _total(momenta: Floats, legs: Legs) -> Floats:
    first, *others = (momenta[:, leg] for leg in legs)
    return sum(others, first)


def parse_name(reaction: Reaction, written: str) -> Name:
    """The reaction tells what the user has defined. It need not have such a leg."""
    direct = _DIRECT.match(written)
    match = _NAME.fullmatch("".join(written[direct.end() if direct else 0 :].split()))
    if match is None:
        raise _no_leg(reaction, written)
    word = match["word"]
    rank = match["rank"]
    is_missing = word.lower() == _MISSING
    if is_missing and rank:
        raise InputError(
            f"{quoted(written.strip())} has a rank, but missing is the sum of all neutrinos; leave it out"
        )
    return Name(
        _particles(reaction, word),
        rank=None if rank in (None, "*") else int(rank),
        is_sum=is_missing or rank == "*",
        is_missing=is_missing,
        is_direct=bool(direct),
    )


def _particles(reaction: Reaction, word: str) -> frozenset[str] | None:
    if particle := reaction.particle_named(word):
        return frozenset(particle.members or [particle.name])
    if word.lower() == _ALL:
        return None
    if word.lower() not in _GROUPS:
        raise _no_leg(reaction, word)
    return frozenset(_GROUPS[word.lower()])


def _no_leg(reaction: Reaction, written: str) -> InputError:
    resonances = [each.particle.name for each in resonances_of(reaction)]
    outgoing = ", ".join(dict.fromkeys([*reaction.names[reaction.incoming :], *resonances]))
    return InputError(f"{quoted(written.strip())} is no outgoing leg of {reaction}; use {outgoing} or all")


def require_present(reaction: Reaction, name: Name, written: str) -> None:
    count = len(_candidates(reaction, name))
    if not count and _candidates(reaction, name._replace(is_direct=False)):
        raise InputError(f"{quoted(written)} is absent: in {reaction} each such leg comes from a decay")
    if not count:
        raise _no_leg(reaction, written)
    if name.rank is not None and not 1 <= name.rank <= count:
        raise InputError(
            f"{quoted(written)} is absent: ranks start at 1, and {reaction} has {count} such outgoing"
        )


def names_a_sum(reaction: Reaction, name: Name) -> bool:
    """Whether it has a mass that varies, as a resonance has."""
    return name.is_sum or any(len(legs) > 1 for legs in _candidates(reaction, name))


def _candidates(reaction: Reaction, name: Name) -> list[Legs]:
    """The legs of each resonance of that name, and then each final leg."""
    resonances = resonances_of(reaction)
    found = [tuple(each.legs) for each in resonances if name.particles and name.stands_for(each.particle)]
    outgoing = range(reaction.incoming, reaction.size)
    found += [(leg,) for leg in outgoing if name.stands_for(reaction.particles[leg])]
    if name.is_direct:
        return [legs for legs in found if not any(set(legs) < set(each.legs) for each in resonances)]
    return found


def slots_of(reaction: Reaction, name: Name) -> tuple[Slot, ...]:
    """One for each choice that the name leaves, and none if the reaction lacks such a leg."""
    candidates = _candidates(reaction, name)

    def are_massless(some: Iterable[Legs]) -> bool:
        return all(len(legs) == 1 and reaction.particles[legs[0]].mass not in _HEAVY for legs in some)

    if name.is_sum and len(candidates) > 1:
        return (Slot((Slot(tuple(candidates)).legs,), is_missing=name.is_missing),)
    if name.rank is None:
        return tuple(Slot((legs,), is_massless=are_massless([legs])) for legs in candidates)
    if not 1 <= name.rank <= len(candidates):
        return ()
    return (Slot(tuple(candidates), name.rank - 1, is_massless=are_massless(candidates)),)
