"""Choose how to run the evaluator. The choice has one owner, for all processes and models in the interpreter.

There are three ways: Python, code that LLVM writes quickly, and optimized code. Each is used until it has
cost as much as getting the next would have. Cached code is taken as soon as Python is left.
The evaluator's frame and each of its routines are compiled apart, when a plan first needs them.
"""

import ctypes
import hashlib
import os
import threading
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias
from weakref import WeakKeyDictionary

import numpy as np

from wsu2.compiler import cache  # noqa: F401 (the cache notes the source as it is imported)
from wsu2.compiler.environment import may_compile
from wsu2.compiler.program import Program
from wsu2.kernel import points
from wsu2.plans.layout import Plan, Routine

# (plan, constants, rows, out) -> whether any point has a status
Kernel: TypeAlias = Callable[[Plan, Any, Any, Any], int]

# Rough times of one vertex at one point, by the floats that make a number. They steer choices, and never
# change a result beyond rounding.
INTERPRETED_SECONDS = {1: 8e-6, 2: 6e-5}
COMPILED_SECONDS = {1: 2e-9, 2: 2e-8}
MPMATH_SECONDS = 2e-4
_QUICK_SECONDS = {1: 1e-7, 2: 1e-6}  # generous, since optimized code would also serve later runs
_CALL_SECONDS = 0.005  # so that a loop over tiny calls soon gets the kernel too
_INTERPRETING_SECONDS = 0.15  # after which compiling is worth its time
# To compile one routine, by the floats that make a number and whether it is optimized.
_COMPILING_SECONDS = {(1, False): 0.005, (2, False): 0.008, (1, True): 0.022, (2, True): 0.05}
_FRAME_ROUTINES = 12  # that cost as much to compile as the frame
_LARGE_PLAN = 1 << 19  # cells; for one point, its idle lanes cost as much as compiling without them


class _Variant(NamedTuple):
    """Of compiled code."""

    floats: int
    optimized: bool
    in_lanes: bool = True

    def program(self, name: str, trace: Callable[..., Any], **kind: Any) -> Program:
        ending = "" if self.in_lanes else "-single"
        name = f"{name}-{64 * self.floats}{ending}"
        return Program(name, trace, floats=self.floats, in_lanes=self.in_lanes, **kind)


_lock = threading.RLock()
_loaded: dict[tuple[str, bool], Callable[..., int] | None] = {}
# For each plan and variant: the frame, and the addresses of the plan's routines.
_linked: WeakKeyDictionary[Plan, dict[_Variant, tuple[Callable[..., int], Any]]] = WeakKeyDictionary()
_spent: dict[Any, float] = defaultdict(float)
if hasattr(os, "register_at_fork"):  # a child would inherit LLVM's locks from a thread that it does not have
    os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)


def _functions(
    programs: Sequence[Program], optimized: bool, compiling: bool
) -> list[Callable[..., int] | None]:
    """Each is loaded once. There are none if compiling is off or denied."""
    with _lock:
        wanted = [
            program
            for program in programs
            if (program.name, optimized) not in _loaded
            or (compiling and not _loaded[program.name, optimized])
        ]
        if wanted and may_compile():
            from wsu2.compiler import llvm as compiler

            found = compiler.load(wanted, optimized, compiling)
            _loaded.update({(program.name, optimized): found.get(program.name) for program in wanted})
        return [_loaded.get((program.name, optimized)) for program in programs]


def machine_code(program: Program) -> Callable[..., int] | None:
    """Its optimized function."""
    return _functions([program], optimized=True, compiling=True)[0]


def scratch(cells: int) -> Any:
    """Room for that many float64 cells of any processor, and for aligning them."""
    return np.empty((cells + 1) * points.MOST_LANES)


def _routine_program(routine: Routine, variant: _Variant) -> Program:
    digest = hashlib.sha256(repr(routine).encode()).hexdigest()[:16]
    trace = partial(points.trace_routine, routine)
    return variant.program(f"{routine.kind}-{digest}", trace, arrays=2, integers=1, is_routine=True)


def _link(plan: Plan, variant: _Variant, compiling: bool = True) -> int:
    """Load what the plan needs, and return how much is missing, in routines."""
    if variant in _linked.get(plan, ()):
        return 0
    programs = [variant.program("frame", points.trace, arrays=6, integers=2)]
    programs += [_routine_program(routine, variant) for routine in plan.routines]
    frame, *routines = _functions(programs, variant.optimized, compiling)
    if frame is None or None in routines:
        return routines.count(None) + (0 if frame else _FRAME_ROUTINES)
    addresses = [ctypes.cast(routine, ctypes.c_void_p).value for routine in routines]  # type: ignore[arg-type]
    with _lock:
        _linked.setdefault(plan, {})[variant] = frame, np.array(addresses, np.uintp)
    return 0


def _run(variant: _Variant, plan: Plan, constants: Any, rows: Any, out: Any) -> int:
    if len(rows) == 1 and plan.head.cells > _LARGE_PLAN:
        variant = variant._replace(in_lanes=False)
    if _link(plan, variant):  # compiling is off
        return points.interpret_rows(variant.floats, plan, constants, rows, out)
    frame, addresses = _linked[plan][variant]
    memory = scratch(plan.head.cells * variant.floats)
    return frame(plan.table, addresses, constants, rows, out, memory, *out.shape[:2])


def prepare(plans: Sequence[Plan], floats: int) -> None:
    """Compile or load now the optimized code that these plans need."""
    for plan in plans:
        _link(plan, _Variant(floats, optimized=True))


def interpreted(floats: int = 1) -> Kernel:
    return partial(points.interpret_rows, floats)


def quick(floats: int = 1) -> Kernel:
    return partial(_run, _Variant(floats, optimized=False))


def optimized(floats: int = 1) -> Kernel:
    return partial(_run, _Variant(floats, optimized=True))


def _compiling_seconds(plans: Sequence[Plan], floats: int, is_optimized: bool) -> float:
    """For what the cache lacks."""
    missing = max(_link(plan, _Variant(floats, is_optimized), compiling=False) for plan in plans)
    return missing * _COMPILING_SECONDS[floats, is_optimized]


def expect(floats: int, vertices: int) -> None:
    """Work that will follow. If it is too much for Python, what comes before it leaves Python too."""
    with _lock:
        if _spent["interpreting"] + vertices * INTERPRETED_SECONDS[floats] >= _INTERPRETING_SECONDS:
            _spent["interpreting"] = _INTERPRETING_SECONDS


def kernel(plans: Sequence[Plan], floats: int, vertices: int) -> Kernel:
    """The best way to evaluate this many vertices of these plans, given all that was asked before."""
    best = _Variant(floats, optimized=True)
    if all(best in _linked.get(plan, ()) for plan in plans):
        return partial(_run, best)
    with _lock:
        _spent["interpreting"] += _CALL_SECONDS + vertices * INTERPRETED_SECONDS[floats]
        if _spent["interpreting"] < _INTERPRETING_SECONDS:
            return interpreted(floats)
        optimizing = _compiling_seconds(plans, floats, is_optimized=True)
        if not optimizing:
            return optimized(floats)
        quick_compiling = _compiling_seconds(plans, floats, is_optimized=False)
        _spent[floats] += _CALL_SECONDS + vertices * _QUICK_SECONDS[floats]
        if _spent[floats] + quick_compiling < optimizing:
            return quick(floats)
        _spent[floats] = 0.0
    return optimized(floats)
