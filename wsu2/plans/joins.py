"""Blocks and currents, and the terms that the splits of a set of legs add to its blocks."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from functools import cache, partial
from typing import NamedTuple, TypeAlias

from wsu2.plans import layout
from wsu2.plans.labels import Joined, JoinTable, Label
from wsu2.plans.layout import (
    Routine,
)
from wsu2.plans.table import TableWriter
from wsu2.rules.parts import Part
from wsu2.theory.tables.couplings import UNIT
from wsu2.theory.tables.rows import Field


class Block(NamedTuple):
    cell: int
    part: Part
    is_complex: bool

    @property
    def stride(self) -> int:
        return 2 * self.part.shape.size if self.is_complex else self.part.shape.size

    @property
    def starts(self) -> tuple[int, ...]:
        """Of the first state's real parts, and of its imaginary parts if it has any."""
        return (self.cell, self.cell + self.part.shape.size) if self.is_complex else (self.cell,)


class Current:
    """The blocks of one set of legs. `kind` is all that decides how they join those of another."""

    __slots__ = ("blocks", "cells", "kind", "mask", "momentum")

    def __init__(self, mask: int, momentum: int, blocks: dict[Label, Block], kind: int) -> None:
        self.mask = mask
        self.momentum = momentum
        self.blocks = blocks
        self.cells = [block.cell for block in blocks.values()]
        self.kind = kind


Splits: TypeAlias = Sequence[tuple[Current, Current]]


class _TermGroup(NamedTuple):
    """The terms of a block that share a routine."""

    into: Label
    routine: Routine
    size_a: int
    size_b: int
    is_complex: bool
    written: frozenset[int]  # the places of the numbers that it adds to
    cost: int


TermGroups: TypeAlias = list[tuple[_TermGroup, list[int]]]  # each with its terms' rows
Sources: TypeAlias = dict[Label, TermGroups]


_MIRRORED = {
    layout.ONE_STATE: layout.ONE_STATE,
    layout.A_OUTSIDE: layout.B_OUTSIDE,
    layout.B_OUTSIDE: layout.A_OUTSIDE,
}


class Joiner:
    """Finds the terms of splits. `fermions` is the mask of the legs that are fermions."""

    def __init__(
        self, table: TableWriter, switches: frozenset[str], complex_keys: frozenset[str], fermions: int
    ) -> None:
        self.table = table
        self.complex_keys = complex_keys
        self.masses = layout.COMPLEX_MASSES if "mW" in complex_keys else layout.REAL_MASSES
        self.part = cache(partial(Field.part, switches=switches))
        self._fermions = fermions
        self._kinds: dict[tuple[tuple[Label, Part, bool], ...], int] = {}
        self._contents: list[tuple[tuple[Label, Part, bool], ...]] = []
        self._groups: dict[_TermGroup, int] = {}
        self._group_list: list[_TermGroup] = []
        self._joins = cache(self._new_joins)

    def current_of(self, mask: int, blocks: dict[Label, Block]) -> Current:
        contents = tuple((label, block.part, block.is_complex) for label, block in blocks.items())
        if contents not in self._kinds:
            self._kinds[contents] = len(self._contents)
            self._contents.append(contents)
        momentum = self.table.momentum(mask) if blocks and mask else 0
        return Current(mask, momentum, blocks, self._kinds[contents])

    def sources(self, joins: JoinTable, splits: Splits) -> Sources:
        """The terms of each block that these splits add to."""
        table = self.table
        terms: dict[int, list[int]] = defaultdict(list)
        for A, B in splits:
            if not (A.blocks and B.blocks):
                continue
            summed_a, summed_b = A.mask & table.summed, B.mask & table.summed
            straight, swapped = table.split(summed_a, summed_b), table.split(summed_b, summed_a)
            form = layout.ONE_STATE
            if summed_a | summed_b:
                form = (
                    layout.A_OUTSIDE if table.count(summed_a) <= table.count(summed_b) else layout.B_OUTSIDE
                )
            is_odd = self.is_odd(A.mask, B.mask) if self._fermions else False
            for a, b, group, weight, swap in self._joins(joins, A.kind, B.kind, form, is_odd):
                if swap:
                    terms[group] += (B.cells[b], A.cells[a], B.momentum, weight, swapped)
                else:
                    terms[group] += (A.cells[a], B.cells[b], A.momentum, weight, straight)
        sources: Sources = defaultdict(list)
        for number, entries in terms.items():
            sources[self._group_list[number].into].append((self._group_list[number], entries))
        return sources

    def is_odd(self, first: int, second: int) -> bool:
        """Whether an odd permutation sorts the fermions of the first legs, followed by the second's."""
        first &= self._fermions
        second &= self._fermions
        swaps = 0
        while second:
            lowest = second & -second
            swaps += (first & -lowest).bit_count()
            second ^= lowest
        return swaps % 2 == 1

    def _new_joins(
        self, joins: JoinTable, kind_a: int, kind_b: int, form: str, is_odd: bool
    ) -> list[tuple[int, int, int, int, bool]]:
        """For each join: the places of its two blocks, its group, its weight, and whether it swaps them."""
        found = []
        pairs = itertools.product(enumerate(self._contents[kind_a]), enumerate(self._contents[kind_b]))
        for (a, first), (b, second) in pairs:
            for join in joins.joined(first[0], second[0], is_odd):
                if not join.rule.couplings and join.weights[0].is_complex(self.complex_keys):
                    join = join._replace(weights=join.weights[0].parts)
                operands = (second, first) if join.swap else (first, second)
                group = self._group(join, operands, _MIRRORED[form] if join.swap else form)
                found.append((a, b, group, self.table.weight(*join.weights), join.swap))
        return found

    def _group(self, join: Joined, operands: Sequence[tuple[Label, Part, bool]], form: str) -> int:
        rule = join.rule
        is_unit = join.weights == (UNIT,)
        (_, part_a, a_is_complex), (_, part_b, b_is_complex) = operands
        sizes = part_a.shape.size, part_b.shape.size, self.part(join.into.field).shape.size
        if any(shape.size > size for shape, size in zip((rule.a, rule.b, rule.into), sizes, strict=True)):
            raise AssertionError(f"{rule.name} does not fit its blocks; please report this")
        has_complex_weight = len(join.weights) == 2 and not rule.couplings
        flags = {"a": a_is_complex, "b": b_is_complex, "w": has_complex_weight}
        complex_operands = [name for name, flag in flags.items() if flag]
        masses = self.masses if rule.has_masses else layout.REAL_MASSES
        # With many states a weight costs next to nothing, so one routine serves all weights.
        is_weighted = rule.weighted and not rule.couplings and (form != layout.ONE_STATE or not is_unit)
        routine = Routine.of(
            "join",
            rule=rule.name,
            form=form,
            is_complex="".join(complex_operands),
            is_weighted=is_weighted,
            masses=masses,
        )
        is_complex = bool(complex_operands) or masses != layout.REAL_MASSES
        cost = (6 + 4 * min(sizes)) * 2 ** len(complex_operands)
        group = _TermGroup(join.into, routine, sizes[0], sizes[1], is_complex, rule.changed_sums, cost)
        if group not in self._groups:
            self._groups[group] = len(self._group_list)
            self._group_list.append(group)
        return self._groups[group]
