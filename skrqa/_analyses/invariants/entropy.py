"""The entropy K2 from the diagonal lines of a recurrence plot."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from skrqa._analyses.invariants.curves import window_curves
from skrqa._analyses.invariants.subject import Subject
from skrqa._analyses.invariants.verdicts import clear_of_noise, judge, verdict
from skrqa._analyses.result import Result
from skrqa._analyses.settings import Options
from skrqa._embedding.timescales import phase_period
from skrqa._engine.lines import LineRequest, count_lines
from skrqa._engine.plot import Plot
from skrqa._input.options import AutoInt, check_range
from skrqa._public import public
from skrqa._scaling.errors import jackknife_error
from skrqa._scaling.pooled import Curves
from skrqa._scaling.regimes import (
    check_n_regimes,
    decay,
    find_regimes,
    regimes_within,
    supported,
)
from skrqa._thresholds.ladder import rough_radii
from skrqa._typing import Bools, Floats, Ints, Radii

_LONGEST_LINE = 20_000
_COARSE = 0.25
_FEWEST_INDEPENDENT_IF_PERIODIC = 15
# At larger radii, neighbouring turns of an orbit merge and hide the true returns.
_WHITE_LINE_RATE = 0.01


@public
@dataclass(frozen=True, repr=False, eq=False)
class RecurrenceEntropyResult(Result):
    """K2 with its scaling regimes, and every choice behind it.

    Attributes
    ----------
    k2, k2_fast : float
        The decay rates of P(l) in the slow and the fast regime, in nats per unit of
        time. They are equal with one regime.
    stderr, stderr_fast : float
        Their standard errors, from the variation between 20 periods of time.
    {verdict}
    breakpoint : int
        The length in samples at which the slow regime begins; 0 with one regime.
    n_regimes : int
        1 or 2.
    horizon, horizon_fast : float
        The prediction horizons ``1 / k2`` and ``1 / k2_fast``.
    recurrence_period, phase_period : float
        In samples: the highest peak of the white lines, and the spectrum's.
    fit_range, fast_range : tuple of int
        The first and last length in each regime's fit.
    epsilons : ndarray of shape (n_radii,)
        The radii.
    lengths : ndarray of shape (n_lengths,)
        The lengths l, from 1.
    probability, line_counts : ndarray of shape (n_radii, n_lengths)
        P(l), and the number of lines of length l or more.
    is_fitted : ndarray of bool, of shape (n_regimes, n_radii, n_lengths)
        The points in each regime's fit.
    k2_by_epsilon, k2_fast_by_epsilon : ndarray of shape (n_radii,)
        The rates from each radius alone; NaN where it has too few lines.
    white_counts : ndarray of int
        The histogram of white lines, at a recurrence rate of about 0.01.
    dt : float
        The time between samples.
    {choices}

    Examples
    --------
    >>> from skrqa import recurrence_entropy
    >>> from skrqa.datasets import make_logistic
    >>> result = recurrence_entropy(make_logistic(random_state=0))
    >>> result.n_regimes, result.breakpoint, result.k2_fast == result.k2
    (1, 0, True)
    """

    k2: float
    k2_fast: float
    stderr: float
    stderr_fast: float
    status: str
    message: str
    breakpoint: int
    n_regimes: int
    horizon: float
    horizon_fast: float
    recurrence_period: float
    phase_period: float
    fit_range: tuple[int, int]
    fast_range: tuple[int, int]
    epsilons: Floats
    lengths: Ints
    probability: Floats
    line_counts: Ints
    is_fitted: Bools
    k2_by_epsilon: Floats
    k2_fast_by_epsilon: Floats
    white_counts: Ints
    dt: float
    dimension: int
    delay: int
    theiler: int

    _shown = (
        "k2 stderr status k2_fast breakpoint n_regimes horizon recurrence_period "
        "phase_period fit_range dimension delay theiler"
    )
    _display = "RecurrenceEntropyDisplay"


class EntropyOptions(NamedTuple):
    n_regimes: int | str = "auto"
    fit_range: tuple[float, float] | None = None


def check_entropy_options(options: Options) -> EntropyOptions:
    return EntropyOptions(
        check_n_regimes(options["n_regimes"]),
        check_range(options["fit_range"], "fit_range"),
    )


def _white_lines(subject: Subject) -> tuple[Ints, float]:
    """Give the histogram of white lines and its highest peak."""
    if not subject.has_pairs:
        return np.zeros(1, np.int64), np.nan
    band = subject.theiler
    radius = rough_radii(subject.space, band, np.array([_WHITE_LINE_RATE]))
    request = LineRequest(band, band, diagonals=False)
    counts = count_lines(
        Plot.within(subject.space, radius), request, subject.runner
    ).white[0]
    # Shorter gaps are one passage flickering at the edge of the ball, not returns.
    returns = np.where(np.arange(len(counts)) >= subject.decay_time, counts, 0.0)
    if not returns.any():
        return counts, 0.0
    width = subject.decay_time / 6
    bell = np.exp(
        -0.5 * (np.arange(-int(4 * width) - 1, int(4 * width) + 2) / width) ** 2
    )
    size = 1 << (len(returns) + len(bell)).bit_length()
    spectrum = np.fft.rfft(returns, size) * np.fft.rfft(bell, size)
    smooth = np.fft.irfft(spectrum)[len(bell) // 2 :]
    return counts, float(smooth.round(6).argmax())


def _rate(part: Curves, shares: Floats, dt: float) -> tuple[float, float]:
    """Give a regime's decay rate and its standard error."""
    influence = (part.slope_weights * shares[..., : len(part.x)]).sum(axis=(1, 2))
    return max(-part.slope, 0.0) / dt + 0.0, float(jackknife_error(influence)) / dt


