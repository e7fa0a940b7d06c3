"""The form of a rule: the parts of a current, and the vertices that join two parts into a third.

A part holds the fields of one kind, such as a vector boson with its Goldstone boson. Its sources, from which
a propagator makes it, have the same shape. A vertex adds one split into A and B to a running sum of sources,
and is linear in each. Four-point vertices factor through fields that are products of two currents.

The factors of i and the gauge coupling are taken out. `q` is the outgoing momentum pA + pB, and `d` is
(pA - pB) / 2. A formula runs on real numbers or on `Complex` ones, as its currents need.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter
from typing import Any, TypeAlias

from wsu2.numerics.arithmetic import Number
from wsu2.numerics.complex import Complex
from wsu2.rules.constants import Constants

Fields: TypeAlias = Any  # a tuple of numbers, four-vectors and tensors, as a Shape describes it
Formula: TypeAlias = Callable[..., Fields]


class Shape:
    """Fields of the given sizes that lie side by side.

    `passes` says where to cut a complex sum that is too wide for the registers.
    """

    def __init__(self, *sizes: int, passes: tuple[int, ...] = (), is_complex: bool = False) -> None:
        self.sizes = sizes
        self.size = sum(sizes)
        self.passes = (0, *passes, self.size)
        self.is_complex = is_complex  # whatever the legs are
        starts = [sum(sizes[:field]) for field in range(len(sizes))]
        places = (at if size == 1 else slice(at, at + size) for at, size in zip(starts, sizes, strict=True))
        self.unpack: Callable[[Sequence[Number]], Fields] = itemgetter(*places)

    def pack(self, fields: Fields) -> list[Number]:
        if len(self.sizes) == 1:
            fields = (fields,)
        numbers: list[Number] = []
        for size, field in zip(self.sizes, fields, strict=True):
            numbers += field if size > 1 else (field,)
        return numbers


NUMBER = Shape(1)
GAUGE = Shape(4, 1)  # W, chi
VECTOR = Shape(4, 1, 6, passes=(4, 5, 8))  # W, chi and an antisymmetric tensor


@dataclass(frozen=True, eq=False)
class Rule:
    """Its operands may be the first fields of wider parts."""

    name: str
    formula: Formula  # (sums, A, B, q, d, constants) -> sums
    a: Shape
    b: Shape
    into: Shape
    weighted: bool  # if not, plans give it the weight 1 and take its sign from the order of A and B
    couplings: int  # if it has any, it is given its term's own couplings in place of the constants
    has_masses: bool  # whether it reads a constant that complex masses make complex

    @cached_property
    def changed_sums(self) -> frozenset[int]:
        """The places of the numbers that the formula adds to. It hands the others back as they are."""
        sums, A, B = ([Complex.of(1.0) for _ in range(shape.size)] for shape in (self.into, self.a, self.b))
        q = [Complex.of(1.0)] * 4
        ones = [Complex.of(1.0)] * len(Constants._fields)
        c = ones[: self.couplings] if self.couplings else Constants._make(ones)
        added = self.formula(self.into.unpack(sums), self.a.unpack(A), self.b.unpack(B), q, q, c)
        return frozenset(at for at, after in enumerate(self.into.pack(added)) if after is not sums[at])


@dataclass(frozen=True, eq=False)
class Part:
    """One kind of part, with what can be done to it. A step that is None changes nothing."""

    name: str
    shape: Shape
    leg: Formula | None  # (W, the Higgs or Goldstone field, the shares of W3 and b, p, constants)
    current: Formula | None  # (sources, q, the propagator, the photon's, constants)
    closing: Formula | None  # (sources, constants) -> what multiplies each number on the other side of a line
    idle_fields: int = 0  # the last numbers, on which no amplitude depends
    closing_mixes: bool = False  # whether a closed number depends on other sources than its own


# Plans name their rules, so that they hold nothing but text and integers.
RULES: dict[str, Rule] = {}
PARTS: dict[str, Part] = {}


def rule(
    a: Shape,
    b: Shape,
    into: Shape,
    *,
    weighted: bool = True,
    couplings: int = 0,
    has_masses: bool = False,
    variant: str = "",
) -> Callable[[Formula], Rule]:
    def register(formula: Formula) -> Rule:
        name = f"{formula.__module__.rpartition('.')[2]}.{formula.__name__}{variant}"
        RULES[name] = Rule(name, formula, a, b, into, weighted, couplings, has_masses)
        return RULES[name]

    return register


def part(
    name: str,
    shape: Shape,
    *,
    leg: Formula | None = None,
    current: Formula | None = None,
    closing: Formula | None = None,
    idle_fields: int = 0,
    closing_mixes: bool = False,
) -> Part:
    PARTS[name] = Part(name, shape, leg, current, closing, idle_fields, closing_mixes)
    return PARTS[name]
