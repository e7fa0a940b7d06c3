"""Cuts, as text that is parsed and never run, or as a Python function."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from wsu2.errors import InputError, located, quoted
from wsu2.kinematics.points import Floats
from wsu2.phase_space.amounts import as_list
from wsu2.phase_space.expressions.bounds import Bound, bounds_in, least_values, solved, with_bounds_moved
from wsu2.phase_space.expressions.evaluation import Evaluation
from wsu2.phase_space.expressions.evaluation import Passing as Passing
from wsu2.phase_space.expressions.legs import fixed_legs
from wsu2.phase_space.expressions.parser import parse
from wsu2.phase_space.expressions.tree import TRUE, Node, Reading, for_every_choice
from wsu2.phase_space.observables import TextObservable, function_name, observable_of, require_short_text
from wsu2.phase_space.propagators import Bounds
from wsu2.phase_space.quantities import QUANTITIES
from wsu2.theory.madgraph import in_place_of
from wsu2.theory.reaction import Reaction

# Bounds that keep well away from any singular limit.
_COARSE_GEV = 0.03
_COARSE_SHARE = 3e-6  # of sqrt(s)
_COARSE_ANGLE = 0.01
_COARSE_RAPIDITY = 7.0
_RAPIDITIES = ("eta", "y")


def _faces_beam(bound: Bound) -> bool:
    """Whether this bound on a rapidity keeps points away from the nearer beam."""
    return bound.is_lower != (bound.number > 0)


def _coarse_bound(quantity: str, sqrts: float) -> float:
    if QUANTITIES[quantity].in_gev:
        return max(_COARSE_GEV, _COARSE_SHARE * sqrts)
    return 0.0 if QUANTITIES[quantity].has_sign else _COARSE_ANGLE


def _is_fine(bound: Bound, sqrts: float) -> bool:
    if bound.reading.quantity in _RAPIDITIES:
        return abs(bound.number) > _COARSE_RAPIDITY and _faces_beam(bound)
    return bound.is_lower and 0 < bound.number < _coarse_bound(bound.reading.quantity, sqrts)


def _moved(bound: Bound, factor: float, sqrts: float) -> float:
    number = bound.number
    if bound.reading.quantity in _RAPIDITIES:
        if abs(number) <= _COARSE_RAPIDITY:
            return number
        size = abs(number) - math.log(factor)
        if _faces_beam(bound):
            size = max(size, _COARSE_RAPIDITY)
        return size if number > 0 else -size
    coarse = _coarse_bound(bound.reading.quantity, sqrts)
    if bound.is_lower:
        return min(number * factor, coarse) if 0 < number < coarse else number
    return number * factor if 0 < number < 10 * coarse else number


@dataclass(frozen=True)
class TextCut:
    observable: TextObservable  # a condition over all choices of legs

    @property
    def text(self) -> str:
        return self.observable.text

    @cached_property
    def _solved(self) -> Node:
        """A subprocess that lacks the legs passes."""
        return solved(self.observable.choices[0]) if self.observable.choices else TRUE

    @property
    def least(self) -> dict[Reading, float]:
        """The lower bounds that it puts on every point."""
        return least_values(self._solved)

    def of(self, subprocess: Reaction) -> "TextCut":
        return TextCut(self.observable.of(subprocess))

    def is_fine(self, sqrts: float) -> bool:
        """Whether a bound stops points only very near to a soft or collinear limit."""
        return any(_is_fine(bound, sqrts) for bound in bounds_in(self._solved))

    def coarsened(self, factor: float, sqrts: float) -> "TextCut":
        """With its fine bounds `factor` times as far from their limit. A window's far end moves too."""
        condition = with_bounds_moved(self._solved, lambda bound: _moved(bound, factor, sqrts))
        return TextCut(replace(self.observable, choices=(condition,)))

    def __call__(self, momenta: Floats) -> Passing:
        if not self.observable.choices:
            return np.ones(len(momenta), bool)
        return np.asarray(Evaluation(momenta).values(self.observable.choices[0]) == TRUE)


@dataclass(frozen=True, eq=False)
class FunctionCut:
    function: Callable[[Floats], Any]

    @property
    def text(self) -> str:
        return f"the function {function_name(self.function)}"

    def of(self, subprocess: Reaction) -> "FunctionCut":
        return self

    def __call__(self, momenta: Floats) -> Passing:
        passing = np.asarray(self.function(momenta.copy()))
        if passing.dtype != bool or passing.shape != (len(momenta),):
            raise InputError(
                f"a cut must give one boolean for each point, but for momenta of the shape {momenta.shape} "
                f"{self.text} gave {passing.dtype} of the shape {passing.shape}"
            )
        return passing


Cut: TypeAlias = TextCut | FunctionCut


def passing_all(cuts: Iterable[Cut], momenta: Floats) -> Passing:
    passing = np.ones(len(momenta), bool)
    for cut in cuts:
        passing &= cut(momenta)
    return passing


def parse_cuts(reaction: Reaction, given: Any, frame: str = "cm") -> tuple[Cut, ...]:
    if given is None:
        return ()
    entries = [given] if isinstance(given, str) or callable(given) else as_list(given, "cuts")
    return tuple(
        FunctionCut(entry) if callable(entry) else _parse_cut(reaction, entry, frame) for entry in entries
    )


def _parse_cut(reaction: Reaction, given: object, frame: str) -> TextCut:
    text = require_short_text(given, "a cut", "pt(Z) > 50")
    with located(f"the cut {quoted(text)}"):
        if "(" not in text and (instead := in_place_of(re.sub(r"[^A-Za-z]", "", text))):
            raise InputError(instead)
        term, mentions = parse(reaction, text)
        if not term.is_condition:
            raise InputError("it compares nothing; write it as 'pt(Z) > 50' or '50 < m(W+,W-) < 200'")
        whole = term._replace(node=for_every_choice(term.node), text=text)
        return TextCut(observable_of(reaction, whole, mentions, frame))


def bounds_of(cuts: Iterable[Cut], unit: float, resolution: float) -> Bounds:
    """The lower bounds that these cuts put on every point, so that the sampler can keep above them."""
    pt: dict[int, float] = {}
    mass: dict[tuple[int, ...], float] = {}
    sqrts = 0.0
    found = (entry for cut in cuts if isinstance(cut, TextCut) for entry in cut.least.items())
    for reading, least in ((reading, least / unit) for reading, least in found if least > 0):
        legs = fixed_legs(reading.slots)
        first = reading.slots[0]
        if reading.quantity == "shat":
            sqrts = max(sqrts, least)
        if reading.quantity == "m" and len(legs) > 1:
            mass[legs] = max(mass.get(legs, 0.0), least)
        is_softest = len(reading.slots) == 1 and first.rank + 1 == len(first.candidates) == len(first.legs)
        if reading.quantity == "pt" and is_softest:  # it bounds them all
            pt |= {leg: max(pt.get(leg, 0.0), least) for leg in first.legs}
    return Bounds(pt=pt, mass=mass, sqrts=sqrts, resolution=resolution)
