"""Draw a point along one channel, and find the density of a point over all channels together.

The density is a recursion on sets of legs, like the amplitude, so it costs 3^n and not the number of
channels. This source is both interpreted and compiled.
"""

import math
from functools import partial
from typing import NamedTuple

from wsu2.kinematics.sampling import two_body_momentum
from wsu2.numerics.arithmetic import Cells, Number, anywhere, as_number, inverse_or_zero, larger, sqrt, where
from wsu2.numerics.flow import Index, fold, iterate, span, when
from wsu2.numerics.vectors import Vector, load, minus, on_shell_dot, plus, store
from wsu2.phase_space.channels import TOTAL
from wsu2.phase_space.mappings import LOWER_POLE, MAPPINGS, UPPER_POLE, Mapping, Variable
from wsu2.phase_space.propagators import BEAMS
from wsu2.phase_space.splitting import (
    AngleRange,
    Masses,
    angle_range,
    elastic_transfer,
    least_elastic_transfer,
    parts,
    room,
)
from wsu2.phase_space.table import (
    DRAWS,
    MASS,
    PAIR_PRODUCTS,
    REFERENCE_MASS,
    REFERENCE_PRODUCTS,
    REFERENCE_SIZE,
    SET_SIZE,
    SQUARED_MASS,
    MixtureRow,
    NodeRow,
    PartRow,
    SetRow,
    SplitRow,
    TableHead,
)
from wsu2.plans.layout import Table, row, size_of

_TINY = 2.0**-160
_NO_OPTION = -1.0


class Range(NamedTuple):
    """Of a variable that starts at 0. `shift` moves the poles further away from it."""

    length: Number
    shift: Number


