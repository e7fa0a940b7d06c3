"""Choose between the interpreted and the compiled evaluator, so that small jobs never import Numba."""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

from wsu2.kernel.evaluator import evaluate
from wsu2.numerics.arithmetic import Number
from wsu2.numerics.precision import DOUBLE
from wsu2.plans import layout
from wsu2.rules import feynman, unitary

RULES = {"feynman": feynman, "unitary": unitary}
GAUGES = tuple(RULES)

# (table, constants, rows, out, status, cells, turn, squared) -> the number of points with a status
Kernel: TypeAlias = Callable[..., int]

# Rough times of one vertex at one point. They steer choices and never change a result beyond rounding.
INTERPRETED_SECONDS = 4e-6
COMPILED_SECONDS = 1e-9
MPMATH_SECONDS = 1.5e-4
_PATIENCE_SECONDS = 0.8  # about what it takes to load Numba and a cached kernel
_CALL_SECONDS = 0.01  # so that a loop over tiny calls soon gets the kernel too


def interpret(
    gauge: str, table: list[int], start: list[Number], size: int, bits: int, turn: bool, squared: bool
) -> tuple[list[Number], int]:
    """The result cells and the status of one point. `start` holds the constants and the input."""
    cells = start + [start[layout.ZERO]] * (size - len(start))
    status = evaluate(RULES[gauge], table, cells, bits, turn, squared)
    return cells[table[layout.RESULTS] :], int(status)


def _interpret_rows(
    gauge: str,
    table: Any,
    constants: Any,
    rows: Any,
    out: Any,
    status: Any,
    size: int,
    turn: bool,
    squared: bool,
) -> int:
    entries, start = table.tolist(), constants.tolist()
    for point, row in enumerate(rows.tolist()):
        results, status[point] = interpret(gauge, entries, start + row, size, DOUBLE.bits, turn, squared)
        out[point] = results[: out.shape[1]]
    return int((status != 0).sum())


def interpreted(gauge: str) -> Kernel:
    return partial(_interpret_rows, gauge)


def compiled(gauge: str) -> Kernel:
    from wsu2.kernel.compiled import kernel

    return kernel(gauge) or interpreted(gauge)


class Backend:
    """Interprets until that has cost as much as loading the kernel would have."""

    def __init__(self) -> None:
        self._seconds = 0.0

    def kernel(self, gauge: str, vertices: int) -> Kernel:
        loaded: Kernel | None = getattr(sys.modules.get("wsu2.kernel.compiled"), "kernels", {}).get(gauge)
        if loaded:
            return loaded
        self._seconds += _CALL_SECONDS + vertices * INTERPRETED_SECONDS
        return compiled(gauge) if self._seconds > _PATIENCE_SECONDS else interpreted(gauge)
