"""The time of each sample of one trajectory, where the input knows it."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from skrqa._input import tables
from skrqa._input.recordings import as_trajectory, is_mne
from skrqa._typing import Array, Ints


class Times(NamedTuple):
    """Numbers, or NumPy's dates or spans. Dates with a ``zone`` are in UTC."""

    values: Array
    zone: str | None = None


def _zone(index: Any) -> str:
    """Name a time zone so that it can be stored, or settle for UTC."""
    with suppress(KeyError, ValueError, OSError):
        index[:1].tz_convert(name := str(index.tz))
        return name
    return "UTC"


def _own_times(x: Any, dt: float | None) -> Times | None:
    if is_mne(x):
        return Times(x.times)
    table = as_trajectory(x)
    if tables.index_as_numbers(table) is None:
        return None
    index = tables.in_numpy_times(table.index)
    if type(index).__name__ == "PeriodIndex":
        index = index.to_timestamp()
    if getattr(index, "tz", None) is not None:
        return Times(index.tz_convert(None).to_numpy(), _zone(index))
    values = index.to_numpy()
    counts_rows = values.dtype.kind in "iu" and (np.diff(values) == 1).all()
    if counts_rows and dt and not tables.is_named_for_time(index.name):
        return Times(values * dt)
    return Times(values)


def window_centers(x: Any, starts: Ints, window: int, dt: float | None) -> Times:
    """Give the time halfway between each window's first and last sample."""
    if (own := _own_times(x, dt)) is None:
        return Times((starts + (window - 1) / 2) * (dt or 1))
    first, last = own.values[starts], own.values[starts + window - 1]
    span = last - first
    if span.dtype == np.dtype("m8[s]") or span.dtype == np.dtype("m8[ms]"):
        span = span.astype("m8[us]")  # or half a step would be rounded away
    return Times(first + span / 2, own.zone)
