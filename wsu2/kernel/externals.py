"""The first steps of the evaluator: from a point's momenta to its external currents and invariants."""

from typing import Any, TypeAlias

from wsu2.kinematics.polarization import components, frame, turned
from wsu2.kinematics.repair import outgoing_sign
from wsu2.kinematics.vectors import add_times, load, negated, on_shell_dot, plus, store, times
from wsu2.numerics.arithmetic import Cells
from wsu2.plans import layout
from wsu2.rules.parts import Constants, Rules, ScalarPart, VectorPart

Table: TypeAlias = Any  # indexable integers


def load_vector(cells: Cells, at: int) -> VectorPart:
    return (
        (cells[at], cells[at + 1], cells[at + 2], cells[at + 3]),
        cells[at + 4],
        (cells[at + 5], cells[at + 6], cells[at + 7], cells[at + 8], cells[at + 9], cells[at + 10]),
    )


def store_vector(cells: Cells, at: int, part: VectorPart) -> None:
    store(cells, at, part[0])
    cells[at + 4] = part[1]
    cells[at + 5], cells[at + 6], cells[at + 7], cells[at + 8], cells[at + 9], cells[at + 10] = part[2]


def load_scalar(cells: Cells, at: int) -> ScalarPart:
    return cells[at], cells[at + 1], cells[at + 2], cells[at + 3], cells[at + 4]


def store_scalar(cells: Cells, at: int, part: ScalarPart) -> None:
    cells[at], cells[at + 1], cells[at + 2], cells[at + 3], cells[at + 4] = part


def set_bases(rules: Rules, table: Table, cells: Cells, c: Constants, turn: bool) -> None:
    """Each leg's outgoing momentum and polarization basis. Explicit vectors become their coefficients."""
    for leg in range(table[layout.LEGS]):
        moved, mass = table[layout.MOVED] + 4 * leg, cells[layout.MASSES + leg]
        k, given = load(cells, moved), load(cells, table[layout.GIVEN] + 4 * leg)
        size, direction, e_theta, e_phi = frame(k, given, cells[layout.COS_UP], cells[layout.EPSILON])
        for part in range(2 * table[layout.HAS_VECTORS]):
            at = table[layout.VECTORS] + 8 * leg + 4 * part
            shares = components(load(cells, at), direction, e_theta, e_phi, mass / k[0])
            cells[at], cells[at + 1], cells[at + 2] = shares
        if turn:
            k, direction, e_theta, e_phi = turned(k), turned(direction), turned(e_theta), turned(e_phi)
            store(cells, moved, k)
        sign = outgoing_sign(leg, table[layout.INCOMING])
        at = table[layout.MOMENTA] + layout.MOMENTUM_SIZE * leg
        store(cells, at, times(sign, k))
        cells[at + 4], cells[at + 5] = mass * mass, c.zero + float(1 << leg)
        W, chi = rules.longitudinal(k[0], size, direction, sign, c)
        at = table[layout.BASES] + layout.BASIS_SIZE * leg
        store(cells, at, e_theta)
        store(cells, at + 4, e_phi)
        store(cells, at + 8, W)
        cells[at + 12] = chi


def set_legs(rules: Rules, table: Table, cells: Cells, c: Constants) -> None:
    for row in range(table[layout.LEG_ROWS], table[layout.MOMENTUM_ROWS], layout.LEG_ROW):
        at, leg, state, weight = table[row], table[row + 1], table[row + 2], cells[table[row + 3]]
        if state == layout.HIGGS_LEG:
            store_scalar(cells, at, rules.higgs_leg(weight, c))
            continue
        p = load(cells, table[layout.MOMENTA] + layout.MOMENTUM_SIZE * leg)
        if state == layout.DIVERGENCE_PROBE:
            W, chi = negated(p), c.zero
        elif state == layout.GOLDSTONE_PROBE:
            W, chi = (c.zero, c.zero, c.zero, c.zero), -c.mW
        else:
            basis = table[layout.BASES] + layout.BASIS_SIZE * leg
            W = add_times(times(cells[state], load(cells, basis)), cells[state + 1], load(cells, basis + 4))
            W, chi = (
                add_times(W, cells[state + 2], load(cells, basis + 8)),
                cells[state + 2] * cells[basis + 12],
            )
        store_vector(cells, at, rules.w_leg(times(weight, W), weight * chi, p, c))


def set_momenta(table: Table, cells: Cells) -> None:
    """Sums of momenta. Their squares come from products of pairs, which keep their digits at small angles."""
    legs, incoming, moved, pairs = (
        table[layout.LEGS],
        table[layout.INCOMING],
        table[layout.MOVED],
        table[layout.PAIRS],
    )
    for i in range(legs):
        k, mass = load(cells, moved + 4 * i), cells[layout.MASSES + i]
        for j in range(i):
            product = on_shell_dot(k, mass, load(cells, moved + 4 * j), cells[layout.MASSES + j])
            product = 2.0 * outgoing_sign(i, incoming) * outgoing_sign(j, incoming) * product
            cells[pairs + legs * i + j] = cells[pairs + legs * j + i] = product
    row = table[layout.MOMENTUM_ROWS]
    while row < table[layout.BLOCK_ROWS]:
        at, rest, leg, others = table[row], table[row + 1], table[row + 2], table[row + 3]
        own = table[layout.MOMENTA] + layout.MOMENTUM_SIZE * leg
        square = cells[rest + 4] + cells[own + 4]
        for other in range(row + 4, row + 4 + others):
            square = square + cells[pairs + legs * leg + table[other]]
        store(cells, at, plus(load(cells, rest), load(cells, own)))
        cells[at + 4], cells[at + 5] = square, cells[rest + 5] + cells[own + 5]
        row += 4 + others
