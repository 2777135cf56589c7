"""Spread pure tasks over joblib's workers, with progress and prompt cancelling."""

from __future__ import annotations

import multiprocessing
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import closing
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs
from joblib.parallel import get_active_backend

from skrqa._input.options import check_integer, is_integer, refuse

Result = TypeVar("Result")

# Below this many cells, starting workers costs more than it saves.
_SMALL_JOB = 2e8
_MAX_RESTARTS = 3

_current = threading.local()


def stop_if_cancelled() -> None:
    """End this thread's task if nobody waits for it any more."""
    job = getattr(_current, "job", None)
    if job is not None and job.cancelled:
        raise CancelledError


@dataclass(eq=False)
class _Job:
    """What all tasks of one call share."""

    function: Callable[..., Any]
    shared: tuple[Any, ...]
    cancelled: bool = False

    def __sizeof__(self) -> int:
        # joblib sends a large argument to a Dask cluster once, and a small one with
        # every task. Python's own measure would not see the arrays inside.
        return 2**20


def _run(job: _Job, task: Any) -> Any:
    outer, _current.job = getattr(_current, "job", None), job
    try:
        return job.function(*job.shared, task)
    finally:
        _current.job = outer


def _is_on_cluster() -> bool:
    return hasattr(get_active_backend()[0], "client")


@dataclass(frozen=True)
class Runner:
    """Runs tasks as ``n_jobs`` and ``verbose`` ask."""

    n_jobs: int | None = None
    verbose: int = 0

    @property
    def quiet(self) -> Runner:
        return Runner(self.n_jobs)

    @property
    def n_workers(self) -> int:
        """Count the workers, keeping to our share inside another parallel loop."""
        if self.n_jobs == 1:
            return 1
        wanted = max(effective_n_jobs(self.n_jobs), 1)
        if not get_active_backend()[0].nesting_level or _is_on_cluster():
            return int(wanted)
        if multiprocessing.parent_process() is None:
            return 1
        # joblib tells its worker processes their share of the cores this way.
        return int(min(wanted, int(os.environ.get("NUMBA_NUM_THREADS", "1"))))

    def map(
        self,
        function: Callable[..., Result],
        shared: tuple[Any, ...],
        tasks: Sequence[Any],
        costs: Sequence[float],
        label: str = "counting",
    ) -> Iterator[Result]:
        """Yield ``function(*shared, task)`` for each task, in order.

        ``costs`` are the tasks' rough sizes, in cells of a plot.
        """
        is_large = len(tasks) > 1 and (sum(costs) >= _SMALL_JOB or _is_on_cluster())
        n_workers = self.n_workers if is_large else 1
        if n_workers > 1:
            results = _in_parallel(function, shared, tasks, n_workers)
        else:
            results = (function(*shared, task) for task in tasks)
        with closing(results):
            if not self.verbose:
                yield from results
                return
            from tqdm import tqdm

            layout = "{l_bar}{bar}| {elapsed}<{remaining}"
            with tqdm(total=sum(map(int, costs)), desc=label, bar_format=layout) as bar:
                for result, cost in zip(results, costs, strict=True):
                    bar.update(int(cost))
                    yield result


SERIAL = Runner(n_jobs=1)


def check_runner(n_jobs: Any, verbose: Any) -> Runner:
    if n_jobs is not None and (not is_integer(n_jobs) or n_jobs == 0):
        refuse("n_jobs", n_jobs, "None, a positive integer, or -1 for all cores")
    level = int(verbose) if isinstance(verbose, bool | np.bool_) else verbose
    return Runner(n_jobs, check_integer(level, "verbose", 0))


def _in_parallel(
    function: Callable[..., Any],
    shared: tuple[Any, ...],
    tasks: Sequence[Any],
    n_workers: int,
) -> Any:
    """Yield results in order, starting again where a cluster loses our data."""
    streams = get_active_backend(prefer="threads")[0].supports_return_generator
    n_done = n_restarts = 0
    while True:
        job = _Job(function, shared)
        parallel = Parallel(
            n_jobs=n_workers,
            prefer="threads",
            batch_size=1,
            return_as="generator" if streams else "list",
        )
        try:
            for result in parallel(delayed(_run)(job, task) for task in tasks[n_done:]):
                n_done, n_restarts = n_done + 1, 0
                yield result
            return
        except CancelledError:
            n_restarts += 1
            if n_restarts > _MAX_RESTARTS:
                raise
        finally:
            job.cancelled = True
