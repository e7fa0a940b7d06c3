"""Draw a point along one channel, and find the density of a point over all channels together.

The density is a recursion on sets of legs, like the amplitude, so it costs 3^n and not the number of
channels. This source is both interpreted and compiled.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from wsu2.kernel import backend
from wsu2.kernel.points import in_lanes, spread_constants
from wsu2.kinematics.points import Floats
from wsu2.kinematics.vectors import load, on_shell_dot, store
from wsu2.numerics.arithmetic import Cells, Number, anywhere, as_number, inverse_or_zero, sqrt, where
from wsu2.numerics.flow import Index, fold, span, when
from wsu2.phase_space.channels import (
    LEAST_MASS,
    MASS,
    MASSES,
    PRODUCTS,
    REFERENCE_SIZE,
    Channels,
    Head,
    Node,
    SetRow,
    Split,
)
from wsu2.phase_space.splitting import angle_range, draw, ladder_density, momentum, parts, pick, room
from wsu2.plans.layout import Table, row, size_of

DRAWS = 4  # uniform numbers for each split, and options that it records


def _set_least_masses(table: Table, head: Head, cells: Cells) -> None:
    cells[head.first_set + LEAST_MASS] = 0.0 * cells[0]
    for at in span(head.sets, head.end_sets, size_of(SetRow)):
        cell, rest, leg, _, _ = row(SetRow, table, at)
        cells[cell + LEAST_MASS] = cells[cell + MASS] = cells[rest + LEAST_MASS] + cells[MASSES + leg]


def _generate(table: Table, head: Head, cells: Cells) -> None:
    """From uniform numbers to the legs' momenta, and after them the options that were taken, or -1."""
    zero, last = 0.0 * cells[0], head.end_nodes - size_of(Node)
    _set_least_masses(table, head, cells)
    for cell in span(head.leaf, head.results):
        cells[cell] = zero
    top = row(Node, table, last)
    store(cells, top.set, load(cells, REFERENCE_SIZE))
    cells[top.cell], cells[top.set + MASS] = zero + 1.0, cells[REFERENCE_SIZE + 4]

    def visit(draws: Index, back: Index) -> Index:
        node = row(Node, table, last - back)
        is_reached = anywhere(cells[node.cell] > 0.0)
        for _ in when(is_reached):
            _split(table, head, cells, node, draws)
        return draws + where(is_reached, DRAWS, 0)

    fold(visit, 0, 0, head.end_nodes - head.nodes, size_of(Node))
    for leg in span(0, head.legs):
        single = row(SetRow, table, head.sets + size_of(SetRow) * leg)
        store(cells, head.results + 4 * leg, load(cells, single.cell))


def _split(table: Table, head: Head, cells: Cells, node: Node, draws: Index) -> None:
    (u, u_a, u_b, u_phi), zero = cells[head.given + draws : head.given + draws + DRAWS], 0.0 * cells[0]

    def record(place: int, option: Index) -> None:
        cells[head.results + 4 * head.legs + draws + place] = as_number(option, zero)

    def draw_mass(place: int, cell: Index, first: Index, end: Index, available: Number, u: Number) -> Number:
        least = cells[cell + LEAST_MASS]
        cells[head.results + 4 * head.legs + draws + place] = zero - 1.0
        for _ in when(end > first):
            (rung, within), length = pick(cells, head, first, end, u), room(available, least)
            cells[cell + MASS] = sqrt(
                least * least + length * draw(cells[head.scales + rung], zero, length, within)[0]
            )
            record(place, rung)
        return cells[cell + MASS]

    option, u = pick(cells, head, node.first_option, node.end_option, u)
    split = row(Split, table, node.splits + size_of(Split) * (option - node.first_option))
    total, mass, at = load(cells, node.set), cells[node.set + MASS], REFERENCE_SIZE * node.reference
    a = draw_mass(1, split.set_a, split.first_a, split.end_a, mass - cells[split.set_b + LEAST_MASS], u_a)
    b = draw_mass(2, split.set_b, split.first_b, split.end_b, mass - a, u_b)
    r, is_chain = load(cells, at), where(node.reference == 0, zero + 1.0, zero)
    product = 2.0 * on_shell_dot(r, cells[at + 4], total, mass)
    _, length, shift = angle_range(mass, momentum(mass, a, b), b, product, cells[at + 4], is_chain)
    rung, u = pick(cells, head, split.first_angle, split.end_angle, u)
    momenta = parts(total, (mass, a, b), r, draw(cells[head.scales + rung], shift, length, u), u_phi)
    for cell, reached, p in zip(
        (split.set_a, split.set_b), (split.node_a, split.node_b), momenta, strict=True
    ):
        store(cells, cell, p)
        cells[reached] = zero + 1.0
    record(0, option)
    record(3, rung)


