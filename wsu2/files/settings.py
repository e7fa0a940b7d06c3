"""The keys of a phase-space file, and the options that override them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from wsu2.errors import InputError, advice, choose, located, quoted
from wsu2.files.sample import Choice
from wsu2.files.tree import Entries, repeated_key
from wsu2.kernel.backend import Backend
from wsu2.theory.helicities import CONVENTIONS, EXPLICIT, on_every_w, parse_configurations
from wsu2.theory.model import Model, parameter
from wsu2.theory.reaction import Reaction, parse_reaction, with_colors
from wsu2.theory.setup import Setup

POINT_KEYS = ("momenta", "helicities", "polarizations", "colors")
FILE_KEYS = ("process", "model", "convention", "points", *POINT_KEYS)
MODEL_KEYS = ("mW", "mH", "g", "higgs_self_coupling")
_SPELLINGS = {
    **{key.lower().replace("_", ""): key for key in (*FILE_KEYS, *MODEL_KEYS)},
    **dict.fromkeys(("color", "colour", "colours"), "colors"),
    **dict.fromkeys(("polarization", "polarisation", "polarisations"), "polarizations"),
    "helicity": "helicities",
    "higgsselfcouplings": "higgs_self_coupling",
}
_SWITCH = {
    **dict.fromkeys(("true", "yes", "on", "y", "t", "1", ".true."), True),
    **dict.fromkeys(("false", "no", "off", "n", "f", "0", ".false."), False),
}


@lru_cache(maxsize=256)
def standard_key(word: str) -> str | None:
    return _SPELLINGS.get(re.sub(r"[\s_-]", "", word.lower()))


@dataclass(frozen=True)
class Setting:
    """A value as written, and where: a line of the file, or an option."""

    value: Any
    place: str


Settings = dict[str, Setting]


@dataclass(frozen=True)
class Overrides:
    """What the options say, by the keys of the file and of its model."""

    settings: Mapping[str, Setting] = field(default_factory=dict)

    @staticmethod
    def of(**options: Any) -> "Overrides":
        given = {key: value for key, value in options.items() if value not in (None, ())}
        places = {key: f"--{key.lower().replace('_', '-')}" for key in given} | {
            "process": "the command line"
        }
        return Overrides({key: Setting(value, places[key]) for key, value in given.items()})


def read_keys(entries: Any, keys: tuple[str, ...], what: str, place: str) -> Settings:
    """The entries of a mapping under their standard keys."""
    if not isinstance(entries, Entries):
        raise InputError(
            f"{place}: {what} is a mapping with the keys {', '.join(keys)}, not {quoted(entries)}"
        )
    settings: Settings = {}
    lines: dict[str, int] = {}
    for word, value in entries.items():
        key, line = standard_key(word), entries.lines[word]
        if key not in keys:
            home = "under 'model'" if key in MODEL_KEYS else "at the top of the file, not indented"
            mend = f"it belongs {home}" if key else advice(word, keys)
            raise InputError(f"line {line}: {quoted(word)} is no key of {what}; {mend}")
        assert key
        if key in lines:
            raise repeated_key(word, line, lines[key])
        if value is None and key != "model":
            raise InputError(f"line {line}: {quoted(word)} has no value; give one, or is the file cut off?")
        settings[key], lines[key] = Setting(value, f"line {line}"), line
    if "helicities" in settings and "polarizations" in settings:
        raise InputError(
            f"{settings['polarizations'].place}: give either helicities or polarizations, not both"
        )
    return settings


def with_model_keys(settings: Settings) -> Settings:
    model = settings.get("model")
    if model is None or model.value is None:
        return settings
    return settings | read_keys(model.value, MODEL_KEYS, "the model", model.place)


def layered(*layers: Mapping[str, Setting]) -> Settings:
    """Later settings win. Helicities and polarizations stand in for each other."""
    settings: Settings = {}
    for layer in layers:
        if "helicities" in layer or "polarizations" in layer:
            settings.pop("helicities", None)
            settings.pop("polarizations", None)
        settings.update(layer)
    return settings


def read_setup(settings: Mapping[str, Setting], backend: Backend) -> Setup:
    """The process without its colours, the model and the convention."""
    if "process" not in settings:
        raise InputError(
            "the process is missing; add a line such as 'process: W+ W- -> Z Z', or give --process"
        )
    with located(settings["process"].place):
        reaction = parse_reaction(settings["process"].value)
    parameters: dict[str, Any] = {}
    for key in MODEL_KEYS:
        if setting := settings.get(key):
            with located(setting.place):
                parameters[key] = (_switch if key == "higgs_self_coupling" else parameter)(key, setting.value)
    convention = settings.get("convention", Setting(CONVENTIONS[0], ""))
    with located(convention.place):
        return Setup(
            reaction, Model(**parameters), choose("convention", convention.value, CONVENTIONS), backend
        )


def _switch(name: str, value: object) -> bool:
    word = str(value).strip().lower() if isinstance(value, str | bool) else None
    if word not in _SWITCH:
        raise InputError(f"{name} is true or false, not {quoted(value)}")
    return _SWITCH[str(word)]


def read_choice(setup: Setup, settings: Mapping[str, Setting]) -> Choice:
    """The colours and the helicities. With none given, helicities are summed."""
    reaction = setup.reaction
    if colors := settings.get("colors"):
        with located(colors.place):
            reaction = with_colors(reaction, colors.value)
    configurations: tuple[str, ...] = (
        on_every_w(reaction, EXPLICIT if "polarizations" in settings else "U"),
    )
    if helicities := settings.get("helicities"):
        with located(helicities.place):
            configurations = _configurations(reaction, helicities.value)
    return Choice(Setup(reaction, setup.model, setup.convention, setup.backend), configurations)


def _configurations(reaction: Reaction, given: Any) -> tuple[str, ...]:
    if isinstance(given, tuple):  # a repeated option
        return tuple(each for entry in given for each in parse_configurations(reaction, entry))
    if isinstance(given, list):  # in a list with one symbol a line, YAML takes "- -" for an empty inner list
        given = ["-" if entry == [None] else entry for entry in given]
    return parse_configurations(reaction, given)
