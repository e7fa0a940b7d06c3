"""A Numba number type that holds one float64 for each of several points: LLVM's <8 x double>.

Its operators are lowered directly, so nothing depends on the auto-vectorizer. LLVM splits the vector on
processors with narrower registers, and fuses multiplications with additions where it can.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import intrinsic, lower_builtin, models, register_model

from wsu2.numerics import arithmetic
from wsu2.plans.layout import LANES

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_MASK = ir.VectorType(ir.IntType(1), LANES)


class _Lanes(types.Type):  # type: ignore[misc]
    pass


lanes, mask = _Lanes("wsu2.lanes"), _Lanes("wsu2.mask")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR if kind == lanes else _MASK)


def _spread(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    """An ordinary number goes into every lane."""
    if isinstance(kind, _Lanes):
        return value
    first = builder.insert_element(
        _VECTOR(None), context.cast(builder, value, kind, types.float64), ir.IntType(32)(0)
    )
    return builder.shuffle_vector(first, _VECTOR(None), ir.VectorType(ir.IntType(32), LANES)(None))


def _define(function: Any, takes: tuple[Any, ...], gives: Any, emit: Callable[..., Any]) -> None:
    """Teach Numba `function`. Of two operands that take lanes, one may be an ordinary number."""
    mixes = takes == (lanes, lanes)

    class Template(AbstractTemplate):  # type: ignore[misc]
        def generic(self, args: tuple[Any, ...], keywords: Any) -> Any:
            spread = tuple(lanes if isinstance(arg, types.Number) else arg for arg in args)
            return (
                signature(gives, *args)
                if args == takes or (mixes and lanes in args and spread == takes)
                else None
            )

    def lower(context: Any, builder: Any, called: Any, values: Any) -> Any:
        return emit(
            builder, *(_spread(context, builder, *pair) for pair in zip(values, called.args, strict=True))
        )

    infer_global(function)(Template)
    lower_builtin(function, *takes)(lower)
    if mixes:
        lower_builtin(function, lanes, types.Number)(lower)
        lower_builtin(function, types.Number, lanes)(lower)


def _instruction(name: str) -> Callable[..., Any]:
    return lambda builder, *operands: getattr(builder, name)(*operands, flags=("contract",))


def _comparison(symbol: str) -> Callable[..., Any]:
    # As in Python, only != is true of a nan.
    return lambda builder, a, b: (builder.fcmp_unordered if symbol == "!=" else builder.fcmp_ordered)(
        symbol, a, b
    )


def _llvm_function(name: str) -> Callable[..., Any]:
    def emit(builder: Any, x: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64"), [x]
        )

    return emit


def _any_lane(builder: Any, condition: Any) -> Any:
    return builder.icmp_unsigned("!=", builder.bitcast(condition, ir.IntType(LANES)), ir.IntType(LANES)(0))


def _define_operations() -> None:
    for function, name in (
        (operator.add, "fadd"),
        (operator.iadd, "fadd"),
        (operator.sub, "fsub"),
        (operator.mul, "fmul"),
        (operator.truediv, "fdiv"),
    ):
        _define(function, (lanes, lanes), lanes, _instruction(name))
    for function, symbol in (
        (operator.lt, "<"),
        (operator.le, "<="),
        (operator.gt, ">"),
        (operator.eq, "=="),
        (operator.ne, "!="),
    ):
        _define(function, (lanes, lanes), mask, _comparison(symbol))
    _define(operator.neg, (lanes,), lanes, _instruction("fneg"))
    _define(abs, (lanes,), lanes, _llvm_function("fabs"))
    _define(arithmetic.sqrt, (lanes,), lanes, _llvm_function("sqrt"))
    _define(operator.or_, (mask, mask), mask, lambda builder, a, b: builder.or_(a, b))
    _define(operator.and_, (mask, mask), mask, lambda builder, a, b: builder.and_(a, b))
    _define(
        arithmetic.where, (mask, lanes, lanes), lanes, lambda builder, *operands: builder.select(*operands)
    )
    _define(arithmetic.anywhere, (mask,), types.boolean, _any_lane)


_define_operations()


def _pointer_to(element: Any) -> Any:
    """A function from an address to a bare pointer, which has no reference count and no index wraparound."""

    def typed(typing_context: Any, address: Any) -> Any:
        def emit(context: Any, builder: Any, called: Any, values: Any) -> Any:
            return builder.inttoptr(values[0], context.get_value_type(called.return_type))

        return types.CPointer(element)(address), emit

    return intrinsic(typed)


lanes_at, integers_at = _pointer_to(lanes), _pointer_to(types.int32)
