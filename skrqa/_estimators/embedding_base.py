"""Estimators that learn one embedding in ``fit``."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from skrqa._embedding.choice import EmbeddingSettings, check_embedding
from skrqa._embedding.spaces import Embedding
from skrqa._estimators.base import SignalTransformer
from skrqa._estimators.channels import channel_groups, split_channels
from skrqa._input.options import AutoInt, check_choice
from skrqa._parallel.batches import PlotSignals
from skrqa._parallel.runner import Runner
from skrqa._parallel.store import Store
from skrqa._typing import Floats

# A vote takes about as long as counting this many cells for each sample.
_VOTE_COST = 5000


def _cast(
    vote: Callable[..., int], arguments: tuple[Any, ...], voter: PlotSignals
) -> list[int]:
    return [vote(voter[0], *arguments)]


def _poll(
    runner: Runner,
    store: Store,
    vote: Callable[..., int],
    voters: list[Floats],
    arguments: tuple[Any, ...],
) -> list[int]:
    def compute(inputs: Sequence[PlotSignals]) -> list[list[int]]:
        costs = [_VOTE_COST * len(voter[0]) for voter in inputs]
        return list(runner.map(_cast, (vote, arguments), inputs, costs, "embedding"))

    inputs = [(series,) for series in voters]
    votes = store.rows(f"{vote.__name__}{arguments}", inputs, compute)
    return [int(choice) for choice in votes.ravel()]


class EmbeddingTransformer(SignalTransformer):
    """A transformer with ``dimension``, ``delay`` and ``channels``."""

    _channel_modes: tuple[str, ...] = ("combined", "separate")

    dimension: AutoInt
    delay: AutoInt
    metric: str
    standardize: bool
    channels: str
    dimension_: int
    delay_: int

    def _embedding_settings(self) -> EmbeddingSettings:
        return check_embedding(
            self.dimension, self.delay, self.metric, self.standardize
        )

    def _groups(self) -> list[tuple[int, ...]]:
        mode = check_choice(self.channels, "channels", self._channel_modes)
        return channel_groups(mode, self.n_channels_)

    def _fit_embedding(
        self, signals: list[Floats], memory: Any = None, *, always_delayed: bool = False
    ) -> None:
        if self._groups() != [()]:
            singles = channel_groups("separate", self.n_channels_)
            signals = [signal for (signal,) in split_channels(signals, singles)]
        poll = partial(_poll, self._runner(), Store(memory))
        embedding = self._embedding_settings().chosen_for(
            signals, poll, always_delayed=always_delayed
        )
        self.dimension_, self.delay_ = embedding.dimension, embedding.delay

    def _embedding(self) -> Embedding:
        return self._embedding_settings().fixed(self.dimension_, self.delay_)
