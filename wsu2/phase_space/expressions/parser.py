"""The text of an expression, read by recursive descent. From the weakest bond to the strongest:

or,  and,  not,  < <= > >= == !=,  + -,  * /,  a sign,  ^
"""

import itertools
import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import NamedTuple

from wsu2 import limits
from wsu2.errors import InputError, advice, quoted
from wsu2.numerics.numerals import ascii_minus, is_not_finite, real_number, spelled_number
from wsu2.numerics.units import ENERGY_UNITS, in_gev
from wsu2.phase_space.expressions.legs import names_a_sum, parse_name
from wsu2.phase_space.expressions.terms import GEV, PURE, Term, applied, reduced, too_deep
from wsu2.phase_space.expressions.tree import OF_PURE_NUMBERS, REDUCTIONS, Measure
from wsu2.phase_space.quantities import ONE, QUANTITIES, TWO
from wsu2.theory.madgraph import in_place_of
from wsu2.theory.reaction import Reaction

_SPELLINGS = {name.lower().replace("_", ""): name for name in QUANTITIES}
_SPELLINGS |= {"deltar": "dR", "deltaeta": "deta", "deltay": "dy", "deltaphi": "dphi"}
_SYMBOLS = {"\u2264": "<=", "\u2265": ">=", "**": "^", "\u00d7": "*", "\u03c0": "pi"}
_FUNCTIONS = tuple(dict.fromkeys(["abs", "sqrt", *REDUCTIONS, *OF_PURE_NUMBERS]))
_MANTISSA = r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[edq][+-]?[0-9]++)?"
_UNIT = rf"(?:{'|'.join(ENERGY_UNITS)})\b"
_EXAMPLES = "write it as 'pt(Z) > 50', '50 < m(W+,W-) < 200' or 'pt(j[1]) > 2 * pt(j[2])'"


class Mention(NamedTuple):
    """A measure, with its text and those of its legs."""

    measure: Measure
    text: str
    legs: tuple[str, ...]


def parse(reaction: Reaction, text: str) -> tuple[Term, tuple[Mention, ...]]:
    """The reaction gives names their meaning. Whether it has such legs is not checked."""
    plain = ascii_minus(text)
    for symbol, spelling in _SYMBOLS.items():
        plain = plain.replace(symbol, spelling)
    parser = _Parser(reaction, plain)
    term = parser.either()
    if parser.rest:
        raise parser.unexpected()
    return term, tuple(parser.mentions)


def number_term(text: str) -> Term:
    """A number in any spelling, with or without a unit of energy."""
    written = text.strip()
    has_unit = written[-3:].lower() in ENERGY_UNITS
    return Term(float(real_number("a number", in_gev(written), 1e300)), written, GEV if has_unit else None)


def require_clear_units(first: Term, second: Term) -> None:
    """In '0.1 < pt(Z) < 0.2 TeV' the one unit may be meant for both ends."""
    for bare, other in ((first, second), (second, first)):
        unit = ENERGY_UNITS.get(other.text[-3:].lower())
        if not unit or bare.power is not None:
            continue
        own, end = bare.node, other.node
        if (
            isinstance(own, float)
            and isinstance(end, float)
            and own
            and (own * 10**unit < end) == (own < end)
        ):
            raise InputError(f"{quoted(bare.text)} could be in GeV or in the other end's unit; write its own")


