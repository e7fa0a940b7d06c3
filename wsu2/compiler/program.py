"""What is asked of the compiler. Naming a program does not import LLVM."""

from collections.abc import Callable
from typing import Any, NamedTuple


class Program(NamedTuple):
    """`trace` takes a Target, the addresses of the NumPy arrays and the integers. It gives an integer."""

    name: str
    trace: Callable[..., Any]
    arrays: int
    integers: int
    floats: int = 1
    in_lanes: bool = True  # if not, it takes one point at a time, and so can branch on its numbers
    is_routine: bool = False  # if so, compiled code calls it, with addresses in place of NumPy arrays
