"""The size of a signal, safe from gaps, offsets and extreme magnitudes."""

from typing import Any

import numpy as np
from scipy.signal import correlate

from skrqa._typing import Bools, Floats


def _extremes(signals: Floats, axis: int | tuple[int, ...]) -> tuple[Floats, Floats]:
    options: dict[str, Any] = {"axis": axis, "keepdims": True, "initial": np.nan}
    return np.fmin.reduce(signals, **options), np.fmax.reduce(signals, **options)


def is_constant(signals: Floats) -> Bools:
    """Say for each signal of a stack whether none of its channels varies."""
    lowest, highest = _extremes(signals, -1)
    return np.count_nonzero(highest > lowest, axis=(-2, -1)) == 0


def binary_exponent(signals: Floats, axis: int | tuple[int, ...]) -> Floats:
    """Give the power of two just above the largest magnitude."""
    lowest, highest = _extremes(signals, axis)
    return np.frexp(np.nan_to_num(np.fmax(-lowest, highest)))[1]


def standardized(signals: Floats) -> tuple[Floats, Floats]:
    """Give z-scores along time, and the deviations used; 1 for a constant channel."""
    exponent = binary_exponent(signals, -1)
    scaled = np.ldexp(signals, -exponent, order="C")
    # Taking off a sample is exact for a large offset; taking off the mean is not.
    scaled -= _extremes(scaled, -1)[0]
    count = np.maximum((~np.isnan(scaled)).sum(axis=-1, keepdims=True), 1)
    scaled -= np.nansum(scaled, axis=-1, keepdims=True) / count
    deviation = np.sqrt(np.nansum(scaled**2, axis=-1, keepdims=True) / count)
    varies = deviation > 0
    scores = scaled / np.where(varies, deviation, 1.0)
    return scores, np.where(varies, np.ldexp(deviation, exponent), 1.0)


def robust_scores(series: Floats, margin: float) -> Floats:
    """Standardise after pulling in the artefacts that would set the scale otherwise.

    Values stop ``margin`` times the width of their central 98% outside that range.
    """
    scores = standardized(series)[0]
    low, high = np.nanquantile(scores, [0.01, 0.99], method="nearest")
    room = margin * (high - low) if high > low else np.inf
    return standardized(scores.clip(low - room, high + room))[0]


def autocorrelation(series: Floats, max_lag: int) -> Floats:
    """Give lags 0 to ``max_lag``, each from the pairs that have no gap."""
    scores = standardized(series)[0]
    present = ~np.isnan(scores)
    lags = slice(len(series) - 1, len(series) + max_lag)
    products, pairs = (
        correlate(values, values, method="fft")[lags]
        for values in (np.where(present, scores, 0.0), present.astype(float))
    )
    return products / np.maximum(np.rint(pairs), 1)
