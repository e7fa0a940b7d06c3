"""The channels of a process, as a table that the sampler follows.

A set of outgoing legs splits in two, again and again. A *chain* is a set that the second beam has still to
reach: it sheds a cluster, at an angle that follows the line exchanged with that beam. A *cluster* comes from
one timelike line, and decays. A channel is one sequence of splits, and a split exists where its lines do.

Each split draws two masses and an angle. Each of those follows a *ladder*: a mixture of densities
1 / (x + scale)^2 about either end of its range, whose scales run from that of the nearest pole up to s. That
can imitate any power from 0 to 2, and needs no logarithm. The weights of splits and rungs are adapted.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsu2.kinematics.points import Floats, Indices
from wsu2.numerics.flow import Index
from wsu2.plans.builder import legs_of
from wsu2.theory.lines import lines
from wsu2.theory.setup import Setup

SOFTEST_PHOTON = 1e-9  # of sqrt(s): cuts that let a softer one pass count as open
SMALLEST_TRANSFER = 1e-12  # of mW^2: the same for the q^2 of an exchanged photon
_RUNG_RATIO = 7.0
_BELOW = 0.01  # how far ladders reach below those two, so that open cuts are found


class Head(NamedTuple):
    legs: Index  # outgoing
    nodes: Index  # where the rows of the nodes start and end; the last is the chain of all legs
    end_nodes: Index
    sets: Index  # the same for the rows of the sets
    end_sets: Index
    # Cells: the weights and the scales of all splits and rungs, and after these constants a point's numbers.
    weights: Index
    scales: Index
    given: Index
    first_set: Index
    leaf: Index  # the node of any single leg; the other nodes follow
    results: Index
    cells: Index


class SetRow(NamedTuple):
    """The set `rest` plus its lowest leg. For a single leg, the second lowest is that leg again."""

    cell: Index
    rest: Index
    leg: Index
    without_second: Index
    second: Index


# The first cells hold the second beam and the total momentum, each with its mass, and then the legs' masses.
REFERENCE_SIZE, MASSES = 5, 10
# A set's cells: its momentum; its least mass; its mass; twice its products with the two references.
LEAST_MASS, MASS, PRODUCTS, SET_SIZE = 4, 5, 6, 8


class Node(NamedTuple):
    """A chain or a cluster. Its cell says whether it is reached, or holds its density."""

    cell: Index
    set: Index
    reference: Index  # 0 for a chain and 1 for a cluster
    first_option: Index
    end_option: Index
    splits: Index


class Split(NamedTuple):
    """For each part, the cells of its node and set and the rungs of its mass; then those of the angle."""

    node_a: Index
    set_a: Index
    first_a: Index
    end_a: Index
    node_b: Index
    set_b: Index
    first_b: Index
    end_b: Index
    first_angle: Index
    end_angle: Index


@dataclass(frozen=True, eq=False)
class Channels:
    """An option is a split or a rung. Those of one group exclude each other, so their weights add up to 1."""

    table: NDArray[np.int32]
    head: Head
    scales: Floats  # of each option; negative for a rung about the upper end
    groups: Indices
    twins: Indices  # equal for options that differ only by identical legs, and so share their weight

    def normalized(self, weights: Floats) -> Floats:
        sums = np.bincount(self.groups, weights)[self.groups]
        return np.divide(weights, sums, out=np.zeros_like(weights), where=sums > 0)


def _parts(mask: int) -> Iterator[tuple[int, int]]:
    part = mask & (mask - 1)
    while part:
        yield part, mask ^ part
        part = (part - 1) & mask


def channels(setup: Setup, kinds: list[Hashable], s: float) -> Channels:
    """`kinds` tells the outgoing legs apart. Masses are in units of mW."""
    masses, legs = [float(mass) for mass in setup.reaction.masses(setup.model)[2:]], len(kinds)
    everything, lightest = (1 << legs) - 1, min(1.0, float(setup.model.mH)) ** 2
    soft = _BELOW * SOFTEST_PHOTON * math.sqrt(s) if legs > 2 and 0 in masses else lightest
    scales: list[float] = []
    groups: list[int] = []
    twins: dict[Hashable, int] = defaultdict(lambda: len(twins))
    twin_of: list[int] = []

    def kind(mask: int) -> Hashable:
        return tuple(sorted((kinds[leg] for leg in legs_of(mask)), key=str))

    def options(entries: Iterable[tuple[Hashable, float]]) -> tuple[int, int]:
        first, group = len(scales), groups[-1] + 1 if groups else 0
        for name, scale in entries:
            scales.append(scale)
            groups.append(group)
            twin_of.append(twins[name])
        return first, len(scales)

    def ladder(name: Hashable, lower: float, upper: float) -> tuple[int, int]:
        def rungs(least: float, most: float) -> list[float]:
            steps = max(1, math.ceil(math.log(most / least) / math.log(_RUNG_RATIO)))
            return list(np.geomspace(least, most, steps + 1))

        both = rungs(min(lower, s), 2 * s) + [-scale for scale in rungs(min(upper, s / 4), s / 2)]
        return options(((name, rung), scale) for rung, scale in enumerate(both))

    @cache
    def timelike(mask: int) -> list[float]:
        return list(lines(setup, (2 + leg for leg in legs_of(mask))).values())

    @cache
    def exchanged(mask: int) -> list[float]:
        return list(lines(setup, (1, *(2 + leg for leg in legs_of(mask)))).values())

    def softness(mask: int) -> float:
        return soft if any(not masses[leg] for leg in legs_of(mask)) else lightest

    @cache
    def mass_ladder(role: Hashable, mask: int, upper: float) -> tuple[int, int]:
        if mask.bit_count() == 1:
            return 0, 0
        least = sum(masses[leg] for leg in legs_of(mask))
        gaps = [(least - mass) * (least + mass) for mass in timelike(mask) if mass < least]
        return ladder((role, kind(mask), upper), min([*gaps, softness(mask), lightest]), upper)

    @cache
    def angle_ladder(is_chain: bool, a: int, b: int) -> tuple[int, int]:
        if not is_chain:
            return ladder(
                ("decay", kind(a), kind(b)),
                min(s / 30, softness(b) * s**0.5),
                min(s / 30, softness(a) * s**0.5),
            )
        nearest = min((mass * mass or _BELOW * SMALLEST_TRANSFER for mass in exchanged(b)), default=s)
        return ladder(("exchange", kind(a), kind(b)), min(nearest, softness(a | b)), s / 10)

    rows: dict[tuple[bool, int], tuple[list[tuple[int, ...]], tuple[int, int]]] = {}

    def visit(is_chain: bool, mask: int) -> None:
        if mask.bit_count() == 1 or (is_chain, mask) in rows:
            return
        pairs = [(a, b) for a, b in _parts(mask) if is_chain or (a.bit_count(), a) < (b.bit_count(), b)]
        made = [
            (a, b)
            for a, b in pairs
            if (a.bit_count() == 1 or timelike(a))
            and ((exchanged(b) or mask == everything) if is_chain else (b.bit_count() == 1 or timelike(b)))
        ]
        pairs = made or [(a, b) for a, b in pairs if a.bit_count() == 1]
        splits: list[tuple[int, ...]] = []
        for a, b in pairs:
            visit(False, a)
            visit(is_chain, b)
            mass_a, mass_b = (
                mass_ladder("cluster", a, softness(b)),
                mass_ladder((is_chain, a.bit_count() > 1), b, softness(a)),
            )
            splits.append((a, *mass_a, b, *mass_b, *angle_ladder(is_chain, a, b)))
        rows[is_chain, mask] = splits, options(((is_chain, kind(a), kind(b)), 0.0) for a, b in pairs)

    visit(True, everything)
    table, head = _table(rows, legs, len(scales))
    return Channels(table, head, np.array(scales), np.array(groups), np.array(twin_of))


def _table(
    rows: dict[tuple[bool, int], tuple[list[tuple[int, ...]], tuple[int, int]]], legs: int, options: int
) -> tuple[NDArray[np.int32], Head]:
    """Nodes come after their parts.

    The constants are the references, the masses, the weights and the scales.
    """
    nodes, weights = len(Head._fields), MASSES + legs
    given, end_nodes = weights + 2 * options, nodes + len(Node._fields) * len(rows)
    first_set = given + 4 * legs
    leaf = first_set + (SET_SIZE << legs)
    cells = defaultdict(lambda: leaf, {key: leaf + 1 + at for at, key in enumerate(rows)})

    def at(mask: int) -> int:
        return first_set + SET_SIZE * mask

    entries: list[int] = []
    splits: list[int] = []
    for (is_chain, mask), (pairs, (first, end)) in rows.items():
        entries += Node(
            cells[is_chain, mask], at(mask), int(not is_chain), first, end, end_nodes + len(splits)
        )
        for a, first_a, end_a, b, *rungs in pairs:
            splits += Split(cells[False, a], at(a), first_a, end_a, cells[is_chain, b], at(b), *rungs)
    sets: list[int] = []
    for mask in sorted(range(1, 1 << legs), key=int.bit_count):
        leg, second, *_ = legs_of(mask) * 2
        sets += SetRow(at(mask), at(mask ^ 1 << leg), leg, at(mask ^ 1 << second), second)
    first_row, results = end_nodes + len(splits), leaf + 1 + len(rows)
    head = Head(
        legs,
        nodes,
        end_nodes,
        first_row,
        first_row + len(sets),
        weights,
        weights + options,
        given,
        first_set,
        leaf,
        results,
        results + 8 * legs,
    )
    return np.array([*head, *entries, *splits, *sets], np.int32), head
