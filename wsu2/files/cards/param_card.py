"""The model of a MadGraph param card."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from wsu2.errors import InputError, located
from wsu2.files.cards.banner import read_cards
from wsu2.files.cards.fermions import Unused, fermion_inputs, with_light_masses
from wsu2.files.cards.meanings import BOSON_WIDTHS, INVERSE_ALPHA, WIDTHS, meanings
from wsu2.files.cards.operators import coefficient, operator_notes
from wsu2.files.cards.own_block import OWN_BLOCK, OWN_ENTRIES, scheme_of
from wsu2.files.cards.slha import Entry, read_entries
from wsu2.numerics.numerals import positive_number
from wsu2.theory.model import Model, model_from
from wsu2.theory.operators import OPERATORS
from wsu2.theory.parameters import (
    AUTO,
    PARAMETERS,
    derived,
    exact,
    further_keys,
    overridden,
    resolved,
    under_own_keys,
)

_SCHEME_KEYS = ("GF", "alpha", "mW")  # any two fix the third
_PLACES = {
    "mZ": "mZ, which is entry 23 of 'Block mass'",
    "mH": "mH, which is entry 25 of 'Block mass'",
    "GF": "GF, which is entry 2 of 'Block sminputs'",
    "alpha": "1/alpha, which is entry 1 of 'Block sminputs'",
}
_SAME_W_MASS = 1e-4  # a derived mW is often printed with few digits
_FLOAT_ROUNDING = Decimal("1e-12")
_WORTH_A_NOTE = Decimal("1e-6")


class Card(NamedTuple):
    inputs: dict[str, Any]
    notes: tuple[str, ...]  # the scheme, and what the card holds that is not used
    unused: tuple[Unused, ...]
    is_own: bool = False  # whether wsu2 wrote it
    place: str = ""
    entries: tuple[Entry, ...] = ()

    def width_notes(self, inputs: Mapping[str, Any], *, has_fermions: bool, has_top: bool) -> list[str]:
        """`inputs` are the card's, with whatever options and keys add."""
        scheme = inputs.get("widths", "auto")
        if scheme == "auto" and not has_fermions:
            if any(self.inputs.get(key) for key in BOSON_WIDTHS) and not self.is_own:
                return ["the card's widths are not used: without fermions, only --widths turns them on"]
            return []
        lacking = [key for key in (WIDTHS.values() if has_top else BOSON_WIDTHS) if key not in inputs]
        if scheme == "none" or not lacking:
            return []
        stock = ", ".join(f"{key} = {PARAMETERS[key].sm} GeV" for key in lacking)
        return [f"where the card has no number for a width, the stock value is taken: {stock}"]

    def require_complete(self, inputs: Mapping[str, Any]) -> None:
        """No input may become a default. `inputs` are the card's, with whatever options and keys add."""
        lacking = [key for key in ("mZ", "mH") if key not in inputs]
        if sum(key in inputs for key in (*_SCHEME_KEYS, "g")) < 2 or not inputs.keys() & {"mW", "alpha"}:
            lacking.append("alpha" if "GF" in inputs or "g" in inputs else "GF")
        if lacking:
            key = "mW" if lacking[0] == "alpha" and "g" in inputs else lacking[0]
            place = f"{self.place}: " if self.place else ""
            raise InputError(
                f"{place}the param card lacks {_PLACES.get(key, key)}; add it, or give {PARAMETERS[key].flag}"
            )


def model_from_card(path: str | os.PathLike[str], **changes: Any) -> Model:
    """What `Model.from_card` gives."""
    card = read_card(path)
    inputs = overridden(card.inputs, under_own_keys(changes))
    card.require_complete(inputs)
    return model_from(inputs)


def read_card(path: str | os.PathLike[str]) -> Card:
    """From a file of its own, or from the header of an event file."""
    cards = read_cards(path)
    lines = cards.card("slha", "param card")
    with located(cards.name):
        if not any(line.text.partition("#")[0].strip() for line in lines):
            raise InputError("the param card lacks all entries; is it empty, or cut off?")
        card = parse_card((line.number, line.text) for line in lines)
    return card._replace(place=cards.name)


