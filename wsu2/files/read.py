"""Read a phase-space file of any kind. The kind is told from the content, not from the name."""

import difflib
import os
import re
from collections.abc import Callable
from contextlib import suppress

from wsu2 import limits
from wsu2.errors import InputError, located, printable, quoted
from wsu2.files.lhe.sections import is_lhe
from wsu2.files.points.arrays import read_array
from wsu2.files.points.keyed import read_keyed
from wsu2.files.points.settings import (
    FILE_KEYS,
    MODEL_KEYS,
    Setting,
    Settings,
    from_options,
    read_choice,
    read_file_process,
    read_model,
    standard_key,
)
from wsu2.files.sample import PhaseSpaceFile, fitted, samples_of
from wsu2.files.source import NPY_MARK, Source, decode, opened
from wsu2.kinematics.points import Points
from wsu2.process import Process
from wsu2.theory.model import Model, changed
from wsu2.theory.parameters import under_own_keys

_KEY = re.compile(r"""(?m)(?:^[ \t-]*+|[{,] *+)["']?([A-Za-z_]{1,30}+)["']?[ \t]*+:""")
_SETTINGS = ("model", "convention", "frame", "helicities", "polarizations", "colors")


def read(
    path: str | os.PathLike[str],
    process: Process | str | None = None,
    model: Model | str | None = None,
    **settings: object,
) -> PhaseSpaceFile:
    """Read a phase-space file of any kind; "-" is standard input.

    The result has `.process`, `.momenta` in GeV of the shape (points, n, 4), and `.helicities`. Whatever is
    given here overrides the file, as the options of a command do: `process`, `model` (a Model, a name or a
    card's path), and the keywords `helicities`, `colors`, `convention`, `frame` and any parameter of the
    model.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a file is named by its path, not by {quoted(path)}")
    options = options_of(process, model, settings)
    path = os.fspath(path)
    name = "standard input" if path == "-" else printable(path)
    with located(name), opened(path) as source:
        return read_source(source, name, os.path.dirname(path), options)


def options_of(
    process: Process | str | None, model: Model | str | None, settings: dict[str, object]
) -> Settings:
    """The arguments of `read`, as the settings that override a file's."""
    settings = under_own_keys(settings)
    if unknown := settings.keys() - {"helicities", "colors", "convention", "frame", "define", *MODEL_KEYS}:
        raise InputError(f"{quoted(min(unknown))} is no setting of a phase-space file")
    if isinstance(process, Process):
        own = {"convention": process.convention, "colors": process.reaction.chosen_isospins}
        model = model or process.model
        settings = own | settings
        process = process.reaction.as_written
    if isinstance(model, Model):
        changes = {key: settings.pop(key) for key in MODEL_KEYS if key in settings}
        whole = changed(model, changes) if changes else model
        options = from_options(process=process, **settings) | {"model": Setting([whole], "model")}
    else:
        options = from_options(process=process, **{"name": model} | settings)
    return options


def read_source(source: Source, name: str, folder: str, options: Settings) -> PhaseSpaceFile:
    if source.head.startswith(NPY_MARK):
        return _bare(options, lambda process: (read_array(source.mapped(), name, process.reaction), []))
    start = source.start()
    if is_lhe(start):
        from wsu2.files.lhe.reader import read_lhe  # each reader is imported only for its own files

        return read_lhe(source.lines(), name, options)
    return _keyed_or_pasted(source, re.sub("#.*", "", start), name, folder, options)


def _keyed_or_pasted(source: Source, start: str, name: str, folder: str, options: Settings) -> PhaseSpaceFile:
    """The keys in `start`, the text's beginning without its comments, tell which of the two it is."""
    words = set(_KEY.findall(start))
    keys = set(map(standard_key, words)) & set(FILE_KEYS)
    # Pasted momenta may have `Momenta:` for a title, or name their process in one.
    may_be_pasted = keys <= ({"momenta", "process"} if "process" in options else {"momenta"})
    if "momenta" in keys and any(map(_is_stray_setting, words)):
        may_be_pasted = False
    text = decode(source.whole(limits.TEXT_BYTES if may_be_pasted else limits.YAML_BYTES))
    if not may_be_pasted or not re.search("[0-9]", start):
        if keys or "process" not in options:
            return read_keyed(text, name, folder, options)
    elif "momenta" in keys and "process" in options and len(text) <= limits.YAML_BYTES:
        with suppress(InputError):
            return read_keyed(text, name, folder, options)
    from wsu2.files.points.guessing.pasted import process_of, read_pasted

    if "process" not in options and (named := process_of(text)):
        options = options | {"process": Setting(named, "the particles beside the momenta")}
    elif "process" not in options and "momenta" not in keys and re.match(r"\s*+\w++:", start):
        return read_keyed(text, name, folder, options)  # for its message
    return _bare(options, lambda process: read_pasted(text, name, process.reaction, process.model))


def _is_stray_setting(word: str) -> bool:
    """Whether this key is misplaced or misspelt, and must not be skipped as a title."""
    if standard_key(word) in MODEL_KEYS:
        return standard_key(word) != "name"
    return bool(difflib.get_close_matches(word.lower(), _SETTINGS, 1, 0.8))


def _bare(options: Settings, points_of: Callable[[Process], tuple[Points, list[str]]]) -> PhaseSpaceFile:
    if "process" not in options:
        raise InputError(
            "this holds no 'process:' line; for bare momenta, give one as in --process 'W+ W- -> Z Z'"
        )
    model, notes = read_model(options)
    choice = read_choice(read_file_process(options, model), options)
    points, more = points_of(choice.process)
    choices, on_masses = fitted([choice], points)
    return PhaseSpaceFile(tuple(samples_of(points, choices)), (*notes, *more, *on_masses))
