"""What all estimators share: checked input, column names, one warning per call."""

from collections import Counter
from collections.abc import Iterable
from itertools import combinations
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from skrqa._analyses.batches import Unit
from skrqa._embedding.scales import is_constant
from skrqa._input.options import refuse
from skrqa._input.signals import check_collection, without_padding
from skrqa._input.warn import warn
from skrqa._typing import Array, Floats, Ints

FLAWS = ("", "constant", "too short or all missing")


def channel_groups(channels: str, n_channels: int) -> list[tuple[int, ...]]:
    """List the channels behind each block of columns; none stands for all together."""
    if channels == "combined":
        return [()]
    if channels == "separate":
        return [(channel,) for channel in range(n_channels)]
    if n_channels < 2:
        refuse("channels", channels, "'combined' or 'separate' for one-channel signals")
    return list(combinations(range(n_channels), 2))


def split_channels(signals: list[Floats], groups: list[tuple[int, ...]]) -> list[Unit]:
    if groups == [()]:
        return [(signal,) for signal in signals]
    return [
        tuple(without_padding(signal[channel : channel + 1]) for channel in group)
        for signal in signals
        for group in groups
    ]


def channel_suffixes(groups: list[tuple[int, ...]]) -> list[str]:
    if len(groups) == 1:
        return [""]
    return ["__" + "_".join(f"ch{channel}" for channel in group) for group in groups]


def find_flaws(stacks: Unit, is_undefined: Array) -> Ints:
    """Give each signal's index into ``FLAWS``."""
    constant = np.any([is_constant(stack) for stack in stacks], axis=0)
    return np.where(is_undefined, 2, constant)


def warn_of_flaws(
    reasons: Iterable[Iterable[str]], n_signals: int, fill: float
) -> None:
    """Warn once; ``reasons`` has the flaws of each signal that has any."""
    flawed = [set(flaws) - {""} for flaws in reasons]
    counts = Counter(flaw for flaws in flawed for flaw in sorted(flaws))
    if counts:
        causes = ", ".join(f"{n} {flaw}" for flaw, n in counts.most_common())
        warn(
            f"{sum(map(bool, flawed))} of {n_signals} signals cannot be analysed in "
            f"full ({causes}). Undefined values are written as fill_value={fill}; "
            "remove or repair these signals, or set fill_value."
        )


def _refuse_single_column(X: Any) -> None:
    if (shape := X.shape if hasattr(X, "shape") else np.asarray(X).shape)[1] == 1:
        raise ValueError(
            f"X has shape {shape}: signals of one sample each (n_features=1). It is "
            "probably transposed; pass X.T, with one signal in each row."
        )


class SignalTransformer(TransformerMixin, BaseEstimator):
    """A transformer whose rows are whole signals."""

    # The function for one trajectory, which error messages point to.
    _function: str | None = None

    n_channels_: int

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
