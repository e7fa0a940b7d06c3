"""The couplings of other public models, such as SMHLOOP or T0. Their orders may change nothing."""

import re
from collections.abc import Collection

from wsu2.errors import InputError
from wsu2.theory.chains.chain import ordinary_reactions
from wsu2.theory.diagrams.orders import CouplingOrder
from wsu2.theory.diagrams.trees import powers
from wsu2.theory.operators import OPERATORS
from wsu2.theory.reaction import Reaction
from wsu2.theory.tables.rows import NO_ORDERS

# Any other name is more likely a slip, such as QDC=0, which must not pass.
_FOREIGN = re.compile(r"SMHLOOP|HI[GW]|DIM6\w*|FCNC|NP\w+|[SMT][0-9]")


def couplings_of(key: str) -> list[str]:
    """What an insertion adds a power to: SMEFTsim has NPcW and NPcpv, and Eboli's model of 2020 has T0."""
    if OPERATORS[key].dimension == 8:
        return ["NP", key[1:].upper()]
    return ["NP", "NPALL", f"NP{key.upper()}", *(["NPCPV"] if key.endswith("til") else [])]


def require_idle_foreign_orders(reaction: Reaction, operators: Collection[str]) -> None:
    """`operators` are those that the run has in any of its models."""
    for each in ordinary_reactions(reaction):
        for order in each.orders:
            if order.coupling not in powers(NO_ORDERS):
                _require_idle(order, operators)


def _require_idle(order: CouplingOrder, operators: Collection[str]) -> None:
    if not _FOREIGN.fullmatch(order.coupling):
        raise InputError(f"{order} names no coupling of this model; it has QCD, QED, NP and WEIGHTED")
    counted = [key for key in OPERATORS if order.coupling in couplings_of(key)]
    inserted = {order.coupling: 1}
    if not counted:
        if order.power or not order.keeps({}, {}):
            raise InputError(f"{order} allows vertices of another model, which wsu2 lacks; only 0 is read")
    elif not order.keeps({}, {}) or (order.power and not order.keeps(inserted, inserted)):
        raise InputError(
            f"{order} selects one operator, while wsu2 counts them all as NP; "
            f"write {order._replace(coupling='NP')}, and set the others to 0"
        )
    elif not order.power and (present := [key for key in counted if key in operators]):
        raise InputError(f"{order} leaves out {present[0]}, which the run has; remove one of the two")
