"""The parts of an expression with their units, and the rules by which they may be joined."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from wsu2 import limits
from wsu2.errors import InputError, quoted
from wsu2.phase_space.expressions.tree import (
    COMPARISONS,
    OF_PURE_NUMBERS,
    OPERATIONS,
    Apply,
    Measure,
    Node,
    Over,
    for_every_choice,
    nodes,
)

PURE = Fraction(0)
GEV = Fraction(1)
_LOGIC = ("and", "or", "not")
_OF_CONDITIONS = (*_LOGIC, "all", "any", "count")


class Term(NamedTuple):
    node: Node
    text: str
    power: Fraction | None  # of GeV. None for a bare number, which takes the unit of what it meets
    is_condition: bool = False
    depth: int = 0
    size: int = 1

    @property
    def number(self) -> float:
        assert isinstance(self.node, float)
        return self.node


def unit_name(power: Fraction | None) -> str:
    if not power:
        return ""
    if power == GEV:
        return "GeV"
    return f"GeV^{power}" if power.denominator == 1 else f"GeV^({power})"


def with_its_unit(term: Term) -> str:
    unit = unit_name(term.power)
    return f"{quoted(term.text)} is in {unit}" if unit else f"{quoted(term.text)} has no unit"


def too_deep() -> InputError:
    return InputError(f"an expression can nest at most {limits.EXPRESSION_DEPTH} operations; simplify it")


def applied(operation: str, operands: Sequence[Term], text: str) -> Term:
    _require_kinds(operation, operands)
    if operation == "sqrt" and operands[0].node == Measure("shat", ()):  # shat is the energy already
        return operands[0]._replace(text=text)
    if operation in ("==", "!=") and not all(map(_is_countable, operands)):
        raise InputError(f"{operation} is for counts, since no point meets another value exactly; use < or >")
    power = _power(operation, operands)
    is_condition = operation in _LOGIC or operation in COMPARISONS
    if not all(isinstance(each.node, float) for each in operands):
        node = Apply(operation, tuple(each.node for each in operands))
        return _joined(Term(node, text, power, is_condition), operands)
    if is_condition:
        raise InputError(f"{quoted(text)} compares only numbers; write it as 'pt(Z) > 50'")
    with np.errstate(all="ignore"):
        value = float(OPERATIONS[operation](*(each.node for each in operands)))
    if not math.isfinite(value):
        raise InputError(f"{quoted(text)} has no finite value")
    return Term(value, text, power)


def reduced(reduction: str, term: Term, text: str) -> Term:
    _require_kinds(reduction, [term])
    if not any(isinstance(each, Measure) for each in nodes(term.node)):
        raise InputError(f"{quoted(text)} names no legs to run over; write it as in max(pt(j))")
    node = for_every_choice(term.node) if reduction == "all" else Over(reduction, (term.node,))
    power = PURE if term.is_condition else term.power
    return _joined(Term(node, text, power, is_condition=reduction in ("all", "any")), [term])


def _joined(term: Term, parts: Sequence[Term]) -> Term:
    depth = 1 + max(each.depth for each in parts)
    size = 1 + sum(each.size for each in parts)  # a window holds its middle twice
    if depth > limits.EXPRESSION_DEPTH or size > 2 * limits.CUT_LENGTH:
        raise too_deep()
    return term._replace(depth=depth, size=size)


def _is_countable(term: Term) -> bool:
    return not any(isinstance(each, Measure) for each in nodes(term.node, within_reductions=False)) and all(
        each.reduction == "count"
        for each in nodes(term.node, within_reductions=False)
        if isinstance(each, Over)
    )


def _require_kinds(operation: str, operands: Sequence[Term]) -> None:
    for each in operands:
        if operation in _OF_CONDITIONS and not each.is_condition:
            raise InputError(
                f"'{operation}' takes conditions such as 'pt(Z) > 50', and {quoted(each.text)} is a number"
            )
        if operation not in _OF_CONDITIONS and each.is_condition:
            raise InputError(f"'{operation}' takes numbers, and {quoted(each.text)} is a condition")


def _power(operation: str, operands: Sequence[Term]) -> Fraction | None:
    powers = [each.power for each in operands]
    if all(power is None for power in powers):
        return None
    first = powers[0] or PURE
    if operation == "*":
        return first + (powers[1] or PURE)
    if operation == "/":
        if operands[1].node == 0.0:
            raise InputError(f"{quoted(operands[0].text)} is divided by 0, so it has no value")
        return first - (powers[1] or PURE)
    if operation == "sqrt":
        return first / 2
    if operation == "^":
        return _raised(*operands)
    if operation in OF_PURE_NUMBERS and first:
        raise InputError(
            f"{operation} takes a number without a unit, but {with_its_unit(operands[0])}; "
            "divide it by an energy such as 1 GeV"
        )
    with_unit = [each for each in operands if each.power is not None]
    for other in with_unit[1:]:
        if other.power != with_unit[0].power:
            raise InputError(
                f"{with_its_unit(with_unit[0])} and {with_its_unit(other)}, so '{operation}' cannot join "
                "them; a factor or a divisor has a unit only if it is written, as in 50 GeV"
            )
    return PURE if operation in COMPARISONS else with_unit[0].power


def _raised(base: Term, exponent: Term) -> Fraction:
    if exponent.power:
        raise InputError(f"an exponent has no unit, but {with_its_unit(exponent)}")
    if not base.power:
        return PURE
    if not isinstance(exponent.node, float):
        raise InputError(f"{with_its_unit(base)}, so its exponent must be a plain number")
    return base.power * Fraction(exponent.node).limit_denominator(10_000)
