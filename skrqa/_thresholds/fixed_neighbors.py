"""Each state recurs with a given number of its nearest neighbours."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from skrqa._engine.balls import NearestNeighbors
from skrqa._engine.distances import Pairs
from skrqa._engine.given_matrix import GivenMatrix, nearest_in
from skrqa._engine.kernels.neighbor_kernels import find_last_ties, rank_rows
from skrqa._engine.kernels.sorted_rows import SPARE, SortedColumns
from skrqa._engine.kernels.word_vectors import aligned
from skrqa._engine.neighborhoods import Neighborhood
from skrqa._engine.states import Space
from skrqa._engine.tiles import cut
from skrqa._input.options import check_cap
from skrqa._parallel.runner import Runner, stop_if_cancelled
from skrqa._thresholds.rule import INCLUSIVE, Comparison, ThresholdRule
from skrqa._typing import Floats, Ints

# A task ends, and can be cancelled, within a few hundredths of a second.
_CELLS_PER_TASK = 2**26


def _rank_strip(
    space: Space, columns: SortedColumns, k: int, band: int, strip: tuple[int, int]
) -> tuple[Floats, Floats, Ints]:
    """Give each row's radius, and the limits and last column of the ties at it."""
    stop_if_cancelled()
    top, n_columns = strip[0], len(space.columns)
    row = aligned((n_columns + 64,), np.float64)
    ranked = np.empty((space.n_signals, strip[1] - top, 2))
    rank_rows(ranked, columns, top, k, band, row, np.empty(len(row) + SPARE))
    last, following = ranked[..., 0], ranked[..., 1]
    radii = np.where(last < 0, -1.0, space.distance(np.abs(last)))
    margins = space.tie_margin(radii)
    limits = np.array(
        [space.limit(np.nextafter(radii - margins, -1.0)), space.limit(radii + margins)]
    )
    last_ties = np.where(following <= limits[1], -1, n_columns).astype(np.int64)
    if (last_ties < 0).any():
        row = row[: (n_columns + 63) // 64 * 64]
        find_last_ties(last_ties, limits, space.coordinates, top, k, band, row)
    return radii, limits, last_ties


def _find_neighbors(
    space: Space, k: int, band: int, runner: Runner
) -> tuple[NearestNeighbors, Floats]:
    """Give each row its k nearest columns outside the band; the earlier wins a tie."""
    n_rows, n_columns = space.shape
    radii = np.full((space.n_signals, n_rows), -1.0)
    limits, last_ties = np.array([radii, radii]), np.zeros(radii.shape, np.int64)
    if not radii.size or not n_columns:
        return NearestNeighbors(space, limits, last_ties), radii
    step = max(_CELLS_PER_TASK // (space.n_signals * n_columns), 1)
    strips = cut(0, n_rows, step)
    costs = [3 * space.n_signals * (b - a) * n_columns for a, b in strips]
    shared = (space, space.sorted_columns(), min(k, n_columns), band)
    parts = runner.map(_rank_strip, shared, strips, costs, "finding neighbours")
    for part, (a, b) in zip(parts, strips, strict=True):
        radii[:, a:b], limits[..., a:b], last_ties[:, a:b] = part
    return NearestNeighbors(space, limits, last_ties), radii


def _mean_radius(radii: Floats) -> Floats:
    """A row without neighbours has a negative radius, and does not count."""
    n_states = np.maximum((radii >= 0).sum(axis=1), 1)
    with np.errstate(over="ignore"):
        return np.maximum(radii, 0).sum(axis=1) / n_states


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
            nearest, radii = _find_neighbors(space, n_neighbors, band, runner)
            yield nearest, _mean_radius(radii)

    def neighborhoods_in(
        self, matrix: GivenMatrix, band: int, comparison: Comparison
    ) -> Iterator[tuple[Neighborhood, float]]:
        for n_neighbors in self.values:
            nearest = nearest_in(matrix, n_neighbors, band)
            yield nearest, float(_mean_radius(nearest.radii[None])[0])

    def expected_rate(self, pairs: Pairs) -> float:
        return min(self.values[0] / pairs.space.shape[1], 1.0)
