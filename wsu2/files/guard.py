"""Within one run, no output replaces a file that was read, or another output.

A *run* is a command, or one call of `reweight`. Outside of one, a program may write where it likes.
Every reader calls `note_input`, and every writer works inside `claimed`, so the two may come in any order.
"""

import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import NamedTuple

from wsu2.errors import InputError, printable


class _Identity(NamedTuple):
    """The same for every link to a file."""

    device: int
    inode: int


@dataclass
class _GuardedFiles:
    inputs: set[_Identity] = field(default_factory=set)
    open_outputs: list[str] = field(default_factory=list)


_current: ContextVar[_GuardedFiles | None] = ContextVar("run", default=None)


@contextmanager
def guarded_run() -> Iterator[None]:
    """A run within another is a part of it."""
    token = _current.set(_current.get() or _GuardedFiles())
    try:
        yield
    finally:
        _current.reset(token)


def _identity(path: str, *, is_output: bool) -> _Identity | None:
    """Only a regular file has one, since nothing is lost in a pipe or a terminal."""
    stream = sys.stdout if is_output else sys.stdin
    with suppress(OSError, ValueError, AttributeError):
        status = os.fstat(stream.fileno()) if path == "-" else os.stat(path)
        if stat.S_ISREG(status.st_mode):
            return _Identity(status.st_dev, status.st_ino)
    return None


def _refusal(output: str, role: str) -> InputError:
    name = "standard output" if output == "-" else printable(output)
    return InputError(f"{name} is {role}, and will not be written over; choose another name")


def note_input(path: str) -> None:
    run = _current.get()
    identity = _identity(path, is_output=False)
    if run is None or identity is None:
        return
    for output in run.open_outputs:
        if _identity(output, is_output=True) == identity:
            raise _refusal(output, "the input file")
    run.inputs.add(identity)


def _are_one_file(output: str, other: str) -> bool:
    if identity := _identity(output, is_output=True):
        return identity == _identity(other, is_output=True)
    is_new = output != "-" and not os.path.exists(output)
    return is_new and os.path.realpath(output) == os.path.realpath(other)


@contextmanager
def claimed(output: str) -> Iterator[None]:
    run = _current.get() or _GuardedFiles()
    if _identity(output, is_output=True) in run.inputs:
        raise _refusal(output, "the input file")
    if any(_are_one_file(output, other) for other in run.open_outputs):
        raise _refusal(output, "the output file of something else too")
    run.open_outputs.append(output)
    try:
        yield
    finally:
        run.open_outputs.remove(output)
