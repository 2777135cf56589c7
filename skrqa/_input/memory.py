"""Refuse a result that cannot fit in memory, before any work is spent on it."""

import os
import sys
from contextlib import suppress
from pathlib import Path

_CONTAINER_LIMITS = (
    "/sys/fs/cgroup/memory.max",
    "/sys/fs/cgroup/memory/memory.limit_in_bytes",
)
_ASSUMED_WHERE_UNKNOWN = 16 * 2**30


def _memory_limit() -> int:
    if sys.platform == "win32":
        return _ASSUMED_WHERE_UNKNOWN
    import resource

    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min(limit for limit in limits if limit > 0)


def check_fits_in_memory(n_bytes: float, what: str, alternative: str) -> None:
    """Allow up to half of the memory: the rest of the program needs some too."""
    limit = _memory_limit()
    if n_bytes > limit / 2:
        raise MemoryError(
            f"{what} would need about {n_bytes / 1e9:,.1f} GB, more than half of the "
            f"{limit / 1e9:,.1f} GB of memory here. {alternative}"
        )
