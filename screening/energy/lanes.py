"""Sixteen single-precision numbers as one value of a Numba kernel, which the processor holds in vector registers.

Numba's own vectoriser spends more on entering and leaving a loop this short than on its body. `Lanes` take + - * /,
`min`, `max` and `np.sqrt`, with each other or with a float, so one formula serves both. LLVM splits them to fit any
processor. No index is checked, and Numba's cache of a kernel does not notice a change to this file.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

LANES = 16
Lanes = Any  # in annotations
FLOATS, WHOLES = ir.VectorType(ir.FloatType(), LANES), ir.VectorType(ir.IntType(32), LANES)
FAST = ("fast",)
intrinsic: Callable[[Callable[..., Any]], Any] = extending.intrinsic  # whose own annotation has one parameter too many


class LanesType(types.Type):
    pass


lanes = LanesType("Lanes")


@register_model(LanesType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: LanesType) -> None:
        super().__init__(manager, kind, FLOATS)


def _as_lanes(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == lanes:
        return value
    first = builder.insert_element(FLOATS(None), context.cast(builder, value, kind, types.float32), WHOLES.element(0))
    return builder.shuffle_vector(first, first, WHOLES(None))


def _define(function: Any, instruction: Callable[[Any, Any, Any], Any]) -> None:
    """Teaches Numba a function of two values, of which one at least is Lanes."""

    def result(one: Any, other: Any) -> LanesType | None:
        fits = all(isinstance(kind, LanesType | types.Float) for kind in (one, other))
        return lanes if fits and lanes in (one, other) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        one, other = (_as_lanes(context, builder, *each) for each in zip(values, signature.args, strict=True))
        return instruction(builder, one, other)

    type_callable(function)(lambda _: result)
    for kinds in ((LanesType, LanesType), (LanesType, types.Float), (types.Float, LanesType)):
        lower_builtin(function, *kinds)(lower)


_define(operator.add, lambda builder, a, b: builder.fadd(a, b, flags=FAST))
_define(operator.iadd, lambda builder, a, b: builder.fadd(a, b, flags=FAST))
_define(operator.sub, lambda builder, a, b: builder.fsub(a, b, flags=FAST))
_define(operator.mul, lambda builder, a, b: builder.fmul(a, b, flags=FAST))
_define(operator.truediv, lambda builder, a, b: builder.fdiv(a, b, flags=FAST))
_define(min, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
_define(max, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))


@type_callable(np.sqrt)
def _type_of_root(_: Any) -> Callable[[Any], LanesType | None]:
    return lambda value: lanes if value == lanes else None


@lower_builtin(np.sqrt, LanesType)
def _root(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = ir.FunctionType(FLOATS, [FLOATS])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.sqrt.v{LANES}f32"), values)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """That of `array[index]`, which are the first two arguments. The axes that the index leaves out are at 0."""
    kind, index_kinds = signature.args[:2]
    places = zip(cgutils.unpack_tuple(builder, values[1]), index_kinds, strict=True)
    index = [context.cast(builder, place, own, types.intp) for place, own in places]
    index += [context.get_constant(types.intp, 0)] * (kind.ndim - len(index))
    return cgutils.get_item_pointer(
        context, builder, kind, context.make_array(kind)(context, builder, values[0]), index
    )


def _holds_lanes(array: Any) -> bool:
    return isinstance(array, types.Array) and array.dtype == types.float32 and array.layout == "C"


@intrinsic
def filled(_: Any, value: Any) -> Any:
    """One number in every lane."""
    return lanes(value), lambda context, builder, _, values: _as_lanes(context, builder, values[0], value)


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The row `array[index]`, for a tuple of indices."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = builder.bitcast(_address(context, builder, signature, values), FLOATS.as_pointer())
        return builder.load(address, align=4, typ=FLOATS)

    return (lanes(array, index), lower) if _holds_lanes(array) else None


@intrinsic
def store(_: Any, array: Any, index: Any, row: Any) -> Any:
    """`array[index] = row`."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = builder.bitcast(_address(context, builder, signature, values), FLOATS.as_pointer())
        builder.store(values[2], address, align=4)

    return (types.none(array, index, lanes), lower) if _holds_lanes(array) else None


@intrinsic
def look_up(_: Any, table: Any, index: Any, rows: Any) -> Any:
    """The four columns of `table[index]`, each at the `rows`, which are rounded down."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        row_kind = ir.VectorType(ir.FloatType(), 4)
        first = builder.bitcast(_address(context, builder, signature, values), row_kind.as_pointer())
        places = builder.fptosi(values[2], WHOLES)
        pieces = []
        for lane in range(LANES):
            place = builder.zext(builder.extract_element(places, WHOLES.element(lane)), cgutils.intp_t)
            pieces.append(builder.load(builder.gep(first, [place], source_etype=row_kind), align=4, typ=row_kind))
        while len(pieces) > 2:
            both = range(2 * pieces[0].type.count)
            pieces = [_picked(builder, pieces[at], pieces[at + 1], both) for at in range(0, len(pieces), 2)]
        columns = [_picked(builder, pieces[0], pieces[1], range(column, 4 * LANES, 4)) for column in range(4)]
        return context.make_tuple(builder, signature.return_type, columns)

    return (types.UniTuple(lanes, 4)(table, index, lanes), lower) if _holds_lanes(table) else None


def _picked(builder: Any, one: Any, other: Any, places: range) -> Any:
    """Some elements of two vectors that are laid end to end."""
    return builder.shuffle_vector(one, other, ir.VectorType(WHOLES.element, len(places))(list(places)))
