"""Ask each process of a file for its values, piece by piece, in the order of the points."""

import heapq
import time
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import islice, repeat
from operator import attrgetter

from wsu2.engine.stability import Estimate, Shortfall
from wsu2.files.sample import Sample, asked_of, check_all
from wsu2.kinematics.points import Points
from wsu2.numerics.arithmetic import Number
from wsu2.numerics.precision import in_own_context
from wsu2.process import Process
from wsu2.report.method import Method
from wsu2.report.results import Computed, Result, Term, from_one
from wsu2.theory.helicities import expand, is_list
from wsu2.theory.reaction import Order

_PIECE_SECONDS = 0.5
_FIRST_PIECE = 16
_PIECE_VALUES = 50_000
_MOST_GROWTH = 16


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


class _Evaluator:
    def __init__(self, method: Method) -> None:
        self.shortfall = Shortfall(method.precision)
        self._method = method
        self._orders_of = cache(method.orders.of)
        self._terms_of = cache(attrgetter("coupling_orders"))

    def require_within_limits(self, sample: Sample) -> None:
        """Asking for no points refuses a job that is too large, before any work."""
        no_points = sample.points.take(range(0))
        for symbols in sample.symbols:
            self._estimates(sample, symbols, no_points)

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
        numbers = sample.numbers[piece.start : piece.stop].tolist()
        streams = [self._results(sample, symbols, points, numbers) for symbols in sample.symbols]
        return heapq.merge(*streams, key=lambda result: result.point)

    def _results(self, sample: Sample, symbols: str, points: Points, numbers: list[int]) -> Iterator[Result]:
        """What one entry of --helicities gives, point by point."""
        orders = self._orders(sample)
        configurations = _configurations(symbols)
        shape = (len(points), -1, len(configurations))
        full, primitives = self._estimates(sample, symbols, points)
        values = _records(full, shape)
        squares = _records(full and full.squared, shape)
        averages = _records(full and full.averaged, shape)
        totals = _records(full and full.total, (len(points), 1, 1))
        shares = repeat(None) if not full or full.shares is None else iter(full.shares.ravel().tolist())
        by_order = _records(primitives, shape)
        terms = [
            self._terms(name, self._estimate(sample, process, symbols, points), shape)
            for name, process in self._terms_of(sample.process).items()
        ]
        for number, total in zip(numbers, totals, strict=False):
            for helicities in configurations:
                yield Result(
                    point=number,
                    sample=sample,
                    helicities=helicities,
                    is_squared=full is not None and full.is_squared,
                    full=next(values),
                    squared=next(squares),
                    averaged=next(averages),
                    share=next(shares),
                    total=total,
                    orders=orders,
                    primitives=tuple(filter(None, islice(by_order, len(orders)))),
                    terms=tuple(map(next, terms)),
                )

    @staticmethod
    def _terms(name: str, estimate: Estimate, shape: tuple[int, int, int]) -> Iterator[Term]:
        for squared, averaged in zip(
            _records(estimate.squared, shape), _records(estimate.averaged, shape), strict=True
        ):
            assert squared and averaged
            yield Term(name, squared, averaged)

    def _estimates(
        self, sample: Sample, symbols: str, points: Points
    ) -> tuple[Estimate | None, Estimate | None]:
        """Those of the full amplitude and of the primitives, as far as they are wanted."""
        orders = self._orders(sample)
        has_full = sample.process.reaction.has_full_amplitude
        return (
            self._estimate(sample, sample.process, symbols, points) if has_full else None,
            self._estimate(sample, sample.process, symbols, points, orders) if orders else None,
        )

    def _estimate(
        self, sample: Sample, process: Process, symbols: str, points: Points, orders: tuple[Order, ...] = ()
    ) -> Estimate:
        estimate = process.estimate(
            points,
            orders=list(map(from_one, orders)) or None,
            precision=self._method.precision.name,
            gauge=self._method.gauge,
            assembly=self._method.assembly,
            jobs=self._method.jobs,
            **asked_of(sample, symbols, points),
        )
        self.shortfall.note(points, estimate)
        return estimate


def _configurations(symbols: str) -> list[str]:
    return list(expand(symbols)) if is_list(symbols) else [symbols]


def _records(estimate: Estimate | None, shape: tuple[int, int, int]) -> Iterator[Computed | None]:
    """An estimate of the shape (points, orders, configurations), by point, configuration and order."""
    if estimate is None:
        return repeat(None)
    fields = (estimate.values, estimate.digits, estimate.errors, estimate.precisions, estimate.bounds)
    return map(_computed, *(field.reshape(shape).swapaxes(1, 2).ravel().tolist() for field in fields))


def _computed(number: Number, digits: int, error: Number, precision: str, bound: Number) -> Computed:
    if type(bound) is float:
        return Computed(number, digits, error, precision, bound)
    number, error, bound = (in_own_context(each, precision) for each in (number, error, bound))
    return Computed(number, digits, error, precision, bound)
