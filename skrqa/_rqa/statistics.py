"""Everything that the measures of a stack of plots are computed from."""

from dataclasses import dataclass
from functools import cached_property

from skrqa._arrays import indices
from skrqa._engine.lines import LineCounts, LineRequest, count_lines
from skrqa._engine.plot import Plot
from skrqa._parallel.runner import Runner
from skrqa._rqa.conventions import LineRules
from skrqa._rqa.histograms import Lines
from skrqa._typing import Floats, Ints


@dataclass(eq=False)
class LineStatistics:
    """A stack of plots, with each count made when a measure first asks for it.

    ``request`` names the lines that the measures need, so that one pass finds them all.
    ``radii`` has a row for each system.
    """

    plot: Plot
    radii: Floats
    rules: LineRules
    request: LineRequest
    runner: Runner

    @cached_property
    def counts(self) -> LineCounts:
        return count_lines(self.plot, self.request, self.runner)

    @cached_property
    def horizontal_counts(self) -> Ints:
        request = self.request._replace(diagonals=False, verticals=True)
        return count_lines(self.plot.transposed(), request, self.runner).vertical

    @cached_property
    def diagonal_counts(self) -> Ints:
        counts = self.counts
        if self.rules.border_lines == "keep":
            return counts.diagonal
        inner = counts.diagonal - counts.border - counts.main
        if self.rules.border_lines == "longest":
            longest = Lines(counts.border, 1).longest
            copies = (longest > 0) * (1 + self.plot.is_symmetric)
            inner[indices(len(inner)), longest] += copies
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
