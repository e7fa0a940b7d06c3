"""The decay chain of an event, from the process in the header and from the event's resonances of status 2.

The resonances alone do not tell a chain, since generators also list the lines of a full amplitude that are
near their poles. So the header says which of them count. MadSpin's decays are not part of its process, and
are taken from the event.
"""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from wsu2.errors import InputError, quoted
from wsu2.files.lhe.event import CODE, MOTHER, STATUS, Event
from wsu2.files.lhe.filters import Filters, usable_filters
from wsu2.files.lhe.header import Header, written_legs
from wsu2.theory.chains.text import is_chain, pieces_of
from wsu2.theory.diagrams.orders import split_orders
from wsu2.theory.model import Model
from wsu2.theory.particles import BY_PDG, PARTICLES, particle_name

_NAMES = {str(code): particle.name for code, particle in BY_PDG.items()}
_MOST_RESONANCES = 12  # of an event, since each may or may not belong to the chain


class _Node(NamedTuple):
    """An outgoing leg of an event, or a resonance with its products."""

    name: str
    leg: int | None = None
    products: tuple["_Node", ...] = ()


class _Written(NamedTuple):
    """A production or a decay of the header. Its words may be names that the user has defined."""

    incoming: list[str]
    outgoing: list[str]
    text: str
    decays: tuple["_Written", ...]


class EventChain(NamedTuple):
    text: str
    legs: list[int]  # for each leg of the chain, the event's


def _written(text: str) -> _Written:
    first, *others = pieces_of(re.sub(r"@\s*+[0-9]++", "", text.replace("->", ">")))
    return _Written(*written_legs(first), first, tuple(map(_written, others)))


def production_text(command: str) -> str:
    """The text of a process without its decays."""
    return _written(command).text if is_chain(command) else command


def every_part(command: str) -> Iterator[str]:
    """The texts of the production and of each decay."""
    waiting = [_written(command)] if is_chain(command) else []
    if not waiting:
        yield command
    while waiting:
        part = waiting.pop(0)
        waiting += part.decays
        yield part.text


def ordinary_filters(header: Header, number: str) -> Filters:
    """For the events with this number of a process that are no decay chains."""
    return usable_filters(each for each in header.texts_of(number) if not is_chain(each))


def _may_be(word: str, name: str) -> bool:
    written = PARTICLES.get(particle_name(word.partition("{")[0]))
    if written is None:
        return True
    # A card may have put other quarks or leptons into p, j and l+.
    return not PARTICLES[name].width if written.members else written.name == name


def _with_braces(word: str, name: str) -> str:
    """MadGraph's L is left-handed."""
    inside = word.partition("{")[2].removesuffix("}").upper()
    return f"{name}{{{inside.replace('L', '-').replace('R', '+')}}}" if inside else name


def _tree(event: Event) -> tuple[_Node, ...]:
    """What the collision makes."""
    rows = dict(enumerate(event.particles, 1))
    legs = {id(fields): leg for leg, fields in enumerate(event.legs) if leg >= event.incoming}
    resonances = {
        str(row) for row, fields in rows.items() if fields[STATUS] == "2" and fields[CODE] in _NAMES
    }
    if len(resonances) > _MOST_RESONANCES:
        raise InputError(f"an event of a decay chain can have at most {_MOST_RESONANCES} resonances")

    def products(mother: str | None) -> Iterator[_Node]:
        for row, fields in rows.items():
            own = fields[MOTHER].lstrip("+")
            if (own if own in resonances else None) != mother:
                continue
            if id(fields) in legs:
                yield _Node(_NAMES[fields[CODE]], leg=legs[id(fields)])
            elif str(row) in resonances and (inner := tuple(products(str(row)))):
                yield _Node(_NAMES[fields[CODE]], products=inner)

    return tuple(products(None))


def _frontiers(nodes: Sequence[_Node]) -> Iterator[list[_Node]]:
    """Each resonance either stays, or gives way to its products."""
    choices = [[[node], *(_frontiers(node.products) if node.products else ())] for node in nodes]
    for choice in itertools.product(*choices):
        yield list(itertools.chain(*choice))


class _Part(NamedTuple):
    """A production or a decay as an event has it."""

    words: list[str]
    decays: list[str]
    legs: list[int]


