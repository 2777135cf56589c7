"""The entropy K2 from Grassberger and Procaccia's correlation sums."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from skrqa._analyses.invariants.entropy import (
    EntropyOptions,
    RecurrenceEntropyResult,
    estimate_entropy,
)
from skrqa._analyses.invariants.subject import Subject
from skrqa._analyses.invariants.verdicts import clear_of_noise, judge, verdict
from skrqa._analyses.result import Result
from skrqa._analyses.settings import Options
from skrqa._engine.kernels.metrics import METRICS
from skrqa._engine.pairs import count_pairs
from skrqa._engine.states import States
from skrqa._engine.sums import correlation_counts
from skrqa._input.options import AutoInt, check_integers, check_range, refuse
from skrqa._measures.lines import ratio
from skrqa._public import public
from skrqa._scaling.errors import N_PERIODS, jackknife_error, period_shares
from skrqa._scaling.pooled import Curves
from skrqa._scaling.regimes import FEWEST_LINES, decay
from skrqa._typing import Bools, Floats, Ints, Radii

_MOST_DIMENSIONS = 30


@public
@dataclass(frozen=True, repr=False, eq=False)
class GPEntropyResult(Result):
    """K2 with the correlation sums behind it.

    Attributes
    ----------
    k2, stderr : float
        The entropy in nats per unit of time, and its standard error.
    {verdict}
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
    {choices}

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


class GPOptions(NamedTuple):
    dimensions: Ints | None = None
    fit_range: tuple[float, float] | None = None


def check_gp_options(options: Options) -> GPOptions:
    dimensions = options["dimensions"]
    if dimensions is not None:
        dimensions = np.sort(check_integers(dimensions, "dimensions", 1))
        if len(dimensions) < 2:
            refuse("dimensions", options["dimensions"], "at least two dimensions")
    return GPOptions(dimensions, check_range(options["fit_range"], "fit_range"))


def _count(subject: Subject, radii: Floats, dimensions: Ints) -> tuple[Ints, Floats]:
    """Give the counts ``[period, radius, dimension]`` and the correlation sums."""
    geometry, band = subject.setup.geometry, subject.theiler
    space = geometry._replace(dimension=int(dimensions[-1])).space(subject.signal[None])
    counts = np.zeros((N_PERIODS, dimensions[-1], 0), np.int64)
    if len(radii):
        counts = correlation_counts(
            space, radii, max(band, 1), N_PERIODS, subject.runner
        )
    counts, pairs = counts[:, dimensions - 1].swapaxes(1, 2), np.empty(len(dimensions))
    for k, dimension in enumerate(dimensions.tolist()):
        valid = States(space.rows.stack, dimension, geometry.delay).valid
        pairs[k] = count_pairs(valid, valid, band)[0]
        counts[-1, :, k] += 0 if band else valid.sum()
    return counts, ratio(counts.sum(axis=0), pairs, np.nan)


def _late_part(curves: Curves, lowest: int, skipped: float) -> Curves:
    """Skip a share of the dimensions that at least two radii reach."""
    if len(curves.used) < 3:
        return curves
    reach = np.sort(curves.reach)
    last = reach[-2:][0] or reach[-1]
    first = max(lowest, curves.used[0] + skipped * (last - curves.used[0]))
    return curves.within(min(first, curves.used[curves.used <= last][-2]), last)


def _has_settled(
    k2: float, stderr: float, window: int, lines: RecurrenceEntropyResult
) -> bool:
    """Ask the plot's lines, which follow the same pairs further and in finer steps."""
    if lines.status == "unsettled" or window < 1.5 * lines.breakpoint:
        return False
    allowance = max(0.3 * lines.k2, 3 * np.hypot(stderr, lines.stderr))
    return not k2 > lines.k2 + allowance


def estimate_gp_entropy(subject: Subject, own: GPOptions) -> GPEntropyResult:
    (dimension, delay, metric, _), dt = subject.setup.geometry, subject.setup.dt
    room = subject.signal.shape[1] // (4 * delay)
    dimensions = np.arange(1, min(max(room, 2), _MOST_DIMENSIONS) + 1)
    dimensions = dimensions if own.dimensions is None else own.dimensions
    radii = subject.ladder(subject.highest_rate * np.geomspace(1 / 16, 1, 5))
    counts, sums = _count(subject, radii, dimensions)
    own_ladder = replace(subject, setup=subject.setup._replace(threshold=None))
    from_lines = estimate_entropy(own_ladder, EntropyOptions())

    # Pairs come in lines about as long as the signal stays correlated.
    lines = counts.sum(axis=0) / (3 * subject.decay_time)
    is_filled = lines >= min(FEWEST_LINES, lines.max(initial=0) / 100)
    logs = np.log(np.where(sums > 0, sums, np.nan))
    every_radius = Curves.of(dimensions, logs, is_filled * lines**0.75)
    is_clear, is_noisy = clear_of_noise(
        logs[:, dimensions >= min(dimension, dimensions[-2])]
    )
    curves = every_radius.only(is_clear)
    fitted = _late_part(
        curves, dimension, 1 / 2 if from_lines.n_regimes == 2 else 1 / 3
    )
    fitted = curves.within(*own.fit_range) if own.fit_range else fitted
    (first, last), step = fitted.span, delay * dt
    k2 = max(-fitted.slope, 0.0) / step + 0.0
    influence = (fitted.slope_weights * period_shares(counts)).sum(axis=(1, 2))
    stderr = float(jackknife_error(influence)) / step
    d2 = Curves.of(np.log(np.maximum(radii, 1e-300)), logs.T, fitted.weights.T).slope
    bias = (
        np.nan_to_num(d2, nan=1.0)
        * METRICS[metric].growth
        / max((first + last) / 2, 1)
        / step
    )

    is_level = abs(decay(fitted)) < 0.05 and from_lines.status == "ok"
    is_coarse = (
        subject.setup.threshold and k2 < from_lines.k2 / 2 - 3 * from_lines.stderr
    )
    if is_noisy or is_coarse or from_lines.status == "no_plateau":
        status = "no_plateau"
    elif k2 < 1.5 * bias and not is_level:
        status = "norm_bias"
    else:
        status = (
            "ok" if _has_settled(k2, stderr, last * delay, from_lines) else "unsettled"
        )
    doubt = judge(subject, k2, stderr, status, tolerance=0.2)
    if is_level and status == "ok":
        doubt = verdict("ok")
    return GPEntropyResult(
        k2=k2,
        stderr=stderr,
        fit_range=(first, last),
        dimensions=dimensions,
        epsilons=radii,
        correlation_sums=sums,
        is_fitted=fitted.weights > 0,
        k2_by_epsilon=-every_radius.within(first, last).slope_by_curve / step,
        norm_bias=float(bias),
        dt=dt,
        **doubt,
        **subject.choices,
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
    {x} {gp_options} {delay} {ladder} {standardize} {gp_metric} {auto_theiler} {dt}
    {workers}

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
    options = dict(locals())
    own = check_gp_options(options)
    return estimate_gp_entropy(Subject.of(options, always_delayed=True), own)
