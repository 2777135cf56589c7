"""The recurrence rate of each diagonal."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from skrqa._arrays import indices, ratio
from skrqa._embedding.choice import check_embedding
from skrqa._engine.lines import LineRequest, count_lines
from skrqa._engine.pairs import pairs_by_lag
from skrqa._input.options import AutoInt, check_integer, refuse
from skrqa._input.signals import check_trajectories
from skrqa._input.warn import warn
from skrqa._parallel.runner import check_runner
from skrqa._public import public
from skrqa._result import Result, options_of
from skrqa._rqa.conventions import LineRules, check_theiler
from skrqa._rqa.settings import RQASettings, check_plot_size
from skrqa._thresholds.rules import check_threshold
from skrqa._typing import Floats, Ints

# Narrow tiles waste little on either side of a narrow range of lags.
_TILE_WORDS = 16


@dataclass(frozen=True, repr=False, eq=False)
class RecurrenceProfileResult(Result):
    """The recurrence rate by lag.

    Attributes
    ----------
    lags : ndarray of int
        From ``-max_lag`` to ``max_lag``. At a positive lag, ``y`` follows ``x``.
    rate : ndarray of float
        The share of each diagonal's valid pairs that recur; NaN if it has none.
    n_pairs : ndarray of int
        The valid pairs on each diagonal.
    epsilon : float
        The radius.
    dimension, delay, theiler : int
        The embedding and Theiler window that were used.
    options : dict or None
        Every option as it was resolved: pass them to the function again to repeat the
        result. None if it was stored by 0.1.0.

    Examples
    --------
    >>> from skrqa import recurrence_profile
    >>> recurrence_profile([0, 1] * 5, max_lag=2, dimension=1, epsilon=0).rate
    array([1., 0., 1., 0., 1.])
    """

    lags: Ints
    rate: Floats
    n_pairs: Ints
    epsilon: float
    dimension: int
    delay: int
    theiler: int
    options: dict[str, Any] | None = None

    _shown = "lags rate epsilon dimension delay"
    _display = "RecurrenceProfileDisplay"

    def _table(self) -> dict[str, Any]:
        by_lag = {"lag": self.lags, "rate": self.rate, "n_pairs": self.n_pairs}
        return by_lag | self._scalars()


@public
def recurrence_profile(
    x: ArrayLike,
    y: ArrayLike | None = None,
    *,
    max_lag: int,
    dimension: AutoInt = "auto",
    delay: AutoInt = "auto",
    epsilon: float | None = None,
    recurrence_rate: float | None = None,
    n_neighbors: int | None = None,
    standardize: bool = False,
    metric: str = "chebyshev",
    theiler: int | None = None,
    n_jobs: int | None = None,
    verbose: int = 0,
) -> RecurrenceProfileResult:
    """Give the recurrence rate on each diagonal, to find periods and who leads.

    Parameters
    ----------
    x : array-like of shape (n_times,) or (n_times, n_channels)
        The trajectory. NaN means missing, and trailing NaN is padding.
    y : array-like of shape (n_times_y,) or (n_times_y, n_channels), default=None
        A second trajectory, which makes this a cross plot.
    max_lag : int
        The largest lag, in samples.
    dimension : int or "auto", default="auto"
        Delay coordinates for each channel. ``"auto"`` chooses by false neighbours, and
        leaves combined channels unembedded.
    delay : int or "auto", default="auto"
        Samples between delay coordinates. ``"auto"`` chooses by mutual information.
    epsilon : float, default=None
        The radius, in the signal's units: states recur at ``distance <= epsilon``.
    recurrence_rate : float, default=None
        Instead, choose the radius so that this share of the pairs recurs. Without any
        threshold, 0.05.
    n_neighbors : int, default=None
        Instead, give each state this many neighbours. The earlier state wins a tie.
    standardize : bool, default=False
        Turn each channel into z-scores first, so that radii are in standard deviations.
    metric : {"chebyshev", "euclidean", "manhattan"}, default="chebyshev"
        The distance between states.
    theiler : int, default=None
        The band left out when a rate or ``n_neighbors`` chooses the radius, as in
        `rqa` and `cross_rqa`. The profile itself covers every lag.
    n_jobs : int, default=None
        Number of joblib workers; -1 for all cores. No result depends on it.
    verbose : int, default=0
        1 shows a progress bar.

    Returns
    -------
    RecurrenceProfileResult
        ``lags`` and ``rate``.

    Examples
    --------
    >>> import numpy as np
    >>> from skrqa import recurrence_profile
    >>> x = np.random.default_rng(0).normal(size=300)
    >>> profile = recurrence_profile(x, np.roll(x, 4), max_lag=10, dimension=1)
    >>> int(profile.lags[profile.rate.argmax()])
    4
    """
    signals, runner = (
        check_trajectories(x, y, are_simultaneous=True),
        check_runner(n_jobs, verbose),
    )
    max_lag = check_integer(max_lag, "max_lag", 0)
    longest = max(signal.shape[1] for signal in signals)
    if max_lag >= longest > 0:
        refuse("max_lag", max_lag, f"less than the signal's length, {longest}")
    # Only a search for neighbours visits more than the lags that are asked for.
    check_plot_size(
        signals, runner, 1 if n_neighbors else 2 * max_lag / max(longest, 1)
    )
    settings = RQASettings.chosen_for(
        signals,
        check_embedding(dimension, delay, metric, standardize),
        check_threshold(
            epsilon=epsilon, recurrence_rate=recurrence_rate, n_neighbors=n_neighbors
        ).single(),
        LineRules(check_theiler(theiler, is_cross=y is not None)),
    )
    embedding, theiler = settings.embedding, settings.rules.theiler
    plot, radius = settings.single_plot(signals, runner)
    plot = replace(plot, tiling=plot.tiling._replace(tile_words=_TILE_WORDS))
    request = LineRequest(0, 0, verticals=False, max_lag=max_lag)
    by_lag = count_lines(plot, request, runner).by_lag[0]
    all_pairs = pairs_by_lag(plot.valid_rows, plot.valid_columns)[0]

    lags = indices(-max_lag, max_lag + 1)
    places = plot.shape[0] + lags + max_lag + 1
    cells, pairs = np.pad([by_lag, all_pairs], [(0, 0), (max_lag + 1,) * 2])[:, places]
    if not pairs.any():
        warn(settings.explain_no_pairs(signals))
    rate = ratio(cells, pairs, np.nan)
    options = options_of(recurrence_profile, settings.options | {"max_lag": max_lag})
    return RecurrenceProfileResult(
        lags, rate, pairs, radius, *embedding[:2], theiler, options
    )
