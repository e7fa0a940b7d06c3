"""The first steps of the evaluator: from a point's momenta to its external currents and propagators."""

from collections.abc import Callable

from wsu2.kernel.cells import access, constant_numbers, constants, lifted
from wsu2.kinematics.polarization import components, frame
from wsu2.kinematics.repair import Point
from wsu2.numerics.arithmetic import Cells, Number, inverse_or_zero, larger, sqrt, where
from wsu2.numerics.complex import Complex
from wsu2.numerics.flow import Index, fold, select, span, when
from wsu2.numerics.vectors import Vector, add_times, load, negated, on_shell_dot, plus, store, times
from wsu2.plans import layout
from wsu2.plans.layout import (
    DampingStep,
    Findings,
    Head,
    LegStep,
    MomentumRow,
    PropagatorStep,
    Settings,
    SpinorStep,
    Table,
    WindowStep,
    row,
    size_of,
)
from wsu2.rules import fermions
from wsu2.rules.gauges import LONGITUDINAL, PARTS
from wsu2.rules.parts import Fields

_POLE_WINDOW = 2.0**-20  # of the squared mass: beyond this, nothing counts as on the pole


def set_bases(table: Table, head: Head, point: Point, settings: Settings) -> None:
    """Each leg's outgoing momentum and polarization basis. Explicit vectors become their coefficients."""
    cells = point.cells

    def set_basis(bit: Number, leg: Index) -> Number:
        k = point.momentum(leg)
        mass = point.mass(leg)
        sign = point.outgoing_sign(leg)
        at = head.momenta + layout.MOMENTUM_SIZE * leg
        cells[at : at + layout.MOMENTUM_SIZE] = *times(sign, k), cells[layout.ZERO], mass * mass, bit
        for _ in when(table[head.lists + layout.IS_VECTOR + leg] > 0):
            size, direction, e_theta, e_phi = frame(
                k, point.given_momentum(leg), settings.cos_up, settings.epsilon
            )
            for part in span(0, head.explicit_parts):
                at = head.polarizations + 8 * leg + 4 * part
                cells[at : at + 3] = components(load(cells, at), direction, e_theta, e_phi, mass / k[0])
            at = head.bases + layout.BASIS_SIZE * leg
            for longitudinal in select(head.gauge, LONGITUDINAL):
                W, chi = longitudinal(mass, k[0], size, direction, sign)
                cells[at : at + layout.BASIS_SIZE] = *e_theta, *e_phi, *W, chi
        return bit + bit

    fold(set_basis, cells[layout.ONE], 0, head.legs)


def _polarized(cells: Cells, basis: Index, coefficients: Index, p: Vector, mass: Number) -> Fields:
    theta, phi, along = cells[coefficients : coefficients + 3]
    W = add_times(times(theta, load(cells, basis)), phi, load(cells, basis + 4))
    return add_times(W, along, load(cells, basis + 8)), along * cells[basis + 12]


# W and the scalar field of each source of a leg, in the order of their codes.
_SOURCES: tuple[Callable[..., Fields], ...] = (
    _polarized,
    lambda cells, basis, coefficients, p, mass: ((cells[layout.ZERO],) * 4, cells[layout.ONE]),
    lambda cells, basis, coefficients, p, mass: (negated(p), cells[layout.ZERO]),
    lambda cells, basis, coefficients, p, mass: ((cells[layout.ZERO],) * 4, -mass),
    lambda cells, basis, coefficients, p, mass: ((-p[0], *(cells[layout.ZERO],) * 3), cells[layout.ZERO]),
)


def leg(
    table: Table, head: Head, cells: Cells, step: LegStep, *, part: str, is_complex: bool, masses: str
) -> None:
    p = load(cells, head.momenta + layout.MOMENTUM_SIZE * step.leg)
    basis = head.bases + layout.BASIS_SIZE * step.leg
    wanted = [(head.scratch, step.coefficients, step.weight)]
    if is_complex:
        wanted.append((head.scratch + 5, step.imaginary_coefficients, step.imaginary_weight))
    for source in select(step.source, _SOURCES):
        for at, coefficients, weight in wanted:
            W, scalar = source(cells, basis, coefficients, p, cells[layout.MASSES + step.leg])
            cells[at : at + 5] = [cells[head.weights + weight] * x for x in (*W, scalar)]
    *W, scalar = access(5, is_complex).load(cells, head.scratch)
    rule = PARTS[part]
    assert rule.leg
    shares = constant_numbers(cells, step.shares, 2, is_complex, masses)
    fields = rule.leg(W, scalar, shares, lifted(p, is_complex), constants(cells, is_complex, masses))
    access(rule.shape.size, is_complex).store(cells, step.cell, rule.shape.pack(fields))


