"""The form of a rule: the parts of a current, and the vertices that join two parts into a third.

A current of the paper's U(2) theory has a vector part and a scalar part. Its sources, from which a propagator
makes it, have the same shape. A vertex adds one split, with A standing left of B, to a running sum of
sources. It is linear in A and in B. Four-point vertices factor through fields that are products of two
currents.

The rules are written for e = g / sqrt2 = 1, since an amplitude is e^(n-2) times its value there, and with
the factors of i taken out. `q` is the outgoing momentum pA + pB, and `d` is (pA - pB) / 2.
"""

from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias

from wsu2.numerics.arithmetic import Number

Fields: TypeAlias = Any  # a tuple of numbers, four-vectors and tensors, as a Shape describes it


class Shape:
    """Fields of the given sizes that lie side by side.

    Those of hypercharge come first, and take `front` cells.
    """

    def __init__(self, *sizes: int, front: int = 0) -> None:
        starts = [sum(sizes[:field]) for field in range(len(sizes))]
        places = (at if size == 1 else slice(at, at + size) for at, size in zip(starts, sizes, strict=True))
        self.sizes, self.size, self.front = sizes, sum(sizes), front
        self.unpack: Callable[[Sequence[Number]], Fields] = itemgetter(*places)

    def pack(self, fields: Fields) -> list[Number]:
        if self.size == 1:
            return [fields]
        numbers: list[Number] = []
        for size, field in zip(self.sizes, fields, strict=True):
            numbers += field if size > 1 else (field,)
        return numbers


GAUGE = Shape(4, 1)  # W, chi
VECTOR = Shape(4, 1, 6)  # W, chi and an antisymmetric tensor
ISOTENSOR = Shape(1)
CHARGED = Shape(1, 1, 4, 1, front=2)  # z, S, W, chi
NEUTRAL = Shape(4, 4, 1, front=4)  # b, W3, chi


class Vertex(NamedTuple):
    formula: Callable[..., Fields]  # (sums, A, B, q, d, constants) -> sums
    a: Shape
    b: Shape
    into: Shape
    weighted: bool  # if not, plans give it the weight 1 and take its sign from the order of A and B


def vertex(
    a: Shape, b: Shape, into: Shape, weighted: bool = True
) -> Callable[[Callable[..., Fields]], Vertex]:
    return lambda formula: Vertex(formula, a, b, into, weighted)


class Part(NamedTuple):
    """One kind of part, with what can be done to it."""

    shape: Shape
    # (W, the Higgs or Goldstone field, the shares of W3 and b, p, constants) -> an external current
    leg: Callable[..., Fields]
    # (sources, q, the propagator, the photon's, constants) -> the current
    current: Callable[..., Fields]
    # (sources, constants) -> what multiplies each number of the current on the other side of a line
    closing: Callable[..., Fields]
