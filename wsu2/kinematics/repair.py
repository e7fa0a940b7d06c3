"""Put a point on shell and conserve its momentum, at the working precision.

Energies follow from the three-momenta. Those take Newton steps that minimize the sum of the squared relative
changes of their components, so a component that is zero stays zero: a leg at rest stays at rest, and a leg on
an axis stays on it.
"""

from wsu2.kinematics.vectors import Vector, add_times, load, on_shell_dot, space_dot, store
from wsu2.numerics.arithmetic import Cells, Condition, Number, anywhere, inverse_or_zero, larger, sqrt, where

SILENT_SHIFT = 1e-9  # of sqrt(s)
LARGEST_SHIFT = 1e-3


def outgoing_sign(leg: int, incoming: int) -> float:
    return -1.0 if leg < incoming else 1.0


def repair(
    cells: Cells, given: int, moved: int, masses: int, legs: int, incoming: int, epsilon: Number, steps: int
) -> Condition:
    """Write the repaired momenta at `moved`, and return whether the steps failed to settle."""
    for at in range(4 * legs):
        cells[moved + at] = cells[given + at]
    while True:
        excess, noise = _put_on_shell(cells, moved, masses, legs, incoming, epsilon)
        unsettled = (abs(excess[0]) > noise) | (abs(excess[1]) > noise)
        unsettled = unsettled | (abs(excess[2]) > noise) | (abs(excess[3]) > noise)
        if steps == 0 or not anywhere(unsettled):
            return unsettled
        _newton_step(cells, moved, legs, incoming, excess, noise, unsettled)
        steps -= 1


def _put_on_shell(
    cells: Cells, moved: int, masses: int, legs: int, incoming: int, epsilon: Number
) -> tuple[Vector, Number]:
    """The outgoing minus the incoming momentum, and the size below which that is only rounding."""
    zero = 0.0 * cells[masses]
    excess, energy = (zero, zero, zero, zero), zero
    for leg in range(legs):
        k, mass = load(cells, moved + 4 * leg), cells[masses + leg]
        k = (sqrt(mass * mass + space_dot(k, k)), k[1], k[2], k[3])
        cells[moved + 4 * leg] = k[0]
        excess, energy = add_times(excess, outgoing_sign(leg, incoming), k), energy + k[0]
    return excess, 2.0 * epsilon * energy


def _newton_step(
    cells: Cells, moved: int, legs: int, incoming: int, excess: Vector, noise: Number, unsettled: Condition
) -> None:
    zero = 0.0 * noise
    norm = drift = (zero, zero, zero, zero)
    for leg in range(legs):
        k = load(cells, moved + 4 * leg)
        weight = _product(k, k)
        norm, drift = add_times(norm, 1.0, weight), add_times(drift, 1.0 / k[0], _product(weight, k))
    share = (zero, inverse_or_zero(norm[1]), inverse_or_zero(norm[2]), inverse_or_zero(norm[3]))
    against_drift = _product((zero, -drift[1], -drift[2], -drift[3]), share)
    spread = zero
    for leg in range(legs):
        k = load(cells, moved + 4 * leg)
        lever = _product(k, add_times(against_drift, 1.0 / k[0], k))
        spread = spread + space_dot(lever, lever)
    # Where all legs move alike, mending an energy excess that is only rounding would take a large step.
    left_over = excess[0] + space_dot(against_drift, excess)
    pull = where(abs(left_over) > 0.5 * noise, left_over * inverse_or_zero(spread), zero)
    for leg in range(legs):
        k = load(cells, moved + 4 * leg)
        rate = add_times(_product(excess, share), pull, add_times(against_drift, 1.0 / k[0], k))
        step = where(unsettled, zero - outgoing_sign(leg, incoming), zero)
        store(cells, moved + 4 * leg, add_times(k, step, _product(_product(k, k), rate)))


def _product(a: Vector, b: Vector) -> Vector:
    """Component by component, in space."""
    return 0.0 * a[0], a[1] * b[1], a[2] * b[2], a[3] * b[3]


def leg_shift(cells: Cells, given: int, moved: int, leg: int) -> Number:
    """The largest change of a component of one leg, in GeV."""
    a, b = load(cells, given + 4 * leg), load(cells, moved + 4 * leg)
    return larger(larger(abs(a[0] - b[0]), abs(a[1] - b[1])), larger(abs(a[2] - b[2]), abs(a[3] - b[3])))


def measure(
    cells: Cells, given: int, moved: int, masses: int, legs: int, incoming: int
) -> tuple[Number, Number, Number]:
    """The largest shift, the largest energy and sqrt(s) of a repaired point, in GeV."""
    shift = energy = 0.0 * cells[masses]
    for leg in range(legs):
        shift, energy = (
            larger(shift, leg_shift(cells, given, moved, leg)),
            larger(energy, cells[moved + 4 * leg]),
        )
    if incoming == 1:
        return shift, energy, cells[masses]
    first, second = cells[masses], cells[masses + 1]
    product = on_shell_dot(load(cells, moved), first, load(cells, moved + 4), second)
    return shift, energy, sqrt(first * first + second * second + 2.0 * product)


def relative_shift(shift: Number, energy: Number, sqrts: Number) -> Number:
    """The shift as a fraction of sqrt(s), less float64's rounding, which a strong boost makes large."""
    return (shift - 2.0**-48 * energy) / sqrts
