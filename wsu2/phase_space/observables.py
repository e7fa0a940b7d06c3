"""Observables of the outgoing legs in the centre-of-mass frame, and the text that names them."""

import itertools
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsu2 import limits
from wsu2.errors import InputError, advice, quoted
from wsu2.kinematics.points import Floats
from wsu2.numerics.numerals import ascii_minus
from wsu2.theory.reaction import Reaction, particle_name


def _pt(p: Floats) -> Floats:
    return np.sqrt(p[..., 1] ** 2 + p[..., 2] ** 2)


def _eta(p: Floats) -> Floats:
    return np.arcsinh(p[..., 3] / _pt(p))


def _rapidity(p: Floats) -> Floats:
    across2 = np.maximum((p[..., 0] - p[..., 3]) * (p[..., 0] + p[..., 3]), _pt(p) ** 2)
    return np.arcsinh(p[..., 3] / np.sqrt(across2))


def _mass(p: Floats) -> Floats:
    return np.sqrt(np.maximum(p[..., 0] ** 2 - _pt(p) ** 2 - p[..., 3] ** 2, 0))


def _distance(a: Floats, b: Floats) -> Floats:
    turn = np.arctan2(
        a[..., 1] * b[..., 2] - a[..., 2] * b[..., 1], a[..., 1] * b[..., 1] + a[..., 2] * b[..., 2]
    )
    return np.hypot(_eta(a) - _eta(b), turn)


class Quantity(NamedTuple):
    formula: Callable[..., Floats]  # of the momentum of each leg that is named
    legs: range  # how many it takes
    in_gev: bool


_ONE, _SEVERAL = range(1, 2), range(2, limits.CROSS_SECTION_LEGS)
QUANTITIES = {
    "E": Quantity(lambda p: p[..., 0], _ONE, True),
    "pt": Quantity(lambda *p: _pt(sum(p[1:], p[0])), range(1, _SEVERAL.stop), True),
    "eta": Quantity(_eta, _ONE, False),
    "y": Quantity(_rapidity, _ONE, False),
    "cos_theta": Quantity(lambda p: p[..., 3] / np.hypot(_pt(p), p[..., 3]), _ONE, False),
    "m": Quantity(lambda *p: _mass(sum(p[1:], p[0])), _SEVERAL, True),
    "dR": Quantity(_distance, range(2, 3), False),
}
_SPELLINGS = {name.lower().replace("_", ""): name for name in QUANTITIES} | {"deltar": "dR"}
_ABSOLUTE = re.compile(r"(?i)abs\((.*)\)|\|(.*)\|")
_CALL = re.compile(r"(\w+)\(([^()|]*)\)")
_LEG = re.compile(r"([^\[\]]+)(?:\[([0-9]{1,3})\])?")


class Slot(NamedTuple):
    """Of these legs, the one whose pt has this rank, from 0."""

    legs: tuple[int, ...]
    rank: int = 0

    def leg(self, momenta: Floats) -> Any:
        if len(self.legs) == 1:
            return self.legs[0]
        return np.array(self.legs)[
            np.argsort(-_pt(momenta[:, self.legs]), axis=1, kind="stable")[:, self.rank]
        ]


@dataclass(frozen=True)
class Observable:
    text: str
    quantity: str
    absolute: bool
    combinations: tuple[tuple[Slot, ...], ...]  # each choice of legs that the names stand for

    @property
    def in_gev(self) -> bool:
        return QUANTITIES[self.quantity].in_gev

    def applies(self, momenta: Floats) -> NDArray[np.bool_]:
        """A column for each combination, which is false where a ranked leg is one of the others."""
        distinct = np.ones((len(momenta), len(self.combinations)), bool)
        for column, slots in enumerate(self.combinations):
            for a, b in itertools.combinations([slot.leg(momenta) for slot in slots], 2):
                distinct[:, column] &= a != b
        return distinct

    def values(self, momenta: Floats) -> Floats:
        """A column for each combination, which has a meaning only where it `applies`."""
        points, values = np.arange(len(momenta)), np.empty((len(momenta), len(self.combinations)))
        for column, slots in enumerate(self.combinations):
            legs = [slot.leg(momenta) for slot in slots]
            with np.errstate(all="ignore"):
                chosen = (momenta[:, leg] if isinstance(leg, int) else momenta[points, leg] for leg in legs)
                values[:, column] = QUANTITIES[self.quantity].formula(*chosen)
        return np.abs(values) if self.absolute else values


