"""Put a point on shell and conserve its momentum, at the working precision.

Energies follow from the three-momenta. Those take Newton steps that minimize the sum of the squared relative
changes of their components, so a component that is zero stays zero: a leg at rest stays at rest, and a leg on
an axis stays on it.
"""

from typing import Any, NamedTuple

from wsu2.numerics.arithmetic import Cells, Condition, Number, anywhere, inverse_or_zero, larger, sqrt, where
from wsu2.numerics.flow import Index, fold, iterate, span
from wsu2.numerics.vectors import (
    Vector,
    add_times,
    in_rest_frame,
    load,
    on_shell_dot,
    plus,
    space_dot,
    store,
    times,
)

SILENT_SHIFT = 1e-9  # of sqrt(s)
LARGEST_SHIFT = 1e-3
AT_REST = 2.0**-36  # of a leg's mass: a smaller momentum is only rounding, and gives no spin axis
_BOOST_NOISE = 2.0**-44  # of gamma E: what a boost makes of a float64 point's rounding


class Point(NamedTuple):
    """Where a point lies in the cells: its masses, and its momenta as given and as repaired."""

    cells: Cells
    masses: Index
    given: Index
    moved: Index
    legs: Index
    incoming: Index

    @staticmethod
    def of(masses: list[Number], components: list[Number], incoming: int) -> "Point":
        legs = len(masses)
        cells = [*masses, *components, *components]
        return Point(cells, masses=0, given=legs, moved=5 * legs, legs=legs, incoming=incoming)

    def mass(self, leg: Index) -> Number:
        return self.cells[self.masses + leg]

    def momentum(self, leg: Index) -> Vector:
        return load(self.cells, self.moved + 4 * leg)

    def given_momentum(self, leg: Index) -> Vector:
        return load(self.cells, self.given + 4 * leg)

    def outgoing_sign(self, leg: Index) -> Number:
        zero = 0.0 * self.mass(0)
        return where(leg < self.incoming, zero - 1.0, zero + 1.0)


def repair(point: Point, epsilon: Number, steps: int) -> Condition:
    """Write the repaired momenta, and return whether the steps failed to settle."""
    for leg in span(0, point.legs):
        k = point.given_momentum(leg)
        rest = AT_REST * point.mass(leg)
        moves = where(space_dot(k, k) < rest * rest, 0.0 * rest, 0.0 * rest + 1.0)
        store(point.cells, point.moved + 4 * leg, times(moves, k))

    def step(state: Any) -> Any:
        excess, noise, left = state
        _newton_step(point, excess, noise)
        return *_put_on_shell(point, epsilon), left - 1

    excess, noise, _ = iterate(
        lambda state: anywhere(_unsettled(*state[:2]) & (state[2] > 0.0)),
        step,
        (*_put_on_shell(point, epsilon), 0.0 * epsilon + steps),
    )
    return _unsettled(excess, noise)


def _unsettled(excess: Vector, noise: Number) -> Condition:
    E, x, y, z = (abs(component) > noise for component in excess)
    return E | x | y | z


def _put_on_shell(point: Point, epsilon: Number) -> tuple[Vector, Number]:
    """The outgoing minus the incoming momentum, and the size below which that is only rounding."""

    def add(sums: tuple[Vector, Number], leg: Index) -> tuple[Vector, Number]:
        k = point.momentum(leg)
        mass = point.mass(leg)
        E = point.cells[point.moved + 4 * leg] = sqrt(mass * mass + space_dot(k, k))
        return add_times(sums[0], point.outgoing_sign(leg), (E, k[1], k[2], k[3])), sums[1] + E

    zero = 0.0 * point.mass(0)
    excess, energy = fold(add, ((zero, zero, zero, zero), zero), 0, point.legs)
    return excess, 2.0 * epsilon * energy


