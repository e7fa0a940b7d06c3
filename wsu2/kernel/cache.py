"""Compile a kernel with the best cache that this machine allows."""

import os
import pickle
import stat
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba


def compile_with_cache(function: Callable[..., int], signature: Any) -> Any:
    """Numba tries NUMBA_CACHE_DIR, the install and the home folder. Then comes the temporary folder."""
    kernel = _dispatcher(function)
    try:
        kernel.enable_caching()
    except RuntimeError:
        with suppress(OSError, RuntimeError):
            _cache_in(kernel, _private_folder())
    try:
        kernel.compile(signature)
    except (OSError, EOFError, pickle.UnpicklingError):  # a full disk, or a damaged cache file
        if not kernel.signatures:
            with suppress(OSError):
                kernel.recompile()  # empties the cache's index, so that the next run writes a sound one
            kernel = _dispatcher(function)
            kernel.compile(signature)
    kernel.disable_compile()
    return kernel


def _dispatcher(function: Callable[..., int]) -> Any:
    return numba.njit(function, nogil=True, error_model="numpy")


def _cache_in(kernel: Any, folder: Path) -> None:
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        kernel.enable_caching()
    finally:
        numba.config.CACHE_DIR = before


def _private_folder() -> Path:
    """A cache holds machine code, so no other user may be able to write to it."""
    if not hasattr(os, "getuid"):
        raise OSError("the owner of a folder cannot be checked")
    folder = Path(tempfile.gettempdir()) / f"wsu2-cache-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if not stat.S_ISDIR(status.st_mode) or status.st_uid != os.getuid() or status.st_mode & 0o077:
        raise OSError(f"{folder} is not private")
    return folder
