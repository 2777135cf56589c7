"""Small operations on arrays that every subject needs."""

import numpy as np

from skrqa._typing import Array, Bools, Floats, Ints


def indices(*limits: int) -> Ints:
    """Give a range in 64 bits, where NumPy 1 on Windows would give 32."""
    return np.arange(*limits, dtype=np.int64)


def ratio(numerator: Array, denominator: Array, undefined: float = 0.0) -> Floats:
    out = np.full(np.broadcast(numerator, denominator).shape, undefined)
    return np.divide(numerator, denominator, out=out, where=denominator != 0)


def first_true(flags: Bools, default: int) -> int:
    return int(flags.argmax()) if flags.any() else default
