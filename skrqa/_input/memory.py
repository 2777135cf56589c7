"""How much memory this process may use."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_OWN_GROUPS, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def _group_limits() -> Iterator[int]:
    """Yield the limits of our Linux control group, and of every group around it."""
    with suppress(OSError):
        for line in _OWN_GROUPS.read_text().splitlines():
            _, controllers, own = line.split(":", 2)
            if controllers and "memory" not in controllers.split(","):
                continue
            name = "memory.limit_in_bytes" if controllers else "memory.max"
            group = PurePosixPath(own.lstrip("/"))
            for folder in (group, *group.parents):
                with suppress(OSError, ValueError):  # absent, or "max"
                    yield int((_GROUPS / controllers / folder / name).read_text())


def _windows_limits() -> list[int]:
    """Give the physical memory and the address space, from a MEMORYSTATUSEX."""
    status = (ctypes.c_uint64 * 8)(64)  # which begins with its own size
    getattr(ctypes, "windll").kernel32.GlobalMemoryStatusEx(status)  # noqa: B009
    return [status[1], status[5]]


def _posix_limits() -> list[int]:
    import resource

    physical = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    kinds = resource.RLIMIT_AS, resource.RLIMIT_DATA
    return [
        physical,
        *(resource.getrlimit(kind)[0] for kind in kinds),
        *_group_limits(),
    ]


def usable_memory() -> float:
    """Give the tightest limit, in bytes."""
    limits = _windows_limits() if sys.platform == "win32" else _posix_limits()
    return min((limit for limit in limits if limit > 0), default=float("inf"))
