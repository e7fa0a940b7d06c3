"""Cuts, as text that is parsed and never run, or as a Python function."""

import math
import operator
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wsu2 import limits
from wsu2.errors import InputError, located, printable, quoted
from wsu2.kinematics.points import Floats
from wsu2.phase_space.amounts import amount, as_list, require_clear_units
from wsu2.phase_space.observables import SHAT, Observable, parse_observable
from wsu2.theory.madgraph import in_place_of
from wsu2.theory.reaction import Reaction

Passing: TypeAlias = NDArray[np.bool_]

_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_MIRRORED = str.maketrans("<>", "><")
# Bounds that keep well away from any singular limit.
_COARSE_GEV = 0.03
_COARSE_SHARE = 3e-6  # of sqrt(s)
_COARSE_ANGLE = 0.01
_COARSE_RAPIDITY = 7.0
_RAPIDITIES = ("eta", "y")


def _faces_beam(symbol: str, rapidity: float) -> bool:
    """Whether this bound keeps points away from the nearer beam."""
    return symbol.startswith("<" if rapidity > 0 else ">")


@dataclass(frozen=True)
class TextCut:
    text: str
    observable: Observable
    bounds: tuple[tuple[str, float], ...]  # the observable stands on the left of each comparison

    @property
    def least(self) -> float:
        """The lower bound, or 0."""
        return max([0.0, *(bound for symbol, bound in self.bounds if symbol.startswith(">"))])

    def of(self, subprocess: Reaction) -> "TextCut":
        return replace(self, observable=self.observable.of(subprocess))

    def is_fine(self, sqrts: float) -> bool:
        """Whether a bound stops points only very near to a soft or collinear limit."""
        if self.observable.quantity in _RAPIDITIES:
            return any(
                abs(bound) > _COARSE_RAPIDITY and _faces_beam(symbol, bound) for symbol, bound in self.bounds
            )
        coarse = self._coarse_bound(sqrts)
        return any(symbol.startswith(">") and 0 < bound < coarse for symbol, bound in self.bounds)

    def coarsened(self, factor: float, sqrts: float) -> "TextCut":
        """With its fine bounds `factor` times as far from their limit. A window's far end moves too."""
        bounds = ((symbol, self._moved(symbol, bound, factor, sqrts)) for symbol, bound in self.bounds)
        return replace(self, bounds=tuple(bounds))

    def _coarse_bound(self, sqrts: float) -> float:
        if self.observable.in_gev:
            return max(_COARSE_GEV, _COARSE_SHARE * sqrts)
        return 0.0 if self.observable.quantity.startswith("cos_theta") else _COARSE_ANGLE

    def _moved(self, symbol: str, bound: float, factor: float, sqrts: float) -> float:
        if self.observable.quantity in _RAPIDITIES:
            if abs(bound) <= _COARSE_RAPIDITY:
                return bound
            size = abs(bound) - math.log(factor)
            if _faces_beam(symbol, bound):
                size = max(size, _COARSE_RAPIDITY)
            return size if bound > 0 else -size
        coarse = self._coarse_bound(sqrts)
        if symbol.startswith(">"):
            return min(bound * factor, coarse) if 0 < bound < coarse else bound
        return bound * factor if 0 < bound < 10 * coarse else bound

    def __call__(self, momenta: Floats) -> Passing:
        values = self.observable.values(momenta)
        inside = np.logical_and.reduce([_COMPARISONS[symbol](values, bound) for symbol, bound in self.bounds])
        return np.asarray((inside | ~self.observable.applies(momenta)).all(axis=1))


@dataclass(frozen=True, eq=False)
class FunctionCut:
    function: Callable[[Floats], Any]

    @property
    def text(self) -> str:
        return f"the function {printable(getattr(self.function, '__name__', type(self.function).__name__))}"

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


def _parse_cut(reaction: Reaction, text: object, frame: str) -> TextCut:
    if not isinstance(text, str) or len(text) > limits.CUT_LENGTH:
        raise InputError(f"a cut is a function, or a short text such as 'pt(Z) > 50', not {quoted(text)}")
    plain = text.replace("\u2264", "<=").replace("\u2265", ">=")
    pieces = [piece.strip() for piece in re.split("([<>]=?)", plain)]
    terms = pieces[::2]
    symbols = pieces[1::2]
    named = [at for at, term in enumerate(terms) if "(" in term or SHAT.fullmatch(term)]
    is_window = len(terms) == 3 and named == [1] and symbols[0][0] == symbols[1][0]
    with located(f"the cut {quoted(text)}"):
        if not (is_window or (len(terms) == 2 and len(named) == 1)):
            raise InputError(
                in_place_of(re.sub(r"[^A-Za-z]", "", text))
                or "write it as 'pt(Z) > 50' or '50 < m(W+,W-) < 200', with one observable in each cut"
            )
        (place,) = named
        observable = parse_observable(reaction, terms[place], frame)
        bounds = []
        if place > 0:
            bounds.append((symbols[0].translate(_MIRRORED), amount(observable, terms[0])))
        if place < len(terms) - 1:
            bounds.append((symbols[-1], amount(observable, terms[-1])))
        if is_window:
            require_clear_units(observable, terms[0], terms[2])
            if not _COMPARISONS[symbols[0][0]](bounds[0][1], bounds[1][1]):
                raise InputError(
                    "its window is empty, so it leaves no phase space; check the order of the bounds"
                )
    return TextCut(" ".join(text.split()), observable, tuple(bounds))
