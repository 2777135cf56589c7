"""The recurrence period: the most common time for which a state stays away."""

import numpy as np
from scipy.signal import fftconvolve, windows

from skrqa._engine.lines import LineRequest, count_lines
from skrqa._engine.plot import Plot
from skrqa._invariants.embedded_signal import EmbeddedSignal
from skrqa._thresholds.ladder import rough_radii
from skrqa._typing import Ints

# At larger radii, neighbouring turns of an orbit merge and hide the true returns.
_WHITE_LINE_RATE = 0.01
# Smoothing over this share of a decay time joins one peak's bins, but not two peaks.
_PEAK_WIDTH = 1 / 6


def count_white_lines(embedded: EmbeddedSignal) -> Ints:
    if not embedded.has_pairs:
        return np.zeros(1, np.int64)
    band = embedded.theiler
    radius = rough_radii(embedded.space, band, np.array([_WHITE_LINE_RATE]))
    request = LineRequest(band, band, diagonals=False)
    return count_lines(
        Plot.within(embedded.space, radius), request, embedded.runner
    ).white[0]


def recurrence_period(embedded: EmbeddedSignal, white_counts: Ints) -> float:
    """Give the highest peak of the white lines."""
    # Shorter gaps are one passage flickering at the edge of the ball, not returns.
    is_return = np.arange(len(white_counts)) >= embedded.decay_time
    returns = np.where(is_return, white_counts, 0.0)
    if not returns.any():
        return 0.0 if embedded.has_pairs else np.nan
    width = embedded.decay_time * _PEAK_WIDTH
    bell = windows.gaussian(2 * int(4 * width) + 3, width)
    # Rounding keeps the transform's last digits from choosing between equal peaks.
    return float(fftconvolve(returns, bell, mode="same").round(6).argmax())
