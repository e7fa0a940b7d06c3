"""No output replaces a file that was read, or another output.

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
    """The same for every link to a file. The time tells it from a later file with its inode."""

    device: int
    inode: int
    modified: int


@dataclass
class _Record:
    read: set[_Identity] = field(default_factory=set)
    written: set[_Identity] = field(default_factory=set)
    open_outputs: list[str] = field(default_factory=list)


_OF_PROGRAM = _Record()
_record: ContextVar[_Record] = ContextVar("files", default=_OF_PROGRAM)


@contextmanager
def separate_run() -> Iterator[None]:
    """A command knows nothing of the files of those before it."""
    token = _record.set(_Record())
    try:
        yield
    finally:
        _record.reset(token)


def _identity(path: str, *, is_output: bool) -> _Identity | None:
    """Only a regular file has one, since nothing is lost in a pipe or a terminal."""
    stream = sys.stdout if is_output else sys.stdin
    with suppress(OSError, ValueError, AttributeError):
        status = os.fstat(stream.fileno()) if path == "-" else os.stat(path)
        if stat.S_ISREG(status.st_mode):
            return _Identity(status.st_dev, status.st_ino, status.st_mtime_ns)
    return None


def _refusal(output: str, role: str) -> InputError:
    name = "standard output" if output == "-" else printable(output)
    return InputError(f"{name} is {role}, and will not be written over; choose another name")


def note_input(path: str) -> None:
    record = _record.get()
    identity = _identity(path, is_output=False)
    if identity is None:
        return
    for output in record.open_outputs:
        if _identity(output, is_output=True) == identity:
            raise _refusal(output, "the input file")
    record.read.add(identity)


def _are_one_file(output: str, other: str) -> bool:
    if identity := _identity(output, is_output=True):
        return identity == _identity(other, is_output=True)
    is_new = output != "-" and not os.path.exists(output)
    return is_new and os.path.realpath(output) == os.path.realpath(other)


@contextmanager
def claimed(output: str) -> Iterator[None]:
    """A program may replace a file that it has written itself, even if it has read it back."""
    record = _record.get()
    identity = _identity(output, is_output=True)
    if identity in record.read and identity not in record.written:
        raise _refusal(output, "the input file")
    if any(_are_one_file(output, other) for other in record.open_outputs):
        raise _refusal(output, "the output file of something else too")
    record.open_outputs.append(output)
    try:
        yield
    finally:
        record.open_outputs.remove(output)
    if written := _identity(output, is_output=True):
        record.written.add(written)
