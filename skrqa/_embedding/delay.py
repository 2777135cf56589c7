"""The delay at the first minimum of the mutual information."""

from typing import NamedTuple

import numpy as np
from scipy.special import entr

from skrqa._arrays import first_true
from skrqa._embedding.scores import (
    autocorrelation,
    is_constant,
    robust_scores,
)
from skrqa._typing import Floats, Ints

_N_BINS = 32
_MOST_PAIRS = 20_000
_MOST_DELAYS = 100
# A delay longer than this share of the signal would leave too few states.
_LONGEST_SHARE = 0.05
# Nats by which a map's next value is more predictable than a linear process's.
_MAP_EXCESS = 0.4


class DelayCurve(NamedTuple):
    delay: int
    delays: Ints
    information: Floats


def _mutual_information(scores: Floats, delays: Ints) -> Floats:
    """Estimate from a smoothed histogram, whose curve has no jags to stop at."""
    places = (scores - np.nanmin(scores)) / (np.nanmax(scores) - np.nanmin(scores))
    bins = np.nan_to_num(places * (_N_BINS - 1e-6), nan=_N_BINS).astype(np.int64)
    stride = -(-len(bins) // _MOST_PAIRS) | 1
    size = _N_BINS + 1
    counts = np.empty((len(delays), size, size))
    for row, delay in enumerate(delays):
        cells = bins[: len(bins) - delay : stride] * size + bins[delay::stride]
        counts[row] = np.bincount(cells, minlength=size**2).reshape(size, size)
    width = max(1.0, 10 * len(bins) ** (-1 / 3))
    blur = np.exp(-0.5 * (np.subtract.outer(*2 * [np.arange(_N_BINS)]) / width) ** 2)
    blur /= blur.sum(axis=0)
    joint = blur @ counts[:, :-1, :-1] @ blur.T
    joint /= np.maximum(joint.sum(axis=(1, 2), keepdims=True), 1)
    margins = entr(joint.sum(axis=1)) + entr(joint.sum(axis=2))
    return margins.sum(axis=1) - entr(joint).sum(axis=(1, 2))


def _first_minimum(delays: Ints, information: Floats) -> float:
    """Find the first dip that holds for a quarter of the time it took to reach."""
    for k in range(1, len(delays) - 1):
        if information[k] < information[k + 1 : k + 2 + k // 4].min():
            return delays[k]
    return np.inf


def find_delay(series: Floats, max_delay: int | None = None) -> DelayCurve:
    """Choose the delay for one channel."""
    n_present = int((~np.isnan(series)).sum())
    longest = max_delay or max(int(_LONGEST_SHARE * n_present), 1)
    reach = min(3 * longest + 8, n_present // 2)
    if is_constant(series[None]):
        return DelayCurve(1, np.zeros(1, np.int64), np.zeros(1))
    scores = robust_scores(series, margin=0.0)
    correlation = autocorrelation(scores, reach)
    decay = first_true(correlation < np.exp(-1), reach)
    reach = min(reach, 4 * decay + 8)
    delays = np.union1d(np.arange(0, reach + 1, -(-reach // _MOST_DELAYS)), [1])
    information = _mutual_information(scores, delays)

    # An oscillation's minimum comes at 1.3 decay times. One that comes much later is
    # noise, or belongs to a stretch that chaos has long made unrelated.
    delay = _first_minimum(delays, information)
    if decay == 1 or delay > 1.5 * decay + 1:
        linear = -0.5 * np.log(max(1 - correlation[1] ** 2, 1e-12))
        delay = 1 if information[1] > linear + _MAP_EXCESS else decay
    return DelayCurve(int(min(delay, longest)), delays, information)
