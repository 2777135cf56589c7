"""Recurrence features over many scales, which need no tuning."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any, Self

import numpy as np
from sklearn.utils import check_random_state

from skrqa._embedding.scores import is_constant, standardized
from skrqa._engine.kernels.reference_kernels import References
from skrqa._estimators.base import SignalTransformer
from skrqa._estimators.channels import channel_groups, channel_suffixes
from skrqa._estimators.flaws import (
    name_flaws,
    warn_of_flaws,
)
from skrqa._input.options import (
    AutoInt,
    check_auto_integer,
    check_choice,
    check_fill_value,
    check_flag,
    check_integer,
    check_integers,
    check_names,
    check_reals,
    is_sequence,
)
from skrqa._multiscale.references import (
    MEASURES,
    draw_references,
    reference_columns,
    reference_names,
)
from skrqa._multiscale.scales import Scales, scale_columns, scale_names
from skrqa._multiscale.selection import check_targets, strongest_columns
from skrqa._parallel.batches import PlotSignals, map_stacked
from skrqa._parallel.runner import Runner
from skrqa._typing import Floats, Ints

_FAMILIES = ("radius", "lines", "profile", "references")
_DELAYS = (1, 2, 4, 8, 16)
_LAGS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128)
_REFERENCES = 160
_CANDIDATES = 5
_MOST_FITTED_SIGNALS = 1000


def _check_steps(value: Any, name: str, minimum: int) -> tuple[int, ...]:
    return tuple(
        check_integers(value if is_sequence(value) else [value], name, minimum).tolist()
    )


def _settle(value: Any, name: str, usual: Sequence[int], longest: float) -> list[int]:
    if isinstance(value, str) and value == "auto":
        return [step for step in usual if step <= max(longest, 1)]
    return list(_check_steps(value, name, 1))


def _compare_batch(references: References, stacks: PlotSignals, _: Runner) -> Floats:
    return reference_columns(stacks[0], references)


def _compute_batch(
    scales: Scales,
    references: References | None,
    kept: Ints,
    is_combined: bool,
    standardize: bool,
    stacks: PlotSignals,
    runner: Runner,
) -> list[tuple[Floats, str]]:
    """Give each signal's columns and its flaw."""
    stack = standardized(stacks[0])[0] if standardize else stacks[0]
    n_signals, n_channels, n_times = stack.shape
    series = stack if is_combined else stack.reshape(n_signals * n_channels, 1, n_times)
    with np.errstate(over="ignore", invalid="ignore"):
        values = scale_columns(series, scales, runner).reshape(n_signals, -1)
    if references is not None:
        values = np.hstack([values, reference_columns(stack, references)[:, kept]])
    is_flat = is_constant(series).reshape(n_signals, -1).any(axis=1)
    is_empty = np.isfinite(stack).sum(axis=2) < 2
    values[is_empty.all(axis=1)] = np.nan
    is_undefined = is_empty.any(axis=1) | (~is_flat & ~np.isfinite(values).all(axis=1))
    return list(zip(values, name_flaws(is_undefined, is_flat), strict=True))


