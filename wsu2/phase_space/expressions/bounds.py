"""What a bound condition says about single quantities, for the sampler and the check for divergences.

A condition is first *solved*: where its arithmetic can be undone, it becomes comparisons of one reading with
a number, joined by `and` and `or`. So abs(m(l+,l-) - 91.2) < 15 becomes a window on the mass.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from wsu2.phase_space.expressions.evaluation import uncertain_pairs
from wsu2.phase_space.expressions.tree import Apply, Node, Over, Reading, nodes
from wsu2.phase_space.quantities import QUANTITIES

_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}
_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "and": "or", "or": "and", "all": "any", "any": "all"}


class Bound(NamedTuple):
    reading: Reading
    symbol: str  # with the reading on its left
    number: float

    @property
    def is_lower(self) -> bool:
        return self.symbol.startswith(">")


def solved(condition: Node, negated: bool = False) -> Node:
    """The same condition, or its opposite, but for rounding and for points at which it is undefined."""
    if isinstance(condition, Apply | Over):
        name, parts = condition
        if name == "not":
            return solved(parts[0], not negated)
        if name in _OPPOSITE:
            name = _OPPOSITE[name] if negated else name
            if name not in _MIRRORED:
                return type(condition)(name, tuple(solved(each, negated) for each in parts))
            left, right = parts
            if isinstance(left, float):
                return _isolated(right, _MIRRORED[name], left)
            return _isolated(left, name, right) if isinstance(right, float) else Apply(name, parts)
    return Apply("not", (condition,)) if negated else condition


def _isolated(side: Node, symbol: str, number: float) -> Node:
    """side < number, or with another symbol, with the outer operations of the side undone."""
    is_lower = symbol.startswith(">")
    if isinstance(side, Apply | Over) and side[0] in ("min", "max"):
        parts = tuple(_isolated(each, symbol, number) for each in side[1] if not isinstance(each, float))
        needs_all = is_lower == (side[0] == "min")
        if isinstance(side, Over):
            return Over("all" if needs_all else "any", parts)
        if len(parts) == len(side.operands):
            return Apply("and" if needs_all else "or", parts)
    with np.errstate(all="ignore"):
        undone = _undone(side, symbol, np.float64(number)) if isinstance(side, Apply) else None
    return undone or Apply(symbol, (side, number))


def _undone(side: Apply, symbol: str, number: np.float64) -> Node | None:
    mirrored = _MIRRORED[symbol]
    match side:
        case ("+", (x,)):
            return _isolated(x, symbol, float(number))
        case ("+", (x, float(c))) | ("+", (float(c), x)):
            return _isolated(x, symbol, float(number - c))
        case ("-", (x, float(c))):
            return _isolated(x, symbol, float(number + c))
        case ("-", (float(c), x)):
            return _isolated(x, mirrored, float(c - number))
        case ("*", (x, float(c))) | ("*", (float(c), x)) if c:
            return _isolated(x, symbol if c > 0 else mirrored, float(number / c))
        case ("/", (x, float(c))) if c:
            return _isolated(x, symbol if c > 0 else mirrored, float(number * c))
        case ("sqrt", (x,)) if number >= 0:
            return _isolated(x, symbol, float(number**2))
        case ("^", (x, float(c))) if c > 0 and number >= 0 and (_is_never_negative(x) or c % 2 == 0):
            return _isolated(Apply("abs", (x,)), symbol, float(number ** (1 / c)))
        case ("abs", (x,)) if _is_never_negative(x):
            return _isolated(x, symbol, float(number))
        case ("abs", (x,)) if not any(
            isinstance(each, Apply) and each[0] in ("abs", "^") for each in nodes(x)
        ):
            ends = _isolated(x, symbol, float(number)), _isolated(x, mirrored, float(-number))
            return Apply("or" if symbol.startswith(">") else "and", ends)
    return None


def _is_never_negative(tree: Node) -> bool:
    return isinstance(tree, Reading) and not QUANTITIES[tree.quantity].has_sign


def _as_bound(tree: Node | None) -> Bound | None:
    match tree:
        case Apply(symbol, (Reading() as reading, float(number))) if symbol in _MIRRORED:
            return Bound(reading, symbol, number)
    return None


def bounds_in(condition: Node) -> Iterator[Bound]:
    """All that a solved condition mentions, whether or not each point must keep them."""
    return filter(None, map(_as_bound, nodes(condition)))


def with_bounds_moved(condition: Node, moved: Callable[[Bound], float]) -> Node:
    if bound := _as_bound(condition):
        return Apply(bound.symbol, (bound.reading, moved(bound)))
    if isinstance(condition, Apply | Over):
        return type(condition)(condition[0], tuple(with_bounds_moved(each, moved) for each in condition[1]))
    return condition


def least_values(condition: Node) -> dict[Reading, float]:
    """The lower bounds that every point keeps if it passes a solved condition."""
    if bound := _as_bound(condition):
        return {bound.reading: bound.number} if bound.is_lower else {}
    if not isinstance(condition, Apply | Over) or condition[0] not in ("and", "all", "or", "any"):
        return {}
    name, parts = condition
    # A choice of legs that some points skip promises nothing.
    found = [
        {} if isinstance(condition, Over) and uncertain_pairs(each) else least_values(each) for each in parts
    ]
    readings = dict.fromkeys(reading for each in found for reading in each)
    if name in ("and", "all"):
        return {reading: max(each.get(reading, -np.inf) for each in found) for reading in readings}
    shared = (reading for reading in readings if all(reading in each for each in found))
    return {reading: min(each[reading] for each in found) for reading in shared}
