"""One trajectory, or a pair, in the one form that the other modules use.

A *signal* is a float64 array ``(n_channels, n_times)`` without trailing padding.
"""

from typing import Any

import numpy as np

from skrqa._input import misreadings, tables
from skrqa._input.labels import Codebook, as_codes, has_labels
from skrqa._input.numbers import as_floats, as_real_array, exceeds_float_precision
from skrqa._input.options import per_system
from skrqa._input.recordings import as_trajectory, doubt_about_trajectory
from skrqa._input.warn import warn_of_first
from skrqa._typing import Array, Floats


def without_padding(signal: Floats) -> Floats:
    if not signal.size or signal[0, -1] == signal[0, -1]:
        return signal
    present = np.flatnonzero(~np.isnan(signal).all(axis=0))
    return signal[:, : present[-1] + 1 if present.size else 0]


def _codebook(metric: Any) -> Codebook | None:
    return {} if has_labels(metric) else None


def _shaped_trajectory(values: Any, name: str, codebook: Codebook | None) -> Array:
    values = as_trajectory(values)
    array = (
        as_real_array(values, name)
        if codebook is None
        else as_codes(values, name, codebook)
    )
    if array.ndim not in (1, 2) or not array.size:
        raise ValueError(
            f"{name} must be one trajectory, (n_times,) or (n_times, n_channels), and "
            f"not empty; got shape {array.shape}. For many, use an estimator."
        )
    return array.reshape(len(array), -1).T


def _warn_of_misreading(values: Any, signal: Floats, name: str) -> None:
    doubt, values = doubt_about_trajectory(values, name), as_trajectory(values)
    warn_of_first(
        doubt,
        misreadings.plot_as_signal(signal, name),
        misreadings.transposed_trajectory(signal, name),
        misreadings.idle_channels([signal], name, tables.column_names(values)),
    )
    warn_of_first(tables.describe_uneven_index(values, name))


def check_padded_trajectory(values: Any, name: str, metric: Any) -> Floats:
    (signal,) = as_floats([_shaped_trajectory(values, name, _codebook(metric))], name)
    _warn_of_misreading(values, signal, name)
    return signal


def check_trajectory(values: Any, metric: Any = None) -> Floats:
    """The ``metric`` says whether it holds labels."""
    return without_padding(check_padded_trajectory(values, "x", metric))


def check_trajectories(
    x: Any, y: Any, metric: Any = None, *, are_simultaneous: bool = False
) -> tuple[Floats, ...]:
    """Check ``x``, and unless it is None a ``y`` that lives in the same space."""
    if y is None:
        return (check_trajectory(x, metric),)
    codebook = _codebook(metric)
    arrays = [
        _shaped_trajectory(x, "x", codebook),
        _shaped_trajectory(y, "y", codebook),
    ]
    if len(arrays[0]) != len(arrays[1]):
        raise ValueError(
            f"x and y must have equally many channels; got {len(arrays[0])} and "
            f"{len(arrays[1])}. To relate different systems, use joint_rqa."
        )
    if any(map(exceeds_float_precision, arrays)):
        signals = as_floats(arrays, "x and y")
    else:
        signals = as_floats(arrays[:1], "x") + as_floats(arrays[1:], "y")
    for values, signal, name in zip((x, y), signals, "xy", strict=True):
        _warn_of_misreading(values, signal, name)
    x, y = as_trajectory(x), as_trajectory(y)
    tables.warn_of_other_columns(x, y)
    if are_simultaneous:
        tables.warn_of_shifted_indexes(x, y)
    return tuple(map(without_padding, signals))


def check_simultaneous(x: Any, y: Any, metric: Any) -> tuple[Floats, ...]:
    """Check two trajectories that were recorded side by side."""
    of_x, of_y = per_system(metric, "metric")
    padded = (
        check_padded_trajectory(x, "x", of_x),
        check_padded_trajectory(y, "y", of_y),
    )
    signals = tuple(map(without_padding, padded))
    if all(first.shape[1] != second.shape[1] for first, second in (padded, signals)):
        raise ValueError(
            f"x and y must be equally long; got {signals[0].shape[1]} and "
            f"{signals[1].shape[1]} times. Cut them to the times that they share."
        )
    tables.warn_of_shifted_indexes(as_trajectory(x), as_trajectory(y))
    return signals
