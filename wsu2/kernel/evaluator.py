"""The Berends-Giele recursion: run a plan on one point, or on one point in each SIMD lane.

This source is both interpreted and compiled, so it keeps to the Python that Numba knows.
"""

from wsu2.kernel.externals import (
    Table,
    load_scalar,
    load_vector,
    set_bases,
    set_legs,
    set_momenta,
    store_scalar,
    store_vector,
)
from wsu2.kinematics.repair import SILENT_SHIFT, measure, relative_shift, repair
from wsu2.kinematics.vectors import Vector, add_times, load, negated, times
from wsu2.numerics.arithmetic import Cells, Number, inverse_or_zero, where
from wsu2.plans import layout
from wsu2.rules.parts import Constants, Rules, ScalarPart, VectorPart

_POLE_WINDOW = 2.0**-20  # of the squared mass: beyond this, nothing counts as on the pole


def evaluate(rules: Rules, table: Table, cells: Cells, steps: int, turn: bool, squared: bool) -> Number:
    """Fill the result cells from the constants and the input, and return the point's status."""
    zero, epsilon = cells[layout.ZERO], cells[layout.EPSILON]
    c = Constants(
        zero, cells[layout.MW], cells[layout.PER_MW], cells[layout.MH2], cells[layout.SELF_COUPLING]
    )
    given, moved, legs, incoming = (
        table[layout.GIVEN],
        table[layout.MOVED],
        table[layout.LEGS],
        table[layout.INCOMING],
    )
    unsettled = repair(cells, given, moved, layout.MASSES, legs, incoming, epsilon, steps)
    shift, energy, sqrts = measure(cells, given, moved, layout.MASSES, legs, incoming)
    set_bases(rules, table, cells, c, turn)
    set_legs(rules, table, cells, c)
    set_momenta(table, cells)
    for at in range(table[layout.AMPLITUDES], table[layout.RESULTS]):
        cells[at] = zero
    pole = _run_blocks(rules, table, cells, c, 32.0 * (shift + epsilon * energy) * energy)
    total = _collect(table, cells, squared)
    safe = (energy <= cells[layout.SAFE_ENERGY]) & (total - total == 0.0)
    return (
        where(relative_shift(shift, energy, sqrts) <= SILENT_SHIFT, zero, zero + layout.SHIFTED)
        + where(unsettled, zero + layout.UNSETTLED, zero)
        + where(safe, zero, zero + layout.RISKY)
        + layout.POLE * pole
    )


def _run_blocks(rules: Rules, table: Table, cells: Cells, c: Constants, resolution: Number) -> Number:
    """Return the legs of a propagator that is within `resolution` of its pole, or zero."""
    pole = c.zero
    for row in range(table[layout.BLOCK_ROWS], table[layout.OUTPUT_ROWS], layout.BLOCK_ROW):
        momentum, is_vector = table[row + layout.MOMENTUM], table[row + layout.IS_VECTOR]
        q, propagator = load(cells, momentum), c.zero
        if table[row + layout.TARGET]:
            mass2 = c.mW * c.mW if is_vector else c.mH2
            gap = cells[momentum + 4] - mass2
            pole = where(
                (abs(gap) <= resolution) & (abs(gap) <= _POLE_WINDOW * mass2), cells[momentum + 5], pole
            )
            propagator = inverse_or_zero(gap)
        else:
            q = negated(q)  # a block that is closed has only its partner's momentum
        if is_vector:
            _run_vector_block(rules, table, cells, c, row, q, propagator)
        else:
            _run_scalar_block(rules, table, cells, c, row, q, propagator)
    return pole


def _operands(table: Table, term: int, state: int, size_a: int, size_b: int) -> tuple[int, int]:
    pattern = table[term + 4] + 2 * state
    return table[term] + size_a * table[pattern], table[term + 1] + size_b * table[pattern + 1]


def _half_difference(table: Table, cells: Cells, term: int, q: Vector) -> Vector:
    return add_times(load(cells, table[term + 2]), -0.5, q)


def _weighted_scalar(table: Table, cells: Cells, term: int, at: int) -> ScalarPart:
    s = cells[table[term + 3]]
    return s * cells[at], s * cells[at + 1], s * cells[at + 2], s * cells[at + 3], s * cells[at + 4]


def _weighted_vector(table: Table, cells: Cells, term: int, at: int) -> VectorPart:
    s, (W, chi, F) = cells[table[term + 3]], load_vector(cells, at)
    return times(s, W), s * chi, F  # no vertex with a scalar part uses F


