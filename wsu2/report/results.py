"""What `amp` and `scan` report: the values that each process gives, as records in the order of the points."""

from collections.abc import Iterator
from typing import NamedTuple

from wsu2.files.sample import Sample
from wsu2.numerics.arithmetic import Number
from wsu2.theory.reaction import Order


class Computed(NamedTuple):
    """A number, and how far it can be trusted."""

    number: Number  # an amplitude, or a sum of squares
    digits: int
    error: Number
    precision: str
    bound: Number  # of its size


class Term(NamedTuple):
    """Of |M|^2."""

    orders: str
    squared: Computed
    averaged: Computed


class Result(NamedTuple):
    """The values of one point and one helicity configuration."""

    point: int
    sample: Sample
    helicities: str
    is_squared: bool  # whether `full` is a sum of squares rather than an amplitude
    full: Computed | None
    squared: Computed | None
    averaged: Computed | None
    share: float | None  # of the `total` over all configurations, if all are listed
    total: Computed | None
    orders: tuple[Order, ...]
    primitives: tuple[Computed, ...]
    sqrts: float | None = None
    terms: tuple[Term, ...] = ()  # if |M|^2 mixes orders of QCD

    def by_order(self) -> Iterator[tuple[Order, Computed]]:
        return zip(self.orders, self.primitives, strict=True)

    def squares(self) -> tuple[Computed, Computed]:
        """`squared` and `averaged` of the full amplitude."""
        assert self.squared and self.averaged
        return self.squared, self.averaged


def from_one(order: Order) -> list[int]:
    return [leg + 1 for leg in order]
