"""The matrix of partial waves as a function of the energy."""

import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsu2.kinematics.points import Floats
from wsu2.studies.waves.blocks import Complexes, WaveBlock
from wsu2.studies.waves.states import HelicityState, Pair, charge_of
from wsu2.theory.model import Model


class WaveMatrix:
    """The Hermitian matrix as a function of the energy. Each two pairs of particles make one block of it."""

    def __init__(
        self, rows: list[HelicityState], model: Model, j: int, cut: float, operators_only: bool = False
    ) -> None:
        indices: dict[Pair, list[int]] = {}
        for index, row in enumerate(rows):
            if row.has_wave(j):
                indices.setdefault(row.particles, []).append(index)
        self.blocks: dict[WaveBlock, tuple[list[int], list[int]]] = {}
        for before, after in itertools.combinations_with_replacement(indices, 2):
            if charge_of(before) == charge_of(after):
                initial = [rows[index] for index in indices[before]]
                final = [rows[index] for index in indices[after]]
                block = WaveBlock(initial, final, model, j, cut, operators_only)
                self.blocks[block] = (indices[before], indices[after])
        self._order = len(rows)
        self._known: dict[float, Complexes] = {}

    def at(self, sqrts: float) -> Complexes:
        if sqrts not in self._known:
            self._known[sqrts] = self._assembled(lambda block: block.waves(sqrts))
        return self._known[sqrts]

    def size(self, sqrts: float) -> float:
        """The size of the largest eigenvalue, as far as it is no effect of the Coulomb peak.

        Repeated photon exchange turns that peak into a phase, so it breaks no unitarity.
        """
        matrix = self.at(sqrts)
        size = abs(eigenvalues_of(matrix)[0])
        coulomb = self._assembled(lambda block: block.coulomb_term(sqrts))
        if coulomb.any():
            size = min(size, abs(eigenvalues_of(matrix - coulomb)[0]))
        return float(size)

    def coulomb_threshold(self, low: float, high: float) -> float | None:
        for block in self.blocks:
            energies = block.coulomb_range
            if energies and low < energies[1] and high > energies[0]:
                return block.threshold
        return None

    def _assembled(self, entries_of: Callable[[WaveBlock], Complexes]) -> Complexes:
        matrix = np.zeros((self._order, self._order), complex)
        for block, (before, after) in self.blocks.items():
            entries = entries_of(block)
            if before == after:  # the two triangles differ by rounding
                entries = (entries + entries.conj().T) / 2
            matrix[np.ix_(before, after)] = entries
            matrix[np.ix_(after, before)] = entries.conj().T
        matrix += 0.0  # no zero is printed with a sign
        return matrix


def eigenvalues_of(matrices: NDArray[Any]) -> Floats:
    values = np.linalg.eigvalsh(matrices)
    by_falling_size = np.argsort(-np.abs(values), axis=-1, kind="stable")
    return np.asarray(np.take_along_axis(values, by_falling_size, axis=-1) + 0.0)
