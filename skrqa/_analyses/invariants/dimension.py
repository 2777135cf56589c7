"""The correlation dimension D2 from how P(l) grows with the radius."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from skrqa._analyses.invariants.curves import window_curves
from skrqa._analyses.invariants.subject import Subject
from skrqa._analyses.invariants.verdicts import judge
from skrqa._analyses.result import Result
from skrqa._analyses.settings import Options
from skrqa._input.options import (
    AutoInt,
    check_choice,
    check_integers,
    check_range,
    refuse,
)
from skrqa._measures.lines import ratio
from skrqa._public import public
from skrqa._scaling.errors import jackknife_error
from skrqa._scaling.plateau import find_plateau
from skrqa._scaling.regimes import FEWEST_LINES
from skrqa._typing import Floats, Ints, Radii

# Noise makes the slope grow with l; on the attractor it stays within this factor.
_SAME_SLOPE = 1.15
_LONGEST = 1000
# Each dimension needs this many times more independent states.
_STATES_PER_DIMENSION = 18.0


@public
@dataclass(frozen=True, repr=False, eq=False)
class CorrelationDimensionResult(Result):
    """D2 with the local slopes behind it.

    Attributes
    ----------
    d2, stderr : float
        The dimension and its standard error.
    {verdict}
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
    {choices}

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


class DimensionOptions(NamedTuple):
    method: str = "rp"
    lengths: Ints | None = None
    scaling_range: tuple[float, float] | None = None


def check_dimension_options(options: Options) -> DimensionOptions:
    method, lengths = (
        check_choice(options["method"], "method", ("rp", "gp")),
        options["lengths"],
    )
    if lengths is not None and method == "gp":
        refuse("lengths", lengths, "None with method='gp'")
    return DimensionOptions(
        method,
        None if lengths is None else check_integers(lengths, "lengths", 1),
        check_range(options["scaling_range"], "scaling_range"),
    )


def _choose_radii(subject: Subject, own: DimensionOptions) -> Floats:
    if own.scaling_range and own.scaling_range[0] > 0 and not subject.setup.threshold:
        return np.geomspace(*own.scaling_range, 9) if subject.has_pairs else np.empty(0)
    # Below about one neighbour for each independent state, slopes are erratic.
    lowest = np.clip(1 / max(subject.n_independent, 1), 1e-4, 0.005)
    radii = subject.ladder(np.geomspace(lowest, 0.1, 12))
    return radii[radii > 0]


def estimate_dimension(
    subject: Subject, own: DimensionOptions
) -> CorrelationDimensionResult:
    several = np.arange(2, min(max(subject.decay_time, 4), _LONGEST) + 1)
    lengths = several if own.lengths is None else own.lengths
    lengths = np.array([1]) if own.method == "gp" else lengths
    radii = _choose_radii(subject, own)
    counts = window_curves(subject, radii, int(max(several[-1], lengths.max())))
    logs = np.where(counts.windows > 0, counts.log_probability, np.nan)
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
        growth = ratio(by_length[:, several - 1].mean(axis=1), by_length[:, 0], np.nan)
        is_filled = counts.lines[:-1, lengths.max() - 1] >= FEWEST_LINES
        plateau, is_level = find_plateau(slopes, is_filled & (growth < _SAME_SLOPE))
        if not is_level and (own.lengths is None or not plateau.stop):
            # Noise inflates the slope of single cells least.
            lengths, slopes = np.array([1]), by_length[:, 0]
            plateau, _ = find_plateau(slopes, is_filled)

    d2, stderr, ends = 0.0 if subject.has_pairs else np.nan, np.nan, (np.nan, np.nan)
    if plateau.stop:
        width, first, last = steps[plateau].sum(), plateau.start, plateau.stop
        d2 = float((slopes * steps)[plateau].sum() / width)
        change = counts.shares[:, last] - counts.shares[:, first]
        sampling = jackknife_error(change[:, lengths - 1].mean(axis=1) / width)
        # Moving either end of the range would move the slope by about this much.
        wobble = (
            np.cumsum((slopes - d2)[plateau] * steps[plateau]).std() * 2**0.5 / width
        )
        stderr = float(np.hypot(sampling, wobble))
        ends = float(radii[first]), float(radii[last])
    status, fewest = (
        "ok" if is_level else "no_plateau",
        _STATES_PER_DIMENSION ** min(d2, 9),
    )
    return CorrelationDimensionResult(
        d2=d2,
        stderr=stderr,
        scaling_range=ends,
        epsilons=radii,
        local_slopes=slopes,
        lengths=lengths,
        probability=counts.probability[:, lengths - 1],
        method=own.method,
        **judge(subject, d2, stderr, status, tolerance=0.1, fewest=fewest),
        **subject.choices,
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
    {x} {d2_options} {dimension} {delay} {ladder} {standardize} {metric}
    {auto_theiler} {dt} {workers}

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
    options = dict(locals())
    own = check_dimension_options(options)
    return estimate_dimension(Subject.of(options), own)
