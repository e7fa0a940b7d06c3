"""Read and write the numbers of blocks and the constants, as real numbers or as `Complex` ones."""

from collections.abc import Sequence
from typing import NamedTuple

from wsu2.numerics.arithmetic import Cells, Number
from wsu2.numerics.complex import Complex
from wsu2.numerics.flow import Index
from wsu2.plans import layout
from wsu2.rules.constants import Constants


class Access(NamedTuple):
    """How a routine sees a block. A formula never mixes types, so a real block may be lifted to Complex."""

    count: int  # type: ignore[assignment]
    imaginary: Index | None  # from a number to its imaginary part, if it has one
    is_lifted: bool

    def load(self, cells: Cells, at: Index) -> list[Number]:
        real: list[Number] = cells[at : at + self.count]
        if self.imaginary is None:
            return lifted(real, self.is_lifted)
        start = at + self.imaginary
        return list(map(Complex.of, real, cells[start : start + self.count]))

    def store(
        self, cells: Cells, at: Index, numbers: Sequence[Number], before: Sequence[Number] = ()
    ) -> None:
        """A number that is the same as `before` is left alone."""
        changed = [(k, x) for k, x in enumerate(numbers) if not (before and x is before[k])]
        if self.imaginary is None:
            for k, x in changed:
                cells[at + k] = x
            return
        zero = cells[layout.ZERO]
        start = at + self.imaginary
        # All sums come before the first store, past which LLVM could not delay a load to save registers.
        totals = [(k, x.parts(zero)) for k, x in changed]
        for k, parts in totals:
            cells[at + k], cells[start + k] = parts


def access(count: int, is_complex: bool, is_lifted: bool = False, size: Index | None = None) -> Access:
    """To the first `count` numbers of a part of that size."""
    if not is_complex:
        return Access(count, None, is_lifted)
    return Access(count, count if size is None else size, is_lifted=True)


def lifted(numbers: Sequence[Number], is_lifted: bool) -> list[Number]:
    return list(map(Complex.of, numbers)) if is_lifted else list(numbers)


def constant_numbers(cells: Cells, at: Index, count: int, is_lifted: bool, masses: str) -> list[Number]:
    return access(count, masses.startswith(layout.COMPLEX_MASSES), is_lifted, layout.IMAGINARY).load(
        cells, at
    )


def constants(cells: Cells, is_lifted: bool, masses: str) -> Constants:
    c = Constants._make(constant_numbers(cells, layout.CONSTANTS, layout.IMAGINARY, is_lifted, masses))
    if masses in (layout.RESONANT_HIGGS, layout.COMPLEX_RESONANT_HIGGS):
        # The width then multiplies phi^+ phi - v^2 / 2 of these legs, which keeps gauge invariance.
        at = layout.constant("mH2_pole")
        return c._replace(mH2=Complex.of(cells[at], cells[at + layout.IMAGINARY]))
    return c
