"""The keys of a phase-space file, and the options that override them."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from wsu2.engine.job import FRAMES
from wsu2.errors import InputError, advice, choose, located, quoted
from wsu2.files.models import layered_model, read_layer
from wsu2.files.points.tree import Entries, repeated_key
from wsu2.files.sample import Choice
from wsu2.kinematics.arrangement import require_single_particles
from wsu2.process import Process
from wsu2.theory.chains.chain import Chain
from wsu2.theory.chains.frames import checked_frame
from wsu2.theory.chains.text import parse_process
from wsu2.theory.coefficients import is_absent_and_zero
from wsu2.theory.helicities import CONVENTIONS, EXPLICIT, on_every_w, parse_configurations, restricted
from wsu2.theory.madgraph import in_place_of
from wsu2.theory.model import Model
from wsu2.theory.multiparticles import multiparticles
from wsu2.theory.parameters import ALIASES, PARAMETERS, SWITCH
from wsu2.theory.reaction import Reaction

POINT_KEYS = ("momenta", "helicities", "polarizations", "colors")
FILE_KEYS = ("process", "model", "convention", "frame", "points", *POINT_KEYS)
MODEL_KEYS = tuple(PARAMETERS)
_SPELLINGS = {
    **{key.lower().replace("_", ""): key for key in (*FILE_KEYS, *MODEL_KEYS)},
    **dict.fromkeys(("color", "colour", "colours"), "colors"),
    **dict.fromkeys(("polarization", "polarisation", "polarisations"), "polarizations"),
    **{alias.lower().replace("_", ""): key for alias, key in ALIASES.items()},
    "helicity": "helicities",
    "higgsselfcouplings": SWITCH,
}


@lru_cache(maxsize=256)
def standard_key(word: str) -> str | None:
    return _SPELLINGS.get(re.sub(r"[\s_-]", "", word.lower()))


class Setting(NamedTuple):
    """A value as written, and where: a line of the file, or an option.

    That of the model is a list of layers.
    """

    value: Any
    place: str


Settings = dict[str, Setting]


def from_options(**options: Any) -> Settings:
    """What the options say, by the keys of the file and of its model."""
    given = {key: value for key, value in options.items() if value is not None and value != ()}
    settings = {key: Setting(value, f"--{key}") for key, value in given.items() if key not in PARAMETERS}
    if "process" in settings:
        settings["process"] = Setting(given["process"], "the command line")
    if model := {key: (given[key], PARAMETERS[key].flag) for key in PARAMETERS if key in given}:
        settings["model"] = Setting([read_layer(model)], ", ".join(place for _, place in model.values()))
    return settings


def read_keys(entries: Any, keys: tuple[str, ...], what: str, place: str) -> Settings:
    """The entries of a mapping under their standard keys."""
    if not isinstance(entries, Entries):
        raise InputError(
            f"{place}: {what} is a mapping with the keys {', '.join(keys)}, not {quoted(entries)}"
        )
    settings: Settings = {}
    lines: dict[str, int] = {}
    for word, value in entries.items():
        key = standard_key(word)
        line = entries.lines[word]
        with located(f"line {line}"):
            if keys == MODEL_KEYS and is_absent_and_zero(word, value):
                continue
        if key not in keys:
            home = "under 'model'" if key in MODEL_KEYS else "at the top of the file, not indented"
            mend = f"it belongs {home}" if key else in_place_of(word) or advice(word, keys)
            raise InputError(f"line {line}: {quoted(word)} is no key of {what}; {mend}")
        assert key
        if key in lines:
            raise repeated_key(word, line, lines[key])
        if value is None and key != "model":
            raise InputError(f"line {line}: {quoted(word)} has no value; give one, or is the file cut off?")
        settings[key] = Setting(value, f"line {line}")
        lines[key] = line
    if "helicities" in settings and "polarizations" in settings:
        raise InputError(
            f"{settings['polarizations'].place}: give either helicities or polarizations, not both"
        )
    return settings


def with_model_read(settings: Settings, folder: str) -> Settings:
    """A file's model is a name, the path of a card, or a mapping of parameters."""
    model = settings.pop("model", None)
    if model is None or model.value is None:
        return settings
    keys = (
        {"name": model}
        if isinstance(model.value, str)
        else read_keys(model.value, MODEL_KEYS, "the model", model.place)
    )
    return settings | {"model": Setting([read_layer(keys, folder)], model.place)}


