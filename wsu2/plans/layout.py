"""The format of a plan: a table of integers that tells the evaluator what to do with a row of cells.

Cells hold Numbers: first the constants, then a point's input, then everything computed from it. The table is
a `Head` and then sections of rows. A row names another row by its place within that row's section. The main
section is a list of *steps*, each of which is the number of a routine and then the row that it takes.

A *block* is one part of a current for every helicity state of its legs. A state holds the part's numbers and
then, if the block is complex, their imaginary parts.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from wsu2.numerics.arithmetic import Number
from wsu2.numerics.flow import Index
from wsu2.rules.constants import Constants
from wsu2.theory.tables.couplings import Weight as Weight
from wsu2.theory.tables.isospin import Factor
from wsu2.theory.tables.rows import Orders

Table: TypeAlias = Any  # indexable integers
Row = TypeVar("Row", bound=NamedTuple)


class Settings(NamedTuple):
    """The constants that do not come from the rules."""

    factor: Number  # on every amplitude, as its size and its phase
    cos_phase: Number
    sin_phase: Number
    epsilon: Number
    smallest: Number  # the least size at which the number type keeps its digits
    cos_up: Number  # cos(phi) of a leg along +z
    threshold: Number  # the sqrt(s) at which the legs of one side are at rest


class Findings(NamedTuple):
    """What the steps find out about a point."""

    resolution: Number  # how near to a pole counts as on it, in GeV^2
    pole: Number  # the legs of a propagator that is on its pole, as a bit mask, or 0
    largest_propagator: Number


# The first cells hold 0, 0, 1, 0, 0, sqrt(1/2), 0, 0. Any three of them in a row are the coefficients of
# e_theta, e_phi and the longitudinal vector in a polarization.
ZERO, ONE, ROOT_HALF = 0, 2, 5
LONGITUDINAL, PHI, THETA, CIRCULAR_PHI, CIRCULAR_THETA = 0, 1, 2, 4, 5
ZEROS = 8  # as many as a state of any block has numbers
CONSTANTS = ZEROS + 22
IMAGINARY = len(Constants._fields)  # from a constant to its imaginary part
SETTINGS = CONSTANTS + 2 * IMAGINARY
FINDINGS = SETTINGS + len(Settings._fields)
MASSES = FINDINGS + len(Findings._fields)


def constant(name: str) -> int:
    """The cell of one of the rules' constants."""
    return CONSTANTS + Constants._fields.index(name)


# A leg's basis is e_theta, e_phi, and W and chi of the longitudinal state.
BASIS_SIZE = 13
IS_VECTOR = 0  # the first list says of each leg whether it has that basis
# A sum of momenta is q, its legs' products 2 p.p', their squared masses, and the legs as a bit mask.
PRODUCTS, SQUARED_MASSES, MASK, MOMENTUM_SIZE = 4, 5, 6, 7


class Head(NamedTuple):
    legs: Index
    incoming: Index
    gauge: Index
    explicit_parts: Index  # 2 if polarization vectors are given, as real and imaginary parts
    in_centre_of_mass: Index
    squared: Index
    outputs: Index
    # Where each stretch of the cells starts. The input runs from `given` to `moved`.
    given: Index
    polarizations: Index
    moved: Index
    bases: Index
    pairs: Index
    momenta: Index
    results: Index  # the values of the outputs, and then their noise
    scratch: Index
    weights: Index  # rows name a weight by its place from here on
    cells: Index
    # Where each section of the table starts.
    momentum_rows: Index
    steps: Index
    term_rows: Index
    pair_rows: Index
    split_rows: Index
    output_rows: Index
    product_rows: Index
    lists: Index


class MomentumRow(NamedTuple):
    """The sum `rest` plus one leg. The legs of `rest` are in the lists, from `first` to `end`."""

    cell: Index
    rest: Index
    leg: Index
    first: Index
    end: Index


# What a leg puts into its cells: a polarization, a Higgs, or a probe of the Ward identity.
POLARIZED, HIGGS_LEG, DIVERGENCE_PROBE, GOLDSTONE_PROBE, TIME_PROBE = range(5)


class LegStep(NamedTuple):
    """One helicity state of an external boson, with the coefficients of its real and imaginary parts."""

    cell: Index
    leg: Index
    source: Index
    shares: Index  # of the leg in W3 and in b
    coefficients: Index
    weight: Index
    imaginary_coefficients: Index
    imaginary_weight: Index


class SpinorStep(NamedTuple):
    cell: Index
    leg: Index
    signs: Index  # the weights n and the helicity


class PropagatorStep(NamedTuple):
    """It takes two cells, for a real and an imaginary part."""

    cell: Index
    momentum: Index
    squared_mass: Index  # the place of two weights, for its real and its imaginary part


class WindowStep(NamedTuple):
    """A copy of a propagator, which is 0 where q^2 lies between two weights."""

    cell: Index
    propagator: Index
    momentum: Index
    edges: Index


class DampingStep(NamedTuple):
    """A complex number: another one, times (q^2 - m^2) / (q^2 - m^2 + i m Gamma) of one line."""

    cell: Index
    before: Index
    propagator: Index
    squared_mass: Index


