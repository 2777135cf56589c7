"""States recur within a given radius."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from skrqa._engine.balls import WithinRadius
from skrqa._engine.distances import Pairs
from skrqa._engine.given_matrix import GivenMatrix, GivenWithin
from skrqa._engine.neighborhoods import Neighborhood
from skrqa._engine.states import Space
from skrqa._input.options import check_real
from skrqa._parallel.runner import Runner
from skrqa._thresholds.rule import INCLUSIVE, Comparison, ThresholdRule, preview
from skrqa._typing import Floats


def within(space: Space, radii: Floats, comparison: Comparison) -> WithinRadius:
    farthest = np.nextafter(radii, -1.0) if comparison.is_strict else radii
    return WithinRadius(space, space.limit(farthest))


def within_given(
    matrix: GivenMatrix, radius: float, comparison: Comparison
) -> GivenWithin:
    return GivenWithin(
        matrix, np.nextafter(radius, -1.0) if comparison.is_strict else radius
    )


class FixedRadius(ThresholdRule):
    option = "epsilon"

    @classmethod
    def _check_value(cls, value: Any) -> float:
        return check_real(value, cls.option, at_least=0)

    @property
    def compares_labels(self) -> bool:
        return not any(self.values)

    def neighborhoods(
        self,
        space: Space,
        band: int,
        runner: Runner,
        comparison: Comparison = INCLUSIVE,
    ) -> Iterator[tuple[Neighborhood, Floats]]:
        for epsilon in self.values:
            radii = np.full(space.n_signals, epsilon)
            yield within(space, radii, comparison), radii

    def neighborhoods_in(
        self, matrix: GivenMatrix, band: int, comparison: Comparison
    ) -> Iterator[tuple[Neighborhood, float]]:
        for epsilon in self.values:
            yield within_given(matrix, epsilon, comparison), epsilon

    def expected_rate(self, pairs: Pairs) -> float:
        return float(np.mean(preview(pairs) <= self.values[0]))


class EqualLabels(FixedRadius):
    """A radius of 0, within which equal labels recur under any convention."""

    def neighborhoods(
        self,
        space: Space,
        band: int,
        runner: Runner,
        comparison: Comparison = INCLUSIVE,
    ) -> Iterator[tuple[Neighborhood, Floats]]:
        return super().neighborhoods(space, band, runner, INCLUSIVE)
