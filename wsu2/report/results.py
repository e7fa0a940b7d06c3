"""What `amp` and `scan` report: the values that each process gives, as records in the order of the points."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from wsu2.files.sample import Sample
from wsu2.numerics.arithmetic import Number
from wsu2.numerics.precision import QUAD
from wsu2.theory.flows import color_flows
from wsu2.theory.helicities import Averaging, averaging, is_sum
from wsu2.theory.reaction import Order, Reaction


class Computed(NamedTuple):
    """A number, and how far it can be trusted."""

    number: Number  # an amplitude, or a sum of squares
    digits: int
    error: Number
    precision: str

    @property
    def bound(self) -> Number:
        return abs(self.number) + self.error

    def squared(self) -> "Computed":
        size = abs(self.number)
        error = self.error
        if size and not 1e-150 < size < 1e150 and isinstance(size, float):  # float64 cannot hold the square
            size = QUAD.number(size)
            error = QUAD.number(error)
        error = (2 * size + error) * error
        digits = self.digits
        if digits > 0 and error * 10 ** min(digits, 300) > size * size:
            digits -= 1
        return Computed(size * size, digits, error, self.precision)

    def divided(self, divisor: int) -> "Computed":
        return Computed(self.number / divisor, self.digits, self.error / divisor, self.precision)


class Result(NamedTuple):
    """The values of one point and one helicity configuration."""

    point: int
    sample: Sample
    helicities: str
    full: Computed | None
    orders: tuple[Order, ...]
    primitives: tuple[Computed, ...]
    share: float | None = None  # of the sum over all configurations, if all are listed
    sqrts: float | None = None

    @property
    def is_squared(self) -> bool:
        """Whether `full` is a sum of squares rather than an amplitude."""
        return is_sum(self.helicities) or sums_colors(self.sample.process.reaction)

    @property
    def averaging(self) -> Averaging:
        return _averaging(self.sample.process.reaction, self.helicities)

    def by_order(self) -> Iterator[tuple[Order, Computed]]:
        return zip(self.orders, self.primitives, strict=True)

    def squares(self) -> tuple[Computed, Computed]:
        """`squared` and `averaged` of the full amplitude."""
        assert self.full
        squared = self.full if self.is_squared else self.full.squared()
        return squared, squared.divided(self.averaging.total)


_averaging = lru_cache(maxsize=1024)(averaging)


@lru_cache(maxsize=256)
def sums_colors(reaction: Reaction) -> bool:
    """Whether even a single helicity configuration gives a sum of squares, and no amplitude."""
    return reaction.sums_colors or len(color_flows(reaction)) > 1


def from_one(order: Order) -> list[int]:
    return [leg + 1 for leg in order]
