"""The entropy K2 from the diagonal lines of a recurrence plot."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from skrqa._embedding.choice import check_embedding
from skrqa._embedding.timescales import phase_period
from skrqa._input.options import AutoInt, check_range
from skrqa._input.signals import check_trajectory
from skrqa._invariants.embedded_signal import EmbeddedSignal, check_invariant_settings
from skrqa._invariants.k2.diagonal import (
    count_diagonals,
    diagnose_diagonals,
    fit_diagonals,
)
from skrqa._invariants.k2.entropy_result import RecurrenceEntropyResult
from skrqa._invariants.k2.periods import count_white_lines, recurrence_period
from skrqa._invariants.scaling.regimes import check_n_regimes
from skrqa._parallel.runner import check_runner
from skrqa._public import public
from skrqa._typing import Radii


class EntropySettings(NamedTuple):
    n_regimes: int | str = "auto"
    fit_range: tuple[float, float] | None = None


def check_entropy_settings(n_regimes: Any, fit_range: Any) -> EntropySettings:
    return EntropySettings(
        check_n_regimes(n_regimes), check_range(fit_range, "fit_range")
    )


def estimate_entropy(
    embedded: EmbeddedSignal, own: EntropySettings
) -> RecurrenceEntropyResult:
    dt = embedded.settings.dt
    counts = count_diagonals(embedded, own.fit_range)
    fit = fit_diagonals(counts, dt, own.n_regimes, own.fit_range)
    diagnosis = diagnose_diagonals(embedded, counts, fit)
    white_counts = count_white_lines(embedded)
    fast, slow, n_lengths = fit.fast, fit.slow, len(counts.lengths)
    return RecurrenceEntropyResult(
        k2=slow.value,
        k2_fast=fast.value,
        stderr=slow.stderr,
        stderr_fast=fast.stderr,
        status=diagnosis.status,
        message=diagnosis.message,
        breakpoint=int(fit.regimes.corner),
        n_regimes=len(fit.regimes.parts),
        horizon=1 / slow.value if slow.value else np.inf,
        horizon_fast=1 / fast.value if fast.value else np.inf,
        recurrence_period=recurrence_period(embedded, white_counts),
        phase_period=phase_period(embedded.signal) if embedded.has_pairs else np.nan,
        fit_range=slow.span,
        fast_range=fast.span,
        epsilons=counts.radii,
        lengths=counts.lengths,
        probability=counts.curves.probability[:, :n_lengths].copy(),
        line_counts=counts.curves.lines[:, :n_lengths].copy(),
        is_fitted=np.array([part.weights > 0 for part in fit.regimes.parts]),
        k2_by_epsilon=slow.by_radius,
        k2_fast_by_epsilon=fast.by_radius,
        white_counts=white_counts,
        dt=dt,
        **embedded.choices,
    )


@public
def recurrence_entropy(
    x: ArrayLike,
    *,
    dimension: AutoInt = "auto",
    delay: AutoInt = "auto",
    epsilon: Radii = None,
    recurrence_rate: Radii = None,
    standardize: bool = False,
    metric: str = "chebyshev",
    theiler: AutoInt = "auto",
    dt: float = 1.0,
    n_regimes: int | str = "auto",
    fit_range: tuple[float, float] | None = None,
    n_jobs: int | None = None,
    verbose: int = 0,
) -> RecurrenceEntropyResult:
    """Estimate the entropy K2 from how fast long diagonal lines become rare.

    ln P(l) falls along one straight line or two. The break between them, the range to
    fit and the radii that agree are found from the data.

    Parameters
    ----------
    x : array-like of shape (n_times,) or (n_times, n_channels)
        The trajectory. NaN means missing, and trailing NaN is padding.
    dimension : int or "auto", default="auto"
        Delay coordinates for each channel. ``"auto"`` chooses by false neighbours, and
        leaves combined channels unembedded.
    delay : int or "auto", default="auto"
        Samples between delay coordinates. ``"auto"`` chooses by mutual information.
    epsilon : float or sequence of float, default=None
        The ladder of radii, in the signal's units. By default it is chosen from the
        data.
    recurrence_rate : float or sequence of float, default=None
        The ladder as recurrence rates instead.
    standardize : bool, default=False
        Turn each channel into z-scores first, so that radii are in standard deviations.
    metric : {"chebyshev", "euclidean", "manhattan"}, default="chebyshev"
        The distance between states.
    theiler : int or "auto", default="auto"
        Pairs with ``abs(i - j) < theiler`` are left out. ``"auto"`` covers the time for
        which each signal's states stay close merely because they follow each other.
    dt : float, default=1.0
        Time between samples. Entropy rates are in nats per unit of this time.
    n_regimes : {"auto", 1, 2}, default="auto"
        The number of straight stretches in ln P(l).
    fit_range : pair of int, default=None
        The first and last length to fit, by hand: with one line, or with a broken one
        if ``n_regimes=2``.
    n_jobs : int, default=None
        Number of joblib workers; -1 for all cores. No result depends on it.
    verbose : int, default=0
        1 shows a progress bar.

    Returns
    -------
    RecurrenceEntropyResult
        Check ``status`` before you report ``k2``.

    References
    ----------
    Thiel, Romano and Kurths, *Analytical description of Recurrence Plots of white
    noise and chaotic processes*.

    Examples
    --------
    >>> from skrqa import recurrence_entropy
    >>> from skrqa.datasets import make_rossler
    >>> result = recurrence_entropy(make_rossler(random_state=0), dt=0.2)
    >>> result.status, result.n_regimes, round(result.k2, 1), round(result.k2_fast, 1)
    ('ok', 2, 0.1, 0.2)
    """
    own, runner = (
        check_entropy_settings(n_regimes, fit_range),
        check_runner(n_jobs, verbose),
    )
    signal = check_trajectory(x)
    embedding = check_embedding(dimension, delay, metric, standardize)
    settings = check_invariant_settings(
        embedding.chosen_for([signal]), dt, theiler, epsilon, recurrence_rate
    )
    return estimate_entropy(EmbeddedSignal(signal, settings, runner), own)
