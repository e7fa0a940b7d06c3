"""Phase-space points: float64 arrays, with the way back to every written digit and to their source."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wsu2.errors import InputError, located, quoted
from wsu2.kinematics.named import components
from wsu2.numerics.double_double import DoubleDouble, decimal_remainders
from wsu2.numerics.numerals import complex_text, real_text
from wsu2.theory.reaction import Reaction

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
_FLOAT64 = np.dtype(np.float64)


def numbered(index: int) -> str:
    return f"point {index + 1}"


@dataclass(slots=True)
class Points:
    momenta: NDArray[Any]  # (points, legs, 4), of any real type
    place: Callable[[int], str] = numbered
    written: Callable[[int], Sequence[str]] | None = None  # a point's momenta as text
    vectors: Callable[[int], Sequence[str]] | None = None  # its polarizations: for each leg 4 re, then 4 im
    checked: bool = False
    coefficients: Floats | None = None  # or three real ones a leg, in its own basis
    remainders: Floats | None = None  # the low halves of momenta that were computed in double-double

    def __len__(self) -> int:
        return len(self.momenta)

    def __reduce__(self) -> tuple[Any, ...]:
        """The functions may be local ones, which cannot be pickled, so lists of their answers go instead."""

        def listed(function: Any) -> Any:
            if function is None or function is numbered:
                return function
            return [function(index) for index in range(len(self))].__getitem__

        place, written, vectors = map(listed, (self.place, self.written, self.vectors))
        arrays = self.coefficients, self.remainders
        return Points, (self.momenta, place, written, vectors, self.checked, *arrays)

    def take(self, indices: range | Indices) -> "Points":
        def follow(function: Any) -> Any:
            return function and (lambda index: function(int(indices[index])))

        rows = slice(indices.start, indices.stop) if isinstance(indices, range) else indices
        place, written, vectors = map(follow, (self.place, self.written, self.vectors))
        coefficients = None if self.coefficients is None else self.coefficients[rows]
        remainders = None if self.remainders is None else self.remainders[rows]
        return Points(self.momenta[rows], place, written, vectors, self.checked, coefficients, remainders)

    def largest_energy(self, index: int) -> float:
        return float(self.momenta[index, :, 0].max())

    def vector_rows(self) -> Floats:
        assert self.vectors
        return np.array([self.vectors(index) for index in range(len(self))], dtype=float)

    def rows(self, parts: int = 1) -> Floats:
        """The evaluator's input: one row a point, of floats or, with two `parts`, of double-doubles."""
        rows = np.ascontiguousarray(self.momenta, _FLOAT64).reshape(-1, 4 * self.momenta.shape[1])
        if self.coefficients is not None:
            rows = np.hstack([rows, self.coefficients])
        if not len(self):
            return rows if parts == 1 else rows[..., np.newaxis]
        if parts == 1:
            return rows if self.vectors is None else np.hstack([rows, self.vector_rows()])
        if self.remainders is not None:
            return np.stack([rows, self.remainders.reshape(rows.shape)], axis=-1)
        if self.written is None and self.vectors is None:
            return np.stack([rows, decimal_remainders(rows)], axis=-1)
        exact = (map(DoubleDouble.from_text, map(str, self.exact_row(index))) for index in range(len(self)))
        return np.array([[(x.high, x.low) for x in row] for row in exact])

    def exact_row(self, index: int) -> list[object]:
        momenta = self.written(index) if self.written else self.momenta[index].astype(float).ravel().tolist()
        coefficients = [] if self.coefficients is None else self.coefficients[index].tolist()
        return [*momenta, *coefficients, *(self.vectors(index) if self.vectors else ())]


def as_points(reaction: Reaction, momenta: object) -> tuple[Points, tuple[int, ...]]:
    """The points in an array or in nested lists, and the shape that they stand in, which is () for one."""
    shape = (len(reaction.names), 4)
    if type(momenta) is np.ndarray and momenta.dtype is _FLOAT64:
        array = momenta
    elif isinstance(momenta, Points):
        return momenta, (len(momenta),)
    else:
        try:
            array = np.asarray(components(momenta))
        except InputError:
            raise
        except ValueError:
            raise InputError(
                "the momenta have rows of unequal length; each leg needs E, px, py and pz"
            ) from None
    if array.shape[-2:] != shape:
        raise InputError(
            f"the momenta of {reaction} need the shape {shape} or (points, {shape[0]}, 4), not {array.shape}"
        )
    outer = array.shape[:-2]
    array = array.reshape(-1, *shape)
    if array.dtype.kind in "fiu" and array.itemsize <= 8:
        return Points(array), outer
    texts = []
    for index, point in enumerate(array):
        with located(numbered(index)):
            texts.append([real_text(value) for value in point.flat])
    return Points(np.array(texts, dtype=float).reshape(array.shape), written=texts.__getitem__), outer


def parse_vectors(reaction: Reaction, vectors: object) -> list[str]:
    """One point's explicit polarizations, in the form of `Points.vectors`."""
    if reaction.has_fermions:
        raise InputError(f"{reaction} has fermions, which take helicities and no polarization vectors")
    if not isinstance(vectors, list | tuple | np.ndarray) or len(vectors) != reaction.size:
        raise InputError(
            f"polarizations need one vector for each of the {reaction.size} legs (null for a Higgs), "
            f"not {quoted(list(vectors) if isinstance(vectors, np.ndarray) else vectors)}"
        )
    texts: list[str] = []
    for leg, vector in enumerate(vectors):
        with located(f"the polarization of {reaction.describe_leg(leg)}"):
            is_higgs = reaction.particles[leg].spin == 0
            if is_higgs and vector is None:
                vector = (0, 0, 0, 0)
            if not isinstance(vector, list | tuple | np.ndarray) or len(vector) != 4:
                raise InputError(
                    "a Higgs has none; write null"
                    if is_higgs
                    else f"expected 4 components, found {quoted(vector)}"
                )
            real, imaginary = zip(*map(complex_text, vector), strict=True)
            if is_higgs and any(map(float, real + imaginary)):
                raise InputError("a Higgs has none; write null")
            texts += real + imaginary
    return texts


def attach_vectors(reaction: Reaction, points: Points, given: Any) -> None:
    """Give the points explicit polarizations: one set for all, or one for each."""
    if _depth(given) < 3 or (len(given) == reaction.size and _has_pairs(given)):
        shared = parse_vectors(reaction, given)
        points.vectors = lambda index: shared
        return
    if len(given) != len(points):
        raise InputError(f"there are {len(given)} sets of polarizations for {len(points)} points")
    sets = []
    for index, vectors in enumerate(given):
        with located(points.place(index)):
            sets.append(parse_vectors(reaction, vectors))
    points.vectors = sets.__getitem__


def _depth(value: Any) -> int:
    if isinstance(value, np.ndarray) and value.dtype != object:
        return value.ndim
    return 1 + max(map(_depth, value), default=0) if isinstance(value, list | tuple | np.ndarray) else 0


def _has_pairs(given: Any) -> bool:
    """Whether the third level holds [re, im] pairs rather than four-vectors."""
    return any(_depth(entry) == 1 and len(entry) == 2 for row in given if _depth(row) for entry in row)
