"""Raw distances of the pairs outside the band: sampled, ranked, or row by row."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from skrqa._engine.distance_kernels import fill_distances, gather_shell, sample_pairs
from skrqa._engine.intrinsics import LANES
from skrqa._engine.pairs import partners
from skrqa._engine.runner import Runner, stop_if_cancelled
from skrqa._engine.states import Space
from skrqa._typing import Floats, Ints

_OPERATIONS_PER_TASK = 2**28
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

    @cached_property
    def _valid_columns(self) -> Ints:
        return np.argsort(~self.space.columns.valid, axis=1, kind="stable")

    def sample(self, size: int, first: int = 0, stop: int | None = None) -> Floats:
        """Give draws ``first:stop`` of an even sample; infinite without a pair."""
        stop_if_cancelled()
        stop = size if stop is None else min(stop, size)
        out = np.full((self.space.n_signals, stop - first), np.inf)
        if self.size.any():
            space, columns = self.space.coordinates, self._valid_columns
            sample_pairs(out, space, self._partners, columns, first, size)
        return out

    def shell(
        self, low: Floats, high: Floats, capacity: int, runner: Runner
    ) -> tuple[Ints, Floats]:
        """Count the distances below and up to ``low``, then the same for ``high``.

        Also gives those strictly between, padded with infinity; if more than
        ``capacity``, some are lost.
        """
        bounds = [np.nextafter(low, -1.0), low, np.nextafter(high, -1.0), high]
        n_rows, n_columns = self.space.shape
        work = self.space.n_signals * n_columns * len(self.space.rows.offsets)
        step = max(_OPERATIONS_PER_TASK // work, 1)
        strips = [(top, min(top + step, n_rows)) for top in range(0, n_rows, step)]
        costs = [
            self.space.n_signals * (b - a) * (n_columns - a * self.space.is_auto)
            for a, b in strips
        ]
        shared = (self.space, self.band, np.stack(bounds, axis=1), capacity)
        parts = list(runner.map(_shell, shared, strips, costs, "choosing the radius"))
        tallies = np.sum([tally for tally, _ in parts], axis=0)
        return tallies, np.concatenate([inside for _, inside in parts], axis=1)


def _shell(
    space: Space, band: int, bounds: Floats, capacity: int, rows: tuple[int, int]
) -> tuple[Ints, Floats]:
    inside = np.empty((space.n_signals, capacity))
    tallies = np.zeros((space.n_signals, 5), np.int64)
    gather_shell(
        inside,
        tallies,
        space.coordinates,
        bounds,
        rows,
        len(space.columns),
        band,
        space.is_auto,
        np.empty(LANES),
    )
    n_kept = np.minimum(tallies[:, 4:], capacity)
    is_kept = np.arange(n_kept.max()) < n_kept
    return tallies[:, :4], np.where(is_kept, inside[:, : n_kept.max()], np.inf)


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
