"""The Berends-Giele recursion: add up the sources of each block, and then propagate or close it."""

from itertools import pairwise
from typing import NamedTuple

from wsu2.kernel.closing import close
from wsu2.kernel.externals import load_fields, store_fields
from wsu2.kinematics.vectors import Vector, add_times, load, times
from wsu2.numerics.arithmetic import Cells, Symbol, where
from wsu2.numerics.complex import Complex
from wsu2.numerics.flow import Index, fold, select, span, when
from wsu2.plans.layout import Block, Closing, Head, Run, Split, Table, Term, row, size_of
from wsu2.rules.constants import Constants
from wsu2.rules.gauges import Rules
from wsu2.rules.parts import VECTOR, Fields, Shape, Vertex


class _Operand(NamedTuple):
    shape: Shape
    cell: Index
    stride: Index
    states: Index
    offsets: Index


def run_blocks(rules: Rules, table: Table, head: Head, cells: Cells, c: Constants) -> None:
    for at in span(head.block_rows, head.run_rows, size_of(Block)):
        block = row(Block, table, at)
        q = times(where(block.is_closed > 0, c.zero - 1.0, c.zero + 1.0), load(cells, block.momentum))
        end = block.cell + block.states * block.stride
        for cell in span(block.cell - block.front, block.cell - block.front + block.cleared):
            cells[cell] = c.zero
        for place in span(block.first_run, block.end_run, size_of(Run)):
            run = row(Run, table, head.run_rows + place)
            for vertex in select(run.vertex, rules.vertices):
                for add_terms in select(run.form, (_one_state, _one_complex_state, _many_states)):
                    add_terms(vertex, table, head, cells, c, block, run, q)
        for part in select(block.part, rules.parts):
            shape, propagators = part.shape, (cells[block.propagator], cells[block.photon_propagator])
            for _ in when(block.is_closed == 0):
                for cell in span(block.cell, end, shape.size):
                    store_fields(
                        cells, cell, shape, part.current(load_fields(cells, cell, shape), q, *propagators, c)
                    )
            for _ in when(block.is_closed > 0):
                for cell in span(block.cell, end, shape.size):
                    store_fields(cells, cell, shape, part.closing(load_fields(cells, cell, shape), c))
        for place in span(block.first_closing, block.end_closing, size_of(Closing)):
            close(table, head, cells, row(Closing, table, head.closing_rows + place))


def _weighted(vertex: Vertex, shape: Shape, cells: Cells, term: Term, at: Index) -> Fields:
    """A vertex is linear in A and in B, so either can carry the term's weight."""
    start, weight = at - shape.front, cells[term.weight]
    numbers = cells[start : start + shape.size]
    return shape.unpack([weight * x for x in numbers] if vertex.weighted else numbers)


def _half_difference(cells: Cells, term: Term, q: Vector) -> Vector:
    return add_times(load(cells, term.momentum_a), -0.5, q)


def _one_state(
    vertex: Vertex, table: Table, head: Head, cells: Cells, c: Constants, block: Block, run: Run, q: Vector
) -> None:
    """The sums stay in registers from term to term."""

    def add(sums: Fields, place: Index) -> Fields:
        term = row(Term, table, head.term_rows + place)
        A, B = _weighted(vertex, vertex.a, cells, term, term.a), load_fields(cells, term.b, vertex.b)
        return vertex.formula(sums, A, B, q, _half_difference(cells, term, q), c)

    sums = fold(add, load_fields(cells, block.cell, vertex.into), run.first_term, run.end_term, size_of(Term))
    store_fields(cells, block.cell, vertex.into, sums)


def _one_complex_state(
    vertex: Vertex, table: Table, head: Head, cells: Cells, c: Constants, block: Block, run: Run, q: Vector
) -> None:
    """Each imaginary block follows its real one. One term does the work of four, with half of the loads."""
    into, constants, q_real = vertex.into, Constants._make(map(Complex.of, c)), tuple(map(Complex.of, q))

    def both_parts(shape: Shape, at: Index, stride: Index) -> list[Complex]:
        real, imaginary = (
            cells[start : start + shape.size] for start in (at - shape.front, at + stride - shape.front)
        )
        return list(map(Complex.of, real, imaginary))

    def add(term: Term, first: int, end: int) -> None:
        """To these numbers of the sums."""
        A, B = both_parts(vertex.a, term.a, run.stride_a), both_parts(vertex.b, term.b, run.stride_b)
        if vertex.weighted:
            A = [x * Complex.of(cells[term.weight]) for x in A]
        sums = into.unpack(both_parts(into, block.cell, block.stride))
        d = tuple(map(Complex.of, _half_difference(cells, term, q)))
        sums = into.pack(vertex.formula(sums, vertex.a.unpack(A), vertex.b.unpack(B), q_real, d, constants))
        start, parts = block.cell - into.front, [(x.real, x.imag) for x in sums[first:end]]
        for at, part in zip((start, start + block.stride), zip(*parts, strict=True), strict=True):
            cells[at + first : at + end] = part

    # The widest sums do not fit the registers at once. Only compiled code drops what a pass does not need.
    cuts = (
        (0, 4, 5, 8, into.size) if into is VECTOR and isinstance(run.first_term, Symbol) else (0, into.size)
    )
    for place in span(run.first_term, run.end_term, size_of(Term)):
        for first, end in pairwise(cuts):
            add(row(Term, table, head.term_rows + place), first, end)


def _many_states(
    vertex: Vertex, table: Table, head: Head, cells: Cells, c: Constants, block: Block, run: Run, q: Vector
) -> None:
    """The inner loop takes the operand with more states, and what depends on the other alone is done once."""
    for place in span(run.first_term, run.end_term, size_of(Term)):
        term = row(Term, table, head.term_rows + place)
        split, d = row(Split, table, head.split_rows + term.split), _half_difference(cells, term, q)
        a = _Operand(vertex.a, term.a, run.stride_a, split.states_a, head.lists + split.offsets_a)
        b = _Operand(vertex.b, term.b, run.stride_b, split.states_b, head.lists + split.offsets_b)
        for outer, inner in select(where(a.states > b.states, 1, 0), ((a, b), (b, a))):
            for i in span(0, outer.states):
                fixed = _weighted(vertex, outer.shape, cells, term, outer.cell + i * outer.stride)
                first = block.cell + block.stride * table[outer.offsets + i]
                for j in span(0, inner.states):
                    at = first + block.stride * table[inner.offsets + j]
                    other = load_fields(cells, inner.cell + j * inner.stride, inner.shape)
                    A, B = (fixed, other) if outer is a else (other, fixed)
                    sums = vertex.formula(load_fields(cells, at, vertex.into), A, B, q, d, c)
                    store_fields(cells, at, vertex.into, sums)
