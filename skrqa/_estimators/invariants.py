"""The dynamical invariants as features."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from skrqa._analyses.invariants import dimension, entropy, gp_entropy, information
from skrqa._analyses.named import ENTROPY_FEATURES
from skrqa._estimators.invariant_base import Estimate, InvariantTransformer
from skrqa._input.options import AutoInt, check_names
from skrqa._public import public
from skrqa._typing import Radii


@public
class RecurrenceEntropy(InvariantTransformer):
    """Give each signal's entropy K2 and its scaling regimes; see `recurrence_entropy`.

    Parameters
    ----------
    features : str or sequence of str, default=None
        By default ``"k2"``, ``"k2_fast"``, ``"breakpoint"`` and
        ``"recurrence_period"``; there are also ``"phase_period"``, ``"horizon"`` and
        ``"horizon_fast"``.
    {regimes} {dimension} {delay} {ladder} {standardize} {metric} {auto_theiler} {dt}
    {channels} {fill_value} {on_unreliable} {workers}

    Attributes
    ----------
    k2_, k2_fast_, breakpoint_, n_regimes_ : ndarray of shape (n_signals,)
        The regimes of the fitted signals.
    horizon_, horizon_fast_ : ndarray of shape (n_signals,)
        Their prediction horizons.
    recurrence_period_, phase_period_ : ndarray of shape (n_signals,)
        Their periods, in samples.
    {estimates_} {embedding_} {fitted}

    Examples
    --------
    >>> from skrqa import RecurrenceEntropy
    >>> from skrqa.datasets import make_skew_tent
    >>> X = [make_skew_tent(a=a, random_state=0) for a in (0.2, 0.5)]
    >>> model = RecurrenceEntropy().fit(X)
    >>> model.k2_.round(1), model.status_.tolist()
    (array([0.4, 0.7]), ['ok', 'ok'])
    """

    _function = "recurrence_entropy"
    _stored = (*ENTROPY_FEATURES, "n_regimes")

    def __init__(
        self,
        *,
        features: str | Sequence[str] | None = None,
        n_regimes: int | str = "auto",
        fit_range: tuple[float, float] | None = None,
        dimension: AutoInt = "auto",
        delay: AutoInt = "auto",
        epsilon: Radii = None,
        recurrence_rate: Radii = None,
        standardize: bool = False,
        metric: str = "chebyshev",
        theiler: AutoInt = "auto",
        dt: float = 1.0,
        channels: str = "combined",
        fill_value: float = np.nan,
        on_unreliable: str = "keep",
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.features = features
        self.n_regimes = n_regimes
        self.fit_range = fit_range
        self.dimension = dimension
        self.delay = delay
        self.epsilon = epsilon
        self.recurrence_rate = recurrence_rate
        self.standardize = standardize
        self.metric = metric
        self.theiler = theiler
        self.dt = dt
        self.channels = channels
        self.fill_value = fill_value
        self.on_unreliable = on_unreliable
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _estimate(self) -> Estimate:
        own = entropy.check_entropy_options(self.get_params(deep=False))
        return partial(entropy.estimate_entropy, own=own)

    def _features(self) -> list[str]:
        if self.features is None:
            return list(ENTROPY_FEATURES[:4])
        return check_names(self.features, "features", ENTROPY_FEATURES, {})


@public
class CorrelationDimension(InvariantTransformer):
    """Give each signal's correlation dimension D2; see `correlation_dimension`.

    Parameters
    ----------
    {d2_options} {dimension} {delay} {ladder} {standardize} {metric} {auto_theiler}
    {dt} {channels} {fill_value} {on_unreliable} {workers}

    Attributes
    ----------
    d2_ : ndarray of shape (n_signals,)
        The dimensions of the fitted signals.
    scaling_range_ : ndarray of shape (n_signals, 2)
        The radii between which each was fitted.
    {estimates_} {embedding_} {fitted}

    Examples
    --------
    >>> from skrqa import CorrelationDimension
    >>> from skrqa.datasets import make_henon, make_skew_tent
    >>> X = [make_henon(random_state=0)[:, 0], make_skew_tent(random_state=0)]
    >>> CorrelationDimension().fit_transform(X).round(1).tolist()
    [[1.2], [1.0]]
    """

    _function = "correlation_dimension"
    _stored = ("d2", "scaling_range")

    def __init__(
        self,
        *,
        method: str = "rp",
        lengths: Sequence[int] | None = None,
        scaling_range: tuple[float, float] | None = None,
        dimension: AutoInt = "auto",
        delay: AutoInt = "auto",
        epsilon: Radii = None,
        recurrence_rate: Radii = None,
        standardize: bool = False,
        metric: str = "chebyshev",
        theiler: AutoInt = "auto",
        dt: float = 1.0,
        channels: str = "combined",
        fill_value: float = np.nan,
        on_unreliable: str = "keep",
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.method = method
        self.lengths = lengths
        self.scaling_range = scaling_range
        self.dimension = dimension
        self.delay = delay
        self.epsilon = epsilon
        self.recurrence_rate = recurrence_rate
        self.standardize = standardize
        self.metric = metric
        self.theiler = theiler
        self.dt = dt
        self.channels = channels
        self.fill_value = fill_value
        self.on_unreliable = on_unreliable
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _estimate(self) -> Estimate:
        own = dimension.check_dimension_options(self.get_params(deep=False))
        return partial(dimension.estimate_dimension, own=own)


@public
class RenyiMutualInformation(InvariantTransformer):
    """Give each signal's mutual information by lag; see `renyi_mutual_information`.

    Parameters
    ----------
    {i2_options} {delay} {radius} {standardize} {metric} {auto_theiler} {dt}
    {channels} {fill_value} {on_unreliable} {workers}

    Attributes
    ----------
    i2_, joint_h2_ : ndarray of shape (n_signals, n_lags)
        The information and the joint entropy of the fitted signals.
    h2_, epsilon_ : ndarray of shape (n_signals,)
        Their entropies and radii.
    {estimates_} {embedding_} {fitted}

    Examples
    --------
    >>> from skrqa import RenyiMutualInformation
    >>> from skrqa.datasets import make_signals
    >>> model = RenyiMutualInformation(lags=[1, 7]).fit(make_signals(3)[0])
    >>> model.i2_.shape, list(model.get_feature_names_out())
    ((3, 2), ['i2__lag1', 'i2__lag7'])
    """

    _function = "renyi_mutual_information"
    _stored = ("i2", "h2", "joint_h2", "epsilon")

    def __init__(
        self,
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
        channels: str = "combined",
        fill_value: float = np.nan,
        on_unreliable: str = "keep",
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.lags = lags
        self.method = method
        self.dimension = dimension
        self.delay = delay
        self.epsilon = epsilon
        self.recurrence_rate = recurrence_rate
        self.standardize = standardize
        self.metric = metric
        self.theiler = theiler
        self.dt = dt
        self.channels = channels
        self.fill_value = fill_value
        self.on_unreliable = on_unreliable
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _estimate(self) -> Estimate:
        own = information.check_information_options(self.get_params(deep=False))
        return partial(information.estimate_information, own=own)

    def _column_names(self) -> list[str]:
        lags = information.check_information_options(self.get_params(deep=False)).lags
        suffixes = [f"__lag{lag}" for lag in lags] if len(lags) > 1 else [""]
        return [
            name + suffix for name in super()._column_names() for suffix in suffixes
        ]


@public
class GPEntropy(InvariantTransformer):
    """Give each signal's K2 from its correlation sums; see `gp_entropy`.

    Parameters
    ----------
    {gp_options} {delay} {ladder} {standardize} {gp_metric} {auto_theiler} {dt}
    {channels} {fill_value} {on_unreliable} {workers}

    Attributes
    ----------
    k2_ : ndarray of shape (n_signals,)
        The entropies of the fitted signals.
    {estimates_} {embedding_} {fitted}

    Examples
    --------
    >>> from skrqa import GPEntropy
    >>> from skrqa.datasets import make_logistic
    >>> GPEntropy().fit_transform([make_logistic(random_state=0)]).round(1)
    array([[0.7]])
    """

    _function = "gp_entropy"
    _stored = ("k2",)
    _always_delayed = True

    def __init__(
        self,
        *,
        dimensions: Sequence[int] | None = None,
        fit_range: tuple[float, float] | None = None,
        dimension: AutoInt = "auto",
        delay: AutoInt = "auto",
        epsilon: Radii = None,
        recurrence_rate: Radii = None,
        standardize: bool = False,
        metric: str = "euclidean",
        theiler: AutoInt = "auto",
        dt: float = 1.0,
        channels: str = "combined",
        fill_value: float = np.nan,
        on_unreliable: str = "keep",
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.dimensions = dimensions
        self.fit_range = fit_range
        self.dimension = dimension
        self.delay = delay
        self.epsilon = epsilon
        self.recurrence_rate = recurrence_rate
        self.standardize = standardize
        self.metric = metric
        self.theiler = theiler
        self.dt = dt
        self.channels = channels
        self.fill_value = fill_value
        self.on_unreliable = on_unreliable
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _estimate(self) -> Estimate:
        own = gp_entropy.check_gp_options(self.get_params(deep=False))
        return partial(gp_entropy.estimate_gp_entropy, own=own)