def _run_vector_block(
    rules: Rules, table: Table, cells: Cells, c: Constants, row: int, q: Vector, propagator: Number
) -> None:
    V, S, o = layout.VECTOR_SIZE, layout.SCALAR_SIZE, c.zero
    vv, vs, ss, end = _term_bounds(table, row)
    target, partners, offsets = _destination(table, row)
    for state in range(table[row + layout.STATE_COUNT]):
        sums = ((o, o, o, o), o, (o, o, o, o, o, o))
        for term in range(vv, vs, layout.TERM):
            (a, b), d = _operands(table, term, state, V, V), _half_difference(table, cells, term, q)
            sums = rules.vv_to_vector(sums, load_vector(cells, a), load_vector(cells, b), q, d, c)
        for term in range(vs, ss, layout.TERM):
            (a, b), d = _operands(table, term, state, V, S), _half_difference(table, cells, term, q)
            sums = rules.vs_to_vector(
                sums, load_vector(cells, a), _weighted_scalar(table, cells, term, b), q, d, c
            )
        for term in range(ss, end, layout.TERM):
            (a, b), d = _operands(table, term, state, S, S), _half_difference(table, cells, term, q)
            sums = rules.ss_to_vector(
                sums, load_scalar(cells, a), _weighted_scalar(table, cells, term, b), q, d, c
            )
        if target:
            store_vector(cells, target + V * state, rules.vector_current(sums, q, propagator, c))
        for closing in range(table[row + layout.CLOSINGS], table[row + layout.END_CLOSINGS], layout.CLOSING):
            partner, amplitudes, weight = _closing(table, cells, row, closing, state)
            for other in range(partners):
                at = amplitudes + table[offsets + other]
                cells[at] += weight * rules.close_vector(sums, load_vector(cells, partner + V * other), c)


def _run_scalar_block(
    rules: Rules, table: Table, cells: Cells, c: Constants, row: int, q: Vector, propagator: Number
) -> None:
    V, S, o = layout.VECTOR_SIZE, layout.SCALAR_SIZE, c.zero
    vv, vs, ss, end = _term_bounds(table, row)
    target, partners, offsets = _destination(table, row)
    for state in range(table[row + layout.STATE_COUNT]):
        sums = (o, o, o, o, o)
        for term in range(vv, vs, layout.TERM):
            (a, b), d = _operands(table, term, state, V, V), _half_difference(table, cells, term, q)
            sums = rules.vv_to_scalar(
                sums, load_vector(cells, a), _weighted_vector(table, cells, term, b), q, d, c
            )
        for term in range(vs, ss, layout.TERM):
            (a, b), d = _operands(table, term, state, V, S), _half_difference(table, cells, term, q)
            sums = rules.vs_to_scalar(
                sums, load_vector(cells, a), _weighted_scalar(table, cells, term, b), q, d, c
            )
        for term in range(ss, end, layout.TERM):
            (a, b), d = _operands(table, term, state, S, S), _half_difference(table, cells, term, q)
            sums = rules.ss_to_scalar(
                sums, load_scalar(cells, a), _weighted_scalar(table, cells, term, b), q, d, c
            )
        if target:
            store_scalar(cells, target + S * state, rules.scalar_current(sums, propagator, c))
        for closing in range(table[row + layout.CLOSINGS], table[row + layout.END_CLOSINGS], layout.CLOSING):
            partner, amplitudes, weight = _closing(table, cells, row, closing, state)
            for other in range(partners):
                at = amplitudes + table[offsets + other]
                cells[at] += weight * rules.close_scalar(sums, load_scalar(cells, partner + S * other), c)


def _term_bounds(table: Table, row: int) -> tuple[int, int, int, int]:
    at = row + layout.VV_TERMS
    return table[at], table[at + 1], table[at + 2], table[at + 3]


def _destination(table: Table, row: int) -> tuple[int, int, int]:
    return table[row + layout.TARGET], table[row + layout.PARTNER_STATES], table[row + layout.PARTNER_OFFSETS]


def _closing(table: Table, cells: Cells, row: int, closing: int, state: int) -> tuple[int, int, Number]:
    amplitudes = table[closing + 1] + table[table[row + layout.OWN_OFFSETS] + state]
    return table[closing], amplitudes, cells[table[closing + 2]]


def _collect(table: Table, cells: Cells, squared: bool) -> Number:
    """Write each output as re and im, or as its sum of squares. Their sum shows whether all are finite."""
    zero, factor, at = cells[layout.ZERO], cells[layout.FACTOR], table[layout.RESULTS]
    total = zero
    for row in range(table[layout.OUTPUT_ROWS], table[layout.END], layout.OUTPUT_ROW):
        if squared:
            squares = zero
            for part in range(2):
                start = table[row + part]
                for state in range(start, start + (table[layout.STATES] if start else 0)):
                    squares = squares + cells[state] * cells[state]
            cells[at] = factor * (factor * squares)
            total, at = total + cells[at], at + 1
        else:
            cells[at], cells[at + 1] = factor * cells[table[row]], factor * cells[table[row + 1]]
            total, at = total + cells[at] + cells[at + 1], at + 2
    return total
