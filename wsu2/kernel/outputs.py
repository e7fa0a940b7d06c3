"""The evaluator's last step: from the amplitudes to the outputs and their noise.

The noise of an output, times epsilon, is a rough and generous measure of its rounding error.
"""

from wsu2.numerics.arithmetic import Cells, Number, sqrt, where
from wsu2.numerics.flow import Index, fold, when
from wsu2.plans import layout
from wsu2.plans.layout import GramStep, Head, NormStep, Output, Product, Settings, Table, row, size_of

TINY = 1e-290  # beyond these, float64 does not hold a value with all its digits
HUGE = 1e300
_UNSTABLE_LOSS = 2.0**23  # noise over value: below it, float64 keeps well over six digits


def collect(table: Table, head: Head, cells: Cells, settings: Settings, growth: Number) -> Number:
    """Write each output as a sum of products, or as re and im. Return UNSTABLE if one may have few digits."""
    zero = cells[layout.ZERO]
    factor = settings.factor
    columns = where(head.squared > 0, 1, 2)

    def kept(size: Number, value: Number) -> Number:
        """What has begun to underflow must not be scaled back into sight."""
        return where(size < settings.smallest, zero, value)

    def collect_one(status: Number, index: Index) -> Number:
        output = row(Output, table, head.output_rows + size_of(Output) * index)
        at = head.results + columns * index
        noise_at = head.results + columns * head.outputs + index
        for _ in when(head.squared > 0):
            total, sizes = _sum_of_products(table, head, cells, output)
            cells[at] = kept(abs(total), factor * (factor * total))
            cells[noise_at] = growth * (factor * (factor * sizes))
        for _ in when(head.squared == 0):
            real, imaginary = cells[output.real], cells[output.imaginary]
            size = abs(real) + abs(imaginary)
            cells[at] = kept(
                size, zero + factor * (settings.cos_phase * real - settings.sin_phase * imaginary)
            )
            cells[at + 1] = kept(
                size, zero + factor * (settings.cos_phase * imaginary + settings.sin_phase * real)
            )
            cells[noise_at] = factor * growth * cells[output.sizes]
        size = abs(cells[at]) + abs(cells[at + columns - 1])
        is_stable = (cells[noise_at] <= _UNSTABLE_LOSS * size) & (size > TINY) & (size < HUGE)
        is_computed = (output.end_product > output.first_product) | (output.sizes > layout.ZERO)
        return where(is_computed, where(is_stable, status, zero + layout.UNSTABLE), status)

    return fold(collect_one, zero, 0, head.outputs)


def _sum_of_products(table: Table, head: Head, cells: Cells, output: Output) -> tuple[Number, Number]:
    """The sum, and the size of what the terms of its amplitudes add to it."""
    zero = cells[layout.ZERO]

    def add_product(sums: tuple[Number, Number], place: Index) -> tuple[Number, Number]:
        product = row(Product, table, head.product_rows + place)

        def add_state(totals: tuple[Number, ...], state: Index) -> tuple[Number, ...]:
            a, b = cells[product.a + state], cells[product.b + state]
            return totals[0] + a * b, totals[1] + a * a, totals[2] + b * b

        ab, aa, bb = fold(add_state, (zero, zero, zero), 0, product.states)
        weight = cells[head.weights + product.weight]
        sizes = sqrt(aa) * cells[product.sizes_b] + sqrt(bb) * cells[product.sizes_a]
        return sums[0] + weight * ab, sums[1] + abs(weight) * sizes

    return fold(
        add_product,
        (cells[output.real], cells[output.sizes]),
        output.first_product,
        output.end_product,
        size_of(Product),
    )


def norm(table: Table, head: Head, cells: Cells, step: NormStep) -> None:
    def add_state(total: Number, state: Index) -> Number:
        number = cells[step.numbers + state]
        return total + number * number

    cells[step.cell] = sqrt(fold(add_state, cells[layout.ZERO], 0, step.states))


def gram(table: Table, head: Head, cells: Cells, step: GramStep, *, side: int) -> None:
    """A square piece of the colour matrix, whose products stay in registers while the states pass by."""
    at = head.lists + step.entries
    amplitudes = [table[at + 3 * k : at + 3 * k + 3] for k in range(2 * side)]
    pairs = [(i, side + j) for i in range(side) for j in range(side)]

    def add_state(totals: tuple[Number, ...], state: Index) -> tuple[Number, ...]:
        numbers = [cells[start + state] for start, _, _ in amplitudes]
        return tuple(total + numbers[a] * numbers[b] for total, (a, b) in zip(totals, pairs, strict=True))

    products = fold(add_state, (cells[layout.ZERO],) * len(pairs), 0, step.states)
    norms = [cells[place] for _, place, _ in amplitudes]
    sizes = [cells[place] for _, _, place in amplitudes]
    total, total_size = cells[step.total : step.total + 2]
    for k, (a, b) in enumerate(pairs):
        weight = cells[head.weights + table[at + 6 * side + k]]
        total = total + weight * products[k]
        total_size = total_size + abs(weight) * (norms[a] * sizes[b] + norms[b] * sizes[a])
    cells[step.total : step.total + 2] = total, total_size
