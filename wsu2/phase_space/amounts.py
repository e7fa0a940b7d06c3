"""The numbers of cuts and histograms, which may be written with a unit."""

from collections.abc import Sequence
from typing import Any

from wsu2.errors import InputError, quoted
from wsu2.numerics.numerals import real_number
from wsu2.numerics.units import ENERGY_UNITS, in_gev
from wsu2.phase_space.observables import Observable


def as_list(given: Any, what: str) -> Sequence[Any]:
    if not isinstance(given, list | tuple):
        raise InputError(f"{what} are given as a list, not as {quoted(given)}")
    return given


def _unit(given: object) -> str:
    ending = given.strip()[-3:].lower() if isinstance(given, str) else ""
    return ending if ending in ENERGY_UNITS else ""


def require_clear_units(observable: Observable, first: object, second: object) -> None:
    """In '0.1 < pt(Z) < 0.2 TeV' the one unit may be meant for both ends."""
    for bare, other in ((first, second), (second, first)):
        if _unit(other) and not _unit(bare):
            own = amount(observable, bare)
            end = amount(observable, other)
            shared = own * 10.0 ** ENERGY_UNITS[_unit(other)]
            if shared != own and (shared < end) == (own < end):
                raise InputError(
                    f"{quoted(str(bare).strip())} could be in GeV or in the other end's unit; write its own"
                )


def amount(observable: Observable, given: object) -> float:
    """A number in GeV, which text may give with a unit."""
    unit = _unit(given)
    if unit and not observable.in_gev:
        raise InputError(f"{observable.quantity} has no unit, so {quoted(given)} cannot be its value")
    return float(real_number("its bound", in_gev(given.strip()) if isinstance(given, str) else given, 1e300))
