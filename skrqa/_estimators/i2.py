"""The mutual information I2 as features."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from skrqa._estimators.invariant_base import InvariantTransformer
from skrqa._input.options import AutoInt
from skrqa._invariants.information import (
    check_information_settings,
    estimate_information,
)


class RenyiMutualInformation(InvariantTransformer):
    """Give each signal's mutual information by lag; see `renyi_mutual_information`.

    Parameters
    ----------
    lags : int or sequence of int, default=20
        The lags in samples; n means 0 to n.
    method : {"rp", "gp"}, default="rp"
        Multiply the plot by its shifted self, or take the correlation sum of the pairs
        ``(x[i], x[i + lag])``. They agree in the maximum norm.
    embedding : {"shared", "each"}, default="shared"
        Whether all signals get one embedding, learnt in ``fit``, or each gets its own,
        as from the function.
    dimension : int or "auto", default=1
        Delay coordinates for each channel. ``"auto"`` chooses by false neighbours.
    delay : int or "auto", default="auto"
        Samples between delay coordinates. ``"auto"`` chooses by mutual information.
    epsilon : float, default=None
        The radius, in the signal's units: states recur at ``distance <= epsilon``.
    recurrence_rate : float, default=None
        Instead, choose the radius so that this share of the pairs recurs. Without any
        threshold, 0.05.
    standardize : bool, default=False
        Turn each channel into z-scores first, so that radii are in standard deviations.
    metric : {"chebyshev", "euclidean", "manhattan"}, default="chebyshev"
        The distance between states.
    theiler : int or "auto", default="auto"
        Pairs with ``abs(i - j) < theiler`` are left out. ``"auto"`` covers the time for
        which each signal's states stay close merely because they follow each other.
    dt : float, default=1.0
        Time between samples. Entropy rates are in nats per unit of this time.
    channels : {"combined", "separate"}, default="combined"
        Whether the channels form one state vector, or each gets a block of columns.
    channel_names : list of str or "auto", default=None
        Names for the channels in columns, messages and pictures. ``"auto"`` reads them
        from the input. Named input is then matched by name; plain arrays, by position.
    fill_value : float, default=nan
        What to write where a value is undefined. One warning says how often and why.
    on_unreliable : {"keep", "fill"}, default="keep"
        Whether an estimate whose status is not ``"ok"`` keeps its value, which is still
        a useful feature, or becomes ``fill_value``.
    memory : str, Path or joblib.Memory, default=None
        A folder that remembers each signal's row for each set of options. A search then
        counts a signal once per radius, however many folds and candidates use it, with
        identical scores.
    n_jobs : int, default=None
        Number of joblib workers; -1 for all cores. No result depends on it.
    verbose : int, default=0
        1 shows a progress bar.

    Attributes
    ----------
    i2_, joint_h2_ : ndarray of shape (n_signals, n_lags)
        The information and the joint entropy of the fitted signals.
    h2_, epsilon_ : ndarray of shape (n_signals,)
        Their entropies and radii.
    stderr_, status_, theiler_ : ndarray
        For each fitted signal: the standard error, ``"ok"`` or the reason for doubt,
        and the Theiler window. Separate channels add a second axis to all these arrays.
    dimension_, delay_ : int or ndarray
        The embedding of every signal; with ``embedding="each"``, of each fitted one.
    channel_names_ : list of str or None
        The names of the channels, in the order of the columns.
    n_channels_ : int
        Channels of each fitted signal.
    n_features_in_ : int
        Length of the fitted signals, if they came as a 2-D array.
    feature_names_in_ : ndarray of str
        Their column names, if they came as a DataFrame with such names.

    Examples
    --------
    >>> from skrqa import RenyiMutualInformation
    >>> from skrqa.datasets import make_signals
    >>> model = RenyiMutualInformation(lags=[1, 7]).fit(make_signals(3)[0])
    >>> model.i2_.shape, list(model.get_feature_names_out())
    ((3, 2), ['i2__lag1', 'i2__lag7'])
    """

    _function = "renyi_mutual_information"
    _estimate = staticmethod(estimate_information)
    _is_invariant_to_embedding = False
    _stored = ("i2", "h2", "joint_h2", "epsilon")

    def __init__(
        self,
        *,
        lags: int | Sequence[int] = 20,
        method: str = "rp",
        embedding: str = "shared",
        dimension: AutoInt = 1,
        delay: AutoInt = "auto",
        epsilon: float | None = None,
        recurrence_rate: float | None = None,
        standardize: bool = False,
        metric: str = "chebyshev",
        theiler: AutoInt = "auto",
        dt: float = 1.0,
        channels: str = "combined",
        channel_names: str | Sequence[str] | None = None,
        fill_value: float = np.nan,
        on_unreliable: str = "keep",
        memory: Any = None,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.lags = lags
        self.method = method
        self.embedding = embedding
        self.dimension = dimension
        self.delay = delay
        self.epsilon = epsilon
        self.recurrence_rate = recurrence_rate
        self.standardize = standardize
        self.metric = metric
        self.theiler = theiler
        self.dt = dt
        self.channels = channels
        self.channel_names = channel_names
        self.fill_value = fill_value
        self.on_unreliable = on_unreliable
        self.memory = memory
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _own_settings(self) -> Any:
        return check_information_settings(self.lags, self.method)

    def _features(self) -> dict[str, str]:
        return {"i2": "i2"}

    def _column_names(self) -> list[str]:
        lags = self._own_settings().lags
        suffixes = [f"__lag{lag}" for lag in lags] if len(lags) > 1 else [""]
        return [
            name + suffix for name in super()._column_names() for suffix in suffixes
        ]
