"""The frames in which helicities can be meant."""

from collections.abc import Sequence

import numpy as np

from wsu2.errors import InputError
from wsu2.kinematics.points import Floats
from wsu2.kinematics.projection import as_array, as_vectors, mass_of, settled, total_of
from wsu2.numerics.vectors import dot, in_rest_frame


def _at_rest(momenta: Floats, legs: Sequence[int]) -> Floats:
    total = tuple(momenta[..., list(legs), :].sum(axis=-2).T)
    squared_mass = dot(total, total)
    if not np.all(squared_mass > 0):
        raise InputError(f"the legs {', '.join(str(leg + 1) for leg in legs)} have no rest frame")
    return np.array(in_rest_frame(tuple(momenta.T), total, np.sqrt(squared_mass))).T


def in_frame_of(momenta: Floats, incoming: int, legs: Sequence[int]) -> Floats:
    """A point or many in the rest frame of some legs, by way of the centre-of-mass frame, as in MadEvent."""
    boosted = _at_rest(_at_rest(momenta, range(incoming)), legs)
    if len(legs) == 1:  # what rounding leaves must not give it a spin axis
        boosted[..., legs[0], 1:] = 0
    return boosted


def in_rest_frame_of(momenta: Floats, legs: Sequence[int]) -> Floats:
    """Points of the shape (points, legs, 4), after the pure boost that brings some legs' sum to rest."""
    vectors = as_vectors(momenta)
    total = total_of([vectors[leg] for leg in legs])
    return as_array([settled(in_rest_frame(k, total, mass_of(total))) for k in vectors])
