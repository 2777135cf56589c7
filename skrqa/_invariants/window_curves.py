"""P(l) on a ladder of radii, with what is needed for its errors."""

from typing import NamedTuple

import numpy as np

from skrqa._arrays import ratio
from skrqa._engine.windows import Windows, existing_windows, windows_by_block
from skrqa._invariants.embedded_signal import EmbeddedSignal
from skrqa._invariants.jackknife import N_BLOCKS, block_shares
from skrqa._parallel.runner import Runner
from skrqa._typing import Floats, Ints


class WindowCurves(NamedTuple):
    """Arrays of radius by length; ``shares`` has the blocks of time before those."""

    probability: Floats
    lines: Ints
    windows: Ints
    shares: Floats

    @property
    def log_probability(self) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(self.probability)


def _count_radius(embedded: EmbeddedSignal, max_length: int, radius: float) -> Windows:
    plot, quiet = embedded.plot(radius), embedded.runner.quiet
    return windows_by_block(plot, embedded.theiler, N_BLOCKS, max_length, quiet)


def window_curves(
    embedded: EmbeddedSignal, radii: Floats, max_length: int
) -> WindowCurves:
    lines = np.zeros((len(radii), max_length), np.int64)
    windows = np.zeros((N_BLOCKS, *lines.shape), np.int64)
    # The workers share each radius, while one bar follows the whole ladder.
    in_turn = Runner(1, embedded.runner.verbose)
    ladder = in_turn.map(
        _count_radius, (embedded, max_length), list(radii), [1] * len(radii), "radii"
    )
    for rung, counts in enumerate(ladder):
        lines[rung], windows[:, rung] = counts.lines.sum(axis=0), counts.windows
    existing = existing_windows(
        embedded.space.grid, embedded.theiler, max_length, embedded.runner
    )
    total = windows.sum(axis=0)
    return WindowCurves(
        ratio(total, existing, np.nan), lines, total, block_shares(windows)
    )
