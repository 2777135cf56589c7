"""Where the samples of one recording lie on a regular grid of times, if they do."""

import numpy as np

from skrqa._typing import Floats, Ints

# Steps this close to whole numbers of the usual one prove a grid, however it drifts.
EXACT = 0.02
# Times that were rounded, such as 256 Hz in milliseconds, miss by up to this much.
_JITTER = 0.3
# A grid with more places than this for each sample is mostly imagined.
_MOST_PLACES = 10


def places_on_grid(steps: Floats) -> tuple[Ints, float] | None:
    """Give each sample's place and the grid's step, from the steps between samples."""
    usual = np.quantile(steps, 0.25, method="lower")
    is_single = steps < 1.5 * usual
    step = steps[is_single].mean()
    multiples = np.maximum(np.rint(steps / step), 1)
    if is_single.mean() < 0.5 or multiples.sum() > _MOST_PLACES * len(steps):
        return None
    step = steps.sum() / multiples.sum()
    misses = steps / step - multiples
    # Jitter stays near the grid, while the intervals between events add up and stray.
    stays_near = np.abs(misses.cumsum()).max() < 0.5
    if np.abs(misses).max() > (_JITTER if stays_near else EXACT):
        return None
    return np.concatenate([[0], multiples.cumsum()]).astype(np.int64), float(step)
