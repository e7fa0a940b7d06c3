"""MadGraph's param card, which has the form of the SUSY Les Houches Accord (SLHA)."""

import os
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from wsu2 import limits
from wsu2.errors import InputError, located, printable, quoted
from wsu2.files.source import decode, opened
from wsu2.numerics.numerals import positive_number, real_number, spelled_number
from wsu2.theory.parameters import PARAMETERS, resolved

# MadGraph derives mW from these. The card's own line for it is a rounded comment, which MadGraph ignores.
_NEEDED = {("mass", 23): "mZ", ("mass", 25): "mH", ("sminputs", 1): "1/alpha", ("sminputs", 2): "GF"}
OWN_BLOCK = "wsu2"  # holds every parameter with all its digits, in the cards that wsu2 writes
OWN_ENTRIES = dict(enumerate(("mW", "mZ", "mH", "g", "kappa_V", "kappa_2V", "kappa_3", "kappa_4"), 1))
_BOSONS = (23, 24, 25)
_OTHER_W_MASS = 1e-4


class Card(NamedTuple):
    inputs: dict[str, Any]
    note: str | None  # what the card holds that is not used


def read_card(path: str | os.PathLike[str]) -> Card:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a card is named by its path, not by {quoted(path)}")
    with located(printable(os.fspath(path))), opened(os.fspath(path)) as source:
        return parse_card(enumerate(decode(source.whole(limits.CARD_BYTES)).split("\n"), 1))


def _entries(lines: Iterable[tuple[int, str]]) -> dict[tuple[str, int], tuple[str, int]]:
    """The text and the line of each entry of the blocks that matter, and of each width."""
    found: dict[tuple[str, int], tuple[str, int]] = {}
    block = ""
    for line, content in lines:
        words = content.partition("#")[0].lower().split()
        if words and words[0].startswith("<"):  # a tag around the card in MadGraph's banner
            block = ""
            continue
        if words[:1] == ["block"]:
            block = "".join(words[1:2])
            continue
        if words[:1] == ["decay"]:
            block, entry = "", ("decay", words[1:3])
        else:
            entry = block, words
        if words and entry[0] in ("mass", "sminputs", "decay", OWN_BLOCK):
            if not re.fullmatch("[+-]?[0-9]{1,9}", "".join(entry[1][:1])):
                raise InputError(
                    f"line {line}: {quoted(content.strip())} is no entry; write a code and a value"
                )
            key, value = (entry[0], int(entry[1][0])), " ".join(entry[1][1:])
            if not _agree(found.setdefault(key, (value, line))[0], value) and key[0] != "decay":
                raise InputError(
                    f"line {line}: {key[0]} {key[1]} differs from that of line {found[key][1]}; remove one"
                )
    return found


def _agree(first: str, second: str) -> bool:
    return first == second or len({Decimal(spelled_number(text) or "nan") for text in (first, second)}) == 1


def parse_card(lines: Iterable[tuple[int, str]]) -> Card:
    """From lines with their numbers."""
    entries = _entries(lines)
    is_own = any(block == OWN_BLOCK for block, _ in entries)
    needed = {(OWN_BLOCK, code): key for code, key in OWN_ENTRIES.items()} if is_own else _NEEDED
    inputs: dict[str, Any] = {}
    for (block, code), key in needed.items():
        if (block, code) not in entries:
            raise InputError(f"the param card lacks {key}, which is entry {code} of 'Block {block}'; add it")
        value, line = entries[block, code]
        with located(f"line {line}"):
            if key == "1/alpha":
                key, value = "alpha", f"1/{positive_number(key, value)}"
            inputs[key] = PARAMETERS[key].read(key, value)
    inputs["name"] = "paper" if inputs.get("mW") == inputs["mZ"] else "sm"
    mW, unused = float(resolved(inputs)["mW"]), []
    widths = [entries["decay", code][0] for code in _BOSONS if ("decay", code) in entries]
    if any(spelled_number(width) is None or real_number("a width", width) for width in widths):
        unused.append("the card's widths are not used: no boson has a width here")
    written = spelled_number(entries.get(("mass", 24), ("", 0))[0])
    if written and abs(float(written) / mW - 1) > _OTHER_W_MASS:
        unused.append(
            f"the card's mW = {float(written):g} GeV is not used: GF and alpha give {mW:.6f}, as in MadGraph"
        )
    return Card(inputs, "; ".join(unused) or None)
