"""The entropy K2 from Grassberger and Procaccia's correlation sums."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from skrqa._arrays import ratio
from skrqa._embedding.choice import check_embedding
from skrqa._engine.kernels.metrics import METRICS
from skrqa._engine.pairs import count_pairs
from skrqa._engine.states import States
from skrqa._engine.sums import correlation_counts
from skrqa._input.options import AutoInt, check_integers, check_range, refuse
from skrqa._input.signals import check_trajectory
from skrqa._invariants import criteria
from skrqa._invariants.diagnostics import clear_of_noise, diagnose_signal
from skrqa._invariants.embedded_signal import EmbeddedSignal, check_invariant_settings
from skrqa._invariants.jackknife import N_BLOCKS, block_shares, jackknife_error
from skrqa._invariants.k2.entropy_result import RecurrenceEntropyResult
from skrqa._invariants.k2.recurrence_entropy import (
    EntropySettings,
    estimate_entropy,
)
from skrqa._invariants.scaling.pooled import Curves
from skrqa._invariants.scaling.regimes import decay
from skrqa._invariants.status import Diagnosis
from skrqa._parallel.runner import check_runner
from skrqa._public import public
from skrqa._result import Result
from skrqa._typing import Bools, Floats, Ints, Radii

# The longest embedding has this many coordinates, within a quarter of the signal.
_MOST_DIMENSIONS, _SPANS_PER_SIGNAL = 30, 4
# Rates as shares of the highest; longer embeddings thin them out quickly.
_LADDER = np.geomspace(1 / 16, 1, 5)
# Pairs come in lines about as long as the signal stays correlated.
_DECAY_TIMES_PER_LINE = 3
# A short signal's sums end where their lines have thinned by this factor.
_STARVED = 100
# Well-filled sums weigh more, but a little less than in proportion.
_WEIGHT_POWER = 0.75
# The share of the dimensions that is transient, with one regime and with two.
_SKIPPED_SHARE = {1: 1 / 3, 2: 1 / 2}


@dataclass(frozen=True, repr=False, eq=False)
class GPEntropyResult(Result):
    """K2 with the correlation sums behind it.

    Attributes
    ----------
    k2, stderr : float
        The entropy in nats per unit of time, and its standard error.
    status : str
        ``"ok"``, or a word for why the estimate is not to be trusted.
    message : str
        What that means and what to do about it.
    fit_range : tuple of int
        The first and last dimension of the fit.
    dimensions : ndarray of shape (n_dimensions,)
        The dimensions m.
    epsilons : ndarray of shape (n_radii,)
        The radii.
    correlation_sums : ndarray of shape (n_radii, n_dimensions)
        The share of pairs within each radius in m delay coordinates.
    is_fitted : ndarray of bool, of shape (n_radii, n_dimensions)
        The sums in the fit.
    k2_by_epsilon : ndarray of shape (n_radii,)
        The entropy from each radius alone; NaN where it has too few pairs.
    norm_bias : float
        What the norm alone would add to the entropy of a periodic signal.
    dt : float
        The time between samples.
    dimension, delay, theiler : int
        The embedding and Theiler window that were used.

    Examples
    --------
    >>> from skrqa import gp_entropy
    >>> from skrqa.datasets import make_henon
    >>> x = make_henon(3000, random_state=0)[:, 0]
    >>> gp_entropy(x, dimensions=[4, 6, 8], epsilon=[0.1, 0.2]).correlation_sums.shape
    (2, 3)
    """

    k2: float
    stderr: float
    status: str
    message: str
    fit_range: tuple[int, int]
    dimensions: Ints
    epsilons: Floats
    correlation_sums: Floats
    is_fitted: Bools
    k2_by_epsilon: Floats
    norm_bias: float
    dt: float
    dimension: int
    delay: int
    theiler: int

    _shown = "k2 stderr status fit_range norm_bias dimension delay theiler"
    _display = "GPEntropyDisplay"


class GPSettings(NamedTuple):
    dimensions: Ints | None = None
    fit_range: tuple[float, float] | None = None


def check_gp_settings(dimensions: Any, fit_range: Any) -> GPSettings:
    if dimensions is not None:
        if len(check_integers(dimensions, "dimensions", 1)) < 2:
            refuse("dimensions", dimensions, "at least two dimensions")
        dimensions = np.sort(check_integers(dimensions, "dimensions", 1))
    return GPSettings(dimensions, check_range(fit_range, "fit_range"))


class _Counts(NamedTuple):
    """``pairs`` is ``[block, radius, dimension]``; ``sums`` are their shares of all."""

    dimensions: Ints
    radii: Floats
    pairs: Ints
    sums: Floats


class _Fit(NamedTuple):
    curves: Curves
    k2: float
    stderr: float
    k2_by_radius: Floats
    norm_bias: float
    is_noisy: bool


def _count(embedded: EmbeddedSignal, dimensions: Ints | None) -> _Counts:
    embedding, band = embedded.settings.embedding, embedded.theiler
    if dimensions is None:
        room = embedded.signal.shape[1] // (_SPANS_PER_SIGNAL * embedding.delay)
        dimensions = np.arange(1, min(max(room, 2), _MOST_DIMENSIONS) + 1)
    radii = embedded.ladder(embedded.highest_rate * _LADDER)
    space = embedding._replace(dimension=int(dimensions[-1])).space(
        embedded.signal[None]
    )
    counts = np.zeros((N_BLOCKS, dimensions[-1], 0), np.int64)
    if len(radii):
        counts = correlation_counts(
            space, radii, max(band, 1), N_BLOCKS, embedded.runner
        )
    counts, pairs = counts[:, dimensions - 1].swapaxes(1, 2), np.empty(len(dimensions))
    for k, dimension in enumerate(dimensions.tolist()):
        valid = States(space.rows.stack, dimension, embedding.delay).valid
        pairs[k] = count_pairs(valid, valid, band)[0]
        counts[-1, :, k] += 0 if band else valid.sum()
    return _Counts(dimensions, radii, counts, ratio(counts.sum(axis=0), pairs, np.nan))


def _late_part(curves: Curves, lowest: int, skipped: float) -> Curves:
    """Skip a share of the dimensions that at least two radii reach."""
    if len(curves.used) < 3:
        return curves
    reach = np.sort(curves.reach)
    last = reach[-2:][0] or reach[-1]
    first = max(lowest, curves.used[0] + skipped * (last - curves.used[0]))
    return curves.within(min(first, curves.used[curves.used <= last][-2]), last)


def _fit(
    embedded: EmbeddedSignal,
    counts: _Counts,
    n_regimes: int,
    fit_range: tuple[float, float] | None,
) -> _Fit:
    dimension, delay, metric, _ = embedded.settings.embedding
    dimensions, radii, pairs, sums = counts
    lines = pairs.sum(axis=0) / (_DECAY_TIMES_PER_LINE * embedded.decay_time)
    is_filled = lines >= min(criteria.FEWEST_LINES, lines.max(initial=0) / _STARVED)
    logs = np.log(np.where(sums > 0, sums, np.nan))
    every_radius = Curves.of(dimensions, logs, is_filled * lines**_WEIGHT_POWER)
    is_unfolded = dimensions >= min(dimension, dimensions[-2])
    is_clear, is_noisy = clear_of_noise(logs[:, is_unfolded])
    curves = every_radius.only(is_clear)
    if fit_range:
        curves = curves.within(*fit_range)
    else:
        curves = _late_part(curves, dimension, _SKIPPED_SHARE[n_regimes])

    (first, last), step = curves.span, delay * embedded.settings.dt
    influence = (curves.slope_weights * block_shares(pairs)).sum(axis=(1, 2))
    d2 = Curves.of(np.log(np.maximum(radii, 1e-300)), logs.T, curves.weights.T).slope
    # Distances grow with m even where no orbits diverge, and pairs leave the ball.
    growth = METRICS[metric].growth / max((first + last) / 2, 1)
    return _Fit(
        curves,
        k2=max(-curves.slope, 0.0) / step + 0.0,
        stderr=float(jackknife_error(influence)) / step,
        k2_by_radius=-every_radius.within(first, last).slope_by_curve / step,
        norm_bias=float(np.nan_to_num(d2, nan=1.0) * growth / step),
        is_noisy=is_noisy,
    )


def _diagnose(
    embedded: EmbeddedSignal, fit: _Fit, lines: RecurrenceEntropyResult
) -> Diagnosis:
    """Ask the plot's lines, which follow the same pairs further and in finer steps."""
    is_level = abs(decay(fit.curves)) < criteria.GP_LEVEL_DECAY and lines.status == "ok"
    is_coarse = (
        embedded.settings.threshold is not None
        and fit.k2 < lines.k2 / 2 - criteria.GP_ERRORS * lines.stderr
    )
    has_no_plateau = fit.is_noisy or is_coarse or lines.status == "no_plateau"
    span = fit.curves.span[1] * embedded.settings.embedding.delay
    error = np.hypot(fit.stderr, lines.stderr)
    allowance = max(criteria.GP_EXCESS * lines.k2, criteria.GP_ERRORS * error)
    is_unsettled = (
        lines.status == "unsettled"
        or span < criteria.GP_PAST_THE_BREAK * lines.breakpoint
        or fit.k2 > lines.k2 + allowance
    )
    return diagnose_signal(embedded, fit.k2)._replace(
        is_regular=is_level and not (has_no_plateau or is_unsettled),
        has_no_plateau=has_no_plateau,
        has_norm_bias=fit.k2 < criteria.GP_OVER_NORM_BIAS * fit.norm_bias
        and not is_level,
        is_unsettled=is_unsettled,
        is_imprecise=not fit.stderr <= criteria.GP_TOLERANCE * fit.k2,
    )


