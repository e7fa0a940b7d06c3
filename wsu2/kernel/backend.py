"""Choose how to run the evaluator. The choice has one owner, for all processes and models in the interpreter.

There are three ways: Python, code that LLVM writes quickly, and optimized code. Each is used until it has
cost as much as getting the next would have. Optimized code that is in the cache is taken as soon as Python is
left. The evaluator's frame and each of its routines are compiled apart, when a plan first needs them.
"""

import hashlib
import os
import threading
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeAlias
from weakref import WeakKeyDictionary

import numpy as np

from wsu2.compiler import cache  # noqa: F401 (the cache notes the source as it is imported)
from wsu2.compiler.environment import may_compile
from wsu2.kernel import points
from wsu2.plans.layout import Plan, Routine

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
_OPTIMIZING_SECONDS = {1: 0.04, 2: 0.12}  # of one routine
_FRAME_ROUTINES = 10  # that cost as much to compile as the frame

_lock = threading.RLock()
_loaded: dict[tuple[str, bool], Callable[..., int] | None] = {}
# For each plan, number type and way to compile: the frame, and the addresses of the plan's routines.
_linked: WeakKeyDictionary[Plan, dict[tuple[int, bool], tuple[Callable[..., int], Any]]] = WeakKeyDictionary()
_spent: dict[Any, float] = defaultdict(float)
if hasattr(os, "register_at_fork"):  # a child would inherit LLVM's locks from a thread that it does not have
    os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)


def machine_code(
    name: str,
    trace: Callable[..., Any],
    *sizes: Any,
    optimized: bool = True,
    compiling: bool = True,
    **kind: Any,
) -> Callable[..., int] | None:
    """The function of a `compiler.Program`, loaded once. There is none if compiling is off or denied."""
    with _lock:
        key = name, optimized
        if may_compile() and (key not in _loaded or (compiling and not _loaded[key])):
            from wsu2.compiler import llvm as compiler

            _loaded[key] = compiler.load(compiler.Program(name, trace, *sizes, **kind), optimized, compiling)
        return _loaded.get(key)


def scratch(cells: int) -> Any:
    """Room for that many float64 cells of any processor, and for aligning them."""
    return np.empty((cells + 1) * points.MOST_LANES)


def _routine_code(
    routine: Routine, halves: int, optimized: bool, compiling: bool
) -> Callable[..., int] | None:
    digest = hashlib.sha256(repr(routine).encode()).hexdigest()[:16]
    return machine_code(
        f"{routine.kind}-{digest}-{64 * halves}",
        partial(points.trace_routine, routine),
        arrays=2,
        integers=1,
        halves=halves,
        is_routine=True,
        optimized=optimized,
        compiling=compiling,
    )


def _link(plan: Plan, halves: int, optimized: bool, compiling: bool = True) -> int:
    """Load what the plan needs, and return how much is missing, in routines."""
    if (halves, optimized) in _linked.get(plan, ()):
        return 0
    frame = machine_code(
        f"frame-{64 * halves}",
        points.trace,
        arrays=6,
        integers=2,
        halves=halves,
        optimized=optimized,
        compiling=compiling,
    )
    routines = [_routine_code(routine, halves, optimized, compiling) for routine in plan.routines]
    if frame is None or None in routines:
        return routines.count(None) + (0 if frame else _FRAME_ROUTINES)
    from wsu2.compiler.llvm import address_of

    with _lock:
        addresses = np.array([address_of(routine) for routine in routines], np.uintp)
        _linked.setdefault(plan, {})[halves, optimized] = frame, addresses
    return 0


def _run(halves: int, optimized: bool, plan: Plan, constants: Any, rows: Any, out: Any) -> int:
    if _link(plan, halves, optimized):  # compiling is off
        return points.interpret_rows(halves, plan, constants, rows, out)
    frame, addresses = _linked[plan][halves, optimized]
    memory = scratch(plan.head.cells * halves)
    return frame(plan.table, addresses, constants, rows, out, memory, *out.shape[:2])


def prepare(plans: Sequence[Plan], halves: int) -> None:
    """Compile or load now the optimized code that these plans need."""
    for plan in plans:
        _link(plan, halves, optimized=True)


def interpreted(halves: int = 1) -> Kernel:
    return partial(points.interpret_rows, halves)


def quick(halves: int = 1) -> Kernel:
    return partial(_run, halves, False)


def optimized(halves: int = 1) -> Kernel:
    return partial(_run, halves, True)


def kernel(plans: Sequence[Plan], halves: int, vertices: int) -> Kernel:
    """The best way to evaluate this many vertices of these plans, given all that was asked before."""
    if all((halves, True) in _linked.get(plan, ()) for plan in plans):
        return optimized(halves)
    with _lock:
        _spent["interpreting"] += _CALL_SECONDS + vertices * INTERPRETED_SECONDS[halves]
        if _spent["interpreting"] < _IMPORT_SECONDS:
            return interpreted(halves)
        missing = max(_link(plan, halves, optimized=True, compiling=False) for plan in plans)
        if missing:
            _spent[halves] += _CALL_SECONDS + vertices * _QUICK_SECONDS[halves]
            if _spent[halves] < missing * _OPTIMIZING_SECONDS[halves]:
                return quick(halves)
            _spent[halves] = 0.0
    return optimized(halves)
