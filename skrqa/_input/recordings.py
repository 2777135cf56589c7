"""Recordings as other libraries hold them: MNE, xarray, and frames of signals.

None of those libraries is imported: an object is whatever has their attributes.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from skrqa._input import tables
from skrqa._input.numbers import as_real_array
from skrqa._input.options import is_sequence
from skrqa._typing import Array

_CHANNEL_DIMENSIONS = ("channel", "ch", "ch_name", "electrode", "sensor", "variable")

# Turns some values, with their name for messages, into an array of numbers or labels.
Reader = Callable[[Any, str], Array]


class Unpacked(NamedTuple):
    """Plain arrays with time last, their channels' names, and a doubt to warn of."""

    values: Any
    names: list[str] | None = None
    doubt: str | None = None


def is_mne(values: Any) -> bool:
    return hasattr(values, "get_data") and hasattr(values, "ch_names")


def _is_xarray(values: Any) -> bool:
    return all(hasattr(type(values), name) for name in ("dims", "coords", "isel"))


def _from_mne(recording: Any, name: str) -> Unpacked:
    names, kinds = list(recording.ch_names), recording.get_channel_types()
    unfit = [
        channel
        for channel, kind in zip(names, kinds, strict=True)
        if kind == "stim" or channel in recording.info["bads"]
    ]
    doubt = (
        f"{name} has channels that are triggers or marked as bad, {unfit}, yet they "
        "are read as signals. Drop them with .pick('data', exclude='bads')."
    )
    return Unpacked(recording.get_data(), names, doubt if unfit else None)


def _as_data_array(values: Any) -> Any:
    """The variables of a Dataset become channels."""
    if not hasattr(values, "data_vars"):
        return values
    return values.to_dataarray("channel").transpose(..., "channel", _time_axis(values))


def _time_axis(array: Any, default: int = -1) -> Any:
    def holds_times(dimension: Any) -> bool:
        return dimension in array.coords and array[dimension].dtype.kind in "mM"

    axes = list(array.dims)
    # Where the signals are days, their axis holds times too; the name tells them apart.
    found = (
        [axis for axis in axes if axis == "time"]
        or list(filter(tables.is_named_for_time, axes))
        or list(filter(holds_times, axes[1:]))
    )
    return (found or axes)[-1 if found else default]


def _is_channel_axis(dimension: Any) -> bool:
    return str(dimension).lower().removesuffix("s") in _CHANNEL_DIMENSIONS


def _from_xarray(values: Any, name: str, *, is_single: bool) -> Unpacked:
    """Order the axes by their names; those without a telling name keep their order."""
    array = _as_data_array(values)
    if not array.ndim:
        return Unpacked(array.to_numpy())
    time, names = _time_axis(array), None
    others = sorted((axis for axis in array.dims if axis != time), key=_is_channel_axis)
    if len(others) == (1 if is_single else 2) and others[-1] in array.coords:
        names = list(map(str, array[others[-1]].to_numpy()))
    doubt = None
    if time in array.indexes:
        doubt = tables.describe_uneven_index(array.indexes[time].to_series(), name)
    return Unpacked(array.transpose(*others, time).to_numpy(), names, doubt)


def as_trajectory(values: Any) -> Any:
    """Put time first where the object says which axis that is."""
    if is_mne(values):
        data = values.get_data()
        return data.T if data.ndim == 2 else data
    if _is_xarray(values) and (array := _as_data_array(values)).ndim in (1, 2):
        default = int(_is_channel_axis(array.dims[0])) % array.ndim
        return array.transpose(_time_axis(array, default), ...).to_pandas()
    return values


def doubt_about_trajectory(values: Any, name: str) -> str | None:
    return _from_mne(values, name).doubt if is_mne(values) else None


def _is_nested(column: Any) -> bool:
    """Whether each entry of a polars column is a list."""
    return hasattr(column, "to_list") and hasattr(getattr(column, "dtype", 0), "inner")


def _holds_signals(column: Any) -> bool:
    if hasattr(column, "iloc"):
        return column.dtype.kind == "O" and any(map(is_sequence, column.dropna()[:1]))
    return _is_nested(column)


def _entries(column: Any) -> list[Any]:
    """List a column's signals. A missing one is empty."""
    entries = [one.to_list() if _is_nested(one) else one for one in column]
    if not any(map(tables.is_missing, entries)):
        return entries
    first: Any = next(filter(is_sequence, entries), [])
    empty = np.empty((*np.shape(first)[:-1], 0))
    return [empty if tables.is_missing(one) else one for one in entries]


