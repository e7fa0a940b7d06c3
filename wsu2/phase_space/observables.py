"""Observables of the outgoing legs in the collider's frame, and the text that names them."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsu2 import limits
from wsu2.errors import InputError, advice, quoted
from wsu2.kinematics.points import Floats
from wsu2.numerics.numerals import ascii_minus
from wsu2.phase_space.quantities import ONE, QUANTITIES, TWO, pt
from wsu2.theory.particles import PARTICLES, particle_name
from wsu2.theory.reaction import Reaction

_SPELLINGS = {name.lower().replace("_", ""): name for name in QUANTITIES}
_SPELLINGS |= {"deltar": "dR", "deltaeta": "deta", "deltay": "dy", "deltaphi": "dphi"}
_ABSOLUTE = re.compile(r"(?i)abs\((.*)\)|\|(.*)\|")
_CALL = re.compile(r"(\w+)\(([^()|]*)\)")
_LEG = re.compile(r"([^\[\]]+)(?:\[([0-9]{1,3})\])?")
SHAT = re.compile(r"(?i)shat|shat\(\)|sqrt\(shat\)")

_MISSING = "missing"
_GROUPS = {
    "all": set(PARTICLES),
    "l": {name for name, each in PARTICLES.items() if each.is_fermion and abs(each.charge) == 1},
    _MISSING: {name for name, each in PARTICLES.items() if each.is_fermion and each.charge == 0},
}


class Slot(NamedTuple):
    """Of these legs, the one whose pt has this rank, from 0; or their sum."""

    legs: tuple[int, ...]
    rank: int = 0
    summed: bool = False
    is_massless: bool = False

    @property
    def is_ranked(self) -> bool:
        return len(self.legs) > 1 and not self.summed

    def chosen(self, momenta: Floats) -> NDArray[np.intp]:
        """The legs that it stands for, of the shape (points, legs), or (1, legs) if they are fixed."""
        legs = np.array(self.legs)
        if not self.is_ranked:
            return legs[np.newaxis]
        falling = np.argsort(-pt(momenta[:, self.legs]), axis=1, kind="stable")
        return legs[falling[:, self.rank, np.newaxis]]

    def momentum(self, momenta: Floats) -> Any:
        if self.is_ranked:
            return momenta[np.arange(len(momenta)), self.chosen(momenta)[:, 0]]
        first, *others = (momenta[:, leg] for leg in self.legs)
        return sum(others, first)


Combination = tuple[Slot, ...]


@dataclass(frozen=True)
class Observable:
    text: str
    quantity: str
    absolute: bool
    names: tuple[str, ...]  # of the legs, as they are written
    combinations: tuple[Combination, ...]  # each choice of legs that the names stand for

    @property
    def in_gev(self) -> bool:
        return QUANTITIES[self.quantity].in_gev

    def of(self, subprocess: Reaction) -> "Observable":
        """The same names in a subprocess. If that lacks such legs, there is no combination."""
        return replace(self, combinations=_combinations(subprocess, self.names))

    def applies(self, momenta: Floats) -> NDArray[np.bool_]:
        """A column for each combination, which is false where a ranked leg is one of the others."""
        distinct = np.ones((len(momenta), len(self.combinations)), bool)
        for column, slots in enumerate(self.combinations):
            for a, b in itertools.combinations(slots, 2):
                if set(a.legs) & set(b.legs):
                    same = a.chosen(momenta)[:, :, np.newaxis] == b.chosen(momenta)[:, np.newaxis]
                    distinct[:, column] &= ~same.any(axis=(1, 2))
        return distinct

    def values(self, momenta: Floats) -> Floats:
        """A column for each combination, which has a meaning only where it `applies`."""
        quantity = QUANTITIES[self.quantity]
        values = np.empty((len(momenta), len(self.combinations)))
        with np.errstate(all="ignore"):
            for column, slots in enumerate(self.combinations):
                formula = quantity.formula
                if quantity.of_massless and all(slot.is_massless for slot in slots):
                    formula = quantity.of_massless
                values[:, column] = formula(*(slot.momentum(momenta) for slot in slots))
        return np.abs(values) if self.absolute else values

    def fixed_sets(self) -> Iterator[tuple[int, ...]]:
        """The legs of each combination that holds the same ones at every point."""
        for slots in self.combinations:
            legs = {leg for slot in slots for leg in slot.legs}
            if len(legs) == sum(1 if slot.is_ranked else len(slot.legs) for slot in slots) and all(
                a.legs == b.legs or set(a.legs).isdisjoint(b.legs)
                for a, b in itertools.combinations(slots, 2)
            ):
                yield tuple(sorted(legs))


def parse_observable(reaction: Reaction, given: object) -> Observable:
    if not isinstance(given, str) or len(given) > limits.CUT_LENGTH:
        raise InputError(f"an observable is a short text such as 'pt(Z)', not {quoted(given)}")
    written = " ".join(given.split())
    text = "".join(ascii_minus(given).split())
    absolute = _ABSOLUTE.fullmatch(text)
    if absolute:
        text = absolute[1] or absolute[2] or ""
    quantity, names = _quantity_and_names(text, written)
    for name in names:
        _require_present(reaction, name)
    observable = Observable(written, quantity, bool(absolute), names, _combinations(reaction, names))
    if not observable.combinations:
        raise InputError(f"{quoted(written)} needs more outgoing legs of these kinds than {reaction} has")
    _require_value_in_every_event(reaction, observable)
    return observable


def _quantity_and_names(text: str, written: str) -> tuple[str, tuple[str, ...]]:
    if SHAT.fullmatch(text):
        return "shat", ()
    call = _CALL.fullmatch(text)
    if not call:
        raise InputError(f"{quoted(written)} is no observable; write one as pt(Z), m(W+,W-) or abs(eta(A))")
    quantity = _SPELLINGS.get(call[1].lower().replace("_", ""))
    if quantity is None:
        raise InputError(f"{quoted(call[1])} is no observable; {advice(call[1], QUANTITIES)}")
    names = tuple(call[2].split(","))
    wanted = QUANTITIES[quantity].legs
    is_missing_mass = quantity == "m" and call[2].lower() == _MISSING
    if len(names) not in wanted and not is_missing_mass:
        counts = {range(1): "no legs", ONE: "one leg", TWO: "two legs"}
        count = counts.get(wanted, "two or more legs")
        raise InputError(f"{quantity} takes {count}, and {quoted(written)} names {len(names)}")
    return quantity, names


def _require_value_in_every_event(reaction: Reaction, observable: Observable) -> None:
    """Whatever the order of the legs in pt, some combination must consist of different legs."""
    is_ranked = any(slot.is_ranked for slots in observable.combinations for slot in slots)
    if len(observable.names) < 2 or not is_ranked:
        return
    orders = list(itertools.permutations(range(reaction.size - reaction.incoming)))
    momenta = np.zeros((len(orders), reaction.size, 4))
    momenta[:, reaction.incoming :, 1] = orders
    if not observable.applies(momenta).any(axis=1).all():
        raise InputError(
            f"{quoted(observable.text)} has no value in events where two of its names are the same leg; "
            "name legs that always differ, such as all[1] and all[2], or two kinds of particle"
        )


def _particles(name: str) -> set[str]:
    """The particles that a name in a process or in an observable can stand for."""
    if name.lower() in _GROUPS:
        return _GROUPS[name.lower()]
    particle = PARTICLES.get(particle_name(name))
    return set(particle.members or [particle.name]) if particle else set()


def _legs_named(reaction: Reaction, name: str) -> tuple[int, ...]:
    outgoing = range(reaction.incoming, reaction.size)
    return tuple(leg for leg in outgoing if _particles(reaction.names[leg]) & _particles(name))


def _require_present(reaction: Reaction, word: str) -> None:
    match = _LEG.fullmatch(word)
    legs = _legs_named(reaction, match[1]) if match else ()
    if not match or not legs:
        outgoing = ", ".join(dict.fromkeys(reaction.names[reaction.incoming :]))
        raise InputError(f"{quoted(word)} is no outgoing leg of {reaction}; use {outgoing} or all")
    if match[2] is None:
        return
    if match[1].lower() == _MISSING:
        raise InputError(f"{quoted(word)} has a rank, but missing is the sum of all neutrinos; leave it out")
    if not 1 <= int(match[2]) <= len(legs):
        raise InputError(
            f"{quoted(word)} is absent: ranks start at 1, and {reaction} has {len(legs)} such outgoing"
        )


def _slots(reaction: Reaction, word: str) -> list[Slot]:
    name, _, rank = word.removesuffix("]").partition("[")
    legs = _legs_named(reaction, name)
    massless = {leg for leg in legs if reaction.mass_names[leg] not in ("mW", "mZ", "mH", "mt", "mb")}
    if name.lower() == _MISSING and len(legs) > 1:
        return [Slot(legs, summed=True)]
    if not rank:
        return [Slot((leg,), is_massless=leg in massless) for leg in legs]
    if int(rank) > len(legs):
        return []
    return [Slot(legs, int(rank) - 1, is_massless=massless.issuperset(legs))]


def _always_overlap(a: Slot, b: Slot) -> bool:
    if a.summed:
        return set(b.legs) <= set(a.legs)
    if b.summed:
        return set(a.legs) <= set(b.legs)
    return a == b


def _combinations(reaction: Reaction, names: tuple[str, ...]) -> tuple[Combination, ...]:
    """Each set of slots once. Without names, it is the sum of all outgoing legs."""
    if not names:
        return ((Slot(tuple(range(reaction.incoming, reaction.size)), summed=True),),)
    found: dict[frozenset[Slot], Combination] = {frozenset(): ()}
    for name in names:
        longer = [
            (*slots, slot)
            for slots in found.values()
            for slot in _slots(reaction, name)
            if not any(_always_overlap(slot, other) for other in slots)
        ]
        found = {frozenset(slots): slots for slots in longer}
    return tuple(found.values())
