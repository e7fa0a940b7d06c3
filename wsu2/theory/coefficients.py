"""What can be wrong with a coefficient that a user gives: wsu2 lacks its operator, or its unit is GeV."""

import re
from collections.abc import Mapping
from functools import lru_cache

from wsu2.errors import InputError, quoted
from wsu2.numerics.numerals import real_number
from wsu2.theory.operators import OPERATORS

# By the dimension, in the powers of TeV: nobody means a coefficient outside these.
LEAST_PLAUSIBLE = {8: 1e-8, 6: 2e-5}
MOST_PLAUSIBLE = {8: 1e7, 6: 1e4}

# The other operators of the public models, by their names in small letters, and why wsu2 lacks them.
_ABSENT = {
    "chdd?|chwb(til)?": "it mixes the fields and shifts the couplings",
    "f[smt][0-9]{1,2}": "those of dimension 8 are fS0 to fS2, fM0 to fM5, fM7 and fT0 to fT9",
    "cp?www(til)?|cb|cpw": "it belongs to another basis than the Warsaw one, which has cW, cHW and cHB",
    "ch?g(til)?": "it has gluons",
    "c[eudtb][hwbg](re|im)?|ch([lqj][13]|ud|[eudtb])|c[lqjeud]{2,4}[138]?": "it has fermions",
}
_PRESENT = {key.lower() for key in OPERATORS}


@lru_cache(maxsize=256)
def _reason_for_absence(word: str) -> str | None:
    name = re.sub(r"[\s_-]", "", word.lower())
    if name in _PRESENT:
        return None
    return next((reason for pattern, reason in _ABSENT.items() if re.fullmatch(pattern, name)), None)


def refuse_absent_operator(word: object) -> None:
    """The nearest name would be another operator, so none is suggested."""
    if reason := _reason_for_absence(str(word)):
        raise InputError(f"wsu2 does not have the operator {quoted(word)}: {reason}")


def is_absent_and_zero(word: object, value: object) -> bool:
    """An operator that wsu2 lacks may be set to 0, which says nothing. Any other value of it is refused."""
    if _reason_for_absence(str(word)) is None:
        return False
    if real_number(quoted(word), value):
        refuse_absent_operator(word)
    return True


def unit_slips(values: Mapping[str, object]) -> list[str]:
    """Notes on the coefficients among a model's keys that seem to be in a power of GeV."""
    notes = []
    for key, operator in OPERATORS.items():
        value = float(str(values.get(key, 0)))
        if 0 < abs(value) < LEAST_PLAUSIBLE[operator.dimension]:
            power = operator.dimension - 4
            notes.append(
                f"{key} = {value:g} is taken in {operator.unit}, and looks like a slip of units; "
                f"for {value:g} GeV^-{power}, give {value * 1000.0**power:g}"
            )
    return notes
