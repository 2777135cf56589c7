"""A p-value for any measure, from surrogates."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from skrqa._analyses.named import INVARIANTS, check_features, invariant_columns
from skrqa._analyses.recipe import Recipe, plain_recipe
from skrqa._analyses.result import Result
from skrqa._analyses.settings import Options, check_runner
from skrqa._analyses.surrogates import (
    COST_PER_SAMPLE,
    Maker,
    draw_seeds,
    surrogate_maker,
)
from skrqa._engine.runner import SERIAL
from skrqa._input.options import AutoInt, check_choice, check_real, refuse
from skrqa._input.signals import check_trajectory
from skrqa._input.warn import warn
from skrqa._measures.rules import check_line_rules
from skrqa._public import public
from skrqa._typing import Floats

Statistic = Callable[[Floats], float]


@public
@dataclass(frozen=True, repr=False, eq=False)
class SurrogateTestResult(Result):
    """The outcome of a test against surrogates.

    Attributes
    ----------
    statistic : float
        The signal's own value.
    p_value : float
        The chance of a value so extreme among the surrogates; ``pvalue`` is the same.
    null_distribution : ndarray of shape (n_surrogates,)
        The surrogates' values.
    name, method, alternative : str
        What was tested, against what, and on which side.

    Examples
    --------
    >>> import numpy as np
    >>> from skrqa import surrogate_test
    >>> surrogate_test(np.arange(50), np.max, method="shuffle").p_value
    1.0
    """

    statistic: float
    p_value: float
    null_distribution: Floats
    name: str
    method: str
    alternative: str

    _shown = "name statistic p_value method alternative"
    _display = "SurrogateTestDisplay"

    @property
    def pvalue(self) -> float:
        """The p-value, by SciPy's name."""
        return self.p_value


def _named_value(recipe: Recipe, name: str, dt: float, signal: Floats) -> float:
    if name in INVARIANTS:
        columns = invariant_columns(
            [name], signal[None], recipe.geometries[0], dt, SERIAL
        )
        return float(columns[name][0])
    return float(recipe.measure([name], (signal[None],), SERIAL).item())


def _own_value(function: Callable[..., Any], is_flat: bool, signal: Floats) -> float:
    value = function((signal[0] if is_flat else signal.T).copy())
    if np.size(value) != 1 or np.asarray(value).dtype.kind not in "biuf":
        refuse("statistic", value, "a function that returns one real number")
    return float(np.asarray(value).item())


def _check_statistic(options: Options, signal: Floats) -> tuple[Statistic, str]:
    statistic = options["statistic"]
    if callable(statistic):
        name = getattr(statistic, "__name__", "statistic")
        return partial(_own_value, statistic, np.ndim(options["x"]) == 1), name
    if not isinstance(statistic, str):
        refuse("statistic", statistic, "the name of a measure, or a function")
    (name,) = check_features(statistic, "statistic", "combined")
    rules = check_line_rules(options, is_cross=False)
    recipe = plain_recipe(options, (signal,))._replace(rules=rules)
    return partial(
        _named_value, recipe, name, check_real(options["dt"], "dt", above=0)
    ), name


def _measure_surrogate(maker: Maker, statistic: Statistic, seed: int) -> float:
    return statistic(maker(np.random.default_rng(seed)))


def _p_value(value: float, null: Floats, alternative: str) -> float:
    defined = null[~np.isnan(null)]
    if np.isnan(value):
        warn("The statistic of x is NaN. Give a longer signal, or another statistic.")
    elif len(defined) < len(null):
        warn(
            f"The statistic is NaN for {len(null) - len(defined)} of {len(null)} "
            "surrogates, which the p-value leaves out."
        )
    if np.isnan(value) or not defined.size:
        return np.nan
    # Values that differ by rounding alone are ties, and ties count against rejecting.
    slack = 1e-12 * abs(value) if np.isfinite(value) else 0.0
    tails = {"greater": defined >= value - slack, "less": defined <= value + slack}
    shares = {
        side: (1 + tail.sum()) / (1 + len(defined)) for side, tail in tails.items()
    }
    return float(shares.get(alternative, min(2 * min(shares.values()), 1.0)))


@public
def surrogate_test(
    x: ArrayLike,
    statistic: str | Callable[[Floats], float],
    *,
    method: str = "iaaft",
    n_surrogates: int = 199,
    match_ends: bool = True,
    alternative: str = "two-sided",
    random_state: Any = None,
    dimension: AutoInt = "auto",
    delay: AutoInt = "auto",
    epsilon: float | None = None,
    recurrence_rate: float | None = None,
    n_neighbors: int | None = None,
    standardize: bool = False,
    metric: str = "chebyshev",
    theiler: int = 1,
    min_diagonal: int = 2,
    min_vertical: int = 2,
    min_white: int = 1,
    border_lines: str = "keep",
    convention: str = "crp",
    dt: float = 1.0,
    n_jobs: int | None = None,
    verbose: int = 0,
) -> SurrogateTestResult:
    """Test whether a measure of a signal differs from that of its surrogates.

    With the default method, the null hypothesis is a stationary linear Gaussian
    process seen through a monotonic function. The options from ``dimension`` to ``dt``
    apply to a named statistic and to twin surrogates. The embedding is chosen once,
    from ``x``.

    Parameters
    ----------
    {x}
    statistic : str or callable
        Any feature of `RQAFeatures`, such as ``"determinism"`` or ``"d2"``, or a
        function from a trajectory to a number.
    {surrogate_method}
    n_surrogates : int, default=199
        The smallest possible p-value is ``1 / (n_surrogates + 1)`` on each side.
    match_ends : bool, default=True
        As in `surrogates`. Without it, smooth linear signals are rejected too often.
        The statistic of ``x`` is always that of the signal as given.
    alternative : {"two-sided", "greater", "less"}, default="two-sided"
        Where the signal's value is expected to lie, beside the surrogates'.
    {random_state} {dimension} {delay} {radius} {n_neighbors} {standardize} {metric}
    {theiler} {line_rules} {dt} {workers}

    Returns
    -------
    SurrogateTestResult
        ``statistic``, ``p_value`` and ``null_distribution``.

    Examples
    --------
    >>> from skrqa import surrogate_test
    >>> from skrqa.datasets import make_henon
    >>> x = make_henon(500, random_state=0)[:, 0]
    >>> surrogate_test(x, "DET", random_state=0).p_value
    0.01
    """
    options = dict(locals())
    signal, runner = check_trajectory(x), check_runner(options)
    check_choice(alternative, "alternative", ("two-sided", "greater", "less"))
    seeds, (measure, name) = draw_seeds(options), _check_statistic(options, signal)
    maker = surrogate_maker(signal, options, runner)
    value = measure(signal)
    costs = [signal.size * (COST_PER_SAMPLE + signal.shape[1])] * len(seeds)
    values = runner.map(
        _measure_surrogate, (maker, measure), seeds, costs, "surrogates"
    )
    null = np.array(list(values))
    return SurrogateTestResult(
        value, _p_value(value, null, alternative), null, name, method, alternative
    )
