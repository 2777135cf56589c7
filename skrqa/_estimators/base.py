"""What all estimators share: checked input and the names of columns."""

from __future__ import annotations

from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from skrqa._input.signals import check_collection
from skrqa._parallel.runner import Runner, check_runner
from skrqa._public import Storable
from skrqa._typing import Array, Floats


def _refuse_single_column(X: Any) -> None:
    if (shape := X.shape if hasattr(X, "shape") else np.asarray(X).shape)[1] == 1:
        raise ValueError(
            f"X has shape {shape}: signals of one sample each (n_features=1). It is "
            "probably transposed; pass X.T, with one signal in each row."
        )


class SignalTransformer(Storable, TransformerMixin, BaseEstimator):
    """A transformer whose rows are whole signals."""

    # The function for one trajectory, which error messages point to.
    _function: str | None = None

    n_jobs: int | None
    verbose: int
    n_channels_: int

    def _runner(self) -> Runner:
        return check_runner(self.n_jobs, self.verbose)

    def _fit_signals(self, X: Any) -> list[Floats]:
        signals, is_table = check_collection(X, self._function)
        for stale in ("n_features_in_", "feature_names_in_"):
            self.__dict__.pop(stale, None)
        if is_table:
            validate_data(self, X, skip_check_array=True)
            _refuse_single_column(X)
        self.n_channels_ = len(signals[0])
        return signals

    def _later_signals(self, X: Any) -> list[Floats]:
        check_is_fitted(self)
        signals, is_table = check_collection(X, self._function)
        if is_table and hasattr(self, "n_features_in_"):
            try:
                validate_data(self, X, reset=False, skip_check_array=True)
            except ValueError as error:
                error.add_note(
                    "To give signals of another length, pass them as a list."
                )
                raise
        if is_table:
            _refuse_single_column(X)
        if len(signals[0]) != self.n_channels_:
            raise ValueError(
                f"X must have the {self.n_channels_} channel(s) that "
                f"{type(self).__name__} was fitted on; got {len(signals[0])}."
            )
        return signals

    def _column_names(self) -> list[str]:
        raise NotImplementedError

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """Name the output columns.

        Parameters
        ----------
        input_features : array-like of str, default=None
            Only checked against the names seen in ``fit``.

        Returns
        -------
        ndarray of str
            Each name is a measure, followed by the parts that vary.
        """
        check_is_fitted(self)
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
