"""Working precisions: float64, double-double, or mpmath in a private context, which spares mpmath's own."""

import math
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import Any

from wsu2 import limits
from wsu2.errors import InputError, quoted
from wsu2.numerics.arithmetic import Number
from wsu2.numerics.double_double import DoubleDouble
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
    floats: int = 0  # the floats that make a number, or 0 for mpmath

    @property
    def context(self) -> Any:
        return _context(self.bits)

    @property
    def epsilon(self) -> Number:
        return 2.0 ** (1 - self.bits) if self.floats else self.number(2) ** (1 - self.bits)

    def number(self, value: object) -> Number:
        """Convert through the decimal text, so that nothing is rounded to a float on the way."""
        if self.floats == 1 and type(value) in (int, float, Decimal):
            return float(value)  # type: ignore[arg-type]
        text = real_text(value)
        if self.floats:
            return float(text) if self.floats == 1 else DoubleDouble.from_text(text)
        return self.context.mpf(text)


def with_digits(digits: int) -> Precision:
    return Precision(str(digits), max(53, math.ceil((digits + 1) * _BITS_PER_DIGIT)), digits)


DOUBLE = Precision("double", 53, 15, floats=1)
DOUBLE_DOUBLE = Precision("double-double", 103, 15, floats=2)  # its results are rounded to float64
QUAD = Precision("quad", 113, 33)
AUTO = Precision("auto", 53, 15, floats=1)  # a policy: DOUBLE first, and more where that falls short


def parse_precision(value: object, most: int = limits.DIGITS) -> Precision:
    if isinstance(value, Precision):
        return value
    word = str(value).strip().lower().replace("_", "-")
    for known in (DOUBLE, DOUBLE_DOUBLE, QUAD, AUTO):
        if word == known.name:
            return known
    if not (word.isascii() and word.isdigit()):
        raise InputError(
            f"precision is auto, double, double-double, quad or a number of digits, not {quoted(value)}"
        )
    if len(word) > 9 or not 1 <= int(word) <= most:
        raise InputError(f"precision can be from 1 to {most} digits, not {quoted(value)}")
    return with_digits(int(word))


def in_own_context(value: Number, precision: str) -> Number:
    """The way back from `for_users`: arithmetic on the result keeps the named precision."""
    if not hasattr(value, "context"):
        return value
    return parse_precision(precision, most=2 * limits.DIGITS).context.convert(value)


def for_users(value: Number) -> Number:
    """The same digits as a number of mpmath's global context, which keeps them when it is pickled."""
    from wsu2.numerics.lossless import lossless  # it imports mpmath, which is slow

    return lossless(value)
