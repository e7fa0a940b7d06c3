"""The values of a bound expression at points, whose momenta have the shape (points, legs, 4)."""

import itertools
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from wsu2.kinematics.points import Floats
from wsu2.phase_space.expressions.legs import Slot
from wsu2.phase_space.expressions.tree import (
    OPERATIONS,
    REDUCTIONS,
    UNDEFINED,
    Apply,
    Node,
    Over,
    Reading,
    nodes,
)
from wsu2.phase_space.quantities import QUANTITIES, pt

Passing: TypeAlias = NDArray[np.bool_]


def uncertain_pairs(tree: Node) -> list[tuple[Slot, Slot]]:
    """The slots of its readings that are the same leg at some points, as Z[1] and a given Z are."""
    readings = (each for each in nodes(tree, within_reductions=False) if isinstance(each, Reading))
    pairs = (pair for each in readings for pair in itertools.combinations(each.slots, 2))
    return [(a, b) for a, b in pairs if a.may_overlap(b)]


class Evaluation:
    """It computes each reading once."""

    def __init__(self, momenta: Floats) -> None:
        self._momenta = momenta
        self._readings: dict[Reading, Floats] = {}

    def applies(self, tree: Node) -> Passing:
        """False where this choice of legs pairs a leg with itself."""
        distinct = np.ones(len(self._momenta), bool)
        for a, b in uncertain_pairs(tree):
            same = a.chosen(self._momenta)[:, :, np.newaxis] == b.chosen(self._momenta)[:, np.newaxis]
            distinct &= ~same.any(axis=(1, 2))
        return distinct

    def values(self, tree: Node) -> Floats:
        """They have a meaning only where the tree `applies`. An undefined one is nan."""
        with np.errstate(all="ignore"):
            return np.broadcast_to(self._value(tree), len(self._momenta))

    def _value(self, tree: Node) -> Floats:
        if isinstance(tree, Reading):
            if tree not in self._readings:
                self._readings[tree] = self._read(tree)
            return self._readings[tree]
        if isinstance(tree, Apply):
            return OPERATIONS[tree.operation](*map(self._value, tree.operands))
        if isinstance(tree, Over):
            return self._reduced(tree)
        return np.asarray(tree)

    def _reduced(self, tree: Over) -> Floats:
        join, start, _ = REDUCTIONS[tree.reduction]
        result = np.full(len(self._momenta), start)
        for term in tree.terms:
            values = self._value(term)
            if tree.reduction == "count":
                values = np.where(values == UNDEFINED, np.nan, values)
            if uncertain_pairs(term):
                values = np.where(self.applies(term), values, start)
            result = join(result, values)
        return result

    def _read(self, reading: Reading) -> Floats:
        quantity = QUANTITIES[reading.quantity]
        formula = quantity.formula
        if quantity.of_massless and all(slot.is_massless for slot in reading.slots):
            formula = quantity.of_massless
        momenta = [slot.momentum(self._momenta) for slot in reading.slots]
        if quantity.is_transverse:
            momenta = [
                _as_seen(p) if slot.is_missing else p for slot, p in zip(reading.slots, momenta, strict=True)
            ]
        if quantity.is_of_decay:
            momenta += self._decay_of(reading)
        return formula(*momenta)

    def _decay_of(self, reading: Reading) -> tuple[Floats, Floats]:
        """The momentum of the resonance that the leg comes from, and one that is at rest in the frame."""
        momenta = self._momenta
        chosen = reading.slots[0].chosen(momenta)
        parent = np.zeros((len(momenta), 4))
        for legs in reading.parents:
            is_within = np.isin(chosen, legs)
            has_more = ~(chosen[:, :, np.newaxis] == legs).any(axis=1).all(axis=1)
            is_parent = is_within.all(axis=1) & has_more
            parent = np.where(is_parent[:, np.newaxis], momenta[:, legs].sum(axis=1), parent)
        if not reading.observer:
            return parent, np.tile([1.0, 0.0, 0.0, 0.0], (len(momenta), 1))
        return parent, momenta[:, reading.observer].sum(axis=1)


def _as_seen(missing: Floats) -> Floats:
    """A detector knows neither the mass of the neutrinos together, nor their momentum along the beam."""
    return np.stack([pt(missing), missing[:, 1], missing[:, 2], np.zeros(len(missing))], axis=1)
