"""The coupling orders of a whole process, which are decided once over all of its subprocesses."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import replace

from wsu2 import limits
from wsu2.errors import InputError
from wsu2.theory.chains.chain import Chain, ordinary_reactions, production_of
from wsu2.theory.diagrams.foreign_orders import require_idle_foreign_orders
from wsu2.theory.diagrams.orders import (
    LEAST_WEIGHTED,
    WITHOUT_QCD,
    CouplingOrder,
    kept_products,
    split_orders,
)
from wsu2.theory.diagrams.trees import powers
from wsu2.theory.flows import count_color_flows
from wsu2.theory.model import Model
from wsu2.theory.operators import OPERATORS
from wsu2.theory.particles import PARTICLES
from wsu2.theory.reaction import Reaction
from wsu2.theory.setup import Setup, definite_orders, is_electroweak_by_default
from wsu2.theory.tables.rows import Orders
from wsu2.theory.vertices import operator_vertices

_LOOPS = "loops, such as the top quark's in g g > h, are not supported"


def orders_for(written: Reaction, subprocesses: Sequence[Setup]) -> tuple[CouplingOrder, ...]:
    """Those that each subprocess of a written reaction takes."""
    found = [each.all_diagrams for each in subprocesses]
    if not written.orders and is_electroweak_by_default(written):
        if not any(each.has_gluons for each in found):
            return ()
        if any(not orders.QCD for each in found for orders in each.all_orders):
            return (WITHOUT_QCD,)
    return definite_orders(written.orders, found)


def has_strong_coupling(setup: Setup) -> bool:
    """Whether |M|^2 of a process or a chain of single particles depends on alpha_s."""
    parts = (replace(setup, reaction=each).diagrams for each in ordinary_reactions(setup.reaction))
    return any(orders.QCD for diagrams in parts if diagrams.has_gluons for orders in diagrams.orders)


def amplitude_name(orders: Orders) -> str:
    return f"QCD={orders.QCD} QED={orders.QED}"


def term_name(orders: Orders) -> str:
    """Of a term of |M|^2, as the orders that select it."""
    return f"QCD^2=={orders.QCD} QED^2=={orders.QED}"


def terms_by_order(setup: Setup) -> dict[str, Setup]:
    """Each term of |M|^2 by itself, if there are several. Those of a chain are its production's."""
    reaction = setup.reaction
    production = production_of(reaction)
    if production.is_inclusive or not any(particle.is_quark for particle in production.particles):
        return {}
    diagrams = replace(setup, reaction=production).diagrams
    found = {a.plus(b)._replace(NP=0) for a, b in diagrams.products}
    terms = {}
    for orders in sorted(found, key=lambda each: (each.QCD, each)):
        own = replace(production, orders=(*diagrams.selection, *split_orders(term_name(orders))[1]))
        if isinstance(reaction, Chain):
            own = Chain.of(own, reaction.decays)
        terms[term_name(orders)] = replace(setup, reaction=own)
    return terms if len({orders.QCD for orders in found}) > 1 else {}


def note_on_default(written: Reaction, subprocesses: Sequence[Setup]) -> str | None:
    """What to say if the default is electroweak, where MadGraph would take diagrams with gluons."""
    if written.orders or not is_electroweak_by_default(written):
        return None
    found = [each.all_diagrams for each in subprocesses if each.all_diagrams.has_gluons]
    available = {orders for each in found for orders in each.all_orders}
    if all(orders.QCD for orders in available):
        return None
    strongest = min(available, key=lambda orders: powers(orders)["WEIGHTED"])
    if not strongest.QCD:
        return None
    whole = max(orders.QED for orders in available)
    return (
        f"{written} also has diagrams with gluons, and this is its electroweak part alone; write QCD=0 after "
        f"the process to say that this is meant, QED={strongest.QED} for the QCD diagrams that MadGraph "
        f"would take, or QED={whole} for all"
    )


def has_room_for(reaction: Reaction, keys: Sequence[str]) -> bool:
    """Whether a tree may hold a vertex of each operator. A fermion line is one end of its bosons' part."""
    fermions = sum(particle.is_fermion for particle in reaction.particles)
    gluons = sum(particle.is_gluon for particle in reaction.particles)
    ends = reaction.size - gluons - fermions // 2
    return 2 + sum(min(map(len, operator_vertices(OPERATORS[key]))) - 2 for key in keys) <= ends


