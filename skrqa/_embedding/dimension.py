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
# Noise, which no dimension unfolds, leaves at least this share of false neighbours.
_NEVER_UNFOLDS = 0.1
# A steep map is still a function: its nearest neighbours part by less than this share
# of what the third nearest do. Under noise, both part equally far.
_PARTS_LESS = 0.7
# Its neighbours are false only where they jump by this many standard deviations, as
# three quarters of unrelated states do.
_JUMP = 0.5


class DimensionCurve(NamedTuple):
    dimension: int
    dimensions: Ints
    false_share: Floats
    reached_limit: bool = False


class _FalseShares(NamedTuple):
    """False neighbours by Kennel's criteria, and with allowance for a steep map."""

    kennel: float
    steep: float


def _false_shares(
    scores: Floats, dimension: int, delay: int, resolution: float
) -> _FalseShares | None:
    n_states = len(scores) - dimension * delay
    stride = max(-(-n_states // _MOST_STATES), delay // 8, 1)
    times = np.arange(0, n_states, stride)
    states = scores[times[:, None] + delay * np.arange(dimension + 1)]
    is_whole = ~np.isnan(states).any(axis=1)
    times, states = times[is_whole], states[is_whole]
    # The state itself and its neighbours in time come first; a map has none of those.
    n_candidates = max(2 * (delay // stride) + 2, 4)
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
    third_growth = np.abs(states[found[:, -1], -1] - states[asked, -1])
    is_map = delay == 1 and np.median(growth) < _PARTS_LESS * np.median(third_growth)
    jumps = is_false & (growth > _JUMP) if is_map else is_false
    return _FalseShares(float(is_false.mean()), float(jumps.mean()))


def _search(series: Floats, delay: int, max_dimension: int) -> list[_FalseShares]:
    """Try rising dimensions until the answer is plain, or too few states are left."""
    scores = robust_scores(series, margin=1.0)
    steps = np.diff(np.unique(scores[~np.isnan(scores)]))
    # Rounded samples that look equal are really up to a step apart.
    resolution = float(np.clip(np.median(steps) / 2, 1e-9, 0.02))
    found: list[_FalseShares] = []
    while len(found) < max_dimension and len(found) * delay <= len(series) // 3:
        latest = _false_shares(scores, len(found) + 1, delay, resolution)
        if latest is None:
            break
        found.append(latest)
        shares = [one.kennel for one in found]
        if len(shares) > 2 and shares[-2] <= _NEGLIGIBLE:
            break
        # Noise never unfolds: its curve turns up again, and the search can end.
        if len(shares) > 3 and min(shares[-2:]) > min(shares):
            break
    return found


def find_dimension(
    series: Floats, delay: int, max_dimension: int = 10
) -> DimensionCurve:
    """Choose the dimension for one channel."""
    if is_constant(series[None]):
        return DimensionCurve(1, np.empty(0, np.int64), np.empty(0))
    curve, steep = np.reshape(_search(series, delay, max_dimension), (-1, 2)).T
    if curve.size and curve.min() > max(_NEVER_UNFOLDS, steep.min()):
        # A map that stretches more than Kennel allows would pass for noise.
        curve = steep
    enough = 1.2 * curve.min(initial=1.0) + _NEGLIGIBLE
    dimension = 1 + first_true(curve <= enough, 0)
    if 1 < delay <= len(series) // 2:
        # A flow that turns back cannot live on a line.
        dimension = max(dimension, min(2, max_dimension))
    is_unfolded = dimension <= len(curve) and curve[dimension - 1] <= _NEGLIGIBLE
    reached_limit = dimension >= len(curve) and not is_unfolded
    return DimensionCurve(dimension, np.arange(1, len(curve) + 1), curve, reached_limit)
