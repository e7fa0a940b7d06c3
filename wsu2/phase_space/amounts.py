"""The lists of cuts and histograms, and the edges of bins, which may be written with a unit."""

from collections.abc import Sequence
from typing import Any

from wsu2.errors import InputError, quoted
from wsu2.numerics.numerals import real_number
from wsu2.phase_space.expressions.parser import number_term
from wsu2.phase_space.expressions.terms import GEV, Term, unit_name
from wsu2.phase_space.observables import Observable


def as_list(given: Any, what: str) -> Sequence[Any]:
    if not isinstance(given, list | tuple):
        raise InputError(f"{what} are given as a list, not as {quoted(given)}")
    return given


def edge(observable: Observable, given: object) -> Term:
    """A number in powers of GeV. That of an energy may be a text with a unit."""
    if not isinstance(given, str):
        return Term(float(real_number("its bound", given, 1e300)), str(given), None)
    term = number_term(given)
    if term.power and observable.power not in (None, GEV):
        unit = f"is in {unit_name(observable.power)}" if observable.power else "has no unit"
        raise InputError(f"{observable.text} {unit}, so {quoted(given)} cannot be its value")
    return term
