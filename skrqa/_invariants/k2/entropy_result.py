"""What `recurrence_entropy` gives."""

from __future__ import annotations

from dataclasses import dataclass

from skrqa._result import Result
from skrqa._typing import Bools, Floats, Ints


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
    status : str
        ``"ok"``, or a word for why the estimate is not to be trusted.
    message : str
        What that means and what to do about it.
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
    dimension, delay, theiler : int
        The embedding and Theiler window that were used.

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
