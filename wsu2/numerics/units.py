"""The units in which users may write an energy."""

from decimal import Decimal

from wsu2.numerics.numerals import spelled_number

ENERGY_UNITS = {"mev": -3, "gev": 0, "tev": 3}  # by their names in small letters, as powers of ten of GeV


def in_gev(text: str) -> str:
    """The number of GeV in a text such as '13.6 TeV'. Any other text stays as it is."""
    written = text.strip()
    number = spelled_number(written[:-3].strip())
    power = ENERGY_UNITS.get(written[-3:].lower())
    if number is None or power is None:
        return text
    sign, digits, exponent = Decimal(number).as_tuple()
    return str(Decimal((sign, digits, int(exponent) + power)))  # scaleb would round to 28 digits
