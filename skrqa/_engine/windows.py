"""Count the diagonal windows of each length that recur, and those that exist."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from skrqa._engine.kernels.line_kernels import join_strip
from skrqa._engine.layers import Ball
from skrqa._engine.lines import LineRequest, count_lines, count_strip
from skrqa._engine.pairs import next_gaps, pairs_by_lag, run_lengths
from skrqa._engine.plot import Plot
from skrqa._engine.runner import Runner
from skrqa._engine.states import Space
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


def existing_windows(space: Space, band: int, max_length: int, runner: Runner) -> Ints:
    """Count the windows of a single plot that touch neither the band nor a gap."""
    rows, columns = space.rows.valid, space.columns.valid
    if rows.all() and columns.all():
        lags = np.arange(-rows.shape[1], columns.shape[1])
        whole = pairs_by_lag(rows, columns)[0, np.abs(lags) >= band]
        return accumulate(np.bincount(whole), max_length).windows
    everything = Ball(
        replace(space, metric="chebyshev"), np.array([np.finfo(float).max])
    )
    return count_windows(Plot((everything,)), band, max_length, runner).windows


def windows_by_period(
    plot: Plot, band: int, n_periods: int, max_length: int, runner: Runner
) -> Windows:
    """Count a single ordinary plot's lines by the period of rows in which they end.

    The periods add up to `count_windows`.
    """
    n_states, (periods, strips) = plot.shape[0], plot.strips_by_period(n_periods)
    request = LineRequest(band, band, verticals=False, both_triangles=True)
    shared = (plot, request, next_gaps(plot.valid_columns))
    parts = runner.map(count_strip, shared, strips, plot.costs(strips))

    totals = np.zeros((2, n_periods, max_length), np.int64)
    by_lag, carried = np.zeros((2, 1, 2 * n_states), np.int64)
    for part, strip, period in zip(parts, strips, periods, strict=True):
        ended = np.zeros((2, 1, n_states + 1), np.int64)
        ended[0, :, : part.diagonal.shape[1]] = part.diagonal
        join_strip(ended, by_lag, carried, part.pieces, strip, plot.shape, -n_states)
        totals[:, period] += accumulate(ended[0, 0], max_length)
    if not band:
        totals[:, -1] += accumulate(run_lengths(plot.main_diagonal)[0], max_length)
    return Windows(*totals)