def estimate_entropy(subject: Subject, own: EntropyOptions) -> RecurrenceEntropyResult:
    dt = subject.setup.dt
    radii = subject.ladder(subject.highest_rate * np.geomspace(1 / 32, 1, 7))
    longest = max(min(subject.n_states // 3, _LONGEST_LINE), 2)
    if own.fit_range:
        longest = max(longest, int(min(own.fit_range[1], subject.n_states)))
    counts = window_curves(subject, radii, longest)
    n_kept = min(int(counts.lines.any(axis=0).sum()) + 2, longest)
    lengths, lines = np.arange(1, n_kept + 1), counts.lines[:, :n_kept]
    log_probability = counts.log_probability[:, :n_kept]
    every_radius = supported(lengths, log_probability, lines)

    is_clear, is_noisy = clear_of_noise(log_probability)
    curves = every_radius.only(is_clear)
    regimes = (
        regimes_within(curves, own.fit_range, own.n_regimes)
        if own.fit_range
        else find_regimes(curves, own.n_regimes)
    )
    fast, slow = regimes.parts[0], regimes.parts[-1]
    k2_fast, stderr_fast = _rate(fast, counts.shares, dt)
    k2, stderr = _rate(slow, counts.shares, dt)
    by_radius = [
        -every_radius.within(*p.span).slope_by_curve / dt for p in (fast, slow)
    ]

    # In a ball that holds much of the attractor, even chaotic lines never end.
    is_coarse = bool(
        subject.setup.threshold and (counts.probability[:1, 0] > _COARSE).any()
    )
    n_lengths = np.isfinite(counts.probability).any(axis=0).sum()
    is_periodic = slow.span[1] >= 0.8 * n_lengths >= 24 and abs(decay(slow)) < 0.25
    is_periodic &= (
        subject.n_independent > _FEWEST_INDEPENDENT_IF_PERIODIC and not is_coarse
    )
    status = "no_plateau" if is_noisy or is_coarse else regimes.status
    if status == "ok" and not own.fit_range and not decay(slow) > 0.5:
        status = "too_short"
    # To call a curve straight takes more precision than to see it break.
    doubt = judge(subject, k2, stderr, status, tolerance=0.1 if fast is slow else 0.25)
    if is_periodic and doubt["status"] not in ("constant", "noise"):
        doubt = verdict("ok")
    white_counts, recurrence_period = _white_lines(subject)
    return RecurrenceEntropyResult(
        k2=k2,
        k2_fast=k2_fast,
        stderr=stderr,
        stderr_fast=stderr_fast,
        breakpoint=int(regimes.corner),
        n_regimes=len(regimes.parts),
        horizon=1 / k2 if k2 else np.inf,
        horizon_fast=1 / k2_fast if k2_fast else np.inf,
        recurrence_period=recurrence_period,
        phase_period=phase_period(subject.signal) if subject.has_pairs else np.nan,
        fit_range=slow.span,
        fast_range=fast.span,
        epsilons=radii,
        lengths=lengths,
        probability=counts.probability[:, :n_kept].copy(),
        line_counts=lines.copy(),
        is_fitted=np.array([part.weights > 0 for part in regimes.parts]),
        k2_by_epsilon=by_radius[1],
        k2_fast_by_epsilon=by_radius[0],
        white_counts=white_counts,
        dt=dt,
        **doubt,
        **subject.choices,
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
    {x} {dimension} {delay} {ladder} {standardize} {metric} {auto_theiler} {dt}
    {regimes} {workers}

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
    options = dict(locals())
    own = check_entropy_options(options)
    return estimate_entropy(Subject.of(options), own)
