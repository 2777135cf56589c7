"""A recurrence plot as a recipe that can fill any of its tiles."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from skrqa._engine.bit_kernels import clear_lags
from skrqa._engine.box_kernels import fill_boxes
from skrqa._engine.distance_kernels import refine
from skrqa._engine.runner import stop_if_cancelled
from skrqa._engine.states import Space
from skrqa._typing import Bools, Floats, Words

_FAR = 2**62


class Blocks(NamedTuple):
    """How a plot is cut up. No count depends on these.

    A strip of rows is one task; a tile is what is held in memory at once. Positions
    within either are 16-bit, so both stay below 65,536 rows and columns.
    """

    tile_rows: int = 512
    tile_words: int = 128
    strip_rows: int = 4096


class Tile(NamedTuple):
    """Bits ``(n_signals, n_rows, n_words)`` whose first cell is at ``corner``.

    The first ``halo`` rows and words repeat the tiles above and to the left. The
    last tile of a row has at least one empty column after the plot's last.
    """

    bits: Words
    corner: tuple[int, int]
    halo: tuple[int, int]

    def clear_band(self, band: int, *, and_below: bool = False) -> None:
        """Clear ``abs(i - j) < band``, and if asked everything with ``j < i``."""
        shift = self.corner[0] - self.corner[1]
        first = -_FAR if and_below else shift - band + 1
        clear_lags(self.bits, first, shift + band - 1)


@dataclass(frozen=True, eq=False)
class Layer:
    """The pairs of a space within raw ``limits``: one per signal, or one per row."""

    space: Space
    limits: Floats

    def fill(self, tile: Tile, from_lag: int | None) -> None:
        space, (top, left) = self.space, tile.corner
        n_signals, n_rows, n_words = tile.bits.shape
        per_row = self.limits.ndim == 2
        limits = self.limits[:, top : top + n_rows] if per_row else self.limits[:, None]
        radii = limits.max(axis=1)
        if space.metric == "euclidean":
            radii = np.sign(radii) * np.sqrt(np.abs(radii)) * (1 + 1e-12)

        span = space.columns.span
        values, order = space.columns.stack.sorted_window(
            left, left + 64 * n_words + span
        )
        step_bits = (values.shape[2] // min(256, n_rows)).bit_length()
        n_prefixes = (values.shape[2] >> step_bits) + 2
        fill_boxes(
            tile.bits,
            space.rows.stack.padded,
            top,
            values,
            order,
            space.rows.dimension,
            space.rows.delay,
            radii,
            step_bits,
            np.zeros((n_prefixes + 1, n_words + span // 64 + 1), np.uint64),
            np.empty((2, n_rows + span), np.int64),
        )
        if from_lag is not None:
            tile.clear_band(from_lag, and_below=True)
        # Any other ball lies inside its box, so only the box's cells need distances.
        if per_row or space.metric != "chebyshev":
            refine(
                tile.bits.view(np.uint32),
                space.coordinates,
                top,
                left,
                np.broadcast_to(limits, (n_signals, n_rows)).copy(),
                np.empty(2 * n_words + 1, np.uint16),
            )


@dataclass(frozen=True, eq=False)
class Plot:
    """A stack of plots; with several layers of one shape, their joint plot."""

    layers: tuple[Layer, ...]
    blocks: Blocks = Blocks()

    @classmethod
    def within(cls, space: Space, radii: Floats) -> Plot:
        """Make the plot of ``distance <= radius``."""
        return cls((Layer(space, space.limit(radii)),))

    @property
    def n_signals(self) -> int:
        return self.layers[0].space.n_signals

    @property
    def shape(self) -> tuple[int, int]:
        space = self.layers[0].space
        return len(space.rows), len(space.columns)

    @property
    def is_auto(self) -> bool:
        return self.layers[0].space.is_auto

    @property
    def is_symmetric(self) -> bool:
        return self.is_auto and all(layer.limits.ndim == 1 for layer in self.layers)

    @cached_property
    def valid_rows(self) -> Bools:
        return reduce(np.logical_and, [one.space.rows.valid for one in self.layers])

    @cached_property
    def valid_columns(self) -> Bools:
        return reduce(np.logical_and, [one.space.columns.valid for one in self.layers])

    @property
    def main_diagonal(self) -> Bools:
        """Which states of a plot of signals with themselves recur with themselves."""
        reach = [np.atleast_2d(layer.limits.T).T >= 0 for layer in self.layers]
        return reduce(np.logical_and, reach, self.valid_rows)

    def strips(self) -> list[tuple[int, int]]:
        """Cut the rows into tasks."""
        n_rows, n_columns = self.shape
        step = self.blocks.strip_rows
        tops = range(0, n_rows if n_columns else 0, step)
        return [(top, min(top + step, n_rows)) for top in tops]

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
        tiles = [Tile(np.empty(shape, np.uint64), corner, halo) for _ in self.layers]
        for layer, tile in zip(self.layers, tiles, strict=True):
            layer.fill(tile, from_lag)
        for tile in tiles[1:]:
            np.bitwise_and(tiles[0].bits, tile.bits, out=tiles[0].bits)
        return tiles[0]

    def tiles(
        self, strip: tuple[int, int], *, from_lag: int | None = None, halo: bool = True
    ) -> Iterator[Tile]:
        """Cover a strip from left to right, then downwards."""
        n_words = self.shape[1] // 64 + 1
        width = -(-n_words // -(-n_words // self.blocks.tile_words))
        # Narrow plots get taller tiles, to spread the cost of setting one up.
        height = self.blocks.tile_rows * (self.blocks.tile_words // width)
        for top in range(*strip, height):
            bottom = min(top + height, strip[1])
            for word in range(0, n_words, width):
                stop = min(word + width, n_words)
                if from_lag is not None and 64 * stop <= top + from_lag:
                    continue
                above, before = int(halo and top > strip[0]), int(halo and word > 0)
                yield self.tile(
                    (top - above, 64 * (word - before)),
                    bottom - top + above,
                    stop - word + before,
                    halo=(above, before),
                    from_lag=from_lag,
                )
