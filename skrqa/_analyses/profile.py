"""The recurrence rate of each diagonal."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from skrqa._analyses.recipe import explain_no_pairs, plain_recipe
from skrqa._analyses.result import Result
from skrqa._analyses.settings import check_runner
from skrqa._engine.lines import LineRequest, count_lines
from skrqa._engine.pairs import pairs_by_lag
from skrqa._input.options import AutoInt, check_integer, refuse
from skrqa._input.signals import check_trajectories
from skrqa._input.warn import warn
from skrqa._measures.lines import ratio
from skrqa._public import public
from skrqa._typing import Floats, Ints

# Narrow tiles waste little on either side of a narrow range of lags.
_TILE_WORDS = 16


@public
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
    {choices}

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

    _shown = "lags rate epsilon dimension delay"
    _display = "RecurrenceProfileDisplay"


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
    {x} {y}
    max_lag : int
        The largest lag, in samples.
    {dimension} {delay} {radius} {n_neighbors} {standardize} {metric}
    theiler : int, default=None
        The band left out when a rate or ``n_neighbors`` chooses the radius, as in
        `rqa` and `cross_rqa`. The profile itself covers every lag.
    {workers}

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
    options = dict(locals())
    unit, runner = check_trajectories(x, y), check_runner(options)
    max_lag = check_integer(max_lag, "max_lag", 0)
    longest = max(signal.shape[1] for signal in unit)
    if max_lag >= longest > 0:
        refuse("max_lag", max_lag, f"less than the signal's length, {longest}")
    recipe = plain_recipe(options, unit)
    geometry, theiler = recipe.geometries[0], recipe.rules.theiler
    plot, radius = recipe.single_plot(unit, runner)
    plot = replace(plot, blocks=plot.blocks._replace(tile_words=_TILE_WORDS))
    request = LineRequest(0, 0, verticals=False, max_lag=max_lag)
    by_lag = count_lines(plot, request, runner).by_lag[0]
    all_pairs = pairs_by_lag(plot.valid_rows, plot.valid_columns)[0]

    lags = np.arange(-max_lag, max_lag + 1)
    places = plot.shape[0] + lags + max_lag + 1
    cells, pairs = np.pad([by_lag, all_pairs], [(0, 0), (max_lag + 1,) * 2])[:, places]
    if not pairs.any():
        warn(explain_no_pairs(unit, geometry, theiler))
    rate = ratio(cells, pairs, np.nan)
    return RecurrenceProfileResult(lags, rate, pairs, radius, *geometry[:2], theiler)
