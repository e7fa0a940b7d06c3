"""The arithmetic and the traffic of each job, beside what the processor can do.

    python benchmarks/operations.py

The evaluator runs in Python on numbers that remember how they were made. As in compiled code, an operation
counts once within a step, and only if its result is stored. A product that is added counts as one
multiply-add.
An operation is *needed* unless it takes a size, has an operand that is 0, or multiplies by 1 or -1.
"""

import operator
from collections import Counter
from functools import partial

import numpy as np
from measure import charged, fastest, table

import wsu2
from wsu2.compiler.program import Program
from wsu2.engine.job import Job
from wsu2.kernel import backend, evaluator
from wsu2.numerics.flow import fold
from wsu2.numerics.precision import DOUBLE
from wsu2.theory.helicities import parse_helicities

_made: dict[tuple, "Traced"] = {}


def _binary(name: str, is_reflected: bool = False):
    def operate(self: "Traced", other: "Traced | float") -> "Traced":
        other = other if isinstance(other, Traced) else _made.setdefault((other,), Traced(other))
        a, b = (other, self) if is_reflected else (self, other)
        key = name, id(a), id(b)
        if key not in _made:
            _made[key] = Traced(getattr(operator, name)(a.value, b.value), name, (a, b))
        return _made[key]

    return operate


def _comparison(name: str):
    return lambda a, b: getattr(operator, name)(a.value, float(b))


class Traced:
    __slots__ = ("is_counted", "operands", "operation", "value")

    def __init__(self, value: float, operation: str = "literal", operands: tuple = ()) -> None:
        self.value = value
        self.operation = operation
        self.operands = operands
        self.is_counted = False

    def __float__(self) -> float:
        return float(self.value)

    def __neg__(self) -> "Traced":
        return _made.setdefault(("neg", id(self)), Traced(-self.value, "neg", (self,)))

    def __abs__(self) -> "Traced":
        counts["done"] += 2  # with the maximum that follows it
        self.count()
        return Traced(abs(self.value))

    __add__, __sub__, __mul__, __truediv__, __pow__ = map(_binary, ("add", "sub", "mul", "truediv", "pow"))
    __radd__, __rsub__, __rmul__, __rtruediv__ = (
        _binary(name, True) for name in ("add", "sub", "mul", "truediv")
    )
    __lt__, __le__, __gt__, __eq__, __ne__ = map(_comparison, ("lt", "le", "gt", "eq", "ne"))

    def count(self) -> None:
        waiting = [self]
        while waiting:
            number = waiting.pop()
            if number.is_counted:
                continue
            number.is_counted = True
            counts["moved"] += number.operation == "load"
            if len(number.operands) == 2:
                number = number._count_operation(waiting)
            waiting += number.operands

    def _count_operation(self, waiting: list) -> "Traced":
        values = [abs(operand.value) for operand in self.operands]
        is_idle = 0 in values or (self.operation == "mul" and 1 in values)
        if self.operation in ("add", "sub"):
            product = next(
                (x for x in self.operands[::-1] if x.operation == "mul" and not x.is_counted), None
            )
            if product:
                product.is_counted = True
                waiting += product.operands
                is_idle = product.value == 0
        counts["done"] += 1
        counts["needed"] += not is_idle
        return self


counts: Counter[str] = Counter()


class Cells:
    def __init__(self, values: list[float]) -> None:
        self.values = values
        self.written: set[int] = set()

    def __getitem__(self, at: int | slice):
        found = self.values[at]
        return [Traced(x, "load") for x in found] if isinstance(at, slice) else Traced(found, "load")

    def __setitem__(self, at: int | slice, given) -> None:
        places = enumerate(given, at.start) if isinstance(at, slice) else [(at, given)]
        for place, number in places:
            number.count()
            counts["moved"] += 1
            self.values[place] = number.value
            self.written.add(place)


def counted(process: wsu2.Process, helicities: str) -> dict[str, int]:
    """For one point: the operations that are done and needed, and the numbers that are moved and kept."""
    job = Job.of(
        process.setup, parse_helicities(process.reaction, helicities), "recursive", "feynman", squared=True
    )
    [(plan, _)] = job.plans
    constants = job.constants(plan, DOUBLE)
    values = constants[: plan.head.given] + process.random_points(2000, 1, seed=1).ravel().tolist()
    cells = Cells(values + [0.0] * (plan.head.weights - len(values)) + constants[plan.head.given :])

    def run_step(routine, *arguments):
        _made.clear()
        return evaluator.run_step(routine, plan.head, *arguments)

    counts.clear()
    evaluator.evaluate([partial(run_step, each) for each in plan.routines], plan.table.tolist(), cells, 64)
    return {**counts, "kept": len(cells.written)}


def peak_rate() -> float:
    """Multiply-adds a second in all lanes, from twelve chains that stay in registers."""

    def trace(target, memory, rounds):
        cells, _ = target.cells(memory)
        a, b = cells[12:14]
        cells[0:12] = fold(lambda sums, _: [a * x + b for x in sums], cells[0:12], 0, rounds)
        return rounds * (12 * target.lanes)

    peak = backend.machine_code(Program("peak", trace, arrays=1, integers=1))
    run = partial(peak, np.zeros(256), 200_000)
    return run() / fastest(run, repeats=50)


def row(text: str, helicities: str, model: wsu2.Model) -> list[str]:
    process = wsu2.Process(text, model)
    found = counted(process, helicities)
    points = process.random_points(2000, 8 * (1 + 10_000_000 // found["done"]), seed=1)
    seconds = fastest(lambda: process.squared(points, helicities, jobs=1), repeats=50) / len(points)
    least = found["done"] / peak_rate()
    return [
        f"{text}, {helicities}" + ("" if model.has_photon else ", paper's model"),
        *(f"{found[name]:,}" for name in ("needed", "done")),
        *(f"{8e-3 * found[name]:,.0f}" for name in ("moved", "kept")),
        f"{1e6 * least:.2f}",
        f"{1e6 * seconds:.2f}",
    ]


if __name__ == "__main__":
    backend.kernel = lambda plans, floats, vertices: backend.optimized(floats)
    sm = wsu2.Model.standard(widths="none")
    jobs = [
        (f"mu+ mu- -> {legs}", "sum", sm)
        for legs in ("W+ W- Z", "vm vm~ W+ W-", "W+ W- Z Z", "vm vm~ W+ W- Z")
    ]
    jobs += [(charged(5), "sum", sm), (charged(7), "sum", sm), (charged(9), "+-LL+-L+-", sm)]
    jobs += [(charged(9), "+-LL+-L+-", wsu2.Model(higgs_self_coupling=True))]
    titles = ("job", "needed", "done", "kB moved", "kB kept", "us at the limit", "us measured")
    table(titles, (row(*job) for job in jobs))
