"""mpmath numbers that keep every bit when they are pickled or copied.

mpmath 1.4 rounds its own to the global precision on the way. These differ from them in nothing else, and
arithmetic on them gives mpmath's own.
"""

from typing import Any

import mpmath

from wsu2.numerics.arithmetic import Number


class mpf(mpmath.mpf):  # type: ignore[misc]  # mpmath prints the name of the class
    def __reduce__(self) -> tuple[Any, ...]:
        return _real, (self._mpf_,)


class mpc(mpmath.mpc):  # type: ignore[misc]
    def __reduce__(self) -> tuple[Any, ...]:
        return _complex, (self._mpc_,)

    @property
    def real(self) -> mpf:
        return _real(self._mpc_[0])

    @property
    def imag(self) -> mpf:
        return _real(self._mpc_[1])


def _real(bits: Any) -> mpf:
    number = object.__new__(mpf)
    number._mpf_ = bits
    return number


def _complex(bits: Any) -> mpc:
    number = object.__new__(mpc)
    number._mpc_ = bits
    return number


def lossless(value: Number) -> Number:
    number = value if hasattr(value, "context") else mpmath.mpmathify(value)
    return _complex(number._mpc_) if hasattr(number, "_mpc_") else _real(number._mpf_)
