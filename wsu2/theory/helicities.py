"""Helicity configurations, held as one symbol a leg: + - L, 0 for a Higgs, and the sums T and U."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from wsu2.errors import InputError, quoted
from wsu2.numerics.numerals import ascii_minus
from wsu2.theory.reaction import HIGGS, OPEN, Reaction

CONVENTIONS = ("paper", "helas")
EXPLICIT = "E"  # a leg whose polarization vector is given
STATES = {"+": "+", "-": "-", "L": "L", "0": "0", "T": "+-", "U": "+-L", EXPLICIT: EXPLICIT}
_SYMBOLS = {
    "+": "+",
    "+1": "+",
    "1": "+",
    "-": "-",
    "-1": "-",
    "0": "L",
    "+0": "L",
    "L": "L",
    "T": "T",
    "U": "U",
}


def on_every_w(reaction: Reaction, symbol: str) -> str:
    return "".join("0" if color == HIGGS else symbol for color in reaction.colors)


def is_sum(helicities: str) -> bool:
    return "T" in helicities or "U" in helicities


def count_states(helicities: str) -> int:
    return math.prod(len(STATES[symbol]) for symbol in helicities)


def expand(helicities: str) -> Iterator[str]:
    """The single configurations within a sum."""
    return map("".join, itertools.product(*(STATES[symbol] for symbol in helicities)))


def label(helicities: str) -> str:
    """The name of a configuration in results."""
    if EXPLICIT in helicities:
        return "explicit"
    return "sum" if set(helicities) - {"0"} == {"U"} else helicities


def _word(entry: object) -> str:
    return ascii_minus(str(entry)).strip().upper() if isinstance(entry, str | int | np.integer) else "?"


def _entries(text: str) -> list[str]:
    return re.findall(r"[^\s,;\[\]()]+", text)


def parse_helicities(reaction: Reaction, given: object) -> str:
    """One configuration, from 'sum', a string or a list of symbols."""
    entries: Sequence[object]
    if isinstance(given, str):
        if _word(given) == "SUM":
            return on_every_w(reaction, "U")
        entries = re.findall(r"[+-]1|[^\s,;\[\]()]", ascii_minus(given))
    elif isinstance(given, Sequence | np.ndarray):
        entries = list(given)
    else:
        raise InputError(
            f"helicities are text such as '+-LL', a list of symbols or 'sum', not {quoted(given)}"
        )
    for entry in entries:
        if _word(entry) not in _SYMBOLS:
            raise InputError(f"{quoted(entry)} is no helicity; use +, -, L or 0, and T, U or 'sum' for sums")
    if len(entries) != reaction.size:
        raise InputError(
            f"there are {len(entries)} helicities for the {reaction.size} legs of {reaction}; "
            "give one for each leg (0 for a Higgs)"
        )
    for leg, entry in enumerate(entries):
        if reaction.colors[leg] == HIGGS and _word(entry) not in ("0", "+0"):
            raise InputError(
                f"leg {leg + 1} is a Higgs, which has no helicity; write 0 for it, not {quoted(entry)}"
            )
    return "".join(
        "0" if color == HIGGS else _SYMBOLS[_word(entry)]
        for color, entry in zip(reaction.colors, entries, strict=True)
    )


def parse_configurations(reaction: Reaction, given: object) -> tuple[str, ...]:
    """One configuration or a list of them."""
    if isinstance(given, str):
        words = _entries(given)
        several = len(words) > 1 and all(len(word) >= reaction.size or _word(word) == "SUM" for word in words)
        given = words if several else [given]
    if isinstance(given, list | tuple) and any(_word(entry) not in _SYMBOLS for entry in given):
        symbols = sum(_word(entry) in _SYMBOLS for entry in given)
        if symbols * 2 < len(given):  # otherwise it is one configuration with a slip in it
            return tuple(parse_helicities(reaction, entry) for entry in given)
    return (parse_helicities(reaction, given),)


class Averaging(NamedTuple):
    """What `averaged` divides `squared` by."""

    helicities: int
    colors: int
    identical: int

    @property
    def total(self) -> int:
        return self.helicities * self.colors * self.identical


def symmetry_factor(legs: Iterable[Hashable]) -> int:
    """The number of ways to permute equal legs among themselves."""
    return math.prod(map(math.factorial, Counter(legs).values()))


def averaging(reaction: Reaction, helicities: str) -> Averaging:
    incoming, outgoing = reaction.colors[: reaction.incoming], reaction.colors[reaction.incoming :]
    return Averaging(
        helicities=count_states(helicities[: reaction.incoming]),
        colors=3 ** incoming.count(OPEN),
        identical=symmetry_factor(outgoing),
    )
