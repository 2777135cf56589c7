"""A p-value for any measure, from surrogates."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from skrqa._embedding.choice import EmbeddingSettings, check_embedding
from skrqa._embedding.spaces import Embedding
from skrqa._input.options import AutoInt, check_choice, check_dt, check_seed, refuse
from skrqa._input.signals import check_trajectory
from skrqa._input.warn import warn
from skrqa._invariants.embedded_signal import EFFORT, InvariantSettings
from skrqa._invariants.named import (
    INVARIANTS,
    NamedInvariants,
    check_features,
    invariant_theiler,
)
from skrqa._parallel.batches import plot_cost
from skrqa._parallel.runner import SERIAL, Runner, check_runner
from skrqa._parallel.store import Store
from skrqa._public import public
from skrqa._result import Result, options_of
from skrqa._rqa.conventions import check_line_rules, check_theiler
from skrqa._rqa.settings import RQASettings
from skrqa._surrogates.generate import (
    COST_PER_SAMPLE,
    Maker,
    check_surrogate_settings,
    draw_seeds,
    in_form_of,
    surrogate_maker,
)
from skrqa._thresholds.fixed_neighbors import FixedNeighbors
from skrqa._thresholds.rule import ThresholdRule
from skrqa._thresholds.rules import (
    DEFAULT_THRESHOLD,
    check_optional_threshold,
    threshold_options,
)
from skrqa._typing import Floats

Statistic = Callable[[Floats], float]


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
    options : dict or None
        Every option as it was resolved: pass them to the function again to repeat the
        result. None if it was stored by 0.1.0.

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
    options: dict[str, Any] | None = None

    _shown = "name statistic p_value method alternative"
    _display = "SurrogateTestDisplay"

    @property
    def pvalue(self) -> float:
        """The p-value, by SciPy's name."""
        return self.p_value


def _measure_value(settings: RQASettings, name: str, signal: Floats) -> float:
    return float(settings.measure([name], (signal[None],), SERIAL).item())


def _invariant_value(
    choices: NamedInvariants, settings: InvariantSettings, name: str, signal: Floats
) -> float:
    return float(
        choices.columns([name], [(signal,)], settings, SERIAL, Store(None))[name][0]
    )


def _invariant_statistic(
    name: str,
    signal: Floats,
    asked: EmbeddingSettings,
    dt: Any,
    theiler: Any,
    threshold: ThresholdRule | None,
    runner: Runner,
) -> tuple[Statistic, Embedding]:
    """Settle on the signal itself all that the invariant's function would choose."""
    if isinstance(threshold, FixedNeighbors):
        warn(f"{name} is defined by radii, so n_neighbors does not apply to it.")
        threshold = None
    asked = threshold.suited(asked) if threshold else asked
    settings = InvariantSettings(
        asked.chosen_for([signal]), check_dt(dt), invariant_theiler(theiler), threshold
    )
    choices = NamedInvariants.chosen_for(
        [name], [signal], asked, settings, runner.quiet, Store(None)
    )
    used = choices.analysis(INVARIANTS[name], settings).settings.embedding
    return partial(_invariant_value, choices, settings, name), used


def _own_value(
    function: Callable[..., Any], reshape: Callable[..., Any], signal: Floats
) -> float:
    value = function(reshape(signal))
    if np.size(value) != 1 or np.asarray(value).dtype.kind not in "biuf":
        refuse("statistic", value, "a function that returns one real number")
    return float(np.asarray(value).item())


