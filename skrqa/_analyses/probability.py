"""The probability that a diagonal window recurs throughout."""

import numpy as np
from numpy.typing import ArrayLike

from skrqa._analyses.recipe import explain_no_pairs, plain_recipe
from skrqa._analyses.settings import check_runner
from skrqa._engine.windows import count_windows, existing_windows
from skrqa._input.options import AutoInt, check_integer
from skrqa._input.signals import check_trajectories
from skrqa._input.warn import warn
from skrqa._measures.lines import ratio
from skrqa._public import public
from skrqa._typing import Floats


@public
def diagonal_probability(
    x: ArrayLike,
    y: ArrayLike | None = None,
    *,
    epsilon: float | None = None,
    max_length: int,
    recurrence_rate: float | None = None,
    dimension: AutoInt = "auto",
    delay: AutoInt = "auto",
    standardize: bool = False,
    metric: str = "chebyshev",
    theiler: int | None = None,
    n_jobs: int | None = None,
    verbose: int = 0,
) -> Floats:
    """Give P(l): the share of diagonal windows of length l in which all cells recur.

    A window that touches the Theiler band or a missing state does not exist.

    Parameters
    ----------
    {x} {y} {radius}
    max_length : int
        The longest window.
    {dimension} {delay} {standardize} {metric} {cross_theiler} {workers}

    Returns
    -------
    ndarray of shape (max_length,)
        P(l) for l = 1, 2, ...; NaN where no window exists.

    See Also
    --------
    skrqa.theory.noise_diagonal_probability : The same for independent noise.

    Examples
    --------
    >>> from skrqa import diagonal_probability
    >>> diagonal_probability([0, 1, 2], [0, 1, 5], epsilon=0, max_length=3, dimension=1)
    array([0.22222222, 0.25      , 0.        ])
    """
    options = dict(locals())
    unit, runner = check_trajectories(x, y), check_runner(options)
    max_length = check_integer(max_length, "max_length", 1)
    recipe = plain_recipe(options, unit)
    (plot, _), band = recipe.single_plot(unit, runner), recipe.rules.band
    existing = existing_windows(plot.layers[0].space, band, max_length, runner)
    if not existing[0]:
        warn(explain_no_pairs(unit, recipe.geometries[0], band))
    return ratio(
        count_windows(plot, band, max_length, runner).windows, existing, np.nan
    )
