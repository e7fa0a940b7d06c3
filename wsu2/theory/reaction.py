"""The legs of a process, and the text that names them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from wsu2 import limits
from wsu2.errors import InputError, quoted
from wsu2.numerics.numerals import ascii_minus
from wsu2.theory import madgraph
from wsu2.theory.model import Model
from wsu2.theory.parameters import Real

Order: TypeAlias = tuple[int, ...]  # a permutation of the legs

# A leg's colour: 1, 2, 3, a charge, 0 for the Higgs, A for a photon, or OPEN for a plain W.
OPEN = "?"
HIGGS = "0"
PHOTON = "A"
_COLORS = {
    "W": OPEN,
    "W1": "1",
    "W2": "2",
    "W3": "3",
    "Z": "3",
    "W+": "+",
    "W-": "-",
    "H": HIGGS,
    "A": PHOTON,
}
PDG_CODES = {"A": 22, "Z": 23, "W+": 24, "W-": -24, "H": 25}
_OTHER_NAMES = {"GAMMA": "A", "\u0393": "A", "Z0": "Z", "H0": "H"} | {
    str(code): name for name, code in PDG_CODES.items()
}
_OPPOSITE = {"+": "-", "-": "+"}
_ARROW = re.compile("-->|->|=>|[>\u2192\u21d2\u27f6\u27f9\u2794\u279c\u21a6]")
_SUPERSCRIPTS = str.maketrans("\u207a\u207b\u00b9\u00b2\u00b3", "+-123")


@dataclass(frozen=True, slots=True)
class Reaction:
    """Particle names, incoming first, with the colours chosen for them. Legs count from 0 here."""

    names: tuple[str, ...]
    incoming: int
    colors: tuple[str, ...]  # charges are those that flow in
    sums_colors: bool = False
    polarized: tuple[str, ...] = ()  # what MadGraph's braces allow each leg, as a physical helicity or a sum

    def __str__(self) -> str:
        return f"{' '.join(self.names[: self.incoming])} -> {' '.join(self.names[self.incoming :])}"

    @property
    def as_written(self) -> str:
        """The text, with any braces."""
        braces = [
            {"U": "", "L": "{0}"}.get(symbol, f"{{{symbol}}}") for symbol in self.polarized or "U" * self.size
        ]
        legs = list(map(str.__add__, self.names, braces))
        return " ".join([*legs[: self.incoming], "->", *legs[self.incoming :]])

    @property
    def size(self) -> int:
        return len(self.names)

    @property
    def w_legs(self) -> tuple[int, ...]:
        return tuple(leg for leg, color in enumerate(self.colors) if color != HIGGS)

    @property
    def has_full_amplitude(self) -> bool:
        return self.sums_colors or OPEN not in self.colors

    @property
    def feels_self_coupling(self) -> bool:
        """Whether HHH or HHHH can occur: each of its three lines needs a Higgs leg or a pair of W legs."""
        return len(self.w_legs) // 2 + self.colors.count(HIGGS) >= 3

    @property
    def chosen_colors(self) -> tuple[int, ...] | str | None:
        """The `colors` that give this reaction from its text."""
        if self.sums_colors:
            return "sum"
        if "W" not in self.names or OPEN in self.colors:
            return None
        return tuple(int(color) if color.isdigit() else 0 for color in self.colors)

    @property
    def mass_names(self) -> tuple[str | None, ...]:
        """The parameter that is each leg's mass; a photon has none."""
        return tuple({"H": "mH", "Z": "mZ", "A": None}.get(name, "mW") for name in self.names)

    def masses(self, model: Model) -> tuple[Real, ...]:
        return tuple(getattr(model, name) if name else 0.0 for name in self.mass_names)

    def threshold(self, model: Model) -> float:
        """The least sqrt(s) at which both sides exist."""
        masses = [Fraction(str(mass)) for mass in self.masses(model)]
        return float(max(sum(masses[: self.incoming]), sum(masses[self.incoming :])))

    def describe_leg(self, leg: int) -> str:
        return f"leg {leg + 1} ({self.names[leg]})"


def particle_name(word: str) -> str:
    """The usual name, for any letter case, another name or a PDG code."""
    name = ascii_minus(word).translate(_SUPERSCRIPTS).upper()
    return _OTHER_NAMES.get(name.removeprefix("+"), name)


def has_arrow(text: str) -> bool:
    return _ARROW.search(text) is not None


