"""Complex numbers over any number type, so that one formula serves real and complex currents."""

from typing import TypeAlias

from wsu2.numerics.arithmetic import Number, inverse_or_zero, sqrt, where

# A sum of products, each with its sign. A second factor of None stands for 1.
_Products: TypeAlias = list[tuple[int, Number, Number | None]]


class Complex:
    """A part is added up only when it is needed, so that every product can fuse with a sum.

    A number that is known to be real has no imaginary part, and costs what a real one does.
    """

    __slots__ = ("_imag", "_real")

    def __init__(self, real: _Products, imag: _Products) -> None:
        self._real = real
        self._imag = imag

    @staticmethod
    def of(real: Number, imag: Number | None = None) -> "Complex":
        return Complex([(1, real, None)], [] if imag is None else [(1, imag, None)])

    @property
    def real(self) -> Number | None:
        return _total(self._real)

    @property
    def imag(self) -> Number | None:
        return _total(self._imag)

    def parts(self, zero: Number) -> tuple[Number, Number]:
        """The real and the imaginary part, with `zero` for one that is absent."""
        real, imag = _total(self._real), _total(self._imag)
        return zero if real is None else real, zero if imag is None else imag

    def times_i(self) -> "Complex":
        return Complex(_negated(self._imag), list(self._real))

    def __neg__(self) -> "Complex":
        return Complex(_negated(self._real), _negated(self._imag))

    def __add__(self, other: "Complex") -> "Complex":
        return Complex(self._real + other._real, self._imag + other._imag)

    def __sub__(self, other: "Complex") -> "Complex":
        return Complex(self._real + _negated(other._real), self._imag + _negated(other._imag))

    def __mul__(self, other: "Complex | float") -> "Complex":
        a, b = _total(self._real), _total(self._imag)
        c, d = (_total(other._real), _total(other._imag)) if isinstance(other, Complex) else (other, None)
        if a is not None and c is not None:
            if b is None:
                return Complex([(1, a, c)], [] if d is None else [(1, a, d)])
            if d is None:
                return Complex([(1, a, c)], [(1, b, c)])
        real: _Products = [(1, a, c), (-1, b, d)]
        imag: _Products = [(1, a, d), (1, b, c)]
        if a is None or c is None:
            return Complex(_present(real), _present(imag))
        return Complex(real, imag)

    __rmul__ = __mul__

    def settled(self) -> "Complex":
        """The same number with its sums done, for one that is added to several others."""
        _total(self._real)
        _total(self._imag)
        return self

    def inverse(self) -> "Complex":
        """Zero for zero."""
        a, b = self.real, self.imag
        assert a is not None
        if b is None:
            return Complex.of(inverse_or_zero(a))
        per_square = inverse_or_zero(a * a + b * b)
        return Complex.of(a * per_square, -b * per_square)

    def root(self) -> "Complex":
        """The square root whose real part is positive."""
        a, b = self.real, self.imag
        if a is None or b is None:
            return Complex.of(sqrt(a))
        larger_part = sqrt(0.5 * (sqrt(a * a + b * b) + abs(a)))
        smaller_part = 0.5 * abs(b) * inverse_or_zero(larger_part)
        real = where(a > 0.0, larger_part, smaller_part)
        imag = where(a > 0.0, smaller_part, larger_part)
        return Complex.of(real, where(b < 0.0, -imag, imag))


def _negated(products: _Products) -> _Products:
    return [(-sign, a, b) for sign, a, b in products]


def _present(products: _Products) -> _Products:
    return [(sign, a, b) for sign, a, b in products if a is not None and b is not None]


def _total(products: _Products) -> Number | None:
    """The products are replaced by their sum."""
    if not products:
        return None
    sign, total, b = products[0]
    if b is not None:
        total = total * b
    elif sign > 0 and len(products) == 1:
        return total
    if sign < 0:
        total = -total
    for sign, a, b in products[1:]:
        term = a if b is None else a * b
        total = total + term if sign > 0 else total - term
    products[:] = [(1, total, None)]
    return total


def settled(x: Number) -> Number:
    return x.settled() if isinstance(x, Complex) else x
