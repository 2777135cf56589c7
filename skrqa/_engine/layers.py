"""Rules that say which pairs of a space recur, and fill tiles accordingly."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from skrqa._engine.bit_kernels import clear_lags
from skrqa._engine.box_kernels import fill_boxes
from skrqa._engine.distance_kernels import refine
from skrqa._engine.states import Space
from skrqa._typing import Bools, Floats, Ints, Words

_FAR = 2**62
_LOW_BITS = np.array([2**n - 1 for n in range(65)], np.uint64)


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

    def unpacked(self) -> Bools:
        cells = np.unpackbits(self.bits.view(np.uint8), axis=2, bitorder="little")
        return cells.view(np.bool_)


def _fill_enclosing_boxes(tile: Tile, space: Space, limits: Floats) -> None:
    """Fill in the maximum norm, whose ball holds the ball of every other norm."""
    (top, left), (_, n_rows, n_words) = tile.corner, tile.bits.shape
    radii = limits.copy()
    if space.metric == "euclidean":
        radii = np.sign(radii) * (np.sqrt(np.abs(radii)) * (1 + 1e-12))
    span = space.columns.span
    values, order = space.columns.stack.sorted_window(left, left + 64 * n_words + span)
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


def _keep_within(tile: Tile, space: Space, row_limits: Floats) -> None:
    n_signals, n_rows, n_words = tile.bits.shape
    refine(
        tile.bits.view(np.uint32),
        space.coordinates,
        *tile.corner,
        np.broadcast_to(row_limits, (n_signals, n_rows)).copy(),
        np.empty(2 * n_words + 1, np.uint32),
    )


@dataclass(frozen=True, eq=False)
class Ball:
    """The pairs within one raw limit for each signal."""

    space: Space
    limits: Floats

    @property
    def main_diagonal(self) -> Bools:
        return self.limits[:, None] >= 0

    def fill(self, tile: Tile, from_lag: int | None) -> None:
        _fill_enclosing_boxes(tile, self.space, self.limits)
        if from_lag is not None:
            tile.clear_band(from_lag, and_below=True)
        if self.space.metric != "chebyshev":
            _keep_within(tile, self.space, self.limits[:, None])

    def transposed(self) -> Ball:
        return Ball(self.space.transposed(), self.limits)


@dataclass(frozen=True, eq=False)
class Nearest:
    """The pairs within each row's own radius, which is negative for an empty row.

    A pair exactly at the radius recurs only up to the row's ``last_tie`` column.
    """

    space: Space
    radii: Floats
    last_tie: Ints

    @property
    def main_diagonal(self) -> Bools:
        is_early = np.arange(self.radii.shape[1]) <= self.last_tie
        return (self.radii > 0) | ((self.radii == 0) & is_early)

    def fill(self, tile: Tile, from_lag: int | None) -> None:
        (top, left), (_, n_rows, n_words) = tile.corner, tile.bits.shape
        radii = self.radii[:, top : top + n_rows]
        limits = self.space.limit(radii)
        _fill_enclosing_boxes(tile, self.space, limits.max(axis=1))
        _keep_within(tile, self.space, limits)
        closer = tile._replace(bits=tile.bits.copy())
        _keep_within(closer, self.space, self.space.limit(np.nextafter(radii, -1.0)))
        n_early = self.last_tie[:, top : top + n_rows, None] + 1 - left
        early = _LOW_BITS[np.clip(n_early - 64 * np.arange(n_words), 0, 64)]
        tile.bits[:] = closer.bits | (tile.bits & early)

    def transposed(self) -> Mirrored:
        return Mirrored(self.space.transposed(), self)


@dataclass(frozen=True, eq=False)
class Mirrored:
    """Another layer with rows and columns swapped."""

    space: Space
    original: Nearest

    @property
    def main_diagonal(self) -> Bools:
        return self.original.main_diagonal

    def fill(self, tile: Tile, from_lag: int | None) -> None:
        (top, left), (n_signals, n_rows, n_words) = tile.corner, tile.bits.shape
        n_columns = min(64 * n_words, len(self.space.columns) - left)
        tile.bits[:] = 0
        if n_columns > 0:
            shape = (n_signals, n_columns, n_rows // 64 + 1)
            source = Tile(np.empty(shape, np.uint64), (left, top), (0, 0))
            self.original.fill(source, None)
            cells = source.unpacked()[..., :n_rows].swapaxes(1, 2)
            packed = np.packbits(cells, axis=2, bitorder="little")
            tile.bits.view(np.uint8)[..., : packed.shape[2]] = packed

    def transposed(self) -> Nearest:
        return self.original


Layer = Ball | Nearest | Mirrored
