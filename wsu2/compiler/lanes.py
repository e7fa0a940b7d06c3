"""The compiled number types: LLVM vectors that hold a float64 or a double-double for each of several points.

Their operators are written out directly, so nothing depends on the auto-vectorizer.
"""

import operator
import struct
from collections.abc import Callable
from functools import cache
from typing import Any

from wsu2.compiler.tracing import Code, Truth, Value
from wsu2.numerics.double_double import DoubleDouble


def vector_type(size: int) -> str:
    return f"<{size} x double>"


def _size(value: Value) -> int:
    return int(value.type[1:].split()[0])


def _literal(number: float) -> str:
    return f"double 0x{struct.pack('>d', number).hex()}"


def _shuffle(a: Value, b: Value, places: range | list[int]) -> str:
    chosen = ", ".join(f"i32 {place}" for place in places)
    name: str = a.code.emit(f"shufflevector {a.type} {a}, {b.type} {b}, <{len(places)} x i32> <{chosen}>")
    return name


def _binary(name: str, reflected: bool = False) -> Callable[[Any, Any], Any]:
    def operate(self: "Lanes", other: Any) -> Any:
        a = self.name
        b = self.operand(other)
        return self.like(self.code.emit(self.instruction(name, *((b, a) if reflected else (a, b)))))

    return operate


def _comparison(condition: str) -> Callable[[Any, Any], Any]:
    def compare(self: "Lanes", other: Any) -> Truth:
        a = self.leading()
        b = self.like(self.operand(other)).leading()
        name = self.code.emit(f"fcmp {condition} {a.type} {a}, {b}")
        return Truth(self.code, f"<{_size(a)} x i1>", name)

    return compare


class Lanes(Value):
    """float64. LLVM may fuse a multiplication with an addition."""

    __slots__ = ()
    flags = "contract"

    def operand(self, other: Any) -> str:
        return other.name if isinstance(other, Value) else f"<{', '.join([_literal(other)] * _size(self))}>"

    def instruction(self, name: str, a: str, b: str) -> str:
        return f"f{name} {self.flags} {self.type} {a}, {b}"

    def leading(self) -> "Lanes":
        """What decides a comparison."""
        return self

    def call(self, function: str, *others: Any) -> Any:
        """One of LLVM's own functions, such as log."""
        operands = ", ".join(f"{self.type} {self.operand(x)}" for x in (self, *others))
        return self.like(self.code.emit(f"call {self.type} @llvm.{function}.v{_size(self)}f64({operands})"))

    def converted(self, integer: Value) -> Any:
        scalar = self.code.emit(f"sitofp i64 {integer} to double")
        return self.like(self.code.emit(f"bitcast double {scalar} to {self.type}"))

    def __neg__(self) -> Any:
        return self.like(self.code.emit(f"fneg {self.flags} {self.type} {self}"))

    def __abs__(self) -> Any:
        return self.call("fabs")

    def __pow__(self, half: float) -> Any:
        assert half == 0.5
        return self.call("sqrt")

    __add__, __sub__, __mul__, __truediv__ = map(_binary, ("add", "sub", "mul", "div"))
    __radd__, __rmul__ = __add__, __mul__
    __rsub__, __rtruediv__ = _binary("sub", reflected=True), _binary("div", reflected=True)
    # As in Python, only != is true of a nan.
    __lt__, __le__, __gt__, __eq__, __ne__ = map(_comparison, ("olt", "ole", "ogt", "oeq", "une"))


class _Half(Lanes):
    """Half of a double-double, in which each operation rounds as written."""

    __slots__ = ()
    flags = ""


class _FusingHalf(_Half):
    __slots__ = ()

    def fma(self, factor: Any, term: Any) -> Any:
        return self.call("fma", factor, term)


class DoubleLanes(Lanes):
    """Double-doubles: the high halves of all lanes, and then the low ones."""

    __slots__ = ()
    flags = ""

    def operand(self, other: Any) -> str:
        if isinstance(other, Value):
            return other.name
        return f"<{', '.join(_literal(half) for half in (other, 0.0) for _ in range(_size(self) // 2))}>"

    def instruction(self, name: str, a: str, b: str) -> str:
        return f"call {self.type} @{name}({self.type} {a}, {self.type} {b})"

    def leading(self) -> Lanes:
        lanes = _size(self) // 2
        return _Half(self.code, vector_type(lanes), _shuffle(self, self, range(lanes)))

    def chosen(self, condition: Truth) -> Truth:
        if condition.type == "i1":
            return condition
        both = _shuffle(condition, condition, range(_size(self)))
        return Truth(self.code, f"<{_size(self)} x i1>", both)

    def __abs__(self) -> Any:
        return self.code.where(self < 0.0, -self, self)

    def __pow__(self, half: float) -> Any:
        assert half == 0.5
        return self.like(self.code.emit(self.instruction("root", self.name, self.name)))


@cache
def double_double_routines(lanes: int, has_fma: bool, attributes: str) -> dict[str, str]:
    """The functions that DoubleLanes calls, traced from the class DoubleDouble."""
    half = _FusingHalf if has_fma else _Half
    whole = vector_type(2 * lanes)
    routines = {}
    operations: dict[str, Callable[[Any, Any], Any]] = {
        "add": operator.add,
        "sub": operator.sub,
        "mul": operator.mul,
        "div": operator.truediv,
        "root": lambda a, b: a**0.5,
    }
    for name, operation in operations.items():
        code = Code()
        places = range(lanes), range(lanes, 2 * lanes)
        a, b = (
            DoubleDouble(*(half(code, vector_type(lanes), _shuffle(x, x, part)) for part in places))
            for x in (Value(code, whole, "%a"), Value(code, whole, "%b"))
        )
        result = operation(a, b)
        joined = _shuffle(result.high, result.low, range(2 * lanes))
        start = f"define internal {whole} @{name}({whole} %a, {whole} %b) {attributes} {{"
        routines[name] = "\n".join([start, *code.lines, f"ret {whole} {joined}", "}"])
    return routines
