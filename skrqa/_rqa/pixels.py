"""Plots at a chosen resolution."""

import numpy as np

from skrqa._arrays import indices, ratio
from skrqa._engine.cells import pool_cells
from skrqa._engine.plot import Plot
from skrqa._parallel.runner import Runner
from skrqa._typing import Floats

# The counts, their denominators, the ratio and its enlargement exist side by side.
BYTES_PER_PIXEL = 40


def draw(plot: Plot, band: int, shape: tuple[int, int], runner: Runner) -> Floats:
    """Give the share of recurrent cells under each pixel; 0 where states are missing.

    A plot smaller than ``shape`` is enlarged by repeating its cells.
    """
    if not all(plot.shape):
        return np.zeros((plot.n_signals, *shape))
    edges, n_valid, repeats = [], [], []
    for valid, size in zip((plot.valid_rows, plot.valid_columns), shape, strict=True):
        n_bins = min(size, valid.shape[1])
        edges.append(indices(n_bins + 1) * valid.shape[1] // n_bins)
        n_valid.append(np.add.reduceat(valid, edges[-1][:-1], axis=1, dtype=np.int64))
        repeats.append(indices(size) * n_bins // size)
    cells = pool_cells(plot, band, edges[0], edges[1], runner)
    shares = ratio(cells, n_valid[0][:, :, None] * n_valid[1][:, None, :])
    return shares[:, repeats[0][:, None], repeats[1]]
