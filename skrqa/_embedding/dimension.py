"""The dimension at which nearest neighbours stop being false."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from skrqa._arrays import first_true
from skrqa._embedding.scores import is_constant, robust_scores
from skrqa._typing import Floats, Ints

_MOST_STATES = 4000
_MOST_QUERIES = 500
_FEWEST_STATES = 20
# Kennel's criteria: a neighbour is false if one more coordinate moves it this many
# times further away, or further than this many standard deviations.
_STRETCH, _FAR = 10.0, 2.0
_NEGLIGIBLE = 0.02


class DimensionCurve(NamedTuple):
    dimension: int
    dimensions: Ints
    false_share: Floats


def _false_share(
    scores: Floats, dimension: int, delay: int, resolution: float
) -> float | None:
    n_states = len(scores) - dimension * delay
    stride = max(-(-n_states // _MOST_STATES), delay // 8, 1)
    times = np.arange(0, n_states, stride)
    states = scores[times[:, None] + delay * np.arange(dimension + 1)]
    is_whole = ~np.isnan(states).any(axis=1)
    times, states = times[is_whole], states[is_whole]
    n_candidates = 2 * (delay // stride) + 2
    if len(states) < max(_FEWEST_STATES, 2 * n_candidates):
        return None
    asked = np.linspace(0, len(states) - 1, min(len(states), _MOST_QUERIES)).astype(int)
    tree = cKDTree(states[:, :-1], balanced_tree=False)
    distances, found = tree.query(states[asked, :-1], n_candidates)
    # Neighbours in time lie on the same stretch of orbit and prove nothing.
    nearest = (np.abs(times[found] - times[asked, None]) > delay).argmax(axis=1)
    pick = np.arange(len(asked)), nearest
    distance = np.maximum(distances[pick], resolution)
    growth = np.abs(states[found[pick], -1] - states[asked, -1])
    is_false = (growth > _STRETCH * distance) | (np.hypot(distance, growth) > _FAR)
    return float(is_false.mean())


def find_dimension(
    series: Floats, delay: int, max_dimension: int = 10
) -> DimensionCurve:
    """Choose the dimension for one channel."""
    shares: list[float] = []
    if not is_constant(series[None]):
        scores = robust_scores(series, margin=1.0)
        steps = np.diff(np.unique(scores[~np.isnan(scores)]))
        # Rounded samples that look equal are really up to a step apart.
        resolution = float(np.clip(np.median(steps) / 2, 1e-9, 0.02))
        while len(shares) < max_dimension and len(shares) * delay <= len(series) // 3:
            share = _false_share(scores, len(shares) + 1, delay, resolution)
            if share is None:
                break
            shares.append(share)
            if len(shares) > 2 and shares[-2] <= _NEGLIGIBLE:
                break
            # Noise never unfolds: its curve turns up again, and the search can end.
            if len(shares) > 3 and min(shares[-2:]) > min(shares):
                break
    curve = np.array(shares)
    enough = 1.2 * curve.min(initial=1.0) + _NEGLIGIBLE
    dimension = 1 + first_true(curve <= enough, 0)
    if delay > 1 and len(curve) > 1:
        # A flow that turns back cannot live on a line.
        dimension = max(dimension, 2)
    return DimensionCurve(dimension, np.arange(1, len(curve) + 1), curve)
