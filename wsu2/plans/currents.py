"""Turn legs and splits of currents into the steps that make blocks."""

import itertools
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from functools import cache
from typing import NamedTuple, Protocol, TypeAlias

from wsu2.plans import layout
from wsu2.plans.layout import (
    ClearStep,
    FinishStep,
    JoinStep,
    LegStep,
    PropagatorStep,
    Routine,
    SpinorStep,
    Term,
    Weight,
    size_of,
)
from wsu2.plans.schedule import PlanStep, Schedule
from wsu2.plans.table import TableWriter
from wsu2.rules.fermions import line_name
from wsu2.rules.gauges import PARTS
from wsu2.rules.parts import Part, Vertex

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
    vertex: Vertex
    weights: tuple[Weight, ...] = (UNIT,)  # its couplings, or the real and any imaginary part of one weight
    swap: bool = False


class Algebra(Hashable, Protocol):
    """Which vertices join which blocks."""

    def part(self, label: Label) -> Part: ...

    def joins(self, a: Label, b: Label) -> Iterable[Join]: ...


class Propagation(NamedTuple):
    """The squared masses, by their constants' names, with which a block propagates. None leaves one out."""

    squared_mass: str | None = None
    has_photon: bool = False
    resonates: bool = False


class State(NamedTuple):
    """One helicity state of an external boson, or its imaginary part."""

    source: int
    coefficients: int = layout.ZERO
    weight: float = 1.0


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


