"""What `from_long` asks of a table, in the words of pandas and of polars."""

import sys
from typing import Any

import numpy as np

from skrqa._input import tables
from skrqa._input.options import refuse
from skrqa._typing import Array, Floats, Ints


class _PandasTable:
    def __init__(self, frame: Any) -> None:
        self.pandas, self.labels = sys.modules["pandas"], list(frame.columns)
        levels = [one for one in frame.index.names if one not in (None, *self.labels)]
        self.frame = frame.reset_index(levels) if levels else frame

    def n_missing(self, label: Any) -> int:
        return int(self.frame[label].isna().sum())

    def groups(self, ids: list[Any]) -> Array:
        """Number the ids in order of first appearance."""
        return self.frame.groupby(ids, sort=False, observed=True).ngroup().to_numpy()

    def times(self, label: Any) -> Array | None:
        if label is None:
            if not tables.holds_times(self.frame.index):
                return None
            column = self.frame.index
        else:
            column = self.pandas.Index(self.frame[label])
            if column.inferred_type in ("date", "datetime"):
                column = self.pandas.to_datetime(column, utc=True)
        column = tables.in_numpy_times(column)
        return column.asi8 if tables.holds_times(column) else column.to_numpy()

    def entry(self, label: Any, row: int) -> Any:
        return self.frame.index[row] if label is None else self.frame[label].iloc[row]

    def collection(
        self, ids: list[Any], rows: Ints, signals: list[Floats], names: list[str]
    ) -> Any:
        index = self.frame[ids].iloc[rows].set_index(ids).index
        entries = (one[0] if len(names) == 1 else one for one in signals)
        series = self.pandas.Series(
            np.fromiter(entries, object, len(signals)),
            index,
            name=names[0] if len(names) == 1 else "signal",
        )
        series.attrs["channel_names"] = names
        return series


class _PolarsTable:
    def __init__(self, frame: Any) -> None:
        self.polars, self.frame = sys.modules["polars"], frame.lazy().collect()
        self.labels = list(self.frame.columns)

    def n_missing(self, label: Any) -> int:
        column = self.frame[label]
        return (
            column.fill_nan(None) if column.dtype.is_float() else column
        ).null_count()

    def groups(self, ids: list[Any]) -> Array:
        """Number each id by its first row."""
        row = "_".join(["row", *ids])  # a name that no id can have
        numbered = self.frame.select(ids).with_row_index(row)
        return numbered.select(self.polars.col(row).min().over(ids))[row].to_numpy()

    def times(self, label: Any) -> Array | None:
        if label is None:
            return None
        column = self.frame[label]
        return (
            column.to_physical() if column.dtype.is_temporal() else column
        ).to_numpy()

    def entry(self, label: Any, row: int) -> Any:
        return self.frame[label][row]

    def collection(
        self, ids: list[Any], rows: Ints, signals: list[Floats], names: list[str]
    ) -> Any:
        of_floats = self.polars.List(self.polars.Float64)
        return self.frame.select(ids)[rows].with_columns(
            self.polars.Series(name, [one[k] for one in signals]).cast(of_floats)
            for k, name in enumerate(names)
        )


LongTable = _PandasTable | _PolarsTable


def check_long_table(frame: Any) -> LongTable:
    if hasattr(frame, "iloc") and hasattr(frame, "columns"):
        if not frame.columns.is_unique:
            refuse("frame", list(frame.columns), "free of repeated column names")
        return _PandasTable(frame)
    if not hasattr(frame, "lazy") or not hasattr(frame, "with_row_index"):
        refuse("frame", type(frame), "a DataFrame of pandas or polars")
    return _PolarsTable(frame)
