"""Read a phase-space file of any kind. The kind is told from the content, not from the name."""

import os
import re

from wsu2.errors import InputError, located, printable, quoted
from wsu2.files.arrays import read_array
from wsu2.files.keyed import read_keyed
from wsu2.files.rows import read_rows
from wsu2.files.sample import PhaseSpaceFile, samples_of
from wsu2.files.settings import (
    FILE_KEYS,
    MODEL_KEYS,
    Setting,
    Settings,
    from_options,
    read_choice,
    read_model,
    read_process,
    standard_key,
)
from wsu2.files.source import NPY_MARK, Content, decode, read_content
from wsu2.process import Process
from wsu2.theory.model import Model, inputs_of, model_from
from wsu2.theory.parameters import overridden

_KEY = re.compile(r"""(?m)(?:^[ \t-]*|[{,] *)["']?([A-Za-z_]{1,30})["']?[ \t]*:""")
_NUMBER_ROW = re.compile(r"(?m)^[^#:\n]*[0-9][^#:\n]*$")
_KEYS_COME_WITHIN = 1 << 20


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
    for key in settings.keys() - {"helicities", "colors", "convention", "frame", *MODEL_KEYS}:
        raise InputError(f"{quoted(key)} is no setting of a phase-space file")
    if isinstance(process, Process):
        own = {"convention": process.convention, "colors": process.reaction.chosen_colors}
        model, settings, process = model or process.model, own | settings, str(process)
    if isinstance(model, Model):
        changes = {key: settings.pop(key) for key in MODEL_KEYS if key in settings}
        whole = model_from(overridden(inputs_of(model), changes)) if changes else model
        options = from_options(process=process, **settings) | {"model": Setting([whole], "model")}
    else:
        options = from_options(process=process, **{"name": model} | settings)
    path = os.fspath(path)
    name = "standard input" if path == "-" else printable(path)
    with located(name):
        return parse_content(read_content(path), name, os.path.dirname(path), options)


def parse_content(content: Content, name: str, folder: str, options: Settings) -> PhaseSpaceFile:
    has_process = "process" in options
    text = None if content[: len(NPY_MARK)] == NPY_MARK else decode(bytes(content))
    if text is not None and _has_keys(text[:_KEYS_COME_WITHIN], has_process):
        return read_keyed(text, name, folder, options)
    if not has_process:
        raise InputError(
            "this holds no 'process:' line; for bare momenta, give one as in --process 'W+ W- -> Z Z'"
        )
    model, notes = read_model(options)
    process = read_process(options, model)
    points = (
        read_array(content, name, process.reaction)
        if text is None
        else read_rows(text, name, process.reaction)
    )
    return PhaseSpaceFile(tuple(samples_of(points, [read_choice(process, options)])), tuple(notes))


def _has_keys(text: str, has_process: bool) -> bool:
    text = re.sub(r"(?m)#.*", "", text)
    keys = {standard_key(word) for word in _KEY.findall(text)} & set(FILE_KEYS)
    if has_process:
        return bool(keys - {"process"})  # a title of bare momenta may name the process
    return bool(keys) or not _NUMBER_ROW.search(text)
