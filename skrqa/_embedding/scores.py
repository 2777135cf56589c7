"""The size of a signal, safe from gaps, offsets and extreme magnitudes."""

from typing import Any

import numpy as np
from scipy.signal import correlate

from skrqa._typing import Bools, Floats

# A value this many times the usual range away leaves the others just seven digits.
_FREAK = 1e9
# The closest two levels of a rounded signal may lie several steps apart.
_STEPS_PER_GAP = np.arange(1, 17)
# A level lies on a step if it misses by less than this share of one.
_OFF_STEP = 1e-5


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


def _without_freaks(series: Floats) -> Floats:
    """Pull in values so far out that the others would be lost in rounding."""
    ascending = np.sort(series[~np.isnan(series)])
    if not ascending.size:
        return series
    tenth = len(ascending) // 10
    low, high = ascending[tenth].item(), ascending[-1 - tenth].item()
    room = _FREAK * (high - low) or np.inf
    return series.clip(low - room, high + room)


def _in_steps(series: Floats) -> Floats:
    """Give rounded samples as whole steps, so that ties fall alike in any unit."""
    levels = np.unique(series[~np.isnan(series)])
    if not 1 < len(levels) < np.count_nonzero(~np.isnan(series)):
        return series
    with np.errstate(all="ignore"):
        steps = np.diff(levels).min() / _STEPS_PER_GAP
        counts = (levels - levels[0]) / steps[:, None]
        fits = (np.abs(counts - np.rint(counts)) < _OFF_STEP).all(axis=1)
        fits &= counts[:, -1] < _FREAK
    return (
        np.rint((series - levels[0]) / steps[fits.argmax()]) if fits.any() else series
    )


def robust_scores(series: Floats, margin: float) -> Floats:
    """Standardise after pulling in the artefacts that would set the scale otherwise.

    Values stop ``margin`` times the width of their central 98% outside that range.
    """
    scores = standardized(_in_steps(_without_freaks(series)))[0]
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
