"""The first steps of the evaluator: from a point's momenta to its external currents and propagators."""

from collections.abc import Callable

from wsu2.kinematics.polarization import components, frame
from wsu2.kinematics.repair import Point
from wsu2.kinematics.vectors import Vector, add_times, load, negated, on_shell_dot, plus, store, times
from wsu2.numerics.arithmetic import Cells, Number, inverse_or_zero, larger, where
from wsu2.numerics.flow import Index, fold, select, span
from wsu2.plans import layout
from wsu2.plans.layout import Head, LegRow, MomentumRow, PropagatorRow, Settings, Table, row, size_of
from wsu2.rules.constants import Constants
from wsu2.rules.gauges import Rules
from wsu2.rules.parts import Fields, Shape

_POLE_WINDOW = 2.0**-20  # of the squared mass: beyond this, nothing counts as on the pole


def load_fields(cells: Cells, at: Index, shape: Shape) -> Fields:
    start = at - shape.front
    return shape.unpack(cells[start : start + shape.size])


def store_fields(cells: Cells, at: Index, shape: Shape, fields: Fields) -> None:
    start = at - shape.front
    cells[start : start + shape.size] = shape.pack(fields)


def set_bases(rules: Rules, head: Head, point: Point, settings: Settings) -> None:
    """Each leg's outgoing momentum and polarization basis. Explicit vectors become their coefficients."""
    cells = point.cells

    def set_basis(bit: Number, leg: Index) -> Number:
        k, mass, sign = point.momentum(leg), point.mass(leg), point.outgoing_sign(leg)
        size, direction, e_theta, e_phi = frame(
            k, point.given_momentum(leg), settings.cos_up, settings.epsilon
        )
        for part in span(0, head.explicit_parts):
            at = head.polarizations + 8 * leg + 4 * part
            cells[at : at + 3] = components(load(cells, at), direction, e_theta, e_phi, mass / k[0])
        at = head.momenta + layout.MOMENTUM_SIZE * leg
        cells[at : at + layout.MOMENTUM_SIZE] = *times(sign, k), cells[layout.ZERO], mass * mass, bit
        W, chi = rules.longitudinal(mass, k[0], size, direction, sign)
        at = head.bases + layout.BASIS_SIZE * leg
        cells[at : at + layout.BASIS_SIZE] = *e_theta, *e_phi, *W, chi
        return bit + bit

    fold(set_basis, cells[layout.ONE], 0, head.legs)


def _polarized(head: Head, cells: Cells, leg: LegRow, p: Vector, zero: Number) -> Fields:
    basis, (theta, phi, along) = (
        head.bases + layout.BASIS_SIZE * leg.leg,
        cells[leg.coefficients : leg.coefficients + 3],
    )
    W = add_times(times(theta, load(cells, basis)), phi, load(cells, basis + 4))
    return add_times(W, along, load(cells, basis + 8)), along * cells[basis + 12]


# W and the scalar field of each source of a leg row, in the order of their codes.
_SOURCES: tuple[Callable[..., Fields], ...] = (
    _polarized,
    lambda head, cells, leg, p, zero: ((zero,) * 4, zero + 1.0),
    lambda head, cells, leg, p, zero: (negated(p), zero),
    lambda head, cells, leg, p, zero: ((zero,) * 4, -cells[layout.MASSES + leg.leg]),
    lambda head, cells, leg, p, zero: ((-p[0], zero, zero, zero), zero),
)


def set_legs(rules: Rules, table: Table, head: Head, cells: Cells, c: Constants) -> None:
    for at in span(head.leg_rows, head.momentum_rows, size_of(LegRow)):
        leg = row(LegRow, table, at)
        p, weight = load(cells, head.momenta + layout.MOMENTUM_SIZE * leg.leg), cells[leg.weight]
        for source in select(leg.source, _SOURCES):
            W, scalar = source(head, cells, leg, p, c.zero)
            cells[head.packed : head.packed + 5] = *times(weight, W), weight * scalar
        W, scalar = load(cells, head.packed), cells[head.packed + 4]
        for part in select(leg.part, rules.parts):
            store_fields(
                cells, leg.cell, part.shape, part.leg(W, scalar, cells[leg.shares : leg.shares + 2], p, c)
            )


def set_momenta(table: Table, head: Head, point: Point) -> None:
    """Sums of momenta. Their squares come from products of pairs, which keep their digits at small angles."""
    cells = point.cells
    for i in span(0, head.legs):
        k, mass, sign = point.momentum(i), point.mass(i), 2.0 * point.outgoing_sign(i)
        for j in span(0, i):
            product = sign * point.outgoing_sign(j) * on_shell_dot(k, mass, point.momentum(j), point.mass(j))
            cells[head.pairs + head.legs * i + j] = cells[head.pairs + head.legs * j + i] = product
    for at in span(head.momentum_rows, head.propagator_rows, size_of(MomentumRow)):
        _add_leg(table, head, cells, row(MomentumRow, table, at))


def _add_leg(table: Table, head: Head, cells: Cells, momentum: MomentumRow) -> None:
    cell, rest, leg, first, end = momentum
    own, pairs = head.momenta + layout.MOMENTUM_SIZE * leg, head.pairs + head.legs * leg
    store(cells, cell, plus(load(cells, rest), load(cells, own)))
    cells[cell + layout.PRODUCTS] = fold(
        lambda total, other: total + cells[pairs + table[head.lists + other]],
        cells[rest + layout.PRODUCTS],
        first,
        end,
    )
    for field in (layout.SQUARED_MASSES, layout.MASK):
        cells[cell + field] = cells[rest + field] + cells[own + field]


def set_propagators(
    table: Table, head: Head, cells: Cells, c: Constants, resolution: Number, epsilon: Number
) -> tuple[Number, Number]:
    """Return the legs of a propagator within `resolution` of its pole, or zero, and the largest size."""

    def set_one(found: tuple[Number, Number], at: Index) -> tuple[Number, Number]:
        cell, momentum, mass = row(PropagatorRow, table, at)
        # The masses cancel first, and exactly so beside a soft photon.
        gap = cells[momentum + layout.PRODUCTS] + (cells[momentum + layout.SQUARED_MASSES] - cells[mass])
        propagator = cells[cell] = inverse_or_zero(gap)
        # A forward photon's q^2 keeps its digits however the energies round, down to the rounding of mW^2.
        on_pole = (abs(gap) <= resolution) & (abs(gap) <= _POLE_WINDOW * cells[mass] + 64.0 * epsilon * c.mW2)
        return where(on_pole, cells[momentum + layout.MASK], found[0]), larger(found[1], abs(propagator))

    return fold(set_one, (c.zero, c.zero), head.propagator_rows, head.block_rows, size_of(PropagatorRow))