def parse_observable(reaction: Reaction, given: object) -> Observable:
    if not isinstance(given, str) or len(given) > limits.CUT_LENGTH:
        raise InputError(f"an observable is a short text such as 'pt(Z)', not {quoted(given)}")
    text = "".join(ascii_minus(given).split())
    absolute = _ABSOLUTE.fullmatch(text)
    call = _CALL.fullmatch(absolute[1] or absolute[2] or "" if absolute else text)
    if not call:
        raise InputError(
            f"{quoted(given.strip())} is no observable; write one as pt(Z), m(W+,W-) or abs(eta(A))"
        )
    name, words = _SPELLINGS.get(call[1].lower().replace("_", "")), call[2].split(",")
    if name is None:
        raise InputError(f"{quoted(call[1])} is no observable; {advice(call[1], QUANTITIES)}")
    wanted = QUANTITIES[name].legs
    if len(words) not in wanted:
        count = "one leg" if wanted == _ONE else "two legs" if len(wanted) == 1 else "two or more legs"
        raise InputError(f"{name} takes {count}, and {quoted(given.strip())} names {len(words)}")
    combinations: dict[frozenset[Slot], tuple[Slot, ...]] = {frozenset(): ()}
    for word in words:
        longer = (
            (*slots, slot)
            for slots in combinations.values()
            for slot in _slots(reaction, word)
            if slot not in slots
        )
        combinations = {frozenset(slots): slots for slots in longer}
    if not combinations:
        raise InputError(
            f"{quoted(given.strip())} needs more outgoing legs of these kinds than {reaction} has"
        )
    observable = Observable(" ".join(given.split()), name, bool(absolute), tuple(combinations.values()))
    _require_value_in_every_event(reaction, observable)
    return observable


def _require_value_in_every_event(reaction: Reaction, observable: Observable) -> None:
    """Whatever the order of the legs in pt, some combination must consist of different legs."""
    slots = observable.combinations[0]
    if len(slots) == 1 or all(len(slot.legs) == 1 for each in observable.combinations for slot in each):
        return
    orders = list(itertools.permutations(range(reaction.size - reaction.incoming)))
    momenta = np.zeros((len(orders), reaction.size, 4))
    momenta[:, reaction.incoming :, 1] = orders
    if not observable.applies(momenta).any(axis=1).all():
        raise InputError(
            f"{quoted(observable.text)} has no value in events where two of its names are the same leg; "
            "name legs that always differ, such as all[1] and all[2], or two kinds of particle"
        )


def _slots(reaction: Reaction, word: str) -> list[Slot]:
    match, outgoing = _LEG.fullmatch(word), dict(list(enumerate(reaction.names))[reaction.incoming :])
    name = particle_name(match[1]) if match else ""
    legs = tuple(leg for leg, own in outgoing.items() if name in (own, "ALL"))
    if not match or not legs:
        raise InputError(
            f"{quoted(word)} is no outgoing leg of {reaction}; "
            f"use {', '.join(dict.fromkeys(outgoing.values()))} or all"
        )
    if match[2] is None:
        return [Slot((leg,)) for leg in legs]
    if not 1 <= int(match[2]) <= len(legs):
        raise InputError(
            f"{quoted(word)} is absent: ranks start at 1, and {reaction} has {len(legs)} such outgoing"
        )
    return [Slot(legs, int(match[2]) - 1)]
