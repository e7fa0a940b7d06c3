"""The evaluator compiled by Numba, once for each gauge and for all processes. Importing this is slow."""

import hashlib
import inspect
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import register_jitable

from wsu2.kernel import evaluator, externals, lanes
from wsu2.kernel.cache import compile_with_cache
from wsu2.kernel.lanes import integers_at, lanes_at
from wsu2.kinematics import polarization, repair, vectors
from wsu2.numerics import arithmetic
from wsu2.plans import layout
from wsu2.plans.layout import LANES
from wsu2.rules import feynman, unitary
from wsu2.rules import parts as fields
from wsu2.rules.parts import Rules

_FORMULAS = (arithmetic, vectors, polarization, repair, feynman, unitary, externals, evaluator)
_LOWERED_DIRECTLY = (arithmetic.sqrt, arithmetic.where, arithmetic.anywhere)
_SIGNATURE = types.int64(
    types.Array(types.int32, 1, "C"),
    types.Array(types.float64, 1, "C"),
    types.Array(types.float64, 2, "C", readonly=True),
    types.Array(types.float64, 2, "C"),
    types.Array(types.int64, 1, "C"),
    types.int64,
    types.boolean,
    types.boolean,
)


def _run_points(
    rules: Rules,
    table: Any,
    constants: Any,
    rows: Any,
    out: Any,
    status: Any,
    size: int,
    turn: bool,
    squared: bool,
) -> int:
    """Evaluate each row of input into `out`, and return how many points have a status."""
    memory = np.empty((size + 1) * LANES)
    start = (LANES - np.int64(memory.ctypes.data) // 8 % LANES) % LANES  # aligned for whole vectors
    cells = lanes_at(np.int64(memory.ctypes.data) + 8 * start)
    given, results = start + LANES * table[layout.GIVEN], start + LANES * table[layout.RESULTS]
    for cell in range(len(constants)):
        for lane in range(LANES):
            memory[start + LANES * cell + lane] = constants[cell]
    flagged = 0
    for first in range(0, len(rows), LANES):
        for lane in range(LANES):
            point = min(first + lane, len(rows) - 1)
            for column in range(rows.shape[1]):
                memory[np.uint64(given + LANES * column + lane)] = rows[np.uint64(point), np.uint64(column)]
        cells[size - 1] = evaluator.evaluate(rules, integers_at(table.ctypes.data), cells, 53, turn, squared)
        for lane in range(min(LANES, len(rows) - first)):
            for column in range(out.shape[1]):
                out[first + lane, column] = memory[results + LANES * column + lane]
            status[first + lane] = memory[start + LANES * (size - 1) + lane]
            flagged += status[first + lane] != 0
    return flagged


# Numba cannot cache a kernel that takes a module, so each gauge has an entry of its own.
def _feynman(
    table: Any, constants: Any, rows: Any, out: Any, status: Any, size: int, turn: bool, squared: bool
) -> int:
    return _run_points(feynman, table, constants, rows, out, status, size, turn, squared)


def _unitary(
    table: Any, constants: Any, rows: Any, out: Any, status: Any, size: int, turn: bool, squared: bool
) -> int:
    return _run_points(unitary, table, constants, rows, out, status, size, turn, squared)


def _register_formulas() -> None:
    inlined = register_jitable(forceinline=True, error_model="numpy")
    inlined(_run_points)
    for module in _FORMULAS:
        for _, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ == module.__name__ and function not in _LOWERED_DIRECTLY:
                inlined(function)


def _fingerprint() -> str:
    """Numba watches only the file of the entry point, so the name of a kernel stands for all its sources."""
    files = [__file__, *(inspect.getfile(module) for module in (*_FORMULAS, fields, lanes, layout))]
    return hashlib.sha256(b"".join(Path(file).read_bytes() for file in files)).hexdigest()[:16]


_register_formulas()
_FINGERPRINT = _fingerprint()
_compiling = threading.Lock()
kernels: dict[str, Callable[..., int] | None] = {}


def kernel(gauge: str) -> Callable[..., int] | None:
    """Load or compile the kernel of a gauge. There is none if NUMBA_DISABLE_JIT is set."""
    with _compiling:
        if gauge not in kernels:
            entry = {"feynman": _feynman, "unitary": _unitary}[gauge]
            entry.__qualname__ = f"{gauge}_{_FINGERPRINT}"
            kernels[gauge] = None if numba.config.DISABLE_JIT else compile_with_cache(entry, _SIGNATURE)
    return kernels[gauge]
