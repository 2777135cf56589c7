"""P(l) on a ladder of radii, with what is needed for its errors."""

from typing import NamedTuple

import numpy as np

from skrqa._arrays import ratio
from skrqa._engine.line_ladder import windows_by_block
from skrqa._engine.windows import existing_windows
from skrqa._invariants.embedded_signal import EmbeddedSignal
from skrqa._invariants.jackknife import N_BLOCKS, block_shares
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


def window_curves(
    embedded: EmbeddedSignal, radii: Floats, max_length: int
) -> WindowCurves:
    space, band, runner = embedded.space, embedded.theiler, embedded.runner
    lines, windows = windows_by_block(space, radii, band, N_BLOCKS, max_length, runner)
    existing = existing_windows(space.grid, band, max_length, runner)
    total = windows.sum(axis=0)
    return WindowCurves(
        ratio(total, existing, np.nan), lines.sum(axis=0), total, block_shares(windows)
    )
