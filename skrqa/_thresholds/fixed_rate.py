"""Each signal gets the radius at which a given share of its pairs recurs."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from skrqa._engine.distances import Pairs
from skrqa._engine.neighborhoods import Neighborhood
from skrqa._engine.states import Space
from skrqa._input.options import check_real
from skrqa._parallel.runner import Runner
from skrqa._thresholds.fixed_radius import within
from skrqa._thresholds.rate_search import rate_limits
from skrqa._thresholds.rule import INCLUSIVE, Comparison, ThresholdRule, preview
from skrqa._typing import Floats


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

    def expected_rate(self, pairs: Pairs) -> float:
        rate, distances = self.values[0], preview(pairs)
        # Ties can lift the rate far above the one asked for.
        return max(float(np.mean(distances <= np.quantile(distances, rate))), rate)
