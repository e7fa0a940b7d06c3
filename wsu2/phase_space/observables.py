"""Observables of the outgoing legs in the collider's frame, and the text that names them."""

import itertools
import math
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
from wsu2.theory.chains.chain import resonances_of
from wsu2.theory.chains.frames import parse_frame
from wsu2.theory.particles import PARTICLES, Particle
from wsu2.theory.reaction import Reaction

_SPELLINGS = {name.lower().replace("_", ""): name for name in QUANTITIES}
_SPELLINGS |= {"deltar": "dR", "deltaeta": "deta", "deltay": "dy", "deltaphi": "dphi"}
_ABSOLUTE = re.compile(r"(?i)abs\((.*)\)|\|(.*)\|")
_CALL = re.compile(r"(\w+)\(([^()|]*)\)")
_LEG = re.compile(r"([^\[\]]+)(?:\[([0-9]{1,3})\])?")
SHAT = re.compile(r"(?i)shat|shat\(\)|sqrt\(shat\)")

_MOST_PERMUTED = 8  # legs; more get random orders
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
    resonances: tuple[
        tuple[int, ...], ...
    ] = ()  # the legs of each, if these are ranked in place of single legs

    @property
    def is_ranked(self) -> bool:
        return len(self.legs) > 1 and not self.summed

    def chosen(self, momenta: Floats) -> NDArray[np.intp]:
        """The legs that it stands for, of the shape (points, legs), or (1, legs) if they are fixed."""
        legs = np.array(self.legs)
        if not self.is_ranked:
            return legs[np.newaxis]
        if self.resonances:
            most = max(map(len, self.resonances))
            padded = np.array([np.resize(each, most) for each in self.resonances])
            return padded[self._ranked_resonances(momenta)[0]]
        falling = np.argsort(-pt(momenta[:, self.legs]), axis=1, kind="stable")
        return legs[falling[:, self.rank, np.newaxis]]

    def _ranked_resonances(self, momenta: Floats) -> tuple[NDArray[np.intp], Floats]:
        """Which one has the rank, and its momentum."""
        totals = np.stack([momenta[:, legs].sum(axis=1) for legs in self.resonances], axis=1)
        chosen = np.argsort(-pt(totals), axis=1, kind="stable")[:, self.rank]
        return chosen, totals[np.arange(len(momenta)), chosen]

    def momentum(self, momenta: Floats) -> Any:
        if self.resonances:
            return self._ranked_resonances(momenta)[1]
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
    frame: str = "cm"  # of the helicities
    # For an angle in a decay: the legs of each resonance, inner ones last, and those at rest in the frame.
    parents: tuple[tuple[int, ...], ...] = ()
    observer: tuple[int, ...] = ()
    meanings: tuple[frozenset[str], ...] = ()  # for each name, the particles that it stands for

    @property
    def in_gev(self) -> bool:
        return QUANTITIES[self.quantity].in_gev

    def of(self, subprocess: Reaction) -> "Observable":
        """The same names in a subprocess. If that lacks such legs, there is no combination."""
        combinations = _combinations(subprocess, self.names)
        if not QUANTITIES[self.quantity].is_of_decay:
            return replace(self, combinations=combinations)
        parents = tuple(tuple(each.legs) for each in resonances_of(subprocess))
        frame = parse_frame(subprocess, self.frame, ("cm", "lab"))
        observer = (
            {"cm": tuple(range(subprocess.incoming)), "lab": ()}[frame] if isinstance(frame, str) else frame
        )
        products = tuple((slot,) for (slot,) in combinations if _has_parents(slot, parents))
        return replace(self, combinations=products, parents=parents, observer=observer)

    def names_for(self, particle: Particle) -> tuple[bool, ...]:
        """Which of its names stand for this particle."""
        return tuple(particle.name in meaning for meaning in self.meanings)

    def _decay_of(self, slot: Slot, momenta: Floats) -> tuple[Floats, Floats]:
        """The momentum of the resonance that the slot comes from, and one that is at rest in the frame."""
        chosen = slot.chosen(momenta)
        parent = np.zeros((len(momenta), 4))
        for legs in self.parents:
            is_within = np.isin(chosen, legs)
            has_more = ~(chosen[:, :, np.newaxis] == legs).any(axis=1).all(axis=1)
            is_parent = is_within.all(axis=1) & has_more
            parent = np.where(is_parent[:, np.newaxis], momenta[:, legs].sum(axis=1), parent)
        if not self.observer:
            return parent, np.tile([1.0, 0.0, 0.0, 0.0], (len(momenta), 1))
        return parent, momenta[:, self.observer].sum(axis=1)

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
                decay = self._decay_of(slots[0], momenta) if quantity.is_of_decay else ()
                values[:, column] = formula(*(slot.momentum(momenta) for slot in slots), *decay)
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


def _has_parents(slot: Slot, parents: tuple[tuple[int, ...], ...]) -> bool:
    """Whether it comes from a resonance, whichever leg has its rank."""
    candidates = slot.resonances or ([(leg,) for leg in slot.legs] if slot.is_ranked else [slot.legs])
    return all(any(set(own) < set(legs) for legs in parents) for own in candidates)


