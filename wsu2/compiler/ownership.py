"""Whether other users can change a file or a folder. The administrator is trusted, as for any program."""

import os
import stat
from pathlib import Path

_ROOT = 0
_MOST_LINKS = 40
_WRITABLE_BY_OTHERS = stat.S_IWGRP | stat.S_IWOTH
_HAS_OWNERS = hasattr(os, "getuid")  # Windows has access lists instead, which keep a home folder private


class NotPrivateError(OSError):
    """Another user can change what is at a path."""


def _require_private(path: Path, status: os.stat_result, is_parent: bool = False) -> None:
    if not _HAS_OWNERS:
        return
    if status.st_uid not in (_ROOT, os.getuid()):
        raise NotPrivateError(f"{path} belongs to another user")
    if stat.S_ISLNK(status.st_mode):  # a link's own mode means nothing
        return
    if is_parent and status.st_mode & stat.S_ISVTX:  # as in /tmp, nobody can replace another's entries
        return
    if status.st_mode & _WRITABLE_BY_OTHERS:
        raise NotPrivateError(f"other users can write to {path}")


def private_folder(folder: Path, create: bool) -> Path:
    """The folder's path without links, provided that no other user controls any step on the way to it."""
    steps = list(folder.absolute().parts)
    reached = Path()
    links = 0
    while steps:
        path = reached / steps.pop(0)
        if create and not os.path.lexists(path):
            path.mkdir(mode=0o700, exist_ok=True)
        status = path.lstat()
        _require_private(path, status, is_parent=True)
        if stat.S_ISLNK(status.st_mode):
            links += 1
            if links > _MOST_LINKS:
                raise OSError(f"the links at {path} form a loop")
            steps = [*path.readlink().parts, *steps]
        else:
            reached = path
    _require_private(reached, reached.lstat())
    return reached


def read_private(file: Path) -> bytes:
    """The content of a plain file that no other user can write."""
    status = file.lstat()
    if not stat.S_ISREG(status.st_mode):
        raise NotPrivateError(f"{file} is not a plain file")
    _require_private(file, status)
    return file.read_bytes()