def parse_reaction(text: object) -> Reaction:
    if not isinstance(text, str):
        raise InputError(f"a process is text such as 'W+ W- -> Z Z', not {quoted(text)}")
    plain = ascii_minus(text).translate(_SUPERSCRIPTS).upper()
    plain = madgraph.plain_process(plain) if has_arrow(plain) else plain
    # In "W+ W->Z Z" the minus may belong to the leg or to the arrow, and in "W+ W-->Z Z" one belongs to each.
    if re.search(r"W->", plain):
        raise InputError(f"'W->' in {quoted(text)} can be 'W ->' or 'W- >'; put spaces around the arrow")
    sides = [side.replace(",", " ").split() for side in _ARROW.split(plain.replace("W-->", "W- ->"))]
    if len(sides) != 2:
        raise InputError(f"the process {quoted(text)} needs exactly one arrow, as in 'W+ W- -> Z Z'")
    words, polarized = madgraph.split_polarizations([*sides[0], *sides[1]])
    names, incoming = tuple(map(particle_name, words)), len(sides[0])
    for name, symbol in zip(names, polarized or "U" * len(names), strict=True):
        madgraph.require_boson(name)
        if (name == "H" and symbol not in "UL") or (name == "A" and symbol == "L"):
            raise InputError(
                f"{'a photon' if name == 'A' else 'a Higgs'} has no such polarization; check the braces"
            )
        if name not in _COLORS:
            raise InputError(
                f"{quoted(name)} is no particle of this model; use {', '.join(_COLORS)}, with spaces between"
            )
    if incoming not in (1, 2):
        raise InputError(f"a process has one or two incoming legs, but {quoted(text)} has {incoming}")
    if len(names) < 3:
        raise InputError(f"a process needs at least three legs, but {quoted(text)} has {len(names)}")
    limits.require_legs(len(names), limits.PRIMITIVE_LEGS, "a process")
    colors = [_COLORS[name] for name in names]
    colors[incoming:] = [_OPPOSITE.get(color, color) for color in colors[incoming:]]
    _require_conserved_charge(names, incoming, colors)
    return Reaction(names, incoming, tuple(colors), polarized=polarized)


def _require_conserved_charge(names: tuple[str, ...], incoming: int, colors: list[str]) -> None:
    before, after = (side.count("W+") - side.count("W-") for side in (names[:incoming], names[incoming:]))
    # W1, W2 and a plain W have no definite charge, so each can make up for one unit.
    if abs(before - after) > sum(color in (OPEN, "1", "2") for color in colors):
        raise InputError(
            f"the process does not conserve charge: {before:+d} comes in and {after:+d} goes out; "
            "check the signs of the W legs"
        )


def with_colors(reaction: Reaction, colors: object) -> Reaction:
    """Give the plain W legs their colours: one entry a leg, or 'sum'."""
    if colors is None:
        return reaction
    if isinstance(colors, str) and colors.strip().lower() == "sum":
        return replace(reaction, sums_colors=OPEN in reaction.colors)
    if isinstance(colors, str):
        colors = list(re.sub(r"[\s,;\[\]()]", "", colors))
    if not isinstance(colors, Sequence | np.ndarray):
        raise InputError(f"colors are 'sum' or one of 0, 1, 2, 3 for each leg, not {quoted(colors)}")
    if len(colors) != reaction.size:
        raise InputError(
            f"there are {len(colors)} colors for the {reaction.size} legs of {reaction}; "
            "give one for each leg (0 for a Higgs), or 'sum'"
        )
    return replace(reaction, colors=tuple(_leg_color(reaction, *entry) for entry in enumerate(colors)))


def _leg_color(reaction: Reaction, leg: int, entry: object) -> str:
    own = reaction.colors[leg]
    allowed = {OPEN: ("1", "2", "3"), "+": ("0",), "-": ("0",), PHOTON: ("0",)}.get(own, (own,))
    if isinstance(entry, list | dict) or str(entry).strip() not in allowed:
        raise InputError(
            f"the color of {reaction.describe_leg(leg)} must be {' or '.join(allowed)}, not {quoted(entry)}"
        )
    return str(entry).strip() if own == OPEN else own


def parse_order(reaction: Reaction, order: object) -> Order:
    """A permutation of the legs, written from 1, as legs that count from 0."""
    entries = re.findall(r"[^\s,;\[\]()]+", order) if isinstance(order, str) else order
    if not isinstance(entries, Sequence | np.ndarray):
        raise InputError(f"an order lists the legs, as in 1,3,2,4, but this is {quoted(order)}")
    words = [str(entry) for entry in entries]
    if sorted(words) != sorted(str(leg + 1) for leg in range(reaction.size)):
        raise InputError(
            f"the order {quoted(','.join(words))} is no permutation of the legs; "
            f"name each of 1 to {reaction.size} once"
        )
    return tuple(int(word) - 1 for word in words)
