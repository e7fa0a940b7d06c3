"""Processes as MadGraph spells them. What it can ask for and wsu2 cannot is refused as what it is."""

import re

from wsu2.errors import InputError, quoted
from wsu2.theory.particles import PARTICLES, particle_name

_COMMAND = re.compile(r"^\s*+(?:MG5(?:_AMC)?>\s*+)?(?:GENERATE|ADD\s++PROCESS)\s")
_MULTIPLE = re.compile(
    r"(?<![^\s>])([2-9])((?:(?:W|E|MU|TA|L)[+-]|[ZHAJ]|(?:V[EMTL]|[UDSC])~?)(?:\{[^{}]{0,4}\})?)(?![^\s>])"
)
_UNSUPPORTED = {
    r">[^>,]*+,[^>]*+>|\([^()>]*+>": "decay chains are not supported; "
    "list the final legs, which is the full final state with all its diagrams",
    r"[/$]": "diagram filters (/ and $) are not supported: all diagrams are summed, "
    "as gauge invariance needs",
    r"[A-Z0-9] ?(?:<?=|==)(?!>)|\^2|\[": "coupling orders and loops are not supported, except QCD=0: "
    "each amplitude is the whole tree level",
    r">[^>]*+>": "a process needs exactly one arrow; required s-channel particles are not supported",
}
_POLARIZATIONS = {
    "": "U",
    "0": "L",
    "T": "T",
    "+": "+",
    "R": "+",
    "+1": "+",
    "1": "+",
    "-": "-",
    "-1": "-",
    "+-": "T",
    "-+": "T",
}
_NO_QCD = re.compile(r"\sQCD ?(?:<?=|==) ?0(?![^\s@])")
_ABSENT = {
    "B|B~|-?5": "a bottom quark; wsu2 has only the massless quarks u, d, s and c, so take s in its place",
    "T|T~|-?6": "a top quark; wsu2 has only the massless quarks u, d, s and c",
    "G|21": "a gluon; wsu2 has no QCD, only the electroweak diagrams of u, d, s and c",
}


def plain_process(text: str) -> tuple[str, bool]:
    """The legs and the arrow of a text in capitals, with 2Z as Z Z, and whether QCD=0 followed them."""
    text = re.sub(r"@ ?[0-9]++\s*+$", "", _COMMAND.sub("", text.partition("#")[0]))
    text, qcd_orders = _NO_QCD.subn("", text)
    for pattern, reason in _UNSUPPORTED.items():
        if re.search(pattern, text[:2000]):
            raise InputError(reason)
    return _MULTIPLE.sub(lambda legs: " ".join([legs[2]] * int(legs[1])), text), qcd_orders > 0


def split_polarizations(words: list[str]) -> tuple[list[str], tuple[str, ...]]:
    """The names, and each one's helicity symbol if any has braces."""
    names, symbols = [], []
    for word in words:
        match = re.fullmatch(r"([^{}]++)\{([^{}]*+)\}", word)
        name, inside = match.groups() if match else (word, "")
        particle = PARTICLES.get(particle_name(name))
        if inside == "L" and particle and particle.is_fermion:  # it has no longitudinal state to be taken for
            inside = "-"
        if inside == "L":
            raise InputError(
                f"in {quoted(word)}, {{L}} means left-handed to MadGraph, while L is longitudinal here; "
                "write {-} for left-handed, or {0} for longitudinal"
            )
        if inside not in _POLARIZATIONS:
            raise InputError(f"{quoted(word)} has no known polarization; write {{0}}, {{T}}, {{+}} or {{-}}")
        names.append(name)
        symbols.append(_POLARIZATIONS[inside])
    return names, tuple(symbols) if set(symbols) - {"U"} else ()


def require_supported(name: str) -> None:
    for pattern, reason in _ABSENT.items():
        if re.fullmatch(pattern, name):
            raise InputError(f"{quoted(name.lower())} is {reason}")
