"""From stacks of signals to their plots, counts and RQA measures."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from skrqa._embedding.choice import EmbeddingSettings
from skrqa._embedding.spaces import Embedding
from skrqa._engine.neighborhoods import Joint
from skrqa._engine.plot import Plot
from skrqa._engine.states import Space
from skrqa._parallel.batches import PlotSignals, plot_cost, stacked
from skrqa._parallel.runner import Runner
from skrqa._rqa.conventions import LineRules
from skrqa._rqa.measures import evaluate, line_request
from skrqa._rqa.statistics import LineStatistics
from skrqa._thresholds.rule import ThresholdRule
from skrqa._thresholds.rules import threshold_options
from skrqa._typing import Floats


def check_plot_size(signals: PlotSignals, runner: Runner, n_plots: float = 1) -> None:
    """Foresee the time that so many passes over one plot will take."""
    n_rows, n_columns = signals[0].shape[1], signals[-1].shape[1]
    runner.check_time(
        n_plots * plot_cost(n_rows, n_columns),
        f"Counting the {n_rows:,} × {n_columns:,} pairs of samples in x",
        "Use a shorter or coarser signal, windowed_rqa, or more workers in n_jobs.",
    )


class RQASettings(NamedTuple):
    """One embedding and threshold for an ordinary or cross plot; two if it is joint."""

    embeddings: tuple[Embedding, ...]
    thresholds: tuple[ThresholdRule, ...]
    rules: LineRules

    @classmethod
    def chosen_for(
        cls,
        signals: Sequence[Floats],
        embedding: EmbeddingSettings,
        threshold: ThresholdRule,
        rules: LineRules,
    ) -> RQASettings:
        """Settle the embedding of an ordinary or cross plot."""
        return cls(
            (threshold.suited(embedding).chosen_for(signals),), (threshold,), rules
        )

    @property
    def embedding(self) -> Embedding:
        return self.embeddings[0]

    @property
    def threshold(self) -> ThresholdRule:
        return self.thresholds[0]

    @property
    def is_joint(self) -> bool:
        return len(self.embeddings) > 1

    @property
    def options(self) -> dict[str, Any]:
        """Give the options that ask for these settings; pairs where systems differ."""
        systems = [
            embedding._asdict() | threshold_options(threshold)
            for embedding, threshold in zip(
                self.embeddings, self.thresholds, strict=True
            )
        ]
        first, last = systems[0], systems[-1]
        return self.rules.options | {
            name: value if value == last[name] else (value, last[name])
            for name, value in first.items()
        }

    def _spaces(self, stacks: PlotSignals) -> list[Space]:
        if not self.is_joint:
            return [self.embedding.space(*stacks)]
        systems = list(zip(self.embeddings, stacks, strict=True))
        n_states = min(stack.shape[2] - embedding.span for embedding, stack in systems)
        return [
            embedding.space(stack, n_states=n_states) for embedding, stack in systems
        ]

    def plots(
        self, stacks: PlotSignals, runner: Runner
    ) -> Iterator[tuple[Plot, Floats]]:
        """Yield the plot at each threshold, and its radii for each system."""
        band, comparison = self.rules.band, self.rules.convention.comparison
        systems = zip(self.thresholds, self._spaces(stacks), strict=True)
        ladders = [
            threshold.neighborhoods(space, band, runner, comparison)
            for threshold, space in systems
        ]
        for rung in zip(*ladders, strict=True):
            parts, radii = zip(*rung, strict=True)
            yield Plot(Joint(parts) if self.is_joint else parts[0]), np.array(radii)

    def single_plot(self, signals: PlotSignals, runner: Runner) -> tuple[Plot, float]:
        plot, radii = next(self.plots(stacked([signals]), runner))
        return plot, float(radii[0, 0])

    def statistics(
        self, names: list[str], stacks: PlotSignals, runner: Runner
    ) -> Iterator[LineStatistics]:
        """Yield for each threshold what the named measures are computed from."""
        request = line_request(names, self.rules)
        for plot, radii in self.plots(stacks, runner):
            yield LineStatistics(plot, radii, self.rules, request, runner)

    def measure(self, names: list[str], stacks: PlotSignals, runner: Runner) -> Floats:
        """Give ``(n_signals, n_thresholds, n_names)``."""
        each = self.statistics(names, stacks, runner)
        return np.stack([evaluate(statistics, names) for statistics in each], axis=1)

    def explain_no_pairs(self, signals: PlotSignals) -> str:
        lengths = " and ".join(str(signal.shape[1]) for signal in signals)
        widest = max(self.embeddings, key=lambda embedding: embedding.span)
        return (
            f"No pair of states is left in {lengths} samples with "
            f"dimension={widest.dimension}, delay={widest.delay} and "
            f"theiler={self.rules.theiler}: the signal is too short or has too many "
            "gaps. Lower these, or give more samples."
        )
