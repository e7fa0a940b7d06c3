"""The channels of a process: the ways to build its final state by splitting sets of legs in two.

A *node* is a set of legs together with the way it is made:

    s-channel   by one timelike line, which decays
    t-channel   by a beam and a spacelike line. Its splits follow the momentum transfer from that beam
    fusion      by two spacelike lines, one of them left by a beam that went on as the leg `recoil`

A split exists where its lines do, and a channel is one sequence of splits. Channels share their nodes, as
diagrams share currents; Comix has such a recursion too (Gleisberg and Hoeche, SLAC-PUB-13232).
"""

from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from wsu2.phase_space.propagators import BEAMS, Propagators, is_single, ordered_splits

TOTAL = 2  # beside the two beams, the third momentum against which a split can measure its angle


class Origin(Enum):
    COLLISION = "collision"
    S_CHANNEL = "s-channel"
    T_CHANNEL = "t-channel"
    FUSION = "fusion"


class Node(NamedTuple):
    origin: Origin
    mask: int
    beam: int = TOTAL
    recoil: int = 0


class ChannelSplit(NamedTuple):
    """The mass of `a` is drawn first. The angle is that of `b` to the reference momentum less the recoil."""

    a: Node
    b: Node
    reference: int
    recoil: int = 0


def channels(propagators: Propagators) -> dict[Node, list[ChannelSplit]]:
    """The splits of each node of two or more legs. A node comes after its parts, so the collision is last."""
    search = _Search(propagators)
    collision = Node(Origin.COLLISION, propagators.everything)
    reached: dict[Node, list[ChannelSplit]] = {}

    def visit(node: Node) -> None:
        if is_single(node.mask) or node in reached:
            return
        for split in search.splits(node):
            visit(split.a)
            visit(split.b)
        reached[node] = search.splits(node)

    visit(collision)
    return reached


def _s_channel(mask: int) -> Node:
    return Node(Origin.S_CHANNEL, mask)


class _Search:
    def __init__(self, propagators: Propagators) -> None:
        self._propagators = propagators
        self._splits: dict[Node, list[ChannelSplit]] = {}

    def splits(self, node: Node) -> list[ChannelSplit]:
        if node not in self._splits:
            if node.origin is Origin.S_CHANNEL:
                found = list(self._decays(node.mask)) or self._contact(node.mask, TOTAL)
            elif node.origin is Origin.COLLISION:
                found = list(self._collisions()) or self._contact(node.mask, BEAMS[0])
            else:
                found = list(self._exchanges(node))
            self._splits[node] = found
        return self._splits[node]

    def _is_one_line(self, mask: int) -> bool:
        return is_single(mask) or bool(self._propagators.s_channel(mask))

    def _pairs_of_lines(self, mask: int) -> Iterator[tuple[int, int]]:
        """Two resonances compete for the energy, so each of them comes first once."""
        for a, b in ordered_splits(mask):
            if not (self._is_one_line(a) and self._is_one_line(b)):
                continue
            compete = self._propagators.resonances(a) and self._propagators.resonances(b)
            if compete or (a.bit_count(), a) < (b.bit_count(), b):
                yield a, b

    def _decays(self, mask: int) -> Iterator[ChannelSplit]:
        for a, b in self._pairs_of_lines(mask):
            yield ChannelSplit(_s_channel(a), _s_channel(b), TOTAL)

    def _contact(self, mask: int, reference: int) -> list[ChannelSplit]:
        """Where a vertex of four or more lines leaves no propagator to follow, legs come off one by one."""
        pairs = [(a, b) for a, b in ordered_splits(mask) if is_single(a)]
        return [ChannelSplit(_s_channel(a), _s_channel(b), reference) for a, b in pairs]

    def _collisions(self) -> Iterator[ChannelSplit]:
        everything = self._propagators.everything
        for beam in BEAMS:
            yield from self._exchanges(Node(Origin.T_CHANNEL, everything, beam))
        for a, b in self._pairs_of_lines(everything):
            if not any(self._propagators.t_channel(beam, b) for beam in BEAMS):
                yield ChannelSplit(_s_channel(a), _s_channel(b), BEAMS[0])

    def _exchanges(self, node: Node) -> Iterator[ChannelSplit]:
        """The part `b` lies on the beam's side of the exchanged line."""
        for a, b in ordered_splits(node.mask):
            if not self._propagators.t_channel(node.beam, node.recoil | b):
                continue
            if self._is_one_line(a):
                if self._is_one_line(b):
                    yield ChannelSplit(_s_channel(a), _s_channel(b), node.beam, node.recoil)
                further = node._replace(mask=b)
                if self.splits(further):
                    yield ChannelSplit(_s_channel(a), further, node.beam, node.recoil)
            if self._leaves_fusion(node, b):
                fusion = Node(Origin.FUSION, a, node.beam, recoil=b)
                if self.splits(fusion):
                    yield ChannelSplit(fusion, _s_channel(b), node.beam)

    def _leaves_fusion(self, node: Node, recoil: int) -> bool:
        """Whether a massless beam goes on as one massless leg, after the other beam has emitted too."""
        if node.origin is Origin.FUSION or node.mask == self._propagators.everything or not is_single(recoil):
            return False
        return not self._propagators.masses[node.beam] and not self._propagators.least_masses[recoil]
