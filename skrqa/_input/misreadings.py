"""Signs in the values that an input is not what it will be read as.

Each function gives the text of a warning, or None. Signals are
``(n_channels, n_times)``.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from skrqa._input.tables import is_named_for_time
from skrqa._typing import Floats

# Fewer samples may be constant, or rise evenly, by chance.
_FEWEST_TIMES = 16
# A smooth signal can rise for a while; one that does so for this long is a clock.
_RISES_TOO_LONG = 200
# A clock's steps agree this closely, even when written with few digits.
_EVEN = 1e-3
# A table with no more columns than this is narrow: too short for a row to be a signal.
NARROW = 16
# Smaller squares are symmetric by chance.
_SMALLEST_MATRIX = 5
# Recordings have few channels beside their length.
_CHANNELS_PER_TIME = 4


def is_clock(series: Floats, name: Any = None) -> bool:
    """Whether a column only counts the rows or the time, up or down."""
    return is_named_for_time(name) or _counts_up(series) or _counts_up(-series)


def _counts_up(series: Floats) -> bool:
    if len(series) < _FEWEST_TIMES or (np.diff(series[:_FEWEST_TIMES]) < 0).any():
        return False
    with np.errstate(over="ignore", invalid="ignore"):
        steps = np.diff(series[~np.isnan(series)])
        if len(steps) < _FEWEST_TIMES - 1:
            return False
        usual = np.median(steps)
        is_even = np.mean(np.abs(steps - usual) <= _EVEN * usual) > 0.5
    return bool((steps > 0).all() and (is_even or len(steps) >= _RISES_TOO_LONG))


def _is_flat(series: Floats) -> bool:
    is_long = len(series) >= _FEWEST_TIMES
    return is_long and np.fmin.reduce(series) == np.fmax.reduce(series)


def idle_channels(
    signals: Sequence[Floats],
    name: str,
    labels: Sequence[Any] | None = None,
    *,
    with_constants: bool = True,
) -> str | None:
    """Name the channels that are a clock, or constant, in every one of the signals."""
    n_channels = len(signals[0])
    findings = []
    for channel in range(n_channels if n_channels > 1 else 0):
        label = f"column {labels[channel]!r}" if labels else f"channel {channel}"
        column = labels[channel] if labels else None
        if all(is_clock(one[channel], column) for one in signals):
            findings.append(f"{label} looks like a time or a row number")
        elif with_constants and all(_is_flat(one[channel]) for one in signals):
            findings.append(f"{label} is constant")
    if not 0 < len(findings) < n_channels:
        return None
    return (
        f"In {name}, {' and '.join(findings)}, yet it is read as a channel of the "
        "signal, which distorts every measure. Drop it; a time can go in the index."
    )


def plot_as_signal(signal: Floats, name: str) -> str | None:
    n_channels, n_times = signal.shape
    is_square = n_channels == n_times >= _SMALLEST_MATRIX
    is_wide = n_channels > max(NARROW, n_times / _CHANNELS_PER_TIME)
    if not (is_square or is_wide) or (signal == signal[0, 0]).all():
        return None
    is_plot = bool(((signal == 0) | (signal == 1)).all())
    has_distances = is_square and (signal.diagonal() == 0).all() and (signal >= 0).all()
    if not (is_plot or (has_distances and np.allclose(signal, signal.T))):
        return None
    return (
        f"{name} looks like a {'recurrence' if is_plot else 'distance'} matrix, but is "
        f"read as {n_times} times of {n_channels} channels. Pass the signal itself, or "
        f"give rqa metric={'recurrence' if is_plot else 'precomputed'!r}."
    )


def transposed_trajectory(signal: Floats, name: str) -> str | None:
    n_channels, n_times = signal.shape
    if not _has_too_many_channels(n_channels, n_times):
        return None
    return (
        f"{name} has shape {signal.T.shape}, which is read as {n_times} times of "
        f"{n_channels} channels. If it is transposed, pass {name}.T."
    )


def _has_too_many_channels(n_channels: int, n_times: int) -> bool:
    return n_channels > max(_CHANNELS_PER_TIME * n_times, NARROW)


def transposed_collection(signals: Sequence[Floats], is_table: bool) -> str | None:
    n_channels, longest = len(signals[0]), max(one.shape[1] for one in signals)
    if _has_too_many_channels(n_channels, longest):
        return (
            f"X is read as signals with {n_channels} channels of {longest} times. If "
            "they are transposed, put time on the last axis."
        )
    # So many signals, and so short, are more likely the times of a few.
    if 1 < longest <= NARROW and len(signals) >= max(300, 50 * longest):
        return (
            f"X is read as {len(signals)} signals of {longest} times each. If it is "
            f"transposed, pass {'X.T' if is_table else 'it with time last'}."
        )
    return None
