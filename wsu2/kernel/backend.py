"""Choose how to run the evaluator. The choice has one owner, for all processes and models in the interpreter.

There are three ways: Python, code that LLVM writes quickly, and optimized code. Each is used until it has
cost as much as getting the next would have. Optimized code that is in the cache is taken as soon as Python is
left.
"""

import os
import threading
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from wsu2.compiler import cache  # noqa: F401 (the cache notes the source as it is imported)
from wsu2.compiler.environment import may_compile
from wsu2.kernel import points
from wsu2.plans.layout import Plan

# (plan, constants, rows, out) -> whether any point has a status
Kernel: TypeAlias = Callable[[Plan, Any, Any, Any], int]

# Rough times of one vertex at one point, by the number of halves. They steer choices, and never change a
# result beyond rounding.
INTERPRETED_SECONDS = {1: 8e-6, 2: 6e-5}
COMPILED_SECONDS = {1: 2e-9, 2: 2e-8}
MPMATH_SECONDS = 2e-4
_QUICK_SECONDS = {1: 1e-7, 2: 1e-6}
_CALL_SECONDS = 0.005  # so that a loop over tiny calls soon gets the kernel too
_IMPORT_SECONDS = 0.15
_OPTIMIZING_SECONDS = {1: 1.5, 2: 4.0}

_lock = threading.RLock()
_loaded: dict[tuple[str, bool], Callable[..., int] | None] = {}
_optimized: dict[tuple[str, int], Kernel] = {}
_spent: dict[Any, float] = defaultdict(float)
if hasattr(os, "register_at_fork"):  # a child would inherit LLVM's locks from a thread that it does not have
    os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)


def machine_code(
    name: str, trace: Callable[..., Any], *sizes: Any, optimized: bool = True, compiling: bool = True
) -> Callable[..., int] | None:
    """The function of a `compiler.Program`, loaded once. There is none if compiling is off or denied."""
    with _lock:
        key = name, optimized
        if may_compile() and (key not in _loaded or (compiling and not _loaded[key])):
            from wsu2.compiler import llvm as compiler

            _loaded[key] = compiler.load(compiler.Program(name, trace, *sizes), optimized, compiling)
        return _loaded.get(key)


def scratch(cells: int) -> Any:
    """Room for that many float64 cells of any processor, and for aligning them."""
    return np.empty((cells + 1) * points.MOST_LANES)


def _compiled(gauge: str, halves: int, optimized: bool, compiling: bool = True) -> Kernel | None:
    name, trace = f"{gauge}-{64 * halves}", partial(points.trace, gauge)
    function = machine_code(name, trace, 5, 2, halves, optimized=optimized, compiling=compiling)
    if function is None:
        return None

    def run(plan: Plan, constants: Any, rows: Any, out: Any) -> int:
        return function(plan.table, constants, rows, out, scratch(plan.head.cells * halves), *out.shape[:2])

    if optimized:
        _optimized[gauge, halves] = run
    return run


def interpreted(gauge: str, halves: int = 1) -> Kernel:
    return partial(points.interpret_rows, gauge, halves)


def quick(gauge: str, halves: int = 1) -> Kernel:
    return _compiled(gauge, halves, optimized=False) or interpreted(gauge, halves)


def optimized(gauge: str, halves: int = 1) -> Kernel:
    return _optimized.get((gauge, halves)) or _compiled(gauge, halves, True) or interpreted(gauge, halves)


def kernel(gauge: str, halves: int, vertices: int) -> Kernel:
    """The best way to evaluate this many vertices, given all that was asked before."""
    if ready := _optimized.get((gauge, halves)):
        return ready
    _spent["interpreting"] += _CALL_SECONDS + vertices * INTERPRETED_SECONDS[halves]
    if _spent["interpreting"] < _IMPORT_SECONDS:
        return interpreted(gauge, halves)
    _spent[gauge, halves] += _CALL_SECONDS + vertices * _QUICK_SECONDS[halves]
    worth_it = _spent[gauge, halves] > _OPTIMIZING_SECONDS[halves]
    return _compiled(gauge, halves, True, compiling=worth_it) or quick(gauge, halves)
