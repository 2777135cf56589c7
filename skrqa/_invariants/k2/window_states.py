"""The states in which a partner slides: whole windows of the signal, compressed.

K2 is the same in any smooth coordinates, so these are chosen to make it show early.
A window averages out noise, and spreads a spike over many states.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtr

from skrqa._embedding.scores import (
    autocorrelation,
    is_constant,
    robust_scores,
    standardized,
)
from skrqa._typing import Floats

# Enough coordinates to unfold any attractor of low enough dimension for K2 to show.
_N_COMPONENTS = 8
# One channel needs a window of about three cycles; several need half as much.
_SWINGS_PER_WINDOW = 8
# Finer sampling than this, about 40 times a cycle, adds cost and nothing else.
_LONGEST_SWING = 16
# A swing must fit this many times into the signal to be measured.
_FEWEST_SWINGS = 10
# The ranks are blurred over this many deviations, or they would magnify rounding and
# noise wherever values crowd.
_RANK_BLUR, _N_QUANTILES = 0.1, 129
# This many windows fix the principal components well enough.
_MOST_WINDOWS = 4000
# Successive samples of a sine are unrelated at four samples a cycle. Below this
# correlation, as in most maps, there is no track between them to slide along.
_SMOOTH = 0.1
# Below this one, of six samples a cycle, the swing is the shortest there is.
_WELL_SAMPLED, _SHORTEST_SWING = 0.5, 2


class Track(NamedTuple):
    """A signal's evened channels, and how finely they are sampled.

    A *swing* is the lag over which the signal changes fastest on average: 0.37 cycles
    of a sine. Unlike the decay time, it is not lengthened by slow switching or drift.
    """

    scores: Floats
    swing: int
    is_smooth: bool
    swings_per_window: int = _SWINGS_PER_WINDOW

    def with_longer_window(self) -> "Track":
        return self._replace(swings_per_window=2 * self.swings_per_window)

    @property
    def stride(self) -> int:
        """The samples from one state to the next."""
        return -(-self.swing // _LONGEST_SWING)

    @property
    def window(self) -> int:
        """The samples in one state."""
        swings = self.swings_per_window / min(max(len(self.scores), 1), 2)
        return self.stride * (round(swings * self.swing / self.stride) + 1)


def _evened(series: Floats) -> Floats:
    """Blend values with their ranks, so that neither spikes nor lulls set the scale."""
    scores = robust_scores(series, margin=1.0)
    knots = np.nanquantile(scores, np.linspace(0, 1, _N_QUANTILES))
    ranks = ndtr(np.subtract.outer(knots, knots) / _RANK_BLUR).mean(axis=1)
    blend = scores + standardized(np.interp(scores, knots, ranks))[0]
    return standardized(blend)[0]


def trace_track(signal: Floats) -> Track:
    varying = [_evened(series) for series in signal if not is_constant(series[None])]
    longest = signal.shape[1] // _FEWEST_SWINGS
    if not varying or not longest:
        return Track(np.empty((0, signal.shape[1])), _SHORTEST_SWING, is_smooth=False)
    correlation = np.mean([autocorrelation(one, longest) for one in varying], axis=0)
    # Starting from lag 1 leaves measurement noise out.
    change = (correlation[1] - correlation[1:]) / np.arange(1, longest + 1)
    swing = int(change.argmax()) + 1 if correlation[1] > _WELL_SAMPLED else 0
    return Track(
        np.array(varying), max(swing, _SHORTEST_SWING), bool(correlation[1] > _SMOOTH)
    )


def _principal_axes(rows: Floats) -> Floats:
    """Give the leading axes of some complete rows, one in each column."""
    centred = rows - rows.mean(axis=0)
    return np.linalg.eigh(centred.T @ centred)[1][:, ::-1][:, :_N_COMPONENTS]


def window_states(track: Track) -> Floats:
    """Give ``(n_coordinates, n_states)``; NaN where a window touches a gap."""
    stride, n_lags = track.stride, track.window // track.stride
    n_channels, n_steps = len(track.scores), track.scores.shape[1] // stride
    if not n_channels or n_steps < n_lags:
        return np.empty((1, 0))
    steps = track.scores[:, : n_steps * stride].reshape(n_channels, -1, stride).mean(2)
    is_present = ~np.isnan(steps).any(axis=0)
    whole = np.flatnonzero(sliding_window_view(is_present, n_lags).all(axis=1))
    if not whole.size:
        return np.empty((1, 0))
    if n_channels > _N_COMPONENTS:
        steps = _principal_axes(steps[:, is_present].T).T @ steps
    chosen = whole[:: -(-len(whole) // _MOST_WINDOWS)]
    windows = sliding_window_view(steps.T, n_lags, axis=0)[chosen]
    axes = _principal_axes(windows.reshape(len(chosen), -1))
    filters = axes.T.reshape(-1, len(steps), n_lags)
    states = np.array([sum(map(np.correlate, steps, one)) for one in filters])
    # On this scale a radius is in standard deviations of the signal.
    return states / np.sqrt(len(axes))