def notes_on_insertions(setups: Iterable[Setup]) -> list[str]:
    """What to say if the orders ask for diagrams with two vertices of operators, which wsu2 lacks."""
    for setup in setups:
        pairs = list(itertools.combinations_with_replacement(setup.model.operators, 2))
        for reaction in ordinary_reactions(setup.reaction):
            orders = [order for order in reaction.orders if order.coupling == "NP"]
            products = kept_products(orders, [{"NP": insertions} for insertions in range(3)])
            allows_two = any(2 in product for product in products)
            if orders and allows_two and any(has_room_for(reaction, keys) for keys in pairs):
                return [
                    f"{' '.join(map(str, orders))} allows diagrams with two vertices of operators, which "
                    "wsu2 leaves out; add NP=1 to say that one is meant"
                ]
    return []


def require_possible_orders(reaction: Reaction, model: Model) -> None:
    """Of a process or a chain, as far as that can be told without its subprocesses."""
    require_idle_foreign_orders(reaction, model.operators)
    for each in ordinary_reactions(reaction):
        has_gluon = any(particle.is_gluon for particle in each.particles)
        if each.is_inclusive or each.size > limits.AMPLITUDE_LEGS or not (each.orders or has_gluon):
            continue
        setup = Setup(each, model, "helas")
        require_orders_among(each, [setup])
        if has_gluon and not setup.all_diagrams.all_orders and not _may_need_operators(each):
            raise InputError(f"{each} has no tree diagram; {_LOOPS}")


def _may_need_operators(reaction: Reaction) -> bool:
    """Whether a variation could give it diagrams. Without quarks, nothing joins gluons to other legs."""
    return bool(reaction.constraints) or any(particle.is_quark for particle in reaction.particles)


def require_orders_among(written: Reaction, subprocesses: Sequence[Setup]) -> None:
    """Refuse orders that keep nothing. NP is left aside, since a variation may bring in an operator."""
    found = [each.all_diagrams for each in subprocesses]
    available = {orders._replace(NP=0) for each in found for orders in each.all_orders}
    if not written.orders or not available:
        return
    selection = tuple(each for each in definite_orders(written.orders, found) if each.coupling != "NP")
    if not any(each._replace(selection=selection).products for each in found):
        asked = " ".join(map(str, written.orders))
        raise InputError(
            f"{written} has no term with {asked}; "
            f"its diagrams have {' or '.join(map(amplitude_name, sorted(available)))}"
        )


def require_few_color_flows(written: Reaction, states: int) -> None:
    """Refuse by the subprocess with the most gluons, since it would take long to list them all first."""
    colored = [particle for particle in written.particles if particle.colors > 1]
    if any("g" not in particle.members for particle in colored if particle.members):
        return
    strongest = powers(Orders(QED=written.size - len(colored), QCD=len(colored) - 2))
    if not all(order == LEAST_WEIGHTED or order.keeps(strongest, strongest) for order in written.orders):
        return
    if not written.orders and is_electroweak_by_default(written) and len(colored) % 2 == 0:
        return
    quarks = sum(particle.is_quark and not particle.members for particle in colored)
    quarks += quarks % 2
    if not quarks and len(colored) < written.size:  # the other legs need a line of quarks
        quarks = 2
    legs = [PARTICLES["u"]] * quarks + [PARTICLES["g"]] * (len(colored) - quarks)
    flows = count_color_flows(legs)
    if len(colored) > quarks and (flows > limits.COLOR_FLOWS or flows * states > limits.COLORED_AMPLITUDES):
        raise InputError(
            f"a subprocess of {written} has {flows:,} colour flows of {states:,} helicity states each, but "
            f"at most {limits.COLOR_FLOWS:,} flows and {limits.COLORED_AMPLITUDES:,} amplitudes fit; "
            "take fewer jets"
        )


def no_subprocess(written: Reaction) -> InputError:
    return InputError(f"no subprocess of {written} has a tree diagram; {_LOOPS}")
