"""The channels as a table of integers, which the sampler follows, and the cells in which it computes."""

from collections.abc import Hashable, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wsu2.numerics.flow import Index
from wsu2.phase_space.channels import TOTAL, ChannelSplit, Node, Origin, channels
from wsu2.phase_space.mixtures import Mixture, decay_mixture, mass_mixture, transfer_mixture
from wsu2.phase_space.options import Option
from wsu2.phase_space.propagators import BEAMS, Propagators, is_single, outgoing_legs

DRAWS = 4  # for each split: the uniform numbers that it takes, and the options that it records

# A reference has its momentum and then its mass.
REFERENCE_MASS = 4
REFERENCE_SIZE = 5
# A set has its momentum when a point is drawn. For a density, the first two cells hold invariants instead.
SQUARED_MASS = 0
PAIR_PRODUCTS = 1  # twice the product of the lowest leg with the others
MASS = 4
REFERENCE_PRODUCTS = 5  # twice the product with each of the three references
SET_SIZE = 8

_RESONANCE_PRIOR = 10.0  # by which a resonance raises the first weight of the channels that have it
_FUSION_PRIOR = 5.0


class TableHead(NamedTuple):
    legs: Index  # outgoing
    # Where rows start and end in the table.
    nodes: Index
    end_nodes: Index
    sets: Index
    end_sets: Index
    # Where cells start. The constants come first, and begin with the masses of the beams.
    least_masses: Index
    weights: Index
    positions: Index
    widths: Index
    given: Index
    references: Index
    variable: Index
    first_set: Index
    leg_node: Index  # the node of any single leg; the other nodes follow
    results: Index
    cells: Index


class SetRow(NamedTuple):
    """The set `rest` plus its lowest leg. For a single leg, the second lowest is that leg again."""

    mask: Index
    rest: Index
    leg: Index
    without_second: Index
    second: Index


class NodeRow(NamedTuple):
    """Its cell says whether the node is reached, or holds its density. Each split is an option."""

    cell: Index
    mask: Index
    first_option: Index
    end_option: Index
    splits: Index


class PartRow(NamedTuple):
    cell: Index  # of its node
    mask: Index
    mixture: Index  # the row for its mass, or 0 for a single leg


class SplitRow(NamedTuple):
    """The rows of its two parts follow."""

    reference: Index
    recoil: Index
    mixture: Index  # the row for its angle
    continuing_leg: Index  # b, if it is a massive beam that goes on; or 0


class MixtureRow(NamedTuple):
    """The first option of each of the `MAPPINGS` follows, and then the end of the last."""

    is_relative: Index


