"""What `amp` and `scan` report: the values that each process gives, as records in the order of the points."""

import heapq
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from wsu2 import limits
from wsu2.engine.stability import Shortfall
from wsu2.errors import located
from wsu2.files.sample import Sample, asked_of, check_all
from wsu2.kinematics.points import Points
from wsu2.numerics.arithmetic import Number
from wsu2.numerics.precision import AUTO, QUAD, Precision, in_own_context
from wsu2.theory import color
from wsu2.theory.helicities import Averaging, averaging, count_states, expand, is_list, is_sum
from wsu2.theory.reaction import Order, Reaction, parse_order

_PIECE_SECONDS = 0.5
_FIRST_PIECE = 16
_PIECE_VALUES = 50_000


@dataclass(frozen=True)
class Orders:
    """Which orderings are wanted: those named, all of them, or with neither all up to `all_up_to` legs."""

    named: tuple[str, ...] = ()
    everything: bool = False
    all_up_to: int = 5
    most_legs: int = limits.ALL_ORDERS_LEGS

    @property
    def asked(self) -> bool:
        return self.everything or bool(self.named)

    def leaves_out(self, reaction: Reaction) -> bool:
        """Whether only the first ordering is taken, though none was asked for."""
        return not self.asked and reaction.size > self.all_up_to

    def of(self, reaction: Reaction) -> tuple[Order, ...]:
        with located("--order"):
            named = [parse_order(reaction, order) for order in self.named]
        if self.leaves_out(reaction):
            return (tuple(range(reaction.size)),)
        if self.everything or not named:
            limits.require_legs(
                reaction.size, self.most_legs, "a list of all orderings", "name some with --order"
            )
            named += color.all_orders(reaction.size)
        return tuple(dict.fromkeys(named))


@dataclass(frozen=True)
class Method:
    """How the values are computed."""

    precision: Precision = AUTO
    gauge: str = "feynman"
    assembly: str = "recursive"
    orders: Orders = Orders()
    jobs: int | None = None


class Value(NamedTuple):
    number: Number  # an amplitude, or a sum of squares
    digits: int
    error: Number
    precision: str

    @property
    def bound(self) -> Number:
        return abs(self.number) + self.error

    def squared(self) -> "Value":
        size, error = abs(self.number), self.error
        if size and not 1e-150 < size < 1e150 and isinstance(size, float):
            size, error = QUAD.number(size), QUAD.number(error)
        error = (2 * size + error) * error
        lost_one = self.digits > 0 and error * 10 ** min(self.digits, 300) > size * size
        return Value(size * size, self.digits - lost_one, error, self.precision)

    def divided(self, divisor: int) -> "Value":
        return Value(self.number / divisor, self.digits, self.error / divisor, self.precision)


class Result(NamedTuple):
    """The values of one point and one helicity configuration."""

    point: int
    sample: Sample
    helicities: str
    full: Value | None
    orders: tuple[Order, ...]
    primitives: tuple[Value, ...]
    share: float | None = None  # of the sum over all configurations, if all are listed
    sqrts: float | None = None

    @property
    def is_squared(self) -> bool:
        """Whether `full` is a sum of squares rather than an amplitude."""
        return is_sum(self.helicities) or self.sample.process.reaction.sums_colors

    @property
    def averaging(self) -> Averaging:
        return _averaging(self.sample.process.reaction, self.helicities)

    def by_order(self) -> Iterator[tuple[Order, Value]]:
        return zip(self.orders, self.primitives, strict=True)

    def squares(self) -> tuple[Value, Value]:
        """`squared` and `averaged` of the full amplitude."""
        assert self.full
        squared = self.full if self.is_squared else self.full.squared()
        return squared, squared.divided(self.averaging.total)


_averaging = lru_cache(maxsize=1024)(averaging)


