"""Processes and settings as MadGraph spells them. What wsu2 lacks of them is refused as what it is."""

import re
from collections.abc import Mapping

from wsu2.errors import InputError, quoted
from wsu2.theory.diagrams.orders import CouplingOrder, split_orders
from wsu2.theory.particles import PARTICLES, Particle, particle_name

_COMMAND = re.compile(r"^\s*+(?:MG5(?:_AMC)?>\s*+)?(?:GENERATE|ADD\s++PROCESS)\s")
_MULTIPLE = re.compile(
    r"(?<![^\s>])([2-9])((?:(?:W|E|MU|TA|L)[+-]|[ZHAJG]|(?:V[EMTL]|[UDSCBT])~?)(?:\{[^{}]{0,4}\})?)(?![^\s>])"
)
_UNSUPPORTED = {
    r">[^>,]*+,[^>]*+>|\([^()>]*+>": "decay chains are not supported; "
    "list the final legs, which is the full final state with all its diagrams",
    r"\[": "loops are not supported: every amplitude is at tree level, so leave out the square brackets",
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
# The names of its param card and its run card, in small letters, and what stands for each.
_SETTINGS = {
    "ww": "the key width_W",
    "wz": "the key width_Z",
    "wh": "the key width_H",
    "aewm1": "the key alpha, as in alpha=1/132.507",
    "cv": "the key kappa_V",
    "c2v": "the key kappa_2V",
    "c3": "the key kappa_3",
    "nevents": "--count",
    "iseed": "--seed",
    "ebeam[12]?": "--sqrts, the energy of both beams together",
    "polbeam[12]?": "--polarization, with 0.8 for 80%",
    "lpp[12]?": "the beams in the process, such as p p",
    "lhaid|pdlabel": "--pdf, with the name of the set",
    "dsqrt_q2fact[12]|fixed_fac_scale|dynamical_scale_choice": "--scale",
    "ptj": "--cut 'pt(j) > 20'",
    "ptl": "--cut 'pt(l) > 10'",
    "pta": "--cut 'pt(A) > 10'",
    "etaj": "--cut 'abs(eta(j)) < 5'",
    "etal": "--cut 'abs(eta(l)) < 2.5'",
    "etaa": "--cut 'abs(eta(A)) < 2.5'",
    "mm?jj": "--cut 'm(j,j) > 300'",
    "mm?ll": "--cut 'm(e+,e-) > 50', and likewise for each other flavour",
    "drjj": "--cut 'dR(j,j) > 0.4'",
    "drll": "--cut 'dR(l,l) > 0.4'",
    "deltaeta": "--cut 'deta(j[1],j[2]) > 2.5 and eta(j[1])*eta(j[2]) < 0'",
    "ptj1?min": "--cut 'pt(j[1]) > 50'",
    "xptj": "--cut 'max(pt(j)) > 50'",
    "htjmin": "--cut 'ht(j) > 200'",
    "misset|met": "--cut 'pt(missing) > 30'",
}


def in_place_of(word: object) -> str | None:
    """What to write, if this is the name of one of MadGraph's settings."""
    for pattern, instead in _SETTINGS.items():
        if re.fullmatch(pattern, str(word).lower()):
            return f"for MadGraph's {word}, use {instead}"
    return None


def split_number(text: str) -> tuple[str, int | None]:
    """The text without its comment and its @N, which may stand anywhere after the legs, and that number."""
    before, at, rest = text.partition("#")[0].partition("@")
    if not at:
        return before, None
    number = re.match(r"\s*+([0-9]{1,9}+)(?![\w.])", rest)
    if not number or "@" in rest:
        raise InputError(f"{quoted(at + rest.strip())} is no number of a process; write one, as in @1")
    return f"{before} {rest[number.end() :]}", int(number[1])


def plain_process(text: str) -> tuple[str, tuple[CouplingOrder, ...]]:
    """The legs and the arrow of a text in capitals, with 2Z as Z Z, and the orders that followed them."""
    text = _COMMAND.sub("", text.partition("#")[0])
    text, orders = split_orders(text)
    for pattern, reason in _UNSUPPORTED.items():
        if re.search(pattern, text[:2000]):
            raise InputError(reason)
    return _MULTIPLE.sub(lambda legs: " ".join([legs[2]] * int(legs[1])), text), orders


def written_out(words: list[str], known: Mapping[str, Particle]) -> list[str]:
    """With 2lep as lep lep, for the names that are `known` beside the table's."""
    found = []
    for word in words:
        is_multiple = word[0] in "23456789" and word[1:].partition("{")[0] in known
        found += [word[1:]] * int(word[0]) if is_multiple else [word]
    return found


def split_polarizations(words: list[str], known: Mapping[str, Particle]) -> tuple[list[str], tuple[str, ...]]:
    """The names, and each one's helicity symbol if any has braces."""
    names = []
    symbols = []
    for word in words:
        match = re.fullmatch(r"([^{}]++)\{([^{}]*+)\}", word)
        name, inside = match.groups() if match else (word, "")
        particle = known.get(name) or PARTICLES.get(particle_name(name))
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
