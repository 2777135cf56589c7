"""From stacks of signals to their plots, counts and RQA measures."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from skrqa._analyses.batches import Unit, stacked
from skrqa._analyses.settings import Options, check_geometry
from skrqa._embedding.spaces import Geometry
from skrqa._engine.lines import LineRequest, count_lines
from skrqa._engine.plot import Plot
from skrqa._engine.runner import Runner
from skrqa._engine.states import Space
from skrqa._measures import registry
from skrqa._measures.rules import LineRules, check_theiler
from skrqa._measures.tally import Tally
from skrqa._thresholds.threshold import Threshold, check_threshold
from skrqa._typing import Floats


class Recipe(NamedTuple):
    """One geometry and threshold for an ordinary or cross plot; two for a joint one."""

    geometries: tuple[Geometry, ...]
    thresholds: tuple[Threshold, ...]
    rules: LineRules

    def _spaces(self, stacks: Unit) -> list[Space]:
        if len(self.geometries) == 1:
            return [self.geometries[0].space(*stacks)]
        systems = list(zip(self.geometries, stacks, strict=True))
        n_states = min(stack.shape[2] - geometry.span for geometry, stack in systems)
        return [geometry.space(stack, n_states=n_states) for geometry, stack in systems]

    def plots(self, stacks: Unit, runner: Runner) -> Iterator[tuple[Plot, Floats]]:
        """Yield the plot at each threshold, and its radii for each system."""
        convention = self.rules.convention
        ladders = [
            threshold.layers(
                space,
                self.rules.band,
                runner,
                strict=convention.strict,
                by_index=convention.rate_by_index,
            )
            for threshold, space in zip(
                self.thresholds, self._spaces(stacks), strict=True
            )
        ]
        for rung in zip(*ladders, strict=True):
            layers, radii = zip(*rung, strict=True)
            yield Plot(layers), np.array(radii)

    def tallies(
        self, names: list[str], stacks: Unit, runner: Runner
    ) -> Iterator[Tally]:
        """Count at each threshold just what the named measures need."""
        rules, needs = self.rules, registry.needed_counts(names)
        request = LineRequest(
            rules.band,
            rules.diagonal_band,
            diagonals=registry.DIAGONALS in needs,
            verticals=registry.VERTICALS in needs,
            open_white=rules.convention.open_white,
        )
        for plot, radii in self.plots(stacks, runner):
            counts = count_lines(plot, request, runner)
            horizontal = np.zeros((plot.n_signals, 1), np.int64)
            if registry.HORIZONTALS in needs:
                across = request._replace(diagonals=False, verticals=True)
                horizontal = count_lines(plot.transposed(), across, runner).vertical
            yield Tally(counts, horizontal, radii, rules, plot.is_symmetric)

    def measure(self, names: list[str], stacks: Unit, runner: Runner) -> Floats:
        """Give ``(n_signals, n_thresholds, n_names)``."""
        tallies = self.tallies(names, stacks, runner)
        return np.stack([registry.evaluate(tally, names) for tally in tallies], axis=1)

    def single_plot(self, unit: Unit, runner: Runner) -> tuple[Plot, float]:
        plot, radii = next(self.plots(stacked([unit]), runner))
        return plot, float(radii[0, 0])


def plain_recipe(options: Options, unit: Unit) -> Recipe:
    """Check the options of an analysis of one plot's cells rather than its lines."""
    geometry = check_geometry(options)
    threshold = (check_threshold(options) or Threshold()).single()
    rules = LineRules(check_theiler(options["theiler"], is_cross=len(unit) == 2))
    return Recipe((geometry.settled(unit),), (threshold,), rules)


def explain_no_pairs(unit: Unit, geometry: Geometry, theiler: int) -> str:
    lengths = " and ".join(str(signal.shape[1]) for signal in unit)
    return (
        f"No pair of states is left in {lengths} samples with "
        f"dimension={geometry.dimension}, delay={geometry.delay} and {theiler=}: the "
        "signal is too short or has too many gaps. Lower these, or give more samples."
    )
