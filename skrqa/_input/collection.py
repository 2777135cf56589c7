"""The many signals that an estimator is given, in the form of `signals`."""

from typing import Any, NamedTuple

import numpy as np

from skrqa._input import misreadings, tables
from skrqa._input.labels import as_codes, as_labels, has_labels
from skrqa._input.numbers import as_floats, as_real_array, exceeds_float_precision
from skrqa._input.recordings import is_list_of_signals, unpack
from skrqa._input.signals import without_padding
from skrqa._typing import Floats

_COLLECTION_FORMS = (
    "(n_signals, n_times), (n_signals, n_channels, n_times) or a list of signals"
)


class Collection(NamedTuple):
    """Signals with equally many channels; ``is_table`` if they came as a 2-D array.

    ``doubt`` says how the input may have been misread, for the estimator to warn of.
    """

    signals: list[Floats]
    is_table: bool
    doubt: str | None
    channel_names: list[str] | None


def _check_list(X: Any) -> list[Floats]:
    signals = []
    for index, values in enumerate(X):
        name = f"X[{index}]"
        array = as_real_array(values, name)
        if array.ndim not in (1, 2) or (array.ndim == 2 and not len(array)):
            raise ValueError(
                f"{name} must be (n_times,) or (n_channels, n_times); "
                f"got shape {array.shape}."
            )
        signals += as_floats([array if array.ndim == 2 else array[None]], name)
        if len(signals[-1]) != len(signals[0]):
            raise ValueError(
                f"All signals in X must have equally many channels; X[0] has "
                f"{len(signals[0])} and {name} has {len(signals[-1])}. If they are "
                "(n_times, n_channels), transpose each."
            )
    return signals


def _check_shape(shape: tuple[int, ...], function: str | None) -> None:
    if len(shape) == 1 and shape[0]:
        other_way = f", or call skrqa.{function}(x)" if function else ""
        raise ValueError(
            f"X must be {_COLLECTION_FORMS}; got a 1-D array of shape {shape}. Reshape "
            f"your data with X.reshape(1, -1) if it is one signal{other_way}."
        )
    if shape and not all(shape):
        lacking = "feature(s)" if shape[0] else "sample(s)"
        raise ValueError(
            f"X is empty, with 0 {lacking} (shape={shape}) while a minimum of 1 is "
            f"required. Give {_COLLECTION_FORMS}."
        )
    if len(shape) not in (2, 3):
        raise ValueError(f"X must be {_COLLECTION_FORMS}; got shape {shape}.")


def _check_array(X: Any, function: str | None) -> tuple[list[Floats], bool]:
    array = as_real_array(X, "X")
    _check_shape(array.shape, function)
    is_table = array.ndim == 2
    array = array[:, None] if is_table else array
    if exceeds_float_precision(array):
        return [without_padding(as_floats([one], "X")[0]) for one in array], is_table
    (floats,) = as_floats([array], "X")
    has_padding = np.isnan(floats[..., -1]).any()
    return list(map(without_padding, floats) if has_padding else floats), is_table


def _counting_column(X: Any, signals: list[Floats]) -> str | None:
    """Name a column of a table that counts its rows, rather than holding samples."""
    names, width = tables.column_names(X), max(one.shape[1] for one in signals)
    # In a wide table, such a column is a leftover index, and so the first.
    for place in range(width if width <= misreadings.NARROW else 1):
        column = np.array(
            [one[0, place] if one.shape[1] > place else np.nan for one in signals]
        )
        if misreadings.is_clock(column):
            return f"column {names[place] if names else place!r} counts the rows"
    return None


def _doubt_about_table(X: Any, signals: list[Floats]) -> str | None:
    evidence = tables.evidence_of_rows_as_times(X)
    if not evidence and tables.column_names(X):
        evidence = _counting_column(X, signals)
        if evidence and len(X.columns) > misreadings.NARROW:
            return (
                f"In X, {evidence}, yet it is read as a sample of each signal. Drop it."
            )
    return evidence and tables.ROW_FOR_EACH_TIME.format(evidence=evidence)


def _coded(X: Any) -> Any:
    """Give each signal codes of its own, so that no row depends on another."""
    if is_list_of_signals(X):
        return [as_codes(one, f"X[{k}]") for k, one in enumerate(X)]
    labels = as_labels(X, "X")
    if labels.ndim < 2 or not labels.size:
        return as_codes(labels, "X")  # whose shape is then refused
    return np.array([as_codes(one, "X") for one in labels])


def check_collection(
    X: Any,
    function: str | None = None,
    *,
    wants_names: bool = False,
    metric: Any = None,
) -> Collection:
    """Check an estimator's input; ``function`` is its twin for one trajectory."""
    read = as_labels if has_labels(metric) else as_real_array
    X, names, doubt = unpack(X, wants_names=wants_names, read=read)
    if has_labels(metric):
        X = _coded(X)
    if is_list_of_signals(X):
        signals, is_table = list(map(without_padding, _check_list(X))), False
    else:
        try:
            signals, is_table = _check_array(X, function)
        except ValueError as error:
            if hasattr(X, "columns") and (
                evidence := tables.evidence_of_rows_as_times(X)
            ):
                cause = tables.ROW_FOR_EACH_TIME.format(evidence=evidence)
                raise ValueError(f"{cause} {error}") from None
            raise
        doubt = doubt or (_doubt_about_table(X, signals) if is_table else None)
    doubt = doubt or misreadings.transposed_collection(signals, is_table)
    is_named = names is not None and len(names) == len(signals[0])
    return Collection(signals, is_table, doubt, names if is_named else None)
