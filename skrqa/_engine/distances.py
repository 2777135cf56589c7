"""Raw distances of the pairs outside the band: sampled, ranked, or row by row."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from skrqa._arrays import indices
from skrqa._engine.balls import WithinRadius
from skrqa._engine.kernels.bit_kernels import add_popcounts
from skrqa._engine.kernels.distance_kernels import (
    fill_distances,
    gather_cells,
    sample_pairs,
)
from skrqa._engine.kernels.distance_vectors import LANES
from skrqa._engine.pairs import partners
from skrqa._engine.plot import Plot
from skrqa._engine.states import Space
from skrqa._parallel.runner import Runner, stop_if_cancelled
from skrqa._typing import Floats, Ints

_CELLS_IN_MEMORY = 2**19


class Pairs:
    """The valid pairs with ``abs(i - j) >= band``; in an ordinary plot, ``j > i``."""

    def __init__(self, space: Space, band: int) -> None:
        self.space = space
        self.band = max(band, int(space.is_auto))
        self._partners = partners(
            space.rows.valid, space.columns.valid, self.band, upper=space.is_auto
        )
        self.size = self._partners[:, 0].max(axis=1, initial=0)

    def select(self, chosen: Ints) -> "Pairs":
        return Pairs(self.space.select(chosen), self.band)

    @cached_property
    def _valid_columns(self) -> Ints:
        is_missing = ~self.space.columns.valid
        return np.argsort(is_missing, axis=1, kind="stable").astype(np.int64, order="C")

    def sample(self, size: int, first: int = 0, stop: int | None = None) -> Floats:
        """Give draws ``first:stop`` of an even sample; infinite without a pair."""
        stop_if_cancelled()
        stop = size if stop is None else min(stop, size)
        out = np.full((self.space.n_signals, stop - first), np.inf)
        if self.size.any():
            space, columns = self.space.coordinates, self._valid_columns
            sample_pairs(out, space, self._partners, columns, first, size)
        return out

    def between(
        self, low: Floats, high: Floats, capacity: int, runner: Runner
    ) -> tuple[Ints, Floats]:
        """Count the raw distances up to ``low`` and up to ``high``.

        Also gives those in between, padded with infinity; if more than ``capacity``,
        some are lost.
        """
        plots = [Plot(WithinRadius(self.space, limits)) for limits in (low, high)]
        strips = plots[0].strips()
        costs = plots[0].costs(strips, upper=self.space.is_auto)
        shared = (self.space, plots, self.band, capacity)
        parts = list(runner.map(_between, shared, strips, costs, "choosing the radius"))
        counts = np.sum([count for count, _ in parts], axis=0)
        return counts, np.concatenate([found for _, found in parts], axis=1)


def _between(
    space: Space, plots: list[Plot], band: int, capacity: int, strip: tuple[int, int]
) -> tuple[Ints, Floats]:
    found = np.empty((space.n_signals, capacity))
    counts, n_found = (
        np.zeros((2, space.n_signals), np.int64),
        np.zeros(len(found), np.int64),
    )
    from_lag = band if space.is_auto else None
    tiles = [plot.tiles(strip, from_lag=from_lag, halo=False) for plot in plots]
    for inner, outer in zip(*tiles, strict=True):
        for count, tile in zip(counts, (inner, outer), strict=True):
            if from_lag is None:
                tile.clear_band(band)
            add_popcounts(count, tile.bits, 0, 0)
        shell = np.bitwise_xor(outer.bits, inner.bits, out=outer.bits)
        places = np.empty(shell.shape[2] + 1, np.int64)
        gather_cells(found, n_found, shell, outer.corner, space.coordinates, places)
    is_found = indices(n_found.max()) < n_found[:, None]
    return counts, np.where(is_found, found[:, : n_found.max()], np.inf)


def distance_rows(space: Space, band: int, strip: tuple[int, int]) -> Iterator[Floats]:
    """Yield a strip's distances, a few rows at a time; infinite without a pair."""
    n_columns = len(space.columns)
    width = -(-n_columns // LANES) * LANES
    step = max(_CELLS_IN_MEMORY // (space.n_signals * width), 1)
    for top in range(*strip, step):
        stop_if_cancelled()
        padded = np.empty((space.n_signals, min(step, strip[1] - top), width))
        fill_distances(padded, space.coordinates, top)
        np.fmin(padded, np.inf, out=padded)
        for row in range(padded.shape[1] if band else 0):
            padded[:, row, max(top + row - band + 1, 0) : top + row + band] = np.inf
        yield padded[..., :n_columns]
