"""Momenta whose components have names, such as scikit-hep's vectors, as plain arrays."""

from typing import Any

import numpy as np

from wsu2.errors import InputError

_NAMINGS = (
    ("E", "px", "py", "pz"),
    ("e", "px", "py", "pz"),
    ("energy", "px", "py", "pz"),
    ("t", "x", "y", "z"),
)


def components(momenta: Any, depth: int = 0) -> Any:
    """E, px, py and pz along a last axis. Whatever has no names is left as it is."""
    if isinstance(momenta, list | tuple) and not hasattr(momenta, "_fields"):
        plain = depth > 4 or not momenta or isinstance(momenta[0], float | int | str)
        return momenta if plain else [components(each, depth + 1) for each in momenta]
    fields = getattr(getattr(momenta, "dtype", None), "names", None) or ()
    for names in _NAMINGS:
        if all(hasattr(momenta, name) for name in names):
            return np.stack([np.asarray(getattr(momenta, name)) for name in names], axis=-1)
        if set(names) <= set(fields):
            return np.stack([np.asarray(momenta[name]) for name in names], axis=-1)
    if fields:
        raise InputError(f"the momenta have the fields {', '.join(fields)}, and need E, px, py and pz")
    if hasattr(momenta, "x") and hasattr(momenta, "y"):
        raise InputError("these vectors have no energy; momenta need E, px, py and pz")
    return momenta
