"""The three ways to say which states recur."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from skrqa._engine.layers import Ball, Layer
from skrqa._engine.runner import Runner
from skrqa._engine.states import Space
from skrqa._input.options import (
    check_at_most_one,
    check_integer,
    check_reals,
    is_sequence,
    refuse,
)
from skrqa._thresholds.neighbors import nearest_layer
from skrqa._thresholds.rates import rate_limits
from skrqa._typing import Floats

_KINDS = ("epsilon", "recurrence_rate", "n_neighbors")


class Threshold(NamedTuple):
    """Values of the option called ``kind``, and whether they came as a sequence."""

    kind: str = "recurrence_rate"
    values: tuple[float, ...] = (0.05,)
    is_sequence: bool = False

    def single(self) -> Threshold:
        if len(self.values) > 1:
            refuse(self.kind, list(self.values), "one number here")
        return self._replace(is_sequence=False)

    def layers(
        self,
        space: Space,
        band: int,
        runner: Runner,
        *,
        strict: bool = False,
        by_index: bool = False,
    ) -> Iterator[tuple[Layer, Floats]]:
        """Yield the layer for each value, with each signal's radius.

        ``strict`` asks for ``distance < radius``; see `rate_limits` for ``by_index``.
        """
        for value in self.values:
            if self.kind == "n_neighbors":
                nearest = nearest_layer(space, int(value), band, runner)
                count = np.maximum((nearest.radii >= 0).sum(axis=1), 1)
                yield nearest, np.maximum(nearest.radii, 0).sum(axis=1) / count
                continue
            radii = np.full(space.n_signals, value)
            if self.kind == "recurrence_rate":
                raw = rate_limits(space, value, band, runner, by_index=by_index)
                radii = space.distance(raw)
                if strict and not by_index:
                    radii = np.nextafter(radii, np.inf)
            farthest = np.nextafter(radii, -1.0) if strict else radii
            yield Ball(space, space.limit(farthest)), radii


def check_threshold(options: Mapping[str, Any]) -> Threshold | None:
    """Give the threshold that the options name, if any."""
    offered = {kind: options[kind] for kind in _KINDS if kind in options}
    check_at_most_one(**offered)
    for kind, value in offered.items():
        if value is None:
            continue
        if kind == "epsilon":
            values = check_reals(value, kind, at_least=0).tolist()
        elif kind == "recurrence_rate":
            values = check_reals(value, kind, above=0, at_most=1).tolist()
        else:
            counts = list(value) if is_sequence(value) and len(value) else [value]
            values = [check_integer(count, kind, 1) for count in counts]
        return Threshold(kind, tuple(values), is_sequence(value))
    return None
