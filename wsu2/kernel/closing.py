"""Close the sources on one side of a line with the currents on the other, which adds to an amplitude.

Each closing also adds the size of its terms, for which it takes every number at its largest over the states.
"""

from typing import Any

from wsu2.kernel.cells import Access, access
from wsu2.numerics.arithmetic import Cells, Number, where
from wsu2.numerics.flow import Index, fold, span
from wsu2.plans import layout
from wsu2.plans.layout import AddStep, Column, ContractStep, Head, MultiplyStep, Split, Table, row, size_of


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
    """The first `width` numbers of a part count. `is_complex` names own (a) and partner (b)."""
    split = row(Split, table, head.split_rows + step.split)
    is_lifted = bool(is_complex)
    own = access(width, "a" in is_complex, is_lifted, size)
    partner = access(width, "b" in is_complex, is_lifted, size)
    own_stride = 2 * size if "a" in is_complex else size
    partner_stride = 2 * size if "b" in is_complex else size
    [weight] = access(1, False, is_lifted).load(cells, head.weights + step.weight)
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
    cells[step.sizes] += abs(cells[head.weights + step.weight]) * _dot(own_sizes, partner_sizes)


def multiply(table: Table, head: Head, cells: Cells, step: MultiplyStep, *, rows: int, width: int) -> None:
    """Add the product of two real matrices, with `width` columns each, to the amplitudes.

    A few rows of the closed side stay in registers while all states of the partner pass by.
    """
    split = row(Split, table, head.split_rows + step.split)
    columns = [
        row(Column, table, head.column_rows + step.columns + k * size_of(Column)) for k in range(width)
    ]
    nothing = [cells[layout.ZERO]] * width

    def pack(largest: Any, j: Index) -> Any:
        numbers = [
            cells[head.weights + column.weight] * cells[column.partner + j * column.partner_stride]
            for column in columns
        ]
        at = head.packed + j * width
        cells[at : at + width] = numbers
        return list(map(_at_least, largest, numbers))

    def add_rows(largest: Any, i: Index) -> Any:
        own = [[cells[column.own + (i + r) * column.own_stride] for column in columns] for r in range(rows)]
        for numbers in own:
            largest = list(map(_at_least, largest, numbers))
        at = head.lists + split.offsets_a + i
        starts = [step.amplitude + offset for offset in table[at : at + rows]]
        for j in span(0, split.states_b):
            offset = table[head.lists + split.offsets_b + j]
            totals = [cells[start + offset] for start in starts]
            at = head.packed + j * width
            for k, number in enumerate(cells[at : at + width]):
                totals = [total + numbers[k] * number for total, numbers in zip(totals, own, strict=True)]
            for start, total in zip(starts, totals, strict=True):
                cells[start + offset] = total
        return largest

    partner_sizes = fold(pack, nothing, 0, split.states_b)
    own_sizes = fold(add_rows, nothing, 0, split.states_a, rows)
    cells[step.sizes] += _dot(own_sizes, partner_sizes)


def add(table: Table, head: Head, cells: Cells, step: AddStep, *, is_complex: str) -> None:
    """`is_complex` names those that are, of the amplitude (a), the factor (f) and the weight (w)."""
    is_lifted = bool(is_complex)
    [factor] = access(1, "f" in is_complex, is_lifted).load(cells, step.factor)
    [weight] = access(1, "w" in is_complex, is_lifted).load(cells, head.weights + step.weight)
    factor = weight * factor
    amplitude = access(1, "a" in is_complex, is_lifted, size=step.imaginary)
    into = access(1, is_lifted, size=step.into_imaginary)
    for state in span(0, step.states):
        [term] = amplitude.load(cells, step.amplitude + state)
        [before] = into.load(cells, step.into + state)
        into.store(cells, step.into + state, [before + factor * term])
    sizes = [abs(cells[at]) + abs(cells[at + 1]) for at in (step.factor, head.weights + step.weight)]
    cells[step.into_sizes] += sizes[0] * sizes[1] * cells[step.sizes]
