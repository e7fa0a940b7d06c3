"""Write the table of a plan: allot cells, and turn splits of currents into terms."""

import math
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from wsu2.plans import layout
from wsu2.plans.algebra import Algebra, is_vector
from wsu2.theory.color import Factor

Terms: TypeAlias = tuple[list[int], list[int], list[int]]  # by vertex


class Current(NamedTuple):
    mask: int  # of its legs
    momentum: int
    blocks: tuple[tuple[int, int], ...]  # code and cell


class Closing(NamedTuple):
    partner: Current
    output: int
    weight: float


def legs_of(mask: int) -> list[int]:
    return [leg for leg in range(mask.bit_length()) if mask >> leg & 1]


class Builder:
    """`states` holds each leg's number of summed helicity states. `factor` multiplies every output."""

    def __init__(
        self, algebra: Algebra, states: Sequence[int], incoming: int, has_vectors: bool, factor: Factor
    ) -> None:
        self._algebra, self._states, self._factor = algebra, states, factor
        self._summed = sum(1 << leg for leg, count in enumerate(states) if count > 1)
        self._table = array("i", [0] * layout.HEAD_SIZE)
        self._leg_rows: list[int] = []
        self._momentum_rows: list[int] = []
        self._block_rows = array("i")
        self._weights: dict[float, int] = {}
        self._patterns: dict[tuple[int, int], int] = {}
        self._stretches: dict[bytes, int] = {}
        self._amplitudes: dict[tuple[int, int], int] = {}
        self._to_close: list[tuple[Sequence[tuple[Current, Current]], Sequence[Closing]]] = []
        self._cost = 0
        legs = len(states)
        self._cells = layout.MASSES + legs
        self._table[layout.LEGS], self._table[layout.INCOMING] = legs, incoming
        self._table[layout.HAS_VECTORS], self._table[layout.STATES] = has_vectors, math.prod(states)
        for stretch, size in (
            (layout.GIVEN, 4),
            (layout.VECTORS, 8 * has_vectors),
            (layout.MOVED, 4),
            (layout.BASES, layout.BASIS_SIZE),
            (layout.PAIRS, legs),
            (layout.MOMENTA, layout.MOMENTUM_SIZE),
        ):
            self._table[stretch] = self._allot(size * legs)
        self._momenta = {
            1 << leg: self._table[layout.MOMENTA] + layout.MOMENTUM_SIZE * leg for leg in range(legs)
        }
        self._joins = {
            codes: tuple((code, vertex, self._weight(weight), swap) for code, vertex, weight, swap in joins)
            for codes, joins in algebra.joins.items()
        }

    def explicit_state(self, leg: int, part: int) -> int:
        """The cell of the coefficients of a given vector's real or imaginary part."""
        return self._table[layout.VECTORS] + 8 * leg + 4 * part

    def leg(self, leg: int, blocks: Iterable[tuple[int, Sequence[int], float]]) -> Current:
        """An external current, from the code, states and weight of each of its blocks."""
        placed = []
        for code, states, weight in blocks:
            placed.append((code, self._cells))
            for state in states:
                self._leg_rows += (self._allot(_size(code)), leg, state, self._weight(weight))
        return Current(1 << leg, self._momenta[1 << leg], tuple(placed))

    def current(self, splits: Sequence[tuple[Current, Current]]) -> Current:
        mask = splits[0][0].mask | splits[0][1].mask
        terms = self._terms(splits)
        if not terms:
            return Current(mask, 0, ())
        momentum, states, placed = self._momentum(mask), self._count(mask), []
        for code, by_vertex in terms.items():
            placed.append((code, self._allot(states * _size(code))))
            self._block(code, states, momentum, by_vertex, (placed[-1][1], 0, 0, 0, 0, 0))
        return Current(mask, momentum, tuple(placed))

    def close(self, splits: Sequence[tuple[Current, Current]], closings: Sequence[Closing]) -> None:
        """Join `splits` with currents of the remaining legs. This waits until all currents are made."""
        self._to_close.append((splits, closings))

    def _close(self, splits: Sequence[tuple[Current, Current]], closings: Sequence[Closing]) -> None:
        everything, partner = (1 << len(self._states)) - 1, closings[0].partner
        own = everything ^ partner.mask
        states, partner_states = self._count(own), self._count(partner.mask)
        offsets = [self._stretch(self._offsets(mask, everything)) for mask in (own, partner.mask)]
        for code, by_vertex in self._terms(splits).items():
            start = len(self._table)
            self._add_closings(code, closings)
            end = len(self._table)
            if end > start:
                self._block(
                    code, states, partner.momentum, by_vertex, (0, start, end, *offsets, partner_states)
                )
                self._cost += states * partner_states * (end - start) // (4 * layout.CLOSING)

    def finish(self, outputs: int) -> layout.Plan:
        table = self._table
        table[layout.AMPLITUDES] = self._cells
        for splits, closings in self._to_close:
            self._close(splits, closings)
        table[layout.RESULTS] = self._allot(2 * outputs)
        output_rows = [
            self._amplitudes.get((output, part), layout.ZERO) for output in range(outputs) for part in (0, 1)
        ]
        for stretch, rows in (
            (layout.LEG_ROWS, self._leg_rows),
            (layout.MOMENTUM_ROWS, self._momentum_rows),
            (layout.BLOCK_ROWS, self._block_rows),
            (layout.OUTPUT_ROWS, output_rows),
            (layout.END, ()),
        ):
            table[stretch] = len(table)
            table.extend(rows)
        self._allot(1)  # for the status
        cost = self._cost + 12 * len(self._states)
        entries = np.frombuffer(table, dtype=np.int32)
        return layout.Plan(entries, tuple(self._weights), self._cells, outputs, self._factor.roots, cost)

    def _terms(self, splits: Sequence[tuple[Current, Current]]) -> dict[int, Terms]:
        terms: dict[int, Terms] = defaultdict(lambda: ([], [], []))
        for A, B in splits:
            if A.blocks and B.blocks:
                straight, swapped = self._pattern(A.mask, B.mask), self._pattern(B.mask, A.mask)
                for code_a, a in A.blocks:
                    for code_b, b in B.blocks:
                        for code, vertex, weight, swap in self._joins[code_a, code_b]:
                            term = (
                                (b, a, B.momentum, weight, swapped)
                                if swap
                                else (a, b, A.momentum, weight, straight)
                            )
                            terms[code][vertex].extend(term)
        return terms

    def _block(
        self, code: int, states: int, momentum: int, terms: Terms, destination: tuple[int, ...]
    ) -> None:
        bounds = [len(self._table)]
        for entries in terms:
            self._table.extend(entries)
            bounds.append(len(self._table))
        self._block_rows.extend((is_vector(code), states, momentum, *bounds, *destination))
        self._cost += states * (1 + (bounds[-1] - bounds[0]) // layout.TERM)

    def _add_closings(self, code: int, closings: Sequence[Closing]) -> None:
        for partner, output, weight in closings:
            for partner_code, cell in partner.blocks:
                trace = self._algebra.traces[code // 2, partner_code // 2]
                if trace:
                    negative, part = divmod((code % 2 + partner_code % 2 + self._factor.turns) % 4, 2)
                    if (output, part) not in self._amplitudes:
                        self._amplitudes[output, part] = self._allot(self._table[layout.STATES])
                    signed = -weight * trace if negative else weight * trace
                    self._table.extend((cell, self._amplitudes[output, part], self._weight(signed)))

    def _allot(self, size: int) -> int:
        self._cells += size
        return self._cells - size

    def _weight(self, value: float) -> int:
        cell = self._weights.setdefault(value, layout.WEIGHTS + len(self._weights))
        assert cell < layout.MASSES, "weights are a few powers of two"
        return cell

    def _momentum(self, mask: int) -> int:
        if mask not in self._momenta:
            legs = legs_of(mask)
            leg = next((leg for leg in legs if mask ^ 1 << leg in self._momenta), legs[-1])
            legs.remove(leg)
            rest = self._momentum(mask ^ 1 << leg)
            self._momenta[mask] = self._allot(layout.MOMENTUM_SIZE)
            self._momentum_rows += (self._momenta[mask], rest, leg, len(legs), *legs)
        return self._momenta[mask]

    def _count(self, mask: int) -> int:
        return math.prod(self._states[leg] for leg in legs_of(mask & self._summed))

    def _offsets(self, part: int, whole: int) -> list[int]:
        """What each helicity state of the legs in `part` adds to the number of a state of `whole`."""
        offsets, stride = [0], 1
        for leg in legs_of(whole & self._summed):
            if part >> leg & 1:
                offsets = [
                    offset + stride * state for state in range(self._states[leg]) for offset in offsets
                ]
            stride *= self._states[leg]
        return offsets

    def _pattern(self, mask_a: int, mask_b: int) -> int:
        key = mask_a & self._summed, mask_b & self._summed
        if key not in self._patterns:
            of_a, of_b = (self._offsets(mask, mask_a | mask_b) for mask in key)
            pairs = np.divmod(np.add.outer(of_a, of_b).argsort(axis=None), len(of_b))
            self._patterns[key] = self._stretch(np.column_stack(pairs))
        return self._patterns[key]

    def _stretch(self, entries: object) -> int:
        """Put integers into the table, unless they are there already."""
        content = np.asarray(entries, dtype=np.int32).tobytes()
        if content not in self._stretches:
            self._stretches[content] = len(self._table)
            self._table.frombytes(content)
        return self._stretches[content]


def _size(code: int) -> int:
    return layout.VECTOR_SIZE if is_vector(code) else layout.SCALAR_SIZE
