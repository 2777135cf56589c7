"""Run one analysis on many signals, stacked by length and spread over workers."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from skrqa._parallel.runner import SERIAL, Runner
from skrqa._typing import Floats

# What lies behind one plot: one signal, or two for a cross or joint plot. An analysis
# gets the same with a stack in the place of each signal.
PlotSignals = tuple[Floats, ...]
Analysis = Callable[[PlotSignals, Runner], Iterable[Any]]

# Enough to hide Python's overhead, and few enough to stay in the processor's cache.
_SAMPLES_PER_BATCH = 2**15
# From this length on, one signal's strips can keep several workers busy.
_LONG = 12_000


def stacked(inputs: Sequence[PlotSignals]) -> PlotSignals:
    return tuple(np.array(side) for side in zip(*inputs, strict=True))


def _run_batch(analysis: Analysis, inputs: list[PlotSignals]) -> Iterable[Any]:
    return analysis(stacked(inputs), SERIAL)


def map_stacked(
    analysis: Analysis,
    inputs: Sequence[PlotSignals],
    runner: Runner,
    *,
    effort: int = 1,
    most_signals: int = 1024,
) -> list[Any]:
    """Give each input's entry of ``analysis(stacks, runner)``, in order.

    ``effort`` is the analysis's cost in plots, which decides if workers are worth it.
    """
    by_lengths = defaultdict(list)
    for index, signals in enumerate(inputs):
        by_lengths[signals[0].shape[1], signals[-1].shape[1]].append(index)
    n_workers = runner.n_workers
    batches, costs = [], []
    # The longest come first, so that no worker is left alone with one at the end.
    for (n_rows, n_columns), indices in sorted(by_lengths.items(), reverse=True):
        room = _SAMPLES_PER_BATCH // max(n_rows, n_columns, 1)
        size = max(min(room, most_signals, len(inputs) // (4 * n_workers - 3)), 1)
        for start in range(0, len(indices), size):
            batches.append(indices[start : start + size])
            costs.append(effort * len(batches[-1]) * (n_rows + 500) * (n_columns + 500))

    tasks = [[inputs[index] for index in batch] for batch in batches]
    parts: Iterable[Iterable[Any]]
    if len(tasks) < 2 * n_workers and max(map(max, by_lengths), default=0) >= _LONG:
        parts = (analysis(stacked(task), runner) for task in tasks)
    else:
        parts = runner.map(_run_batch, (analysis,), tasks, costs, "signals")
    entries: list[Any] = [None] * len(inputs)
    for part, batch in zip(parts, batches, strict=True):
        for index, entry in zip(batch, part, strict=True):
            entries[index] = entry
    return entries