def parse_card(lines: Iterable[tuple[int, str]]) -> Card:
    """From lines with their numbers."""
    return card_of(read_entries(lines))


def card_of(card: Sequence[Entry]) -> Card:
    found = meanings(card)
    own, _ = _by_key(pair for pair in found if pair[1].block == OWN_BLOCK)
    entries, notes = _by_key(pair for pair in found if pair[1].block != OWN_BLOCK)
    automatic = [
        key for key in WIDTHS.values() if key in entries and entries[key].text.lower().startswith(AUTO)
    ]
    entries = {key: entry for key, entry in entries.items() if key not in automatic}
    operators = {key: entries.pop(key) for key in OPERATORS if key in entries}
    if own:
        inputs = _own_inputs(own)
        optional = (*WIDTHS.values(), *further_keys(PARAMETERS))
        inputs = _inputs({key: entries[key] for key in optional if key in entries}) | inputs
        # A width of 0 only tells a shower to keep the particle stable.
        entries = {
            key: each for key, each in entries.items() if key not in WIDTHS.values() or each.number(key)
        }
        notes += _compared_with_own(inputs, entries)
    else:
        inputs = _inputs(entries)
        notes += _choose_scheme(inputs, entries)
    of_fermions, unused = fermion_inputs(card, inputs)
    _require_agreement(of_fermions, own)
    inputs = with_light_masses(of_fermions | inputs)
    coefficients = {
        key: value for key, entry in operators.items() if (value := coefficient(key, entry, card))
    }
    for key, value in coefficients.items():
        with located(f"line {operators[key].line}"):
            if key in own:
                raise InputError(f"{key} is in 'Block {OWN_BLOCK}' too; remove one")
            inputs[key] = PARAMETERS[key].read(key, value)
    inputs |= dict.fromkeys(automatic, AUTO)
    notes += operator_notes(coefficients, operators)
    has_no_photon = "mZ" in inputs and inputs.get("mW") == inputs["mZ"]
    return Card(
        inputs | {"name": "paper" if has_no_photon else "sm"},
        tuple(notes),
        tuple(unused),
        is_own=bool(own),
        entries=tuple(card),
    )


def _by_key(found: Iterable[tuple[str, Entry]]) -> tuple[dict[str, Entry], list[str]]:
    """One entry for each key, and notes. Two must agree, unless one is only derived from the other."""
    entries: dict[str, Entry] = {}
    notes = []
    for key, entry in sorted(found, key=lambda pair: (pair[1].is_derived, pair[1].line)):
        first = entries.setdefault(key, entry)
        if first.agrees_with(entry):
            continue
        if not entry.is_derived or first.block == entry.block:
            raise InputError(
                f"line {entry.line}: {entry.block} {entry.codes[0]} differs from that of line {first.line}, "
                f"and both give {key}; remove one"
            )
        if abs(entry.number(key) - first.number(key)) > _half_a_digit(entry.number(key)):
            notes.append(f"the card's {key} is that of line {first.line}; line {entry.line} is not used")
    return entries, notes


def _inputs(entries: Mapping[str, Entry]) -> dict[str, Any]:
    if "alpha" in entries and INVERSE_ALPHA in entries:
        raise InputError(f"line {entries['alpha'].line}: the card has both alpha and 1/alpha; remove one")
    inputs = {}
    for key, entry in entries.items():
        number = entry.number(key)
        with located(f"line {entry.line}"):
            if key == INVERSE_ALPHA:
                inputs["alpha"] = PARAMETERS["alpha"].read("alpha", f"1/{positive_number(key, number)}")
            else:
                inputs[key] = PARAMETERS[key].read(key, number)
    return inputs


