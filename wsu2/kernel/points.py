"""The evaluator's loop over points, as compiled code and as Python. Both take a plan and three arrays.

    constants   the first cells, and then the weights
    rows        the input of each point
    out         for each point, its first result cells and then its status

For double-double, each number of `constants`, `rows` and `out` is a pair of floats.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from wsu2.kernel.evaluator import evaluate, run_step
from wsu2.numerics.arithmetic import Number, anywhere, where
from wsu2.numerics.double_double import DoubleDouble
from wsu2.numerics.flow import Index, fold, span
from wsu2.plans import layout
from wsu2.plans.layout import Head, Plan, Routine, row

MOST_LANES = 8
_REPAIR_STEPS = 64


def in_lanes(
    target: Any, arrays: tuple[str, str, str], count: Index, places: Any, work: Callable[[Any], Any]
) -> Index:
    """Call `work` on the cells for each group of points, and count the groups for which it gives true.

    `arrays` are the input rows, the output rows and the memory. `places` gives the first cell and the number
    of cells of the input, and the same of the output.
    """
    rows, out = map(target.float_array, arrays[:2])
    cells, flat = target.cells(arrays[2])
    first_in, width_in, first_out, width_out = (place * target.floats for place in places)
    lanes = target.lanes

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


def spread_constants(
    target: Any, constants: str, memory: str, count: Index, skipped: Index = 0, into: Index = 0
) -> None:
    """Put `count` constants, after the skipped ones, into all lanes of the cells from `into`."""
    given = target.float_array(constants)
    flat = target.cells(memory)[1]
    for place in span(0, count * target.floats):
        at = (place + into * target.floats) * target.lanes
        flat[at : at + target.lanes] = [given[place + skipped * target.floats]] * target.lanes


def trace(
    target: Any, table: str, routines: str, constants: str, rows: str, out: str, memory: str, *sizes: Index
) -> Index:
    count, columns = sizes
    entries = target.integers(table)
    head = row(Head, entries, 0)
    spread_constants(target, constants, memory, head.given)
    spread_constants(
        target, constants, memory, head.cells - head.weights, skipped=head.given, into=head.weights
    )

    def work(cells: Any) -> Any:
        status = cells[head.results + columns - 1] = evaluate(routines, entries, cells, _REPAIR_STEPS)
        return anywhere(status != 0.0)

    places = head.given, head.moved - head.given, head.results, columns
    return in_lanes(target, (rows, out, memory), count, places, work)


def trace_routine(routine: Routine, target: Any, table: str, memory: str, at: Index) -> Index:
    entries = target.integers(table)
    return run_step(routine, row(Head, entries, 0), entries, target.cells(memory)[0], at)


def interpret(
    plan: Plan, table: list[int], constants: list[Number], given: list[Number], steps: int
) -> tuple[list[Number], int]:
    """The result cells and the status of one point."""
    head = plan.head
    zero = constants[layout.ZERO]
    cells = constants[: head.given] + given
    cells += [zero] * (head.weights - len(cells)) + constants[head.given :]
    routines = [partial(run_step, routine, head) for routine in plan.routines]
    try:
        status = int(float(evaluate(routines, table, cells, steps)))
    except (ZeroDivisionError, ValueError):  # where the kernel gets nan, which only a bad point gives
        return [zero + float("nan")] * len(cells), layout.SHIFTED | layout.UNSTABLE
    return cells[head.results :], status


def interpret_rows(floats: int, plan: Plan, constants: Any, rows: Any, out: Any) -> int:
    def numbers(array: Any) -> Any:
        return array.tolist() if floats == 1 else [DoubleDouble(*pair) for pair in array.tolist()]

    table = plan.table.tolist() if len(rows) else []
    start = numbers(constants)
    for point, given in enumerate(rows):
        results, status = interpret(plan, table, start, numbers(given), _REPAIR_STEPS)
        results = results[: out.shape[1] - 1]
        out[point] = [*results, status] if floats == 1 else [*((x.high, x.low) for x in results), (status, 0)]
    return int(np.count_nonzero(out[:, -1]))
