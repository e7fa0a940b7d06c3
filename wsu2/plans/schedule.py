"""The steps of a plan in the order of their making, and the cells of the blocks that they fill."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from wsu2.plans.layout import Routine, Term, size_of
from wsu2.plans.table import TableWriter

# These need no other step. So they come first, where one call of a routine runs all its steps.
_FROM_MOMENTA = ("leg", "spinor", "propagator")


class PlanStep(NamedTuple):
    routine: Routine
    row: tuple[int, ...]
    cost: int = 0  # in multiplications, roughly
    terms: list[int] | None = None
    reads: Sequence[int] = ()  # the blocks that it needs, beside those of its terms


class Schedule:
    """A *temporary* block serves one closing. The next takes over its cells, which are still in the cache."""

    def __init__(self, table: TableWriter) -> None:
        self._table = table
        self._made: list[tuple[int | None, list[PlanStep]]] = []
        self._room = range(0)
        self._used = 0

    def allot(self, size: int, is_temporary: bool = False) -> int:
        if not is_temporary:
            return self._table.allot(size)
        if self._used + size > len(self._room):
            room_size = 2 * (self._used + size)
            start = self._table.allot(room_size)
            self._room = range(start, start + room_size)
            self._used = 0
        self._used += size
        return self._room[self._used - size]

    def drop_temporaries(self) -> None:
        self._used = 0

    def add(self, steps: list[PlanStep], block: int | None = None) -> None:
        """Steps that fill the block at a cell are left out unless a later one needs it."""
        self._made.append((block, steps))

    def needed(self) -> list[PlanStep]:
        found = []
        wanted: set[int | None] = set()
        term_size = size_of(Term)
        for block, steps in reversed(self._made):
            if block is None or block in wanted:
                found.append(steps)
                wanted.discard(block)
                for step in steps:
                    wanted.update(step.reads)
                    if step.terms:
                        wanted.update(step.terms[0::term_size], step.terms[1::term_size])
        first: dict[Routine, list[PlanStep]] = {}
        others = []
        for step in chain.from_iterable(reversed(found)):
            if step.routine.kind in _FROM_MOMENTA:
                first.setdefault(step.routine, []).append(step)
            else:
                others.append(step)
        return [*chain.from_iterable(first.values()), *others]
