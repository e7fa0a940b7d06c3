"""Close the sources on one side of a line with the currents on the other, which adds to an amplitude.

Each closing also adds the size of its terms, for which it takes every number at its largest over the states.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from wsu2.kernel.cells import access, constants, lifted
from wsu2.numerics.arithmetic import Cells, Number, where
from wsu2.numerics.complex import settled
from wsu2.numerics.flow import Index, fold, span, when
from wsu2.plans import layout
from wsu2.plans.layout import AddStep, ContractStep, Head, Pair, PairKind, Split, Table, row, size_of
from wsu2.rules.gauges import PARTS
from wsu2.rules.parts import Part


class _Side(NamedTuple):
    """One block of a closing. `closing` is the part whose formula brings sources to the form that closes."""

    cells: Cells
    start: Index
    states: Index
    size: int
    places: tuple[int, ...]  # of the numbers that count
    is_complex: bool
    closing: Part | None = None

    def _closed(self, numbers: list[Number], is_lifted: bool) -> list[Number]:
        part = self.closing
        if part and part.closing:
            c = constants(self.cells, is_lifted, layout.REAL_MASSES)
            numbers = part.shape.pack(part.closing(part.shape.unpack(numbers), c))
        return [numbers[at] for at in self.places]

    def _first(self, state: Index) -> Index:
        return self.start + state * (2 * self.size if self.is_complex else self.size)

    def numbers(self, state: Index, is_lifted: bool) -> list[Number]:
        numbers = access(self.size, self.is_complex, is_lifted).load(self.cells, self._first(state))
        return self._closed(numbers, is_lifted)

    def largest(self) -> list[Number]:
        """Of each number's real and imaginary part, over the states."""

        def add_state(largest: Any, state: Index) -> Any:
            for part in (0, self.size) if self.is_complex else (0,):
                at = self._first(state) + part
                largest = list(map(_at_least, largest, self._closed(self.cells[at : at + self.size], False)))
            return largest

        return list(fold(add_state, [self.cells[layout.ZERO]] * len(self.places), 0, self.states))

    def kept_largest(self, at: Index, is_first: Index) -> list[Number]:
        """The same for a block of several closings, of which the first leaves them in cells."""
        for _ in when(is_first > 0):
            self.cells[at : at + len(self.places)] = self.largest()
        numbers: list[Number] = self.cells[at : at + len(self.places)]
        return numbers


def _at_least(most: Number, x: Number) -> Number:
    size = abs(x)
    return where(most > size, most, size)


def _add_dots(
    totals: list[Number], rows: Sequence[list[Number]], columns: Sequence[list[Number]]
) -> list[Number]:
    """Of each row with each column. All advance together, so that no sum waits for its last term."""
    for k in range(len(rows[0])):
        products = [a[k] * b[k] for a in rows for b in columns]
        totals = [settled(total + product) for total, product in zip(totals, products, strict=True)]
    return totals


def contract(
    table: Table,
    head: Head,
    cells: Cells,
    step: ContractStep,
    *,
    kinds: tuple[PairKind, ...],
    tile: tuple[int, int],
    is_weighted: bool,
    is_shared: bool,
) -> None:
    """The sums of a `tile` of states of the two sides stay in registers while all numbers pass by."""
    split = row(Split, table, head.split_rows + step.split)
    is_lifted = any(kind.is_complex for kind in kinds)
    pairs = [row(Pair, table, head.pair_rows + step.pairs + at * size_of(Pair)) for at in range(len(kinds))]
    owns = []
    partners = []
    for pair, (name, places, is_complex) in zip(pairs, kinds, strict=True):
        part = PARTS[name]
        owns.append(_Side(cells, pair.own, split.states_a, part.shape.size, places, "a" in is_complex, part))
        partners.append(
            _Side(cells, pair.partner, split.states_b, part.shape.size, places, "b" in is_complex)
        )
    weights = [cells[head.weights + pair.weight] for pair in pairs]

    def weighted_row(state: Index) -> list[Number]:
        if not is_weighted:
            return [x for own in owns for x in own.numbers(state, is_lifted)]
        sides = zip(lifted(weights, is_lifted), owns, strict=True)
        return [settled(weight * x) for weight, own in sides for x in own.numbers(state, is_lifted)]

    amplitude = access(1, is_lifted, size=step.imaginary)
    for i in span(0, split.states_a, tile[0]):
        at = head.lists + split.offsets_a + i
        starts = [step.amplitude + offset for offset in table[at : at + tile[0]]]
        rows = [weighted_row(i + r) for r in range(tile[0])]
        for j in span(0, split.states_b, tile[1]):
            columns = [
                [x for each in partners for x in each.numbers(j + c, is_lifted)] for c in range(tile[1])
            ]
            at = head.lists + split.offsets_b + j
            targets = [start + offset for start in starts for offset in table[at : at + tile[1]]]
            totals = _add_dots([amplitude.load(cells, target)[0] for target in targets], rows, columns)
            for target, total in zip(targets, totals, strict=True):
                amplitude.store(cells, target, [total])
    for pair, weight, own, partner in zip(pairs, weights, owns, partners, strict=True):
        if is_shared:
            own_sizes = own.kept_largest(pair.own_largest, pair.own_is_first)
            partner_sizes = partner.kept_largest(pair.partner_largest, pair.partner_is_first)
        else:
            own_sizes = own.largest()
            partner_sizes = partner.largest()
        cells[step.sizes] += abs(weight) * _add_dots([cells[layout.ZERO]], [own_sizes], [partner_sizes])[0]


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
