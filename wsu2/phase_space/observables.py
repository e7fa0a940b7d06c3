"""Observables of the outgoing legs in the collider's frame: expressions, or Python functions."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from wsu2 import limits
from wsu2.errors import InputError, printable, quoted
from wsu2.kinematics.points import Floats
from wsu2.phase_space.expressions.binding import bound, names_in
from wsu2.phase_space.expressions.evaluation import Evaluation, Passing, uncertain_pairs
from wsu2.phase_space.expressions.legs import require_present
from wsu2.phase_space.expressions.parser import Mention, parse
from wsu2.phase_space.expressions.terms import Term
from wsu2.phase_space.expressions.tree import Node
from wsu2.phase_space.quantities import QUANTITIES
from wsu2.theory.particles import Particle
from wsu2.theory.reaction import Reaction

_MOST_PERMUTED = 8  # legs; more get random orders


@dataclass(frozen=True)
class TextObservable:
    """An expression, bound to the legs of one subprocess."""

    text: str
    choices: tuple[Node, ...]  # a tree for each choice of legs that the names stand for
    tree: Node = field(compare=False)  # as it was parsed
    power: Fraction | None = field(compare=False)  # of GeV
    mentions: tuple[Mention, ...] = field(compare=False)
    frame: str = field(compare=False)  # of the helicities

    def of(self, subprocess: Reaction) -> "TextObservable":
        """The same names in a subprocess. If that lacks such legs, there is no choice."""
        return replace(self, choices=bound(self.tree, subprocess, self.frame))

    def names_for(self, particle: Particle) -> tuple[bool, ...]:
        """Which of its names stand for this particle."""
        return tuple(name.stands_for(particle) for name in names_in(self.tree))

    def absent_from(self, subprocesses: Sequence[Reaction]) -> str | None:
        """The text of a quantity whose legs none of them has."""
        for mention in self.mentions:
            if not any(bound(mention.measure, each, self.frame) for each in subprocesses):
                return mention.text
        return None

    def applies(self, momenta: Floats) -> Passing:
        """A column for each choice, which is false where a ranked leg is one of the others."""
        columns = [Evaluation(momenta).applies(each) for each in self.choices]
        return np.array(columns, bool).reshape(len(columns), len(momenta)).T

    def values(self, momenta: Floats) -> Floats:
        """A column for each choice, which has a meaning only where it `applies`."""
        evaluation = Evaluation(momenta)
        columns = [evaluation.values(each) for each in self.choices]
        return np.array(columns, float).reshape(len(columns), len(momenta)).T


@dataclass(frozen=True, eq=False)
class FunctionObservable:
    """It gives each point one number, or a row of them."""

    text: str
    function: Callable[[Floats], object]
    power = None

    def of(self, subprocess: Reaction) -> "FunctionObservable":
        return self

    def names_for(self, particle: Particle) -> tuple[bool, ...]:
        return ()

    def absent_from(self, subprocesses: Sequence[Reaction]) -> None:
        return None

    def applies(self, momenta: Floats) -> Passing:
        return np.ones((len(momenta), 1), bool)

    def values(self, momenta: Floats) -> Floats:
        if not len(momenta):
            return np.zeros((0, 1))
        values = np.asarray(self.function(momenta.copy()))
        if values.dtype.kind not in "fiu" or values.shape[:1] != (len(momenta),) or values.ndim > 2:
            raise InputError(
                f"the function {self.text} must give a real number for each point, but for momenta of the "
                f"shape {momenta.shape} it gave {values.dtype} of the shape {values.shape}"
            )
        return values.astype(float).reshape(len(momenta), -1)


Observable: TypeAlias = TextObservable | FunctionObservable


def function_name(function: object) -> str:
    return printable(getattr(function, "__name__", type(function).__name__))


def require_short_text(given: object, what: str, example: str) -> str:
    if not isinstance(given, str) or len(given) > limits.CUT_LENGTH:
        raise InputError(
            f"{what} is a function, or a short text such as '{example}' of up to {limits.CUT_LENGTH:,} "
            f"characters, not {quoted(given)}"
        )
    return given


def parse_observable(reaction: Reaction, given: object, frame: str = "cm") -> Observable:
    if callable(given):
        return FunctionObservable(function_name(given), given)
    term, mentions = parse(reaction, require_short_text(given, "an observable", "pt(Z)"))
    if term.is_condition or not mentions:
        kind = "a condition" if term.is_condition else "the same at every point"
        raise InputError(f"{quoted(given)} is {kind}, and no observable; write one as pt(Z) or m(W+,W-) / 2")
    return observable_of(reaction, term._replace(text=str(given)), mentions, frame)


def observable_of(
    reaction: Reaction, term: Term, mentions: tuple[Mention, ...], frame: str
) -> TextObservable:
    for mention in mentions:
        _require_legs(reaction, mention, frame)
    return TextObservable(" ".join(term.text.split()), (), term.node, term.power, mentions, frame).of(
        reaction
    )


def _require_legs(reaction: Reaction, mention: Mention, frame: str) -> None:
    for name, written in zip(mention.measure.names, mention.legs, strict=True):
        require_present(reaction, name, written)
    choices = bound(mention.measure, reaction, frame)
    if not choices and QUANTITIES[mention.measure.quantity].is_of_decay:
        raise InputError(
            f"{quoted(mention.text)} needs a leg that always comes from a resonance of a decay chain, "
            "as e+ does in 'p p > w+ z, w+ > e+ ve'"
        )
    if not choices:
        raise InputError(
            f"{quoted(mention.text)} needs more outgoing legs of these kinds than {reaction} has"
        )
    if all(map(uncertain_pairs, choices)) and not _applies_in_every_order(reaction, choices):
        raise InputError(
            f"{quoted(mention.text)} has no value in events where two of its names are the same leg; "
            "name legs that always differ, such as all[1] and all[2], or two kinds of particle"
        )


def _applies_in_every_order(reaction: Reaction, choices: Sequence[Node]) -> bool:
    """Whatever the order of the legs in pt, some choice must consist of different legs."""
    outgoing = range(reaction.size - reaction.incoming)
    if len(outgoing) <= _MOST_PERMUTED:
        orders = np.array(list(itertools.permutations(outgoing)))
    else:
        orders = np.random.default_rng(0).random((math.factorial(_MOST_PERMUTED), len(outgoing)))
    momenta = np.zeros((len(orders), reaction.size, 4))
    momenta[:, reaction.incoming :, 1] = orders
    return bool(np.logical_or.reduce([Evaluation(momenta).applies(each) for each in choices]).all())
