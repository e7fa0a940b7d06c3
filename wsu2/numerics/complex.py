"""Complex numbers over any number type, so that a vertex can take both parts in one pass."""

from wsu2.numerics.arithmetic import Number

_Terms = list[tuple[int, Number, Number | None]]  # signed products; a second factor of None stands for 1


class Complex:
    """Each part is added up only when it is needed, so that every product can fuse with a sum."""

    __slots__ = ("_imag", "_real")

    def __init__(self, real: _Terms, imag: _Terms) -> None:
        self._real, self._imag = real, imag

    @staticmethod
    def of(real: Number, imag: Number | None = None) -> "Complex":
        return Complex([(1, real, None)], [] if imag is None else [(1, imag, None)])

    @property
    def real(self) -> Number:
        return _total(self._real)

    @property
    def imag(self) -> Number | None:
        return _total(self._imag) if self._imag else None

    def __neg__(self) -> "Complex":
        return Complex(*([(-sign, a, b) for sign, a, b in terms] for terms in (self._real, self._imag)))

    def __add__(self, other: "Complex") -> "Complex":
        return Complex(self._real + other._real, self._imag + other._imag)

    def __sub__(self, other: "Complex") -> "Complex":
        return self + -other

    def __mul__(self, other: "Complex | float") -> "Complex":
        a, b = self.real, self.imag
        c, d = (other.real, other.imag) if isinstance(other, Complex) else (other, None)
        real, imag = [(1, a, c), (-1, b, d)], [(1, a, d), (1, b, c)]
        return Complex(
            *([t for t in terms if t[1] is not None and t[2] is not None] for terms in (real, imag))
        )

    __rmul__ = __mul__


def _total(terms: _Terms) -> Number:
    """The terms are replaced by their sum."""
    total = None
    for sign, a, b in terms:
        term = a if b is None else a * b
        total = (term if sign > 0 else -term) if total is None else total + term if sign > 0 else total - term
    terms[:] = [(1, total, None)]
    return total
