"""The Rényi mutual information I2 between a signal and its later self."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from skrqa._analyses.invariants.subject import Subject
from skrqa._analyses.invariants.verdicts import verdict
from skrqa._analyses.result import Result
from skrqa._analyses.settings import Options
from skrqa._engine.pairs import count_pairs
from skrqa._engine.plot import Plot
from skrqa._engine.states import Space, Stack, States
from skrqa._engine.sums import lagged_products
from skrqa._input.options import (
    AutoInt,
    check_choice,
    check_integer,
    check_integers,
    is_sequence,
)
from skrqa._measures.lines import ratio
from skrqa._public import public
from skrqa._scaling.errors import N_PERIODS, jackknife_error, period_shares
from skrqa._thresholds.threshold import Threshold, check_threshold
from skrqa._typing import Floats, Ints

_FEWEST_JOINT_RECURRENCES = 100
_FEWEST_INDEPENDENT = 50


@public
@dataclass(frozen=True, repr=False, eq=False)
class RenyiMutualInformationResult(Result):
    """I2 at each lag, with the entropies that it is made of. All are in nats.

    Attributes
    ----------
    lags : ndarray of int
        The lags, in samples.
    i2, stderr : ndarray of shape (n_lags,)
        ``2 * h2 - joint_h2`` and its standard error; NaN where no pair recurs twice.
    {verdict}
    h2 : float
        Minus the logarithm of the recurrence rate.
    joint_h2 : ndarray of shape (n_lags,)
        The same for recurring both now and a lag later.
    epsilon : float
        The radius.
    method : str
        ``"rp"`` or ``"gp"``.
    {choices}

    Examples
    --------
    >>> from skrqa import renyi_mutual_information
    >>> from skrqa.datasets import make_logistic
    >>> result = renyi_mutual_information(make_logistic(random_state=0), lags=[0])
    >>> round(result.h2, 1), result.i2.round(1)
    (3.0, array([3.]))
    """

    lags: Ints
    i2: Floats
    stderr: Floats
    status: str
    message: str
    h2: float
    joint_h2: Floats
    epsilon: float
    method: str
    dimension: int
    delay: int
    theiler: int

    _shown = "lags i2 stderr status h2 epsilon method dimension delay theiler"
    _display = "RenyiMutualInformationDisplay"


class InformationOptions(NamedTuple):
    lags: Ints
    method: str = "rp"


def check_information_options(options: Options) -> InformationOptions:
    (check_threshold(options) or Threshold()).single()
    lags = options["lags"]
    if not is_sequence(lags):
        lags = range(check_integer(lags, "lags", 0) + 1)
    method = check_choice(options["method"], "method", ("rp", "gp"))
    return InformationOptions(check_integers(lags, "lags", 0), method)


def _with_later_self(space: Space, lag: int) -> Space:
    """Give each state the coordinates of the state a lag later as well."""
    samples = space.rows.stack.signals
    later = np.pad(samples, [(0, 0), (0, 0), (0, lag)], constant_values=np.nan)[
        ..., lag:
    ]
    states = States(
        Stack(np.hstack([samples, later])), space.rows.dimension, space.rows.delay
    )
    return Space(states, states, space.metric, space.unit)


def _joint_counts(subject: Subject, radius: Floats, lags: Ints, method: str) -> Ints:
    """Give ``[period, lag]`` for ascending lags."""
    band, runner = subject.theiler, subject.runner
    if method == "rp":
        return lagged_products(
            Plot.within(subject.space, radius), band, lags, N_PERIODS, runner
        )
    counts = np.zeros((N_PERIODS, len(lags)), np.int64)
    for k, lag in enumerate(lags[lags < subject.n_states].tolist()):
        plot = Plot.within(_with_later_self(subject.space, lag), radius)
        counts[:, k] = lagged_products(plot, band, np.array([0]), N_PERIODS, runner)[
            :, 0
        ]
    return counts


def _entropy(subject: Subject, counts: Ints, lags: Ints) -> tuple[Floats, Floats]:
    """Give ``-ln`` of each lag's share of pairs, and each period's influence on it."""
    valid, n_states = subject.space.rows.valid, subject.n_states
    pairs, states = np.zeros(len(lags)), np.zeros(counts.shape)
    period = np.arange(n_states) * N_PERIODS // max(n_states, 1)
    for k, lag in enumerate(lags.tolist()):
        both = valid[:, : max(n_states - lag, 0)] & valid[:, lag:]
        pairs[k] = count_pairs(both, both, subject.theiler)[0]
        states[:, k] = np.bincount(period[: both.shape[1]], both[0], N_PERIODS)
    shares = ratio(counts.sum(axis=0), pairs)
    entropy = 0.0 - np.log(np.where(shares > 0, shares, np.nan))
    return entropy, period_shares(states) - period_shares(counts)


def estimate_information(
    subject: Subject, own: InformationOptions
) -> RenyiMutualInformationResult:
    threshold = subject.setup.threshold or Threshold()
    _, radius = next(threshold.layers(subject.space, subject.theiler, subject.runner))
    lags, order = np.unique(own.lags, return_inverse=True)
    counts, none = _joint_counts(subject, radius, lags, own.method), np.array([0])
    h2, influence = _entropy(subject, _joint_counts(subject, radius, none, "rp"), none)
    joint_h2, joint_influence = _entropy(subject, counts, lags)
    i2 = 2 * h2 - joint_h2
    stderr = np.where(
        np.isnan(i2), np.nan, jackknife_error(2 * influence - joint_influence)
    )

    is_starved = counts.sum(axis=0).min() < _FEWEST_JOINT_RECURRENCES
    status = (
        "too_short"
        if is_starved or subject.n_independent < _FEWEST_INDEPENDENT
        else "ok"
    )
    return RenyiMutualInformationResult(
        lags=own.lags,
        i2=i2[order],
        stderr=stderr[order],
        h2=float(h2[0]),
        joint_h2=joint_h2[order],
        epsilon=float(radius[0]) if subject.has_pairs else np.nan,
        method=own.method,
        **verdict("constant" if subject.is_constant else status),
        **subject.choices,
    )


@public
def renyi_mutual_information(
    x: ArrayLike,
    *,
    lags: int | Sequence[int] = 20,
    method: str = "rp",
    dimension: AutoInt = 1,
    delay: AutoInt = "auto",
    epsilon: float | None = None,
    recurrence_rate: float | None = None,
    standardize: bool = False,
    metric: str = "chebyshev",
    theiler: AutoInt = "auto",
    dt: float = 1.0,
    n_jobs: int | None = None,
    verbose: int = 0,
) -> RenyiMutualInformationResult:
    """Estimate how much a state says about the state some lag later.

    Parameters
    ----------
    {x} {i2_options} {delay} {radius} {standardize} {metric} {auto_theiler} {dt}
    {workers}

    Returns
    -------
    RenyiMutualInformationResult
        ``i2`` at each of ``lags``. For noise it is a sound estimate, near 0.

    Examples
    --------
    >>> from skrqa import renyi_mutual_information
    >>> from skrqa.datasets import make_skew_tent
    >>> x = make_skew_tent(a=0.5, random_state=0)
    >>> renyi_mutual_information(x, lags=2).i2.round(1)
    array([3. , 2.3, 1.7])
    """
    options = dict(locals())
    own = check_information_options(options)
    return estimate_information(Subject.of(options), own)
