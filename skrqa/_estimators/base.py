"""What all estimators share: checked input and the names of columns."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.exceptions import NotFittedError
from sklearn.utils.validation import check_is_fitted, validate_data

from skrqa._input.budget import check_fits_in_memory
from skrqa._input.collection import Collection, check_collection
from skrqa._input.misreadings import idle_channels
from skrqa._input.warn import warn_of_first
from skrqa._parallel.batches import plot_cost
from skrqa._parallel.runner import Runner, check_runner
from skrqa._public import Storable
from skrqa._typing import Array, Floats


def _refuse_single_column(X: Any, collection: Collection) -> None:
    if (shape := X.shape if hasattr(X, "shape") else np.asarray(X).shape)[1] == 1:
        cause = collection.doubt or (
            "It is probably transposed; pass X.T, with one signal in each row."
        )
        raise ValueError(
            f"X has shape {shape}: signals of one sample each (n_features=1). {cause}"
        )


class SignalEstimator(Storable, BaseEstimator):
    """An estimator whose rows are whole signals."""

    # The function for one trajectory, which error messages point to.
    _function: str | None = None

    channels: str
    n_jobs: int | None
    verbose: int
    n_channels_: int

    def _runner(self) -> Runner:
        return check_runner(self.n_jobs, self.verbose)

    def _learning_options(self) -> dict[str, Any]:
        """Give, as plain values, the options that shape what ``fit`` learns."""
        raise NotImplementedError

    def _changed_options(self) -> list[str]:
        then, now = self._fitted_options, self._learning_options()
        return [name for name in now if name not in then or now[name] != then[name]]

    def _outdated_options(self) -> list[str]:
        """Name the changes since ``fit`` that cannot be applied without a new one."""
        return self._changed_options()

    def _upgrade(self) -> None:
        if hasattr(self, "n_channels_") and not hasattr(self, "_fitted_options"):
            self._fitted_options: dict[str, Any] = {}
            with suppress(ValueError):  # a bad option is reported when it is used
                self._fitted_options = self._learning_options()

    @contextmanager
    def _fitting(self, X: Any) -> Iterator[list[Floats]]:
        """Give the signals to learn from. After any error, nothing has changed."""
        before = dict(vars(self))
        try:
            signals = self._first_signals(X)
            self._fitted_options = self._learning_options()
            yield signals
        except BaseException:
            self.__dict__.clear()
            self.__dict__.update(before)
            raise

    def _first_signals(self, X: Any) -> list[Floats]:
        collection = check_collection(X, self._function)
        signals = collection.signals
        for stale in ("n_features_in_", "feature_names_in_"):
            self.__dict__.pop(stale, None)
        if collection.is_table:
            self._check_width(X, collection, reset=True)
        self.n_channels_ = len(signals[0])
        self._runner()
        # Apart from the others, a constant channel spoils only its own columns.
        is_combined = isinstance(self.channels, str) and self.channels == "combined"
        warn_of_first(
            collection.doubt, idle_channels(signals, "X", with_constants=is_combined)
        )
        self._warned_of = collection.doubt
        return signals

    def _check_width(self, X: Any, collection: Collection, *, reset: bool) -> None:
        if reset or hasattr(self, "n_features_in_"):
            try:
                validate_data(self, X, reset=reset, skip_check_array=True)
            except ValueError as error:
                raise ValueError(
                    f"{error} To give signals of another length, pass them as a list; "
                    "better, cut them to the fitted length."
                ) from None
        _refuse_single_column(X, collection)

    def _check_fitted(self) -> None:
        check_is_fitted(self)
        if outdated := self._outdated_options():
            raise NotFittedError(
                f"{' and '.join(outdated)} changed since this {type(self).__name__} "
                "was fitted, so what it learnt no longer applies. Call fit again."
            )

    def _later_signals(self, X: Any) -> list[Floats]:
        self._check_fitted()
        collection = check_collection(X, self._function)
        signals = collection.signals
        if collection.is_table:
            self._check_width(X, collection, reset=False)
        if len(signals[0]) != self.n_channels_:
            raise ValueError(
                f"X must have the {self.n_channels_} channel(s) that "
                f"{type(self).__name__} was fitted on; got {len(signals[0])}."
            )
        if collection.doubt != getattr(self, "_warned_of", None):
            warn_of_first(collection.doubt)
        return signals

    def _check_size(
        self, signals: list[Floats], n_plots: float, n_columns: float, options: str
    ) -> None:
        """Check the table of results, and the work of so many plots for each signal."""
        what = (
            f"{type(self).__name__} with {options} on {len(signals):,} signal(s) of "
            f"{self.n_channels_:,} channel(s)"
        )
        alternative = "Choose fewer channels or columns, or fewer signals at a time."
        # The table is held twice while its undefined values are filled.
        check_fits_in_memory(16 * len(signals) * n_columns, what, alternative)
        cost = sum(plot_cost(one.shape[1], one.shape[1]) for one in signals)
        self._runner().check_time(n_plots * cost, what, alternative)

    def _column_names(self) -> list[str]:
        raise NotImplementedError

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """Name the columns of features.

        Parameters
        ----------
        input_features : array-like of str, default=None
            Only checked against the names seen in ``fit``.

        Returns
        -------
        ndarray of str
            Each name is a measure, followed by the parts that vary.
        """
        self._check_fitted()
        if input_features is not None:
            seen = getattr(self, "feature_names_in_", input_features)
            if list(seen) != list(input_features):
                raise ValueError("input_features is not equal to feature_names_in_.")
            width = getattr(self, "n_features_in_", len(input_features))
            if width != len(input_features):
                raise ValueError(
                    "input_features should have length equal to the number of "
                    f"features ({width}); got {len(input_features)}."
                )
        return np.array(self._column_names(), dtype=object)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.three_d_array = True
        return tags


class SignalTransformer(TransformerMixin, SignalEstimator):
    """A transformer whose rows are whole signals."""
