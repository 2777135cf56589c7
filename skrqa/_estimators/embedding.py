"""Estimators that learn one embedding in ``fit``."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from skrqa._analyses.batches import Unit
from skrqa._analyses.settings import check_geometry, check_runner
from skrqa._embedding.spaces import Geometry
from skrqa._engine.runner import Runner
from skrqa._estimators.base import SignalTransformer, channel_groups, split_channels
from skrqa._estimators.store import Store
from skrqa._input.options import check_choice
from skrqa._typing import Floats

# A vote takes about as long as counting this many cells for each sample.
_VOTE_COST = 5000


def _cast(
    vote: Callable[..., int], arguments: tuple[Any, ...], unit: Unit
) -> list[int]:
    return [vote(unit[0], *arguments)]


def _poll(
    runner: Runner,
    store: Store,
    vote: Callable[..., int],
    voters: list[Floats],
    arguments: tuple[Any, ...],
) -> list[int]:
    def compute(units: Sequence[Unit]) -> list[list[int]]:
        costs = [_VOTE_COST * len(unit[0]) for unit in units]
        return list(runner.map(_cast, (vote, arguments), units, costs, "embedding"))

    units = [(series,) for series in voters]
    votes = store.rows(f"{vote.__name__}{arguments}", units, compute)
    return [int(choice) for choice in votes.ravel()]


class EmbeddingTransformer(SignalTransformer):
    """A transformer with ``dimension``, ``delay`` and ``channels``."""

    _channel_modes: tuple[str, ...] = ("combined", "separate")

    channels: str
    dimension_: int
    delay_: int

    def _groups(self) -> list[tuple[int, ...]]:
        mode = check_choice(self.channels, "channels", self._channel_modes)
        return channel_groups(mode, self.n_channels_)

    def _fit_embedding(
        self, signals: list[Floats], memory: Any = None, *, always_delayed: bool = False
    ) -> None:
        options = self.get_params(deep=False)
        if self._groups() != [()]:
            singles = channel_groups("separate", self.n_channels_)
            signals = [signal for (signal,) in split_channels(signals, singles)]
        poll = partial(_poll, check_runner(options), Store(memory))
        geometry = check_geometry(options).settled(
            signals, poll, always_delayed=always_delayed
        )
        self.dimension_, self.delay_ = geometry.dimension, geometry.delay

    def _geometry(self) -> Geometry:
        options = self.get_params(deep=False)
        return check_geometry(options).fixed(self.dimension_, self.delay_)
