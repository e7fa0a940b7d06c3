"""The environment variables that steer compilation."""

import os


def setting(name: str) -> str | None:
    """WSU2_<name>, or else NUMBA_<name>, which version 1.0 went by."""
    return os.environ.get(f"WSU2_{name}", os.environ.get(f"NUMBA_{name}"))


def may_compile() -> bool:
    return setting("DISABLE_JIT") in (None, "", "0")