class MultiScaleRQA(SignalTransformer):
    """Turn each signal into a few hundred named recurrence features, for classifying.

    The defaults need no tuning, and every column is finite. There are four
    families of columns:

    ``"radius"``
        ``log_epsilon`` and ``relative_epsilon``: the radius within which 3% to 99% of
        the pairs of samples recur, and its ratio to the standard deviation.
    ``"lines"``
        ``i2``, ``sample_entropy``, ``determinism`` and ``laminarity`` for each delay.
    ``"profile"``
        ``lag_rate``: the recurrence rate of samples that lie a lag apart.
    ``"references"``
        For each of some states drawn in ``fit``: how often the signal recurs to it
        (``reference_rate``), how near it comes (``reference_distance``), when it recurs
        (``reference_time``), and how near it comes at about the time at which the
        state was drawn (``reference_local``).

    Parameters
    ----------
    families : str or sequence of str, default=None
        Which families to compute; by default, all.
    differences : int or sequence of int, default=(0, 1)
        The first three families see the signal differenced so many times.
    recurrence_rate : float or sequence of float, default=(0.2, 0.5)
        The radii for lines and profile, as the share of pairs of *single samples*
        that recur, within about 0.01. All delays share these radii.
    dimension : int, default=3
        The embedding of the lines, at least 2.
    delays : "auto", int or sequence of int, default="auto"
        ``"auto"`` takes those of 1, 2, 4, 8 and 16 that suit the median length.
    lags : "auto", int or sequence of int, default="auto"
        ``"auto"`` takes those of 14 lags from 1 to 128 that suit the median length.
    n_references : int or "auto", default="auto"
        ``"auto"`` is 160, times the square root of the number of separate channels.
        There are four times as many columns.
    supervised : bool, default=True
        If ``fit`` is given ``y``, draw five times as many references and keep the
        columns that tell most about ``y``. Like any supervised selection, this
        belongs inside the cross-validation: use a pipeline.
    standardize : bool, default=False
        Turn each channel into z-scores first, so that radii are in standard deviations.
    channels : {"separate", "combined"}, default="separate"
        Whether each channel gets its own columns and a share of the references, or
        all form one state vector.
    fill_value : float, default=0.0
        What to write where a value is undefined. One warning says how often and why.
    random_state : int, RandomState or None, default=None
        Makes the random draws repeatable.
    n_jobs : int, default=None
        Number of joblib workers; -1 for all cores. No result depends on it.
    verbose : int, default=0
        1 shows a progress bar.

    Attributes
    ----------
    delays_, lags_ : list of int
        The scales that are used.
    references_ : dict of ndarray
        For each reference: its ``"states"`` of nine coordinates, ``"channels"``,
        ``"delays"``, ``"radii"``, ``"positions"`` from 0 to 1, and ``"forms"``: 0 for
        raw samples, 1 with the mean removed, 2 also scaled to unit length.
    reference_columns_ : ndarray of int
        Which of the references' columns, four for each, are kept.
    n_channels_ : int
        Channels of each fitted signal.
    n_features_in_ : int
        Length of the fitted signals, if they came as a 2-D array.
    feature_names_in_ : ndarray of str
        Their column names, if they came as a DataFrame with such names.

    Examples
    --------
    >>> from sklearn.ensemble import ExtraTreesClassifier
    >>> from sklearn.pipeline import make_pipeline
    >>> from skrqa import MultiScaleRQA
    >>> from skrqa.datasets import make_signals
    >>> X, y = make_signals(random_state=0)
    >>> model = make_pipeline(
    ...     MultiScaleRQA(random_state=0), ExtraTreesClassifier(random_state=0)
    ... )
    >>> model.fit(X[:60], y[:60]).score(X[60:], y[60:]) > 0.9
    True
    """

    _function = "rqa"

    def __init__(
        self,
        *,
        families: str | Sequence[str] | None = None,
        differences: int | Sequence[int] = (0, 1),
        recurrence_rate: float | Sequence[float] = (0.2, 0.5),
        dimension: int = 3,
        delays: str | int | Sequence[int] = "auto",
        lags: str | int | Sequence[int] = "auto",
        n_references: AutoInt = "auto",
        supervised: bool = True,
        standardize: bool = False,
        channels: str = "separate",
        fill_value: float = 0.0,
        random_state: Any = None,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.families = families
        self.differences = differences
        self.recurrence_rate = recurrence_rate
        self.dimension = dimension
        self.delays = delays
        self.lags = lags
        self.n_references = n_references
        self.supervised = supervised
        self.standardize = standardize
        self.channels = channels
        self.fill_value = fill_value
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _scales(self) -> Scales:
        check_flag(self.supervised, "supervised")
        check_flag(self.standardize, "standardize")
        check_choice(self.channels, "channels", ("separate", "combined"))
        check_fill_value(self.fill_value)
        families = _FAMILIES if self.families is None else self.families
        rates = check_reals(self.recurrence_rate, "recurrence_rate", above=0, at_most=1)
        return Scales(
            tuple(check_names(families, "families", _FAMILIES, {})),
            _check_steps(self.differences, "differences", 0),
            tuple(rates.tolist()),
            check_integer(self.dimension, "dimension", 2),
            tuple(self.delays_),
            tuple(self.lags_),
        )

    def _references(self) -> References | None:
        return References(**self.references_) if self.references_ else None

    def fit(self, X: Any, y: Any = None) -> Self:
        """Choose the scales from the signals' lengths, and draw the references.

        Parameters
        ----------
        X : array-like or list of array-like
            The signals: ``(n_signals, n_times)``, ``(n_signals, n_channels, n_times)``,
            or a list of ``(n_times,)`` or ``(n_channels, n_times)`` of any lengths.
        y : array-like of shape (n_signals,) or (n_signals, n_targets), default=None
            Classes or numeric targets, by which to choose among the references.

        Returns
        -------
        self : object
            The fitted transformer.
        """
        signals = self._fit_signals(X)
        self._runner()
        length = float(np.median([signal.shape[1] for signal in signals]))
        self.delays_ = _settle(self.delays, "delays", _DELAYS, length / 6)
        self.lags_ = _settle(self.lags, "lags", _LAGS, 0.7 * length)
        count = check_auto_integer(self.n_references, "n_references", 1)
        self.references_: dict[str, Any] = {}
        self.reference_columns_ = np.empty(0, np.int64)
        if "references" in self._scales().families:
            n_separate = 1 if self.channels == "combined" else self.n_channels_
            count = round(_REFERENCES * n_separate**0.5) if count == "auto" else count
            self._fit_references(signals, y if self.supervised else None, count)
        return self

    def _fit_references(self, signals: list[Floats], y: Any, count: int) -> None:
        rng = check_random_state(self.random_state)
        targets = check_targets(
            np.zeros(len(signals)) if y is None else y, len(signals)
        )
        if len(signals) > _MOST_FITTED_SIGNALS:
            some = rng.choice(len(signals), _MOST_FITTED_SIGNALS, replace=False)
            signals, targets = [signals[index] for index in some], targets[some]
        if self.standardize:
            signals = [standardized(signal)[0] for signal in signals]
        n_drawn = count * (_CANDIDATES if targets.size else 1)
        drawn = draw_references(signals, n_drawn, self.channels == "combined", rng)
        columns = np.arange(len(MEASURES) * count)
        if targets.size:
            runner = self._runner()
            inputs = [(signal,) for signal in signals]
            rows = map_stacked(partial(_compare_batch, drawn), inputs, runner, effort=5)
            columns = strongest_columns(np.array(rows), targets, len(columns))
        kept, places = np.unique(columns // len(MEASURES), return_inverse=True)
        self.references_ = {
            name: field[kept] for name, field in drawn._asdict().items()
        }
        self.reference_columns_ = len(MEASURES) * places + columns % len(MEASURES)

    def transform(self, X: Any) -> Floats:
        """Compute the features of each signal on its own.

        Parameters
        ----------
        X : array-like or list of array-like
            The signals: ``(n_signals, n_times)``, ``(n_signals, n_channels, n_times)``,
            or a list of ``(n_times,)`` or ``(n_channels, n_times)`` of any lengths.

        Returns
        -------
        ndarray of shape (n_signals, n_columns)
            The first three families for each channel, then the references.
        """
        signals = self._later_signals(X)
        shared = self._scales(), self._references(), self.reference_columns_
        rows = map_stacked(
            partial(
                _compute_batch, *shared, self.channels == "combined", self.standardize
            ),
            [(signal,) for signal in signals],
            self._runner(),
            effort=5 * self.n_channels_,
        )
        values, flaws = map(np.array, zip(*rows, strict=True))
        warn_of_flaws(flaws, len(signals), self.fill_value)
        return np.where(np.isfinite(values), values, self.fill_value)

    def _column_names(self) -> list[str]:
        suffixes = channel_suffixes(channel_groups(self.channels, self.n_channels_))
        scales, references = self._scales(), self._references()
        names = [name for suffix in suffixes for name in scale_names(scales, suffix)]
        if references is None:
            return names
        candidates = list(reference_names(references, len(suffixes) > 1))
        return names + [candidates[column] for column in self.reference_columns_]