class Currents:
    """Makes blocks, and enters the steps of each in the schedule."""

    def __init__(self, table: TableWriter, masses: str, fermions: int = 0) -> None:
        self.table = table
        self.masses = masses
        self.schedule = Schedule(table)
        self._fermions = fermions
        self._kinds: dict[tuple[tuple[Label, Part, bool], ...], int] = {}
        self._contents: list[tuple[tuple[Label, Part, bool], ...]] = []
        self._groups: dict[_TermGroup, int] = {}
        self._group_list: list[_TermGroup] = []
        self._joins = cache(self._new_joins)
        self._propagator = cache(self._new_propagator)

    def current_of(self, mask: int, momentum: int, blocks: dict[Label, Block]) -> Current:
        contents = tuple((label, block.part, block.is_complex) for label, block in blocks.items())
        if contents not in self._kinds:
            self._kinds[contents] = len(self._contents)
            self._contents.append(contents)
        return Current(mask, momentum, blocks, self._kinds[contents])

    def boson(self, leg: int, part: Part, states: Sequence[Sequence[State]], shares: int) -> Block:
        """An external block. `states` lists those of its real part and of any imaginary part."""
        is_complex = len(states) > 1 or self.masses == layout.COMPLEX_MASSES
        block = self._allotted(part, is_complex, len(states[0]))
        routine = Routine.of("leg", part=part.name, is_complex=is_complex, masses=self.masses)
        imaginary_states = states[1] if len(states) > 1 else [each._replace(weight=0.0) for each in states[0]]
        steps = []
        for at, (real, imaginary) in enumerate(zip(states[0], imaginary_states, strict=True)):
            row = LegStep(
                cell=block.cell + at * block.stride,
                leg=leg,
                source=real.source,
                shares=shares,
                coefficients=real.coefficients,
                weight=self.table.weight(Weight.of(real.weight)),
                imaginary_coefficients=imaginary.coefficients,
                imaginary_weight=self.table.weight(Weight.of(imaginary.weight)),
            )
            steps.append(PlanStep(routine, row, cost=20))
        self.schedule.add(steps, block.cell)
        return block

    def fermion(self, leg: int, n: int, helicity: int, is_barred: bool) -> Block:
        """`n` is +1 for a particle and -1 for an antiparticle."""
        block = self._allotted(PARTS[line_name(n * helicity, is_barred)], is_complex=True, states=1)
        routine = Routine.of("spinor", chirality=n * helicity, is_barred=is_barred)
        row = SpinorStep(block.cell, leg, self.table.weight(Weight.of(n), Weight.of(helicity)))
        self.schedule.add([PlanStep(routine, row, cost=40)], block.cell)
        return block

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

    def propagated(
        self, mask: int, part: Part, groups: TermGroups, line: Propagation, is_temporary: bool = False
    ) -> Block:
        momentum = self.table.momentum(mask)
        is_massive = line.squared_mass not in (None, "zero")
        has_complex_masses = self.masses == layout.COMPLEX_MASSES and part.current is not None
        has_width = is_massive and (line.resonates or has_complex_masses)
        masses = self.masses
        if line.resonates and line.squared_mass == "mH2" and part.name.startswith("feynman"):
            masses = layout.RESONANT_HIGGS if masses == layout.REAL_MASSES else layout.COMPLEX_RESONANT_HIGGS
        propagator = photon = layout.ZERO
        if line.squared_mass:
            name = f"{line.squared_mass}_pole" if line.resonates else line.squared_mass
            propagator = self._propagator(momentum, name, has_width)
        if line.has_photon:
            photon = self._propagator(momentum, "zero", has_width=False)
        is_complex = has_width or has_complex_masses or any(group.is_complex for group, _ in groups)
        states = self.table.count(mask)
        block = self._allotted(part, is_complex, states, is_temporary)
        steps = self._summed(block, states, momentum, groups, is_reversed=False)
        if part.current:
            routine = Routine.of(
                "finish",
                part=part.name,
                is_closed=False,
                is_complex=is_complex,
                has_width=has_width,
                masses=masses,
            )
            row = FinishStep(block.cell, block.cell + states * block.stride, momentum, propagator, photon)
            steps.append(PlanStep(routine, row, cost=3 * states * block.stride, reads=(propagator, photon)))
        self.schedule.add(steps, block.cell)
        return block

    def closed(self, part: Part, groups: TermGroups, partner: Current) -> Block:
        """A temporary block of sources, in the form that closes with the partner's legs."""
        states = self.table.count(self.table.everything ^ partner.mask)
        is_complex = any(group.is_complex for group, _ in groups)
        block = self._allotted(part, is_complex, states, is_temporary=True)
        steps = self._summed(block, states, partner.momentum, groups, is_reversed=True)
        if part.closing:
            routine = Routine.of(
                "finish",
                part=part.name,
                is_closed=True,
                is_complex=is_complex,
                has_width=False,
                masses=layout.REAL_MASSES,
            )
            end = block.cell + states * block.stride
            row = FinishStep(block.cell, end, partner.momentum, layout.ZERO, layout.ZERO)
            steps.append(PlanStep(routine, row, cost=states * block.stride))
        self.schedule.add(steps, block.cell)
        return block

    def cleared(self, size: int) -> int:
        """The first of that many new cells, which start at 0."""
        cell = self.table.allot(size)
        self.schedule.add([PlanStep(_CLEAR, ClearStep(cell, cell + size), cost=size)])
        return cell

    def _allotted(self, part: Part, is_complex: bool, states: int, is_temporary: bool = False) -> Block:
        size = states * Block(0, part, is_complex).stride
        return Block(self.schedule.allot(size, is_temporary), part, is_complex)

    def _summed(
        self,
        block: Block,
        states: int,
        momentum: int,
        groups: TermGroups,
        is_reversed: bool,
    ) -> list[PlanStep]:
        size = block.part.shape.size
        steps = []
        # A vertex that writes every number of the block goes first, and saves clearing it.
        first = next((each for each in groups if each[0].numbers_written == block.stride), None)
        if first:
            groups = [first, *(each for each in groups if each is not first)]
        else:
            cells = states * block.stride
            steps.append(PlanStep(_CLEAR, ClearStep(block.cell, block.cell + cells), cost=cells))
        for group, terms in groups:
            row = JoinStep(
                cell=block.cell,
                size=size,
                stride=block.stride,
                size_a=group.size_a,
                size_b=group.size_b,
                momentum=momentum,
                is_reversed=is_reversed,
                is_first=not steps,
                first_term=0,
                end_term=0,
            )
            cost = states * group.cost * len(terms) // size_of(Term)
            steps.append(PlanStep(group.routine, row, cost, terms))
        return steps

    def _new_propagator(self, momentum: int, squared_mass: str, has_width: bool) -> int:
        cell = self.table.allot(2)
        row = PropagatorStep(cell, momentum, layout.constant(squared_mass))
        self.schedule.add([PlanStep(Routine.of("propagator", has_width=has_width), row, cost=20)], cell)
        return cell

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


_CLEAR = Routine.of("clear")
_MIRRORED = {
    layout.ONE_STATE: layout.ONE_STATE,
    layout.A_OUTSIDE: layout.B_OUTSIDE,
    layout.B_OUTSIDE: layout.A_OUTSIDE,
}
