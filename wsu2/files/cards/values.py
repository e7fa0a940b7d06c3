"""Values as MadGraph's cards spell them, such as F, .true., 1d3, 10k, 13000/2 and {6: 100}."""

import math
import re
from collections.abc import Iterable, Mapping

from wsu2.errors import InputError, quoted
from wsu2.numerics.numerals import spelled_number

_TRUTHS = {
    **dict.fromkeys(("1", "t", "true", "on"), True),
    **dict.fromkeys(("0", "f", "false", "off"), False),
}
_MULTIPLES = {"k": 1e3, "M": 1e6}


def word(text: str) -> str:
    """Without its quotes."""
    text = text.strip()
    is_quoted = len(text) > 1 and text[0] == text[-1] and text[0] in "'\""
    return text[1:-1].strip() if is_quoted else text


def truth(text: str) -> bool:
    spelled = word(text).lower().strip(".")
    if spelled not in _TRUTHS:
        raise InputError(f"{quoted(text)} is neither True nor False")
    return _TRUTHS[spelled]


def number(text: str) -> float:
    """It may be a product or a ratio of numbers."""
    first, *rest = re.split("([*/])", word(text))
    value = _factor(first, text)
    for sign, each in zip(rest[::2], rest[1::2], strict=True):
        factor = _factor(each, text)
        if sign == "*":
            value *= factor
        else:
            value = value / factor if factor else math.inf
    if not math.isfinite(value):
        raise InputError(f"{quoted(text)} is no finite number")
    return value


def _factor(text: str, whole: str) -> float:
    text = text.strip()
    if text[:-1].isdecimal() and text[-1] in _MULTIPLES:
        return float(text[:-1]) * _MULTIPLES[text[-1]]
    spelled = spelled_number(text)
    if spelled is None:
        raise InputError(f"{quoted(whole)} is no number; write one as 20, 0.4 or 1d3")
    return float(spelled)


def integer(text: str) -> int:
    value = number(text)
    if not value.is_integer():
        raise InputError(f"{quoted(text)} is no whole number")
    return int(value)


def items(text: str) -> list[str]:
    """Of a list, with or without its brackets. A comma within quotes parts nothing."""
    inside = text.strip()
    if inside[:1] + inside[-1:] in ("[]", "()"):
        inside = inside[1:-1]
    return [word(each) for each in re.findall(r"""'[^']*'|"[^"]*"|[^\s,]+""", inside)]


def integers(text: str) -> list[int]:
    return [integer(each) for each in items(word(text))]


def mapping(text: str) -> dict[str, str]:
    """Of a text such as {6: 100, 25: 50}."""
    inside = word(text).removeprefix("{").removesuffix("}")
    pairs = [each.split(":") for each in inside.split(",") if each.strip()]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError(f"{quoted(text)} is no table; write one as {{6: 100, 25: 50}}")
    return {word(key): word(value) for key, value in pairs}


def plain(value: float) -> str:
    """The shortest text that gives the number back."""
    return repr(float(value)).removesuffix(".0")


def entries(given: object) -> list[object]:
    """Of an option that takes one entry or several, so that a card's can be added."""
    if given is None:
        return []
    return [given] if isinstance(given, str | Mapping) or not isinstance(given, Iterable) else list(given)
