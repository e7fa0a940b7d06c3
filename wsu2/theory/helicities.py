"""Helicity configurations, held as one symbol a leg: + - L, 0 for a Higgs, and the sums T and U.

Inside the package, P is the U of a photon or a fermion, and the small letters t and u list each state
rather than summing them.
"""

import itertools
import math
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from wsu2.errors import InputError, quoted
from wsu2.numerics.numerals import ascii_minus
from wsu2.theory.chains.chain import identical_factor
from wsu2.theory.reaction import OPEN, Reaction

CONVENTIONS = ("paper", "helas")
EXPLICIT = "E"  # a leg whose polarization vector is given
RANDOM = "R"  # a leg whose three real coefficients are given
STATES = {symbol: symbol for symbol in ("+", "-", "L", "0", EXPLICIT, RANDOM)}
STATES |= {"T": "+-", "P": "+-", "U": "+-L", "t": "+-", "u": "+-L"}
_WORDS = {"SUM": "U", "ALL": "u"}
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
    """The symbol on each leg that has a spin, in the form that it takes for a massless one."""
    if symbol == EXPLICIT and reaction.has_fermions:
        raise InputError(f"{reaction} has fermions, which take helicities and no polarization vectors")
    by_states = {"0": "0", "+-": {"U": "P", "u": "t", "L": "+"}.get(symbol, symbol), "+-L": symbol}
    return "".join(by_states[particle.helicities] for particle in reaction.particles)


def is_sum(helicities: str) -> bool:
    return "T" in helicities or "U" in helicities or "P" in helicities


def is_list(helicities: str) -> bool:
    return "t" in helicities or "u" in helicities


def listed(helicities: str) -> str:
    """Each state of a sum by itself."""
    return helicities.translate(str.maketrans("TPU", "ttu"))


def count_states(helicities: str) -> int:
    return math.prod(len(STATES[symbol]) for symbol in helicities)


def expand(helicities: str) -> Iterator[str]:
    """The single configurations within a sum."""
    return map("".join, itertools.product(*(STATES[symbol] for symbol in helicities)))


def label(helicities: str) -> str:
    """The name of a configuration in results."""
    if EXPLICIT in helicities:
        return "explicit"
    if is_list(helicities):
        return "all"
    return "sum" if is_sum(helicities) and set(helicities) <= set("0UP") else helicities.replace("P", "U")


def physical(reaction: Reaction, convention: str, helicities: str) -> str:
    """The physical helicities: the paper's labels are all-outgoing, so incoming bosons' are reversed."""
    symbols = list(helicities)
    for leg in range(reaction.incoming):
        if convention == "paper" and not reaction.particles[leg].is_fermion:
            symbols[leg] = {"+": "-", "-": "+"}.get(symbols[leg], symbols[leg])
    return "".join(symbols)


def restricted(reaction: Reaction, convention: str, helicities: str) -> str:
    """Within what the braces of the process allow, which are physical helicities."""
    if not reaction.polarized:
        return helicities
    symbols = ""
    for leg, (given, allowed) in enumerate(
        zip(helicities, physical(reaction, convention, "".join(reaction.polarized)), strict=True)
    ):
        if allowed == "U" or given == "0" or set(STATES[given]) <= set(STATES[allowed]):
            symbols += given
        elif set(STATES[allowed]) <= set(STATES[given]):
            symbols += listed(allowed) if is_list(given) else allowed
        else:
            raise InputError(
                f"the helicity of leg {leg + 1} contradicts its braces in the process; give one of the two"
            )
    return symbols


def _word(entry: object) -> str:
    return ascii_minus(str(entry)).strip().upper() if isinstance(entry, str | int | np.integer) else "?"


def _entries(text: str) -> list[str]:
    return re.findall(r"[^\s,;\[\]()]+", text)


def parse_helicities(reaction: Reaction, given: object) -> str:
    """One configuration, from 'sum', 'all', a string or a list of symbols."""
    entries: Sequence[object]
    if isinstance(given, str):
        if _word(given) in _WORDS:
            return on_every_w(reaction, _WORDS[_word(given)])
        if _word(given) == "EVENT":
            raise InputError("only a Les Houches file has each event's own helicities")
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
        particle = reaction.particles[leg]
        if particle.spin == 0 and _word(entry) not in ("0", "+0"):
            raise InputError(
                f"leg {leg + 1} is a Higgs, which has no helicity; write 0 for it, not {quoted(entry)}"
            )
        if particle.helicities == "+-" and _SYMBOLS[_word(entry)] == "L":
            kind = "a fermion" if particle.is_fermion else "a photon"
            raise InputError(f"leg {leg + 1} is {kind}, which cannot be longitudinal; write +, - or T for it")
    return "".join(
        unpolarized if unpolarized == "0" or _word(entry) == "U" else _SYMBOLS[_word(entry)]
        for unpolarized, entry in zip(on_every_w(reaction, "U"), entries, strict=True)
    )


def parse_configurations(reaction: Reaction, given: object) -> tuple[str, ...]:
    """One configuration or a list of them."""
    if isinstance(given, str):
        words = _entries(given)
        several = len(words) > 1 and all(
            len(word) >= reaction.size or _word(word) in _WORDS for word in words
        )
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
    quark_colors = math.prod(particle.colors for particle in reaction.particles[: reaction.incoming])
    return Averaging(
        helicities=1 if is_list(helicities) else count_states(helicities[: reaction.incoming]),
        colors=quark_colors * 3 ** reaction.isospins[: reaction.incoming].count(OPEN),
        identical=identical_factor(reaction),
    )
