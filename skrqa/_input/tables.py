"""What the labels of a pandas or polars table say about how it should be read.

Neither library is imported: a table is whatever has their attributes.
"""

from typing import Any

import numpy as np

from skrqa._input.warn import warn
from skrqa._typing import Array, Floats

_TIME_NAMES = {
    "t",
    "time",
    "times",
    "timestamp",
    "datetime",
    "date",
    "time_s",
    "time_ms",
}
# A step this many times longer or shorter than the usual one is more than jitter, or
# than the difference between two months.
_UNEVEN = 1.5

ROW_FOR_EACH_TIME = (
    "X seems to have a row for each time ({evidence}), but an estimator reads each row "
    "as a whole signal. Give it skrqa.from_long(X, id=..., time=...), or X.T if each "
    "column is a signal."
)


def column_names(table: Any) -> list[Any] | None:
    return list(table.columns) if hasattr(table, "columns") else None


def is_named_for_time(name: Any) -> bool:
    return isinstance(name, str) and name.strip().lower() in _TIME_NAMES


def is_missing(item: Any) -> bool:
    # pandas' NA and NumPy's masked constant have no float value.
    is_blank = type(item).__name__ in ("NoneType", "NAType", "MaskedConstant")
    return is_blank or (isinstance(item, float) and item != item)


def as_objects(values: Any) -> Array:
    """Give the values one by one, so that no integer is rounded to fit a gap."""
    if hasattr(values, "iloc"):
        return values.astype(object).to_numpy()
    for to_lists in ("rows", "to_list"):
        if hasattr(values, to_lists):
            return np.array(getattr(values, to_lists)(), object)
    return np.array(values, object)


def is_pandas_series(values: Any) -> bool:
    return hasattr(values, "iloc") and values.ndim == 1


def _index(table: Any) -> Any:
    return table.index if hasattr(table, "iloc") else None


def holds_times(index: Any) -> bool:
    return index.dtype.kind in "mM" or type(index).__name__ == "PeriodIndex"


def in_numpy_times(index: Any) -> Any:
    """Give a pandas index of Arrow's dates or spans as pandas' own kind."""
    if not (holds_times(index) and hasattr(index.dtype, "pyarrow_dtype")):
        return index
    if index.dtype.kind == "m":
        return index.astype("timedelta64[ns]")
    zone = getattr(index.dtype.pyarrow_dtype, "tz", None)
    return index.astype(f"datetime64[ns, {zone}]" if zone else "datetime64[ns]")


def index_as_numbers(table: Any) -> Floats | None:
    """Give the index as numbers, if it is a time axis or a rising row number."""
    index = _index(table)
    if index is None or index.nlevels > 1 or len(index) < 3 or index.hasnans:
        return None
    if holds_times(index):
        ticks = in_numpy_times(index).asi8
        return (ticks - ticks[0]).astype(float)
    if index.dtype.kind not in "iuf":
        return None
    # Whole numbers out of order are labels, left by sorting or joining tables.
    is_time = index.dtype.kind == "f" or is_named_for_time(index.name)
    is_rising = index.is_monotonic_increasing and index.is_unique
    return index.to_numpy(float) if is_time or is_rising else None


def _follows_a_calendar(index: Any) -> bool:
    """Whether an index skips only what it is meant to, such as weekends."""
    if index.dtype.kind != "M":
        return False
    if index.freq is not None:
        return True
    days = index.tz_localize(None).to_numpy().astype("datetime64[D]")
    return bool(
        np.is_busday(days).all() and (np.busday_count(days[:-1], days[1:]) == 1).all()
    )


def describe_uneven_index(table: Any, name: str) -> str | None:
    """Say why the rows of one signal are not evenly spaced in time, if they are not."""
    times = index_as_numbers(table)
    if times is None or _follows_a_calendar(in_numpy_times(table.index)):
        return None
    steps = np.diff(times)
    if (steps <= 0).any():
        return (
            f"The index of {name} repeats a time or goes back, but the rows are read "
            "in their order. Sort them with .sort_index(), and drop any duplicates."
        )
    usual = np.quantile(steps, 0.25, method="lower")
    n_uneven = np.count_nonzero((steps > _UNEVEN * usual) | (steps < usual / _UNEVEN))
    if not n_uneven:
        return None
    return (
        f"The index of {name} has {n_uneven} uneven steps, as where rows are missing, "
        "but the rows are read as evenly spaced. Put them on a regular grid with "
        ".reindex() or .asfreq(); then .interpolate() scattered losses, and leave long "
        "ones as NaN, which makes them gaps. If the order is all that counts, pass "
        ".to_numpy()."
    )


def warn_of_other_columns(x: Any, y: Any) -> None:
    """Warn if two tables in one state space list the same channels differently."""
    first, second = column_names(x), column_names(y)
    if first and second and first != second and set(first) == set(second):
        warn(
            f"x and y have the same columns in another order, {first} and {second}, "
            "but channels are matched by position. Pass y[list(x.columns)]."
        )


def warn_of_shifted_indexes(x: Any, y: Any) -> None:
    """Warn if two tables that are read as simultaneous say that they are not."""
    if index_as_numbers(x) is None or index_as_numbers(y) is None:
        return
    n_shared = min(len(x), len(y))
    first, second = x.index[:n_shared], y.index[:n_shared]
    if holds_times(first) == holds_times(second) and not first.equals(second):
        warn(
            f"x and y have shifted indexes ({first[0]} to {first[-1]}, and {second[0]} "
            f"to {second[-1]}), but their rows are paired by position. Use "
            "x.align(y, join='inner'), or pass .to_numpy() if the shift is meant."
        )


def evidence_of_rows_as_times(table: Any) -> str | None:
    """Say what shows that a table's rows are times, if anything does."""
    if (index := _index(table)) is not None:
        levels = getattr(index, "levels", [index])
        if any(holds_times(one) or is_named_for_time(one.name) for one in levels):
            return f"its index, a {type(index).__name__}, holds times"
    for name in column_names(table) or []:
        if is_named_for_time(name):
            return f"it has a column {name!r}"
    return None
