"""RQA measures as features."""

from collections.abc import Sequence
from functools import partial
from typing import Any, Self

import numpy as np

from skrqa._analyses.batches import Unit, map_units
from skrqa._analyses.named import INVARIANTS, check_features, invariant_columns
from skrqa._analyses.recipe import Recipe
from skrqa._analyses.settings import check_runner
from skrqa._engine.runner import Runner
from skrqa._estimators.base import (
    FLAWS,
    channel_suffixes,
    find_flaws,
    split_channels,
    warn_of_flaws,
)
from skrqa._estimators.embedding import EmbeddingTransformer
from skrqa._estimators.store import Store
from skrqa._input.options import AutoInt, check_fill_value, check_real
from skrqa._measures.rules import LineRules, check_line_rules
from skrqa._public import documented, public
from skrqa._thresholds.threshold import Threshold, check_threshold
from skrqa._typing import Floats, Radii


def _layout(names: list[str], n_radii: int) -> list[tuple[str, int | None]]:
    """Order one channel's columns. Invariants use no radius, so they come once."""
    if n_radii == 1:
        return [(name, None if name in INVARIANTS else 0) for name in names]
    measures = [name for name in names if name not in INVARIANTS]
    blocks = [(name, radius) for radius in range(n_radii) for name in measures]
    return [*blocks, *[(name, None) for name in names if name in INVARIANTS]]


def _compute_batch(
    recipe: Recipe, names: list[str], dt: float, stacks: Unit, runner: Runner
) -> Floats:
    """Give each unit's columns, and after them its flaw."""
    measures = [name for name in names if name not in INVARIANTS]
    invariants = [name for name in names if name in INVARIANTS]
    if measures:
        values = recipe.measure(measures, stacks, runner)
    found = invariant_columns(invariants, stacks[0], recipe.geometries[0], dt, runner)
    columns = [
        found[name] if radius is None else values[:, radius, measures.index(name)]
        for name, radius in _layout(names, len(recipe.thresholds[0].values))
    ]
    table = np.column_stack(columns)
    return np.column_stack([table, find_flaws(stacks, np.any(np.isnan(table), axis=1))])


@public
class RQAFeatures(EmbeddingTransformer):
    """Turn each signal into a row of recurrence quantification measures.

    A sequence of radii, rates or numbers of neighbours gives one block of columns for
    each. Every default column is finite for any signal that has a pair of states.

    Parameters
    ----------
    features : str or sequence of str, default=None
        Measures by name or abbreviation, in any letter case; by default, all that
        `rqa` gives. Also the invariants ``"k2"``, ``"k2_fast"``, ``"breakpoint"``,
        ``"horizon"``, ``"horizon_fast"``, ``"recurrence_period"``, ``"phase_period"``,
        ``"d2"``, ``"gp_k2"`` and ``"i2"`` (at a lag of 1), which choose their own radii
        and Theiler window.
    {dimension} {delay} {radii} {standardize} {metric}
    theiler : int, default=1
        Pairs with ``abs(i - j) < theiler`` are left out. A cross plot has no trivial
        main diagonal, so with ``channels="cross"`` a value of 1 leaves out nothing.
    {line_rules} {dt}
    channels : {"combined", "separate", "cross", "joint"}, default="combined"
        Whether the channels form one state vector, each gets a block of columns, or
        each pair gets one from its cross or joint plot. The ``epsilon`` column of a
        joint plot is the mean of its two radii.
    {fill_value}
    memory : str, Path or joblib.Memory, default=None
        A folder that remembers each signal's row for each set of options. A search
        then counts a signal once per radius, however many folds and candidates use
        it, with identical scores.
    {workers}

    Attributes
    ----------
    {embedding_} {fitted}

    See Also
    --------
    rqa : The same for one trajectory, with the histograms.
    MultiScaleRQA : Many scales at once, which classifies better.

    Examples
    --------
    >>> from skrqa import RQAFeatures
    >>> from skrqa.datasets import make_signals
    >>> X, _ = make_signals(6, random_state=0)
    >>> model = RQAFeatures(features=["DET", "LAM"], recurrence_rate=[0.02, 0.1])
    >>> model.fit_transform(X).shape
    (6, 4)
    >>> list(model.get_feature_names_out())
    ['determinism__r0', 'laminarity__r0', 'determinism__r1', 'laminarity__r1']
    """

    _function = "rqa"
    _channel_modes = ("combined", "separate", "cross", "joint")

    def __init__(
        self,
        *,
        features: str | Sequence[str] | None = None,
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
        dt: float = 1.0,
        channels: str = "combined",
        fill_value: float = np.nan,
        memory: Any = None,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.features = features
        self.dimension = dimension
        self.delay = delay
        self.epsilon = epsilon
        self.recurrence_rate = recurrence_rate
        self.n_neighbors = n_neighbors
        self.standardize = standardize
        self.metric = metric
        self.theiler = theiler
        self.min_diagonal = min_diagonal
        self.min_vertical = min_vertical
        self.min_white = min_white
        self.border_lines = border_lines
        self.convention = convention
        self.dt = dt
        self.channels = channels
        self.fill_value = fill_value
        self.memory = memory
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _check_options(self) -> tuple[list[str], Threshold, LineRules]:
        options = self.get_params(deep=False)
        self._groups()
        check_real(self.dt, "dt", above=0)
        check_fill_value(self.fill_value)
        rules = check_line_rules(options, is_cross=False)
        if self.channels == "cross" and rules.theiler == 1:
            rules = rules._replace(theiler=0)
        names = check_features(self.features, "features", self.channels)
        return names, check_threshold(options) or Threshold(), rules

    @documented
    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn the embedding: a consensus of up to 64 of the signals.

        Parameters
        ----------
        {X}
        y : None
            Ignored.

        Returns
        -------
        self : object
            The fitted transformer.
        """
        signals = self._fit_signals(X)
        self._check_options()
        self._fit_embedding(signals, self.memory)
        return self

    @documented
    def transform(self, X: Any) -> Floats:
        """Measure each signal on its own.

        Parameters
        ----------
        {X}

        Returns
        -------
        ndarray of shape (n_signals, n_columns)
            Blocks of measures, by channel and then by radius.
        """
        signals = self._later_signals(X)
        names, threshold, rules = self._check_options()
        n_systems = 2 if self.channels == "joint" else 1
        recipe = Recipe(
            (self._geometry(),) * n_systems, (threshold,) * n_systems, rules
        )
        compute = partial(
            map_units,
            partial(_compute_batch, recipe, names, self.dt),
            runner=check_runner(self.get_params(deep=False)),
            effort=len(threshold.values) + 20 * len(INVARIANTS.keys() & names),
        )
        units = split_channels(signals, self._groups())
        rows = Store(self.memory).rows(repr((recipe, names, self.dt)), units, compute)

        flaws = rows[:, -1].astype(int).reshape(len(signals), -1)
        reasons = np.take(FLAWS, flaws[flaws.any(axis=1)])
        warn_of_flaws(reasons, len(signals), self.fill_value)
        values = rows[:, :-1].reshape(len(signals), -1)
        return np.where(np.isnan(values), self.fill_value, values)

    def _column_names(self) -> list[str]:
        names, threshold, _ = self._check_options()
        n_radii = len(threshold.values)
        return [
            name + channel + ("" if radius is None or n_radii == 1 else f"__r{radius}")
            for channel in channel_suffixes(self._groups())
            for name, radius in _layout(names, n_radii)
        ]