def _check_name(statistic: Any) -> str:
    if callable(statistic):
        return getattr(statistic, "__name__", "statistic")
    if not isinstance(statistic, str):
        refuse("statistic", statistic, "the name of a measure, or a function")
    return check_features(statistic, "statistic", "combined")[0]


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
    from ``x``. An invariant is what its own function gives: it takes ``epsilon`` or
    ``recurrence_rate`` as its ladder, and reads ``theiler=1`` as ``"auto"``.

    Parameters
    ----------
    x : array-like of shape (n_times,) or (n_times, n_channels)
        The trajectory. NaN means missing, and trailing NaN is padding.
    statistic : str or callable
        Any feature of `RQAFeatures`, such as ``"determinism"`` or ``"d2"``, or a
        function from a trajectory to a number.
    method : {"iaaft", "aaft", "fourier", "shuffle", "twin"}, default="iaaft"
        What surrogates keep: the values and very nearly the spectrum; the values and
        roughly the spectrum; the spectrum; the values; or the recurrence structure.
        Only ``"shuffle"`` allows gaps.
    n_surrogates : int, default=199
        The smallest possible p-value is ``1 / (n_surrogates + 1)`` on each side.
    match_ends : bool, default=True
        As in `surrogates`. Without it, smooth linear signals are rejected too often.
        The statistic of ``x`` is always that of the signal as given.
    alternative : {"two-sided", "greater", "less"}, default="two-sided"
        Where the signal's value is expected to lie, beside the surrogates'.
    random_state : int, Generator, RandomState or None, default=None
        Makes the random draws repeatable.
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
    theiler : int, default=1
        Pairs with ``abs(i - j) < theiler`` are left out.
    min_diagonal, min_vertical : int, default=2
        The shortest runs that count as diagonal and as vertical lines.
    min_white : int, default=1
        The shortest run that counts as a white line.
    border_lines : {"keep", "drop", "longest"}, default="keep"
        What to do with diagonal lines that the plot's border cuts short: count them as
        they are, leave them out, or leave out all but the longest.
    convention : {"crp", "pyunicorn", "pyrqa", "accrqa"}, default="crp"
        Whose numbers to reproduce.
    dt : float, default=1.0
        Time between samples. Entropy rates are in nats per unit of this time.
    n_jobs : int, default=None
        Number of joblib workers; -1 for all cores. No result depends on it.
    verbose : int, default=0
        1 shows a progress bar.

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
    signal, runner = check_trajectory(x), check_runner(n_jobs, verbose)
    check_choice(alternative, "alternative", ("two-sided", "greater", "less"))
    embedding = check_embedding(dimension, delay, metric, standardize)
    given = check_optional_threshold(
        epsilon=epsilon, recurrence_rate=recurrence_rate, n_neighbors=n_neighbors
    )
    threshold, name = given or DEFAULT_THRESHOLD, _check_name(statistic)
    own = check_surrogate_settings(method, match_ends, embedding, threshold)
    rules = check_line_rules(
        check_theiler(theiler, is_cross=False),
        min_diagonal,
        min_vertical,
        min_white,
        border_lines,
        convention,
    )
    n_plots = 0 if callable(statistic) else EFFORT if name in INVARIANTS else 1
    n_times, dt = signal.shape[1], check_dt(dt)
    cost = COST_PER_SAMPLE * signal.size + n_plots * plot_cost(n_times, n_times)
    seed = check_seed(random_state)
    seeds = draw_seeds(n_surrogates, seed, cost, runner)
    resolved = embedding._asdict() | threshold_options(given) | rules.options
    measure: Statistic
    if callable(statistic):
        measure = partial(_own_value, statistic, in_form_of(x))
    elif name in INVARIANTS:
        measure, used = _invariant_statistic(
            name, signal, embedding, dt, theiler, given, runner
        )
        resolved |= used._asdict() if method != "twin" else {}
    else:
        settings = RQASettings.chosen_for(
            [signal], embedding, threshold.single(), rules
        )
        measure = partial(_measure_value, settings, name)
        resolved |= settings.options
    maker = surrogate_maker(signal, own, runner)
    value = measure(signal)
    costs = [cost] * len(seeds)
    values = runner.map(
        _measure_surrogate, (maker, measure), seeds, costs, "surrogates"
    )
    null = np.array(list(values))
    resolved |= {
        "statistic": statistic if callable(statistic) else name,
        "method": method,
        "n_surrogates": len(seeds),
        "match_ends": own.match_ends,
        "alternative": alternative,
        "random_state": seed,
        "dt": dt,
    }
    return SurrogateTestResult(
        value,
        _p_value(value, null, alternative),
        null,
        name,
        method,
        alternative,
        options_of(surrogate_test, resolved),
    )
