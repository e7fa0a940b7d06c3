"""The steps of the Berends-Giele recursion: add up the sources of a block, and then propagate them."""

from itertools import pairwise
from typing import NamedTuple

from wsu2.kernel.cells import Access, access, constants, lifted
from wsu2.numerics.arithmetic import Cells, Number, Symbol, where
from wsu2.numerics.complex import Complex
from wsu2.numerics.flow import Index, fold, span
from wsu2.numerics.vectors import load, minus, times
from wsu2.plans import layout
from wsu2.plans.layout import (
    ClearStep,
    FinishStep,
    Head,
    JoinStep,
    MassStep,
    Split,
    Table,
    Term,
    row,
    size_of,
)
from wsu2.rules.fermions import with_mass
from wsu2.rules.gauges import PARTS, RULES


def clear(table: Table, head: Head, cells: Cells, step: ClearStep) -> None:
    zero = cells[layout.ZERO]
    for cell in span(step.cell, step.end):
        cells[cell] = zero


class _Operand(NamedTuple):
    numbers: Access
    cell: Index
    stride: Index
    states: Index
    offsets: Index


class _JoinWork:
    """One step's rule, with what all its terms have in common."""

    def __init__(
        self,
        table: Table,
        head: Head,
        cells: Cells,
        step: JoinStep,
        rule: str,
        is_complex: str,
        masses: str,
    ) -> None:
        self.table = table
        self.head = head
        self.cells = cells
        self.step = step
        self.rule = RULES[rule]
        self.is_complex = bool(is_complex) or masses != layout.REAL_MASSES
        self.a = access(self.rule.a.size, "a" in is_complex, self.is_complex, step.size_a)
        self.b = access(self.rule.b.size, "b" in is_complex, self.is_complex, step.size_b)
        self.into = access(self.rule.into.size, self.is_complex, size=step.size)
        self.weight = access(1, "w" in is_complex, self.is_complex)
        self.constants = constants(cells, self.is_complex, masses)
        one = cells[layout.ONE]
        self.q = times(where(step.is_reversed > 0, -one, one), load(cells, step.momentum))
        self.half_q = times(0.5, self.q)

    def term(self, place: Index) -> Term:
        return row(Term, self.table, self.head.term_rows + place)

    def source(self, place: Index, cell: Index) -> Index:
        """Where the sums stand to which the term at this place adds."""
        return where((self.step.is_first > 0) & (place == self.step.first_term), layout.ZEROS, cell)

    def weighted(self, term: Term, numbers: list[Number]) -> list[Number]:
        """A rule is linear in A and in B, so either can carry the term's weight."""
        [weight] = self.weight.load(self.cells, self.head.weights + term.weight)
        return [weight * x for x in numbers]

    def surroundings(self, term: Term) -> tuple[Number, ...]:
        """q, d and the constants of a term."""
        d = minus(load(self.cells, term.momentum_a), self.half_q)
        given: Number = self.constants
        if self.rule.couplings:
            at = self.head.weights + term.weight
            given = lifted(self.cells[at : at + self.rule.couplings], self.is_complex)
        return lifted(self.q, self.is_complex), lifted(d, self.is_complex), given

    def added(self, sums: list[Number], A: list[Number], B: list[Number], rest: Number) -> list[Number]:
        rule = self.rule
        return rule.into.pack(rule.formula(rule.into.unpack(sums), rule.a.unpack(A), rule.b.unpack(B), *rest))


def join(
    table: Table,
    head: Head,
    cells: Cells,
    step: JoinStep,
    *,
    rule: str,
    form: str,
    is_complex: str,
    is_weighted: bool,
    masses: str,
) -> None:
    """`is_complex` names those that are, of the operands (a, b) and the weight (w)."""
    work = _JoinWork(table, head, cells, step, rule, is_complex, masses)
    if form != layout.ONE_STATE:
        _many_states(work, is_weighted, a_is_outside=form == layout.A_OUTSIDE)
    elif work.is_complex:
        _one_complex_state(work, is_weighted)
    else:
        _one_real_state(work, is_weighted)


def _added_term(work: _JoinWork, term: Term, sums: list[Number], is_weighted: bool) -> list[Number]:
    A = work.a.load(work.cells, term.a)
    if is_weighted:
        A = work.weighted(term, A)
    return work.added(sums, A, work.b.load(work.cells, term.b), work.surroundings(term))


