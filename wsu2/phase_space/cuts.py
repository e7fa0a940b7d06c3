"""Cuts, as text that is parsed and never run, or as a Python function."""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wsu2 import limits
from wsu2.errors import InputError, located, printable, quoted
from wsu2.kinematics.points import Floats
from wsu2.phase_space.amounts import amount, as_list, require_clear_units
from wsu2.phase_space.observables import Observable, parse_observable
from wsu2.theory.reaction import Reaction

Passing: TypeAlias = NDArray[np.bool_]

_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_MIRRORED = str.maketrans("<>", "><")


@dataclass(frozen=True)
class TextCut:
    text: str
    observable: Observable
    bounds: tuple[tuple[str, float], ...]

    def __call__(self, momenta: Floats) -> Passing:
        values = self.observable.values(momenta)
        inside = np.logical_and.reduce([_COMPARISONS[symbol](values, bound) for symbol, bound in self.bounds])
        return np.asarray((inside | ~self.observable.applies(momenta)).all(axis=1))


@dataclass(frozen=True)
class FunctionCut:
    function: Callable[[Floats], Any]

    @property
    def text(self) -> str:
        return f"the function {printable(getattr(self.function, '__name__', type(self.function).__name__))}"

    def __call__(self, momenta: Floats) -> Passing:
        passing = np.asarray(self.function(momenta.copy()))
        if passing.dtype != bool or passing.shape != (len(momenta),):
            raise InputError(
                f"a cut must give one boolean for each point, but for momenta of the shape {momenta.shape} "
                f"{self.text} gave {passing.dtype} of the shape {passing.shape}"
            )
        return passing


Cut: TypeAlias = TextCut | FunctionCut


def parse_cuts(reaction: Reaction, given: Any) -> tuple[Cut, ...]:
    entries = (
        [given]
        if isinstance(given, str) or callable(given)
        else as_list(() if given is None else given, "cuts")
    )
    return tuple(FunctionCut(entry) if callable(entry) else _parse_cut(reaction, entry) for entry in entries)


def _parse_cut(reaction: Reaction, text: object) -> TextCut:
    if not isinstance(text, str) or len(text) > limits.CUT_LENGTH:
        raise InputError(f"a cut is a function, or a short text such as 'pt(Z) > 50', not {quoted(text)}")
    with located(f"the cut {quoted(text)}"):
        pieces = [
            piece.strip()
            for piece in re.split("([<>]=?)", text.replace("\u2264", "<=").replace("\u2265", ">="))
        ]
        terms, symbols = pieces[::2], pieces[1::2]
        named = [at for at, term in enumerate(terms) if "(" in term]
        is_window = len(terms) == 3 and named == [1] and symbols[0][0] == symbols[1][0]
        if not (is_window or (len(terms) == 2 and len(named) == 1)):
            raise InputError(
                "write it as 'pt(Z) > 50' or '50 < m(W+,W-) < 200', with one observable in each cut"
            )
        observable, at = parse_observable(reaction, terms[named[0]]), named[0]
        sides = [(symbols[0].translate(_MIRRORED), terms[0])] * (at == 1) + [(symbols[-1], terms[-1])] * (
            at < len(symbols)
        )
        bounds = tuple((symbol, amount(observable, term)) for symbol, term in sides)
        if is_window:
            require_clear_units(observable, terms[0], terms[2])
        if is_window and not _COMPARISONS[symbols[0][0]](bounds[0][1], bounds[1][1]):
            raise InputError(
                "its window is empty, so it leaves no phase space; check the order of the bounds"
            )
        return TextCut(" ".join(text.split()), observable, bounds)
