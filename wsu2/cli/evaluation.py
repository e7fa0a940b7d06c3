"""Ask each process of a file for its values, piece by piece, in the order of the points."""

import heapq
import time
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from wsu2.engine.stability import Shortfall
from wsu2.files.sample import Sample, asked_of, check_all
from wsu2.kinematics.points import Points
from wsu2.numerics.arithmetic import Number
from wsu2.numerics.precision import in_own_context
from wsu2.report.method import Method
from wsu2.report.results import Computed, Result, from_one, sums_colors
from wsu2.theory.helicities import expand, is_list
from wsu2.theory.reaction import Order, Reaction

_PIECE_SECONDS = 0.5
_FIRST_PIECE = 16
_PIECE_VALUES = 50_000
_MOST_GROWTH = 16

Values: TypeAlias = list[list[tuple[Computed, ...]]]  # by point, listed configuration and order


def timed_pieces(count: int, values_a_point: int, first_size: int) -> Iterator[range]:
    """Pieces that grow while they are quick, so that progress shows and memory stays small."""
    start = 0
    size = first_size
    while start < count:
        size = max(1, min(size, _PIECE_VALUES // values_a_point))
        piece = range(start, min(count, start + size))
        began = time.monotonic()
        yield piece
        seconds = time.monotonic() - began + 1e-6
        start = piece.stop
        size = int(len(piece) * min(_MOST_GROWTH, _PIECE_SECONDS / seconds))


def results(
    samples: Sequence[Sample], method: Method, advance: Callable[[int], None] = lambda points: None
) -> Iterator[Result]:
    """`advance` hears of each number of points that is done."""
    evaluation = _Evaluator(method)
    for sample in samples:
        evaluation.require_within_limits(sample)
    check_all(samples)
    streams = [evaluation.of_sample(sample, advance) for sample in samples]
    yield from heapq.merge(*streams, key=lambda result: result.point)
    evaluation.shortfall.warn()


class _Answers(NamedTuple):
    """What one entry of --helicities gives at the points of a piece."""

    configurations: list[str]
    full: Values
    primitives: Values


class _Evaluator:
    def __init__(self, method: Method) -> None:
        self.shortfall = Shortfall(method.precision)
        self._method = method
        self._orders_of = cache(method.orders.of)

    def require_within_limits(self, sample: Sample) -> None:
        """Asking for no points refuses a job that is too large, before any work."""
        no_points = sample.points.take(range(0))
        for symbols in sample.symbols:
            self._answers(sample, symbols, no_points)

    def of_sample(self, sample: Sample, advance: Callable[[int], None]) -> Iterator[Result]:
        configurations = sum(len(_configurations(symbols)) for symbols in sample.symbols)
        values_a_point = configurations * (1 + len(self._orders(sample)))
        first_size = _FIRST_PIECE if self._method.precision.floats else 1
        for piece in timed_pieces(len(sample.points), values_a_point, first_size):
            yield from self._of_piece(sample, piece)
            advance(len(piece))

    def _orders(self, sample: Sample) -> tuple[Order, ...]:
        reaction = sample.process.reaction
        if self._method.orders.asked or not reaction.has_full_amplitude:
            return self._orders_of(reaction)
        return ()

    def _of_piece(self, sample: Sample, piece: range) -> Iterator[Result]:
        points = sample.points.take(piece)
        orders = self._orders(sample)
        all_answers = [self._answers(sample, symbols, points) for symbols in sample.symbols]
        for index, number in enumerate(sample.numbers[piece.start : piece.stop].tolist()):
            for configurations, full, primitives in all_answers:
                values = [value[0] if value else None for value in full[index]]
                shares = _shares(values, sample.process.reaction)
                for helicities, value, by_order, share in zip(
                    configurations, values, primitives[index], shares, strict=True
                ):
                    yield Result(number, sample, helicities, value, orders, by_order, share)

    def _answers(self, sample: Sample, symbols: str, points: Points) -> _Answers:
        orders = self._orders(sample)
        full = None
        if sample.process.reaction.has_full_amplitude:
            full = self._values(sample, symbols, points, orders=())
        primitives = self._values(sample, symbols, points, orders) if orders else None
        configurations = _configurations(symbols)
        nothing: Values = [[() for _ in configurations]] * len(points)
        return _Answers(configurations, full or nothing, primitives or nothing)

    def _values(self, sample: Sample, symbols: str, points: Points, orders: tuple[Order, ...]) -> Values:
        """With no orders they are those of the full amplitude."""
        estimate = sample.process.estimate(
            points,
            orders=list(map(from_one, orders)) or None,
            precision=self._method.precision.name,
            gauge=self._method.gauge,
            assembly=self._method.assembly,
            jobs=self._method.jobs,
            **asked_of(sample, symbols, points),
        )
        self.shortfall.note(points, estimate)
        order_count = len(orders) or 1
        configuration_count = len(_configurations(symbols))
        shape = (len(points), order_count, configuration_count)
        fields = (estimate.values, estimate.digits, estimate.errors, estimate.precisions)
        flat = map(_computed, *(field.reshape(shape).swapaxes(1, 2).ravel().tolist() for field in fields))
        by_configuration = zip(*[flat] * order_count, strict=True)
        by_point = zip(*[by_configuration] * configuration_count, strict=True)
        return list(map(list, by_point))


def _configurations(symbols: str) -> list[str]:
    return list(expand(symbols)) if is_list(symbols) else [symbols]


def _computed(number: Number, digits: int, error: Number, precision: str) -> Computed:
    if type(number) in (float, complex):
        return Computed(number, digits, error, precision)
    return Computed(in_own_context(number, precision), digits, in_own_context(error, precision), precision)


def _shares(values: list[Computed | None], reaction: Reaction) -> Sequence[float | None]:
    """Each listed configuration's part of the sum of squares."""
    sizes = [abs(value.number) for value in values if value]
    if len(sizes) < 2:
        return [None] * len(values)
    largest = max(sizes)
    if not largest:
        return [0.0] * len(values)
    power = 1 if sums_colors(reaction) else 2  # a sum over colours is a square already
    squares = np.array([float(size / largest) ** power for size in sizes])
    return list((squares / squares.sum()).tolist())