def _one_real_state(work: _JoinWork, is_weighted: bool) -> None:
    """The sums stay in registers from term to term."""
    step = work.step
    sums = fold(
        lambda sums, place: _added_term(work, work.term(place), list(sums), is_weighted),
        work.into.load(work.cells, work.source(step.first_term, step.cell)),
        step.first_term,
        step.end_term,
        size_of(Term),
    )
    work.into.store(work.cells, step.cell, sums)


def _one_complex_state(work: _JoinWork, is_weighted: bool) -> None:
    step = work.step
    # The widest sums do not fit the registers at once. Only compiled code drops what a pass does not need.
    passes = work.rule.into.passes if isinstance(step.cell, Symbol) else (0, work.into.count)
    for place in span(step.first_term, step.end_term, size_of(Term)):
        for first, end in pairwise(passes):
            before = work.into.load(work.cells, work.source(place, step.cell))
            sums = _added_term(work, work.term(place), before, is_weighted)
            work.into.store(work.cells, step.cell + first, sums[first:end], before[first:end])


def _stride(numbers: Access, size: Index) -> Index:
    return size if numbers.imaginary is None else size + size


def _many_states(work: _JoinWork, is_weighted: bool, a_is_outside: bool) -> None:
    """What depends on the outer operand alone is done once for all states of the inner one."""
    table = work.table
    cells = work.cells
    step = work.step
    for place in span(step.first_term, step.end_term, size_of(Term)):
        term = work.term(place)
        split = row(Split, table, work.head.split_rows + term.split)
        rest = work.surroundings(term)
        lists = work.head.lists
        a = _Operand(work.a, term.a, _stride(work.a, step.size_a), split.states_a, lists + split.offsets_a)
        b = _Operand(work.b, term.b, _stride(work.b, step.size_b), split.states_b, lists + split.offsets_b)
        outer, inner = (a, b) if a_is_outside else (b, a)
        for i in span(0, outer.states):
            fixed = outer.numbers.load(cells, outer.cell + i * outer.stride)
            if is_weighted:
                fixed = work.weighted(term, fixed)
            first = step.cell + step.stride * table[outer.offsets + i]
            for j in span(0, inner.states):
                at = first + step.stride * table[inner.offsets + j]
                other = inner.numbers.load(cells, inner.cell + j * inner.stride)
                A, B = (fixed, other) if a_is_outside else (other, fixed)
                before = work.into.load(cells, work.source(place, at))
                work.into.store(cells, at, work.added(before, A, B, rest), before)


def finish(
    table: Table,
    head: Head,
    cells: Cells,
    step: FinishStep,
    *,
    part: str,
    is_complex: bool,
    has_width: bool,
    masses: str,
) -> None:
    own = PARTS[part]
    shape = own.shape
    numbers = access(shape.size, is_complex)
    c = constants(cells, is_complex, masses)
    q = lifted(load(cells, step.momentum), is_complex)
    [propagator] = access(1, has_width, is_complex).load(cells, step.propagator)
    [photon] = lifted([cells[step.photon_propagator]], is_complex)
    formula = own.current
    assert formula
    for cell in span(step.cell, step.end, 2 * shape.size if is_complex else shape.size):
        before = numbers.load(cells, cell)
        numbers.store(
            cells, cell, shape.pack(formula(shape.unpack(before), q, propagator, photon, c)), before
        )


def massive_fermion(
    table: Table, head: Head, cells: Cells, step: MassStep, *, part: str, sources: str, has_width: bool
) -> None:
    """`sources` names those that exist, of its own chirality and of the other."""
    formula = PARTS[part].current
    assert formula
    spinor = access(2, is_complex=True)
    q = lifted(load(cells, step.momentum), is_lifted=True)
    [propagator] = access(1, has_width, is_lifted=True).load(cells, step.propagator)
    [mass] = access(1, has_width, is_lifted=True).load(cells, head.weights + step.mass)
    for state in span(0, step.states):
        psi = [Complex([], []), Complex([], [])]
        if "own" in sources:
            psi = formula(spinor.load(cells, step.own + 4 * state), q, propagator, None, None)
        if "other" in sources:
            psi = list(with_mass(psi, spinor.load(cells, step.other + 4 * state), mass, propagator))
        spinor.store(cells, step.cell + 4 * state, psi)
