"""MadGraph's `set` lines, which edit a param card, and the changes of the model that they come to."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from wsu2.errors import InputError, located, quoted
from wsu2.files.cards import values
from wsu2.files.cards.meanings import COUPLINGS, meanings
from wsu2.files.cards.own_block import OWN_BLOCK
from wsu2.files.cards.param_card import card_of
from wsu2.files.cards.script import Line
from wsu2.files.cards.slha import Entry, read_entries
from wsu2.theory.coefficients import is_absent_and_zero
from wsu2.theory.model import Model
from wsu2.theory.operators import OPERATORS
from wsu2.theory.parameters import AUTO, PARAMETERS, derived
from wsu2.theory.particles import BY_PDG

# The entries of MadGraph's Standard Model, by their codes and names.
_MASSES = {4: "MC", 5: "MB", 6: "MT", 11: "Me", 13: "MM", 15: "MTA", 23: "MZ", 25: "MH"}
_YUKAWAS = {4: "ymc", 5: "ymb", 6: "ymt", 11: "yme", 13: "ymm", 15: "ymtau"}
_WIDTHS = {6: "WT", 23: "WZ", 24: "WW", 25: "WH"}
_MIXING = {"ckm_lambda": "lamWS", "ckm_A": "AWS", "ckm_rho": "rhoWS", "ckm_eta": "etaWS"}
_TAU = 15
_ELECTROWEAK_INPUTS = ("mW", "mZ", "GF", "alpha")
_OPERATOR_BLOCKS = {8: "anoinputs", 6: "smeft"}
_OPERATOR_NAMES = {key.lower(): operator for key, operator in OPERATORS.items()}
_BLOCK_NAMES = {"width": "decay"}
_FIRST_ADDED_CODE = 1000


class Edit(NamedTuple):
    """An entry with its new value, and the line that set it."""

    entry: Entry
    line: Line


class ParamCard:
    """The entries that `set` lines can name."""

    def __init__(self, entries: Sequence[Entry], model: Model) -> None:
        """Where the entries are not MadGraph's, they are those that its Standard Model would have."""
        if not entries or any(each.block == OWN_BLOCK for each in entries):
            entries = read_entries(enumerate(_standard_card(model if model.has_photon else Model.standard())))
        self._entries = entries
        self._model = model
        self._card = card_of(entries)
        self.notes: list[str] = []

    def edited(self, edits: Sequence[Edit]) -> "ParamCard":
        return ParamCard(self._with(edits), self._model)

    def _with(self, edits: Sequence[Edit]) -> list[Entry]:
        """A later edit of an entry wins."""
        entries = (*self._entries, *map(_with_number, edits))
        return list({(each.block, each.codes): each for each in entries}.values())

    def edits(self, line: Line, words: Sequence[str]) -> list[Edit]:
        """`words` are a name, or a block with codes, and then the value."""
        with located(line.place):
            entries, rest = self._named([each for each in words if each != "="])
            if not rest:
                raise InputError(f"{quoted(line.text)} lacks a value")
        edits = []
        for entry in entries:
            if entry.is_derived:
                self.notes.append(
                    f"{line.place}: {entry.label} follows from the others, so it is not set, as in MadGraph"
                )
            else:
                text = entry.text if rest == ["default"] else " ".join(rest)
                edits.append(Edit(entry._replace(text=text, line=line.number), line))
        return edits

    def _named(self, words: list[str]) -> tuple[list[Entry], list[str]]:
        if not words:
            raise InputError("set needs a name and a value")
        name = words[0].lower()
        block = [each for each in self._entries if each.block == _BLOCK_NAMES.get(name, name)]
        if block and len(words) > 2:
            size = len(block[0].codes)
            if words[1].lower() == "all":
                return block, words[2:]
            for entry in block:
                if list(map(str, entry.codes)) == words[1 : 1 + size]:
                    return [entry], words[1 + size :]
                if entry.name == _plain(words[1]):
                    return [entry], words[2:]
            raise InputError(f"the param card has no entry {quoted(words[1])} in 'Block {block[0].block}'")
        for entry in (each for each in self._entries if each.block != "qnumbers"):
            if entry.name == _plain(name) or (name == "mw" and (entry.block, *entry.codes) == ("mass", 24)):
                return [entry], words[1:]
        if len(words) > 2 and words[1].isdecimal():
            raise InputError(
                f"the param card has no block {quoted(words[0])}, and models number their entries "
                "differently; give the model's param card with --model, or set the parameter by its name"
            )
        return self._added(words), words[1:]

    def _added(self, words: list[str]) -> list[Entry]:
        """A coupling that the card lacks, in the units of its usual model."""
        name = _plain(words[0])
        if name in _OPERATOR_NAMES:
            block = _OPERATOR_BLOCKS[_OPERATOR_NAMES[name].dimension]
            code = list(_OPERATOR_NAMES).index(name)
        elif name in (names := [each.name for each in COUPLINGS]):
            block = "new"
            code = names.index(name)
        elif len(words) == 2 and is_absent_and_zero(*words):
            return []
        else:
            raise InputError(f"{quoted(words[0])} is no parameter of the model; check its spelling")
        return [Entry(block, (_FIRST_ADDED_CODE + code,), "0", words[0], 0)]

    def changes(self, edits: Sequence[Edit]) -> dict[str, Any]:
        """The inputs of the model that the edits set or move."""
        if not edits:
            return {}
        entries = self._with(edits)
        edited = {(each.entry.block, each.entry.codes) for each in edits}
        with located(edits[0].line.file):
            card = card_of(entries)
        old = self._card.inputs
        keys = {key for key, entry in meanings(entries) if (entry.block, entry.codes) in edited}
        keys |= {key for key in {*old, *card.inputs} if old.get(key) != card.inputs.get(key)}
        if keys & {*_ELECTROWEAK_INPUTS, "1/alpha"}:  # the others stay, while mW or g follows
            keys |= card.inputs.keys() & set(_ELECTROWEAK_INPUTS)
        self.notes += [note for note in card.notes if note not in self._card.notes]
        self.notes += [each.fact for each in card.unused if each not in self._card.unused]
        new = dict.fromkeys(OPERATORS, 0.0) | card.inputs
        return {key: new[key] for key in PARAMETERS if key in keys and key in new}


