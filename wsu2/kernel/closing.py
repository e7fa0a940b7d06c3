"""Close the sources on one side of a line with the currents on the other, which adds to an amplitude.

Each closing also adds the size of its terms, for which it takes every number at its largest over the states.
"""

from typing import Any

from wsu2.kernel.cells import Access, access
from wsu2.numerics.arithmetic import Cells, Number, where
from wsu2.numerics.flow import Index, fold, span
from wsu2.plans import layout
from wsu2.plans.layout import ContractStep, Head, Link, MultiplyStep, Split, Table, row, size_of


def _at_least(most: Number, x: Number) -> Number:
    size = abs(x)
    return where(most > size, most, size)


def _largest(cells: Cells, numbers: Access, start: Index, stride: int, states: Index) -> list[Number]:
    """Of each number's real and imaginary part."""
    parts = (0,) if numbers.imaginary is None else (0, numbers.imaginary)

    def add_state(largest: Any, state: Index) -> Any:
        for part in parts:
            at = start + state * stride + part
            largest = list(map(_at_least, largest, cells[at : at + numbers.count]))
        return largest

    return list(fold(add_state, [cells[layout.ZERO]] * numbers.count, 0, states))


def _dot(a: list[Number], b: list[Number]) -> Number:
    total = a[0] * b[0]
    for x, y in zip(a[1:], b[1:], strict=True):
        total = total + x * y
    return total


def contract(
    table: Table, head: Head, cells: Cells, step: ContractStep, *, size: int, width: int, is_complex: str
) -> None:
    """The first `width` numbers of a part count. `is_complex` names own (a), partner (b) and weight (w)."""
    split = row(Split, table, head.split_rows + step.split)
    is_lifted = bool(is_complex)
    own = access(width, "a" in is_complex, is_lifted, size)
    partner = access(width, "b" in is_complex, is_lifted, size)
    own_stride = 2 * size if "a" in is_complex else size
    partner_stride = 2 * size if "b" in is_complex else size
    weights = access(1, "w" in is_complex, is_lifted)
    [weight] = weights.load(cells, head.weights + step.weight)
    amplitude = access(1, is_lifted, size=step.imaginary)
    for j in span(0, split.states_b):
        weighted = [weight * x for x in partner.load(cells, step.partner + j * partner_stride)]
        first = step.amplitude + table[head.lists + split.offsets_b + j]
        for i in span(0, split.states_a):
            at = first + table[head.lists + split.offsets_a + i]
            [before] = amplitude.load(cells, at)
            amplitude.store(cells, at, [before + _dot(own.load(cells, step.own + i * own_stride), weighted)])
    own_sizes = _largest(cells, own, step.own, own_stride, split.states_a)
    partner_sizes = _largest(cells, partner, step.partner, partner_stride, split.states_b)
    [weight_size] = _largest(cells, weights, head.weights + step.weight, 0, 1)
    cells[step.sizes] += weight_size * _dot(own_sizes, partner_sizes)


def multiply(table: Table, head: Head, cells: Cells, step: MultiplyStep, *, rows: int, columns: int) -> None:
    """Add the product of two matrices to the amplitudes, in tiles whose sums stay in registers."""
    split = row(Split, table, head.split_rows + step.split)
    partner = head.packed + split.states_a * step.width
    cells[step.sizes] += _pack(table, head, cells, step, split, partner)

    def add(state: Any, _: Index) -> Any:
        left, right, sums = state
        others = cells[right : right + columns]
        waiting = iter(sums)
        sums = [next(waiting) + a * b for a in cells[left : left + rows] for b in others]
        return left + split.states_a, right + split.states_b, sums

    for i in span(0, split.states_a, rows):
        at = head.lists + split.offsets_a + i
        starts = [step.amplitude + offset for offset in table[at : at + rows]]
        for j in span(0, split.states_b, columns):
            at = head.lists + split.offsets_b + j
            places = [start + offset for start in starts for offset in table[at : at + columns]]
            first = head.packed + i, partner + j, [cells[place] for place in places]
            for place, total in zip(places, fold(add, first, 0, step.width)[2], strict=True):
                cells[place] = total


def _pack(table: Table, head: Head, cells: Cells, step: MultiplyStep, split: Split, partner: Index) -> Number:
    """Copy the links into two matrices with a column for each state, and return the size of their terms."""
    zero = cells[layout.ZERO]

    def copy_row(into: Index, start: Index, stride: Index, states: Index, weight: Number | None) -> Number:
        def copy(largest: Number, state: Index) -> Number:
            x = cells[start + state * stride]
            cells[into + state] = x = x if weight is None else weight * x
            return _at_least(largest, x)

        return fold(copy, zero, 0, states)

    def pack_link(done: tuple[Index, Number], place: Index) -> tuple[Index, Number]:
        link = row(Link, table, head.link_rows + place)
        first_row, sizes = done
        weight = cells[head.weights + link.weight]

        def pack_row(sizes: Number, k: Index) -> Number:
            own_row = head.packed + (first_row + k) * split.states_a
            other_row = partner + (first_row + k) * split.states_b
            own = copy_row(own_row, link.own + k, link.own_stride, split.states_a, None)
            other = copy_row(other_row, link.partner + k, link.partner_stride, split.states_b, weight)
            return sizes + own * other

        return first_row + link.width, fold(pack_row, sizes, 0, link.width)

    return fold(pack_link, (0, zero), step.first_link, step.end_link, size_of(Link))[1]
