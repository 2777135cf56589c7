"""P(l) on a ladder of radii, with what is needed for its errors."""

from typing import NamedTuple

import numpy as np

from skrqa._analyses.invariants.subject import Subject
from skrqa._engine.runner import Runner
from skrqa._engine.windows import Windows, existing_windows, windows_by_period
from skrqa._measures.lines import ratio
from skrqa._scaling.errors import N_PERIODS, period_shares
from skrqa._typing import Floats, Ints


class WindowCurves(NamedTuple):
    """Arrays of radius by length; ``shares`` has the periods of time before those."""

    probability: Floats
    lines: Ints
    windows: Ints
    shares: Floats

    @property
    def log_probability(self) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(self.probability)


def _count_radius(subject: Subject, max_length: int, radius: float) -> Windows:
    plot, quiet = subject.plot(radius), subject.runner.quiet
    return windows_by_period(plot, subject.theiler, N_PERIODS, max_length, quiet)


def window_curves(subject: Subject, radii: Floats, max_length: int) -> WindowCurves:
    lines = np.zeros((len(radii), max_length), np.int64)
    windows = np.zeros((N_PERIODS, *lines.shape), np.int64)
    # The workers share each radius, while one bar follows the whole ladder.
    in_turn = Runner(1, subject.runner.verbose)
    ladder = in_turn.map(
        _count_radius, (subject, max_length), list(radii), [1] * len(radii), "radii"
    )
    for rung, counts in enumerate(ladder):
        lines[rung], windows[:, rung] = counts.lines.sum(axis=0), counts.windows
    existing = existing_windows(
        subject.space, subject.theiler, max_length, subject.runner
    )
    total = windows.sum(axis=0)
    return WindowCurves(
        ratio(total, existing, np.nan), lines, total, period_shares(windows)
    )
