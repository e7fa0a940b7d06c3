"""The model that a file and the options give between them."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from wsu2.errors import InputError, located, quoted
from wsu2.files.cards.fermions import unused_notes
from wsu2.files.cards.param_card import Card, read_card
from wsu2.theory.coefficients import unit_slips
from wsu2.theory.model import Model, model_from
from wsu2.theory.parameters import NAMES, PARAMETERS, SWITCH, overridden
from wsu2.theory.reaction import Reaction

_SWITCH_WORDS = {
    **dict.fromkeys(("true", "yes", "on", "y", "t", "1", ".true."), True),
    **dict.fromkeys(("false", "no", "off", "n", "f", "0", ".false."), False),
}


class Layer(NamedTuple):
    """What one place says of the model. Its own inputs change those of its card."""

    inputs: Mapping[str, Any]
    card: Card | None = None

    @property
    def names_a_model(self) -> bool:
        return self.card is not None or "name" in self.inputs


def read_layer(given: Mapping[str, tuple[Any, str]], folder: str = "") -> Layer:
    """From each key's value and place. A name that is no model's is the path of a card, from `folder`."""
    inputs = {}
    card = None
    for key, (value, place) in given.items():
        with located(place):
            if key == "name" and str(value).strip().lower() not in NAMES:
                card = _card(value, folder)
            else:
                inputs[key] = _switch(value) if key == SWITCH else PARAMETERS[key].read(key, value)
    return Layer(inputs, card)


def _card(name: object, folder: str) -> Card:
    path = os.path.join(folder, os.path.expanduser(name)) if isinstance(name, str | os.PathLike) else ""
    if not os.path.exists(path):
        raise InputError(
            f"the model {quoted(name)} is neither a name nor a param card's file; use paper or sm, "
            "or for one of MadGraph's models the path of its param_card.dat"
        )
    return read_card(path)


def _switch(value: object) -> bool:
    word = str(value).strip().lower() if isinstance(value, str | bool) else None
    if word not in _SWITCH_WORDS:
        raise InputError(f"{SWITCH} is true or false, not {quoted(value)}")
    return _SWITCH_WORDS[str(word)]


def _takes_standard_model(layers: Sequence[Layer], reaction: Reaction) -> bool:
    """Whether no model is named, and the paper's lacks a leg. An mZ gives the paper's model a photon."""
    if any(layer.names_a_model for layer in layers):
        return False
    if any("mZ" in layer.inputs for layer in layers):
        return reaction.has_fermions
    return reaction.has_massless_legs


def layered_model(layers: Sequence[Layer], reaction: Reaction | None = None) -> tuple[Model, list[str]]:
    """The model, in which later layers win, and notes on it. A name or a card replaces any card before it."""
    inputs: dict[str, Any] = {}
    notes: list[str] = []
    if reaction and _takes_standard_model(layers, reaction):
        layers = [Layer({"name": "sm"}), *layers]
    naming = max((at for at, layer in enumerate(layers) if layer.names_a_model), default=0)
    for at, layer in enumerate(layers):
        if at == naming:
            notes += _kept_keys(inputs, layer)
            inputs = overridden(inputs, layer.card.inputs if layer.card else {})
        inputs = overridden(inputs, layer.inputs)
        notes += unit_slips(layer.inputs)
    card = layers[naming].card if layers else None
    if card is None:
        return model_from(inputs), notes
    card.require_complete(inputs)
    if reaction:
        notes += unused_notes(card.unused, reaction)
    has_fermions = reaction is not None and reaction.has_fermions
    has_top = reaction is not None and any(each.mass in ("mt", "mb") for each in reaction.particles)
    width_notes = card.width_notes(inputs, has_fermions=has_fermions, has_top=has_top)
    return model_from(inputs), [*card.notes, *width_notes, *notes]


def _kept_keys(below: Mapping[str, Any], naming: Layer) -> list[str]:
    """A note on the file's own values, if they outlast the naming of another model."""
    name = naming.inputs.get("name", "sm" if naming.card else None)
    of_card = naming.card.inputs if naming.card else {}
    lasting = overridden(below, of_card)
    kept = [key for key in below if key in lasting and key not in (*naming.inputs, *of_card, "name")]
    if not kept or name == below.get("name", NAMES[0]):
        return []
    return [
        f"--model only sets defaults, so the file's own {', '.join(kept)} still hold; "
        "for all of the model's values, make the points with that --model"
    ]
