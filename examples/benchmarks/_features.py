"""A peer's features, for the benchmarks of accuracy."""

import numpy as np
import pycatch22


def catch22(X):
    """Take ``(n_signals, n_channels, n_times)``."""
    values = [
        [pycatch22.catch22_all(series.tolist())["values"] for series in x] for x in X
    ]
    return np.nan_to_num(values).reshape(len(X), -1)
