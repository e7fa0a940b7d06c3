"""Turn legs and terms into the steps that make blocks."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from wsu2.plans import layout
from wsu2.plans.joins import Block, Current, Joiner, Sources, TermGroups
from wsu2.plans.layout import (
    ClearStep,
    DampingStep,
    FinishStep,
    JoinStep,
    LegStep,
    MassStep,
    PropagatorStep,
    Routine,
    SpinorStep,
    Term,
    Weight,
    WindowStep,
    size_of,
)
from wsu2.plans.schedule import PlanStep, Schedule
from wsu2.plans.table import TableWriter
from wsu2.rules.parts import Part
from wsu2.theory.particles import PARTICLES, Particle
from wsu2.theory.tables.couplings import Coupling, mass, pole, squared_edge, squared_mass
from wsu2.theory.tables.rows import Field

_CLEAR = Routine.of("clear")
MASSLESS = PARTICLES["A"]  # any massless line has its propagator


class Propagation(NamedTuple):
    """The lines of a block. Its first particle, or its photon, may have none between these legs."""

    particle: Particle | None = None
    has_photon: bool = False
    resonates: bool = False
    damped_legs: int = 0  # the outgoing legs, if the width is left to a factor on each flow
    window: float = 0.0  # the line is taken out within that many widths of its mass


class State(NamedTuple):
    """One helicity state of an external boson, or its imaginary part."""

    source: int
    coefficients: int = layout.ZERO
    weight: float = 1.0


class Currents(Joiner):
    """Makes blocks, and enters the steps of each in the schedule."""

    def __init__(
        self, table: TableWriter, switches: frozenset[str], complex_keys: frozenset[str], fermions: int
    ) -> None:
        super().__init__(table, switches, complex_keys, fermions)
        self.schedule = Schedule(table)
        self._propagator = cache(self._new_propagator)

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

    def fermion(self, leg: int, field: Field, n: int, helicities: Sequence[int], is_massive: bool) -> Block:
        """One chirality of a leg. `n` is +1 for a particle and -1 for an antiparticle."""
        block = self._allotted(self.part(field), is_complex=True, states=len(helicities))
        steps = []
        for at, helicity in enumerate(helicities):
            half = layout.MASSLESS
            if is_massive:
                half = layout.LARGE if n * helicity == field.chirality else layout.SMALL
            is_barred = field.fermion_ends.has_end
            routine = Routine.of("spinor", chirality=n * helicity, is_barred=is_barred, half=half)
            signs = self.table.weight(Weight.of(float(n)), Weight.of(float(helicity)))
            steps.append(PlanStep(routine, SpinorStep(block.cell + at * block.stride, leg, signs), cost=40))
        self.schedule.add(steps, block.cell)
        return block

    def summed(self, mask: int, field: Field, groups: TermGroups, is_temporary: bool = False) -> Block:
        """A block of sources, which are left as they are."""
        states = self.table.count(mask)
        is_complex = any(group.is_complex for group, _ in groups)
        block = self._allotted(self.part(field), is_complex, states, is_temporary)
        self.schedule.add(self._summed(block, states, self.table.momentum(mask), groups, False), block.cell)
        return block

    def of_sources(self, mask: int, sources: Sources, is_temporary: bool = False) -> Current:
        """The summed sources of some legs, which other steps can take as they take a current."""
        blocks = {
            label: self.summed(mask, label.field, groups, is_temporary) for label, groups in sources.items()
        }
        return self.current_of(mask, blocks)

    def propagated(
        self, mask: int, field: Field, groups: TermGroups, line: Propagation, is_temporary: bool = False
    ) -> Block:
        part = self.part(field)
        if part.current is None:
            return self.summed(mask, field, groups, is_temporary)
        momentum = self.table.momentum(mask)
        masses = layout.REAL_MASSES if field.chirality else self.masses
        if line.resonates and line.particle is PARTICLES["H"]:
            masses = layout.RESONANT_HIGGS if masses == layout.REAL_MASSES else layout.COMPLEX_RESONANT_HIGGS
        propagator, has_width = self._line(momentum, line)
        photon = self._line(momentum, Propagation(MASSLESS))[0] if line.has_photon else layout.ZERO
        is_complex = has_width or masses != layout.REAL_MASSES or any(group.is_complex for group, _ in groups)
        states = self.table.count(mask)
        block = self._allotted(part, is_complex, states, is_temporary)
        steps = self._summed(block, states, momentum, groups, is_reversed=False)
        routine = Routine.of(
            "finish",
            part=part.name,
            is_complex=is_complex,
            has_width=has_width,
            masses=masses,
        )
        row = FinishStep(block.cell, block.cell + states * block.stride, momentum, propagator, photon)
        steps.append(PlanStep(routine, row, cost=3 * states * block.stride, reads=(propagator, photon)))
        self.schedule.add(steps, block.cell)
        return block

    def massive_fermion(
        self,
        mask: int,
        field: Field,
        own: Block | None,
        other: Block | None,
        line: Propagation,
        is_temporary: bool,
    ) -> Block:
        """One chirality's current, from the summed sources of that chirality and of the other."""
        assert line.particle
        momentum = self.table.momentum(mask)
        propagator, has_width = self._line(momentum, line)
        states = self.table.count(mask)
        block = self._allotted(self.part(field), is_complex=True, states=states, is_temporary=is_temporary)
        sources = {"own": own, "other": other}
        cells = [source.cell if source else layout.ZERO for source in sources.values()]
        weights = self.table.weight(*Weight.of(1.0, mass(line.particle)).parts)
        row = MassStep(block.cell, states, cells[0], cells[1], momentum, propagator, weights)
        present = " ".join(name for name, source in sources.items() if source)
        routine = Routine.of("mass", part=block.part.name, sources=present, has_width=has_width)
        self.schedule.add([PlanStep(routine, row, cost=30 * states, reads=(*cells, propagator))], block.cell)
        return block

    def _line(self, momentum: int, line: Propagation) -> tuple[int, bool]:
        """The cell of its propagator, and whether that is complex."""
        particle = line.particle
        if particle is None:
            return layout.ZERO, False
        has_width = not line.damped_legs and (line.resonates or particle.mass in self.complex_keys)
        if line.damped_legs:
            cell = self._damped(line.damped_legs, particle)
        elif has_width:
            cell = self._propagator(momentum, pole(particle), layout.WITH_WIDTH)
        else:
            cell = self._propagator(momentum, squared_mass(particle), layout.STABLE)
        if line.window and particle.width:
            cell = self._outside_window(cell, momentum, particle, line.window)
        return cell, has_width

    def _outside_window(self, propagator: int, momentum: int, particle: Particle, widths: float) -> int:
        edges = (Weight.of(1.0, squared_edge(particle, each)) for each in (-widths, widths))
        row = WindowStep(self.table.allot(2), propagator, momentum, self.table.weight(*edges))
        self.schedule.add([PlanStep(Routine.of("window"), row, cost=10, reads=(propagator,))], row.cell)
        return int(row.cell)

    def closed(self, field: Field, groups: TermGroups, partner: Current) -> tuple[Block, tuple[int, ...]]:
        """A temporary block of sources for the partner's legs, and the places of the numbers that count."""
        part = self.part(field)
        if part.closing_mixes:
            needed = frozenset(range(part.shape.size))
        else:  # a number that no term adds to is 0, and is neither cleared nor multiplied
            needed = frozenset().union(*(group.written for group, _ in groups))
        states = self.table.count(self.table.everything ^ partner.mask)
        is_complex = any(group.is_complex for group, _ in groups)
        block = self._allotted(part, is_complex, states, is_temporary=True)
        steps = self._summed(block, states, partner.momentum, groups, is_reversed=True, needed=needed)
        self.schedule.add(steps, block.cell)
        return block, tuple(at for at in range(part.shape.size - part.idle_fields) if at in needed)

    def cleared(self, size: int) -> int:
        """The first of that many new cells, which start at 0."""
        cell = self.table.allot(size)
        self.schedule.add([PlanStep(_CLEAR, ClearStep(cell, cell + size), cost=size)])
        return cell

    def damping(self, lines: Sequence[tuple[int, Particle]]) -> int:
        """The cell of the product of these lines' factors. Each is given by its legs and its particle."""
        cell = layout.ONE
        for mask, particle in lines:
            before = cell
            cell = self.table.allot(2)
            propagator = self._damped(mask, particle)
            row = DampingStep(
                cell, before, propagator, self.table.weight(*Weight.of(1.0, pole(particle)).parts)
            )
            self.schedule.add([PlanStep(Routine.of("damping"), row, 20, reads=(before, propagator))], cell)
        return cell

    def _damped(self, mask: int, particle: Particle) -> int:
        return self._propagator(self.table.momentum(mask), pole(particle), layout.DAMPED)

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
        needed: frozenset[int] | None = None,
    ) -> list[PlanStep]:
        size = block.part.shape.size
        stride = block.stride
        steps = []
        # A rule that writes every number that is needed goes first, and saves clearing the block.
        whole = (size if needed is None else len(needed)), block.is_complex
        first = next((each for each in groups if (len(each[0].written), each[0].is_complex) == whole), None)
        if first:
            groups = [first, *(each for each in groups if each is not first)]
        else:
            cells = states * stride
            steps.append(PlanStep(_CLEAR, ClearStep(block.cell, block.cell + cells), cost=cells))
        for group, terms in groups:
            row = JoinStep(
                cell=block.cell,
                size=size,
                stride=stride,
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

    def _new_propagator(self, momentum: int, mass: Coupling, form: str) -> int:
        cell = self.table.allot(2)
        row = PropagatorStep(cell, momentum, self.table.weight(*Weight.of(1.0, mass).parts))
        self.schedule.add([PlanStep(Routine.of("propagator", form=form), row, cost=20)], cell)
        return cell
