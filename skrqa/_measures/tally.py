"""Everything that the measures of a stack of plots are computed from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from skrqa._engine.lines import LineCounts
from skrqa._engine.pairs import pairs_by_lag
from skrqa._measures.lines import Lines, ratio
from skrqa._measures.rules import LineRules
from skrqa._typing import Floats, Ints


@dataclass(eq=False)
class Tally:
    """Counts and the rules to read them by. ``radii`` has a row for each system."""

    counts: LineCounts
    horizontal_counts: Ints
    radii: Floats
    rules: LineRules
    is_symmetric: bool

    @cached_property
    def diagonal_counts(self) -> Ints:
        counts = self.counts
        if self.rules.border_lines == "keep":
            return counts.diagonal
        inner = counts.diagonal - counts.border - counts.main
        if self.rules.border_lines == "longest":
            longest = Lines(counts.border, 1).longest
            copies = (longest > 0) * (1 + self.is_symmetric)
            inner[np.arange(len(inner)), longest] += copies
        return inner

    @cached_property
    def diagonals(self) -> Lines:
        return Lines(self.diagonal_counts, self.rules.min_diagonal)

    @cached_property
    def longest_diagonal(self) -> Ints:
        keeps_main = self.rules.border_lines == "keep"
        if self.rules.convention.band_cuts_diagonals or not keeps_main:
            return self.diagonals.longest
        off_main = self.diagonal_counts - self.counts.main
        return Lines(off_main, self.rules.min_diagonal).longest

    @cached_property
    def verticals(self) -> Lines:
        return Lines(self.counts.vertical, self.rules.min_vertical)

    @cached_property
    def horizontals(self) -> Lines:
        return Lines(self.horizontal_counts, self.rules.min_vertical)

    @cached_property
    def whites(self) -> Lines:
        return Lines(self.counts.white, self.rules.min_white)

    @cached_property
    def recurrence_times(self) -> Lines:
        return Lines(self.counts.recurrence_time, 1)

    @property
    def trend(self) -> Floats:
        """Fit a line to the rate at each lag, pooled over the two sides."""
        rows, columns = self.counts.valid_rows, self.counts.valid_columns
        n_rows, n_lags = rows.shape[1], max(rows.shape[1], columns.shape[1])
        first, stop = max(self.rules.theiler, 1), n_lags - n_lags // 10
        if first >= stop:
            return np.zeros(len(rows))

        def pooled(by_lag: Ints) -> Ints:
            total = np.zeros((len(by_lag), n_lags + 1), np.int64)
            total[:, : by_lag.shape[1] - n_rows] = by_lag[:, n_rows:]
            total[:, : n_rows + 1] += by_lag[:, n_rows::-1]
            return total[:, first:stop]

        n_distinct = 1 if rows.all() and columns.all() else len(rows)
        pairs = pooled(pairs_by_lag(rows[:n_distinct], columns[:n_distinct]))
        exists = pairs > 0
        lags = np.arange(first, stop) * exists
        centred = (lags - ratio(lags.sum(axis=1), exists.sum(axis=1))[:, None]) * exists
        rates = pooled(self.counts.by_lag) / np.maximum(pairs, 1)
        return ratio((rates * centred).sum(axis=1), (centred**2).sum(axis=1))
