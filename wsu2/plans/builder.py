"""Write the table of a plan: allot cells, and turn splits of currents into terms."""

import itertools
import math
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from wsu2.plans import bounds, layout
from wsu2.plans.algebra import SCALAR, Algebra
from wsu2.plans.layout import Block, Head, LegRow, Link, MomentumRow, PropagatorRow, Run, Split, size_of
from wsu2.theory.color import Factor

Terms: TypeAlias = dict[tuple[int, ...], list[int]]  # by the first fields of their run


class Current(NamedTuple):
    mask: int  # its legs
    momentum: int  # the cell of their sum
    blocks: dict[int, int]  # the cell of each code


Splits: TypeAlias = Sequence[tuple[Current, Current]]


class Partner(NamedTuple):
    """A current of the remaining legs, and the amplitude that closing with it adds to."""

    current: Current
    amplitude: int
    weight: float


class State(NamedTuple):
    """One helicity state of an external block."""

    source: int
    coefficients: int = layout.ZERO
    weight: float = 1.0


def legs_of(mask: int) -> list[int]:
    return [leg for leg in range(mask.bit_length()) if mask >> leg & 1]


class Builder:
    """`states` holds each leg's number of helicity states, and `inputs` is its cells of polarization input.

    `factor` multiplies every amplitude. `lines` gives the squared masses, as constants' names or None, with
    which a part of a set of legs propagates. The last `idle_fields` of a scalar part take no part in
    closings.
    """

    def __init__(
        self,
        algebra: Algebra,
        states: Sequence[int],
        inputs: int,
        factor: Factor,
        lines: Callable[[int, str], tuple[str | None, str | None]],
        idle_fields: int,
    ) -> None:
        self._algebra, self._states, self._factor, self._lines = algebra, states, factor, lines
        self._idle_fields, rules = idle_fields, algebra.rules
        self._parts = [rules.part_codes[name] for name in algebra.parts for _ in "ri"]
        self._shapes = [rules.parts[part].shape for part in self._parts]
        self._summed = sum(1 << leg for leg, count in enumerate(states) if count > 1)
        self._rows = {name: array("i") for name in (*layout.SECTIONS, "lists")}
        self._weights: dict[float, int] = {}
        self._amplitudes: dict[tuple[int, int], int] = {}
        self._to_close: list[tuple[Splits, Sequence[Partner]]] = []
        self._cost = self._most_packed = 0
        self._list, self._split = cache(self._new_list), cache(self._new_split)
        self._propagator, self._count = cache(self._new_propagator), cache(self._count_states)
        legs = len(states)
        self._cells = layout.MASSES + legs
        sizes = {"given": 4, "polarizations": inputs, "moved": 4, "bases": layout.BASIS_SIZE, "pairs": legs}
        self.starts = {name: self._allot(size * legs) for name, size in sizes.items()}
        self._momenta = {1 << leg: self._allot(layout.MOMENTUM_SIZE) for leg in range(legs)}
        self._joins = cache(self._new_joins)

    def leg(self, leg: int, blocks: Iterable[tuple[int, Sequence[State]]], shares: int) -> Current:
        """An external current, from the code and the states of each of its blocks."""
        placed = []
        for code, states in blocks:
            cell, shape = self._allot_block(code, len(states)), self._shapes[code]
            placed.append((code, cell))
            for at, (source, coefficients, weight) in enumerate(states):
                place = cell + at * shape.size, self._parts[code], leg
                self._add("leg_rows", LegRow(*place, source, coefficients, self._weight(weight), shares))
        return Current(1 << leg, self._momenta[1 << leg], dict(placed))

    def current(self, splits: Splits) -> Current:
        mask, terms = splits[0][0].mask | splits[0][1].mask, self._terms(splits)
        if not terms:
            return Current(mask, 0, {})
        momentum, states, placed = self._momentum(mask), self._count(mask), []
        for code in sorted(terms):
            lines = self._lines(mask, self._algebra.parts[code // 2])
            propagators = [self._propagator(momentum, name) if name else layout.ZERO for name in lines]
            placed.append((code, self._allot_block(code, states)))
            self._block(code, placed[-1][1], states, momentum, terms, propagators)
        return Current(mask, momentum, dict(placed))

    def close(self, splits: Splits, partners: Sequence[Partner]) -> None:
        """Join `splits` with currents of the remaining legs. This waits until all currents are made."""
        self._to_close.append((splits, partners))

    def finish(self, amplitudes: int, listed_states: Sequence[int] = (0,), **flags: int) -> layout.Plan:
        """Each amplitude gives an output for each listed state or, if `squared`, its sum over all states."""
        states, closed = math.prod(self._states), self._cells
        most_closed = max((self._closed_size(splits) for splits, _ in self._to_close if splits), default=0)
        first_amplitude = self._allot(most_closed) + most_closed
        for splits, partners in self._to_close:
            self._close(splits, partners, closed)
        for amplitude in range(amplitudes):
            cells = [self._amplitudes.get((amplitude, part)) for part in (0, 1)]
            for state in listed_states:
                places = (cell + at if cell else layout.ZERO for at in (state, -1) for cell in cells)
                self._add("output_rows", layout.Output(*places))
        outputs, starts, table = amplitudes * len(listed_states), {}, array("i", [0] * size_of(Head))
        for name, rows in self._rows.items():
            starts[name] = len(table)
            table += rows
        head = Head(
            legs=len(self._states),
            states=states if flags["squared"] else 1,
            outputs=outputs,
            momenta=self._momenta[1],
            amplitudes=first_amplitude,
            results=self._allot(3 * outputs + 1),
            packed=self._allot(max(5, self._most_packed)),
            cells=self._cells + 3,
            **self.starts,
            **starts,
            **flags,
        )
        table[: len(head)] = array("i", head)
        cost = self._cost + 12 * len(self._states)
        plan = layout.Plan(
            np.frombuffer(table, np.int32), head, tuple(self._weights), self._factor.root2_power, cost
        )
        bounds.check(plan, self._algebra.rules)
        return plan

    def _closed_size(self, splits: Splits) -> int:
        """Closed blocks are used at once, so all closings share the room for one of each code."""
        return self._count(splits[0][0].mask | splits[0][1].mask) * sum(shape.size for shape in self._shapes)

    def _close(self, splits: Splits, partners: Sequence[Partner], room: int) -> None:
        other = partners[0].current
        own = (1 << len(self._states)) - 1 ^ other.mask
        states, other_states = self._count(own), self._count(other.mask)
        blocks, links = [], defaultdict[int, list[Link]](list)
        terms = self._terms(splits)
        for code in sorted(terms):
            found = [link for partner in partners for link in self._links(code, room, partner)]
            for amplitude, link in found:
                links[amplitude].append(link)
            if found:
                blocks.append((code, room + self._shapes[code].front, states, other.momentum, terms))
                room += states * self._shapes[code].size
        sides = [next(size for size in (3, 2, 1) if count % size == 0) for count in (states, other_states)]
        tile, split = (
            layout.TILES.index((sides[0], sides[1])),
            self._split(own & self._summed, other.mask & self._summed),
        )
        for block in blocks[:-1]:
            self._block(*block)
        for amplitude, some in links.items():
            width, first = sum(link.width for link in some), len(self._rows["link_rows"])
            for link in some:
                self._add("link_rows", link)
            self._add(
                "closing_rows",
                layout.Closing(amplitude, split, tile, width, first, len(self._rows["link_rows"])),
            )
            self._most_packed = max(self._most_packed, width * (states + other_states))
            self._cost += 1 + states * other_states * width // 50
        if blocks:
            self._block(*blocks[-1], closings=len(links))

    def _links(self, code: int, own: int, partner: Partner) -> Iterable[tuple[int, Link]]:
        shape = self._shapes[code]
        width = shape.size - self._idle_fields * (code // 2 == SCALAR)
        for other_code, cell in partner.current.blocks.items():
            if trace := self._algebra.traces.get((code // 2, other_code // 2)):
                negative, part = divmod((code % 2 + other_code % 2 + self._factor.i_power) % 4, 2)
                if (partner.amplitude, part) not in self._amplitudes:
                    self._amplitudes[partner.amplitude, part] = self._allot(math.prod(self._states) + 1) + 1
                weight = self._weight(partner.weight * trace * (-1 if negative else 1))
                yield (
                    self._amplitudes[partner.amplitude, part],
                    Link(own, cell - shape.front, shape.size, width, weight),
                )

    def _new_joins(self, codes_a: tuple[int, ...], codes_b: tuple[int, ...], many_states: bool) -> list[Any]:
        """The joins of two currents with these blocks. A complex one stands for all four of its parts."""
        joins = []
        for code_a, code_b in itertools.product(codes_a, codes_b):
            is_complex = not many_states and code_a ^ 1 in codes_a and code_b ^ 1 in codes_b
            form = layout.MANY_STATES if many_states else layout.COMPLEX if is_complex else layout.REAL
            if not (is_complex and (code_a % 2 or code_b % 2)):
                joins += [
                    (code_a, code_b, code, (form, *run), self._weight(weight), swap)
                    for code, run, weight, swap in self._algebra.joins[code_a, code_b]
                ]
        return joins

    def _terms(self, splits: Splits) -> dict[int, Terms]:
        terms: dict[int, Terms] = defaultdict(lambda: defaultdict(list))
        for (mask_a, momentum_a, A), (mask_b, momentum_b, B) in splits:
            if A and B:
                summed_a, summed_b = mask_a & self._summed, mask_b & self._summed
                straight, swapped = self._split(summed_a, summed_b), self._split(summed_b, summed_a)
                for a, b, code, run, weight, swap in self._joins(tuple(A), tuple(B), summed_a | summed_b > 0):
                    terms[code][run] += (
                        (B[b], A[a], momentum_b, weight, swapped)
                        if swap
                        else (A[a], B[b], momentum_a, weight, straight)
                    )
        for code in [code for code, runs in terms.items() if any(run[0] == layout.COMPLEX for run in runs)]:
            terms.setdefault(code + 1, {})
        return terms

    def _block(
        self,
        code: int,
        cell: int,
        states: int,
        momentum: int,
        terms_by_code: dict[int, Terms],
        propagators: Sequence[int] = (),
        closings: int = 0,
    ) -> None:
        terms, first_run, shape = self._rows["term_rows"], len(self._rows["run_rows"]), self._shapes[code]
        has_imaginary = code + 1 in terms_by_code
        for run, entries in terms_by_code[code].items():
            self._add("run_rows", Run._make((*run, len(terms), len(terms) + len(entries))))
            terms.extend(entries)
            self._cost += (
                states
                * len(entries)
                * min(run[2:])
                * (3 if run[0] == layout.COMPLEX else 1)
                // (11 * size_of(layout.Term))
            )
        end_closing = len(self._rows["closing_rows"])
        self._cost += states
        propagator, photon_propagator = propagators or (layout.ZERO, layout.ZERO)
        block = Block(
            cell=cell,
            part=self._parts[code],
            stride=shape.size,
            front=shape.front,
            cleared=0 if code % 2 else states * shape.size * (1 + has_imaginary),
            states=states,
            momentum=momentum,
            propagator=propagator,
            photon_propagator=photon_propagator,
            is_closed=not propagators,
            first_run=first_run,
            end_run=len(self._rows["run_rows"]),
            first_closing=end_closing - closings * size_of(layout.Closing),
            end_closing=end_closing,
        )
        self._add("block_rows", block)

    def _add(self, section: str, row: Iterable[int]) -> int:
        place = len(self._rows[section])
        self._rows[section].extend(row)
        return place

    def _allot(self, size: int) -> int:
        self._cells += size
        return self._cells - size

    def _allot_block(self, code: int, states: int) -> int:
        return self._allot(states * self._shapes[code].size) + self._shapes[code].front

    def _weight(self, value: float) -> int:
        return self._weights.setdefault(value, layout.WEIGHTS + len(self._weights))

    def _momentum(self, mask: int) -> int:
        if mask not in self._momenta:
            legs = legs_of(mask)
            leg = next((leg for leg in legs if mask ^ 1 << leg in self._momenta), legs[-1])
            legs.remove(leg)
            rest, first = self._momentum(mask ^ 1 << leg), self._add("lists", legs)
            self._momenta[mask] = self._allot(layout.MOMENTUM_SIZE)
            self._add("momentum_rows", MomentumRow(self._momenta[mask], rest, leg, first, first + len(legs)))
        return self._momenta[mask]

    def _new_propagator(self, momentum: int, squared_mass: str) -> int:
        cell = self._allot(1)
        self._add("propagator_rows", PropagatorRow(cell, momentum, layout.constant(squared_mass)))
        return cell

    def _count_states(self, mask: int) -> int:
        return math.prod(self._states[leg] for leg in legs_of(mask & self._summed))

    def _offsets(self, part: int, whole: int) -> tuple[int, ...]:
        """What each helicity state of the legs in `part` adds to the number of a state of `whole`.

        The last leg counts fastest.
        """
        offsets, stride = [0], 1
        for leg in reversed(legs_of(whole)):
            if part >> leg & 1:
                offsets = [
                    offset + stride * state for state in range(self._states[leg]) for offset in offsets
                ]
            stride *= self._states[leg]
        return tuple(offsets)

    def _new_list(self, entries: tuple[int, ...]) -> int:
        return self._add("lists", entries)

    def _new_split(self, mask_a: int, mask_b: int) -> int:
        a, b = (self._offsets(mask, mask_a | mask_b) for mask in (mask_a, mask_b))
        return self._add("split_rows", Split(len(a), len(b), self._list(a), self._list(b)))
