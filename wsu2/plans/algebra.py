"""Which vertex joins two blocks, into which block and with which weight.

A block has a label: its matrix in a full amplitude, or just vector or scalar in a primitive. To keep all
arithmetic real, the real and imaginary parts of a current are separate blocks, so a block's code is
2 * label + part. Label 0 is the scalar part.
"""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from wsu2.theory import color

SCALAR, VECTOR = 0, 1


class Join(NamedTuple):
    code: int
    vertex: int  # the number of scalar operands
    weight: float
    swap: bool


@dataclass(frozen=True, slots=True)
class Algebra:
    joins: dict[tuple[int, int], tuple[Join, ...]]
    traces: dict[tuple[int, int], float]  # by label


def is_vector(code: int) -> bool:
    return code // 2 != SCALAR


def _parity(*labels: int) -> int:
    """A vertex's sign under A <-> B."""
    return -1 if sum(label != SCALAR for label in labels) % 2 else 1


def _algebra(
    labels: int, weight: Callable[[int, int, int], float], trace: Callable[[int, int], float]
) -> Algebra:
    joins = {}
    for code_a, code_b in itertools.product(range(2 * labels), repeat=2):
        (a, part_a), (b, part_b) = divmod(code_a, 2), divmod(code_b, 2)
        found = []
        for label in range(labels):
            share = weight(a, b, label) * (-1 if part_a and part_b else 1)
            # The vector operand goes first, and three vectors take their sign from the order alone.
            swap = (a == SCALAR and b != SCALAR) or (SCALAR not in (a, b, label) and share < 0)
            if share:
                share *= _parity(a, b, label) if swap else 1
                found.append(Join(2 * label + (part_a ^ part_b), (a, b).count(SCALAR), share, swap))
        joins[code_a, code_b] = tuple(found)
    return Algebra(joins, {pair: trace(*pair) for pair in itertools.product(range(labels), range(labels))})


@cache
def ordered() -> Algebra:
    """For primitives: no colour, and A stands left of B."""
    return _algebra(2, lambda a, b, label: 1.0, lambda a, b: float(a == b))


@cache
def dressed(basis: tuple[str, ...]) -> Algebra:
    """For full amplitudes: both orders of a split at once, as a commutator or an anticommutator."""
    matrices = [color.matrix(name) for name in basis]

    def weight(a: int, b: int, label: int) -> float:
        both_orders = matrices[a] @ matrices[b] + _parity(a, b, label) * matrices[b] @ matrices[a]
        return color.decompose(both_orders, basis).get(label, 0.0)

    return _algebra(len(basis), weight, lambda a, b: color.trace((basis[a], basis[b])))
