"""Blocks and currents, and the terms that the splits of a set of legs add to its blocks."""

import itertools
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from functools import cache
from typing import NamedTuple, Protocol, TypeAlias

from wsu2.plans import layout
from wsu2.plans.layout import (
    Routine,
    Weight,
)
from wsu2.plans.table import TableWriter
from wsu2.rules.parts import Part, Rule

Label: TypeAlias = Hashable  # tells the blocks of a current apart
UNIT = Weight.of(1.0)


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


class Join(NamedTuple):
    """A vertex that takes two blocks into a third. If `swap`, the second block is its operand A."""

    into: Label
    vertex: Rule
    weights: tuple[Weight, ...] = (UNIT,)  # its couplings, or the real and any imaginary part of one weight
    swap: bool = False


class Algebra(Hashable, Protocol):
    """Which vertices join which blocks."""

    def part(self, label: Label) -> Part: ...

    def joins(self, a: Label, b: Label) -> Iterable[Join]: ...


class _TermGroup(NamedTuple):
    """The terms of a block that share a routine."""

    into: Label
    routine: Routine
    size_a: int
    size_b: int
    is_complex: bool
    numbers_written: int  # of each state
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

    def __init__(self, table: TableWriter, masses: str, fermions: int = 0) -> None:
        self.table = table
        self.masses = masses
        self._fermions = fermions
        self._kinds: dict[tuple[tuple[Label, Part, bool], ...], int] = {}
        self._contents: list[tuple[tuple[Label, Part, bool], ...]] = []
        self._groups: dict[_TermGroup, int] = {}
        self._group_list: list[_TermGroup] = []
        self._joins = cache(self._new_joins)

    def current_of(self, mask: int, momentum: int, blocks: dict[Label, Block]) -> Current:
        contents = tuple((label, block.part, block.is_complex) for label, block in blocks.items())
        if contents not in self._kinds:
            self._kinds[contents] = len(self._contents)
            self._contents.append(contents)
        return Current(mask, momentum, blocks, self._kinds[contents])

    def sources(self, algebra: Algebra, splits: Splits) -> Sources:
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
            for a, b, group, weight, swap in self._joins(algebra, A.kind, B.kind, form, is_odd):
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
        self, algebra: Algebra, kind_a: int, kind_b: int, form: str, is_odd: bool
    ) -> list[tuple[int, int, int, int, bool]]:
        """For each join: the places of its two blocks, its group, its weight, and whether it swaps them."""
        found = []
        pairs = itertools.product(enumerate(self._contents[kind_a]), enumerate(self._contents[kind_b]))
        for (a, first), (b, second) in pairs:
            for join in algebra.joins(first[0], second[0]):
                weights = tuple(-weight for weight in join.weights) if is_odd else join.weights
                operands = (second, first) if join.swap else (first, second)
                own_form = _MIRRORED[form] if join.swap else form
                group = self._group(algebra, join, operands, own_form, is_unit=weights == (UNIT,))
                found.append((a, b, group, self.table.weight(*weights), join.swap))
        return found

    def _group(
        self,
        algebra: Algebra,
        join: Join,
        operands: Sequence[tuple[Label, Part, bool]],
        form: str,
        is_unit: bool,
    ) -> int:
        vertex = join.vertex
        (_, part_a, a_is_complex), (_, part_b, b_is_complex) = operands
        sizes = part_a.shape.size, part_b.shape.size, algebra.part(join.into).shape.size
        if any(
            shape.size > size for shape, size in zip((vertex.a, vertex.b, vertex.into), sizes, strict=True)
        ):
            raise AssertionError(f"{vertex.name} does not fit its blocks; please report this")
        has_complex_weight = len(join.weights) == 2 and not vertex.couplings
        flags = {"a": a_is_complex, "b": b_is_complex, "w": has_complex_weight}
        complex_operands = [name for name, flag in flags.items() if flag]
        masses = self.masses if vertex.has_masses else layout.REAL_MASSES
        # With many states a weight costs next to nothing, so one routine serves all weights.
        is_weighted = vertex.weighted and not vertex.couplings and (form != layout.ONE_STATE or not is_unit)
        routine = Routine.of(
            "join",
            vertex=vertex.name,
            form=form,
            is_complex="".join(complex_operands),
            is_weighted=is_weighted,
            masses=masses,
        )
        is_complex = bool(complex_operands) or masses != layout.REAL_MASSES
        cost = (6 + 4 * min(sizes)) * 2 ** len(complex_operands)
        written = 2 * vertex.changed_sums if is_complex else vertex.changed_sums
        group = _TermGroup(join.into, routine, sizes[0], sizes[1], is_complex, written, cost)
        if group not in self._groups:
            self._groups[group] = len(self._group_list)
            self._group_list.append(group)
        return self._groups[group]
