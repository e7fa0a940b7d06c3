"""Compile by tracing: a formula is called once on symbols, and each operation on them writes a line of LLVM.

This file has the function that is being written, with its loops, its integers and its memory. The real
numbers are in `lanes.py`.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from wsu2.numerics.arithmetic import Symbol


class Value(Symbol):
    """A value of the LLVM type `type`, held in the register `name`."""

    __slots__ = ("name", "type")

    def __init__(self, code: "Code", llvm_type: str, name: str) -> None:
        self.code = code
        self.type = llvm_type
        self.name = name

    def __bool__(self) -> bool:
        raise TypeError("compiled code branches with `when`, `select` or `where`")

    def __str__(self) -> str:
        return self.name

    def like(self, name: str) -> Any:
        """Another value of this type."""
        return type(self)(self.code, self.type, name)

    def operand(self, other: Any) -> str:
        """`other`, which may be a literal, as a value of this type."""
        return str(other)

    def chosen(self, condition: "Truth") -> "Truth":
        """A condition in the form that chooses between two values of this type."""
        return condition


class Truth(Value):
    """One truth value, or one for each lane."""

    __slots__ = ()

    def __and__(self, other: "Truth") -> Any:
        return self.like(self.code.emit(f"and {self.type} {self}, {other}"))

    def __or__(self, other: "Truth") -> Any:
        return self.like(self.code.emit(f"or {self.type} {self}, {other}"))


def _comparison(condition: str) -> Callable[[Any, Any], Any]:
    return lambda a, b: Truth(a.code, "i1", a.code.emit(f"icmp {condition} i64 {a}, {b}"))


class Integer(Value):
    """A register plus a literal `offset`, so that cells[at : at + 4] has a length that is known."""

    __slots__ = ("offset",)

    def __init__(self, code: "Code", llvm_type: str, name: str, offset: int = 0) -> None:
        super().__init__(code, llvm_type, name)
        self.offset = offset

    def __str__(self) -> str:
        return self.code.emit(f"add i64 {self.name}, {self.offset}") if self.offset else self.name

    def __add__(self, other: Any) -> Any:
        if isinstance(other, int):
            return Integer(self.code, "i64", self.name, self.offset + other)
        name = self.code.emit(f"add i64 {self.name}, {other.name}")
        return Integer(self.code, "i64", name, self.offset + other.offset)

    def __sub__(self, other: Any) -> Any:
        return self + other * -1

    def __mul__(self, other: Any) -> Any:
        return self.like(self.code.emit(f"mul i64 {self}, {other}"))

    __radd__, __rmul__ = __add__, __mul__
    __lt__, __gt__, __ge__ = _comparison("slt"), _comparison("sgt"), _comparison("sge")
    __eq__, __ne__ = _comparison("eq"), _comparison("ne")


class Memory:
    """An array at an address, whose elements have the type of `example`. It is read like a list."""

    def __init__(self, address: str, example: Value, element: str | None = None) -> None:
        self.address = address
        self._example = example
        self._element = element or example.type

    def _places(self, index: Any) -> list[str]:
        emit = self._example.code.emit
        start = index.start if isinstance(index, slice) else index
        base = self.address
        first = start
        if isinstance(start, Integer):
            base = emit(f"getelementptr {self._element}, ptr {base}, i64 {start.name}")
            first = start.offset
        end: Any = getattr(index.stop, "offset", index.stop) if isinstance(index, slice) else first + 1
        return [emit(f"getelementptr {self._element}, ptr {base}, i64 {at}") for at in range(first, end)]

    def _load(self, place: str) -> Any:
        emit = self._example.code.emit
        wanted = self._example.type
        if self._element != wanted:
            entry = emit(f"load i32, ptr {place}, !invariant.load !{{}}")  # no table changes during a run
            return self._example.like(emit(f"zext i32 {entry} to {wanted}"))
        return self._example.like(emit(f"load {wanted}, ptr {place}, align 8"))

    def __getitem__(self, index: Any) -> Any:
        values = [self._load(place) for place in self._places(index)]
        return values if isinstance(index, slice) else values[0]

    def __setitem__(self, index: Any, given: Any) -> None:
        values = given if isinstance(index, slice) else [given]
        for place, value in zip(self._places(index), values, strict=True):
            operand = self._example.operand(value)
            self._example.code.lines.append(f"store {self._element} {operand}, ptr {place}, align 8")


def _leaves(state: Any) -> list[Any]:
    return [leaf for part in state for leaf in _leaves(part)] if isinstance(state, tuple | list) else [state]


def _rebuilt(state: Any, leaves: Iterator[Any]) -> Any:
    return (
        tuple(_rebuilt(part, leaves) for part in state) if isinstance(state, tuple | list) else next(leaves)
    )


class Code:
    """The body of one LLVM function."""

    def __init__(self) -> None:
        self.lines = ["start:"]
        self._block = "start"
        self._numbers = itertools.count()

    def emit(self, instruction: str) -> str:
        name = f"%v{next(self._numbers)}"
        self.lines.append(f"{name} = {instruction}")
        return name

    def integer(self, value: Any) -> Value:
        return value if isinstance(value, Value) else Integer(self, "i64", "0", value)

    def where(self, condition: Truth, then: Any, otherwise: Any) -> Any:
        known = then if isinstance(then, Value) else self.integer(otherwise)
        first = known.operand(then)
        second = known.operand(otherwise)
        condition = known.chosen(condition)
        return known.like(
            self.emit(f"select {condition.type} {condition}, {known.type} {first}, {known.type} {second}")
        )

    def anywhere(self, condition: Truth) -> Truth:
        bits = f"i{condition.type.strip('<').split()[0]}"
        packed = self.emit(f"bitcast {condition.type} {condition} to {bits}")
        return Truth(self, "i1", self.emit(f"icmp ne {bits} {packed}, 0"))

    def call(self, addresses: str, index: Integer, table: Memory, cells: Memory, at: Any) -> Integer:
        """Call the function whose address stands at that index of an array."""
        place = self.emit(f"getelementptr ptr, ptr {addresses}, i64 {index}")
        function = self.emit(f"load ptr, ptr {place}")
        arguments = f"ptr {table.address}, ptr {cells.address}, i64 {at}"
        return Integer(self, "i64", self.emit(f"call i64 {function}({arguments})"))

    def _labels(self, count: int) -> list[str]:
        return [f"b{next(self._numbers)}" for _ in range(count)]

    def _enter(self, block: str, after: str) -> None:
        self.lines += (after, f"{block}:")
        self._block = block

    def _loop(self, condition: Truth, state: Any) -> tuple[Any, Callable[[Truth, Any], Any]]:
        """Open a loop: its state, and a function that closes it with the next condition and state."""
        body, end = self._labels(2)
        first = [self.integer(leaf) for leaf in _leaves(state)]
        before = [str(leaf) for leaf in first]
        entry = self._block
        self._enter(body, f"br i1 {condition}, label %{body}, label %{end}")
        place = len(self.lines)
        inside = [leaf.like(self.emit("pending")) for leaf in first]

        def close(again: Truth, advanced: Any) -> Any:
            after = [leaf.operand(new) for leaf, new in zip(first, _leaves(advanced), strict=True)]
            merges = [
                f"phi {leaf.type} [{old}, %{entry}], [{new}, %{self._block}]"
                for leaf, old, new in zip(first, before, after, strict=True)
            ]
            for line, (leaf, merge) in enumerate(zip(inside, merges, strict=True), place):
                self.lines[line] = f"{leaf.name} = {merge}"
            self._enter(end, f"br i1 {again}, label %{body}, label %{end}")
            return _rebuilt(state, map(lambda leaf, merge: leaf.like(self.emit(merge)), first, merges))

        return _rebuilt(state, iter(inside)), close

    def iterate(self, condition: Truth, going_on: Any, advance: Any, state: Any) -> Any:
        inside, close = self._loop(condition, state)
        advanced = advance(inside)
        return close(going_on(advanced), advanced)

    def fold(self, add: Any, total: Any, start: Any, stop: Integer, step: int) -> Any:
        (index, inside), close = self._loop(stop > start, (start, total))
        advanced = add(inside, index)
        return close(stop > index + step, (index + step, advanced))[1]

    def span(self, start: Any, stop: Integer, step: int) -> Iterator[Integer]:
        index, close = self._loop(stop > start, start)
        yield index
        close(stop > index + step, index + step)

    def when(self, condition: Truth) -> Iterator[None]:
        body, end = self._labels(2)
        self._enter(body, f"br i1 {condition}, label %{body}, label %{end}")
        yield None
        self._enter(end, f"br label %{end}")

    def select(self, index: Integer, options: Sequence[Any]) -> Iterator[Any]:
        end, *bodies = self._labels(1 + len(options))
        cases = " ".join(f"i64 {number}, label %{body}" for number, body in enumerate(bodies))
        leave = f"switch i64 {index}, label %{end} [{cases}]"
        for body, option in zip(bodies, options, strict=True):
            self._enter(body, leave)
            yield option
            leave = f"br label %{end}"
        self._enter(end, leave)
