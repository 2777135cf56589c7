"""The table of metrics. Kernels, thresholds and checks all read it.

Kernels compare *raw* distances, which are built up one coordinate at a time and never
have a root taken. No metric may be below the largest gap: the engine finds each ball
inside the box of the same radius.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir

from skrqa._engine.kernels.intrinsics import I64, call_llvm
from skrqa._typing import Floats

# What a metric sums, if 16-bit arithmetic can do the same; see `ball_kernels`.
NO_SHORTCUT, SUM_OF_GAPS, SUM_OF_SQUARES = range(3)


class Metric(NamedTuple):
    """``extend(builder, raw, gap)`` writes the code that adds one coordinate's gap.

    The raw distance is the distance to this ``power``. Over m equal gaps, the
    distance is ``m ** growth`` gaps.
    """

    extend: Callable[[Any, Any, Any], Any]
    power: int
    growth: float
    shortcut: int = NO_SHORTCUT

    @property
    def is_box(self) -> bool:
        """Whether a ball fills its whole box."""
        return self.growth == 0

    def root(self, raw: Floats) -> Floats:
        if self.power == 1:
            return raw
        return np.sqrt(raw) if self.power == 2 else raw ** (1 / self.power)


def magnitude(builder: Any, gap: Any) -> Any:
    """Write the code for ``abs(gap)``, of one double or of a vector."""
    is_vector = isinstance(gap.type, ir.VectorType)
    suffix = f"v{gap.type.count}f64" if is_vector else "f64"
    return call_llvm(builder, f"llvm.fabs.{suffix}", gap)


def _keep_largest(builder: Any, raw: Any, gap: Any) -> Any:
    size = magnitude(builder, gap)
    if not isinstance(gap.type, ir.VectorType):
        # Single distances are asked of valid pairs only.
        return builder.select(builder.fcmp_ordered(">", size, raw), size, raw)
    # As integers, magnitudes keep their order and NaN is the largest, so a missing
    # coordinate survives the maximum.
    integers = ir.VectorType(I64, gap.type.count)
    new, old = builder.bitcast(size, integers), builder.bitcast(raw, integers)
    larger = builder.select(builder.icmp_signed(">", new, old), new, old)
    return builder.bitcast(larger, gap.type)


def _add_square(builder: Any, raw: Any, gap: Any) -> Any:
    return builder.fadd(raw, builder.fmul(gap, gap))


def _add_magnitude(builder: Any, raw: Any, gap: Any) -> Any:
    return builder.fadd(raw, magnitude(builder, gap))


METRICS = {
    "chebyshev": Metric(_keep_largest, power=1, growth=0.0),
    "euclidean": Metric(_add_square, power=2, growth=0.5, shortcut=SUM_OF_SQUARES),
    "manhattan": Metric(_add_magnitude, power=1, growth=1.0, shortcut=SUM_OF_GAPS),
}
