"""What is made sure of before a kernel runs, since a kernel itself checks nothing."""

from collections.abc import Callable
from inspect import signature
from typing import Any

import numpy as np

from skrqa._typing import Array, Bools, Floats, Ints, Words

# Bytes around an array that vectors may touch: a cache line before, and four after.
MARGIN = 384

_DTYPES = {Floats: np.float64, Ints: np.int64, Words: np.uint64, Bools: np.bool_}


def require(*conditions: Any) -> None:
    """Refuse to run a kernel that would reach outside its arrays."""
    if not all(conditions):
        raise ValueError(
            "skrqa refused to count, because the sizes of its arrays do not agree. If "
            "a fitted estimator was changed by hand, fit it again. Otherwise this is a "
            "fault in skrqa: please report it."
        )


def has_margin(array: Array) -> bool:
    """Whether an array came from `aligned`, so that vectors may overrun it."""
    return getattr(array.base, "nbytes", 0) >= array.nbytes + MARGIN


def are_within(indices: Array, stop: int) -> bool:
    return not indices.size or bool(indices.min() >= 0 and indices.max() < stop)


def _is_laid_out(argument: Any, annotation: Any) -> bool:
    if isinstance(argument, np.ndarray):
        dtype = _DTYPES.get(annotation, argument.dtype)
        return argument.flags.c_contiguous and argument.dtype == dtype
    if hasattr(argument, "_fields"):
        return all(map(_is_laid_out, argument, argument.__annotations__.values()))
    return True


def layout_check(function: Callable[..., Any]) -> Callable[..., None]:
    """Make a check that arrays are C-ordered and of the dtype that is annotated."""
    annotations = [one.annotation for one in signature(function).parameters.values()]

    def check(*arguments: Any) -> None:
        require(*map(_is_laid_out, arguments, annotations))

    return check
