"""Each signal gets the radius at which a given share of its pairs recurs."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from skrqa._engine.distances import Pairs
from skrqa._engine.given_matrix import TIED, GivenMatrix
from skrqa._engine.neighborhoods import Neighborhood
from skrqa._engine.pairs import count_pairs
from skrqa._engine.states import Space
from skrqa._input.options import check_real
from skrqa._parallel.runner import Runner
from skrqa._thresholds.fixed_radius import within, within_given
from skrqa._thresholds.rate_search import ranks_of, rate_limits
from skrqa._thresholds.rule import INCLUSIVE, Comparison, ThresholdRule, preview
from skrqa._typing import Floats

_LARGEST = float(np.finfo(float).max)


class FixedRate(ThresholdRule):
    option = "recurrence_rate"

    @classmethod
    def _check_value(cls, value: Any) -> float:
        return check_real(value, cls.option, above=0, at_most=1)

    def neighborhoods(
        self,
        space: Space,
        band: int,
        runner: Runner,
        comparison: Comparison = INCLUSIVE,
    ) -> Iterator[tuple[Neighborhood, Floats]]:
        by_index = comparison.rate_by_index
        for raw in rate_limits(space, self.values, band, runner, by_index=by_index).T:
            radii = space.distance(raw)
            if comparison.is_strict and not by_index:
                radii = np.nextafter(radii, np.inf)
            yield within(space, radii, comparison), radii

    def neighborhoods_in(
        self, matrix: GivenMatrix, band: int, comparison: Comparison
    ) -> Iterator[tuple[Neighborhood, float]]:
        n_pairs = count_pairs(*matrix.grid[:2], band)
        by_index = comparison.rate_by_index
        for rank in ranks_of(np.array(self.values), n_pairs, by_index).tolist():
            # An infinite distance never recurs.
            radius = min(matrix.ranked(rank, band), _LARGEST) if n_pairs else 0.0
            if not by_index:
                radius = matrix.farthest_within(
                    min(radius * (1 + TIED), _LARGEST), band
                )
                radius = (
                    np.nextafter(radius, np.inf) if comparison.is_strict else radius
                )
            yield within_given(matrix, radius, comparison), radius

    def expected_rate(self, pairs: Pairs) -> float:
        rate, distances = self.values[0], preview(pairs)
        # Ties can lift the rate far above the one asked for.
        return max(float(np.mean(distances <= np.quantile(distances, rate))), rate)
