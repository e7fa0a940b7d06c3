"""Read a phase-space file of any kind. The kind is told from the content, not from the name."""

import re

from wsu2.errors import InputError, located, printable
from wsu2.files.arrays import read_array
from wsu2.files.keyed import read_keyed
from wsu2.files.rows import read_rows
from wsu2.files.sample import Sample, uniform_sample
from wsu2.files.settings import FILE_KEYS, Overrides, read_choice, read_setup, standard_key
from wsu2.files.source import NPY_MARK, Content, decode, read_content
from wsu2.kernel.backend import Backend

_KEY = re.compile(r"""(?m)(?:^[ \t-]*|[{,] *)["']?([A-Za-z_]{1,30})["']?[ \t]*:""")
_NUMBER_ROW = re.compile(r"(?m)^[^#:\n]*[0-9][^#:\n]*$")
_KEYS_COME_WITHIN = 1 << 20


def read_file(path: str, options: Overrides) -> list[Sample]:
    name = "standard input" if path == "-" else printable(path)
    with located(name):
        return parse_content(read_content(path), name, options)


def parse_content(content: Content, name: str, options: Overrides) -> list[Sample]:
    has_process = "process" in options.settings
    text = None if content[: len(NPY_MARK)] == NPY_MARK else decode(bytes(content))
    if text is not None and _has_keys(text[:_KEYS_COME_WITHIN], has_process):
        return read_keyed(text, name, options)
    if not has_process:
        raise InputError(
            "this holds no 'process:' line; for bare momenta, give one as in --process 'W+ W- -> Z Z'"
        )
    setup = read_setup(options.settings, Backend())
    choice = read_choice(setup, options.settings)
    points = (
        read_array(content, name, setup.reaction) if text is None else read_rows(text, name, setup.reaction)
    )
    return [uniform_sample(points, choice, "higgs_self_coupling" in options.settings)]


def _has_keys(text: str, has_process: bool) -> bool:
    text = re.sub(r"(?m)#.*", "", text)
    keys = {standard_key(word) for word in _KEY.findall(text)} & set(FILE_KEYS)
    if has_process:
        return bool(keys - {"process"})  # a title of bare momenta may name the process
    return bool(keys) or not _NUMBER_ROW.search(text)
