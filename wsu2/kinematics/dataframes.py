"""The momenta of a DataFrame, by the names of its columns."""

from typing import Any

import numpy as np

from wsu2.errors import InputError
from wsu2.kinematics.arrangement import LEG_NAMES, arrangement, listed_arrangement
from wsu2.kinematics.columns import (
    CARTESIAN,
    Columns,
    header_names,
    is_index,
    named_columns,
    particle_in,
    particle_of_code,
)
from wsu2.theory.reaction import Reaction


def without_table(reaction: Reaction, momenta: Any) -> Any:
    """A table's momenta as an array. Anything else stays as it is."""
    return from_table(reaction, momenta) if hasattr(momenta, "columns") else momenta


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
        if table.shape[1] != 4 or len(table) % reaction.size:
            return np.asarray(table)
        found = Columns((-4, -3, -2, -1), CARTESIAN, unit=0, particles=None, codes=())
    if len(set(names)) < len(names):
        raise InputError("the table has two columns of one name; rename one")
    columns = [np.asarray(table[name]) for name in table.columns]
    if found.system != CARTESIAN or found.unit or len(table) * len(found.places) % (4 * reaction.size):
        raise InputError(f"the table must hold E, px, py and pz in GeV, for whole points of {reaction}")
    momenta = np.stack([columns[place] for place in found.places], axis=-1).reshape(-1, reaction.size, 4)
    if found.particles:
        return momenta[:, arrangement(reaction, found.particles)]
    if (particles := _particles(table, columns, found, reaction.size)) is not None:
        kinds, which = np.unique(particles, axis=0, return_inverse=True)
        orders = np.array([listed_arrangement(reaction, list(map(particle_of_code, each))) for each in kinds])
        momenta = np.take_along_axis(momenta, orders[which.ravel(), :, np.newaxis], axis=1)
    return momenta[0] if len(table) == reaction.size and len(found.places) == 4 else momenta


def _particles(table: Any, columns: list[Any], found: Columns, legs: int) -> Any:
    """The text of each leg's particle, of the shape (points, legs), from a column or from the index."""
    if not len(table):
        return None
    if len(found.places) > 4:
        listed = [np.column_stack([columns[place] for place in found.codes])] if found.codes else []
    else:
        listed = [columns[place] for place in found.codes]
        others = [column for column in columns if column.dtype.kind in "OU"]
        if index := getattr(getattr(table, "index", None), "get_level_values", None):
            others.append(np.asarray(index(-1)))
        listed += [
            each for each in others if all(particle_in(str(cell)) in LEG_NAMES for cell in each[:legs])
        ]
    texts = (each.astype(str).reshape(-1, legs) for each in listed)
    return next((each for each in texts if not is_index(each[0].tolist())), None)
