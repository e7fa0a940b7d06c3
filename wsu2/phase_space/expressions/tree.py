"""The nodes of an expression, and the operations that join them.

A condition has the value 1 where it holds, 0 where it fails and 1/2 where a value in it is undefined. So
`and` is the least, `or` the greatest, and no `not` can make an undefined value pass.
"""

from collections.abc import Callable, Iterator
from functools import partial, reduce
from typing import NamedTuple, TypeAlias

import numpy as np

from wsu2.kinematics.points import Floats
from wsu2.phase_space.expressions.legs import Legs, Name, Slot

TRUE = 1.0
UNDEFINED = 0.5
FALSE = 0.0


class Measure(NamedTuple):
    """A quantity of named legs, as in m(j,j)."""

    quantity: str
    names: tuple[Name, ...]


class Reading(NamedTuple):
    """A measure of one choice of legs, in one subprocess."""

    quantity: str
    slots: tuple[Slot, ...]
    # For an angle in a decay: the legs of each resonance, inner ones last, and those at rest in the frame.
    parents: tuple[Legs, ...] = ()
    observer: Legs = ()


class Apply(NamedTuple):
    operation: str
    operands: tuple["Node", ...]


class Over(NamedTuple):
    """One value from those of all choices of legs. Once it is bound, it has a term for each choice."""

    reduction: str
    terms: tuple["Node", ...]


Node: TypeAlias = float | Measure | Reading | Apply | Over


def _truth(compare: np.ufunc, a: Floats, b: Floats) -> Floats:
    return np.where(np.isnan(a) | np.isnan(b), UNDEFINED, compare(a, b))


def _of_all(join: np.ufunc, *operands: Floats) -> Floats:
    return reduce(join, operands)


def _quotient(a: Floats, b: Floats) -> Floats:
    return np.where(b == 0, np.nan, np.divide(a, b))


COMPARISONS: dict[str, np.ufunc] = {"<": np.less, "<=": np.less_equal, ">": np.greater}
COMPARISONS |= {">=": np.greater_equal, "==": np.equal, "!=": np.not_equal}
OF_PURE_NUMBERS = {"exp": np.exp, "log": np.log, "cos": np.cos, "sin": np.sin, "cosh": np.cosh}
OPERATIONS: dict[str, Callable[..., Floats]] = {
    "+": partial(_of_all, np.add),
    "-": np.subtract,
    "*": np.multiply,
    "/": _quotient,
    "^": np.power,
    "abs": np.abs,
    "sqrt": np.sqrt,
    "min": partial(_of_all, np.minimum),
    "max": partial(_of_all, np.maximum),
    "and": partial(_of_all, np.minimum),
    "or": partial(_of_all, np.maximum),
    "not": lambda truth: TRUE - truth,
    **OF_PURE_NUMBERS,
    **{symbol: partial(_truth, compare) for symbol, compare in COMPARISONS.items()},
}


class Reduction(NamedTuple):
    join: np.ufunc
    start: float  # which leaves any value as it is
    of_none: float | None  # its value if a subprocess lacks the legs, if it has one then


REDUCTIONS = {
    "min": Reduction(np.minimum, np.inf, of_none=None),
    "max": Reduction(np.maximum, -np.inf, of_none=None),
    "sum": Reduction(np.add, 0.0, of_none=0.0),
    "count": Reduction(np.add, 0.0, of_none=0.0),
    "all": Reduction(np.minimum, TRUE, of_none=None),
    "any": Reduction(np.maximum, FALSE, of_none=FALSE),
}


def nodes(tree: Node | None, within_reductions: bool = True) -> Iterator[Node]:
    if tree is None:
        return
    yield tree
    if isinstance(tree, Apply) or (isinstance(tree, Over) and within_reductions):
        for branch in tree[1]:
            yield from nodes(branch, within_reductions)


def for_every_choice(condition: Node) -> Node:
    """The sides of an `and` take their choices of legs independently, as two cuts do."""
    if isinstance(condition, Apply) and condition.operation == "and":
        return Apply("and", tuple(map(for_every_choice, condition.operands)))
    return Over("all", (condition,))
