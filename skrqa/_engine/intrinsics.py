"""Machine operations that numba does not expose.

They use generic LLVM instructions only, so every CPU gets the best code it can run.
Numba's cache does not notice edits here: delete ``__pycache__`` after making one.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

LANES = 32
CHEBYSHEV, EUCLIDEAN, MANHATTAN = 0, 1, 2

Pointer = Any
_Typed = tuple[Any, Any]

_I32, _I64 = ir.IntType(32), ir.IntType(64)
_DOUBLES = ir.VectorType(ir.DoubleType(), LANES)
_INTEGERS = ir.VectorType(_I64, LANES)


class _LanesType(types.Type):
    """``LANES`` doubles held in vector registers."""


_lanes = _LanesType("skrqa.lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _DOUBLES)


def _splat(builder: Any, value: Any, count: int = LANES) -> Any:
    empty = ir.Constant(ir.VectorType(value.type, count), ir.Undefined)
    first = builder.insert_element(empty, value, _I32(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(_I32, count)(None))


@intrinsic
def pointer(_: Any, array: Any, offset: Any) -> _Typed:
    """Point at flat element ``offset`` of a C-ordered array, or past a pointer.

    Indexing a pointer skips the test for negative indices, which blocks vectorising.
    """

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = args[0]
        if isinstance(array, types.Array):
            data = context.make_array(array)(context, builder, data).data
        return builder.gep(data, [args[1]])

    return types.CPointer(array.dtype)(array, types.int64), build


@intrinsic
def popcount(_: Any, word: Any) -> _Typed:
    """Count the set bits of a word."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ctpop(args[0])

    return types.int64(types.uint64), build


@intrinsic
def lowest_bit(_: Any, word: Any) -> _Typed:
    """Give the position of the lowest set bit, or 64 for an empty word."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], cgutils.false_bit)

    return types.int64(types.uint64), build


@intrinsic
def store_eight(_: Any, target: Any, source: Any, offset: Any) -> _Typed:
    """Copy eight ``uint16`` between pointers, adding ``offset`` to each."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        eight = ir.VectorType(ir.IntType(16), 8).as_pointer()
        values = builder.load(builder.bitcast(args[1], eight), align=2)
        shift = _splat(builder, builder.trunc(args[2], ir.IntType(16)), 8)
        target = builder.bitcast(args[0], eight)
        builder.store(builder.add(values, shift), target, align=2)
        return context.get_dummy_value()

    return types.none(target, source, types.int64), build


@intrinsic
def zero_lanes(_: Any) -> _Typed:
    """Start ``LANES`` distances at zero."""
    return _lanes(), lambda *_: _DOUBLES(None)


def _coordinate_step(metric: int) -> Any:
    """Make the intrinsic that adds one coordinate to ``LANES`` distances."""

    @intrinsic
    def step(_: Any, total: Any, others: Any, value: Any) -> _Typed:
        def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            source = builder.bitcast(args[1], _DOUBLES.as_pointer())
            gap = builder.fsub(builder.load(source, align=8), _splat(builder, args[2]))
            if metric == EUCLIDEAN:
                return builder.fadd(args[0], builder.fmul(gap, gap))
            no_sign = _INTEGERS([2**63 - 1] * LANES)
            size = builder.and_(builder.bitcast(gap, _INTEGERS), no_sign)
            if metric == MANHATTAN:
                return builder.fadd(args[0], builder.bitcast(size, _DOUBLES))
            # As integers, magnitudes keep their order and NaN is the largest, so a
            # missing coordinate survives the maximum.
            so_far = builder.bitcast(args[0], _INTEGERS)
            larger = builder.icmp_signed(">", size, so_far)
            return builder.bitcast(builder.select(larger, size, so_far), _DOUBLES)

        return _lanes(_lanes, others, types.float64), build

    return step


keep_largest_gap = _coordinate_step(CHEBYSHEV)
add_squared_gap = _coordinate_step(EUCLIDEAN)
add_absolute_gap = _coordinate_step(MANHATTAN)


@intrinsic
def at_most(_: Any, lanes: Any, limit: Any) -> _Typed:
    """Give a word whose bit k says that lane k is at most ``limit``; NaN is not."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        flags = builder.fcmp_ordered("<=", args[0], _splat(builder, args[1]))
        return builder.zext(builder.bitcast(flags, ir.IntType(LANES)), _I64)

    return types.uint64(_lanes, types.float64), build


@intrinsic
def store_lanes(_: Any, target: Any, lanes: Any) -> _Typed:
    """Write all lanes at a pointer."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[1], builder.bitcast(args[0], _DOUBLES.as_pointer()), align=8)
        return context.get_dummy_value()

    return types.none(target, _lanes), build
