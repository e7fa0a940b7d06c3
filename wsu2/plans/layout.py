"""The format of a plan: a table of integers that tells the evaluator what to do with a row of cells.

Cells hold Numbers: first the constants, then a point's input, then everything computed from it. The table is
a `Head` and then sections of rows. A row names another row by its place within that row's section.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from wsu2.numerics.arithmetic import Number
from wsu2.numerics.flow import Index
from wsu2.rules.constants import Constants

Table: TypeAlias = Any  # indexable integers
Row = TypeVar("Row", bound=NamedTuple)


class Settings(NamedTuple):
    """The constants that do not come from the rules."""

    factor: Number  # on every amplitude
    epsilon: Number
    smallest: Number  # the least size at which the number type keeps its digits
    cos_up: Number  # cos(phi) of a leg along +z
    threshold: Number  # the sqrt(s) at which the legs of one side are at rest


# The first cells hold 0, 0, 1, 0, 0, sqrt(1/2), 0, 0. Any three of them in a row are the coefficients of
# e_theta, e_phi and the longitudinal vector in a polarization.
ZERO, ONE, ROOT_HALF = 0, 2, 5
LONGITUDINAL, PHI, THETA, CIRCULAR_PHI, CIRCULAR_THETA = 0, 1, 2, 4, 5
CONSTANTS = 8
SETTINGS = CONSTANTS + len(Constants._fields)
WEIGHTS = SETTINGS + len(Settings._fields)
MASSES = WEIGHTS + 48


def constant(name: str) -> int:
    """The cell of one of the rules' constants."""
    return CONSTANTS + Constants._fields.index(name)


# A leg's basis is e_theta, e_phi, and W and chi of the longitudinal state.
BASIS_SIZE = 13
# A sum of momenta is q, its legs' products 2 p.p', their squared masses, and the legs as a bit mask.
PRODUCTS, SQUARED_MASSES, MASK, MOMENTUM_SIZE = 4, 5, 6, 7


class Head(NamedTuple):
    legs: Index
    incoming: Index
    explicit_parts: Index  # 2 if polarization vectors are given, as real and imaginary parts
    in_centre_of_mass: Index
    squared: Index
    states: Index  # the helicity states in the sum of squares of one output
    outputs: Index
    # Where each stretch of the cells starts. The input runs from `given` to `moved`.
    given: Index
    polarizations: Index
    moved: Index
    bases: Index
    pairs: Index
    momenta: Index
    amplitudes: Index
    results: Index  # the values of the outputs, and then their noise
    packed: Index
    cells: Index
    # Where each section of the table starts.
    leg_rows: Index
    momentum_rows: Index
    propagator_rows: Index
    block_rows: Index
    run_rows: Index
    term_rows: Index
    closing_rows: Index
    link_rows: Index
    split_rows: Index
    output_rows: Index
    lists: Index


# What a leg row puts into its cells: a polarization, a Higgs, or a probe of the Ward identity.
POLARIZED, HIGGS_LEG, DIVERGENCE_PROBE, GOLDSTONE_PROBE, TIME_PROBE = range(5)


class LegRow(NamedTuple):
    """One helicity state of one part of an external current."""

    cell: Index
    part: Index
    leg: Index
    source: Index
    coefficients: Index
    weight: Index
    shares: Index  # of the leg in W3 and in b


class MomentumRow(NamedTuple):
    """The sum `rest` plus one leg. The legs of `rest` are in the lists, from `first` to `end`."""

    cell: Index
    rest: Index
    leg: Index
    first: Index
    end: Index


class PropagatorRow(NamedTuple):
    cell: Index
    momentum: Index
    squared_mass: Index


class Block(NamedTuple):
    """One part of a current, for every summed helicity state of its legs.

    Its runs add up its sources. A propagator then makes them the current or, if `is_closed`, they are left in
    the form that closes with other currents. The closings come after that.
    """

    cell: Index
    part: Index
    stride: Index
    front: Index
    cleared: Index  # the cells that start at zero; a real block clears the imaginary one that follows it
    states: Index
    momentum: Index  # if it is closed, its partner's
    propagator: Index
    photon_propagator: Index
    is_closed: Index
    first_run: Index
    end_run: Index
    first_closing: Index
    end_closing: Index


# A run has one real state, or one state of which it takes the real and imaginary blocks at once, or many
# states.
REAL, COMPLEX, MANY_STATES = range(3)


class Run(NamedTuple):
    """The terms of a block that have one vertex."""

    form: Index
    vertex: Index
    stride_a: Index
    stride_b: Index
    first_term: Index
    end_term: Index


class Term(NamedTuple):
    a: Index
    b: Index
    momentum_a: Index
    weight: Index
    split: Index


class Split(NamedTuple):
    """The states of two sets of legs. Their lists give what each adds to the number of a state of both."""

    states_a: Index
    states_b: Index
    offsets_a: Index
    offsets_b: Index


class Closing(NamedTuple):
    """amplitude[own state, partner's state] += the products of its links.

    The cell before it sums their sizes.
    """

    amplitude: Index
    split: Index
    tile: Index
    width: Index  # of all links together
    first_link: Index
    end_link: Index


# How many own states and how many of the partner's are closed at once, which keeps their sums in registers.
TILES = tuple((own, partner) for own in (1, 2, 3) for partner in (1, 2, 3))


class Link(NamedTuple):
    """`width` numbers of each state of a closed block, and those of the partner that they multiply."""

    own: Index
    partner: Index
    stride: Index
    width: Index
    weight: Index


class Output(NamedTuple):
    """The cells of the parts of an amplitude and of the sizes of their terms, or ZERO."""

    real: Index
    imaginary: Index
    real_size: Index
    imaginary_size: Index


SECTIONS: dict[str, Any] = {
    "leg_rows": LegRow,
    "momentum_rows": MomentumRow,
    "propagator_rows": PropagatorRow,
    "block_rows": Block,
    "run_rows": Run,
    "term_rows": Term,
    "closing_rows": Closing,
    "link_rows": Link,
    "split_rows": Split,
    "output_rows": Output,
}


def size_of(kind: Any) -> int:
    return len(kind._fields)


def row(kind: type[Row], table: Table, at: Index) -> Row:
    """The row that starts at a place of the table, or of the cells."""
    return kind._make(table[at : at + len(kind._fields)])


# A point's status: these bits, plus POLE times the legs of a propagator that is on its pole.
SHIFTED, UNSETTLED, UNSTABLE, POLE = 1, 2, 4, 8


@dataclass(frozen=True, eq=False)
class Plan:
    table: NDArray[np.int32]
    head: Head
    weights: tuple[float, ...]
    root2_power: int  # the results lack a factor sqrt2 to this power
    cost: int  # in units of one vertex
