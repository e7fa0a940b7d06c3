"""MadGraph's coupling orders, such as `QCD=0`, `QED==4`, `NP>0` and `NP^2<=2`.

An amplitude has a power of each coupling. An order selects amplitudes by one of these powers or, with `^2`,
the terms of |M|^2 by the sum of the powers of their two amplitudes.
"""

import itertools
import operator
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from wsu2.errors import InputError, quoted

Powers: TypeAlias = Mapping[str, int]  # of one amplitude, by the coupling's name in capitals

_RELATIONS = {"=": operator.le, "<=": operator.le, "==": operator.eq, ">": operator.gt}
# The arrow of a process is a '>' too, so that relation needs the name of a known coupling before it.
_ORDER = re.compile(
    r"""(?ix) (?<![^\s,(])
    (?P<coupling> [a-z]\w*+ (?=\s*+(?:\^|[<>!]?=|<)) | QCD | QED | NP\w*+ | [SMT][0-9] )
    \s*+ (?P<square>\^\s*+2)?+ \s*+ (?P<relation>[<>=!]++) \s*+ (?P<power>[^\s,()@\[/$]*+)"""
)
_LEAST = "least"
_SPELLINGS = {"EW": "QED"}
_ALPHAS = {"AS": "QCD", "AEW": "QED"}  # each power of an alpha is two of a coupling in |M|^2


class CouplingOrder(NamedTuple):
    coupling: str  # in capitals
    relation: str  # "=" and "<=" are both upper bounds
    power: int
    is_squared: bool = False

    def __str__(self) -> str:
        power = _LEAST if self == LEAST_WEIGHTED else self.power
        return f"{self.coupling}{'^2' if self.is_squared else ''}{self.relation}{power}"

    def keeps(self, first: Powers, second: Powers) -> bool:
        """Whether the product of two amplitudes stays in |M|^2."""
        holds = _RELATIONS[self.relation]
        powers = first.get(self.coupling, 0), second.get(self.coupling, 0)
        if self.is_squared:
            return bool(holds(sum(powers), self.power))
        return all(holds(power, self.power) for power in powers)


WITHOUT_QCD = CouplingOrder("QCD", "=", 0)
# WEIGHTED=least asks for MadGraph's rule. It becomes a bound once the diagrams are known.
LEAST_WEIGHTED = CouplingOrder("WEIGHTED", "=", -1)


def split_orders(text: str) -> tuple[str, tuple[CouplingOrder, ...]]:
    """The text of one process without its orders, and those."""
    return " ".join(_ORDER.sub(" ", text).split()), tuple(map(_order, _ORDER.finditer(text)))


def _order(match: re.Match[str]) -> CouplingOrder:
    if "".join(match[0].split()).upper() == str(LEAST_WEIGHTED).upper():
        return LEAST_WEIGHTED
    if match["relation"] not in _RELATIONS or not re.fullmatch("[0-9]{1,4}", match["power"]):
        raise InputError(
            f"{quoted(match[0])} is no order; write a coupling, then =, <=, == or >, and a power from 0, "
            "as in QCD=0 or NP^2==2"
        )
    coupling = match["coupling"].upper()
    power = int(match["power"])
    if coupling in _ALPHAS:
        return CouplingOrder(_ALPHAS[coupling], match["relation"], 2 * power, is_squared=True)
    return CouplingOrder(_SPELLINGS.get(coupling, coupling), match["relation"], power, bool(match["square"]))


def tree_powers(legs: int, qcd: int) -> dict[str, int]:
    """The powers of g_s and e add up to n - 2. WEIGHTED counts e twice."""
    qed = legs - 2 - qcd
    return {"QCD": qcd, "QED": qed, "WEIGHTED": qcd + 2 * qed}


def kept_products(orders: Sequence[CouplingOrder], amplitudes: Sequence[Powers]) -> set[tuple[int, int]]:
    """The pairs of amplitudes, by their places in the list, whose products the orders keep in |M|^2.

    A coupling that no order names is free. With no order at all, MadGraph takes the least WEIGHTED instead,
    which is left to the caller, since that looks at all subprocesses.
    """
    pairs = itertools.combinations_with_replacement(range(len(amplitudes)), 2)
    return {(a, b) for a, b in pairs if all(order.keeps(amplitudes[a], amplitudes[b]) for order in orders)}
