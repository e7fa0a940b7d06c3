"""Ask each process of a file for its values, piece by piece, in the order of the points."""

import heapq
import time
from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np

from wsu2.engine.stability import Shortfall
from wsu2.files.sample import Sample, asked_of, check_all
from wsu2.kinematics.points import Points
from wsu2.numerics.arithmetic import Number
from wsu2.numerics.precision import in_own_context
from wsu2.report.method import Method
from wsu2.report.results import Result, Value, from_one
from wsu2.theory.helicities import count_states, expand, is_list
from wsu2.theory.reaction import Order

_PIECE_SECONDS = 0.5
_FIRST_PIECE = 16
_PIECE_VALUES = 50_000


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
