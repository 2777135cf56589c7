"""Trajectories and collections in the one form that the other modules use.

A *signal* is a float64 array ``(n_channels, n_times)`` without trailing padding.
"""

from typing import Any, NamedTuple

import numpy as np

from skrqa._input.numbers import (
    as_floats,
    as_real_array,
    exceeds_float_precision,
)
from skrqa._input.options import is_sequence
from skrqa._input.warn import warn
from skrqa._typing import Array, Floats

_COLLECTION_FORMS = (
    "(n_signals, n_times), (n_signals, n_channels, n_times) or a list of signals"
)


class Collection(NamedTuple):
    """Signals with equally many channels; ``is_table`` if they came as a 2-D array."""

    signals: list[Floats]
    is_table: bool


def without_padding(signal: Floats) -> Floats:
    if not signal.size or signal[0, -1] == signal[0, -1]:
        return signal
    present = np.flatnonzero(~np.isnan(signal).all(axis=0))
    return signal[:, : present[-1] + 1 if present.size else 0]


def _has_too_many_channels(n_channels: int, n_times: int) -> bool:
    return n_channels > max(4 * n_times, 16)


def _shaped_trajectory(values: Any, name: str) -> Array:
    array = as_real_array(values, name)
    if array.ndim not in (1, 2) or not array.size:
        raise ValueError(
            f"{name} must be one trajectory, (n_times,) or (n_times, n_channels), and "
            f"not empty; got shape {array.shape}. For many, use an estimator."
        )
    signal = array.reshape(len(array), -1).T
    if _has_too_many_channels(*signal.shape):
        warn(
            f"{name} has shape {array.shape}, which is read as {array.shape[0]} times "
            f"of {array.shape[1]} channels. If it is transposed, pass {name}.T."
        )
    return signal


def check_padded_trajectory(values: Any, name: str = "x") -> Floats:
    return as_floats([_shaped_trajectory(values, name)], name)[0]


def check_trajectory(values: Any, name: str = "x") -> Floats:
    return without_padding(check_padded_trajectory(values, name))


def check_trajectories(x: Any, y: Any) -> tuple[Floats, ...]:
    """Check ``x``, and unless it is None a ``y`` that lives in the same space."""
    if y is None:
        return (check_trajectory(x),)
    arrays = [_shaped_trajectory(x, "x"), _shaped_trajectory(y, "y")]
    if len(arrays[0]) != len(arrays[1]):
        raise ValueError(
            f"x and y must have equally many channels; got {len(arrays[0])} and "
            f"{len(arrays[1])}. To relate different systems, use joint_rqa."
        )
    if any(map(exceeds_float_precision, arrays)):
        signals = as_floats(arrays, "x and y")
    else:
        signals = as_floats(arrays[:1], "x") + as_floats(arrays[1:], "y")
    return tuple(map(without_padding, signals))


def check_simultaneous(x: Any, y: Any) -> tuple[Floats, ...]:
    """Check two trajectories that were recorded side by side."""
    padded = check_padded_trajectory(x), check_padded_trajectory(y, "y")
    signals = tuple(map(without_padding, padded))
    if all(first.shape[1] != second.shape[1] for first, second in (padded, signals)):
        raise ValueError(
            f"x and y must be equally long; got {signals[0].shape[1]} and "
            f"{signals[1].shape[1]} times. Cut them to the times that they share."
        )
    return signals


def _is_list_of_signals(X: Any) -> bool:
    holds_objects = getattr(X, "ndim", 0) == 1 and getattr(X, "dtype", None) == "O"
    if not (isinstance(X, list | tuple) or holds_objects):
        return False
    return any(map(is_sequence, X))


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


def _check_array(X: Any, function: str | None) -> tuple[Array | list[Floats], bool]:
    array = as_real_array(X, "X")
    _check_shape(array.shape, function)
    is_table = array.ndim == 2
    array = array[:, None] if is_table else array
    if exceeds_float_precision(array):
        return [as_floats([signal], "X")[0] for signal in array], is_table
    return as_floats([array], "X")[0], is_table


def check_collection(X: Any, function: str | None = None) -> Collection:
    """Check an estimator's input; ``function`` is its twin for one trajectory."""
    signals, is_table = (
        (_check_list(X), False) if _is_list_of_signals(X) else _check_array(X, function)
    )
    n_channels, longest = signals[0].shape
    if isinstance(signals, list):
        longest = max(one.shape[1] for one in signals)
    if _has_too_many_channels(n_channels, longest):
        warn(
            f"X is read as signals with {n_channels} channels of {longest} times. If "
            "they are transposed, put time on the last axis."
        )
    elif 1 < longest <= 16 and len(signals) >= max(300, 50 * longest):
        transpose = "X.T" if is_table else "it with time last"
        warn(
            f"X is read as {len(signals)} signals of {longest} times each. If it is "
            f"transposed, pass {transpose}."
        )
    if isinstance(signals, list) or np.isnan(signals[..., -1]).any():
        return Collection(list(map(without_padding, signals)), is_table)
    return Collection(list(signals), is_table)