class TableBuilder:
    """`kinds` tells the outgoing legs apart. Legs of one kind share the weights of their options."""

    def __init__(self, propagators: Propagators, kinds: Sequence[Hashable]) -> None:
        self._propagators = propagators
        self._channels = channels(propagators)
        numbers = [kinds.index(kind) for kind in kinds]
        self._kinds = [
            tuple(sorted(numbers[leg - len(BEAMS)] for leg in outgoing_legs(mask)))
            for mask in range(propagators.everything + 1)
        ]
        self._entries = [0] * len(TableHead._fields)
        self._mixture_rows: dict[Hashable, int] = {}
        self._mixtures: dict[Hashable, Mixture] = {}
        self._priors: dict[Node, float] = {}
        self._option_count = 0
        self.groups: list[list[Option]] = []
        self.split_count = sum(len(splits) for splits in self._channels.values())

    def add_group(self, options: list[Option]) -> range:
        self.groups.append(options)
        self._option_count += len(options)
        return range(self._option_count - len(options), self._option_count)

    def table(self) -> tuple[NDArray[np.int32], TableHead]:
        """Call it once, after any other groups have been added."""
        cells = {node: 1 + place for place, node in enumerate(self._channels)}
        node_rows = [self._node_row(node, cells) for node in self._channels]
        nodes = self._append(*node_rows)
        masks = sorted(range(1, self._propagators.everything + 1), key=int.bit_count)
        sets = self._append(*(_set_row(mask) for mask in masks))
        legs = self._propagators.everything.bit_count()
        sizes = {
            "least_masses": 1 << legs,
            "weights": self._option_count,
            "positions": self._option_count,
            "widths": self._option_count,
            "given": 4 * (len(BEAMS) + legs),
            "references": REFERENCE_SIZE * (TOTAL + 1),
            "variable": 2,
            "first_set": SET_SIZE << legs,
            "leg_node": 1 + len(cells),
            "results": 4 * (len(BEAMS) + legs) + DRAWS * (legs - 1),
            "cells": 0,
        }
        starts = dict(zip(sizes, accumulate(sizes.values(), initial=len(BEAMS)), strict=False))
        head = TableHead(legs, nodes, sets, sets, len(self._entries), **starts)
        self._entries[: len(head)] = head
        return np.array(self._entries, np.int32), head

    def _append(self, *rows: Sequence[int]) -> int:
        start = len(self._entries)
        for row in rows:
            self._entries += row
        return start

    def _name(self, node: Node) -> Hashable:
        return node.origin, node.beam, self._kinds[node.mask], self._kinds[node.recoil]

    def _node_row(self, node: Node, cells: dict[Node, int]) -> NodeRow:
        splits = self._channels[node]
        rows: list[Sequence[int]] = []
        for split in splits:
            angle = self._angle_row(node, split)
            rows.append(SplitRow(split.reference, split.recoil, angle, self._continuing_leg(split)))
            for part in (split.a, split.b):
                rows.append(PartRow(cells.get(part, 0), part.mask, self._mass_row(node, split, part)))
        priors = [self._prior(split.a) * self._prior(split.b) for split in splits]
        self._priors[node] = max(priors)
        names = [
            (self._name(node), self._name(split.a), self._name(split.b), split.reference) for split in splits
        ]
        floor = 0.3 * sum(priors) / len(priors)
        options = self.add_group(
            [Option(name, prior + floor) for name, prior in zip(names, priors, strict=True)]
        )
        return NodeRow(cells[node], node.mask, options.start, options.stop, self._append(*rows))

    def _continuing_leg(self, split: ChannelSplit) -> int:
        if split.reference == TOTAL or not self._propagators.goes_on(
            split.reference, split.recoil | split.b.mask
        ):
            return 0
        return outgoing_legs(split.b.mask)[0]

    def _prior(self, node: Node) -> float:
        """A guess of how much the best channel through a node matters."""
        prior = self._priors.get(node, 1.0)
        if node.origin is Origin.FUSION:
            return prior * _FUSION_PRIOR
        if node.origin is Origin.S_CHANNEL and any(
            pole.width for pole in self._propagators.resonances(node.mask)
        ):
            return prior * _RESONANCE_PRIOR
        return prior

    def _mass_row(self, node: Node, split: ChannelSplit, part: Node) -> int:
        if is_single(part.mask):
            return 0
        sibling = node.mask ^ part.mask
        is_s_channel = part.origin is Origin.S_CHANNEL
        key = ("mass", part.mask, sibling if is_single(sibling) else -1, is_s_channel)
        if key not in self._mixtures:
            least = self._propagators.least_masses[part.mask]
            self._mixtures[key] = mass_mixture(self._propagators, part.mask, sibling, is_s_channel, least)
        role = "first" if part is split.a else "second"
        if is_single(sibling):
            role = str(self._kinds[sibling])
        return self._mixture_row((self._name(part), node.origin, role), self._mixtures[key])

    def _angle_row(self, node: Node, split: ChannelSplit) -> int:
        a, b = split.a.mask, split.b.mask
        if split.reference == TOTAL:
            name: Hashable = (self._kinds[a], self._kinds[b])
            return self._mixture_row(name, decay_mixture(self._propagators, a, b))
        key = ("transfer", split.reference, split.recoil | b)
        if key not in self._mixtures:
            self._mixtures[key] = transfer_mixture(self._propagators, split.reference, split.recoil | b)
        name = (node.origin, split.reference, self._kinds[split.recoil], self._name(split.b), split.a.origin)
        return self._mixture_row(name, self._mixtures[key])

    def _mixture_row(self, name: Hashable, mixture: Mixture) -> int:
        if (name, mixture) not in self._mixture_rows:
            options = self.add_group(mixture.options(len(self.groups)))
            starts = list(accumulate(mixture.counts(), initial=options.start))
            self._mixture_rows[name, mixture] = self._append(MixtureRow(int(mixture.is_relative)), starts)
        return self._mixture_rows[name, mixture]


def _set_row(mask: int) -> SetRow:
    bits = [leg - len(BEAMS) for leg in outgoing_legs(mask)]
    lowest = bits[0]
    second = bits[1] if len(bits) > 1 else lowest
    return SetRow(mask, mask ^ 1 << lowest, lowest, mask ^ 1 << second, second)