def _plain(name: str) -> str:
    return re.sub("[^a-z0-9]", "", name.lower())


def _with_number(edit: Edit) -> Entry:
    """A product such as 2*1e-12 is worked out."""
    text = edit.entry.text
    if text.lower().startswith((AUTO, "scan")):
        return edit.entry
    with located(edit.line.place):
        return edit.entry._replace(text=f"{values.number(text):.15g}")


def _standard_card(model: Model) -> Iterator[str]:
    def value(key: str | None) -> float:
        return float(getattr(model, str(key)))

    couplings = derived(model.mW, model.mZ, model.g)
    yield "Block mass"
    yield from (f"{code} {value(BY_PDG[code].mass)} # {name}" for code, name in _MASSES.items())
    yield f"24 {value('mW')} # w+ : derived"
    yield "Block sminputs"
    yield f"1 {1 / couplings['alpha']:.14g} # aEWM1"
    yield f"2 {couplings['GF']:.14g} # Gf"
    yield f"3 {value('alpha_s')} # aS"
    yield "Block yukawa"
    for code, name in _YUKAWAS.items():
        yield f"{code} {value(BY_PDG[code].mass) * value(BY_PDG[code].kappa)} # {name}"
    yield "Block wolfenstein"
    yield from (f"{code} {value(key)} # {name}" for code, (key, name) in enumerate(_MIXING.items(), 1))
    yield "Block smeftcutoff"
    yield "1 1000 # LambdaSMEFT"
    yield from (f"DECAY {code} {value(BY_PDG[code].width)} # {name}" for code, name in _WIDTHS.items())
    yield f"DECAY {_TAU} 0 # WTau"
