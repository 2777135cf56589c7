"""A recurrence plot as a recipe that can fill any of its tiles."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from skrqa._engine.kernels.word_vectors import aligned
from skrqa._engine.layers import Ball, Layer, Tile
from skrqa._engine.runner import stop_if_cancelled
from skrqa._engine.states import Space
from skrqa._typing import Bools, Floats, Words


class Blocks(NamedTuple):
    """How a plot is cut up. No count depends on these.

    A strip of rows is one task; a tile is what is held in memory at once. Positions
    within either are 16-bit, so both stay below 65,536 rows and columns.
    """

    tile_rows: int = 512
    tile_words: int = 128
    strip_rows: int = 4096


BLOCKS = Blocks()


def cut(start: int, stop: int, step: int) -> list[tuple[int, int]]:
    """Cut a range of rows into strips."""
    return [(top, min(top + step, stop)) for top in range(start, stop, step)]


@dataclass(frozen=True, eq=False)
class Plot:
    """A stack of plots; with several layers of one shape, their joint plot."""

    layers: tuple[Layer, ...]
    blocks: Blocks = field(default_factory=lambda: BLOCKS)

    @classmethod
    def within(cls, space: Space, radii: Floats) -> Plot:
        """Make the plot of ``distance <= radius``."""
        return cls((Ball(space, space.limit(radii)),))

    def transposed(self) -> Plot:
        return Plot(tuple(layer.transposed() for layer in self.layers), self.blocks)

    @property
    def n_signals(self) -> int:
        return self.layers[0].space.n_signals

    @property
    def shape(self) -> tuple[int, int]:
        return self.layers[0].space.shape

    @property
    def is_auto(self) -> bool:
        return self.layers[0].space.is_auto

    @property
    def is_symmetric(self) -> bool:
        return self.is_auto and all(isinstance(layer, Ball) for layer in self.layers)

    @cached_property
    def valid_rows(self) -> Bools:
        return reduce(np.logical_and, [one.space.rows.valid for one in self.layers])

    @cached_property
    def valid_columns(self) -> Bools:
        return reduce(np.logical_and, [one.space.columns.valid for one in self.layers])

    @property
    def main_diagonal(self) -> Bools:
        """Which states of a plot of signals with themselves recur with themselves."""
        diagonals = [layer.main_diagonal for layer in self.layers]
        return reduce(np.logical_and, diagonals, self.valid_rows)

    def strips(self) -> list[tuple[int, int]]:
        """Cut the rows into tasks."""
        n_rows, n_columns = self.shape
        return cut(0, n_rows if n_columns else 0, self.blocks.strip_rows)

    def strips_by_period(
        self, n_periods: int
    ) -> tuple[list[int], list[tuple[int, int]]]:
        """Cut the rows into equal periods and these into tasks; give both for each."""
        edges = [k * self.shape[0] // n_periods for k in range(n_periods + 1)]
        step = self.blocks.strip_rows
        parts = [cut(start, stop, step) for start, stop in pairwise(edges)]
        periods = [period for period, part in enumerate(parts) for _ in part]
        return periods, [strip for part in parts for strip in part]

    def costs(self, strips: list[tuple[int, int]], *, upper: bool = False) -> list[int]:
        """Give the cells in each strip, or in its part above the main diagonal."""
        n_columns = self.shape[1]
        return [self.n_signals * (b - a) * (n_columns - a * upper) for a, b in strips]

    def tile(
        self,
        corner: tuple[int, int],
        n_rows: int,
        n_words: int,
        *,
        halo: tuple[int, int] = (0, 0),
        from_lag: int | None = None,
    ) -> Tile:
        """Fill one tile; with ``from_lag``, only its cells with ``j - i >= from_lag``.

        The rows must exist, and the first column must not lie past the last by more
        than one.
        """
        stop_if_cancelled()
        shape = (self.n_signals, n_rows, n_words)
        tiles = [Tile(aligned(shape, np.uint64), corner, halo) for _ in self.layers]
        for layer, tile in zip(self.layers, tiles, strict=True):
            layer.fill(tile, from_lag)
        for tile in tiles[1:]:
            np.bitwise_and(tiles[0].bits, tile.bits, out=tiles[0].bits)
        return tiles[0]

    def tiles(
        self,
        strip: tuple[int, int],
        *,
        from_lag: int | None = None,
        max_lag: int | None = None,
        halo: bool = True,
    ) -> Iterator[Tile]:
        """Cover a strip from left to right, then downwards.

        Tiles that lie wholly outside the lags asked for are left out.
        """
        n_words = self.shape[1] // 64 + 1
        width = -(-n_words // -(-n_words // self.blocks.tile_words))
        # Narrow plots get taller tiles, to spread the cost of setting one up.
        height = self.blocks.tile_rows * (self.blocks.tile_words // width)
        for top in range(*strip, height):
            bottom = min(top + height, strip[1])
            first, last = 0, n_words
            if max_lag is not None:
                first = max(top - max_lag - 1, 0) // 64
                last = min((bottom + max_lag) // 64 + 1, n_words)
            if from_lag is not None:
                first = max(first, (top + from_lag) // 64)
            for word in range(
                first - first % width, last if first < last else 0, width
            ):
                stop = min(word + width, n_words)
                above, before = int(halo and top > strip[0]), int(halo and word > 0)
                yield self.tile(
                    (top - above, 64 * (word - before)),
                    bottom - top + above,
                    stop - word + before,
                    halo=(above, before),
                    from_lag=from_lag,
                )

    def whole_rows(
        self, strip: tuple[int, int], band: int, spare_words: int = 0
    ) -> Words:
        """Give a strip at its full width, without the band, then some empty words."""
        shape = (
            self.n_signals,
            strip[1] - strip[0],
            self.shape[1] // 64 + 1 + spare_words,
        )
        rows = np.zeros(shape, np.uint64)
        for tile in self.tiles(strip, halo=False):
            tile.clear_band(band)
            top, word = tile.corner[0] - strip[0], tile.corner[1] // 64
            n_rows, n_words = tile.bits.shape[1:]
            rows[:, top : top + n_rows, word : word + n_words] = tile.bits
        return rows