def _from_frame_of_signals(frame: Any, read: Reader) -> Unpacked | None:
    """Each column of signals is a channel. The other columns, such as ids, are not."""
    labels = list(frame.columns)
    candidates = [
        (str(label), frame.iloc[:, place] if hasattr(frame, "iloc") else frame[label])
        for place, (label, dtype) in enumerate(zip(labels, frame.dtypes, strict=True))
        if getattr(dtype, "kind", "O") == "O"
    ]
    columns = [(label, one) for label, one in candidates if _holds_signals(one)]
    names = [label for label, _ in columns]
    if len(columns) < 2:
        return Unpacked(_entries(columns[0][1]), names) if columns else None
    signals = []
    for row, entries in enumerate(
        zip(*(_entries(one) for _, one in columns), strict=True)
    ):
        channels = [read(one, f"X[{row}]") for one in entries]
        lengths = {one.shape for one in channels} - {(0,)}
        if len(lengths) > 1:
            raise ValueError(
                f"The columns of X are channels, so their signals in row {row} must "
                f"be equally long; got {sorted(lengths)}. Pad them with NaN, or give "
                "each column its own step of a ColumnTransformer."
            )
        absent = np.full(max(lengths, default=0), np.nan)
        signals.append([one if one.size else absent for one in channels])
    return Unpacked(signals, names)


def _has_channels_in_columns(frame: Any, wants_names: bool) -> bool:
    """Tell a recording from a table that has a row for each channel, as arrays do."""
    if not (labels := tables.column_names(frame)):
        return False
    is_named = all(isinstance(label, str) for label in labels)
    is_tall = wants_names or len(frame) > len(labels)
    return (is_named and is_tall) or bool(tables.evidence_of_rows_as_times(frame))


def _from_entry(entry: Any, name: str, are_recordings: bool, read: Reader) -> Unpacked:
    if is_mne(entry):
        data, names, doubt = _from_mne(entry, "X")
        # Cross-validation cuts Epochs into a list of Epochs with one each.
        if data.ndim == 3 and len(data) != 1:
            raise ValueError(
                f"{name} must be one signal; got {len(data)} epochs. Join them with "
                "mne.concatenate_epochs."
            )
        return Unpacked(data[0] if data.ndim == 3 else data, names, doubt)
    if _is_xarray(entry):
        return _from_xarray(entry, name, is_single=True)
    if are_recordings and (labels := tables.column_names(entry)):
        doubt = tables.describe_uneven_index(entry, name)
        return Unpacked(read(entry, name).T, list(map(str, labels)), doubt)
    is_series = tables.is_pandas_series(entry)
    doubt = tables.describe_uneven_index(entry, name) if is_series else None
    return Unpacked(entry, None, doubt)


def _from_list(entries: list[Any], wants_names: bool, read: Reader) -> Unpacked:
    """Bring all recordings into the first one's order of channels."""
    are_recordings = any(_has_channels_in_columns(one, wants_names) for one in entries)
    parts = [
        _from_entry(one, f"X[{k}]", are_recordings, read)
        for k, one in enumerate(entries)
    ]
    names = parts[0].names
    doubt = next(filter(None, (one.doubt for one in parts)), None)
    signals = [one.values for one in parts]
    for k, (signal, own, _) in enumerate(parts):
        if not (names and own) or own == names:
            continue
        if sorted(own) == sorted(set(names)):
            signals[k] = signal[[own.index(name) for name in names]]
        elif len(names) > 1:
            raise ValueError(
                f"All signals in X must have the same channels; X[0] has {names} and "
                f"X[{k}] has {own}. Keep those that they share, or rename them."
            )
    return Unpacked(signals, names, doubt)


def is_list_of_signals(X: Any) -> bool:
    holds_objects = getattr(X, "ndim", 0) == 1 and getattr(X, "dtype", None) == "O"
    if not (isinstance(X, list | tuple) or holds_objects):
        return False
    return any(is_sequence(one) or is_mne(one) for one in X)


def unpack(
    X: Any, *, wants_names: bool = False, read: Reader = as_real_array
) -> Unpacked:
    """Give a list or an array for any collection; a plain table stays as it is."""
    if is_mne(X):
        if (epochs := _from_mne(X, "X")).values.ndim != 3:
            raise ValueError(
                f"X must hold many signals; got one {type(X).__name__}. Cut it with "
                "mne.make_fixed_length_epochs, or pass [X] for a single row."
            )
        return epochs
    if _is_xarray(X):
        return _from_xarray(X, "X", is_single=False)
    names = None
    if hasattr(X, "columns") and (found := _from_frame_of_signals(X, read)):
        X, names = found.values, found.names
    elif hasattr(X, "to_list") and getattr(X, "ndim", 1) == 1 and _holds_signals(X):
        X, names = _entries(X), getattr(X, "attrs", {}).get("channel_names")
    if not is_list_of_signals(X):
        return Unpacked(X)
    found = _from_list(list(X), wants_names, read)
    return found._replace(names=found.names or names)