def _newton_step(point: Point, excess: Vector, noise: Number) -> None:
    zero = 0.0 * noise
    origin = (zero, zero, zero, zero)

    def add_moments(sums: tuple[Vector, Vector], leg: Index) -> tuple[Vector, Vector]:
        k = point.momentum(leg)
        weight = _product(k, k)
        return plus(sums[0], weight), add_times(sums[1], 1.0 / k[0], _product(weight, k))

    norm, drift = fold(add_moments, (origin, origin), 0, point.legs)
    share = (zero, inverse_or_zero(norm[1]), inverse_or_zero(norm[2]), inverse_or_zero(norm[3]))
    against_drift = _product((zero, -drift[1], -drift[2], -drift[3]), share)

    def add_spread(spread: Number, leg: Index) -> Number:
        k = point.momentum(leg)
        lever = _product(k, add_times(against_drift, 1.0 / k[0], k))
        return spread + space_dot(lever, lever)

    # Where all legs move alike, mending an energy excess that is only rounding would take a large step.
    left_over = excess[0] + space_dot(against_drift, excess)
    spread = fold(add_spread, zero, 0, point.legs)
    pull = where(abs(left_over) > 0.5 * noise, left_over * inverse_or_zero(spread), zero)
    unsettled = _unsettled(excess, noise)
    for leg in span(0, point.legs):
        k = point.momentum(leg)
        rate = add_times(_product(excess, share), pull, add_times(against_drift, 1.0 / k[0], k))
        step = where(unsettled, -point.outgoing_sign(leg), zero)
        store(point.cells, point.moved + 4 * leg, add_times(k, step, _product(_product(k, k), rate)))


def _product(a: Vector, b: Vector) -> Vector:
    """Component by component, in space."""
    return 0.0 * a[0], a[1] * b[1], a[2] * b[2], a[3] * b[3]


def leg_shift(point: Point, leg: Index) -> Number:
    """The largest change of a component of one leg, in GeV."""
    a = point.given_momentum(leg)
    b = point.momentum(leg)
    return larger(larger(abs(a[0] - b[0]), abs(a[1] - b[1])), larger(abs(a[2] - b[2]), abs(a[3] - b[3])))


def measure(point: Point) -> tuple[Number, Number, Number]:
    """The largest shift, the largest energy and sqrt(s) of a repaired point, in GeV."""
    first = point.mass(0)
    second = point.mass(1)
    shift, energy = fold(
        lambda most, leg: (larger(most[0], leg_shift(point, leg)), larger(most[1], point.momentum(leg)[0])),
        (0.0 * first, 0.0 * first),
        0,
        point.legs,
    )
    product = on_shell_dot(point.momentum(0), first, point.momentum(1), second)
    return (
        shift,
        energy,
        where(point.incoming > 1, sqrt(first * first + second * second + 2.0 * product), first),
    )


def relative_shift(shift: Number, energy: Number, sqrts: Number) -> Number:
    """The shift as a fraction of sqrt(s), less float64's rounding, which a strong boost makes large."""
    return (shift - 2.0**-48 * energy) / sqrts


def to_centre_of_mass(point: Point, sqrts: Number, epsilon: Number, steps: int) -> Condition:
    """Boost a repaired point to rest, and repair it there as the point that was given.

    A component that is only the point's rounding becomes zero, so that it cannot set an azimuth.
    """
    zero = 0.0 * sqrts
    total = fold(lambda total, leg: plus(total, point.momentum(leg)), (zero,) * 4, 0, point.incoming)
    is_at_rest = space_dot(total, total) < (_BOOST_NOISE * sqrts) * (_BOOST_NOISE * sqrts)
    for leg in span(0, point.legs):
        k = point.momentum(leg)
        noise = where(is_at_rest, zero, _BOOST_NOISE * k[0] * total[0] / sqrts)
        E, x, y, z = (where(abs(each) < noise, zero, each) for each in in_rest_frame(k, total, sqrts))
        store(point.cells, point.given + 4 * leg, (E, x, y, z))
    return repair(point, epsilon, steps)
