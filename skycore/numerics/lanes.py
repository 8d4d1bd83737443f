"""Eight single-precision numbers as one value, inside compiled kernels.

numba vectorises only long loops. These are for the short ones, and become the vector instructions of any processor.
Arrays are flat, and no index is checked.
"""

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

COUNT = 8
_VECTOR = ir.VectorType(ir.FloatType(), COUNT)
_Call = tuple[Any, Callable[..., Any]] | None


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="lanes")


_LANES = _LanesType()
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _operation(typed: Callable[..., _Call]) -> Callable[..., Any]:
    """`typed` takes its arguments' types, and gives the signature and what writes the instructions."""
    return cast("Callable[..., Any]", intrinsic(typed))


def _is_flat(array: Any) -> bool:
    return bool(array.dtype == types.float32 and array.ndim == 1 and array.layout == "C")


def _pointer(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _VECTOR.as_pointer())


@_operation
def load(_: Any, array: Any, start: Any) -> _Call:
    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_pointer(context, builder, signature, arguments), align=4)

    return (_LANES(array, types.intp), write) if _is_flat(array) else None


@_operation
def store(_: Any, array: Any, start: Any, values: Any) -> _Call:
    def write(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _pointer(context, builder, signature, arguments), align=4)

    return (types.void(array, types.intp, _LANES), write) if _is_flat(array) else None


@_operation
def zeros(_: Any) -> _Call:
    return _LANES(), lambda *_: _VECTOR(None)


@_operation
def plus(_: Any, total: Any, factor: Any, values: Any) -> _Call:
    """total + factor·values, for one factor."""

    def write(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        first = builder.insert_element(_VECTOR(None), arguments[1], ir.IntType(32)(0))
        factors = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), COUNT)(None))
        return builder.fadd(arguments[0], builder.fmul(factors, arguments[2], flags=["fast"]), flags=["fast"])

    return _LANES(_LANES, types.float32, _LANES), write
