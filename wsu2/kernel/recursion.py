"""The Berends-Giele recursion: add up the sources of each block, and then propagate or close it."""

from wsu2.kernel.closing import close
from wsu2.kernel.externals import load_fields, store_fields
from wsu2.kinematics.vectors import Vector, add_times, load, times
from wsu2.numerics.arithmetic import Cells, where
from wsu2.numerics.flow import Index, fold, select, span, when
from wsu2.plans.layout import Block, Closing, Head, Run, Split, Table, Term, row, size_of
from wsu2.rules.constants import Constants
from wsu2.rules.gauges import Rules
from wsu2.rules.parts import Fields, Vertex


def run_blocks(rules: Rules, table: Table, head: Head, cells: Cells, c: Constants) -> None:
    for at in span(head.block_rows, head.run_rows, size_of(Block)):
        block = row(Block, table, at)
        q = times(where(block.is_closed > 0, c.zero - 1.0, c.zero + 1.0), load(cells, block.momentum))
        end = block.cell + block.states * block.stride
        for cell in span(block.cell - block.front, end - block.front):
            cells[cell] = c.zero
        for place in span(block.first_run, block.end_run, size_of(Run)):
            run = row(Run, table, head.run_rows + place)
            for vertex in select(run.vertex, rules.vertices):
                for add_terms in select(where(block.states > 1, 1, 0), (_one_state, _many_states)):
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


def _weighted(vertex: Vertex, cells: Cells, term: Term, at: Index) -> Fields:
    """A vertex is linear in A, so A can carry the term's weight."""
    start, weight = at - vertex.a.front, cells[term.weight]
    numbers = cells[start : start + vertex.a.size]
    return vertex.a.unpack([weight * x for x in numbers] if vertex.weighted else numbers)


def _half_difference(cells: Cells, term: Term, q: Vector) -> Vector:
    return add_times(load(cells, term.momentum_a), -0.5, q)


def _one_state(
    vertex: Vertex, table: Table, head: Head, cells: Cells, c: Constants, block: Block, run: Run, q: Vector
) -> None:
    """The sums stay in registers from term to term."""

    def add(sums: Fields, place: Index) -> Fields:
        term = row(Term, table, head.term_rows + place)
        A, B = _weighted(vertex, cells, term, term.a), load_fields(cells, term.b, vertex.b)
        return vertex.formula(sums, A, B, q, _half_difference(cells, term, q), c)

    sums = fold(add, load_fields(cells, block.cell, vertex.into), run.first_term, run.end_term, size_of(Term))
    store_fields(cells, block.cell, vertex.into, sums)


def _many_states(
    vertex: Vertex, table: Table, head: Head, cells: Cells, c: Constants, block: Block, run: Run, q: Vector
) -> None:
    """All that depends on A alone is computed once for all states of B."""
    for place in span(run.first_term, run.end_term, size_of(Term)):
        term = row(Term, table, head.term_rows + place)
        split, d = row(Split, table, head.split_rows + term.split), _half_difference(cells, term, q)
        for i in span(0, split.states_a):
            A = _weighted(vertex, cells, term, term.a + i * run.stride_a)
            first = block.cell + block.stride * table[head.lists + split.offsets_a + i]
            for j in span(0, split.states_b):
                at = first + block.stride * table[head.lists + split.offsets_b + j]
                sums, B = (
                    load_fields(cells, at, vertex.into),
                    load_fields(cells, term.b + j * run.stride_b, vertex.b),
                )
                store_fields(cells, at, vertex.into, vertex.formula(sums, A, B, q, d, c))
