"""The version of the package, and a fingerprint of its source."""

import hashlib
from functools import cache
from pathlib import Path

__version__ = "1.2.0"


@cache
def fingerprint(*folders: str) -> str:
    """A hash of the source in these folders of the package, or in all of it."""
    package = Path(__file__).parent
    digest = hashlib.sha256()
    for folder in folders or ("",):
        for file in sorted((package / folder).rglob("*.py")):
            digest.update(file.relative_to(package).as_posix().encode())
            digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


def identity() -> str:
    """What must agree between machines whose results are mixed."""
    return f"{__version__} (code {fingerprint()})"


def __getattr__(name: str) -> str:
    """IDENTITY can be read on a worker without calling anything, and costs nothing until then."""
    if name == "IDENTITY":
        return identity()
    raise AttributeError(name)
