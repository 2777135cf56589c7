"""Run one analysis on many signals, stacked by length and spread over workers.

A *unit* is the tuple of signals behind one plot: one, or two for a cross or joint plot.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from skrqa._engine.runner import SERIAL, Runner
from skrqa._typing import Floats

Unit = tuple[Floats, ...]
Analysis = Callable[[Unit, Runner], Iterable[Any]]

# Enough to hide Python's overhead, and few enough to stay in the processor's cache.
_SAMPLES_PER_BATCH = 2**15
# From this length on, one signal's strips can keep several workers busy.
_LONG = 12_000


def stacked(units: Sequence[Unit]) -> Unit:
    return tuple(np.array(side) for side in zip(*units, strict=True))


def _run_batch(analysis: Analysis, units: list[Unit]) -> Iterable[Any]:
    return analysis(stacked(units), SERIAL)


def map_units(
    analysis: Analysis,
    units: Sequence[Unit],
    runner: Runner,
    *,
    effort: int = 1,
    most_signals: int = 1024,
) -> list[Any]:
    """Give each unit's entry of ``analysis(stacks, runner)``, in order.

    ``effort`` is the analysis's cost in plots, which decides if workers are worth it.
    """
    by_lengths = defaultdict(list)
    for index, unit in enumerate(units):
        by_lengths[unit[0].shape[1], unit[-1].shape[1]].append(index)
    n_workers = runner.n_workers
    batches, costs = [], []
    # The longest come first, so that no worker is left alone with one at the end.
    for (n_rows, n_columns), indices in sorted(by_lengths.items(), reverse=True):
        room = _SAMPLES_PER_BATCH // max(n_rows, n_columns, 1)
        size = max(min(room, most_signals, len(units) // (4 * n_workers - 3)), 1)
        for start in range(0, len(indices), size):
            batches.append(indices[start : start + size])
            costs.append(effort * len(batches[-1]) * (n_rows + 500) * (n_columns + 500))

    tasks = [[units[index] for index in batch] for batch in batches]
    parts: Iterable[Iterable[Any]]
    if len(tasks) < 2 * n_workers and max(map(max, by_lengths), default=0) >= _LONG:
        parts = (analysis(stacked(task), runner) for task in tasks)
    else:
        parts = runner.map(_run_batch, (analysis,), tasks, costs, "signals")
    entries: list[Any] = [None] * len(units)
    for part, batch in zip(parts, batches, strict=True):
        for index, entry in zip(batch, part, strict=True):
            entries[index] = entry
    return entries
