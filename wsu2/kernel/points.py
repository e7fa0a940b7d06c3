"""The evaluator's loop over points, as compiled code and as Python. Both take a plan and three arrays.

    constants   the first cells
    rows        the input of each point
    out         for each point, its first result cells and then its status

For double-double, each number of `constants`, `rows` and `out` is a pair of floats.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from wsu2.kernel.evaluator import evaluate
from wsu2.numerics.arithmetic import Number, anywhere, where
from wsu2.numerics.double_double import DoubleDouble
from wsu2.numerics.flow import Index, fold, span
from wsu2.plans import layout
from wsu2.plans.layout import Head, Plan, row
from wsu2.rules.gauges import RULES

MOST_LANES = 8
_REPAIR_STEPS = 64


def in_lanes(
    target: Any, arrays: tuple[str, str, str], count: Index, places: Any, work: Callable[[Any], Any]
) -> Index:
    """Call `work` on the cells for each group of points, and count the groups for which it gives true.

    `arrays` are the input rows, the output rows and the memory. `places` gives the first cell and the number
    of cells of the input, and the same of the output.
    """
    (rows, out), (cells, flat) = map(target.floats, arrays[:2]), target.cells(arrays[2])
    (first_in, width_in, first_out, width_out), lanes = (
        (place * target.halves for place in places),
        target.lanes,
    )

    def run_group(flagged: Index, first: Index) -> Index:
        points = [where(first + lane < count, first + lane, count - 1) for lane in range(lanes)]
        for column in span(0, width_in):
            at = (first_in + column) * lanes
            flat[at : at + lanes] = [rows[point * width_in + column] for point in points]
        found = work(cells)
        for column in span(0, width_out):
            for lane, point in enumerate(points):
                out[point * width_out + column] = flat[(first_out + column) * lanes + lane]
        return flagged + where(found, 1, 0)

    return fold(run_group, 0, 0, count, lanes)


def spread_constants(target: Any, constants: str, memory: str, count: Index) -> None:
    """Put each constant into all lanes of its cell."""
    given, flat = target.floats(constants), target.cells(memory)[1]
    for half in span(0, count * target.halves):
        at = half * target.lanes
        flat[at : at + target.lanes] = [given[half]] * target.lanes


def trace(
    gauge: str, target: Any, table: str, constants: str, rows: str, out: str, memory: str, *sizes: Index
) -> Index:
    (count, columns), entries = sizes, target.integers(table)
    head = row(Head, entries, 0)
    spread_constants(target, constants, memory, head.given)

    def work(cells: Any) -> Any:
        status = cells[head.results + columns - 1] = evaluate(RULES[gauge], entries, cells, _REPAIR_STEPS)
        return anywhere(status != 0.0)

    places = head.given, head.moved - head.given, head.results, columns
    return in_lanes(target, (rows, out, memory), count, places, work)


def interpret(
    gauge: str, plan: Plan, table: list[int], start: list[Number], steps: int
) -> tuple[list[Number], int]:
    """The result cells and the status of one point. `start` holds the constants and the input."""
    cells = start + [start[layout.ZERO]] * (plan.head.cells - len(start))
    try:
        status = int(float(evaluate(RULES[gauge], table, cells, steps)))
    except (ZeroDivisionError, ValueError):  # where the kernel gets nan, which only a bad point gives
        return [start[layout.ZERO] + float("nan")] * len(cells), layout.SHIFTED | layout.UNSTABLE
    return cells[plan.head.results :], status


def interpret_rows(gauge: str, halves: int, plan: Plan, constants: Any, rows: Any, out: Any) -> int:
    def numbers(array: Any) -> Any:
        return array.tolist() if halves == 1 else [DoubleDouble(*pair) for pair in array.tolist()]

    table, start = plan.table.tolist() if len(rows) else [], numbers(constants)
    for point, given in enumerate(rows):
        results, status = interpret(gauge, plan, table, start + numbers(given), _REPAIR_STEPS)
        results = results[: out.shape[1] - 1]
        out[point] = [*results, status] if halves == 1 else [*((x.high, x.low) for x in results), (status, 0)]
    return int(np.count_nonzero(out[:, -1]))
