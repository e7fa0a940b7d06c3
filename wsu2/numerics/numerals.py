"""Numbers as people write them, brought to one spelling without losing a digit."""

import math
import numbers
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsu2 import limits
from wsu2.errors import InputError, located, quoted

_MINUS_SIGNS = str.maketrans(dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d", "-"))
_MANTISSA = r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)"
PLAIN_NUMBER = rf"{_MANTISSA}(?:[eE][+-]?[0-9]{{1,4}})?"
_PLAIN = re.compile(PLAIN_NUMBER)
# Fortran's kind, as in 1.5_dp or 1.5_8. In 2_0, 1_000.5 or 2_TeV, what follows the _ would change the number.
_KIND = r"_(?:(?![a-z]?ev\b)[a-z]\w*|4|8|10|16)"
_SPELLED = re.compile(
    rf"({_MANTISSA})"
    r"(?:`{1,2}[0-9.]*)?"  # Mathematica's precision mark
    r"(?:(?:[edq]|\s*\*\^|\s*[*x\u00d7]\s*10\^)\(?([+-]?[0-9]{1,4})\)?)?"
    rf"(?:{_KIND})?",
    re.IGNORECASE,
)
_NOT_FINITE = re.compile(r"[+-]?\.?(nan|inf|infinity)|indeterminate", re.IGNORECASE)
_IMAGINARY_SIGN = re.compile(r"(?<=[0-9.`)])\s*(?=[+-])")


def ascii_minus(text: str) -> str:
    return text if text.isascii() else text.translate(_MINUS_SIGNS)


def require_short(text: str) -> None:
    if len(text) > limits.NUMBER_LENGTH:
        raise InputError(f"a number can have at most {limits.NUMBER_LENGTH} characters; round it")


def spelled_number(text: str) -> str | None:
    """The number in `text`, in a form that float, Decimal and mpmath all read; None if there is none."""
    require_short(text)
    if _PLAIN.fullmatch(text):
        return _with_leading_digit(text)
    match = _SPELLED.fullmatch(re.sub(r"^([+-])\s+", r"\1", ascii_minus(text).strip()))
    if match is None or re.fullmatch(r"[^0-9.]*[0-9]+_[0-9]+\s*", text):  # to Python, 2_8 is 28
        return None
    mantissa, exponent = match.groups()
    return _with_leading_digit(f"{mantissa}e{exponent}" if exponent else mantissa)


def _with_leading_digit(text: str) -> str:
    """mpmath cannot read Fortran's -.000E+00."""
    return text.replace(".", "0.") if text.lstrip("+-").startswith(".") else text


def is_not_finite(text: str) -> bool:
    return _NOT_FINITE.fullmatch(ascii_minus(text).strip()) is not None


def real_text(value: Any) -> str:
    """The decimal text of a real number. A float stands for the shortest text that gives it back."""
    if type(value) in (float, np.float64) and math.isfinite(value):
        return repr(float(value))
    if isinstance(value, str):
        text = value
    elif hasattr(value, "_mpf_") and math.isfinite(value):
        sign, mantissa, exponent, _ = value._mpf_
        text = _ratio_text(Fraction(-int(mantissa) if sign else int(mantissa)) * Fraction(2) ** int(exponent))
    elif isinstance(value, Fraction):
        text = _ratio_text(value)
    elif isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        if isinstance(value, int) and value.bit_length() > 3 * limits.NUMBER_LENGTH:
            require_short("0" * (limits.NUMBER_LENGTH + 1))
        text = str(value)
    else:
        raise InputError(f"expected a real number, found {quoted(value)}")
    number = spelled_number(text)
    if number is None:
        if is_not_finite(text):
            raise InputError(f"{quoted(text)} is not a finite number; check the program that wrote it")
        hint = ""
        if re.search("[0-9],[0-9]", text):
            hint = "; write a decimal point, not a comma"
        elif re.search("[0-9]_", text):
            hint = "; write it without _"
        raise InputError(f"{quoted(text)} is not a number{hint}")
    return number


def _ratio_text(value: Fraction) -> str:
    places = (
        limits.DIGITS + 100 + max(0, (value.denominator.bit_length() - value.numerator.bit_length()) // 3)
    )
    digits = str(round(value * 10**places))
    kept = digits.rstrip("0")
    return f"{kept}e{len(digits) - len(kept) - places}" if kept else "0"


def complex_text(value: Any) -> tuple[str, str]:
    """The real and imaginary parts of `0.17-0.67i`, `[re, im]` or a complex number."""
    if isinstance(value, list | tuple):
        if len(value) != 2:
            raise InputError(f"a complex number is [re, im], but this is {quoted(value)}")
        return real_text(value[0]), real_text(value[1])
    if not isinstance(value, str):
        if hasattr(value, "imag"):
            return real_text(value.real), real_text(value.imag)
        return real_text(value), "0"
    text = ascii_minus(value).strip()
    if text.startswith("(") and text.endswith(")"):
        text = text[1:-1].strip()
        if text.count(",") == 1:  # Fortran's (re,im)
            return complex_text([part.strip() for part in text.split(",")])
    if is_not_finite(text) or not re.search("[ijIJ]", text):
        return real_text(text), "0"
    *real, imaginary = _IMAGINARY_SIGN.split(text, maxsplit=1)
    size, units = re.subn(r"\s*\*?\s*[ijIJ]\s*\*?\s*", "", imaginary.strip())
    parts = (
        spelled_number(real[0].strip() if real else "0"),
        spelled_number(size + "1" if size in "+-" else size),
    )
    unit_at_an_end = re.fullmatch(r"[+-]?\s*[ijIJ].*|.*[ijIJ]", imaginary.strip())
    if units != 1 or not unit_at_an_end or parts[0] is None or parts[1] is None:
        raise InputError(
            f"{quoted(value)} is not a number; write a complex one as 0.17-0.67i or [0.17, -0.67]"
        )
    return parts[0], parts[1]


def whole_number(name: str, value: object, least: int, most: int) -> int:
    """An integer within its range, given as a number or as text."""
    if isinstance(value, str) and re.fullmatch(r"\s*[+-]?[0-9]{1,30}\s*", value):
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from {least:,} to {most:,}, not {quoted(value)}")
    return int(value)


def real_number(name: str, value: object, most: float = math.inf) -> Decimal:
    with located(name):
        number = Decimal(real_text(value))
    if abs(float(number)) > most:
        raise InputError(f"{name} must lie between {-most:g} and {most:g}, not {quoted(value)}")
    return number


def real_array(name: str, values: Any) -> NDArray[np.float64]:
    """A finite number or an array of them, in float64."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} has rows of unequal length") from None
    if array.dtype.kind not in "fiu" or not np.isfinite(array).all():
        array = np.reshape([float(real_number(name, value, 1e300)) for value in array.flat], array.shape)
    return array.astype(float)


def positive_number(
    name: str, value: object, least: float = limits.SMALLEST_GEV, most: float = limits.LARGEST_GEV
) -> Decimal:
    number = real_number(name, value)
    if number <= 0:
        raise InputError(f"{name} must be positive, not {quoted(value)}")
    if not least <= float(number) <= most:
        raise InputError(f"{name} must lie between {least:g} and {most:g}, not {quoted(value)}")
    return number
