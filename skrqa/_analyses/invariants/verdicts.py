"""Why an estimate is not to be trusted."""

from typing import Any

import numpy as np

from skrqa._analyses.invariants.subject import Setup, Subject
from skrqa._embedding.scales import is_constant
from skrqa._embedding.timescales import decay_time
from skrqa._engine.plot import Plot
from skrqa._engine.windows import count_windows
from skrqa._surrogates.linear import aaft
from skrqa._thresholds.ladder import rough_radii
from skrqa._typing import Bools, Floats

MESSAGES = {
    "ok": "The data support this estimate.",
    "constant": "The signal does not vary. Check the recording.",
    "too_short": "Too few independent recurrences support this estimate. Give a longer "
    "signal (more cycles, not a finer sampling), or use larger radii.",
    "noise": "The signal repeats itself no better than linear noise with its spectrum, "
    "so it has no finite invariant. Use the value as a descriptive feature only.",
    "unsettled": "The slope still changes with the length of the lines, so the value "
    "is an upper bound. A longer signal reaches further; see .plot().",
    "no_plateau": "The value changes with the radius, as under measurement noise "
    "or at large radii. Reduce those, or give a longer signal; see .plot().",
    "norm_bias": "Distances grow with the dimension in this norm, and that may be all "
    "of the value. Use metric='chebyshev', or a longer delay.",
}

# With fewer independent states than this, a plausible fit means nothing.
_FEWEST_INDEPENDENT = 400
_FEWEST_RADII = 3

_NOISE_TEST_STATES = 10_000
_NOISE_TEST_RATE, _NOISE_TEST_DECAY = 0.03, 3.0
# A signal is not noise if its lines outlast those of its surrogate by this factor.
_OUTLASTS = 1.4


def decay_length(log_probability: Floats, nats: float) -> float:
    """Give the steps in which a curve falls by that much, or else all of them."""
    with np.errstate(invalid="ignore"):
        fallen = np.nan_to_num(log_probability[0] - log_probability, nan=99, posinf=99)
    return float(np.interp(nats, np.maximum.accumulate(fallen), np.arange(len(fallen))))


def clear_of_noise(log_probability: Floats) -> tuple[Bools, bool]:
    """Find the radii at which curves start to fall about as at the largest one.

    Measurement noise cuts lines short at the radii that it can bridge. Also says
    whether too few radii are clear, in which case the largest must do.
    """
    steps = np.array([decay_length(curve, 2.0) for curve in log_probability])
    is_clear = steps >= 0.5 * steps[-1:]
    is_noisy = bool(is_clear.sum() < min(_FEWEST_RADII, len(steps)))
    is_clear[-_FEWEST_RADII:] |= is_noisy
    return is_clear, is_noisy


def _persistence(subject: Subject, signal: Floats) -> float:
    space = subject.setup.geometry.space(signal[None])
    band, longest = max(subject.theiler, 1), len(space.rows) // 3 + 2
    valid = np.flatnonzero(space.rows.valid[0])
    if not valid.size or np.ptp(valid) < band:
        return np.nan
    plot = Plot.within(space, rough_radii(space, band, np.array([_NOISE_TEST_RATE])))
    windows = count_windows(plot, band, longest, subject.runner.quiet).windows
    with np.errstate(divide="ignore"):
        return decay_length(np.log(windows), _NOISE_TEST_DECAY)


def _is_like_its_surrogate(subject: Subject) -> bool:
    """Compare the lines with those of a surrogate that has the spectrum and values."""
    present = ~np.isnan(subject.signal).any(axis=0)
    times = np.flatnonzero(present)
    times = times[: max(_NOISE_TEST_STATES, 100 * subject.decay_time)]
    stretch = subject.signal[:, times[0] : times[-1] + 1]
    every_time = np.arange(times[0], times[-1] + 1)
    bridged = [np.interp(every_time, times, series[times]) for series in subject.signal]
    surrogate = aaft(np.array(bridged), np.random.default_rng(0), detrend=True)
    surrogate[np.isnan(stretch)] = np.nan
    own = _persistence(subject, stretch)
    # A periodic signal is its own surrogate, and its lines never end.
    return own < len(times) / 4 and own < _OUTLASTS * _persistence(subject, surrogate)


def _looks_like_noise(subject: Subject) -> bool:
    if _is_like_its_surrogate(subject):
        return True
    if subject.n_independent >= _FEWEST_INDEPENDENT / 4:
        return False
    # A random walk hardly ever returns, but its steps give it away.
    steps = np.diff(subject.signal)
    if is_constant(steps):
        return False
    geometry = subject.setup.geometry._replace(delay=decay_time(steps))
    of_steps = Subject(steps, Setup(geometry), subject.runner)
    return of_steps.has_pairs and _is_like_its_surrogate(of_steps)


def judge(
    subject: Subject,
    value: float,
    stderr: float,
    status: str,
    *,
    tolerance: float,
    fewest: float = _FEWEST_INDEPENDENT,
) -> dict[str, Any]:
    """Give the gravest reason for doubt, or else ``status``.

    ``tolerance`` is the largest relative error that an estimate may have, and
    ``fewest`` the number of independent states that it needs.
    """
    is_vague = status == "ok" and not stderr <= tolerance * abs(value)
    if subject.is_constant:
        status = "constant"
    elif subject.n_states < _FEWEST_INDEPENDENT / 2 or not subject.has_pairs:
        status = "too_short"
    elif _looks_like_noise(subject):
        status = "noise"
    elif is_vague or subject.n_independent < fewest or not np.isfinite(value):
        status = "too_short"
    return verdict(status)


def verdict(status: str) -> dict[str, Any]:
    return {"status": status, "message": MESSAGES[status]}
