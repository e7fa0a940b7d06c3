"""The version of the package, and a fingerprint of its source."""

import hashlib
import os
from collections.abc import Iterator
from functools import cache

__version__ = "1.3.0"


def _sources(package: str, folder: str) -> Iterator[str]:
    """Their paths from the package on, alike on every system. pathlib would take most of the time."""
    for entry in os.scandir(os.path.join(package, folder)):
        if entry.name.endswith(".py"):
            yield f"{folder}/{entry.name}"
        elif entry.is_dir() and entry.name != "__pycache__":
            yield from _sources(package, f"{folder}/{entry.name}")


@cache
def fingerprint(*folders: str) -> str:
    """A hash of the source in these folders of the package, or in all of it."""
    package = os.path.dirname(__file__)
    digest = hashlib.sha256()
    for folder in folders or (".",):
        for name in sorted(_sources(package, folder)):
            digest.update(name.encode())
            with open(os.path.join(package, name), "rb", buffering=0) as file:
                digest.update(file.read().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


def identity() -> str:
    """What must agree between machines whose results are mixed."""
    return f"{__version__} (code {fingerprint()})"


def __getattr__(name: str) -> str:
    """IDENTITY can be read on a worker without calling anything, and costs nothing until then."""
    if name == "IDENTITY":
        return identity()
    raise AttributeError(name)