def layered(*layers: Mapping[str, Setting]) -> Settings:
    """Later settings win. Helicities and polarizations stand in for each other."""
    settings: Settings = {}
    for layer in layers:
        if "helicities" in layer or "polarizations" in layer:
            settings.pop("helicities", None)
            settings.pop("polarizations", None)
        below = settings.get("model")
        settings.update(layer)
        if below and "model" in layer:
            settings["model"] = Setting(below.value + layer["model"].value, layer["model"].place)
    return settings


def read_model(settings: Mapping[str, Setting], reaction: Reaction | None = None) -> tuple[Model, list[str]]:
    """The model for a reaction, by default that of the settings, and notes on it."""
    layers, place = settings.get("model", Setting([], ""))
    if layers and isinstance(layers[-1], Model):  # a program's own
        return layers[-1], []
    if reaction is None and "process" in settings:
        names = multiparticles(None, _definitions(settings))
        with located(settings["process"].place):
            reaction = parse_process(settings["process"].value, names)
    with located(place or "the model"):
        return layered_model(layers, reaction)


def _definitions(settings: Mapping[str, Setting]) -> Any:
    define, place = settings.get("define", Setting(None, ""))
    with located(place):
        multiparticles(None, define)
    return define


def read_process(settings: Mapping[str, Setting], model: Model) -> Process:
    """Each setting is tried by itself, so that a message can name its place."""
    if "process" not in settings:
        raise InputError(
            "the process is missing; add a line such as 'process: W+ W- -> Z Z', or give --process"
        )
    text = settings["process"]
    convention = None
    if given := settings.get("convention"):
        with located(given.place):
            convention = choose("convention", given.value, CONVENTIONS)
    define = _definitions(settings)
    with located(text.place):
        process = Process(text.value, model, convention=convention, define=define)
    if colors := settings.get("colors"):
        with located(colors.place):
            process = Process(text.value, model, colors=colors.value, convention=convention, define=define)
    return process


def read_file_process(settings: Mapping[str, Setting], model: Model) -> Process:
    """That of a file's points."""
    process = read_process(settings, model)
    with located(settings["process"].place):
        require_single_particles(process.reaction)
    return process


def read_choice(process: Process, settings: Mapping[str, Setting]) -> Choice:
    """With no helicities given, they are summed."""
    symbols: tuple[str, ...] = (on_every_w(process.reaction, "U"),)
    if vectors := settings.get("polarizations"):
        with located(vectors.place):
            symbols = (on_every_w(process.reaction, EXPLICIT),)
    if helicities := settings.get("helicities"):
        with located(helicities.place):
            symbols = _configurations(process.reaction, helicities.value)
    given, place = settings.get("frame", Setting(FRAMES[0], ""))
    with located(place):
        if not isinstance(process.reaction, Chain):
            frame = choose("frame", given, FRAMES)
        elif isinstance(legs := checked_frame(process.reaction, process.model, given, FRAMES), str):
            frame = legs
        else:
            frame = ",".join(str(leg + 1) for leg in legs)
        if frame == "cm" and "polarizations" in settings:
            raise InputError(
                "explicit polarizations belong to the file's frame; give helicities, or drop the frame"
            )
    with located(settings["process"].place if "process" in settings else "the process"):
        symbols = tuple(restricted(process.reaction, process.convention, each) for each in symbols)
    return Choice(process, symbols, frame)


def chosen_by(options: Mapping[str, Any]) -> tuple[Choice, list[str]]:
    """What options choose with no file, and notes on it. Plain W legs are longitudinal, as in the paper."""
    settings = from_options(**options)
    model, notes = read_model(settings)
    process = read_process(settings, model)
    if not process.reaction.has_full_amplitude:
        settings.setdefault("helicities", Setting(on_every_w(process.reaction, "L"), ""))
    return read_choice(process, settings), notes


def _configurations(reaction: Reaction, given: Any) -> tuple[str, ...]:
    if isinstance(given, tuple):  # a repeated option
        return tuple(each for entry in given for each in parse_configurations(reaction, entry))
    if isinstance(given, list):  # in a list with one symbol a line, YAML takes "- -" for an empty inner list
        given = ["-" if entry == [None] else entry for entry in given]
    return parse_configurations(reaction, given)
