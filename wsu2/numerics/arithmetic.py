"""What the formulas need of a number type beyond + - * / and comparisons.

A Number is a float, a double-double, an mpmath number, a NumPy array of points or, when compiled, a vector of
SIMD lanes. Formulas choose with `where` rather than `if`, since lanes may disagree. Their literals are powers
of two or small integers, which are exact in every type.
"""

from typing import Any, TypeAlias

import numpy as np

Number: TypeAlias = Any
Condition: TypeAlias = Any
Cells: TypeAlias = Any  # indexable storage for Numbers


class Symbol:
    """A value that is known only when compiled code runs. Operations on it are written into `code`."""

    __slots__ = ("code",)
    code: Any


def sqrt(x: Number) -> Number:
    return x**0.5  # mpmath rounds this power as a square root


def cos_and_sin(x: Number) -> tuple[Number, Number]:
    """Of a float64."""
    return (x.call("cos"), x.call("sin")) if isinstance(x, Symbol) else (np.cos(x), np.sin(x))  # type: ignore[attr-defined]


def as_number(index: Any, like: Number) -> Number:
    """An integer as a float64, for code that takes one point at a time."""
    return like.converted(index) if isinstance(index, Symbol) else float(index)


def where(condition: Condition, then: Number, otherwise: Number) -> Number:
    if isinstance(condition, np.ndarray):
        for each in (then, otherwise):
            if hasattr(each, "chosen"):  # a number that is made of several arrays
                return each.chosen(condition, then, otherwise)
        return np.where(condition, then, otherwise)
    if isinstance(condition, Symbol):
        return condition.code.where(condition, then, otherwise)
    return then if condition else otherwise


def anywhere(condition: Condition) -> Condition:
    """Whether the condition holds for any point."""
    if isinstance(condition, Symbol):
        return condition.code.anywhere(condition)
    return bool(condition.any() if isinstance(condition, np.ndarray) else condition)


def larger(a: Number, b: Number) -> Number:
    """The maximum, which keeps a nan."""
    return where((a > b) | (a != a), a, b)


def inverse_or_zero(x: Number) -> Number:
    vanishes = x == 0.0
    return where(vanishes, x, 1.0 / where(vanishes, x + 1.0, x))
