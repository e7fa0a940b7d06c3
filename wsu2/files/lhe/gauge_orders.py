"""The orders of QCD and QED with which the events of a file were made."""

import re
from collections.abc import Sequence
from dataclasses import replace

from wsu2.errors import InputError
from wsu2.files.lhe.chains import production_text
from wsu2.files.lhe.header import Header, written_legs
from wsu2.theory.chains.chain import production_of
from wsu2.theory.diagrams.orders import LEAST_WEIGHTED, WITHOUT_QCD, CouplingOrder, split_orders
from wsu2.theory.particles import PARTICLES, particle_name
from wsu2.theory.setup import Setup

GAUGE_COUPLINGS = ("QCD", "QED", "WEIGHTED")
_FREE = CouplingOrder("QCD", "<=", 99)


def has_gluon_diagrams(setup: Setup) -> bool:
    production = replace(setup, reaction=production_of(setup.reaction))
    diagrams = production.all_diagrams
    return diagrams.has_gluons and any(orders.QCD for orders in diagrams.all_orders)


def orders_in_file(header: Header, added: Sequence[CouplingOrder], setup: Setup, number: str) -> str:
    """The orders to write after the production of an event's process, whose number in the file is given.

    There are none where they would change nothing.
    """
    if not has_gluon_diagrams(setup):
        return ""
    reaction = production_of(setup.reaction)

    def products(orders: tuple[CouplingOrder, ...]) -> object:
        return replace(setup, reaction=replace(reaction, orders=orders)).diagrams.products

    candidates = {products(each): each for each in _candidates(header, added, setup, number)}
    possible = {kept: orders for kept, orders in candidates.items() if kept} or candidates
    if len(possible) > 1:
        raise InputError(
            f"the header has several processes that can give {reaction}, with different orders of QCD, and "
            "the event's number does not tell them apart; split the file by process"
        )
    ((kept, orders),) = possible.items()
    is_default = not header.texts_of() and not added
    return "" if is_default and kept == products(()) else " ".join(map(str, orders))


def _candidates(
    header: Header, added: Sequence[CouplingOrder], setup: Setup, number: str
) -> list[tuple[CouplingOrder, ...]]:
    if header.commands:
        commands = _commands_for(header.commands, setup, number)
        written = [split_orders(production_text(each))[1] for each in commands]
        return [_of_gauge_couplings((*own, *added), default=(LEAST_WEIGHTED,)) for own in written]
    processes = header.own_processes_of(number)
    fitting = _commands_for([each.text.replace("->", ">") for each in processes], setup, number)
    found = []
    for each in processes:
        if each.text.replace("->", ">") in fitting:
            own = split_orders(each.orders or production_text(each.text))[1]
            default = WITHOUT_QCD if _is_electroweak(each.text, setup) else LEAST_WEIGHTED
            found.append(_of_gauge_couplings((*own, *added), (default,)))
    return found or [_of_gauge_couplings(added, default=())]


def _of_gauge_couplings(
    orders: Sequence[CouplingOrder], default: tuple[CouplingOrder, ...]
) -> tuple[CouplingOrder, ...]:
    """As soon as any order is written, those that are not are free."""
    if not orders:
        return default
    return tuple(order for order in orders if order.coupling in GAUGE_COUPLINGS) or (_FREE,)


def _is_electroweak(text: str, setup: Setup) -> bool:
    """Whether wsu2's own default made this subprocess so."""
    sides = written_legs(production_text(text).replace("->", ">"))
    words = {word.partition("{")[0].removesuffix("~") for side in sides for word in side}
    diagrams = replace(setup, reaction=production_of(setup.reaction)).all_diagrams
    return words.isdisjoint(("g", "t", "b")) and any(not orders.QCD for orders in diagrams.all_orders)


def _commands_for(commands: list[str], setup: Setup, number: str) -> list[str]:
    """Those with as many legs, the same named particles and that number, as far as there are any."""
    reaction = production_of(setup.reaction)

    def words(command: str) -> list[str]:
        return [word.partition("{")[0] for side in written_legs(production_text(command)) for word in side]

    def has_its_particles(command: str) -> bool:
        particles = (PARTICLES.get(particle_name(word)) for word in words(command))
        return all(each.name in reaction.names for each in particles if each and not each.members)

    for fits in (
        lambda command: len(words(command)) == reaction.size,
        has_its_particles,
        lambda command: number in re.findall(r"@\s*+([0-9]++)", command),
    ):
        commands = list(filter(fits, commands)) or commands
    return commands