def spinor(
    table: Table, head: Head, cells: Cells, step: SpinorStep, *, chirality: int, is_barred: bool, half: str
) -> None:
    at = head.weights + step.signs
    n, helicity = cells[at : at + 2]
    k = load(cells, head.moved + 4 * step.leg)
    if half == layout.MASSLESS:
        psi = fermions.spinor(k, n, helicity, is_barred, chirality)
    else:
        mass = cells[layout.MASSES + step.leg]
        psi = fermions.massive_spinor(
            k, mass, n, helicity, is_barred, chirality, is_small=half == layout.SMALL
        )
    access(2, is_complex=True).store(cells, step.cell, psi)


def set_momenta(table: Table, head: Head, point: Point) -> None:
    """Sums of momenta. Their squares come from products of pairs, which keep their digits at small angles."""
    cells = point.cells
    for i in span(0, head.legs):
        k = point.momentum(i)
        mass = point.mass(i)
        sign = 2.0 * point.outgoing_sign(i)
        for j in span(0, i):
            product = sign * point.outgoing_sign(j) * on_shell_dot(k, mass, point.momentum(j), point.mass(j))
            cells[head.pairs + head.legs * i + j] = cells[head.pairs + head.legs * j + i] = product
    for at in span(head.momentum_rows, head.steps, size_of(MomentumRow)):
        _add_leg(table, head, cells, row(MomentumRow, table, at))


def _add_leg(table: Table, head: Head, cells: Cells, momentum: MomentumRow) -> None:
    cell, rest, leg, first, end = momentum
    own = head.momenta + layout.MOMENTUM_SIZE * leg
    pairs = head.pairs + head.legs * leg
    store(cells, cell, plus(load(cells, rest), load(cells, own)))
    cells[cell + layout.PRODUCTS] = fold(
        lambda total, other: total + cells[pairs + table[head.lists + other]],
        cells[rest + layout.PRODUCTS],
        first,
        end,
    )
    for field in (layout.SQUARED_MASSES, layout.MASK):
        cells[cell + field] = cells[rest + field] + cells[own + field]


def propagator(table: Table, head: Head, cells: Cells, step: PropagatorStep, *, form: str) -> None:
    """1 / (q^2 - m^2). It notes its size, and its legs if it is on its pole."""
    found = row(Findings, cells, layout.FINDINGS)
    squared_mass = cells[head.weights + step.squared_mass]
    # The masses cancel first, and exactly so beside a soft photon.
    gap = cells[step.momentum + layout.PRODUCTS] + (
        cells[step.momentum + layout.SQUARED_MASSES] - squared_mass
    )
    epsilon = row(Settings, cells, layout.SETTINGS).epsilon
    if form == layout.STABLE:
        cells[step.cell] = inverse_or_zero(gap)
        distance = abs(gap)
    else:
        imaginary = -cells[head.weights + step.squared_mass + 1]
        distance = sqrt(gap * gap + imaginary * imaginary)
    if form == layout.WITH_WIDTH:
        access(1, is_complex=True).store(cells, step.cell, [Complex.of(gap, imaginary).inverse()])
    if form == layout.DAMPED:  # its factor cancels the pole, so a point on it may be moved by its rounding
        least = epsilon * imaginary
        cells[step.cell] = 1.0 / where(abs(gap) < least, least, gap)
    # A forward photon's q^2 keeps its digits however the energies round, down to the rounding of mW^2.
    window = _POLE_WINDOW * squared_mass + 64.0 * epsilon * cells[layout.constant("mW2")]
    on_pole = (distance <= found.resolution) & (distance <= window)
    size = abs(cells[step.cell]) if form == layout.STABLE else inverse_or_zero(distance)
    cells[layout.FINDINGS : layout.MASSES] = found._replace(
        pole=where(on_pole, cells[step.momentum + layout.MASK], found.pole),
        largest_propagator=larger(found.largest_propagator, size),
    )


def window(table: Table, head: Head, cells: Cells, step: WindowStep) -> None:
    q2 = cells[step.momentum + layout.PRODUCTS] + cells[step.momentum + layout.SQUARED_MASSES]
    is_inside = (q2 > cells[head.weights + step.edges]) & (q2 < cells[head.weights + step.edges + 1])
    for part in (0, 1):
        cells[step.cell + part] = where(is_inside, cells[layout.ZERO], cells[step.propagator + part])


def damping(table: Table, head: Head, cells: Cells, step: DampingStep) -> None:
    """The factor is 1 / (1 + i m Gamma P), so it cancels the very P = 1 / (q^2 - m^2) that the line has."""
    number = access(1, is_complex=True)
    m_gamma = -cells[head.weights + step.squared_mass + 1]
    factor = Complex.of(cells[layout.ONE], m_gamma * cells[step.propagator]).inverse()
    [before] = number.load(cells, step.before)
    number.store(cells, step.cell, [before * factor])
