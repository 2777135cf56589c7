"""Recurrence quantification of ordinary, cross and joint plots."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from skrqa._analyses.batches import Unit, stacked
from skrqa._analyses.recipe import Recipe, explain_no_pairs
from skrqa._analyses.result import MeasuresResult
from skrqa._analyses.settings import Options, check_geometry, check_runner
from skrqa._engine.runner import Runner
from skrqa._input.options import AutoInt, is_sequence, refuse
from skrqa._input.signals import (
    check_simultaneous,
    check_trajectories,
    check_trajectory,
)
from skrqa._input.warn import warn
from skrqa._measures.registry import default_measures, evaluate
from skrqa._measures.rules import check_line_rules
from skrqa._public import public
from skrqa._thresholds.threshold import Threshold, check_threshold
from skrqa._typing import Ints, Radii

_PER_SYSTEM = "dimension delay epsilon recurrence_rate n_neighbors standardize metric"


@public
@dataclass(frozen=True, repr=False, eq=False)
class RQAResult(MeasuresResult):
    """The measures of a recurrence plot, and the histograms behind them.

    Each measure is an attribute, such as ``determinism``. With a sequence of
    thresholds, measures and histograms gain a first axis along it.

    Attributes
    ----------
    measures : dict
        The measures by name. ``epsilon`` is a pair in a joint plot, and the mean of
        the states' own radii with ``n_neighbors``.
    diagonal_counts, vertical_counts, white_counts : ndarray of int
        The number of lines of each length, over both triangles.
    recurrence_time_counts : ndarray of int
        The same for the distances between the starts of successive vertical lines.
    horizontal_counts : ndarray of int or None
        The same for the horizontal lines of a cross plot.
    n_pairs : int
        The pairs of states that could recur: the denominator of the rate.
    dimension, delay : int or pair of int
        The embedding, for each system of a joint plot.
    theiler : int
        The Theiler window.

    Examples
    --------
    >>> from skrqa import rqa
    >>> result = rqa([0, 1, 2] * 4, dimension=1, epsilon=0)
    >>> result.determinism, result.diagonal_counts[[3, 6, 9]]
    (1.0, array([2, 2, 2]))
    """

    diagonal_counts: Ints
    vertical_counts: Ints
    white_counts: Ints
    recurrence_time_counts: Ints
    horizontal_counts: Ints | None
    n_pairs: int
    dimension: Any
    delay: Any
    theiler: int

    _shown = "dimension delay theiler"
    _display = "LineHistogramDisplay"


def _quantify(recipe: Recipe, unit: Unit, runner: Runner) -> RQAResult:
    geometries, is_joint = recipe.geometries, len(recipe.geometries) == 2
    is_cross = len(unit) == 2 and not is_joint
    names = default_measures(is_cross=is_cross)
    tallies = list(recipe.tallies(names, stacked([unit]), runner))
    n_pairs = int(tallies[0].counts.pairs[0])
    if not n_pairs:
        widest = max(geometries, key=lambda geometry: geometry.span)
        warn(explain_no_pairs(unit, widest, recipe.rules.theiler))

    def gather(parts: list[Any]) -> Any:
        if recipe.thresholds[0].is_sequence:
            return np.concatenate(parts)
        return parts[0][0] if parts[0].ndim > 1 else parts[0].item()

    values = [evaluate(tally, names) for tally in tallies]
    measures = {n: gather([v[:, k] for v in values]) for k, n in enumerate(names)}
    for name in names:
        if name.startswith("max_") and n_pairs and isinstance(measures[name], float):
            measures[name] = int(measures[name])
    if is_joint:
        measures["epsilon"] = gather([tally.radii.T for tally in tallies])
    dimensions, delays, _, _ = zip(*geometries, strict=True)
    horizontal = gather([tally.horizontal_counts for tally in tallies])
    return RQAResult(
        measures=measures,
        diagonal_counts=gather([tally.diagonal_counts for tally in tallies]),
        vertical_counts=gather([tally.counts.vertical for tally in tallies]),
        white_counts=gather([tally.counts.white for tally in tallies]),
        recurrence_time_counts=gather([t.counts.recurrence_time for t in tallies]),
        horizontal_counts=horizontal if is_cross else None,
        n_pairs=n_pairs,
        dimension=dimensions if is_joint else dimensions[0],
        delay=delays if is_joint else delays[0],
        theiler=recipe.rules.theiler,
    )


def _quantify_one_system(options: Options, unit: Unit) -> RQAResult:
    geometry, runner = check_geometry(options), check_runner(options)
    threshold = check_threshold(options) or Threshold()
    rules = check_line_rules(options, is_cross=len(unit) == 2)
    return _quantify(
        Recipe((geometry.settled(unit),), (threshold,), rules), unit, runner
    )


@public
def rqa(
    x: ArrayLike,
    *,
    dimension: AutoInt = "auto",
    delay: AutoInt = "auto",
    epsilon: Radii = None,
    recurrence_rate: Radii = None,
    n_neighbors: int | Sequence[int] | None = None,
    standardize: bool = False,
    metric: str = "chebyshev",
    theiler: int = 1,
    min_diagonal: int = 2,
    min_vertical: int = 2,
    min_white: int = 1,
    border_lines: str = "keep",
    convention: str = "crp",
    n_jobs: int | None = None,
    verbose: int = 0,
) -> RQAResult:
    """Quantify the recurrence plot of a trajectory, without ever holding it.

    Parameters
    ----------
    {x} {dimension} {delay} {radii} {standardize} {metric} {theiler}
    {line_rules} {workers}

    Returns
    -------
    RQAResult
        Every measure, and the histograms of lines. If the signal is too short to
        embed, the measures are NaN and a warning says so.

    See Also
    --------
    RQAFeatures : The same for many signals, in a pipeline.

    Examples
    --------
    >>> from skrqa import rqa
    >>> x = [0.1, 0.5, 1.3, 0.7, 0.8, 1.4, 1.6, 1.2, 0.4, 1.1, 0.8, 0.2, 1.3]
    >>> result = rqa(x, dimension=2, delay=2, epsilon=0.65, metric="euclidean")
    >>> round(result.determinism, 4), result.max_diagonal
    (0.4118, 3)
    >>> rqa(x, dimension=1, epsilon=[0.15, 0.55]).recurrence_rate.round(2)
    array([0.14, 0.53])
    """
    return _quantify_one_system(locals(), (check_trajectory(x),))


@public
def cross_rqa(
    x: ArrayLike,
    y: ArrayLike,
    *,
    dimension: AutoInt = "auto",
    delay: AutoInt = "auto",
    epsilon: Radii = None,
    recurrence_rate: Radii = None,
    n_neighbors: int | Sequence[int] | None = None,
    standardize: bool = False,
    metric: str = "chebyshev",
    theiler: int = 0,
    min_diagonal: int = 2,
    min_vertical: int = 2,
    min_white: int = 1,
    border_lines: str = "keep",
    convention: str = "crp",
    n_jobs: int | None = None,
    verbose: int = 0,
) -> RQAResult:
    """Quantify where the states of one trajectory come close to those of another.

    Along a *vertical* line, ``y`` stays near one state of ``x``; along a *horizontal*
    line, ``x`` stays near one state of ``y``. With ``n_neighbors``, each state of
    ``x`` gets its neighbours in ``y``.

    Parameters
    ----------
    x, y : array-like of shape (n_times,) or (n_times, n_channels)
        Trajectories in the same units, of any lengths. They share one embedding.
    {dimension} {delay} {radii} {standardize} {metric}
    theiler : int, default=0
        Pairs with ``abs(i - j) < theiler`` are left out.
    {line_rules} {workers}

    Returns
    -------
    RQAResult
        The measures of `rqa`, and those of the horizontal lines.

    Examples
    --------
    >>> from skrqa import cross_rqa
    >>> result = cross_rqa([0, 1, 2, 3], [9, 0, 1, 2, 3, 9], dimension=1, epsilon=0.5)
    >>> result.determinism, result.max_diagonal, result.horizontal_laminarity
    (1.0, 4, 0.0)
    """
    if y is None:
        refuse("y", y, "a second trajectory (for one alone, use rqa)")
    return _quantify_one_system(locals(), check_trajectories(x, y))


def _options_by_system(options: Options) -> list[dict[str, Any]]:
    systems: list[dict[str, Any]] = [{}, {}]
    for name in _PER_SYSTEM.split():
        value = options[name]
        if is_sequence(value) and len(value) != 2:
            refuse(name, value, "one value for both systems, or a pair")
        systems[0][name], systems[1][name] = (
            value if is_sequence(value) else [value] * 2
        )
    return systems


@public
def joint_rqa(
    x: ArrayLike,
    y: ArrayLike,
    *,
    dimension: AutoInt | Sequence[AutoInt] = "auto",
    delay: AutoInt | Sequence[AutoInt] = "auto",
    epsilon: Radii | Sequence[float | None] = None,
    recurrence_rate: Radii | Sequence[float | None] = None,
    n_neighbors: int | Sequence[int | None] | None = None,
    standardize: bool | Sequence[bool] = False,
    metric: str | Sequence[str] = "chebyshev",
    theiler: int = 1,
    min_diagonal: int = 2,
    min_vertical: int = 2,
    min_white: int = 1,
    border_lines: str = "keep",
    convention: str = "crp",
    n_jobs: int | None = None,
    verbose: int = 0,
) -> RQAResult:
    """Quantify the times at which two systems recur together.

    Each option from ``dimension`` to ``metric`` takes one value for both systems, or
    a pair. A rate applies to each system's own plot, so the joint rate is lower. The
    system with more states loses its last ones.

    Parameters
    ----------
    x, y : array-like of shape (n_times,) or (n_times, n_channels)
        Simultaneous trajectories, in any units and with any numbers of channels.
    {dimension} {delay} {radius} {n_neighbors} {standardize} {metric} {theiler}
    {line_rules} {workers}

    Returns
    -------
    RQAResult
        The measures of `rqa`; ``epsilon``, ``dimension`` and ``delay`` are pairs.

    Examples
    --------
    >>> from skrqa import joint_rqa
    >>> x, y = [0, 1] * 15, [0, 10, 20] * 10
    >>> joint_rqa(x, y, dimension=1, epsilon=(0.5, 5)).mean_recurrence_time
    6.0
    """
    options = dict(locals())
    unit, systems = check_simultaneous(x, y), _options_by_system(options)
    thresholds = tuple(
        (check_threshold(one) or Threshold()).single() for one in systems
    )
    rules, runner = check_line_rules(options, is_cross=False), check_runner(options)
    geometries = tuple(
        check_geometry(system).settled([signal])
        for system, signal in zip(systems, unit, strict=True)
    )
    return _quantify(Recipe(geometries, thresholds, rules), unit, runner)
