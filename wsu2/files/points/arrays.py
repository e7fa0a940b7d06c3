"""Bare momenta as a NumPy .npy array."""

import io
import math
import warnings

import numpy as np

from wsu2.errors import InputError
from wsu2.files.source import Content
from wsu2.kinematics.points import Points, as_points
from wsu2.theory.reaction import Reaction

_HEADER_BYTES = 1 << 16


def read_array(content: Content, name: str, reaction: Reaction) -> Points:
    """The array is a view of `content`, so a header that claims a huge shape allocates nothing."""
    header = io.BytesIO(content[:_HEADER_BYTES])
    npy = np.lib.format
    try:
        read_header = (
            npy.read_array_header_1_0 if npy.read_magic(header)[0] == 1 else npy.read_array_header_2_0
        )
        with warnings.catch_warnings(action="ignore"):
            shape, by_columns, dtype = read_header(header)
    except Exception:  # NumPy evaluates the header as Python, and lets any error of that through
        raise InputError("the header of the .npy file is cut off or damaged; save the array again") from None
    if dtype.kind not in "fiu":
        raise InputError(f"the array holds {dtype.name}; save real numbers, such as float64")
    legs = reaction.size
    count = math.prod(shape)
    if (
        shape[1:] not in ((legs, 4), (4 * legs,), (4,))
        or count % (4 * legs)
        or any(type(size) is not int or size <= 0 for size in shape)
    ):
        raise InputError(
            f"the array has the shape {shape}, but {reaction} needs ({legs}, 4), (points, {legs}, 4) or "
            f"(points, {4 * legs}), with at least one point; check the process"
        )
    if len(content) - header.tell() != count * dtype.itemsize:
        raise InputError(
            f"the array needs {count * dtype.itemsize:,} bytes and the file has "
            f"{len(content) - header.tell():,}; "
            "it is cut off, or holds several arrays"
        )
    values = np.frombuffer(content, dtype, count, header.tell()).reshape(
        shape, order="F" if by_columns else "C"
    )
    points, _ = as_points(reaction, values.reshape(-1, legs, 4))
    points.place = lambda index: f"{name}: point {index + 1}"
    return points
