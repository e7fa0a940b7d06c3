"""What the two gauges share: the shapes of currents and sources, and the constants.

A current of the paper's U(2) theory has a vector part and a scalar part, so there are six ways to join two
currents into a third. Each is a function that adds one split, with A standing left of B, to a running sum of
sources. A vertex changes sign under A <-> B if it touches an odd number of vector parts, and is symmetric
otherwise. Plans use that to reach the other order, and to turn colour factors into (anti)commutators.

The rules are written for e = g / sqrt2 = 1, since an amplitude is e^(n-2) times its value there, and with
the factors of i taken out. `q` is the outgoing momentum pA + pB, and `d` is (pA - pB) / 2.
"""

from typing import Any, NamedTuple, TypeAlias

from wsu2.kinematics.vectors import Tensor, Vector
from wsu2.numerics.arithmetic import Number

# The sources of a current have the same shape as the current.
VectorPart: TypeAlias = tuple[Vector, Number, Tensor]
ScalarPart: TypeAlias = tuple[Number, Number, Number, Number, Number]
Rules: TypeAlias = Any  # the module of one gauge


class Constants(NamedTuple):
    zero: Number
    mW: Number
    per_mW: Number
    mH2: Number
    self_coupling: Number  # 1 or 0
