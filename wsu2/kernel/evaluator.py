"""Run a plan on one point, or on one point in each SIMD lane.

This source is both interpreted and compiled, so it loops and branches as `numerics/flow.py` describes.
"""

from collections.abc import Callable
from typing import Any

from wsu2.kernel import closing, externals, outputs, recursion
from wsu2.kinematics.repair import SILENT_SHIFT, Point, measure, relative_shift, repair, to_centre_of_mass
from wsu2.numerics.arithmetic import Cells, Number, inverse_or_zero, larger, where
from wsu2.numerics.flow import Index, call, fold, iterate, when
from wsu2.plans import layout
from wsu2.plans.layout import Findings, Head, Routine, Settings, Table, row, size_of
from wsu2.rules.gauges import GAUGES

_FUNCTIONS: dict[str, Callable[..., None]] = {
    "leg": externals.leg,
    "spinor": externals.spinor,
    "propagator": externals.propagator,
    "window": externals.window,
    "damping": externals.damping,
    "add": closing.add,
    "clear": recursion.clear,
    "join": recursion.join,
    "finish": recursion.finish,
    "mass": recursion.massive_fermion,
    "contract": closing.contract,
    "norm": outputs.norm,
    "gram": outputs.gram,
}


def run_step(routine: Routine, head: Head, table: Table, cells: Cells, at: Index) -> Index:
    """Run the step whose row starts at a place of the table, and those of the same routine that follow it.

    Return where the next step starts.
    """
    kind = layout.STEPS[routine.kind]
    keywords = dict(routine.keywords)
    number = table[at - 1]

    def run(step: Index) -> Index:
        _FUNCTIONS[routine.kind](table, head, cells, row(kind, table, step + 1), **keywords)
        return step + 1 + size_of(kind)

    return iterate(lambda step: (step < head.term_rows) & (table[step] == number), run, at - 1)


def evaluate(routines: Any, table: Table, cells: Cells, repair_steps: int) -> Number:
    """Fill the result cells from the constants and the input, and return the point's status."""
    head = row(Head, table, 0)
    settings = row(Settings, cells, layout.SETTINGS)
    zero = cells[layout.ZERO]
    point = Point(cells, layout.MASSES, head.given, head.moved, head.legs, head.incoming)
    unsettled = repair(point, settings.epsilon, repair_steps)
    shift, energy, sqrts = measure(point)
    for _ in when(head.in_centre_of_mass > 0):
        to_centre_of_mass(point, sqrts, settings.epsilon, repair_steps)
    externals.set_bases(table, head, point, settings)
    externals.set_momenta(table, head, point)
    resolution = 32.0 * (shift + settings.epsilon * energy) * energy
    cells[layout.FINDINGS : layout.MASSES] = Findings(resolution, pole=zero, largest_propagator=zero)
    iterate(
        lambda at: at < head.term_rows, lambda at: call(routines, table[at], table, cells, at + 1), head.steps
    )
    found = row(Findings, cells, layout.FINDINGS)
    growth = _growth(head, cells, settings, energy, sqrts, found.largest_propagator)
    return (
        where(relative_shift(shift, energy, sqrts) <= SILENT_SHIFT, zero, zero + layout.SHIFTED)
        + where(unsettled, zero + layout.UNSETTLED, zero)
        + outputs.collect(table, head, cells, settings, growth)
        + layout.POLE * found.pole
    )


def _growth(
    head: Head, cells: Cells, settings: Settings, energy: Number, sqrts: Number, propagator: Number
) -> Number:
    """Rounding grows where a propagator is large, near threshold, and by what cancels inside the currents."""
    one = cells[layout.ONE]
    kinetic = sqrts * larger(sqrts - settings.threshold, settings.epsilon * sqrts)
    growth = larger(one, energy * energy * larger(propagator, inverse_or_zero(kinetic)))
    # The unitary gauge cancels a power of E / mW for each leg beyond the third.
    lost_power = larger(one, energy * cells[layout.constant("per_mW")])
    legs = where(head.gauge == GAUGES.index("unitary"), head.legs, 0)
    return fold(lambda growth, _: growth * lost_power, growth, 3, legs)
