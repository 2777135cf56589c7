"""How the channels of a signal become blocks of columns."""

from itertools import combinations

from skrqa._input.options import refuse
from skrqa._input.signals import without_padding
from skrqa._parallel.batches import PlotSignals
from skrqa._typing import Floats


def channel_groups(channels: str, n_channels: int) -> list[tuple[int, ...]]:
    """List the channels behind each block of columns; none stands for all together."""
    if channels == "combined":
        return [()]
    if channels == "separate":
        return [(channel,) for channel in range(n_channels)]
    if n_channels < 2:
        refuse("channels", channels, "'combined' or 'separate' for one-channel signals")
    return list(combinations(range(n_channels), 2))


def split_channels(
    signals: list[Floats], groups: list[tuple[int, ...]]
) -> list[PlotSignals]:
    if groups == [()]:
        return [(signal,) for signal in signals]
    return [
        tuple(without_padding(signal[channel : channel + 1]) for channel in group)
        for signal in signals
        for group in groups
    ]


def channel_suffixes(groups: list[tuple[int, ...]]) -> list[str]:
    if len(groups) == 1:
        return [""]
    return ["__" + "_".join(f"ch{channel}" for channel in group) for group in groups]
