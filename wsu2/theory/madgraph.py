"""Processes as MadGraph spells them. What it can ask for and wsu2 cannot is refused as what it is."""

import re

from wsu2.errors import InputError, quoted

_COMMAND = re.compile(r"^\s*+(?:MG5(?:_AMC)?>\s*+)?(?:GENERATE|ADD\s++PROCESS)\s")
_MULTIPLE = re.compile(r"(?<![^\s>])([2-9])((?:W[+-]|[ZHA])(?:\{[^{}]{0,4}\})?)(?![^\s>])")
_UNSUPPORTED = {
    r">[^>,]*+,[^>]*+>|\([^()>]*+>": "decay chains are not supported, since no boson has a width here; "
    "list the final legs",
    r"[/$]": "diagram filters (/ and $) are not supported: all diagrams are summed, "
    "as gauge invariance needs",
    r"[A-Z0-9] ?(?:<?=|==)(?!>)|\^2|\[": "coupling orders and loops are not supported: "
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
_FERMION = re.compile(r"(?:[UDSCBT]|V[EMTL])~?|(?:E|MU|TA|TAU|L)[+-]|-?(?:[1-6]|1[1-6])")


def plain_process(text: str) -> str:
    """Without the command, the process number and a comment, and with 2Z as Z Z. The text is in capitals."""
    text = re.sub(r"@ ?[0-9]++\s*+$", "", _COMMAND.sub("", text.partition("#")[0]))
    for pattern, reason in _UNSUPPORTED.items():
        if re.search(pattern, text[:2000]):
            raise InputError(reason)
    return _MULTIPLE.sub(lambda legs: " ".join([legs[2]] * int(legs[1])), text)


def split_polarizations(words: list[str]) -> tuple[list[str], tuple[str, ...]]:
    """The names, and each one's helicity symbol if any has braces."""
    names, symbols = [], []
    for word in words:
        match = re.fullmatch(r"([^{}]++)\{([^{}]*+)\}", word)
        name, inside = match.groups() if match else (word, "")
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


def require_boson(name: str) -> None:
    kind = (
        "a fermion"
        if _FERMION.fullmatch(name)
        else {"G": "a gluon", "21": "a gluon", "P": "a proton", "J": "a jet"}.get(name)
    )
    if kind:
        raise InputError(
            f"{quoted(name.lower())} is {kind}; wsu2 has no fermions or gluons, only W+, W-, Z, A and H"
        )
