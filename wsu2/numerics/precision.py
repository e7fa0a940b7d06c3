"""Working precisions: float64, or mpmath in a private context, so that mpmath's own is never touched."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from wsu2 import limits
from wsu2.errors import InputError, quoted
from wsu2.numerics.arithmetic import Number
from wsu2.numerics.numerals import real_text

_BITS_PER_DIGIT = math.log2(10)


@lru_cache(maxsize=32)
def _context(bits: int) -> Any:
    import mpmath

    context = mpmath.MPContext()
    context.prec = bits
    return context


@dataclass(frozen=True, slots=True)
class Precision:
    name: str
    bits: int
    digits: int  # the most that a result may claim

    @property
    def is_double(self) -> bool:
        return self.name == "double"

    @property
    def context(self) -> Any:
        return _context(self.bits)

    @property
    def epsilon(self) -> Number:
        return self.number(2) ** (1 - self.bits)

    def number(self, value: object) -> Number:
        """Convert through the decimal text, so that nothing is rounded to a float on the way."""
        text = real_text(value)
        return float(text) if self.is_double else self.context.mpf(text)


def with_digits(digits: int) -> Precision:
    return Precision(str(digits), max(53, math.ceil((digits + 1) * _BITS_PER_DIGIT)), digits)


DOUBLE = Precision("double", 53, 15)
QUAD = Precision("quad", 113, 33)
AUTO = Precision("auto", 53, 15)  # a policy: DOUBLE first, and more where that falls short


def parse_precision(value: object) -> Precision:
    word = str(value).strip().lower()
    for known in (DOUBLE, QUAD, AUTO):
        if word == known.name:
            return known
    if not (word.isascii() and word.isdigit()):
        raise InputError(f"precision is auto, double, quad or a number of digits, not {quoted(value)}")
    if len(word) > 9 or not 1 <= int(word) <= limits.DIGITS:
        raise InputError(f"precision can be from 1 to {limits.DIGITS} digits, not {quoted(value)}")
    return with_digits(int(word))


def for_users(value: Number) -> Number:
    """The same digits as an ordinary mpmath number."""
    import mpmath

    if hasattr(value, "_mpc_"):
        return mpmath.mp.make_mpc(value._mpc_)
    return mpmath.mp.make_mpf(value._mpf_) if hasattr(value, "_mpf_") else mpmath.mpmathify(value)
