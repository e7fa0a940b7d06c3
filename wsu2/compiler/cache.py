"""Machine code on disk.

A file is used only if it is whole, was made by this source for this processor, and is out of other
users' reach.
"""

import hashlib
import os
import stat
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from wsu2.compiler.environment import setting
from wsu2.compiler.ownership import NotPrivateError, private_folder, read_private
from wsu2.errors import note
from wsu2.version import __version__, fingerprint

KEPT_FILES = 4096
SOURCES = ("compiler", "kernel", "kinematics", "numerics", "phase_space", "plans", "rules")
_ENDING = ".wsu2-kernel"
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_SOURCE = fingerprint(*SOURCES)  # at import: the files may be upgraded while an interpreter runs


def _folders(create: bool) -> Iterator[Path]:
    """The chosen folder or else that in the home folder, and then one in the temporary folder."""
    chosen = setting("CACHE_DIR")
    try:
        yield private_folder(Path(chosen) if chosen else _home_folder(), create)
    except NotPrivateError as error:
        if chosen:
            _note_once(f"the cache folder {chosen} is not used, since {error}")
    except (OSError, RuntimeError):  # the latter if there is no home folder
        pass
    with suppress(OSError):
        yield private_folder(_temporary_folder(), create)


@cache
def _note_once(message: str) -> None:
    note(message)


def _home_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "wsu2"


def _temporary_folder() -> Path:
    """A cache holds machine code, so no other user may be able to write to it."""
    if not hasattr(os, "getuid"):
        raise OSError("the owner of a folder cannot be checked")
    folder = Path(tempfile.gettempdir()) / f"wsu2-cache-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if not stat.S_ISDIR(status.st_mode) or status.st_uid != os.getuid() or status.st_mode & 0o077:
        raise OSError(f"{folder} is not private")
    return folder


def _file_name(name: str, about: str) -> str:
    return f"{name}-{hashlib.sha256((about + __version__ + _SOURCE).encode()).hexdigest()[:32]}{_ENDING}"


def _checksum(file_name: str, code: bytes) -> bytes:
    """It covers the name, so a file that was copied over another is not taken for it."""
    return hashlib.sha256(file_name.encode() + code).digest()


def read(names: Iterable[str], about: str) -> dict[str, bytes]:
    """Those that are there. `about` holds all that shapes code beside the source, such as the processor."""
    folders = list(_folders(create=False))
    codes = {name: _read_file(folders, _file_name(name, about)) for name in names}
    return {name: code for name, code in codes.items() if code is not None}


def _read_file(folders: list[Path], file_name: str) -> bytes | None:
    for folder in folders:
        with suppress(OSError):
            content = read_private(folder / file_name)
            if content[:_CHECKSUM_BYTES] == _checksum(file_name, content[_CHECKSUM_BYTES:]):
                with suppress(OSError):
                    os.utime(folder / file_name)  # what is in use is the last to be removed
                return content[_CHECKSUM_BYTES:]
    return None


def _remove_oldest(folder: Path) -> None:
    names = [name for name in os.listdir(folder) if name.endswith(_ENDING)]
    if len(names) > KEPT_FILES:
        for old in sorted((folder / name for name in names), key=os.path.getmtime)[:-KEPT_FILES]:
            old.unlink()


def _stamps() -> tuple[tuple[str, int, int], ...]:
    """What tells that the source may have changed, and is much quicker to get than its fingerprint."""
    package = Path(__file__).parent.parent
    entries = [entry for folder in SOURCES for entry in os.scandir(package / folder) if entry.is_file()]
    return tuple((entry.path, entry.stat().st_ctime_ns, entry.stat().st_size) for entry in entries)


@cache
def _fingerprint_at(stamps: tuple[tuple[str, int, int], ...]) -> str:
    return fingerprint.__wrapped__(*SOURCES)


def write(codes: dict[str, bytes], about: str) -> None:
    """Into the first folder that takes them. With none, the next run compiles again."""
    with suppress(OSError):
        if _fingerprint_at(_stamps()) != _SOURCE:  # the code may come from a mix of old and new files
            return
    for folder in _folders(create=True):
        try:
            for name, code in codes.items():
                _write_file(folder, _file_name(name, about), code)
        except OSError:
            continue
        with suppress(OSError):
            _remove_oldest(folder)
        return


def _write_file(folder: Path, file_name: str, code: bytes) -> None:
    partial = folder / f"{os.urandom(8).hex()}{_ENDING}"
    try:
        partial.touch(mode=0o600, exist_ok=False)
        partial.write_bytes(_checksum(file_name, code) + code)
        partial.replace(folder / file_name)
    except OSError:
        with suppress(OSError):
            partial.unlink()
        raise
