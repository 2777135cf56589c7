"""Vector operations on distances: exact ones in doubles, coarse ones in 16 bits."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from skrqa._engine.intrinsics import (
    I16,
    I32,
    I64,
    Typed,
    Vector,
    built,
    call_llvm,
    load,
    splat,
)

LANES = 32
CHEBYSHEV, EUCLIDEAN, MANHATTAN = 0, 1, 2

_lanes, _coarse = Vector(ir.DoubleType(), LANES), Vector(I16, 64)
_INTEGERS = ir.VectorType(I64, LANES)


@intrinsic
def zero_lanes(_: Any) -> Typed:
    """Start ``LANES`` distances at zero."""
    return built(_lanes(), lambda builder: _lanes.layout(None))


def _exact_step(metric: int) -> Any:
    """Make the intrinsic that adds one coordinate to ``LANES`` distances."""

    def build(builder: Any, total: Any, others: Any, value: Any) -> Any:
        there = load(builder, others, _lanes.layout)
        gap = builder.fsub(there, splat(builder, value, LANES))
        if metric == EUCLIDEAN:
            return builder.fadd(total, builder.fmul(gap, gap))
        no_sign = _INTEGERS([2**63 - 1] * LANES)
        size = builder.and_(builder.bitcast(gap, _INTEGERS), no_sign)
        if metric == MANHATTAN:
            return builder.fadd(total, builder.bitcast(size, _lanes.layout))
        # As integers, magnitudes keep their order and NaN is the largest, so a
        # missing coordinate survives the maximum.
        so_far = builder.bitcast(total, _INTEGERS)
        larger = builder.select(builder.icmp_signed(">", size, so_far), size, so_far)
        return builder.bitcast(larger, _lanes.layout)

    @intrinsic
    def step(_: Any, total: Any, others: Any, value: Any) -> Typed:
        return built(_lanes(_lanes, others, types.float64), build)

    return step


keep_largest_gap, add_squared_gap, add_absolute_gap = map(
    _exact_step, (CHEBYSHEV, EUCLIDEAN, MANHATTAN)
)


@intrinsic
def at_most(_: Any, lanes: Any, limit: Any) -> Typed:
    """Give a word whose bit k says that lane k is at most ``limit``; NaN is not."""

    def build(builder: Any, lanes: Any, limit: Any) -> Any:
        flags = builder.fcmp_ordered("<=", lanes, splat(builder, limit, LANES))
        return builder.zext(builder.bitcast(flags, ir.IntType(LANES)), I64)

    return built(types.uint64(_lanes, types.float64), build)


@intrinsic
def zero_coarse(_: Any) -> Typed:
    """Start 64 coarse distances at zero."""
    return built(_coarse(), lambda builder: _coarse.layout(None))


def _spread(builder: Any, twice: Any) -> Any:
    # A 32-bit value is spread by a plain load; a 16-bit one needs a shuffle too.
    return builder.bitcast(splat(builder, twice, 32), _coarse.layout)


def _coarse_step(metric: int) -> Any:
    """Make the intrinsic that adds ``abs(gap)``, or ``gap**2 >> 16``, to 64 sums.

    Gaps wrap around at 16 bits and sums saturate. ``twice`` holds the value twice.
    """

    def build(builder: Any, total: Any, others: Any, twice: Any) -> Any:
        gap = builder.sub(
            _spread(builder, twice), load(builder, others, _coarse.layout)
        )
        if metric == EUCLIDEAN:
            wide = builder.sext(gap, ir.VectorType(I32, 64))
            square = builder.lshr(builder.mul(wide, wide), wide.type([16] * 64))
            term = builder.trunc(square, _coarse.layout)
        else:
            term = call_llvm(builder, "llvm.abs.v64i16", gap, ir.IntType(1)(0))
        return call_llvm(builder, "llvm.uadd.sat.v64i16", total, term)

    @intrinsic
    def step(_: Any, total: Any, others: Any, twice: Any) -> Typed:
        return built(_coarse(_coarse, others, types.uint32), build)

    return step


add_coarse_square, add_coarse_gap = map(_coarse_step, (EUCLIDEAN, MANHATTAN))


@intrinsic
def coarse_below(_: Any, sums: Any, twice: Any) -> Typed:
    """Give a word whose bit k says that sum k is below the value held twice."""

    def build(builder: Any, sums: Any, twice: Any) -> Any:
        flags = builder.icmp_unsigned("<", sums, _spread(builder, twice))
        return builder.bitcast(flags, I64)

    return built(types.uint64(_coarse, types.uint32), build)
