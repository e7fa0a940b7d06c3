"""Double-double arithmetic: a number as the unevaluated sum of two floats, which holds about 31 digits.

The halves are floats, NumPy arrays or SIMD lanes. Each step must round as written, so the compiler may not
fuse these multiplications and additions on its own.
"""

from decimal import Context, Decimal
from functools import cache

import numpy as np
from numpy.typing import NDArray

from wsu2.numerics.arithmetic import Condition, Number, inverse_or_zero, sqrt, where

_SPLITTER = 2.0**27 + 1
_EXACT = Context(prec=45)
_DECADES = 280  # a smaller or larger number keeps only its high half


def _two_sum(a: Number, b: Number) -> tuple[Number, Number]:
    """Knuth's sum and its rounding error."""
    total = a + b
    from_b = total - a
    return total, (a - (total - from_b)) + (b - from_b)


def _product_error(a: Number, b: Number, product: Number) -> Number:
    """a b - product, exactly, by Dekker's splitting of each factor into two short ones."""
    a1 = _SPLITTER * a
    a1 = a1 - (a1 - a)
    a2 = a - a1
    b1 = _SPLITTER * b
    b1 = b1 - (b1 - b)
    b2 = b - b1
    return ((a1 * b1 - product) + a1 * b2 + a2 * b1) + a2 * b2


class DoubleDouble:
    """Errors are relative to the operands, as in float64, and a few units of 2^-106."""

    __slots__ = ("high", "low")

    def __init__(self, high: Number, low: Number = 0.0) -> None:
        self.high = high
        self.low = low

    @staticmethod
    def from_text(text: str) -> "DoubleDouble":
        high = float(text)
        return DoubleDouble(high, float(_EXACT.subtract(Decimal(text), Decimal(high))))

    @staticmethod
    def chosen(condition: NDArray[np.bool_], then: Number, otherwise: Number) -> "DoubleDouble":
        """`where`, for halves that are arrays."""
        a, b = _lifted(then), _lifted(otherwise)
        return DoubleDouble(np.where(condition, a.high, b.high), np.where(condition, a.low, b.low))

    def __float__(self) -> float:
        return float(self.high + self.low)

    def __neg__(self) -> "DoubleDouble":
        return DoubleDouble(-self.high, -self.low)

    def __abs__(self) -> "DoubleDouble":
        return where(self.high < 0, -self, self)  # type: ignore[no-any-return]

    def __add__(self, other: Number) -> "DoubleDouble":
        other = _lifted(other)
        high, error = _two_sum(self.high, other.high)
        return _normalized(high, error + (self.low + other.low))

    def __sub__(self, other: Number) -> "DoubleDouble":
        other = _lifted(other)
        high, error = _two_sum(self.high, -other.high)
        return _normalized(high, error + (self.low - other.low))

    def __mul__(self, other: Number) -> "DoubleDouble":
        """The low half is not renormalized: the next sum does that."""
        other = _lifted(other)
        a = self.high
        b = other.high
        high = a * b
        if hasattr(a, "fma"):
            return DoubleDouble(high, self.low.fma(b, a.fma(other.low, a.fma(b, -high))))
        return DoubleDouble(high, _product_error(a, b, high) + a * other.low + self.low * b)

    def __truediv__(self, other: Number) -> "DoubleDouble":
        other = _lifted(other)
        high = self.high / other.high
        return _normalized(high, (self - other * DoubleDouble(high, 0.0 * high)).high / other.high)

    def __pow__(self, half: float) -> "DoubleDouble":
        """The square root, by one Newton step from float64's."""
        assert half == 0.5
        high = sqrt(self.high)
        root = DoubleDouble(high, 0.0 * high)
        return _normalized(high, 0.5 * (self - root * root).high * inverse_or_zero(high))

    __radd__, __rmul__ = __add__, __mul__

    def __rsub__(self, other: Number) -> "DoubleDouble":
        return -self + other  # type: ignore[no-any-return]

    def __rtruediv__(self, other: Number) -> "DoubleDouble":
        return _lifted(other).__truediv__(self)

    # Formulas compare only with thresholds and with zero, for which the high halves are enough.
    def __lt__(self, other: Number) -> Condition:
        return self.high < _lifted(other).high

    def __le__(self, other: Number) -> Condition:
        return self.high <= _lifted(other).high

    def __gt__(self, other: Number) -> Condition:
        return self.high > _lifted(other).high

    def __eq__(self, other: Number) -> Condition:
        return self.high == _lifted(other).high

    def __ne__(self, other: Number) -> Condition:
        return self.high != _lifted(other).high


def _lifted(x: Number) -> DoubleDouble:
    return x if type(x) is DoubleDouble else DoubleDouble(float(x))


def _normalized(high: Number, low: Number) -> DoubleDouble:
    total = high + low
    return DoubleDouble(total, low - (total - high))


@cache
def _power_of_ten(exponent: int) -> DoubleDouble:
    return DoubleDouble.from_text(f"1e{exponent}")


def powers_of_ten(exponents: NDArray[np.intp]) -> DoubleDouble:
    least = int(exponents.min(initial=0))
    powers = [_power_of_ten(each) for each in range(least, int(exponents.max(initial=0)) + 1)]
    places = exponents - least
    return DoubleDouble(np.take([x.high for x in powers], places), np.take([x.low for x in powers], places))


def decimal_remainders(x: NDArray[np.float64]) -> NDArray[np.float64]:
    """The low halves of floats that stand for their shortest decimal texts, found without printing them."""
    with np.errstate(all="ignore"):
        decade = np.floor(np.log10(np.abs(x)))
        known = np.abs(decade) < _DECADES
        scale = powers_of_ten(14 - np.where(known, decade, 0).astype(np.intp))
        digits = scale * DoubleDouble(x)  # fifteen of them before the point
        fraction = (digits.high - np.rint(digits.high)) + digits.low
        low = np.zeros_like(x)
        found = ~known
        for more in (1.0, 10.0, 100.0, 1000.0):
            remainder = (np.rint(more * fraction) - more * fraction) / (more * scale.high)
            fits = ~found & (x + remainder == x)
            low[fits] = remainder[fits]
            found |= fits
    return low
