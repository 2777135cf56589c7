"""Everything that the measures of a stack of plots are computed from."""

from dataclasses import dataclass

from skrqa._arrays import indices
from skrqa._engine.lines import LineCounts, LineRequest, count_lines
from skrqa._engine.pairs import count_pairs
from skrqa._engine.plot import Plot
from skrqa._engine.short_lines import ShortWindows, count_short_windows
from skrqa._lazy import cached_property
from skrqa._parallel.runner import Runner
from skrqa._rqa.conventions import LineRules
from skrqa._rqa.histograms import Lines, LineTotals
from skrqa._typing import Floats, Ints

# Popcounts take this share of the time in which all lines are traced.
_POPCOUNT_COST = 0.15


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
    def _short_windows(self) -> ShortWindows | None:
        """Give the totals by popcounts, if they will do and nothing is quicker."""
        if self.request.lengths or self.plot.neighborhood.sparse(_POPCOUNT_COST):
            return None
        return count_short_windows(self.plot, self.rules.band, self.runner)

    @cached_property
    def n_pairs(self) -> Ints:
        return count_pairs(
            self.plot.valid_rows, self.plot.valid_columns, self.rules.band
        )

    @property
    def n_recurrences(self) -> Ints:
        windows = self._short_windows
        return windows.diagonal[0] if windows else self.counts.recurrences

    @cached_property
    def horizontal_counts(self) -> Ints:
        request = self.request._replace(diagonals=False, verticals=True)
        return count_lines(self.plot.transposed(), request, self.runner).vertical

    def histograms(self, *, with_horizontal: bool) -> dict[str, Ints | None]:
        """Give the histogram of each kind of line; None where none was traced."""
        request = self.request
        diagonals, verticals = (
            request.lengths and one for one in (request.diagonals, request.verticals)
        )
        horizontals = request.lengths and with_horizontal
        return {
            "diagonal": self.diagonal_counts if diagonals else None,
            "vertical": self.counts.vertical if verticals else None,
            "white": self.counts.white if verticals else None,
            "recurrence_time": self.counts.recurrence_time if verticals else None,
            "horizontal": self.horizontal_counts if horizontals else None,
        }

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
    def diagonals(self) -> LineTotals:
        if self._short_windows:
            return LineTotals.from_windows(self._short_windows.diagonal)
        return Lines(self.diagonal_counts, self.rules.min_diagonal)

    @cached_property
    def longest_diagonal(self) -> Ints:
        keeps_main = self.rules.border_lines == "keep"
        counts = self.diagonal_counts
        if keeps_main and not self.rules.convention.band_cuts_diagonals:
            counts = counts - self.counts.main
        return Lines(counts, self.rules.min_diagonal).longest

    @cached_property
    def verticals(self) -> LineTotals:
        if self._short_windows:
            return LineTotals.from_windows(self._short_windows.vertical)
        return Lines(self.counts.vertical, self.rules.min_vertical)

    @cached_property
    def horizontals(self) -> LineTotals:
        if self._short_windows:
            return LineTotals.from_windows(self._short_windows.horizontal)
        return Lines(self.horizontal_counts, self.rules.min_vertical)

    @cached_property
    def whites(self) -> Lines:
        return Lines(self.counts.white, self.rules.min_white)

    @cached_property
    def recurrence_times(self) -> Lines:
        return Lines(self.counts.recurrence_time, 1)
