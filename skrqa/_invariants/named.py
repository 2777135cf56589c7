"""Measures and invariants that users ask for by name."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from skrqa._embedding.spaces import Embedding
from skrqa._input.options import check_names
from skrqa._invariants.d2.correlation_dimension import (
    DimensionSettings,
    estimate_dimension,
)
from skrqa._invariants.embedded_signal import EmbeddedSignal, InvariantSettings
from skrqa._invariants.gp_k2.gp_entropy import GPSettings, estimate_gp_entropy
from skrqa._invariants.information import (
    InformationSettings,
    estimate_information,
)
from skrqa._invariants.k2.recurrence_entropy import EntropySettings, estimate_entropy
from skrqa._parallel.runner import Runner
from skrqa._rqa.measures import abbreviations, known_measures
from skrqa._typing import Floats

ENTROPY_FEATURES = (
    "k2",
    "k2_fast",
    "breakpoint",
    "recurrence_period",
    "phase_period",
    "horizon",
    "horizon_fast",
)

_entropy = partial(estimate_entropy, own=EntropySettings())
# For each name, the analysis and the attribute of its result.
INVARIANTS: dict[str, tuple[Callable[[EmbeddedSignal], Any], str]] = {
    **{name: (_entropy, name) for name in ENTROPY_FEATURES},
    "d2": (partial(estimate_dimension, own=DimensionSettings()), "d2"),
    "gp_k2": (partial(estimate_gp_entropy, own=GPSettings()), "k2"),
    "i2": (partial(estimate_information, own=InformationSettings(np.array([1]))), "i2"),
}


def invariant_columns(
    names: list[str], stack: Floats, embedding: Embedding, dt: float, runner: Runner
) -> dict[str, Floats]:
    """Give each named invariant of each signal; NaN where it is not finite."""
    columns = {name: np.empty(len(stack)) for name in names}
    analyses = {INVARIANTS[name][0] for name in names}
    for row, signal in enumerate(stack if names else []):
        embedded = EmbeddedSignal(signal, InvariantSettings(embedding, dt), runner)
        results = {analysis: analysis(embedded) for analysis in analyses}
        for name in names:
            analysis, attribute = INVARIANTS[name]
            value = np.ravel(getattr(results[analysis], attribute))[0]
            columns[name][row] = (
                value if np.isfinite(value) and embedded.has_pairs else np.nan
            )
    return columns


def check_features(features: Any, argument: str, channels: str) -> list[str]:
    """Give the full names of measures and invariants."""
    known = known_measures(is_cross=channels == "cross")
    if channels not in ("cross", "joint"):
        known += INVARIANTS
    return check_names(features, argument, known, abbreviations())