def parse_observable(reaction: Reaction, given: object, frame: str = "cm") -> Observable:
    if not isinstance(given, str) or len(given) > limits.CUT_LENGTH:
        raise InputError(f"an observable is a short text such as 'pt(Z)', not {quoted(given)}")
    written = " ".join(given.split())
    text = "".join(ascii_minus(given).split())
    absolute = _ABSOLUTE.fullmatch(text)
    if absolute:
        text = absolute[1] or absolute[2] or ""
    quantity, names = _quantity_and_names(reaction, text, written)
    for name in names:
        _require_present(reaction, name)
    meanings = tuple(frozenset(_particles(reaction, name.partition("[")[0])) for name in names)
    observable = Observable(written, quantity, bool(absolute), names, (), frame, meanings=meanings).of(
        reaction
    )
    if not observable.combinations and QUANTITIES[quantity].is_of_decay:
        raise InputError(
            f"{quoted(written)} needs a leg that always comes from a resonance of a decay chain, "
            "as e+ does in 'p p > w+ z, w+ > e+ ve'"
        )
    if not observable.combinations:
        raise InputError(f"{quoted(written)} needs more outgoing legs of these kinds than {reaction} has")
    _require_value_in_every_event(reaction, observable)
    return observable


def _quantity_and_names(reaction: Reaction, text: str, written: str) -> tuple[str, tuple[str, ...]]:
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
    is_sum = call[2].lower() == _MISSING or _resonances_named(reaction, call[2].partition("[")[0])
    if len(names) not in wanted and not (quantity == "m" and is_sum):
        counts = {range(1): "no legs", ONE: "one leg", TWO: "two legs"}
        count = counts.get(wanted, "two or more legs")
        raise InputError(f"{quantity} takes {count}, and {quoted(written)} names {len(names)}")
    return quantity, names


def _require_value_in_every_event(reaction: Reaction, observable: Observable) -> None:
    """Whatever the order of the legs in pt, some combination must consist of different legs."""
    is_ranked = any(slot.is_ranked for slots in observable.combinations for slot in slots)
    if len(observable.names) < 2 or not is_ranked:
        return
    outgoing = range(reaction.size - reaction.incoming)
    if len(outgoing) <= _MOST_PERMUTED:
        orders = np.array(list(itertools.permutations(outgoing)))
    else:
        orders = np.random.default_rng(0).random((math.factorial(_MOST_PERMUTED), len(outgoing)))
    momenta = np.zeros((len(orders), reaction.size, 4))
    momenta[:, reaction.incoming :, 1] = orders
    if not observable.applies(momenta).any(axis=1).all():
        raise InputError(
            f"{quoted(observable.text)} has no value in events where two of its names are the same leg; "
            "name legs that always differ, such as all[1] and all[2], or two kinds of particle"
        )


def _is_group(reaction: Reaction, name: str) -> bool:
    """A user's own definition of such a word goes first."""
    return name.lower() in _GROUPS and reaction.particle_named(name) is None


def _particles(reaction: Reaction, name: str) -> set[str]:
    """The particles that a name in a process or in an observable can stand for."""
    if _is_group(reaction, name):
        return _GROUPS[name.lower()]
    particle = reaction.particle_named(name)
    return set(particle.members or [particle.name]) if particle else set()


def _can_be(particle: Particle, named: set[str]) -> bool:
    return not named.isdisjoint(particle.members or [particle.name])


def _legs_named(reaction: Reaction, name: str) -> tuple[int, ...]:
    outgoing = range(reaction.incoming, reaction.size)
    named = _particles(reaction, name)
    return tuple(leg for leg in outgoing if _can_be(reaction.particles[leg], named))


def _resonances_named(reaction: Reaction, name: str) -> list[tuple[int, ...]]:
    """The legs of each. A word such as all stands for final legs only."""
    if _is_group(reaction, name):
        return []
    named = _particles(reaction, name)
    return [tuple(each.legs) for each in resonances_of(reaction) if _can_be(each.particle, named)]


def _require_present(reaction: Reaction, word: str) -> None:
    match = _LEG.fullmatch(word)
    legs = [*_legs_named(reaction, match[1]), *_resonances_named(reaction, match[1])] if match else []
    if not match or not legs:
        resonances = [each.particle.name for each in resonances_of(reaction)]
        outgoing = ", ".join(dict.fromkeys([*reaction.names[reaction.incoming :], *resonances]))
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
    if resonances := _resonances_named(reaction, name):
        return _slots_of_sums([*resonances, *((leg,) for leg in legs)], rank)
    massless = {leg for leg in legs if reaction.mass_names[leg] not in ("mW", "mZ", "mH", "mt", "mb")}
    if name.lower() == _MISSING and len(legs) > 1:
        return [Slot(legs, summed=True)]
    if not rank:
        return [Slot((leg,), is_massless=leg in massless) for leg in legs]
    if int(rank) > len(legs):
        return []
    return [Slot(legs, int(rank) - 1, is_massless=massless.issuperset(legs))]


def _slots_of_sums(sums: list[tuple[int, ...]], rank: str) -> list[Slot]:
    if rank and int(rank) > len(sums):
        return []
    if rank and len(sums) > 1:
        return [Slot(tuple(sorted(itertools.chain(*sums))), int(rank) - 1, resonances=tuple(sums))]
    return [Slot(legs, summed=True) for legs in sums]


def _always_overlap(a: Slot, b: Slot) -> bool:
    if a.summed and b.summed:
        return not set(a.legs).isdisjoint(b.legs)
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