def estimate_gp_entropy(embedded: EmbeddedSignal, own: GPSettings) -> GPEntropyResult:
    counts = _count(embedded, own.dimensions)
    own_ladder = replace(embedded, settings=embedded.settings._replace(threshold=None))
    from_lines = estimate_entropy(own_ladder, EntropySettings())
    fit = _fit(embedded, counts, from_lines.n_regimes, own.fit_range)
    diagnosis = _diagnose(embedded, fit, from_lines)
    return GPEntropyResult(
        k2=fit.k2,
        stderr=fit.stderr,
        status=diagnosis.status,
        message=diagnosis.message,
        fit_range=fit.curves.span,
        dimensions=counts.dimensions,
        epsilons=counts.radii,
        correlation_sums=counts.sums,
        is_fitted=fit.curves.weights > 0,
        k2_by_epsilon=fit.k2_by_radius,
        norm_bias=fit.norm_bias,
        dt=embedded.settings.dt,
        **embedded.choices,
    )


@public
def gp_entropy(
    x: ArrayLike,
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
    n_jobs: int | None = None,
    verbose: int = 0,
) -> GPEntropyResult:
    """Estimate K2 from how the correlation sum shrinks with each delay coordinate.

    Parameters
    ----------
    x : array-like of shape (n_times,) or (n_times, n_channels)
        The trajectory. NaN means missing, and trailing NaN is padding.
    dimensions : sequence of int, default=None
        The dimensions m of the correlation sums. By default from 1 to 30, as far as the
        signal's length allows.
    fit_range : pair of int, default=None
        The first and last dimension to fit, by hand.
    dimension : int or "auto", default="auto"
        The dimension that unfolds the attractor. Radii are chosen in it, and the fit
        does not start below it.
    delay : int or "auto", default="auto"
        Samples between delay coordinates. ``"auto"`` chooses by mutual information.
    epsilon : float or sequence of float, default=None
        The ladder of radii, in the signal's units. By default it is chosen from the
        data.
    recurrence_rate : float or sequence of float, default=None
        The ladder as recurrence rates instead.
    standardize : bool, default=False
        Turn each channel into z-scores first, so that radii are in standard deviations.
    metric : {"euclidean", "chebyshev", "manhattan"}, default="euclidean"
        The distance between states.
    theiler : int or "auto", default="auto"
        Pairs with ``abs(i - j) < theiler`` are left out. ``"auto"`` covers the time for
        which each signal's states stay close merely because they follow each other.
    dt : float, default=1.0
        Time between samples. Entropy rates are in nats per unit of this time.
    n_jobs : int, default=None
        Number of joblib workers; -1 for all cores. No result depends on it.
    verbose : int, default=0
        1 shows a progress bar.

    Returns
    -------
    GPEntropyResult
        Check ``status`` before you report ``k2``.

    Examples
    --------
    >>> from skrqa import gp_entropy
    >>> from skrqa.datasets import make_logistic
    >>> result = gp_entropy(make_logistic(random_state=0))
    >>> round(result.k2, 1), result.status
    (0.7, 'ok')
    """
    own, runner = (
        check_gp_settings(dimensions, fit_range),
        check_runner(n_jobs, verbose),
    )
    signal = check_trajectory(x)
    embedding = check_embedding(dimension, delay, metric, standardize)
    settings = check_invariant_settings(
        embedding.chosen_for([signal], always_delayed=True),
        dt,
        theiler,
        epsilon,
        recurrence_rate,
    )
    return estimate_gp_entropy(EmbeddedSignal(signal, settings, runner), own)
