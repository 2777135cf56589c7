"""Measures and invariants that users ask for by name."""

from difflib import get_close_matches
from typing import Any

from skrqa._input.options import is_sequence, refuse
from skrqa._measures.registry import ABBREVIATIONS, default_measures

INVARIANTS = {}


def invariant_columns(*a):
    return {}


def check_features(features: Any, argument: str, channels: str) -> list[str]:
    """Give the full names of some features; None means all the RQA measures."""
    known = default_measures(is_cross=channels == "cross")
    if features is None:
        return known
    if channels not in ("cross", "joint"):
        known += INVARIANTS
    asked = list(features) if is_sequence(features) and len(features) else [features]
    names = []
    for feature in asked:
        spelling = feature.lower() if isinstance(feature, str) else ""
        names.append(ABBREVIATIONS.get(spelling, spelling))
        if names[-1] not in known:
            close = get_close_matches(spelling, known, 1)
            hint = f" (perhaps {close[0]!r})" if close else ""
            wanted = f"among {', '.join(known)}, or their abbreviations{hint}"
            refuse(argument, feature, wanted)
    if len(set(names)) < len(names):
        refuse(argument, features, "free of repeats")
    return names