class ChainFinder:
    """For the events of one process number. `asked` is the user's process, in place of the header's."""

    def __init__(self, header: Header, asked: object, model: Model, number: str) -> None:
        commands = [asked] if isinstance(asked, str) else header.texts_of(number)
        self._has_free_decays = header.has_madspin and asked is None
        self._written = [
            _written(each) for each in commands if is_chain(each) or (each and self._has_free_decays)
        ]
        self._is_optional = len(self._written) < len(commands) and not self._has_free_decays
        self._is_madgraphs = bool(header.commands) and asked is None
        self._model = model
        self._known: dict[object, EventChain | None] = {}

    def of(self, event: Event) -> EventChain | None:
        """None if the event is of an ordinary process."""
        if not self._written and not self._has_free_decays:
            return None
        key = tuple([(fields[CODE], fields[STATUS], fields[MOTHER]) for fields in event.particles])
        if key not in self._known:
            self._known[key] = self._found(event)
        return self._known[key]

    def _found(self, event: Event) -> EventChain | None:
        tree = _tree(event)
        incoming = event.names[: event.incoming]
        final = [_Node(name, leg) for leg, name in enumerate(event.names)][event.incoming :]
        matches: Iterable[tuple[_Written | None, _Part]] = (
            (written, part)
            for written in self._written
            for nodes in (tree, _in_written_order(written, iter(final)))
            for part in self._matches(written, nodes)
        )
        for written, part in matches if self._written else [(None, self._free(tree))]:
            if sorted(part.legs) == list(range(event.incoming, len(event.names))):
                text = self._text(" ".join(incoming), part, written)
                return EventChain(text, [*range(event.incoming), *part.legs]) if part.decays else None
        if self._is_optional:
            return None
        raise InputError(
            f"its particles and resonances fit no process of the header, such as "
            f"{quoted(self._written[0].text if self._written else 'that of MadSpin')} with its decays"
        )

    def _text(self, incoming: str, part: _Part, written: _Written | None, *, is_decay: bool = False) -> str:
        orders = split_orders(written.text)[1] if written else ()
        filters = usable_filters([written.text] if written else [])
        has_operators = any(order.coupling not in ("QCD", "QED") for order in orders)
        kept = [
            str(each)
            for each in orders
            if each.coupling == "QCD" or (each.coupling == "QED" and not has_operators)
        ]
        if not self._is_madgraphs:
            kept = list(map(str, orders))
        elif is_decay and self._model.operators and not has_operators:  # a decay has its own orders
            kept.append("NP=0")
        return ", ".join([" ".join([filters.process([incoming], part.words), *kept]), *part.decays])

    def _matches(self, written: _Written, nodes: Sequence[_Node]) -> Iterator[_Part]:
        for frontier in _frontiers(nodes):
            if len(frontier) == len(written.outgoing):
                yield from self._assigned(written, written.outgoing, frontier)

    def _assigned(self, written: _Written, words: list[str], nodes: list[_Node]) -> Iterator[_Part]:
        """Each way to give the words these nodes. The event's own order comes first."""
        if not words:
            yield _Part([], [], [])
        for at, node in enumerate(nodes):
            own = self._leg(written, words[0], node)
            if own is None:
                continue
            for rest in self._assigned(written, words[1:], nodes[:at] + nodes[at + 1 :]):
                yield _Part(own.words + rest.words, own.decays + rest.decays, own.legs + rest.legs)

    def _leg(self, written: _Written, word: str, node: _Node) -> _Part | None:
        if not _may_be(word, node.name):
            return None
        words = [_with_braces(word, node.name)]
        decays = [each for each in written.decays if _may_be(each.incoming[0], node.name)]
        if node.leg is not None:
            return _Part(words, [], [node.leg])
        for decay in decays:
            for part in self._matches(decay, node.products):
                return _Part(words, [f"({self._text(node.name, part, decay, is_decay=True)})"], part.legs)
        return self._free([node])._replace(words=words) if self._has_free_decays and not decays else None

    def _free(self, nodes: Sequence[_Node]) -> _Part:
        """With every resonance that the event lists, as far as its parent can decay into it on shell."""
        part = _Part([], [], [])
        for node in nodes:
            part.words.append(node.name)
            if node.leg is not None:
                part.legs.append(node.leg)
                continue
            products = list(node.products)
            while sum(map(self._mass, products)) >= self._mass(node) and any(
                each.products for each in products
            ):
                products = [inner for each in products for inner in each.products or [each]]
            decay = self._free(products)
            part.decays.append(f"({self._text(node.name, decay, None, is_decay=True)})")
            part.legs.extend(decay.legs)
        return part

    def _mass(self, node: _Node) -> float:
        key = PARTICLES[node.name].mass
        return float(getattr(self._model, key)) if key else 0.0


def _in_written_order(written: _Written, final: Iterator[_Node]) -> tuple[_Node, ...]:
    """For an event that lists no resonances, with its legs in the order of the chain."""
    nodes: list[_Node] = []
    waiting = list(written.decays)
    for word in written.outgoing:
        name = particle_name(word.partition("{")[0])
        own = [each for each in waiting if particle_name(each.incoming[0]) == name and name in PARTICLES]
        if len(own) > 1:
            waiting.remove(own[0])
        nodes += (
            [_Node(name, products=_in_written_order(own[0], final))] if own else itertools.islice(final, 1)
        )
    return tuple(nodes)