class _Parser:
    def __init__(self, reaction: Reaction, text: str) -> None:
        self._reaction = reaction
        self._text = text
        self._at = 0
        self._depth = 0
        self.mentions: list[Mention] = []

    @property
    def rest(self) -> str:
        return self._text[self._at :].strip()

    def unexpected(self, wanted: str = "") -> InputError:
        if re.match(",[0-9]", self.rest):
            return InputError(f"a comma stands before {quoted(self.rest[1:])}; write a decimal point")
        if self.rest.startswith("_"):
            return InputError(f"{quoted(self.rest)} is no part of a number; write it without _")
        if not self.rest:
            return InputError(f"it ends where {wanted} must follow; {_EXAMPLES}")
        if word := re.match(r"&+|\|\||!(?!=)|~", self.rest):
            return InputError(f"{quoted(word[0])} is no operator; join conditions with and, or and not")
        return InputError(f"{quoted(self.rest)} stands where {wanted or 'an operator'} belongs; {_EXAMPLES}")

    def _take(self, pattern: str) -> str:
        """The next word or symbol if it fits, and otherwise ''."""
        match = re.compile(rf"(?i)\s*+({pattern})").match(self._text, self._at)
        if match is None:
            return ""
        self._at = match.end()
        return match[1]

    def _require(self, symbol: str) -> None:
        if not self._take(re.escape(symbol)):
            raise self.unexpected(f"'{symbol}'")

    def _since(self, start: int) -> str:
        return " ".join(self._text[start : self._at].split())

    @contextmanager
    def _nested(self) -> Iterator[None]:
        self._depth += 1
        if self._depth > limits.EXPRESSION_DEPTH:
            raise too_deep()
        yield
        self._depth -= 1

    def _from_the_left(self, operators: str, operand: Callable[[], Term]) -> Term:
        start = self._at
        term = operand()
        while operator := self._take(operators).lower():
            term = applied(operator, [term, operand()], self._since(start))
        return term

    def either(self) -> Term:
        return self._from_the_left(r"or\b", lambda: self._from_the_left(r"and\b", self._negation))

    def _negation(self) -> Term:
        start = self._at
        if not self._take(r"not\b"):
            return self._comparison()
        with self._nested():
            return applied("not", [self._negation()], self._since(start))

    def _comparison(self) -> Term:
        start = self._at
        sides = [self._side()]
        symbols = []
        while symbol := self._take("[<>]=?|[=!]="):
            symbols.append(symbol)
            sides.append(self._side())
        if not symbols:
            return sides[0]
        text = self._since(start)
        if len(symbols) > 1 and {symbol[0] for symbol in symbols} not in ({"<"}, {">"}):
            raise InputError(f"the comparisons of a window must point one way; {_EXAMPLES}")
        pairs = zip(symbols, itertools.pairwise(sides), strict=True)
        comparisons = [applied(symbol, pair, text) for symbol, pair in pairs]
        if len(comparisons) == 1:
            return comparisons[0]
        require_clear_units(sides[0], sides[-1])
        low, high = (side.node for side in (sides[0], sides[-1])[:: 1 if "<" in symbols[0] else -1])
        if isinstance(low, float) and isinstance(high, float) and low >= high:
            raise InputError(
                "its window is empty, so it leaves no phase space; check the order of the bounds"
            )
        return applied("and", comparisons, text)

    def _side(self) -> Term:
        """A number that stands alone may have any spelling, such as Mathematica's 5*^3."""
        alone = re.split("[<>]", self._text[self._at :], maxsplit=1)[0]
        if spelled_number(in_gev(alone).strip()):
            self._at += len(alone)
            return number_term(alone)
        return self._from_the_left("[+-]", lambda: self._from_the_left("[*/]", self._signed))

    def _signed(self) -> Term:
        start = self._at
        with self._nested():
            if sign := self._take("[+-]"):
                return applied("*", [Term(float(f"{sign}1"), sign, None), self._signed()], self._since(start))
            base = self._atom()
            return applied("^", [base, self._signed()], self._since(start)) if self._take(r"\^") else base

    def _atom(self) -> Term:
        start = self._at
        if self._take(r"\("):
            term = self.either()
            self._require(")")
            return term
        if self._take(r"\|"):
            term = self.either()
            self._require("|")
            return applied("abs", [term], self._since(start))
        if number := self._take(_MANTISSA):
            return self._with_unit(number, start)
        word = self._take(r"[^\W\d]\w*+")
        if not word:
            raise self.unexpected("a number or a quantity")
        if word.lower() == "pi":
            return Term(math.pi, word, None)
        if word.lower() in _FUNCTIONS:
            return self._function(word.lower(), start)
        return self._measure(_quantity(word), start)

    def _with_unit(self, number: str, start: int) -> Term:
        """In 4 TeV^2 the power is the unit's alone."""
        unit = self._take(_UNIT)
        if not unit or not self._take(r"\^"):
            return number_term(number + unit)._replace(text=self._since(start))
        raised = applied("^", [number_term(f"1 {unit}"), self._signed()], self._since(start))
        return applied("*", [number_term(number), raised], self._since(start))

    def _function(self, name: str, start: int) -> Term:
        self._require("(")
        arguments = [self.either()]
        while self._take(","):
            arguments.append(self.either())
        self._require(")")
        text = self._since(start)
        if len(arguments) == 1 and name in REDUCTIONS:
            return reduced(name, arguments[0], text)
        if len(arguments) > 1 and name not in ("min", "max"):
            raise InputError(f"{name} takes one argument, and {quoted(text)} has {len(arguments)}")
        return applied(name, arguments, text)

    def _measure(self, quantity: str, start: int) -> Term:
        legs: list[str] = []
        if self._take(r"\("):
            inside = self._take(r"[^()]*+")
            if self.rest.startswith("("):
                raise InputError(f"{quantity} takes the names of legs, as in m(W+,W-), and no expression")
            self._require(")")
            legs = [leg.strip() for leg in inside.split(",")] if inside else []
        text = self._since(start)
        names = tuple(parse_name(self._reaction, leg) for leg in legs)
        wanted = QUANTITIES[quantity].legs
        is_mass_of_a_sum = quantity == "m" and len(names) == 1 and names_a_sum(self._reaction, names[0])
        if len(names) not in wanted and not is_mass_of_a_sum:
            counts = {range(1): "no legs", ONE: "one leg", TWO: "two legs"}
            count = counts.get(wanted, "two or more legs" if wanted.start > 1 else "one or more legs")
            raise InputError(f"{quantity} takes {count}, and {quoted(text)} names {len(names)}")
        measure = Measure(quantity, names)
        self.mentions.append(Mention(measure, text, tuple(legs)))
        power: Fraction = GEV if QUANTITIES[quantity].in_gev else PURE
        return Term(measure, text, power)


def _quantity(word: str) -> str:
    if quantity := _SPELLINGS.get(word.lower().replace("_", "")):
        return quantity
    if is_not_finite(word):
        raise InputError(f"{quoted(word)} is not a finite number")
    if word.lower() in ENERGY_UNITS:
        raise InputError(f"a unit follows a number, as in 1 {word}")
    mend = in_place_of(word) or advice(word, [*QUANTITIES, *_FUNCTIONS])
    raise InputError(f"{quoted(word)} is no observable; {mend}")