def timed_pieces(count: int, values: int, first: int) -> Iterator[range]:
    """Pieces that grow while they are quick, so that progress shows and memory stays small."""
    start, size = 0, first
    while start < count:
        piece, began = (
            range(start, min(count, start + max(1, min(size, _PIECE_VALUES // values)))),
            time.monotonic(),
        )
        yield piece
        start, size = (
            piece.stop,
            int(len(piece) * min(16, _PIECE_SECONDS / (time.monotonic() - began + 1e-6))),
        )


def from_one(order: Order) -> list[int]:
    return [leg + 1 for leg in order]


def results(
    samples: Sequence[Sample], method: Method, advance: Callable[[int], None] = lambda points: None
) -> Iterator[Result]:
    """`advance` hears of each number of points that is done."""
    shortfall, orders_of = Shortfall(method.precision), cache(method.orders.of)

    def wanted_orders(sample: Sample) -> tuple[Order, ...]:
        reaction = sample.process.reaction
        return orders_of(reaction) if method.orders.asked or not reaction.has_full_amplitude else ()

    def values(
        sample: Sample, symbols: str, points: Points, orders: tuple[Order, ...]
    ) -> list[list[tuple[Value, ...]]]:
        """By point, listed configuration and order. With no orders they are those of the full amplitude."""
        count = count_states(symbols) if is_list(symbols) else 1
        if not orders and not sample.process.reaction.has_full_amplitude:
            return [[()] * count] * len(points)
        estimate = sample.process.estimate(
            points,
            orders=list(map(from_one, orders)) or None,
            precision=method.precision.name,
            gauge=method.gauge,
            assembly=method.assembly,
            jobs=method.jobs,
            **asked_of(sample, symbols, points),
        )
        shortfall.note(points, estimate)
        shape = len(points), len(orders) or 1, count
        parts = (part.reshape(shape).swapaxes(1, 2).ravel().tolist() for part in vars(estimate).values())
        by_configuration = zip(*[map(_value, *parts)] * shape[1], strict=True)
        return list(map(list, zip(*[by_configuration] * count, strict=True)))

    def of_piece(sample: Sample, piece: range) -> Iterator[Result]:
        points, orders, columns = sample.points.take(piece), wanted_orders(sample), []
        for symbols in sample.symbols:
            names, full = (
                list(expand(symbols)) if is_list(symbols) else [symbols],
                values(sample, symbols, points, ()),
            )
            primitives = (
                values(sample, symbols, points, orders) if orders else [[()] * len(names)] * len(points)
            )
            columns.append((names, full, primitives))
        for index, number in enumerate(sample.numbers[piece.start : piece.stop].tolist()):
            for names, full, primitives in columns:
                shares = _shares(full[index]) if len(names) > 1 and full[index][0] else [None] * len(names)
                for name, value, some, share in zip(
                    names, full[index], primitives[index], shares, strict=True
                ):
                    yield Result(number, sample, name, value[0] if value else None, orders, some, share)

    def of_sample(sample: Sample) -> Iterator[Result]:
        count = sum(count_states(symbols) if is_list(symbols) else 1 for symbols in sample.symbols)
        first = _FIRST_PIECE if method.precision.halves else 1
        for piece in timed_pieces(len(sample.points), count * (1 + len(wanted_orders(sample))), first):
            yield from of_piece(sample, piece)
            advance(len(piece))

    for sample in samples:
        list(of_piece(sample, range(0)))  # refuses what is over a limit, before any work
    check_all(samples)
    yield from heapq.merge(*map(of_sample, samples), key=lambda result: result.point)
    shortfall.warn()


def _value(number: Number, digits: int, error: Number, precision: str) -> Value:
    if type(number) in (float, complex):
        return Value(number, digits, error, precision)
    return Value(in_own_context(number, precision), digits, in_own_context(error, precision), precision)


def _shares(values: list[tuple[Value, ...]]) -> Sequence[float | None]:
    sizes = [abs(value.number) for (value,) in values]
    largest = max(sizes)
    squares = np.array([float(size / largest) ** 2 if largest else 0.0 for size in sizes])
    return list((squares / (squares.sum() or 1)).tolist())
