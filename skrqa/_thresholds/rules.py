"""The table of threshold rules, by the option that asks for each."""

from typing import Any

from skrqa._input.options import check_at_most_one
from skrqa._thresholds.fixed_neighbors import FixedNeighbors
from skrqa._thresholds.fixed_radius import FixedRadius
from skrqa._thresholds.fixed_rate import FixedRate
from skrqa._thresholds.rule import ThresholdRule

_ALL: list[type[ThresholdRule]] = [FixedRadius, FixedRate, FixedNeighbors]
RULES = {rule.option: rule for rule in _ALL}

DEFAULT_THRESHOLD = FixedRate((0.05,))


def check_optional_threshold(**options: Any) -> ThresholdRule | None:
    """Give the rule of the one option that is not None, if there is one."""
    check_at_most_one(**options)
    for option, value in options.items():
        if value is not None:
            return RULES[option].checked(value)
    return None


def check_threshold(**options: Any) -> ThresholdRule:
    return check_optional_threshold(**options) or DEFAULT_THRESHOLD


def threshold_options(threshold: ThresholdRule | None) -> dict[str, Any]:
    given = {threshold.option: threshold.given} if threshold else {}
    return dict.fromkeys(RULES) | given
