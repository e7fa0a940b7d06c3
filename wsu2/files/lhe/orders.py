"""Which amplitudes the orders of a file's process let into its events.

wsu2's |M|^2 is the whole square of the amplitude with at most one insertion, which is a vertex of an
operator. Orders that leave an operator out give the same for a model without it. All others are refused.
"""

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from wsu2.errors import InputError, located, quoted
from wsu2.files.lhe.chains import production_text
from wsu2.files.lhe.gauge_orders import GAUGE_COUPLINGS
from wsu2.files.lhe.header import Header, written_legs
from wsu2.theory.chains.chain import Chain, production_of
from wsu2.theory.chains.text import is_chain
from wsu2.theory.diagrams.foreign_orders import couplings_of
from wsu2.theory.diagrams.orders import CouplingOrder, kept_products, split_orders, tree_powers
from wsu2.theory.diagrams.selection import has_room_for
from wsu2.theory.model import Model, inputs_of, model_from
from wsu2.theory.operators import OPERATORS
from wsu2.theory.reaction import Reaction
from wsu2.theory.setup import Setup, zero_reason

# From version 3 on, an insertion weighs 99 there. The names of version 2 go on with _A_ or _B_.
_SMEFTSIM = re.compile(r"(?i)smeftsim(?!_[ab]_)")


class _Amplitude(NamedTuple):
    qcd: int
    insertions: int
    powers: tuple[tuple[str, int], ...]  # of the couplings that the orders name


def parse_orders(text: object) -> tuple[CouplingOrder, ...]:
    """Those that a user adds to the header's."""
    if text is None:
        return ()
    rest, orders = split_orders(text) if isinstance(text, str) else ("", ())
    if rest or not orders:
        raise InputError(f"the orders are a text such as 'QCD=0 NP<=1', not {quoted(text)}")
    return orders


def operators_in_events(
    header: Header, added: Sequence[CouplingOrder], model: Model, reaction: Reaction
) -> frozenset[str]:
    """Those of the model's operators with which the events of this reaction were made."""
    productions = list(map(production_text, header.commands)) or _own_productions(header, reaction)
    reaction = production_of(reaction)
    commands = [each for each in productions if sum(map(len, written_legs(each))) == reaction.size]
    found = set()
    for command in commands or productions or ([str(reaction)] if added else []):
        with located(f"the process of its header, {quoted(command)}"):
            orders = (*split_orders(command)[1], *added)
            orders = orders or (*_default_orders(header, model, reaction),)
            if reaction.orders:  # which are those of the one command that made these events
                others = (order for order in orders if order.coupling not in GAUGE_COUPLINGS)
                orders = (*Setup(reaction, model, "helas").diagrams.selection, *others)
            found.add(_inserted(orders, model, reaction))
    if len(found) > 1:
        raise InputError("the orders of its processes let in different operators; reweight each by itself")
    return found.pop() if found else frozenset(model.operators)


def _own_productions(header: Header, reaction: Reaction) -> list[str]:
    """wsu2's own processes, if any has orders of operators. A chain's events have those in their text."""
    texts = []
    has_any = False
    for process in header.own_processes:
        if not is_chain(process.text):
            orders = [
                each for each in split_orders(process.orders)[1] if each.coupling not in GAUGE_COUPLINGS
            ]
            has_any |= bool(orders)
            texts.append(" ".join([process.text.replace("->", ">"), *map(str, orders), "NP<=1"]))
    return texts if has_any and not isinstance(reaction, Chain) else []


def without(model: Model, operators: Iterable[str]) -> Model:
    return model_from(inputs_of(model) | dict.fromkeys(operators, 0))


def _has_standard_diagrams(model: Model, reaction: Reaction) -> bool:
    return zero_reason(Setup(reaction, without(model, model.operators), "helas")) is None


def _default_orders(header: Header, model: Model, reaction: Reaction) -> list[CouplingOrder]:
    """With no order written, MadGraph takes the diagrams of the least weight."""
    if not model.operators or not _has_standard_diagrams(model, reaction):
        return [CouplingOrder("NP", "<=", 1)]
    is_dimension_6 = all(OPERATORS[key].dimension == 6 for key in model.operators)
    if is_dimension_6 and _SMEFTSIM.search(header.model_name or "SMEFTsim"):
        return [CouplingOrder("NP", "<=", 0)]
    raise InputError(
        f"it has no order, so MadGraph's model decided whether the events have {', '.join(model.operators)}; "
        "give --orders 'NP<=1' if they have it and the Standard Model's diagrams, or --orders NP=0 if not"
    )


def _inserted(orders: Sequence[CouplingOrder], model: Model, reaction: Reaction) -> frozenset[str]:
    named = {order.coupling for order in orders}

    def amplitude(*keys: str, qcd: int = 0) -> _Amplitude:
        powers = Counter(tree_powers(reaction.size, qcd))
        powers.update(coupling for key in keys for coupling in couplings_of(key))
        return _Amplitude(qcd, len(keys), tuple((name, powers[name]) for name in sorted(named)))

    # The reaction has the file's orders of QCD and QED already.
    kept = {(a.QCD, b.QCD) for a, b in Setup(reaction, model, "helas").diagrams.products} or {(0, 0)}
    strong = {qcd for qcd, _ in kept}
    possible = {amplitude(key, qcd=qcd) for key in model.operators for qcd in strong}
    if _has_standard_diagrams(model, reaction) or not possible:
        possible |= {amplitude(qcd=qcd) for qcd in strong}
    pairs = itertools.combinations_with_replacement(model.operators, 2)
    possible |= {amplitude(*keys, qcd=min(strong)) for keys in pairs if has_room_for(reaction, keys)}
    amplitudes = list(possible)
    products = kept_products(orders, [dict(each.powers) for each in amplitudes])
    used = {amplitudes[place] for pair in products for place in pair}
    written = " ".join(map(str, orders))
    if any(each.insertions > 1 for each in used):
        raise InputError(
            f"the orders {written} allow two insertions of operators in {reaction}, and wsu2 has one; "
            "generate the events with NP<=1"
        )
    lacks_standard_model = any(not each.insertions for each in possible - used)
    whole = [(a, b) for a, b in itertools.combinations_with_replacement(used, 2) if (a.qcd, b.qcd) in kept]
    if not used or lacks_standard_model or len(products) < len(whole):
        raise InputError(
            f"with {written} it keeps only some orders of a coupling, so its events do not follow |M|^2; "
            "generate them with NP<=1, or in the Standard Model"
        )
    return frozenset(key for key in model.operators if any(amplitude(key, qcd=qcd) in used for qcd in strong))
