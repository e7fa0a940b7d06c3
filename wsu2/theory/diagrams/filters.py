"""MadGraph's filters of diagrams, as constraints on the lines of a process.

/ X       no line is an X or its antiparticle
$$ X      no line in the s-channel is an X
$ X       the same, but only where that line's mass is within the mass window
> X >     some line in the s-channel is an X; `X Y` asks for both, and `X | Y` for either
"""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeAlias

from wsu2 import limits
from wsu2.errors import InputError, quoted
from wsu2.theory.particles import PARTICLES, Particle

MASS_WINDOW = 15.0  # in widths

Names: TypeAlias = frozenset[str]
Lookup: TypeAlias = Callable[[str], Sequence[Particle]]  # the particles that a word stands for


class Forbidden(NamedTuple):
    """A constraint on the currents: no line may be one of these particles.

    A line is in the *s-channel* if one of its sides has only outgoing legs. It is then named as the particle
    that decays into them.
    """

    names: frozenset[str]
    only_s_channel: bool = False
    window: float | None = None  # if given, the line is taken out only within that many widths of its mass

    def concerns(self, name: str, is_s_channel: bool) -> bool:
        return name in self.names and (is_s_channel or not self.only_s_channel)


class Required(NamedTuple):
    """A constraint on the currents: each diagram has one of these particles in an s-channel."""

    names: frozenset[str]

    def concerns(self, name: str, is_s_channel: bool) -> bool:
        return name in self.names and is_s_channel


Constraint: TypeAlias = Forbidden | Required


def parse_forbidden(text: str, lookup: Lookup) -> tuple[Forbidden, ...]:
    """From the text that follows the legs, which starts with / or $."""
    pieces = re.split(r"(/|\$++)", text)[1:]
    by_symbol: dict[str, set[str]] = {"$": set(), "$$": set(), "/": set()}
    for symbol, words in zip(pieces[::2], pieces[1::2], strict=True):
        particles = [each for word in words.replace(",", " ").split() for each in lookup(word)]
        if symbol not in by_symbol or not particles:
            raise InputError(
                f"{quoted((symbol + words).strip())} is no filter; write /, $ or $$ and then particles, "
                "as in / h or $$ t t~"
            )
        for particle in particles:
            if symbol == "$" and not particle.width:
                raise InputError(
                    f"{particle.name} has no width, so $ has no mass window to take it out of; "
                    "$$ takes it out of every s-channel"
                )
            by_symbol[symbol] |= {particle.name, particle.anti.name} if symbol == "/" else {particle.name}
    return tuple(
        Forbidden(
            frozenset(names), only_s_channel=symbol != "/", window=MASS_WINDOW if symbol == "$" else None
        )
        for symbol, names in by_symbol.items()
        if names
    )


def parse_required(text: str, lookup: Lookup) -> tuple[Required, ...]:
    """From the text between two arrows. A name for several particles asks for any of them."""
    alternatives = [each.replace(",", " ").split() for each in text.split("|")]
    if not all(alternatives):
        raise InputError("particles belong between two arrows, as in 'e+ e- > z > mu+ mu-' or '> z | a >'")
    conditions: list[Names] = [frozenset()]
    for words in alternatives:
        own = [frozenset(each.name for each in lookup(word)) for word in words]
        if len(set(own)) < len(own):
            raise InputError(
                f"{quoted(text.strip())} asks for one particle twice, which no filter can count; "
                "name it once, or write a decay chain"
            )
        conditions = _minimal(earlier | names for earlier in conditions for names in own)
        if len(conditions) > limits.REQUIRED_LINES:
            raise InputError(f"at most {limits.REQUIRED_LINES} lines can be required together; name fewer")
    return tuple(map(Required, conditions))


def _minimal(sets: Iterable[Names]) -> list[Names]:
    """Those that hold no other."""
    found = set(sets)
    return sorted((each for each in found if not any(other < each for other in found)), key=_listed)


def _listed(names: Iterable[str]) -> str:
    places = {name: place for place, name in enumerate(PARTICLES)}
    return " ".join(sorted(names, key=lambda name: (places.get(name, len(places)), name)))


def required_text(constraints: Sequence[Constraint]) -> str:
    """What stands between two arrows, or ''."""
    alternatives: list[Names] = [frozenset()]
    for condition in constraints:
        if isinstance(condition, Required):
            alternatives = _minimal(each | {name} for each in alternatives for name in condition.names)
    return " | ".join(map(_listed, alternatives))


def forbidden_text(constraints: Sequence[Constraint]) -> str:
    """What follows the legs, or ''."""

    def symbol(filter_: Forbidden) -> str:
        if filter_.window is not None:
            return "$"
        return "$$" if filter_.only_s_channel else "/"

    return " ".join(
        f"{symbol(each)} {_listed(each.names)}" for each in constraints if isinstance(each, Forbidden)
    )


def has_window(constraint: Constraint) -> bool:
    return isinstance(constraint, Forbidden) and constraint.window is not None


def takes_out_peak(constraint: Constraint) -> bool:
    return isinstance(constraint, Forbidden) and constraint.window != 0


def with_window(constraints: Sequence[Constraint], widths: float) -> tuple[Constraint, ...]:
    """A window of 0 takes nothing out."""
    return tuple(
        Forbidden(each.names, only_s_channel=True, window=widths) if has_window(each) else each
        for each in constraints
    )
