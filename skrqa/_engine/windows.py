"""Count the diagonal windows of each length that recur, and those that exist."""

from typing import NamedTuple

import numpy as np

from skrqa._arrays import indices
from skrqa._engine.kernels.line_kernels import join_strip
from skrqa._engine.lines import LineRequest, count_lines, count_strip
from skrqa._engine.neighborhoods import AllPairs, Grid
from skrqa._engine.pairs import next_gaps, pairs_by_lag, run_lengths
from skrqa._engine.plot import Plot
from skrqa._parallel.runner import Runner
from skrqa._typing import Array, Ints


class Windows(NamedTuple):
    """For l = 1, 2, ... along the last axis: lines of l or more, and windows of l."""

    lines: Array
    windows: Array


def accumulate(histogram: Ints, max_length: int) -> Windows:
    """A line of length k holds ``k - l + 1`` windows of length l."""
    lines = np.cumsum(histogram[:0:-1])
    both = np.array([lines, np.cumsum(lines)])[:, ::-1][:, :max_length]
    return Windows(*np.pad(both, [(0, 0), (0, max_length - both.shape[1])]))


def count_windows(plot: Plot, band: int, max_length: int, runner: Runner) -> Windows:
    """Count them in a single plot, outside the band."""
    counts = count_lines(plot, LineRequest(band, band, verticals=False), runner)
    return accumulate(counts.diagonal[0], max_length)


def existing_windows(grid: Grid, band: int, max_length: int, runner: Runner) -> Ints:
    """Count the windows of a single plot that touch neither the band nor a gap."""
    rows, columns = grid.valid_rows, grid.valid_columns
    if rows.all() and columns.all():
        lags = indices(-rows.shape[1], columns.shape[1])
        whole = pairs_by_lag(rows, columns)[0, np.abs(lags) >= band]
        return accumulate(np.bincount(whole), max_length).windows
    return count_windows(Plot(AllPairs(grid)), band, max_length, runner).windows


def windows_by_block(
    plot: Plot, band: int, n_blocks: int, max_length: int, runner: Runner
) -> Windows:
    """Count a single ordinary plot's lines by the block of rows in which they end.

    The blocks add up to `count_windows`.
    """
    n_states, (blocks, strips) = plot.shape[0], plot.strips_by_block(n_blocks)
    request = LineRequest(band, band, verticals=False, both_triangles=True)
    shared = (plot, request, next_gaps(plot.valid_columns))
    parts = runner.map(count_strip, shared, strips, plot.costs(strips))

    totals = np.zeros((2, n_blocks, max_length), np.int64)
    by_lag, carried = np.zeros((2, 1, 2 * n_states), np.int64)
    for part, strip, block in zip(parts, strips, blocks, strict=True):
        ended = np.zeros((2, 1, n_states + 1), np.int64)
        ended[0, :, : part.diagonal.shape[1]] = part.diagonal
        join_strip(ended, by_lag, carried, part.pieces, strip, plot.shape, -n_states)
        totals[:, block] += accumulate(ended[0, 0], max_length)
    if not band:
        totals[:, -1] += accumulate(run_lengths(plot.main_diagonal)[0], max_length)
    return Windows(*totals)
