"""Run a plan on one point, or on one point in each SIMD lane.

This source is both interpreted and compiled, so it loops and branches as `numerics/flow.py` describes.
"""

from wsu2.kernel.externals import set_bases, set_legs, set_momenta, set_propagators
from wsu2.kernel.recursion import run_blocks
from wsu2.kinematics.repair import SILENT_SHIFT, Point, measure, relative_shift, repair, to_centre_of_mass
from wsu2.numerics.arithmetic import Cells, Condition, Number, inverse_or_zero, larger, sqrt, where
from wsu2.numerics.flow import Index, fold, span, when
from wsu2.plans import layout
from wsu2.plans.layout import Head, Output, Settings, Table, row, size_of
from wsu2.rules.constants import Constants
from wsu2.rules.gauges import Rules

TINY, HUGE = 1e-290, 1e300  # beyond these, float64 does not hold a value with all its digits
_UNSTABLE_LOSS = 2.0**23  # noise over value: below it, float64 keeps well over six digits


def evaluate(rules: Rules, table: Table, cells: Cells, steps: int) -> Number:
    """Fill the result cells from the constants and the input, and return the point's status."""
    head, c, settings = (
        row(Head, table, 0),
        row(Constants, cells, layout.CONSTANTS),
        row(Settings, cells, layout.SETTINGS),
    )
    point, zero = Point(cells, layout.MASSES, head.given, head.moved, head.legs, head.incoming), c.zero
    unsettled = repair(point, settings.epsilon, steps)
    shift, energy, sqrts = measure(point)
    for _ in when(head.in_centre_of_mass > 0):
        to_centre_of_mass(point, sqrts, settings.epsilon, steps)
    set_bases(rules, head, point, settings)
    set_legs(rules, table, head, cells, c)
    set_momenta(table, head, point)
    resolution = 32.0 * (shift + settings.epsilon * energy) * energy
    pole, largest = set_propagators(table, head, cells, c, resolution, settings.epsilon)
    for at in span(head.amplitudes, head.results):
        cells[at] = zero
    run_blocks(rules, table, head, cells, c)
    # Rounding grows where a propagator is large, near threshold, and by what cancels inside the currents.
    kinetic = sqrts * larger(sqrts - settings.threshold, settings.epsilon * sqrts)
    growth = larger(zero + 1.0, energy * energy * larger(largest, inverse_or_zero(kinetic)))
    if rules.lost_powers:
        growth = fold(lambda growth, _: growth * larger(zero + 1.0, energy * c.per_mW), growth, 3, head.legs)
    return (
        where(relative_shift(shift, energy, sqrts) <= SILENT_SHIFT, zero, zero + layout.SHIFTED)
        + where(unsettled, zero + layout.UNSETTLED, zero)
        + _collect(table, head, cells, settings, growth)
        + layout.POLE * pole
    )


def _collect(table: Table, head: Head, cells: Cells, settings: Settings, growth: Number) -> Number:
    """Write each output as its sum of squares, or as re and im. Return UNSTABLE if one may have few digits.

    The noise of an output, times epsilon, is a rough and generous measure of its rounding error.
    """
    zero, factor, columns = cells[layout.ZERO], settings.factor, where(head.squared > 0, 1, 2)

    def lost(size: Number) -> Condition:
        """What has begun to underflow must not be scaled back into sight."""
        return size < settings.smallest

    def collect(status: Number, index: Index) -> Number:
        output, at = (
            row(Output, table, head.output_rows + size_of(Output) * index),
            head.results + columns * index,
        )
        noise_at = head.results + columns * head.outputs + index
        noise = factor * growth * (cells[output.real_size] + cells[output.imaginary_size])
        for _ in when(head.squared > 0):
            squares = zero
            for start in (output.real, output.imaginary):
                end = start + where(start > 0, head.states, 0)
                squares = fold(lambda total, state: total + cells[state] * cells[state], squares, start, end)
            cells[at] = where(lost(squares), zero, factor * (factor * squares))
            cells[noise_at] = 2.0 * sqrt(cells[at]) * noise
        for _ in when(head.squared == 0):
            parts = cells[output.real], cells[output.imaginary]
            cells[at : at + 2] = [
                where(lost(abs(parts[0]) + abs(parts[1])), zero, factor * part) for part in parts
            ]
            cells[noise_at] = noise
        size = abs(cells[at]) + abs(cells[at + columns - 1])
        stable = (cells[noise_at] <= _UNSTABLE_LOSS * size) & (size > TINY) & (size < HUGE)
        return where(stable, status, zero + layout.UNSTABLE)

    return fold(collect, zero, 0, head.outputs)
