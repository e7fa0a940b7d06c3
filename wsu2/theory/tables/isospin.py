"""The paper calls isospin colour. This is its algebra in real bases of 2x2 matrices.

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

from wsu2.theory.reaction import HIGGS, OPEN, PHOTON, Reaction

Matrix = NDArray[np.float64]

# T^a = sigma^a / sqrt2 and T^0 = 1 / sqrt2, each as a power of i, a power of sqrt2 and a real matrix.
_GENERATORS = {
    HIGGS: (0, -1, ((1, 0), (0, 1))),
    "1": (0, 1, ((0, 0.5), (0.5, 0))),
    "2": (3, 1, ((0, 0.5), (-0.5, 0))),
    "3": (0, 1, ((0.5, 0), (0, -0.5))),
    "+": (0, 0, ((0, 1), (0, 0))),
    "-": (0, 2, ((0, 0), (0.5, 0))),
}
_GENERATORS[PHOTON] = _GENERATORS["3"]
CARTESIAN_BASIS = (HIGGS, "1", "2", "3")
CHARGE_BASIS = (HIGGS, "+", "-", "3")


def matrix(label: str) -> Matrix:
    return np.array(_GENERATORS[label][2], dtype=float)


@dataclass(frozen=True, slots=True)
class Factor:
    """A phase and a normalization: powers of i and of sqrt2."""

    i_power: int = 0
    root2_power: int = 0

    def __mul__(self, other: "Factor") -> "Factor":
        return Factor((self.i_power + other.i_power) % 4, self.root2_power + other.root2_power)


def normalization(labels: Sequence[str]) -> Factor:
    """What turns a trace of the legs' real matrices into the trace of their generators."""
    return reduce(Factor.__mul__, (Factor(*_GENERATORS[label][:2]) for label in labels))


def basis_for(labels: Sequence[str]) -> tuple[str, ...]:
    return CHARGE_BASIS if "+" in labels or "-" in labels else CARTESIAN_BASIS


def decompose(target: Matrix, basis: Sequence[str]) -> dict[int, float]:
    """The non-zero coefficients of `target`, by position in the basis."""
    shares = (float((target * matrix(label)).sum() / (matrix(label) ** 2).sum()) for label in basis)
    return {position: share for position, share in enumerate(shares) if share}


def commutator(a: Matrix, b: Matrix) -> Matrix:
    return a @ b - b @ a


def trace(labels: Sequence[str]) -> float:
    return float(np.trace(reduce(np.matmul, map(matrix, labels))))


def all_orders(legs: int) -> Iterator[tuple[int, ...]]:
    """The (n-1)! orderings that start with the first leg."""
    return ((0, *rest) for rest in itertools.permutations(range(1, legs)))


def has_free_photon(labels: Sequence[str]) -> bool:
    """Whether there is a photon and no charged leg. At tree level such a photon couples to nothing."""
    return PHOTON in labels and "+" not in labels and "-" not in labels


def vanishing_reason(labels: Sequence[str], hypercharge: bool = False) -> str | None:
    """Why the global SU(2), or what hypercharge leaves of it, forbids these colours, if it does."""
    count = Counter(labels)
    if has_free_photon(labels):
        return "it vanishes: at tree level a photon couples only to charged legs"
    if hypercharge and set(labels) <= {HIGGS, "3"} and count["3"] % 2:
        return "it vanishes by charge conjugation, with an odd number of Z and no charged leg"
    if basis_for(labels) == CARTESIAN_BASIS:
        if count["1"] % 2 == count["2"] % 2 == count["3"] % 2:
            return None
        return (
            "it vanishes by SU(2) symmetry: the numbers of legs with colour 1, 2 and 3 (or Z) must be "
            f"all even or all odd, and they are {count['1']}, {count['2']} and {count['3']}"
        )
    surplus = abs(count["+"] - count["-"])
    mixed = count["1"] + count["2"]
    if surplus > mixed or (mixed - surplus) % 2:
        return "it vanishes by SU(2) symmetry: these colours cannot conserve charge"
    return None


def summed_isospins(reaction: Reaction) -> Counter[tuple[str, ...]]:
    """The colour choices of a sum that do not vanish, each with the number of choices that it stands for."""
    # Renaming the three colours changes only a sign, unless some leg has a colour of its own.
    symmetric = set(reaction.isospins) <= {OPEN, HIGGS}
    choices: Counter[tuple[str, ...]] = Counter()
    for labels in itertools.product(*("123" if label == OPEN else label for label in reaction.isospins)):
        if vanishing_reason(labels) is None:
            choices[_in_order_of_appearance(labels) if symmetric else labels] += 1
    return choices


def _in_order_of_appearance(labels: tuple[str, ...]) -> tuple[str, ...]:
    names = dict(zip(dict.fromkeys(label for label in labels if label != HIGGS), "123", strict=False))
    return tuple(names.get(label, label) for label in labels)
