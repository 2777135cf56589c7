"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, NoReturn

from numba import config, njit

from skrqa._engine.kernels.cache import KernelCache
from skrqa._engine.kernels.numba_internals import use_cache, without_reference_counts

_OPTIONS = {"nogil": True, "error_model": "numpy", **without_reference_counts()}


def _refuse_to_interpret(*arguments: Any) -> NoReturn:
    raise RuntimeError(
        "skrqa cannot count with NUMBA_DISABLE_JIT set: its kernels use vector "
        "instructions that exist only in compiled form. Unset NUMBA_DISABLE_JIT."
    )


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first use, and keep the result on disk where that is possible."""
    if config.DISABLE_JIT:
        return _refuse_to_interpret
    compiled = njit(**_OPTIONS)(function)
    use_cache(compiled, KernelCache(f"{function.__module__}.{function.__name__}"))
    return compiled


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """Mark a helper that only kernels call."""
    return njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)