class Sampler:
    """The work on one point, or on one point in each SIMD lane."""

    def __init__(self, table: Table, head: TableHead, cells: Cells) -> None:
        self.table = table
        self.head = head
        self.cells = cells
        self.zero = 0.0 * cells[0]

    def generate(self) -> None:
        """From sqrt(s) and uniform numbers to all momenta, and after them the options that were taken."""
        head = self.head
        cells = self.cells
        last = head.end_nodes - size_of(NodeRow)
        collision = row(NodeRow, self.table, last)
        sqrts = cells[head.given]
        sqrts = where(sqrts > self._least_mass(collision.mask), sqrts, self.zero + math.nan)
        beams = _beams(Masses(sqrts, cells[0], cells[1]))
        self._set_references(*beams, sqrts)
        for cell in span(head.leg_node, head.results):
            cells[cell] = self.zero
        cells[head.leg_node + collision.cell] = self.zero + 1.0
        self._set_momentum(collision.mask, (sqrts, self.zero, self.zero, self.zero), sqrts)
        self._set_momentum(0, (self.zero, self.zero, self.zero, self.zero), self.zero)

        def visit(draws: Index, back: Index) -> Index:
            node = row(NodeRow, self.table, last - back)
            is_reached = anywhere(cells[head.leg_node + node.cell] > 0.0)
            for _ in when(is_reached):
                self._draw_split(node, draws)
            return draws + where(is_reached, DRAWS, 0)

        fold(visit, 0, 0, head.end_nodes - head.nodes, size_of(NodeRow))
        for beam in BEAMS:
            store(cells, head.results + 4 * beam, beams[beam])
        for leg in span(0, head.legs):
            store(cells, head.results + 4 * (leg + len(BEAMS)), load(cells, self._set(self._single(leg))))

    def density(self) -> None:
        """From all momenta to the density of the point, over that of dPhi."""
        head = self.head
        first = load(self.cells, head.given)
        second = load(self.cells, head.given + 4)
        self._set_references(first, second, first[0] + second[0])
        self._set_invariants()
        self.cells[head.leg_node] = self.zero + 1.0
        for at in span(head.nodes, head.end_nodes, size_of(NodeRow)):
            node = row(NodeRow, self.table, at)
            total = fold(partial(self._add_split, node), self.zero, node.first_option, node.end_option)
            self.cells[head.leg_node + node.cell] = total
            self.cells[head.results] = total

    def _set(self, mask: Index) -> Index:
        return self.head.first_set + SET_SIZE * mask

    def _single(self, leg: Index) -> Index:
        """The set of one outgoing leg. Those come first among the sets."""
        return row(SetRow, self.table, self.head.sets + size_of(SetRow) * leg).mask

    def _least_mass(self, mask: Index) -> Number:
        return self.cells[self.head.least_masses + mask]

    def _set_momentum(self, mask: Index, p: Vector, mass: Number) -> None:
        store(self.cells, self._set(mask), p)
        self.cells[self._set(mask) + MASS] = mass

    def _momentum(self, mask: Index) -> tuple[Vector, Number]:
        return load(self.cells, self._set(mask)), self.cells[self._set(mask) + MASS]

    def _set_references(self, first: Vector, second: Vector, sqrts: Number) -> None:
        references = [(first, self.cells[0]), (second, self.cells[1]), (plus(first, second), sqrts)]
        for reference, (p, mass) in enumerate(references):
            at = self.head.references + REFERENCE_SIZE * reference
            store(self.cells, at, p)
            self.cells[at + REFERENCE_MASS] = mass

    def _reference(self, reference: Index) -> tuple[Vector, Number]:
        at = self.head.references + REFERENCE_SIZE * reference
        return load(self.cells, at), self.cells[at + REFERENCE_MASS]

    def _split(self, node: NodeRow, option: Index) -> tuple[SplitRow, PartRow, PartRow]:
        at = node.splits + (size_of(SplitRow) + 2 * size_of(PartRow)) * (option - node.first_option)
        a = at + size_of(SplitRow)
        b = a + size_of(PartRow)
        return row(SplitRow, self.table, at), row(PartRow, self.table, a), row(PartRow, self.table, b)

    def _starts(self, mixture: Index) -> list[Index]:
        """The first option of each mapping, and the end of the last."""
        return [self.table[mixture + size_of(MixtureRow) + place] for place in range(len(MAPPINGS) + 1)]

    def _unit(self, mixture: Index, per_length: Number) -> Number:
        """What turns the positions and widths of a mixture into units of its range."""
        return where(row(MixtureRow, self.table, mixture).is_relative > 0, self.zero + 1.0, per_length)

    def _inverse(self, length: Number) -> Number:
        """A range that rounding has closed is far narrower than any mapping, so all are flat in it."""
        return 1.0 / larger(length, self.zero + _TINY)

    def _shape(self, mapping: Mapping, option: Index, unit: Number, shift: Number) -> tuple[Number, Number]:
        """The position and the width of an option."""
        width = self.cells[self.head.widths + option]
        if mapping in (LOWER_POLE, UPPER_POLE):
            width = width + shift
        return self.cells[self.head.positions + option] * unit, width * unit

    def _pick(self, first: Index, end: Index, u: Number) -> tuple[Index, Number]:
        """The option that a uniform number falls on, and where within it, as another uniform number."""

        def weight(option: Index) -> Number:
            return self.cells[self.head.weights + option]

        option, rest = iterate(
            lambda state: anywhere(state[1] > weight(state[0])) & (end > state[0] + 1),
            lambda state: (state[0] + 1, state[1] - weight(state[0])),
            (first, u),
        )
        within = rest / weight(option)
        return option, where(within < 1.0, within, self.zero + 0.5)

    def _draw(self, mixture: Index, extent: Range, u: Number, record: Index) -> Variable:
        """A variable in units of its range. The option that made it goes into the cell `record`."""
        starts = self._starts(mixture)
        option, u = self._pick(starts[0], starts[-1], u)
        self.cells[record] = as_number(option, self.zero)
        unit = self._unit(mixture, self._inverse(extent.length))
        at = self.head.variable
        for place, mapping in enumerate(MAPPINGS):
            for _ in when((option >= starts[place]) & (starts[place + 1] > option)):
                self.cells[at : at + 2] = mapping.draw(u, *self._shape(mapping, option, unit, extent.shift))
        return Variable(*self.cells[at : at + 2])

    def _draw_mass(self, part: PartRow, available: Number, u: Number, record: Index) -> Number:
        least = self._least_mass(part.mask)
        at = self._set(part.mask) + MASS
        self.cells[at] = least
        self.cells[record] = self.zero + _NO_OPTION
        for _ in when(part.mixture > 0):
            length = room(available, least)
            drawn = self._draw(part.mixture, Range(length, self.zero), u, record)
            self.cells[at] = sqrt(least * least + length * drawn.v)
        return self.cells[at]

    def _shift(self, split: SplitRow, angles: AngleRange, masses: Masses, product: Number) -> Number:
        """How far below the range of an angle a massless line has its pole.

        A set that recoils against a very soft leg has no line of flight that its invariants could tell. Its
        shift is then so large that the decay is isotropic.
        """
        at = self.head.variable
        self.cells[at] = where(split.reference == TOTAL, angles.blur, angles.least_transfer)
        for _ in when(split.continuing_leg > 0):
            self.cells[at] = least_elastic_transfer(masses, product)
        return self.cells[at]

    def _draw_split(self, node: NodeRow, draws: Index) -> None:
        head = self.head
        uniform = head.given + 1 + draws
        u, u_a, u_b, u_phi = self.cells[uniform : uniform + DRAWS]
        record = head.results + 4 * (head.legs + len(BEAMS)) + draws
        option, u = self._pick(node.first_option, node.end_option, u)
        self.cells[record] = as_number(option, self.zero)
        split, a, b = self._split(node, option)

        total, mass = self._momentum(node.mask)
        mass_a = self._draw_mass(a, mass - self._least_mass(b.mask), u_a, record + 1)
        mass_b = self._draw_mass(b, mass - mass_a, u_b, record + 2)
        masses = Masses(mass, mass_a, mass_b)

        p, mass_p = self._reference(split.reference)
        recoil, mass_recoil = self._momentum(split.recoil)
        product = 2.0 * (
            on_shell_dot(p, mass_p, total, mass) - on_shell_dot(recoil, mass_recoil, total, mass)
        )
        r2 = mass_p * mass_p + mass_recoil * mass_recoil - 2.0 * on_shell_dot(p, mass_p, recoil, mass_recoil)
        angles = angle_range(masses, two_body_momentum(*masses), product, r2)
        shift = self._shift(split, angles, masses, product)
        angle = self._draw(split.mixture, Range(angles.length, shift), u, record + 3)

        momenta = parts(total, masses, minus(p, recoil), product, angle, u_phi)
        for part, k in zip((a, b), momenta, strict=True):
            store(self.cells, self._set(part.mask), k)
            self.cells[head.leg_node + part.cell] = self.zero + 1.0

    def _set_invariants(self) -> None:
        """From products of pairs, which keep their digits at small angles."""
        cells = self.cells
        for field in range(SET_SIZE):
            cells[self.head.first_set + field] = self.zero

        def outgoing(leg: Index) -> tuple[Vector, Number]:
            return load(cells, self.head.given + 4 * (leg + len(BEAMS))), self._least_mass(self._single(leg))

        for at in span(self.head.sets, self.head.end_sets, size_of(SetRow)):
            entry = row(SetRow, self.table, at)
            own = self._set(entry.mask)
            rest = self._set(entry.rest)
            lowest = self._set(entry.mask - entry.rest)
            k, mass = outgoing(entry.leg)
            for _ in when(entry.rest == 0):
                for reference in range(TOTAL + 1):
                    product = 2.0 * on_shell_dot(*self._reference(reference), k, mass)
                    cells[own + REFERENCE_PRODUCTS + reference] = product
                cells[own + PAIR_PRODUCTS] = self.zero
                cells[own + SQUARED_MASS] = mass * mass
                cells[own + MASS] = mass
            for _ in when(entry.rest > 0):
                for field in range(REFERENCE_PRODUCTS, SET_SIZE):
                    cells[own + field] = cells[rest + field] + cells[lowest + field]
                pair = 2.0 * on_shell_dot(k, mass, *outgoing(entry.second))
                cells[own + PAIR_PRODUCTS] = cells[self._set(entry.without_second) + PAIR_PRODUCTS] + pair
                cells[own + SQUARED_MASS] = (
                    cells[rest + SQUARED_MASS] + mass * mass + cells[own + PAIR_PRODUCTS]
                )
                cells[own + MASS] = sqrt(cells[own + SQUARED_MASS])

    def _mixture_density(self, mixture: Index, x: Number, length: Number, shift: Number) -> Number:
        """The density in v = x / length: the Jacobians of the mappings, each times its weight."""
        per_length = self._inverse(length)
        v = larger(x, self.zero) * per_length
        v = where(v > 1.0, self.zero + 1.0, v)
        variable = Variable(v, 1.0 - v)
        unit = self._unit(mixture, per_length)
        starts = self._starts(mixture)

        def add(mapping: Mapping, total: Number, option: Index) -> Number:
            jacobian = mapping.jacobian(variable, *self._shape(mapping, option, unit, shift))
            return total + self.cells[self.head.weights + option] * jacobian

        total = self.zero
        for place, mapping in enumerate(MAPPINGS):
            total = fold(partial(add, mapping), total, starts[place], starts[place + 1])
        return total

    def _mass_density(self, part: PartRow, available: Number) -> Number:
        """Over dm^2 / 2 pi, times the density of the part's own splits."""
        at = self.head.variable
        self.cells[at] = self.zero + 1.0
        for _ in when(part.mixture > 0):
            least = self._least_mass(part.mask)
            length = room(available, least)
            x = room(self.cells[self._set(part.mask) + MASS], least)
            density = self._mixture_density(part.mixture, x, length, self.zero) * inverse_or_zero(length)
            self.cells[at] = 2 * math.pi * density * self.cells[self.head.leg_node + part.cell]
        return self.cells[at]

    def _elastic_transfer(self, split: SplitRow) -> Number:
        beam, mass = self._reference(split.reference)
        _, x, y, z = load(self.cells, self.head.given + 4 * split.continuing_leg)
        return elastic_transfer(mass, abs(beam[3]), where(beam[3] > 0.0, z, -z), pt2=x * x + y * y)

    def _add_split(self, node: NodeRow, total: Number, option: Index) -> Number:
        cells = self.cells
        split, a, b = self._split(node, option)
        masses = Masses(*(cells[self._set(mask) + MASS] for mask in (node.mask, a.mask, b.mask)))
        recoil = self._set(split.recoil)

        def product(mask: Index) -> Number:
            """Twice that of a set with r, which is the reference less the recoil."""
            own = self._set(mask)
            joined = cells[self._set(mask + split.recoil) + SQUARED_MASS]
            with_recoil = joined - cells[own + SQUARED_MASS] - cells[recoil + SQUARED_MASS]
            return cells[own + REFERENCE_PRODUCTS + split.reference] - with_recoil

        mass_p = self._reference(split.reference)[1]
        r2 = (
            mass_p * mass_p
            + cells[recoil + SQUARED_MASS]
            - cells[recoil + REFERENCE_PRODUCTS + split.reference]
        )
        k = two_body_momentum(*masses)
        angles = angle_range(masses, k, product(node.mask), r2)
        shift = self._shift(split, angles, masses, product(node.mask))
        cells[self.head.variable] = product(b.mask) - angles.least
        for _ in when(split.continuing_leg > 0):
            cells[self.head.variable] = self._elastic_transfer(split) - shift
        x = cells[self.head.variable]
        density = self._mixture_density(split.mixture, x, angles.length, shift)
        density = density * self._mass_density(a, masses.whole - self._least_mass(b.mask))
        density = density * self._mass_density(b, masses.whole - masses.a)
        return total + cells[self.head.weights + option] * density * (4 * math.pi * masses.whole / k)


def _beams(masses: Masses) -> tuple[Vector, Vector]:
    """Along +z and -z."""
    k = two_body_momentum(*masses)
    zero = 0.0 * k
    return (
        (sqrt(masses.a * masses.a + k * k), zero, zero, k),
        (sqrt(masses.b * masses.b + k * k), zero, zero, -k),
    )