def _set_invariants(table: Table, head: Head, cells: Cells) -> None:
    """From products of pairs, which keep their digits at small angles.

    A set's first cell takes its squared mass, and its second twice the product of its lowest leg with the
    others.
    """
    zero = 0.0 * cells[0]
    _set_least_masses(table, head, cells)
    for field in (0, 1, PRODUCTS, PRODUCTS + 1):
        cells[head.first_set + field] = zero
    for at in span(head.sets, head.end_sets, size_of(SetRow)):
        cell, rest, leg, without_second, second = row(SetRow, table, at)
        k, mass = load(cells, head.given + 4 * leg), cells[MASSES + leg]
        for reference, r in enumerate((0, REFERENCE_SIZE)):
            product = 2.0 * on_shell_dot(load(cells, r), cells[r + 4], k, mass)
            cells[cell + PRODUCTS + reference] = cells[rest + PRODUCTS + reference] + product
        pair = 2.0 * on_shell_dot(k, mass, load(cells, head.given + 4 * second), cells[MASSES + second])
        cells[cell + 1] = where(second == leg, zero, cells[without_second + 1] + pair)
        cells[cell] = cells[rest] + mass * mass + cells[cell + 1]
        cells[cell + MASS] = where(second == leg, mass, sqrt(cells[cell]))


def _density(table: Table, head: Head, cells: Cells) -> None:
    """From the legs' momenta to the density of the point, over that of dPhi."""
    zero = 0.0 * cells[0]
    _set_invariants(table, head, cells)
    cells[head.leaf] = zero + 1.0
    for at in span(head.nodes, head.end_nodes, size_of(Node)):
        node = row(Node, table, at)
        add = partial(_add_split, table, head, cells, node)
        cells[node.cell] = cells[head.results] = fold(add, zero, node.first_option, node.end_option)


def _add_split(table: Table, head: Head, cells: Cells, node: Node, total: Number, option: Index) -> Number:
    split, zero = row(Split, table, node.splits + size_of(Split) * (option - node.first_option)), 0.0 * total
    mass, a, b = (cells[cell + MASS] for cell in (node.set, split.set_a, split.set_b))

    def of_mass(cell: Index, first: Index, end: Index, available: Number) -> Number:
        least = cells[cell + LEAST_MASS]
        length = room(available, least)
        density = ladder_density(cells, head, first, end, room(cells[cell + MASS], least), length, zero)
        return where(end > first, 2 * math.pi * density * inverse_or_zero(length), zero + 1.0)

    k, is_chain = momentum(mass, a, b), where(node.reference == 0, zero + 1.0, zero)
    products = (cells[cell + PRODUCTS + node.reference] for cell in (node.set, split.set_b))
    least, length, shift = angle_range(
        mass, k, b, next(products), cells[REFERENCE_SIZE * node.reference + 4], is_chain
    )
    density = ladder_density(
        cells, head, split.first_angle, split.end_angle, next(products) - least, length, shift
    )
    density = density * of_mass(
        split.set_a, split.first_a, split.end_a, mass - cells[split.set_b + LEAST_MASS]
    )
    density = density * of_mass(split.set_b, split.first_b, split.end_b, mass - a) * (4 * math.pi * mass / k)
    return total + cells[head.weights + option] * cells[split.node_a] * cells[split.node_b] * density


def _trace(work: Callable[..., None], target: Any, table: str, constants: str, *rest: Any) -> Index:
    (rows, out, memory, count, inputs, outputs), entries = rest, target.integers(table)
    head = row(Head, entries, 0)
    spread_constants(target, constants, memory, head.given)

    def run(cells: Cells) -> Any:
        work(entries, head, cells)
        return count < 0

    return in_lanes(target, (rows, out, memory), count, (head.given, inputs, head.results, outputs), run)


def _run(
    work: Callable[..., None], channels: Channels, constants: Floats, rows: Floats, columns: int
) -> Floats:
    head, out, rows = channels.head, np.empty((len(rows), columns)), np.ascontiguousarray(rows)
    assert (
        len(constants) == head.given
        and rows.shape[1] <= 4 * head.legs
        and columns <= head.cells - head.results
    )
    function = backend.machine_code(
        work.__name__.strip("_"), partial(_trace, work), 5, 3, 1, work is _density
    )
    if function:
        function(channels.table, constants, rows, out, backend.scratch(head.cells), *rows.shape, columns)
        return out
    table = channels.table.tolist()
    with np.errstate(all="ignore"):
        for point, given in enumerate(rows):
            cells = [*constants, *given, *np.zeros(head.cells - head.given - len(given))]
            work(table, head, cells)
            out[point] = cells[head.results : head.results + columns]
    return out


def generate(channels: Channels, constants: Floats, uniform: Floats) -> tuple[Floats, Floats]:
    """The outgoing momenta (points, legs, 4), and for each point the options that it took, or -1."""
    legs = channels.head.legs
    out = _run(_generate, channels, constants, uniform, 4 * legs + DRAWS * (legs - 1))
    return out[:, : 4 * legs].reshape(-1, legs, 4), out[:, 4 * legs :]


def density(channels: Channels, constants: Floats, momenta: Floats) -> Floats:
    return _run(_density, channels, constants, momenta.reshape(-1, 4 * channels.head.legs), 1)[:, 0]
