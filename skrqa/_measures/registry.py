"""The RQA measures. A new one needs a line here and nothing else."""

from collections.abc import Callable, Iterable
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from skrqa._measures.lines import ratio
from skrqa._measures.tally import Tally
from skrqa._typing import Array, Floats

CELLS, DIAGONALS, VERTICALS, HORIZONTALS = "cells", "diagonals", "verticals", "across"


class Measure(NamedTuple):
    abbreviations: str
    needs: str
    compute: Callable[[Tally], Array]


def _recurrence_rate(tally: Tally) -> Floats:
    return ratio(tally.counts.recurrences, tally.counts.pairs)


def _divergence(tally: Tally) -> Floats:
    return 1 / np.maximum(tally.longest_diagonal, 1)


_of = attrgetter
MEASURES = {
    "recurrence_rate": Measure("RR REC", CELLS, _recurrence_rate),
    "epsilon": Measure("eps", CELLS, lambda tally: tally.radii.mean(axis=0)),
    "determinism": Measure("DET", DIAGONALS, _of("diagonals.share")),
    "mean_diagonal": Measure("L Lmean", DIAGONALS, _of("diagonals.mean")),
    "max_diagonal": Measure("Lmax", DIAGONALS, _of("longest_diagonal")),
    "divergence": Measure("DIV", DIAGONALS, _divergence),
    "diagonal_entropy": Measure("ENTR ENT Lentr", DIAGONALS, _of("diagonals.entropy")),
    "laminarity": Measure("LAM", VERTICALS, _of("verticals.share")),
    "trapping_time": Measure("TT Vmean", VERTICALS, _of("verticals.mean")),
    "max_vertical": Measure("Vmax TTmax", VERTICALS, _of("verticals.longest")),
    "vertical_entropy": Measure("Ventr", VERTICALS, _of("verticals.entropy")),
    "mean_white": Measure("W Wmean", VERTICALS, _of("whites.mean")),
    "max_white": Measure("Wmax", VERTICALS, _of("whites.longest")),
    "white_entropy": Measure("Wentr", VERTICALS, _of("whites.entropy")),
    "mean_recurrence_time": Measure("MRT T2", VERTICALS, _of("recurrence_times.mean")),
    "recurrence_time_entropy": Measure(
        "RTE", VERTICALS, _of("recurrence_times.entropy")
    ),
    "trend": Measure("TND", DIAGONALS, _of("trend")),
    "horizontal_laminarity": Measure("LAMh", HORIZONTALS, _of("horizontals.share")),
    "horizontal_trapping_time": Measure("TTh", HORIZONTALS, _of("horizontals.mean")),
    "max_horizontal": Measure("Hmax", HORIZONTALS, _of("horizontals.longest")),
    "horizontal_entropy": Measure("Hentr", HORIZONTALS, _of("horizontals.entropy")),
}

ABBREVIATIONS = {
    abbreviation.lower(): name
    for name, measure in MEASURES.items()
    for abbreviation in measure.abbreviations.split()
}


def default_measures(*, is_cross: bool) -> list[str]:
    return [n for n, one in MEASURES.items() if is_cross or one.needs != HORIZONTALS]


def needed_counts(names: Iterable[str]) -> set[str]:
    return {MEASURES[name].needs for name in names}


def evaluate(tally: Tally, names: list[str]) -> Floats:
    """Give ``(n_signals, n_names)``, with NaN for a signal that has no valid pair."""
    values = np.empty((len(tally.counts.pairs), len(names)))
    for column, name in enumerate(names):
        values[:, column] = MEASURES[name].compute(tally)
    values[tally.counts.pairs == 0] = np.nan
    return values
