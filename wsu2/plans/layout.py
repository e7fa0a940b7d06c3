"""The format of a plan: a table of integers that tells the evaluator what to do with a row of cells.

Cells hold Numbers: first the constants, then a point's input, then everything computed from it.
Every position in the table is absolute, be it in the table or in the cells.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

LANES = 8  # a compiled cell holds one number for each of this many points

# Cells at fixed places. The first five hold 0, 0, 1, 0, 0, so any three in a row are a unit vector.
ZERO = 0
LONGITUDINAL, PHI, THETA = 0, 1, 2
MW, PER_MW, MH2, SELF_COUPLING, FACTOR, EPSILON, COS_UP, SAFE_ENERGY = range(5, 13)
WEIGHTS = 13
MASSES = WEIGHTS + 40

# The head of the table: counts, and where each stretch of the cells or of the table starts.
(
    LEGS, INCOMING, HAS_VECTORS,
    GIVEN, VECTORS, MOVED, BASES, PAIRS, MOMENTA, AMPLITUDES, RESULTS,
    LEG_ROWS, MOMENTUM_ROWS, BLOCK_ROWS, OUTPUT_ROWS, END, STATES,
    HEAD_SIZE,
) = range(18)  # fmt: skip

# Sizes in cells.
VECTOR_SIZE, SCALAR_SIZE = 11, 5
BASIS_SIZE = 13  # e_theta, e_phi, and W and chi of the longitudinal state
MOMENTUM_SIZE = 6  # q, q^2, and the legs as a bit mask

# A leg row: cell, leg, the cell of three coefficients or one of these codes, and the cell of a weight.
LEG_ROW = 4
HIGGS_LEG, DIVERGENCE_PROBE, GOLDSTONE_PROBE = -1, -2, -3

# A momentum row: cell, the cell of the momentum without one leg, that leg, a count and the other legs.

# A block is one part of a current, for every summed helicity state of its legs. Its terms lie between four
# bounds, sorted by the parts that they join. It is either stored at TARGET, or closed with other currents.
(
    IS_VECTOR, STATE_COUNT, MOMENTUM, VV_TERMS, VS_TERMS, SS_TERMS, END_TERMS,
    TARGET, CLOSINGS, END_CLOSINGS, OWN_OFFSETS, PARTNER_OFFSETS, PARTNER_STATES,
    BLOCK_ROW,
) = range(14)  # fmt: skip

# A term: the cells of blocks A and B, of pA and of a weight, and a pattern. The pattern lists, for each state
# of the block, the states of A and B. Terms that join three vector parts all have the weight 1.
TERM = 5

# A closing: the cells of the partner block, of the amplitudes and of a weight.
CLOSING = 3

# An output row: the cells of the real and of the imaginary amplitudes, or ZERO.
OUTPUT_ROW = 2

# A point's status: these bits, plus POLE times the legs of a propagator that is on its pole.
SHIFTED, UNSETTLED, RISKY, POLE = 1, 2, 4, 8


@dataclass(frozen=True, eq=False)
class Plan:
    table: NDArray[np.int32]
    weights: tuple[float, ...]
    cells: int
    outputs: int
    roots: int  # the results lack a factor sqrt2^roots
    cost: int  # in units of one vertex
