"""Each state recurs with a given number of its nearest neighbours."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from skrqa._engine.balls import NearestNeighbors
from skrqa._engine.distances import Pairs, distance_rows
from skrqa._engine.neighborhoods import Neighborhood
from skrqa._engine.states import Space
from skrqa._engine.tiles import cut
from skrqa._input.options import check_cap
from skrqa._parallel.runner import Runner
from skrqa._thresholds.rule import INCLUSIVE, Comparison, ThresholdRule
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
        margin = space.tie_margin(radius)
        first, last = (radius - margin)[..., None], (radius + margin)[..., None]
        is_tie = (distances >= first) & (distances <= last)
        n_wanted = ((nearest >= first) & (nearest <= last)).sum(axis=-1)
        crowded = np.count_nonzero(is_tie, axis=-1) > n_wanted
        last_tie = np.full(radius.shape, distances.shape[-1])
        is_enough = is_tie[crowded].cumsum(axis=-1) >= n_wanted[crowded, None]
        last_tie[crowded] = is_enough.argmax(axis=-1)
        radii.append(radius)
        last_ties.append(last_tie)
    return np.hstack(radii), np.hstack(last_ties)


def _find_neighbors(
    space: Space, k: int, band: int, runner: Runner
) -> NearestNeighbors:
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
    return NearestNeighbors(space, radii, last_tie)


class FixedNeighbors(ThresholdRule):
    """The radius that it reports is the mean of the states' own."""

    option = "n_neighbors"

    @classmethod
    def _check_value(cls, value: Any) -> int:
        return check_cap(value, cls.option, 1)

    def neighborhoods(
        self,
        space: Space,
        band: int,
        runner: Runner,
        comparison: Comparison = INCLUSIVE,
    ) -> Iterator[tuple[Neighborhood, Floats]]:
        for n_neighbors in self.values:
            nearest = _find_neighbors(space, n_neighbors, band, runner)
            n_states = np.maximum((nearest.radii >= 0).sum(axis=1), 1)
            yield nearest, np.maximum(nearest.radii, 0).sum(axis=1) / n_states

    def expected_rate(self, pairs: Pairs) -> float:
        return min(self.values[0] / pairs.space.shape[1], 1.0)
