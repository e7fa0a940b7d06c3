"""Momenta whose components have names, such as scikit-hep's vectors or a DataFrame, as plain arrays."""

from typing import Any

import numpy as np

from wsu2.errors import InputError
from wsu2.kinematics.columns import CARTESIAN, arrangement, header_names, named_columns
from wsu2.theory.reaction import Reaction, particle_name

_NAMINGS = (
    ("E", "px", "py", "pz"),
    ("e", "px", "py", "pz"),
    ("energy", "px", "py", "pz"),
    ("t", "x", "y", "z"),
)


def from_table(reaction: Reaction, table: Any) -> Any:
    """A DataFrame with a row for each leg or for each point. Its column names and particles set the order."""
    names = [
        "_".join(header_names(" ".join(map(str, name)) if isinstance(name, tuple) else str(name)))
        for name in table.columns
    ]
    found = named_columns(names, reaction.size)
    if found is None:
        if not all(name.isdigit() for name in names):
            raise InputError(
                "the table's columns must name E, px, py and pz, of one leg or of each, as in E1, px1"
            )
        return np.asarray(table)
    columns = [np.asarray(table[name]) for name in table.columns]
    if found.system != CARTESIAN or found.unit or len(table) * len(found.places) % (4 * reaction.size):
        raise InputError(f"the table must hold E, px, py and pz in GeV, for whole points of {reaction}")
    momenta = np.stack([columns[place] for place in found.places], axis=-1).reshape(-1, reaction.size, 4)
    if found.particles:
        return momenta[:, arrangement(reaction, found.particles)]
    if found.code is not None and len(found.places) == 4:
        for point, codes in zip(momenta, columns[found.code].reshape(len(momenta), -1), strict=True):
            point[:] = point[
                arrangement(reaction, [particle_name(str(code).removesuffix(".0")) for code in codes])
            ]
    return momenta[0] if len(table) == reaction.size and len(found.places) == 4 else momenta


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
    return momenta
