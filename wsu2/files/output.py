"""Output that arrives whole or not at all."""

import codecs
import functools
import io
import os
import re
import shutil
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import IO, Any, cast

from wsu2.errors import InputError, printable
from wsu2.files.guard import claimed

_IN_MEMORY_BYTES = 1 << 24
_MOST_LINKS = 8


@contextmanager
def _blaming(name: str, mend: str = "check the path and the disk") -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{name}: cannot be written: {error.strerror or error}; {mend}") from None


class _Draft(io.RawIOBase):
    """Where output waits until it is whole. Only a failure of its own file is blamed on it."""

    def __init__(self, file: IO[bytes], *blame: str) -> None:
        self._file = file
        self._blame = blame

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        with _blaming(*self._blame):
            self._file.write(data)
            self._file.flush()
        return memoryview(data).nbytes


class _AsText:
    """Bytes for a stream that takes only text, as a notebook's standard output does."""

    def __init__(self, stream: IO[str]) -> None:
        self._stream = stream
        self._decoder = codecs.getincrementaldecoder("utf-8")()

    def write(self, data: bytes) -> None:
        try:
            self._stream.write(self._decoder.decode(data))
        except UnicodeDecodeError:
            raise InputError("standard output takes only text here; write to a file") from None

    def flush(self) -> None:
        self._stream.flush()


@contextmanager
def whole_output(path: str) -> Iterator[IO[bytes]]:
    """A stream that reaches `path`, or standard output, only once the block has ended well."""
    name = "standard output" if path == "-" else printable(path)
    with ExitStack() as stack:
        stack.enter_context(claimed(path))
        with _blaming(name):
            target = _unreplaceable(path, stack)
        with _spooled(target, name) if target else _replacing(os.path.realpath(path), name) as draft:
            yield cast(IO[bytes], draft)


def _unreplaceable(path: str, stack: ExitStack) -> IO[bytes] | None:
    """A stream, a pipe or a device, open for writing."""
    if path == "-":
        if sys.stdout is None:
            raise InputError("standard output is closed; give --output, or open it")
        if not hasattr(sys.stdout, "buffer"):
            return cast(IO[bytes], _AsText(sys.stdout))
        sys.stdout.flush()  # what was printed before comes first
        return sys.stdout.buffer
    descriptor = _descriptor(path)
    if descriptor is None and _is_file_or_new(path):
        return None
    target = open(path, "wb") if descriptor is None else open(descriptor, "wb", closefd=False)  # noqa: SIM115
    stack.callback(_close, target)
    return target


def _is_file_or_new(path: str) -> bool:
    try:
        return stat.S_ISREG(os.stat(path).st_mode)
    except FileNotFoundError:
        return bool(os.path.basename(path))  # 'results/' names a folder


def _descriptor(path: str) -> int | None:
    """The open file that a path such as /dev/stdout names.

    Opening it anew would truncate what it is led to.
    """
    for _ in range(_MOST_LINKS):
        path = os.path.join(os.path.realpath(os.path.dirname(path)), os.path.basename(path))
        if own := re.fullmatch(rf"(?:/dev|/proc/{os.getpid()}(?:/task/[0-9]+)?)/fd/([0-9]{{1,9}})", path):
            return int(own[1])
        if not os.path.islink(path):
            break
        path = os.path.join(os.path.dirname(path), os.readlink(path))
    return None


def _close(file: IO[bytes]) -> None:
    """All that was written has been flushed, or its failure has been reported."""
    with suppress(OSError):
        file.close()


@contextmanager
def _spooled(target: IO[bytes], name: str) -> Iterator[_Draft]:
    spool = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
    try:
        yield _Draft(
            spool, "the temporary folder, where long output waits", "set TMPDIR, or give --output a file"
        )
        with _blaming(name):
            spool.seek(0)
            shutil.copyfileobj(spool, target)
            target.flush()
    finally:
        _close(spool)


@contextmanager
def _replacing(path: str, name: str) -> Iterator[_Draft]:
    partial = os.path.join(os.path.dirname(path), f".wsu2-{os.urandom(6).hex()}.part")
    with ExitStack() as stack:
        stack.callback(_remove, partial)
        with _blaming(name):
            exists = os.path.exists(path)
            if exists:
                os.close(os.open(path, os.O_WRONLY))  # a rename would get past a write protection
            # The draft of a private file is private from the start.
            opener = functools.partial(os.open, mode=0o600 if exists else 0o666)
            file = open(partial, "xb", opener=opener)  # noqa: SIM115
            stack.callback(_close, file)
        yield _Draft(file, name)
        with _blaming(name):
            os.fsync(file.fileno())
            file.close()
            if os.path.exists(path):
                _copy_access(path, partial)
            os.replace(partial, path)


def _copy_access(source: str, target: str) -> None:
    """The same mode under another group or owner would let other people read the file."""
    status = os.stat(source)
    for owner in ((-1, status.st_gid), (status.st_uid, -1)):
        with suppress(OSError, AttributeError):
            os.chown(target, *owner)
    shutil.copymode(source, target)


def _remove(path: str) -> None:
    with suppress(OSError):
        os.remove(path)
