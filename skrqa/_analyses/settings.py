"""Check the options that most analyses share.

``options`` is a function's arguments or an estimator's parameters, by name.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from skrqa._embedding.choice import Poll, choose_embedding, poll_each
from skrqa._embedding.spaces import Geometry
from skrqa._engine.kernels.metrics import METRICS
from skrqa._engine.runner import Runner
from skrqa._input.options import (
    AutoInt,
    check_auto_integer,
    check_choice,
    check_flag,
    check_workers,
)
from skrqa._typing import Floats

Options = Mapping[str, Any]


class OpenGeometry(NamedTuple):
    """A geometry whose embedding may still have to be chosen."""

    dimension: AutoInt
    delay: AutoInt
    metric: str
    standardize: bool

    def fixed(self, dimension: int, delay: int) -> Geometry:
        return Geometry(dimension, delay, self.metric, self.standardize)

    def settled(
        self,
        signals: Sequence[Floats],
        poll: Poll = poll_each,
        *,
        always_delayed: bool = False,
    ) -> Geometry:
        """``always_delayed`` asks for a delay even if the dimension is 1."""
        dimension, delay = choose_embedding(signals, self.dimension, self.delay, poll)
        if always_delayed and dimension == 1:
            _, delay = choose_embedding(signals, 2, self.delay, poll)
        return self.fixed(dimension, delay)


def check_geometry(options: Options) -> OpenGeometry:
    return OpenGeometry(
        check_auto_integer(options["dimension"], "dimension", 1),
        check_auto_integer(options["delay"], "delay", 1),
        check_choice(options["metric"], "metric", METRICS),
        check_flag(options["standardize"], "standardize"),
    )


def check_runner(options: Options) -> Runner:
    return Runner(*check_workers(options["n_jobs"], options["verbose"]))
