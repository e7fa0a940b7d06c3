"""Colour algebra in real bases of 2x2 matrices, and the traces of the paper's decomposition.

The bases are scaled so that every commutator is plus or minus a basis matrix. All entries are powers of two,
which float64 holds exactly, so they can go into mpmath unchanged.
"""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from wsu2.theory.reaction import HIGGS, OPEN, Reaction

Matrix = NDArray[np.float64]

# T^a = sigma^a / sqrt2 and T^0 = 1 / sqrt2, each as i^turns sqrt2^roots times a real matrix.
_GENERATORS = {
    HIGGS: (0, -1, ((1, 0), (0, 1))),
    "1": (0, 1, ((0, 0.5), (0.5, 0))),
    "2": (3, 1, ((0, 0.5), (-0.5, 0))),
    "3": (0, 1, ((0.5, 0), (0, -0.5))),
    "+": (0, 0, ((0, 1), (0, 0))),
    "-": (0, 2, ((0, 0), (0.5, 0))),
}
COLOR_BASIS = (HIGGS, "1", "2", "3")
CHARGE_BASIS = (HIGGS, "+", "-", "3")


def matrix(color: str) -> Matrix:
    return np.array(_GENERATORS[color][2], dtype=float)


@dataclass(frozen=True, slots=True)
class Factor:
    """The number i^turns sqrt2^roots."""

    turns: int = 0
    roots: int = 0

    def __mul__(self, other: "Factor") -> "Factor":
        return Factor((self.turns + other.turns) % 4, self.roots + other.roots)


def normalization(colors: Sequence[str]) -> Factor:
    """What turns a trace of the legs' real matrices into the trace of their generators."""
    return reduce(Factor.__mul__, (Factor(*_GENERATORS[color][:2]) for color in colors))


def basis_for(colors: Sequence[str]) -> tuple[str, ...]:
    return CHARGE_BASIS if "+" in colors or "-" in colors else COLOR_BASIS


def decompose(target: Matrix, basis: Sequence[str]) -> dict[int, float]:
    """The non-zero coefficients of `target`, by position in the basis."""
    shares = (float((target * matrix(color)).sum() / (matrix(color) ** 2).sum()) for color in basis)
    return {position: share for position, share in enumerate(shares) if share}


def trace(colors: Sequence[str]) -> float:
    return float(np.trace(reduce(np.matmul, map(matrix, colors))))


def all_orders(legs: int) -> Iterator[tuple[int, ...]]:
    """The (n-1)! orderings that start with the first leg."""
    return ((0, *rest) for rest in itertools.permutations(range(1, legs)))


def vanishing_reason(colors: Sequence[str]) -> str | None:
    """Why the global SU(2) forbids these colours, if it does."""
    count = Counter(colors)
    if basis_for(colors) == COLOR_BASIS:
        if count["1"] % 2 == count["2"] % 2 == count["3"] % 2:
            return None
        return (
            "it vanishes by SU(2) symmetry: the numbers of legs with colour 1, 2 and 3 (or Z) must be "
            f"all even or all odd, and they are {count['1']}, {count['2']} and {count['3']}"
        )
    surplus, mixed = abs(count["+"] - count["-"]), count["1"] + count["2"]
    if surplus > mixed or (mixed - surplus) % 2:
        return "it vanishes by SU(2) symmetry: these colours cannot conserve charge"
    return None


def summed_colors(reaction: Reaction) -> Counter[tuple[str, ...]]:
    """The colour choices of a sum that do not vanish, each with the number of choices that it stands for."""
    # Renaming the three colours changes only a sign, unless some leg has a colour of its own.
    symmetric = set(reaction.colors) <= {OPEN, HIGGS}
    choices: Counter[tuple[str, ...]] = Counter()
    for colors in itertools.product(*("123" if color == OPEN else color for color in reaction.colors)):
        if vanishing_reason(colors) is None:
            choices[_in_order_of_appearance(colors) if symmetric else colors] += 1
    return choices


def _in_order_of_appearance(colors: tuple[str, ...]) -> tuple[str, ...]:
    names = dict(zip(dict.fromkeys(color for color in colors if color != HIGGS), "123", strict=False))
    return tuple(names.get(color, color) for color in colors)
