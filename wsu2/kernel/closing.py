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
            _multiply(table, head, cells, closing, split, partner, tile)


def _last_state(
    table: Table, head: Head, cells: Cells, closing: Closing, split: Split
) -> tuple[Number, Number]:
    """The amplitude of the last, most longitudinal, helicity state, and the sizes of its terms."""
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
    """Copy the links into two matrices with a column for each state, the partner's with their weights."""

    def pack_link(first_row: Index, place: Index) -> Index:
        link = row(Link, table, head.link_rows + place)
        for k in span(0, link.width):
            own, other = (
                head.packed + (first_row + k) * split.states_a,
                partner + (first_row + k) * split.states_b,
            )
            for state in span(0, split.states_a):
                cells[own + state] = cells[link.own + state * link.stride + k]
            weight = cells[link.weight]
            for state in span(0, split.states_b):
                cells[other + state] = weight * cells[link.partner + state * link.stride + k]
        return first_row + link.width

    fold(pack_link, 0, closing.first_link, closing.end_link, size_of(Link))


def _multiply(
    table: Table,
    head: Head,
    cells: Cells,
    closing: Closing,
    split: Split,
    partner: Index,
    tile: tuple[int, int],
) -> None:
    """Add the product of the two matrices to the amplitudes, one tile of states at a time."""

    def add(state: Any, _: Index) -> Any:
        (left, right, sums), (rows, columns) = state, tile
        others, waiting = cells[right : right + columns], iter(sums)
        sums = [next(waiting) + a * b for a in cells[left : left + rows] for b in others]
        return left + split.states_a, right + split.states_b, sums

    for i in span(0, split.states_a, tile[0]):
        at = head.lists + split.offsets_a + i
        starts = [closing.amplitude + offset for offset in table[at : at + tile[0]]]
        for j in span(0, split.states_b, tile[1]):
            at = head.lists + split.offsets_b + j
            places = [start + offset for start in starts for offset in table[at : at + tile[1]]]
            first = head.packed + i, partner + j, [cells[place] for place in places]
            for place, total in zip(places, fold(add, first, 0, closing.width)[2], strict=True):
                cells[place] = total
