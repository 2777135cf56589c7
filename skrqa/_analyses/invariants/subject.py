"""One signal, made ready for any invariant."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from skrqa._analyses.settings import Options, check_geometry, check_runner
from skrqa._embedding.scales import is_constant
from skrqa._embedding.spaces import Geometry
from skrqa._embedding.timescales import decay_time
from skrqa._engine.pairs import count_pairs
from skrqa._engine.plot import Plot
from skrqa._engine.runner import Runner
from skrqa._engine.states import Space
from skrqa._input.options import AutoInt, check_auto_integer, check_real
from skrqa._input.signals import check_trajectory
from skrqa._thresholds.ladder import rough_radii
from skrqa._thresholds.threshold import Threshold, check_threshold
from skrqa._typing import Floats


class Setup(NamedTuple):
    """The options that all invariants share; the defaults let the data decide."""

    geometry: Geometry
    dt: float = 1.0
    theiler: AutoInt = "auto"
    threshold: Threshold | None = None


def check_setup(options: Options, geometry: Geometry) -> Setup:
    return Setup(
        geometry,
        check_real(options["dt"], "dt", above=0),
        check_auto_integer(options["theiler"], "theiler", 0),
        check_threshold(options),
    )


@dataclass(frozen=True, eq=False)
class Subject:
    signal: Floats
    setup: Setup
    runner: Runner

    @classmethod
    def of(cls, options: Options, *, always_delayed: bool = False) -> Subject:
        """Check the arguments of a public function."""
        signal = check_trajectory(options["x"])
        geometry = check_geometry(options).settled(
            [signal], always_delayed=always_delayed
        )
        return cls(signal, check_setup(options, geometry), check_runner(options))

    @cached_property
    def space(self) -> Space:
        return self.setup.geometry.space(self.signal[None])

    @cached_property
    def decay_time(self) -> int:
        return decay_time(self.signal)

    @cached_property
    def theiler(self) -> int:
        if self.setup.theiler != "auto":
            return min(self.setup.theiler, 2**40)
        shared_past = 3 * self.decay_time + self.setup.geometry.span
        return max(min(shared_past, self.n_states // 10), 1)

    @property
    def n_states(self) -> int:
        return len(self.space.rows)

    @property
    def n_independent(self) -> float:
        """Count the states that are not mere continuations of each other."""
        return float(self.space.rows.valid.sum()) / self.decay_time

    @property
    def highest_rate(self) -> float:
        """The more recurrences a signal offers, the smaller the radii it can afford."""
        return float(min(0.06 * np.sqrt(2000 / max(self.n_independent, 1)), 0.15))

    @cached_property
    def has_pairs(self) -> bool:
        valid = self.space.rows.valid
        return bool(count_pairs(valid, valid, max(self.theiler, 1))[0])

    @property
    def is_constant(self) -> bool:
        return self.has_pairs and bool(is_constant(self.signal))

    @property
    def choices(self) -> dict[str, Any]:
        dimension, delay, _, _ = self.setup.geometry
        return {"dimension": dimension, "delay": delay, "theiler": self.theiler}

    def ladder(self, rates: Floats, space: Space | None = None) -> Floats:
        """Give the user's radii, or else radii near those rates, in ascending order."""
        space, threshold = space or self.space, self.setup.threshold
        if not self.has_pairs:
            return np.empty(0)
        if threshold is None:
            return rough_radii(space, self.theiler, rates)
        layers = threshold.layers(space, self.theiler, self.runner)
        return np.unique([radius[0] for _, radius in layers])

    def plot(self, radius: float) -> Plot:
        return Plot.within(self.space, np.array([radius]))
