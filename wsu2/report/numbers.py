"""Numbers as text: with every computed digit for programs, and with only the good ones for people."""

from decimal import ROUND_CEILING, Context, Decimal

from wsu2.numerics.arithmetic import Number
from wsu2.theory.parameters import LongFloat


def whole_text(value: Number) -> str:
    """A real number with all its digits, in a form that is also JSON."""
    if isinstance(value, float):
        return repr(value if isinstance(value, LongFloat) else float(value) + 0.0)
    if isinstance(value, int | Decimal):
        return str(value)
    return str(value.context.nstr(value, value.context.dps + 3, min_fixed=0, max_fixed=0))


def plain_text(value: Number) -> str:
    """A mass or a coupling, as one would write it."""
    if isinstance(value, LongFloat):
        return f"{Decimal(repr(value)):.17g}"
    return whole_text(value).removesuffix(".0")


def _scientific(number: Decimal, digits: int) -> str:
    mantissa, exponent = f"{number:.{digits - 1}e}".split("e")
    return f"{mantissa}e{int(exponent):+03d}"


def good_digits(part: Number, size: Number, digits: int) -> str:
    """A part of a value of that size, rounded at the last trusted place of the whole."""
    exact = Decimal(whole_text(part))
    last_place = Decimal(whole_text(size)).adjusted() - digits + 1
    rounded = exact.quantize(Decimal((0, (1,), last_place)), context=Context(prec=digits + 2))
    return _scientific(rounded, min(digits, rounded.adjusted() - last_place + 1)) if rounded else "0"


def bound_text(bound: Number) -> str:
    return _scientific(Context(prec=1, rounding=ROUND_CEILING).create_decimal(whole_text(bound)), 1)


def rough_text(value: Number, digits: int = 2) -> str:
    return _scientific(Decimal(whole_text(value)), digits) if value else "0"


def power_text(power: float) -> str:
    return f"{round(power, 2) + 0.0:.2f}"


def duration_text(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3), ("us", 1e-6)):
        if seconds >= size or unit == "us":
            break
    return f"{seconds / size:#.3g}".rstrip(".").replace("1.00e+03", "1000") + f" {unit}"


def unit_text(power: int) -> str:
    return {0: "dimensionless", 1: "GeV"}.get(power, f"GeV^{power}")
