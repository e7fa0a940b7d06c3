"""Output that arrives whole or not at all."""

import os
import secrets
import shutil
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

from wsu2.errors import InputError, printable

_IN_MEMORY_BYTES = 1 << 24


def require_distinct(path: str, others: dict[str, str | None]) -> None:
    """Refuse to write over one of the other files, which are given by their role."""
    if path == "-":
        return
    for role, other in others.items():
        if other is None:
            continue
        same = os.path.realpath(path) == os.path.realpath(other)
        with suppress(OSError, ValueError, AttributeError):
            status = os.fstat(sys.stdin.fileno()) if other == "-" else os.stat(other)
            same = stat.S_ISREG(status.st_mode) and os.path.samestat(os.stat(path), status)
        if same:
            raise InputError(
                f"{printable(path)} is {role}, and will not be written over; choose another name"
            )


@contextmanager
def whole_output(path: str) -> Iterator[IO[bytes]]:
    """A stream that reaches `path`, or standard output, only once the block has ended well."""
    try:
        if path == "-":
            with _spooled(sys.stdout.buffer) as stream:
                yield stream
        elif os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device cannot be replaced
            with open(path, "wb") as target, _spooled(target) as stream:
                yield stream
        else:
            with _replacing(os.path.realpath(path)) as stream:
                yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        name = "standard output" if path == "-" else printable(path)
        raise InputError(
            f"{name}: cannot be written: {error.strerror}; check the path and the disk"
        ) from None


@contextmanager
def _spooled(target: IO[bytes]) -> Iterator[IO[bytes]]:
    with tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES) as spool:
        yield spool
        spool.seek(0)
        shutil.copyfileobj(spool, target)
        target.flush()


@contextmanager
def _replacing(path: str) -> Iterator[IO[bytes]]:
    if os.path.exists(path):
        os.close(os.open(path, os.O_WRONLY))  # a rename would get past a write protection
    partial = os.path.join(os.path.dirname(path), f".wsu2-{secrets.token_hex(6)}.part")
    try:
        with open(partial, "xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if os.path.exists(path):
            shutil.copymode(path, partial)
        os.replace(partial, path)
    finally:
        with suppress(OSError):
            os.remove(partial)
