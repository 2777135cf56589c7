"""RQA in a window that slides along the signal."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from skrqa._arrays import indices
from skrqa._embedding.choice import check_embedding
from skrqa._input.options import AutoInt, check_integer, refuse
from skrqa._input.signals import check_trajectories, without_padding
from skrqa._input.warn import warn
from skrqa._parallel.batches import map_stacked
from skrqa._parallel.runner import check_runner
from skrqa._public import public
from skrqa._rqa.conventions import check_line_rules, check_theiler
from skrqa._rqa.measures import default_measures
from skrqa._rqa.results import MeasuresResult
from skrqa._rqa.settings import RQASettings
from skrqa._thresholds.rules import check_threshold
from skrqa._typing import Ints, Radii

_WINDOWS_THAT_CHOOSE = 32


@dataclass(frozen=True, repr=False, eq=False)
class WindowedRQAResult(MeasuresResult):
    """RQA measures over time. Each is an attribute, such as ``determinism``.

    Attributes
    ----------
    measures : dict of ndarray of shape (n_windows,)
        The measures by name; ``(n_thresholds, n_windows)`` with a sequence of those.
    starts : ndarray of shape (n_windows,)
        The first sample of each window.
    window : int
        The samples in a window.
    dimension, delay, theiler : int
        The embedding and Theiler window that were used.

    Examples
    --------
    >>> from skrqa import windowed_rqa
    >>> windowed_rqa([0, 1] * 25, window=20, step=10, dimension=1).starts
    array([ 0, 10, 20, 30])
    """

    measures: dict[str, Any]
    starts: Ints
    window: int
    dimension: int
    delay: int
    theiler: int

    _shown = "starts window dimension delay theiler"
    _display = "WindowedRQADisplay"


@public
def windowed_rqa(
    x: ArrayLike,
    y: ArrayLike | None = None,
    *,
    window: int,
    step: int,
    dimension: AutoInt = "auto",
    delay: AutoInt = "auto",
    epsilon: Radii = None,
    recurrence_rate: Radii = None,
    n_neighbors: int | Sequence[int] | None = None,
    standardize: bool = False,
    metric: str = "chebyshev",
    theiler: int | None = None,
    min_diagonal: int = 2,
    min_vertical: int = 2,
    min_white: int = 1,
    border_lines: str = "keep",
    convention: str = "crp",
    n_jobs: int | None = None,
    verbose: int = 0,
) -> WindowedRQAResult:
    """Follow the RQA measures through time, at the cost of the windows alone.

    Each window gives what `rqa` (or `cross_rqa`) gives for that slice, so rates and
    ``standardize`` apply window by window. All windows share one embedding.

    Parameters
    ----------
    x : array-like of shape (n_times,) or (n_times, n_channels)
        The trajectory. NaN means missing, and trailing NaN is padding.
    y : array-like of shape (n_times_y,) or (n_times_y, n_channels), default=None
        A second trajectory, which makes this a cross plot.
    window : int
        Samples in a window. Only whole windows are used.
    step : int
        Samples from the start of one window to the next.
    dimension : int or "auto", default="auto"
        Delay coordinates for each channel. ``"auto"`` chooses by false neighbours, and
        leaves combined channels unembedded.
    delay : int or "auto", default="auto"
        Samples between delay coordinates. ``"auto"`` chooses by mutual information.
    epsilon : float or sequence of float, default=None
        The radius, in the signal's units: states recur at ``distance <= epsilon``.
    recurrence_rate : float or sequence of float, default=None
        Instead, choose the radius so that this share of the pairs recurs. Without any
        threshold, 0.05.
    n_neighbors : int or sequence of int, default=None
        Instead, give each state this many neighbours. The earlier state wins a tie.
    standardize : bool, default=False
        Turn each channel into z-scores first, so that radii are in standard deviations.
    metric : {"chebyshev", "euclidean", "manhattan"}, default="chebyshev"
        The distance between states.
    theiler : int, default=None
        Pairs with ``abs(i - j) < theiler`` are left out. None means 1 in an ordinary
        plot and 0 in a cross plot.
    min_diagonal, min_vertical : int, default=2
        The shortest runs that count as diagonal and as vertical lines.
    min_white : int, default=1
        The shortest run that counts as a white line.
    border_lines : {"keep", "drop", "longest"}, default="keep"
        What to do with diagonal lines that the plot's border cuts short: count them as
        they are, leave them out, or leave out all but the longest.
    convention : {"crp", "pyunicorn", "pyrqa", "accrqa"}, default="crp"
        Whose numbers to reproduce.
    n_jobs : int, default=None
        Number of joblib workers; -1 for all cores. No result depends on it.
    verbose : int, default=0
        1 shows a progress bar.

    Returns
    -------
    WindowedRQAResult
        Each measure as an array over the windows.

    Examples
    --------
    >>> from skrqa import windowed_rqa
    >>> x = [0, 1] * 10 + [0, 1, 2, 3] * 5
    >>> windowed_rqa(x, window=20, step=20, dimension=1, epsilon=0).mean_white
    array([1., 3.])
    """
    signals = check_trajectories(x, y)
    window, step = check_integer(window, "window", 2), check_integer(step, "step", 1)
    n_times = min(signal.shape[1] for signal in signals)
    if window > n_times:
        refuse("window", window, f"at most the signal's length, {n_times}")
    runner, is_cross = check_runner(n_jobs, verbose), y is not None

    starts = indices(0, n_times - window + 1, step)
    windows = [
        tuple(without_padding(signal[:, start : start + window]) for signal in signals)
        for start in starts.tolist()
    ]
    spread = windows[:: -(-len(windows) // _WINDOWS_THAT_CHOOSE)]
    settings = RQASettings.chosen_for(
        [signal for one in spread for signal in one],
        check_embedding(dimension, delay, metric, standardize),
        check_threshold(
            epsilon=epsilon, recurrence_rate=recurrence_rate, n_neighbors=n_neighbors
        ),
        check_line_rules(
            check_theiler(theiler, is_cross=is_cross),
            min_diagonal,
            min_vertical,
            min_white,
            border_lines,
            convention,
        ),
    )
    embedding, names = settings.embedding, default_measures(is_cross=is_cross)
    measure = partial(settings.measure, names)
    values = np.array(map_stacked(measure, windows, runner)).T.copy()
    if n_undefined := np.isnan(values[0, 0]).sum():
        warn(
            f"{n_undefined} of {len(windows)} windows have no pair of states with "
            f"dimension={embedding.dimension} and delay={embedding.delay}, and give "
            "NaN. Unless they lie in a gap, use a longer window."
        )
    curves = values if settings.threshold.is_sequence else values[:, 0]
    return WindowedRQAResult(
        dict(zip(names, curves, strict=True)),
        starts,
        window,
        embedding.dimension,
        embedding.delay,
        settings.rules.theiler,
    )
