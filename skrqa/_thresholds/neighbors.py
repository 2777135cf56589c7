"""The distance of each state's k-th nearest neighbour."""

import numpy as np

from skrqa._engine.distances import distance_rows
from skrqa._engine.layers import Nearest
from skrqa._engine.plot import cut
from skrqa._engine.runner import Runner
from skrqa._engine.states import Space
from skrqa._typing import Floats, Ints

_ROWS_PER_TASK = 1024


def _rank_strip(
    space: Space, k: int, band: int, strip: tuple[int, int]
) -> tuple[Floats, Ints]:
    radii, last_ties = [], []
    for raw in distance_rows(space, band, strip):
        distances = space.distance(raw)
        nearest = np.partition(distances, k - 1)[..., :k]
        radius = nearest[..., -1].copy()
        # A state with too few partners takes them all.
        lacking = np.isinf(radius)
        farthest = np.where(np.isinf(nearest[lacking]), -1.0, nearest[lacking])
        radius[lacking] = farthest.max(axis=-1)
        is_tie = distances == radius[..., None]
        n_wanted = (nearest == radius[..., None]).sum(axis=-1)
        crowded = np.count_nonzero(is_tie, axis=-1) > n_wanted
        last_tie = np.full(radius.shape, distances.shape[-1])
        is_enough = is_tie[crowded].cumsum(axis=-1) >= n_wanted[crowded, None]
        last_tie[crowded] = is_enough.argmax(axis=-1)
        radii.append(radius)
        last_ties.append(last_tie)
    return np.hstack(radii), np.hstack(last_ties)


def nearest_layer(space: Space, k: int, band: int, runner: Runner) -> Nearest:
    """Give each row its k nearest columns outside the band; the earlier wins a tie."""
    n_rows, n_columns = space.shape
    radii = np.full((space.n_signals, n_rows), -1.0)
    last_tie = np.zeros(radii.shape, np.int64)
    strips = cut(0, n_rows if n_columns else 0, _ROWS_PER_TASK)
    costs = [10 * space.n_signals * (b - a) * n_columns for a, b in strips]
    shared = (space, min(k, n_columns), band)
    parts = runner.map(_rank_strip, shared, strips, costs, "finding neighbours")
    for part, (top, bottom) in zip(parts, strips, strict=True):
        radii[:, top:bottom], last_tie[:, top:bottom] = part
    return Nearest(space, radii, last_tie)
