"""Measures and invariants that users ask for by name."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from skrqa._analyses.invariants.dimension import DimensionOptions, estimate_dimension
from skrqa._analyses.invariants.entropy import EntropyOptions, estimate_entropy
from skrqa._analyses.invariants.gp_entropy import GPOptions, estimate_gp_entropy
from skrqa._analyses.invariants.information import (
    InformationOptions,
    estimate_information,
)
from skrqa._analyses.invariants.subject import Setup, Subject
from skrqa._embedding.spaces import Geometry
from skrqa._engine.runner import Runner
from skrqa._input.options import check_names
from skrqa._measures.registry import ABBREVIATIONS, default_measures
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

_entropy = partial(estimate_entropy, own=EntropyOptions())
# For each name, the analysis and the attribute of its result.
INVARIANTS: dict[str, tuple[Callable[[Subject], Any], str]] = {
    **{name: (_entropy, name) for name in ENTROPY_FEATURES},
    "d2": (partial(estimate_dimension, own=DimensionOptions()), "d2"),
    "gp_k2": (partial(estimate_gp_entropy, own=GPOptions()), "k2"),
    "i2": (partial(estimate_information, own=InformationOptions(np.array([1]))), "i2"),
}


def invariant_columns(
    names: list[str], stack: Floats, geometry: Geometry, dt: float, runner: Runner
) -> dict[str, Floats]:
    """Give each named invariant of each signal; NaN where it is not finite."""
    columns = {name: np.empty(len(stack)) for name in names}
    analyses = {INVARIANTS[name][0] for name in names}
    for row, signal in enumerate(stack if names else []):
        subject = Subject(signal, Setup(geometry, dt), runner)
        results = {analysis: analysis(subject) for analysis in analyses}
        for name in names:
            analysis, attribute = INVARIANTS[name]
            value = np.ravel(getattr(results[analysis], attribute))[0]
            columns[name][row] = (
                value if np.isfinite(value) and subject.has_pairs else np.nan
            )
    return columns


def check_features(features: Any, argument: str, channels: str) -> list[str]:
    """Give the full names of measures and invariants; None means all the measures."""
    known = default_measures(is_cross=channels == "cross")
    if features is None:
        return known
    if channels not in ("cross", "joint"):
        known += INVARIANTS
    return check_names(features, argument, known, ABBREVIATIONS)
