"""RQA in a window that slides along the signal."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from skrqa._analyses.batches import map_units
from skrqa._analyses.recipe import Recipe
from skrqa._analyses.result import MeasuresResult
from skrqa._analyses.settings import check_geometry, check_runner
from skrqa._input.options import AutoInt, check_integer, refuse
from skrqa._input.signals import check_trajectories, without_padding
from skrqa._input.warn import warn
from skrqa._measures.registry import default_measures
from skrqa._measures.rules import check_line_rules
from skrqa._public import public
from skrqa._thresholds.threshold import Threshold, check_threshold
from skrqa._typing import Ints, Radii

_WINDOWS_THAT_CHOOSE = 32


@public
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
    {choices}

    Examples
    --------
    >>> from skrqa import windowed_rqa
    >>> windowed_rqa([0, 1] * 25, window=20, step=10, dimension=1).starts
    array([ 0, 10, 20, 30])
    """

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
    {x} {y}
    window : int
        Samples in a window. Only whole windows are used.
    step : int
        Samples from the start of one window to the next.
    {dimension} {delay} {radii} {standardize} {metric} {cross_theiler}
    {line_rules} {workers}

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
    options = dict(locals())
    unit = check_trajectories(x, y)
    window, step = check_integer(window, "window", 2), check_integer(step, "step", 1)
    n_times = min(signal.shape[1] for signal in unit)
    if window > n_times:
        refuse("window", window, f"at most the signal's length, {n_times}")
    open_geometry, runner = check_geometry(options), check_runner(options)
    threshold = check_threshold(options) or Threshold()
    rules = check_line_rules(options, is_cross=len(unit) == 2)

    starts = np.arange(0, n_times - window + 1, step)
    windows = [
        tuple(without_padding(signal[:, start : start + window]) for signal in unit)
        for start in starts.tolist()
    ]
    spread = windows[:: -(-len(windows) // _WINDOWS_THAT_CHOOSE)]
    geometry = open_geometry.settled([signal for one in spread for signal in one])
    names = default_measures(is_cross=len(unit) == 2)
    measure = partial(Recipe((geometry,), (threshold,), rules).measure, names)
    values = np.array(map_units(measure, windows, runner)).T.copy()
    if n_undefined := np.isnan(values[0, 0]).sum():
        warn(
            f"{n_undefined} of {len(windows)} windows have no pair of states with "
            f"dimension={geometry.dimension} and delay={geometry.delay}, and give NaN. "
            "Unless they lie in a gap, use a longer window."
        )
    curves = values if threshold.is_sequence else values[:, 0]
    return WindowedRQAResult(
        dict(zip(names, curves, strict=True)),
        starts,
        window,
        geometry.dimension,
        geometry.delay,
        rules.theiler,
    )
