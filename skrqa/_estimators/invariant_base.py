"""What the four estimators of invariants share."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, Self

import numpy as np

from skrqa._estimators.channels import channel_suffixes, split_channels
from skrqa._estimators.embedding_base import EmbeddingTransformer
from skrqa._estimators.flaws import (
    NO_FLAW,
    UNDEFINED,
    warn_of_flaws,
)
from skrqa._input.options import AutoInt, check_choice, check_fill_value
from skrqa._invariants.embedded_signal import (
    EmbeddedSignal,
    InvariantSettings,
    check_invariant_settings,
)
from skrqa._parallel.batches import PlotSignals, map_stacked
from skrqa._parallel.runner import Runner
from skrqa._thresholds.rule import ThresholdRule
from skrqa._thresholds.rules import check_optional_threshold
from skrqa._typing import Array, Floats, Radii

Estimate = Callable[[EmbeddedSignal], Any]

# An invariant costs about as much as this many plots.
_EFFORT = 30


def _estimate_batch(
    estimate: Estimate,
    settings: InvariantSettings,
    kept: list[str],
    stacks: PlotSignals,
    runner: Runner,
) -> Array:
    """Keep only the values: the curves of many signals would fill the memory."""
    rows = []
    for signal in stacks[0]:
        embedded = EmbeddedSignal(signal, settings, runner)
        result = estimate(embedded)
        rows.append({name: getattr(result, name) for name in kept})
        rows[-1]["has_pairs"] = embedded.has_pairs
    return np.array(rows)


class InvariantTransformer(EmbeddingTransformer):
    """A transformer around a function that gives a result for one signal."""

    # Attributes of the result that `fit` stores, besides those of every invariant.
    _stored: tuple[str, ...]
    _always_delayed = False

    dt: float
    theiler: AutoInt
    epsilon: Radii
    recurrence_rate: Radii
    fill_value: float
    on_unreliable: str

    def _estimate(self) -> Estimate:
        """Check the estimator's own options, and bind them to its analysis."""
        raise NotImplementedError

    def _features(self) -> list[str]:
        return [self._stored[0]]

    def _column_names(self) -> list[str]:
        suffixes = channel_suffixes(self._groups())
        return [name + suffix for suffix in suffixes for name in self._features()]

    def _values(self, signals: list[Floats]) -> dict[str, Array]:
        """Give each stored attribute, with a row for each channel of each signal."""
        self._features()
        check_fill_value(self.fill_value)
        check_choice(self.on_unreliable, "on_unreliable", ("keep", "fill"))
        kept = [*self._stored, "stderr", "status", "theiler"]
        settings = check_invariant_settings(
            self._embedding(), self.dt, self.theiler, self.epsilon, self.recurrence_rate
        )
        analysis = partial(_estimate_batch, self._estimate(), settings, kept)
        inputs = split_channels(signals, self._groups())
        rows = map_stacked(
            analysis, inputs, self._runner(), effort=_EFFORT, most_signals=4
        )
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}

    def _table(self, values: dict[str, Array], n_signals: int) -> Floats:
        table = np.column_stack([values[name] for name in self._features()]).astype(
            float
        )
        status = values["status"]
        is_dropped = (status != "ok") & (self.on_unreliable == "fill")
        table[is_dropped | ~values["has_pairs"]] = np.nan
        is_finite = np.isfinite(table)
        reasons = np.select(
            [
                ~values["has_pairs"],
                is_dropped | (status == "constant"),
                ~is_finite.all(axis=1),
            ],
            [UNDEFINED, status, "without a finite value"],
            NO_FLAW,
        )
        warn_of_flaws(reasons, n_signals, self.fill_value)
        return np.where(is_finite, table, self.fill_value).reshape(n_signals, -1)

    def _threshold(self) -> ThresholdRule | None:
        return check_optional_threshold(
            epsilon=self.epsilon, recurrence_rate=self.recurrence_rate
        )

    def _fit(self, X: Any) -> tuple[dict[str, Array], int]:
        with self._fitting(X) as signals:
            self._estimate()
            self._fit_embedding(signals, always_delayed=self._always_delayed)
            values = self._values(signals)
            shape = (len(signals), self.n_channels_)[
                : 1 + (self.channels == "separate")
            ]
            for name, array in values.items():
                if name != "has_pairs":
                    setattr(self, f"{name}_", array.reshape(shape + array.shape[1:]))
        return values, len(signals)

    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn the embedding, and estimate the invariant of each signal.

        Parameters
        ----------
        X : array-like or list of array-like
            The signals: ``(n_signals, n_times)``, ``(n_signals, n_channels, n_times)``,
            or a list of ``(n_times,)`` or ``(n_channels, n_times)`` of any lengths.
        y : None
            Ignored.

        Returns
        -------
        self : object
            The fitted transformer.
        """
        self._fit(X)
        return self

    def fit_transform(self, X: Any, y: Any = None) -> Floats:
        """Fit, and give the columns of the same signals without counting again.

        Parameters
        ----------
        X : array-like or list of array-like
            The signals: ``(n_signals, n_times)``, ``(n_signals, n_channels, n_times)``,
            or a list of ``(n_times,)`` or ``(n_channels, n_times)`` of any lengths.
        y : None
            Ignored.

        Returns
        -------
        ndarray of shape (n_signals, n_columns)
            One block of columns for each separate channel.
        """
        return self._table(*self._fit(X))

    def transform(self, X: Any) -> Floats:
        """Estimate the invariant of each signal on its own.

        Parameters
        ----------
        X : array-like or list of array-like
            The signals: ``(n_signals, n_times)``, ``(n_signals, n_channels, n_times)``,
            or a list of ``(n_times,)`` or ``(n_channels, n_times)`` of any lengths.

        Returns
        -------
        ndarray of shape (n_signals, n_columns)
            One block of columns for each separate channel.
        """
        signals = self._later_signals(X)
        return self._table(self._values(signals), len(signals))