def _choose_scheme(inputs: dict[str, Any], entries: Mapping[str, Entry]) -> list[str]:
    """Leave two of GF, alpha and mW in `inputs`, and say which. Of all three, MadGraph derives mW."""
    notes = []
    if inputs.keys() >= set(_SCHEME_KEYS):
        alpha = entries.get("alpha") or entries[INVERSE_ALPHA]
        if alpha.is_derived and not entries["mW"].is_derived:
            del inputs["alpha"]
        elif entries["GF"].is_derived and not entries["mW"].is_derived:
            del inputs["GF"]
        else:
            notes += _unused_w_mass(float(inputs.pop("mW")), inputs)
    scheme = [key for key in _SCHEME_KEYS if key in inputs]
    if len(scheme) == 2 and "mZ" in inputs:
        _require_some_model(inputs)
    is_stock = scheme == ["GF", "alpha"] and INVERSE_ALPHA in entries
    if len(scheme) == 2 and not is_stock:
        values = (f"{key} = {float(inputs[key]):.8g}" for key in scheme)
        notes.append(f"the card's input scheme is taken as {' and '.join(values)}, with mZ")
    return notes


def _require_some_model(inputs: Mapping[str, Any]) -> None:
    """So that inputs which fit no model are blamed on the card."""
    resolved({**inputs, "name": "sm"})


def _unused_w_mass(written: float, inputs: Mapping[str, Any]) -> list[str]:
    unused = f"the card's mW = {written:g} GeV is not used"
    if "mZ" not in inputs:
        return [f"{unused}: it follows from GF and alpha, as in MadGraph"]
    mW = float(resolved({**inputs, "name": "sm"})["mW"])
    if abs(written / mW - 1) <= _SAME_W_MASS:
        return []
    return [f"{unused}: GF and alpha give {mW:.6f}, as in MadGraph"]


def _own_inputs(own: Mapping[str, Entry]) -> dict[str, Any]:
    for code, key in OWN_ENTRIES.items():
        if key not in own:
            raise InputError(
                f"the param card lacks {key}, which is entry {code} of 'Block {OWN_BLOCK}'; add it"
            )
    inputs = _inputs({key: entry for key, entry in own.items() if key != "widths"})
    if "widths" in own:
        inputs["widths"] = scheme_of(own["widths"])
    return inputs


def _compared_with_own(inputs: Mapping[str, Any], entries: Mapping[str, Entry]) -> list[str]:
    """The other blocks repeat the own one. Where they differ, nothing tells which of them was edited."""
    values = resolved(inputs) | derived(inputs["mW"], inputs["mZ"], inputs["g"])
    values[INVERSE_ALPHA] = 1 / values["alpha"] if values["alpha"] else 0
    notes = []
    for key, entry in entries.items():
        written = entry.number(key)
        own = exact(values[key])
        difference = abs(written - own)
        rounding = _half_a_digit(written) if entry.block in ("mass", "sminputs", "decay") else 0
        if difference > rounding + _FLOAT_ROUNDING * abs(own):
            raise InputError(
                f"line {entry.line}: {key} is {written} here, but 'Block {OWN_BLOCK}' gives {own}; "
                f"make them agree, or remove 'Block {OWN_BLOCK}' and give any kappas as options"
            )
        if difference > _WORTH_A_NOTE * abs(own):
            notes.append(f"the card's {key} = {written} is taken as the {own} of 'Block {OWN_BLOCK}'")
    return notes


def _require_agreement(inputs: Mapping[str, Any], own: Mapping[str, Entry]) -> None:
    for key in inputs.keys() & own.keys():
        if not math.isclose(inputs[key], own[key].number(key), rel_tol=_WORTH_A_NOTE):
            raise InputError(
                f"line {own[key].line}: {key} is {own[key].text} here, but the other blocks give "
                f"{float(inputs[key]):.8g}; make them agree"
            )


def _half_a_digit(number: Decimal) -> Decimal:
    """The most that rounding to the written digits can have changed."""
    return Decimal(5).scaleb(min(int(number.as_tuple().exponent), 0) - 1)
