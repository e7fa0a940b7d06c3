"""Loops and branches for code that is both interpreted and compiled.

The compiler runs such code once, on symbols that record what is done to them. So a loop whose length is known
only at run time is written with these functions: on integers they are Python's own loops, and on symbols they
record one. What a loop computes leaves it through the cells, or as the state of `fold` or `iterate`.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias, TypeVar

from wsu2.numerics.arithmetic import Condition, Symbol

Index: TypeAlias = Any  # an integer, or a symbol for one
State = TypeVar("State")
Option = TypeVar("Option")


def span(start: Index, stop: Index, step: int = 1) -> Iterable[Index]:
    """range(start, stop, step), for a positive step."""
    if isinstance(stop, Symbol):
        loop: Iterable[Index] = stop.code.span(start, stop, step)
        return loop
    return range(start, stop, step)


def fold(
    add: Callable[[State, Index], State], total: State, start: Index, stop: Index, step: int = 1
) -> State:
    """`total` after `add` has taken each index of the span. It is a number, or nested tuples of them."""
    if isinstance(stop, Symbol):
        folded: State = stop.code.fold(add, total, start, stop, step)
        return folded
    for index in range(start, stop, step):
        total = add(total, index)
    return total


def iterate(going_on: Callable[[State], Condition], advance: Callable[[State], State], state: State) -> State:
    """`state`, advanced for as long as `going_on` holds of it."""
    condition = going_on(state)
    if isinstance(condition, Symbol):
        last: State = condition.code.iterate(condition, going_on, advance, state)
        return last
    while condition:
        state = advance(state)
        condition = going_on(state)
    return state


def call(routines: Any, index: Index, table: Any, cells: Any, at: Index) -> Index:
    """routines[index](table, cells, at). Each routine is compiled by itself, and only if it is needed."""
    if isinstance(index, Symbol):
        return index.code.call(routines, index, table, cells, at)
    return routines[index](table, cells, at)


def when(condition: Condition) -> Iterable[None]:
    """A loop that runs once if the condition holds, and otherwise not at all."""
    if isinstance(condition, Symbol):
        branch: Iterable[None] = condition.code.when(condition)
        return branch
    return (None,) if condition else ()


def select(index: Index, options: Sequence[Option]) -> Iterable[Option]:
    """A loop that runs once, for options[index]."""
    if isinstance(index, Symbol):
        cases: Iterable[Option] = index.code.select(index, options)
        return cases
    return (options[index],)
