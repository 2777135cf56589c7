"""The correlation dimension D2 from how P(l) grows with the radius."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from skrqa._arrays import ratio
from skrqa._embedding.choice import check_embedding
from skrqa._input.options import (
    AutoInt,
    check_choice,
    check_integers,
    check_range,
    refuse,
)
from skrqa._input.signals import check_trajectory
from skrqa._invariants import criteria
from skrqa._invariants.d2.plateau import find_plateau
from skrqa._invariants.diagnostics import diagnose_signal
from skrqa._invariants.embedded_signal import EmbeddedSignal, check_invariant_settings
from skrqa._invariants.jackknife import jackknife_error
from skrqa._invariants.status import Diagnosis
from skrqa._invariants.window_curves import WindowCurves, window_curves
from skrqa._parallel.runner import check_runner
from skrqa._public import public
from skrqa._result import Result
from skrqa._typing import Floats, Ints, Radii

# Lines are followed for a decay time, but within these bounds: enough to see noise
# steepen the slope, and few enough to bound the memory.
_SHORTEST, _LONGEST = 4, 1000
# The lowest rate gives about one neighbour for each independent state, below which
# slopes are erratic, within these bounds. The highest nears the attractor's size.
_LOWEST_RATES, _HIGHEST_RATE = (1e-4, 0.005), 0.1
_N_RADII, _N_RADII_BY_HAND = 12, 9
# No signal is long enough for more dimensions, and the power would overflow.
_MOST_DIMENSIONS = 9


@dataclass(frozen=True, repr=False, eq=False)
class CorrelationDimensionResult(Result):
    """D2 with the local slopes behind it.

    Attributes
    ----------
    d2, stderr : float
        The dimension and its standard error.
    status : str
        ``"ok"``, or a word for why the estimate is not to be trusted.
    message : str
        What that means and what to do about it.
    scaling_range : tuple of float
        The smallest and largest radius of the fit.
    epsilons : ndarray of shape (n_radii,)
        The radii.
    local_slopes : ndarray of shape (n_radii - 1,)
        The slope between neighbouring radii, averaged over ``lengths``.
    lengths : ndarray of int
        The lengths l that were used: just 1 if longer lines gave no plateau.
    probability : ndarray of shape (n_radii, n_lengths)
        P(l) at those lengths.
    method : str
        ``"rp"`` or ``"gp"``.
    dimension, delay, theiler : int
        The embedding and Theiler window that were used.

    Examples
    --------
    >>> from skrqa import correlation_dimension
    >>> from skrqa.datasets import make_skew_tent
    >>> result = correlation_dimension(make_skew_tent(random_state=0), method="gp")
    >>> round(result.d2, 1), result.lengths
    (1.0, array([1]))
    """

    d2: float
    stderr: float
    status: str
    message: str
    scaling_range: tuple[float, float]
    epsilons: Floats
    local_slopes: Floats
    lengths: Ints
    probability: Floats
    method: str
    dimension: int
    delay: int
    theiler: int

    _shown = "d2 stderr status scaling_range method dimension delay theiler"
    _display = "CorrelationDimensionDisplay"


class DimensionSettings(NamedTuple):
    method: str = "rp"
    lengths: Ints | None = None
    scaling_range: tuple[float, float] | None = None


def check_dimension_settings(
    method: Any, lengths: Any, scaling_range: Any
) -> DimensionSettings:
    method = check_choice(method, "method", ("rp", "gp"))
    if lengths is not None and method == "gp":
        refuse("lengths", lengths, "None with method='gp'")
    return DimensionSettings(
        method,
        None if lengths is None else check_integers(lengths, "lengths", 1),
        check_range(scaling_range, "scaling_range"),
    )


class _Counts(NamedTuple):
    """``lengths`` are those to fit, and ``probed`` those that reveal noise."""

    radii: Floats
    lengths: Ints
    probed: Ints
    curves: WindowCurves


class _Fit(NamedTuple):
    d2: float
    stderr: float
    scaling_range: tuple[float, float]
    local_slopes: Floats
    lengths: Ints
    is_level: bool


def _choose_radii(embedded: EmbeddedSignal, own: DimensionSettings) -> Floats:
    if not embedded.has_pairs:
        return np.empty(0)
    if own.scaling_range and own.scaling_range[0] and not embedded.settings.threshold:
        return np.geomspace(*own.scaling_range, _N_RADII_BY_HAND)
    lowest = np.clip(1 / max(embedded.n_independent, 1), *_LOWEST_RATES)
    radii = embedded.ladder(np.geomspace(lowest, _HIGHEST_RATE, _N_RADII))
    return radii[radii > 0]


def _count(embedded: EmbeddedSignal, own: DimensionSettings) -> _Counts:
    probed = np.arange(2, min(max(embedded.decay_time, _SHORTEST), _LONGEST) + 1)
    lengths = probed if own.lengths is None else own.lengths
    lengths = np.array([1]) if own.method == "gp" else lengths
    radii = _choose_radii(embedded, own)
    curves = window_curves(embedded, radii, int(max(probed[-1], lengths.max())))
    return _Counts(radii, lengths, probed, curves)


def _fit(counts: _Counts, own: DimensionSettings, has_pairs: bool) -> _Fit:
    radii, lengths, probed, curves = counts
    logs = np.where(curves.windows > 0, curves.log_probability, np.nan)
    steps = np.diff(np.log(radii))
    by_length = np.diff(logs, axis=0) / steps[:, None]
    slopes = by_length[:, lengths - 1].mean(axis=1)

    if own.scaling_range:
        low, high = np.multiply(own.scaling_range, [1 - 1e-12, 1 + 1e-12])
        inside = np.flatnonzero(
            (radii[:-1] >= low) & (radii[1:] <= high) & ~np.isnan(slopes)
        )
        is_level = inside.size > 0
        plateau = slice(inside[0], inside[-1] + 1) if is_level else slice(0, 0)
    else:
        growth = ratio(by_length[:, probed - 1].mean(axis=1), by_length[:, 0], np.nan)
        is_filled = curves.lines[:-1, lengths.max() - 1] >= criteria.FEWEST_LINES
        is_trusted = is_filled & (growth < criteria.SAME_SLOPE)
        plateau, is_level = find_plateau(slopes, is_trusted)
        if not is_level and (own.lengths is None or not plateau.stop):
            # Noise inflates the slope of single cells least.
            lengths, slopes = np.array([1]), by_length[:, 0]
            plateau, _ = find_plateau(slopes, is_filled)

    if not plateau.stop:
        d2 = 0.0 if has_pairs else np.nan
        return _Fit(d2, np.nan, (np.nan, np.nan), slopes, lengths, is_level)
    width, first, last = steps[plateau].sum(), plateau.start, plateau.stop
    d2 = float((slopes * steps)[plateau].sum() / width)
    change = curves.shares[:, last] - curves.shares[:, first]
    sampling = jackknife_error(change[:, lengths - 1].mean(axis=1) / width)
    # Moving either end of the range would move the slope by about this much.
    wobble = np.cumsum((slopes - d2)[plateau] * steps[plateau]).std() * 2**0.5 / width
    ends = float(radii[first]), float(radii[last])
    return _Fit(d2, float(np.hypot(sampling, wobble)), ends, slopes, lengths, is_level)


def _diagnose(embedded: EmbeddedSignal, fit: _Fit) -> Diagnosis:
    fewest = criteria.STATES_PER_DIMENSION ** min(fit.d2, _MOST_DIMENSIONS)
    return diagnose_signal(embedded, fit.d2, fewest)._replace(
        has_no_plateau=not fit.is_level,
        is_imprecise=not fit.stderr <= criteria.D2_TOLERANCE * abs(fit.d2),
    )


def estimate_dimension(
    embedded: EmbeddedSignal, own: DimensionSettings
) -> CorrelationDimensionResult:
    counts = _count(embedded, own)
    fit = _fit(counts, own, embedded.has_pairs)
    diagnosis = _diagnose(embedded, fit)
    return CorrelationDimensionResult(
        d2=fit.d2,
        stderr=fit.stderr,
        status=diagnosis.status,
        message=diagnosis.message,
        scaling_range=fit.scaling_range,
        epsilons=counts.radii,
        local_slopes=fit.local_slopes,
        lengths=fit.lengths,
        probability=counts.curves.probability[:, fit.lengths - 1],
        method=own.method,
        **embedded.choices,
    )


@public
def correlation_dimension(
    x: ArrayLike,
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
    n_jobs: int | None = None,
    verbose: int = 0,
) -> CorrelationDimensionResult:
    """Estimate the correlation dimension D2, over a scaling range found in the data.

    Parameters
    ----------
    x : array-like of shape (n_times,) or (n_times, n_channels)
        The trajectory. NaN means missing, and trailing NaN is padding.
    method : {"rp", "gp"}, default="rp"
        Average the slopes of P(l) over several l > 1, or take Grassberger and
        Procaccia's correlation sum, which is l = 1.
    lengths : sequence of int, default=None
        The lengths for ``"rp"``. By default from 2 to the time in which the correlation
        decays, and at least to 4.
    scaling_range : pair of float, default=None
        The smallest and largest radius to fit, by hand.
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
    n_jobs : int, default=None
        Number of joblib workers; -1 for all cores. No result depends on it.
    verbose : int, default=0
        1 shows a progress bar.

    Returns
    -------
    CorrelationDimensionResult
        Check ``status`` before you report ``d2``.

    Examples
    --------
    >>> from skrqa import correlation_dimension
    >>> from skrqa.datasets import make_henon
    >>> result = correlation_dimension(make_henon(random_state=0)[:, 0])
    >>> round(result.d2, 1), result.status
    (1.2, 'ok')
    """
    own, runner = (
        check_dimension_settings(method, lengths, scaling_range),
        check_runner(n_jobs, verbose),
    )
    signal = check_trajectory(x)
    embedding = check_embedding(dimension, delay, metric, standardize)
    settings = check_invariant_settings(
        embedding.chosen_for([signal]), dt, theiler, epsilon, recurrence_rate
    )
    return estimate_dimension(EmbeddedSignal(signal, settings, runner), own)
