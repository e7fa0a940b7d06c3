"""Close the sources on one side of a line with the currents on the other: a product of two matrices."""

from typing import Any

from wsu2.numerics.arithmetic import Cells, Number
from wsu2.numerics.flow import Index, fold, select, span, when
from wsu2.plans import layout
from wsu2.plans.layout import Closing, Head, Link, Split, Table, row, size_of


def close(table: Table, head: Head, cells: Cells, closing: Closing) -> None:
    split = row(Split, table, head.split_rows + closing.split)
    value, size = _last_state(table, head, cells, closing, split)
    cells[closing.amplitude - 1] += size
    for _ in when(split.states_a * split.states_b == 1):
        cells[closing.amplitude] += value
    for _ in when(split.states_a * split.states_b > 1):
        partner = head.packed + split.states_a * closing.width
        _pack(table, head, cells, closing, split, partner)
        for tile in select(closing.tile, layout.TILES):
            for i in span(0, split.states_a, tile[0]):
                for j in span(0, split.states_b, tile[1]):
                    _multiply(table, head, cells, closing, split, partner, (i, j), tile)


def _last_state(
    table: Table, head: Head, cells: Cells, closing: Closing, split: Split
) -> tuple[Number, Number]:
    """The amplitude of the last helicity state, which is the most longitudinal, and the sizes of its terms."""
    zero = cells[layout.ZERO]

    def add_link(sums: tuple[Number, Number], place: Index) -> tuple[Number, Number]:
        link = row(Link, table, head.link_rows + place)
        own = link.own + (split.states_a - 1) * link.stride
        partner = link.partner + (split.states_b - 1) * link.stride

        def add(sums: tuple[Number, Number], k: Index) -> tuple[Number, Number]:
            product = cells[own + k] * cells[partner + k]
            return sums[0] + product, sums[1] + abs(product)

        (value, size), weight = fold(add, (zero, zero), 0, link.width), cells[link.weight]
        return sums[0] + weight * value, sums[1] + abs(weight) * size

    return fold(add_link, (zero, zero), closing.first_link, closing.end_link, size_of(Link))


def _pack(table: Table, head: Head, cells: Cells, closing: Closing, split: Split, partner: Index) -> None:
    """Copy all links of each state side by side, the partner's with their weights."""

    def pack_link(column: Index, place: Index) -> Index:
        link = row(Link, table, head.link_rows + place)
        for state in span(0, split.states_a):
            for k in span(0, link.width):
                cells[head.packed + state * closing.width + column + k] = cells[
                    link.own + state * link.stride + k
                ]
        weight = cells[link.weight]
        for state in span(0, split.states_b):
            for k in span(0, link.width):
                cells[partner + state * closing.width + column + k] = (
                    weight * cells[link.partner + state * link.stride + k]
                )
        return column + link.width

    fold(pack_link, 0, closing.first_link, closing.end_link, size_of(Link))


def _multiply(
    table: Table,
    head: Head,
    cells: Cells,
    closing: Closing,
    split: Split,
    partner: Index,
    first: tuple[Index, Index],
    tile: tuple[int, int],
) -> None:
    """The amplitudes of one tile of states, which starts at the states `first`."""
    own_states, partner_states = (
        [start + step for step in range(size)] for start, size in zip(first, tile, strict=True)
    )
    rows = [head.packed + i * closing.width for i in own_states]
    columns = [partner + j * closing.width for j in partner_states]
    starts = [closing.amplitude + table[head.lists + split.offsets_a + i] for i in own_states]
    offsets = [table[head.lists + split.offsets_b + j] for j in partner_states]
    places = [start + offset for start in starts for offset in offsets]

    def add(sums: Any, k: Index) -> Any:
        right, waiting = [cells[at + k] for at in columns], iter(sums)
        return [next(waiting) + a * b for a in [cells[at + k] for at in rows] for b in right]

    for at, total in zip(places, fold(add, [cells[at] for at in places], 0, closing.width), strict=True):
        cells[at] = total