class AddStep(NamedTuple):
    """Add an amplitude, times a weight and a complex factor, to another."""

    into: Index
    into_imaginary: Index  # from a number to its imaginary part
    into_sizes: Index
    amplitude: Index
    imaginary: Index
    sizes: Index
    states: Index
    weight: Index
    factor: Index


class ClearStep(NamedTuple):
    cell: Index
    end: Index


class JoinStep(NamedTuple):
    """Add the terms of one vertex to the sources of a block. A size is that of a block's part."""

    cell: Index
    size: Index
    stride: Index
    size_a: Index
    size_b: Index
    momentum: Index
    is_reversed: Index  # if so, the momentum is that of the other legs
    is_first: Index  # if so, the sums start from 0, and the block need not be cleared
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


class FinishStep(NamedTuple):
    """Make a block's sources its current."""

    cell: Index
    end: Index
    momentum: Index
    propagator: Index
    photon_propagator: Index


class MassStep(NamedTuple):
    """Make the current of one chirality of a massive fermion, from the sources of both."""

    cell: Index
    states: Index
    own: Index
    other: Index
    momentum: Index
    propagator: Index
    mass: Index  # the place of two weights


class ContractStep(NamedTuple):
    """amplitude[own state, partner's state] += the weighted products of some pairs of blocks."""

    amplitude: Index
    imaginary: Index
    sizes: Index  # the cell that sums the sizes of the amplitude's terms
    split: Index
    pairs: Index  # the first row; its routine knows how many


class Pair(NamedTuple):
    """A block of sources, and a block of the current on the other side of their line."""

    own: Index
    partner: Index
    weight: Index
    # Where blocks serve several closings: the cells of their largest numbers, and whether this finds them.
    own_largest: Index
    own_is_first: Index
    partner_largest: Index
    partner_is_first: Index


class PairKind(NamedTuple):
    """What a routine knows of a pair."""

    part: str
    places: tuple[int, ...]  # of the numbers that count
    is_complex: str  # it names those that are, of own (a) and partner (b)


class NormStep(NamedTuple):
    """The root of the sum of the squares of some cells."""

    cell: Index
    numbers: Index
    states: Index


class GramStep(NamedTuple):
    """Add the weighted products of some amplitudes with others to a sum, and their sizes to the next cell.

    `entries` is a place in the lists. There each amplitude has its numbers, its norm and its sizes, first the
    rows and then the columns. The weights follow, row by row.
    """

    total: Index
    states: Index
    entries: Index


class Output(NamedTuple):
    """An amplitude, by the cells of its parts and of its terms' sizes, or else a sum of products.

    A sum starts from the cells `real` and `sizes`. An output that is exactly zero has no products, and ZERO
    for its cells.
    """

    real: Index
    imaginary: Index
    sizes: Index
    first_product: Index
    end_product: Index


class Product(NamedTuple):
    """The weight times the sum of a b over `states` cells."""

    a: Index
    b: Index
    sizes_a: Index
    sizes_b: Index
    states: Index
    weight: Index


SECTIONS = ("momentum_rows", "steps", "term_rows", "pair_rows", "split_rows", "output_rows", "product_rows")
STEPS: dict[str, Any] = {
    "leg": LegStep,
    "spinor": SpinorStep,
    "propagator": PropagatorStep,
    "window": WindowStep,
    "damping": DampingStep,
    "add": AddStep,
    "clear": ClearStep,
    "join": JoinStep,
    "finish": FinishStep,
    "mass": MassStep,
    "contract": ContractStep,
    "norm": NormStep,
    "gram": GramStep,
}

# A join has one state, or loops over the states of one operand inside those of the other.
ONE_STATE, A_OUTSIDE, B_OUTSIDE = "one state", "a outside", "b outside"
# A spinor is that of a massless fermion, or the large or the small half of a massive one's.
MASSLESS, LARGE, SMALL = "massless", "large", "small"
# A propagator has no width, has it in its denominator, or leaves it to a factor on the whole flow.
STABLE, WITH_WIDTH, DAMPED = "stable", "with width", "damped"
# The constants of a routine are real or complex, and a Higgs that resonates has a complex mass in any case.
REAL_MASSES, COMPLEX_MASSES = "real", "complex"
RESONANT_HIGGS, COMPLEX_RESONANT_HIGGS = "real, resonant Higgs", "complex, resonant Higgs"


class Routine(NamedTuple):
    """A kind of step, and the keywords of its function. No routine belongs to a process."""

    kind: str
    keywords: tuple[tuple[str, Any], ...]

    @staticmethod
    def of(kind: str, **keywords: Any) -> "Routine":
        return Routine(kind, tuple(keywords.items()))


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
    routines: tuple[Routine, ...]
    weights: tuple[Weight, ...]
    factor: Factor  # that the results lack
    orders: Orders  # of the couplings that they lack too
    cost: int  # in units of one vertex
    zeros: tuple[int, ...]  # the outputs that are exactly zero
