"""What tells the blocks of a current apart, and what two labels become at a vertex."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from wsu2.rules.parts import Rule
from wsu2.theory.tables.couplings import Weight
from wsu2.theory.tables.rows import NO_ENDS, NO_ORDERS, Ends, Field, Join, Orders

Links: TypeAlias = frozenset[tuple[int, int]]


class OpenFlow(NamedTuple):
    """A flow of colour or of fermion number within some legs: its links, and the legs whose link is open."""

    links: Links = frozenset()
    end: int | None = None
    start: int | None = None

    @staticmethod
    def of_leg(leg: int, ends: Ends) -> "OpenFlow":
        return OpenFlow(end=leg if ends.has_end else None, start=leg if ends.has_start else None)


class Label(NamedTuple):
    """Blocks with different labels are never added."""

    field: Field
    orders: Orders = NO_ORDERS
    helicities: int = 0  # the massless fermions that have the helicity +, as a mask of legs
    color: OpenFlow = OpenFlow()
    fermions: OpenFlow | None = None  # followed only where each flow of fermions has its own factor


class AmplitudeKey(NamedTuple):
    """What tells the amplitudes of a plan apart."""

    term: str | int  # an operator of an expansion, or the number of a primitive or of a side of an identity
    orders: Orders
    helicities: int = 0
    color_flow: Links = frozenset()
    fermion_flow: Links = frozenset()


@lru_cache(maxsize=1 << 16)
def _linked(a: OpenFlow, b: OpenFlow, wanted: Ends) -> dict[OpenFlow, bool]:
    """Each way to link the two such that the wanted ends stay open, and whether it is the product T_b T_a."""
    found = {}
    for links_a_to_b, links_b_to_a in itertools.product((False, True), repeat=2):
        links = set(a.links | b.links)
        ends = []
        starts = []
        for end, start, is_linked in ((a.end, b.start, links_a_to_b), (b.end, a.start, links_b_to_a)):
            if not is_linked:
                ends += [] if end is None else [end]
                starts += [] if start is None else [start]
            elif end is None or start is None:
                break
            else:
                links.add((end, start))
        else:
            if (len(ends), len(starts)) == wanted:
                found[OpenFlow(frozenset(links), next(iter(ends), None), next(iter(starts), None))] = (
                    links_b_to_a
                )
    return found


def closed(own: Label, partner: Label, term: str | int, insertions: int) -> AmplitudeKey:
    """The amplitude of sources and a current, whose fields close with each other."""
    [color] = _linked(own.color, partner.color, NO_ENDS)
    fermions = OpenFlow()
    if own.fermions and partner.fermions:
        [fermions] = _linked(own.fermions, partner.fermions, NO_ENDS)
    helicities = own.helicities | partner.helicities
    orders = Orders(own.orders.QED + partner.orders.QED, own.orders.QCD + partner.orders.QCD, insertions)
    return AmplitudeKey(term, orders, helicities, color.links, fermions.links)


class Joined(NamedTuple):
    """A rule that takes two blocks into a third. If `swap`, the second block is its operand A."""

    into: Label
    rule: Rule
    weights: tuple[Weight, ...]
    swap: bool


class JoinTable:
    """Joins by their two fields, in either order. None makes a block beyond the orders `most`."""

    def __init__(self, joins: Iterable[tuple[Join, Orders]], most: Orders | None = None) -> None:
        self._most = most
        self._by_fields: dict[tuple[Field, Field], list[tuple[Join, Orders, bool]]] = defaultdict(list)
        for join, orders in joins:
            self._by_fields[join.a, join.b].append((join, orders, False))
            if join.a is not join.b:
                self._by_fields[join.b, join.a].append((join, orders, True))

    def joined(self, a: Label, b: Label, is_odd: bool) -> Iterator[Joined]:
        """`is_odd` says that an odd permutation sorts the fermions of the first legs and the second."""
        for join, added, swap in self._by_fields.get((a.field, b.field), ()):
            orders = a.orders.plus(b.orders).plus(added)
            if self._most and (orders.QED > self._most.QED or orders.QCD > self._most.QCD):
                continue
            fermions = None
            if a.fermions and b.fermions:
                [fermions] = _linked(a.fermions, b.fermions, join.into.fermion_ends)
            is_negative = is_odd != (swap and join.exchange < 0)
            for color, is_reversed in _linked(a.color, b.color, join.into.color_ends).items():
                weights = join.weights
                if is_negative != (join.is_commutator and is_reversed):
                    weights = tuple(-weight for weight in weights)
                into = Label(join.into, orders, a.helicities | b.helicities, color, fermions)
                yield Joined(into, join.rule, weights, swap)
