"""Remember what was computed for each signal, across clones and processes.

``joblib.Memory`` keys on a whole call, and no two folds hold the same signals. A file
for each signal would cost as much as counting it, so the rows go into one SQLite file.
"""

import hashlib
import os
import sqlite3
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from skrqa._input.options import refuse
from skrqa._input.warn import warn
from skrqa._parallel.batches import PlotSignals
from skrqa._typing import Floats
from skrqa._version import __version__

_SECONDS_TO_WAIT_FOR_OTHER_WRITERS = 60


def _key(method: str, signals: PlotSignals) -> bytes:
    shapes = [signal.shape for signal in signals]
    digest = hashlib.sha256(f"{__version__} {method} {shapes}".encode())
    for signal in signals:
        digest.update(signal.tobytes())
    return digest.digest()


class Store:
    """The rows kept under ``memory``; with None, nothing is kept."""

    def __init__(self, memory: Any) -> None:
        is_path = isinstance(memory, str | os.PathLike)
        folder = memory if is_path else getattr(memory, "location", memory)
        if folder is not None and not isinstance(folder, str | os.PathLike):
            refuse("memory", memory, "None, a folder's path or a joblib.Memory")
        self._path = None if folder is None else Path(folder).expanduser() / "skrqa.db"

    def _use(self, action: Callable[[sqlite3.Connection], Any]) -> Any:
        if self._path is None:
            return None
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            connection = sqlite3.connect(
                self._path, timeout=_SECONDS_TO_WAIT_FOR_OTHER_WRITERS
            )
            with closing(connection), connection:
                connection.execute(
                    "CREATE TABLE IF NOT EXISTS kept (key PRIMARY KEY, row)"
                )
                return action(connection)
        except (OSError, sqlite3.Error) as error:
            # A fitted model must keep working where its cache is out of reach.
            warn(
                f"memory cannot use {self._path} ({error}), so nothing is reused. "
                "Delete that file, choose a writable folder, or set memory=None."
            )
            self._path = None
            return None

    def rows(
        self,
        method: str,
        inputs: Sequence[PlotSignals],
        compute: Callable[[Sequence[PlotSignals]], Sequence[Any]],
    ) -> Floats:
        """Give ``compute(inputs)`` as a table, computing only the rows not yet kept.

        ``method`` must name everything but the signals that a row depends on.
        """
        if self._path is None or not inputs:
            return np.array(compute(inputs), float)
        keys = [_key(method, signals) for signals in inputs]
        query = "SELECT key, row FROM kept WHERE key = ?"
        kept = dict(
            self._use(lambda db: [hit for k in keys for hit in db.execute(query, (k,))])
            or []
        )
        missing = {
            k: signals for k, signals in zip(keys, inputs, strict=True) if k not in kept
        }
        if missing:
            table = np.array(compute(list(missing.values())), "<f8")
            fresh = dict(zip(missing, (row.tobytes() for row in table), strict=True))
            insert = "INSERT OR IGNORE INTO kept VALUES (?, ?)"
            self._use(lambda db: db.executemany(insert, fresh.items()))
            kept |= fresh
        return np.array([np.frombuffer(kept[key], "<f8") for key in keys], float)
