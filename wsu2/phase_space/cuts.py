"""Cuts and histograms, as text that is parsed and never run, or as a Python function."""

import operator
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wsu2 import limits
from wsu2.errors import InputError, located, printable, quoted
from wsu2.kinematics.points import Floats
from wsu2.numerics.numerals import real_number, spelled_number, whole_number
from wsu2.phase_space.observables import Observable, parse_observable
from wsu2.theory.reaction import Reaction

Passing: TypeAlias = NDArray[np.bool_]

_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_MIRRORED = str.maketrans("<>", "><")
_UNITS = {"mev": "1e-3", "gev": "1", "tev": "1e3"}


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


def _listed(given: Any, what: str) -> Sequence[Any]:
    if not isinstance(given, list | tuple):
        raise InputError(f"{what} are given as a list, not as {quoted(given)}")
    return given


def parse_cuts(reaction: Reaction, given: Any) -> tuple[Cut, ...]:
    entries = (
        [given]
        if isinstance(given, str) or callable(given)
        else _listed(() if given is None else given, "cuts")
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
        bounds = tuple((symbol, _amount(observable, term)) for symbol, term in sides)
        if is_window:
            _require_clear_units(observable, terms[0], terms[2])
        if is_window and not _COMPARISONS[symbols[0][0]](bounds[0][1], bounds[1][1]):
            raise InputError(
                "its window is empty, so it leaves no phase space; check the order of the bounds"
            )
        return TextCut(" ".join(text.split()), observable, bounds)


def _unit(given: object) -> str:
    ending = given.strip()[-3:].lower() if isinstance(given, str) else ""
    return ending if ending in _UNITS else ""


def _require_clear_units(observable: Observable, first: object, second: object) -> None:
    """In '0.1 < pt(Z) < 0.2 TeV' the one unit may be meant for both ends."""
    for bare, other in ((first, second), (second, first)):
        if _unit(other) and not _unit(bare):
            own, end = _amount(observable, bare), _amount(observable, other)
            shared = own * float(_UNITS[_unit(other)])
            if shared != own and (shared < end) == (own < end):
                raise InputError(
                    f"{quoted(str(bare).strip())} could be in GeV or in the other end's unit; write its own"
                )


def _amount(observable: Observable, given: object) -> float:
    """A number in GeV, which text may give with a unit."""
    unit = _unit(given)
    if unit and not observable.in_gev:
        raise InputError(f"{observable.quantity} has no unit, so {quoted(given)} cannot be its value")
    if unit and spelled_number(number := str(given).strip()[:-3].strip()):
        return float(real_number("its bound", number, 1e300) * real_number("a unit", _UNITS[unit]))
    return float(real_number("its bound", given.strip() if isinstance(given, str) else given, 1e300))


@dataclass(frozen=True, eq=False)
class Binning:
    observable: Observable
    edges: Floats
    is_regular: bool

    def bins(self, momenta: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """For each entry, its point and its bin, where 0 is the underflow."""
        values = self.observable.values(momenta)
        points, columns = np.nonzero(self.observable.applies(momenta))
        if np.isnan(values[points, columns]).any():
            raise InputError(
                f"the histogram of {quoted(self.observable.text)} has no bin for a point at which it is "
                "undefined; remove such points with a cut on pt"
            )
        return points, np.searchsorted(self.edges, values[points, columns], side="right")


def parse_histograms(reaction: Reaction, given: Any) -> tuple[Binning, ...]:
    binnings: dict[str, Binning] = {}
    for entry in _listed(() if given is None else given, "histograms"):
        if not isinstance(entry, list | tuple) or len(entry) not in (2, 4):
            raise InputError(
                f"a histogram is (observable, low, high, bins) or (observable, edges), not {quoted(entry)}"
            )
        with located(f"the histogram of {quoted(entry[0])}"):
            observable = parse_observable(reaction, entry[0])
            if entry[0] in binnings:
                raise InputError("it is asked for twice; give each observable one histogram")
            binnings[entry[0]] = Binning(
                replace(observable, text=entry[0]), _edges(observable, entry[1:]), len(entry) == 4
            )
    return tuple(binnings.values())


def _edges(observable: Observable, given: Sequence[Any]) -> Floats:
    if len(given) == 3:
        bins = whole_number("the number of bins", given[2], 1, limits.HISTOGRAM_BINS)
        _require_clear_units(observable, given[0], given[1])
        edges = np.linspace(_amount(observable, given[0]), _amount(observable, given[1]), bins + 1)
    else:
        listed = given[0].tolist() if isinstance(given[0], np.ndarray) else given[0]
        listed = _listed(list(listed) if isinstance(listed, range) else listed, "edges")
        whole_number("the number of bins", len(listed) - 1, 1, limits.HISTOGRAM_BINS)
        edges = np.array([_amount(observable, edge) for edge in listed])
    if not (np.diff(edges) > 0).all():
        raise InputError("its edges must rise; give the low end first")
    return edges
