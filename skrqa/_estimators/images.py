"""Recurrence plots as input for image models."""

from functools import partial
from typing import Any, Self

import numpy as np

from skrqa._analyses.batches import Unit, map_units
from skrqa._analyses.images import BYTES_PER_PIXEL, draw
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
from skrqa._input.memory import check_fits_in_memory
from skrqa._input.options import AutoInt, check_fill_value, check_flag, check_integer
from skrqa._measures.rules import LineRules, check_theiler
from skrqa._public import documented, public
from skrqa._thresholds.threshold import Threshold, check_threshold
from skrqa._typing import Floats


def _draw_batch(
    recipe: Recipe, size: int, stacks: Unit, runner: Runner
) -> list[tuple[Floats, int]]:
    plot, _ = next(recipe.plots(stacks, runner))
    images = draw(plot, recipe.rules.band, (size, size), runner)
    is_undefined = plot.valid_rows.sum(axis=1) < 2
    images[is_undefined] = np.nan
    return list(zip(images, find_flaws(stacks, is_undefined), strict=True))


@public
class RecurrenceImages(EmbeddingTransformer):
    """Turn each signal into a picture of its recurrence plot, of one chosen size.

    A pixel is the share of the cells under it that recur, from 0 to 1. A plot smaller
    than the picture is enlarged. The full plot is never held.

    Parameters
    ----------
    size : int, default=64
        Pixels along each side.
    flatten : bool, default=False
        Give one row of pixels for each signal, as most scikit-learn models and
        ``set_output`` need.
    {dimension} {delay} {radius} {n_neighbors} {standardize} {metric}
    theiler : int, default=0
        Pairs with ``abs(i - j) < theiler`` stay blank.
    channels : {"combined", "separate"}, default="combined"
        Whether the channels form one state vector, or each gets a picture.
    {fill_value} {workers}

    Attributes
    ----------
    {embedding_} {fitted}

    Examples
    --------
    >>> from skrqa import RecurrenceImages
    >>> from skrqa.datasets import make_signals
    >>> X, _ = make_signals(6, random_state=0)
    >>> RecurrenceImages(size=32).fit_transform(X).shape
    (6, 32, 32)
    """

    _function = "recurrence_matrix"

    def __init__(
        self,
        *,
        size: int = 64,
        flatten: bool = False,
        dimension: AutoInt = "auto",
        delay: AutoInt = "auto",
        epsilon: float | None = None,
        recurrence_rate: float | None = None,
        n_neighbors: int | None = None,
        standardize: bool = False,
        metric: str = "chebyshev",
        theiler: int = 0,
        channels: str = "combined",
        fill_value: float = np.nan,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> None:
        self.size = size
        self.flatten = flatten
        self.dimension = dimension
        self.delay = delay
        self.epsilon = epsilon
        self.recurrence_rate = recurrence_rate
        self.n_neighbors = n_neighbors
        self.standardize = standardize
        self.metric = metric
        self.theiler = theiler
        self.channels = channels
        self.fill_value = fill_value
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _check_picture(self, n_signals: int) -> tuple[Threshold, LineRules]:
        n_images = n_signals * len(self._groups())
        size = check_integer(self.size, "size", 1)
        check_flag(self.flatten, "flatten")
        check_fill_value(self.fill_value)
        check_fits_in_memory(
            size**2 * (16 * n_images + BYTES_PER_PIXEL),
            f"{n_images} picture(s) of {size=}",
            "Lower size, or transform fewer signals at a time.",
        )
        threshold = check_threshold(self.get_params(deep=False)) or Threshold()
        return threshold.single(), LineRules(check_theiler(self.theiler, is_cross=True))

    @documented
    def fit(self, X: Any, y: Any = None) -> Self:
        """Learn the embedding.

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
        self._check_picture(1)
        self._fit_embedding(signals)
        return self

    @documented
    def transform(self, X: Any) -> Floats:
        """Draw each signal's plot.

        Parameters
        ----------
        {X}

        Returns
        -------
        ndarray of shape (n_signals, size, size)
            With separate channels, ``(n_signals, n_channels, size, size)``; with
            ``flatten``, two-dimensional.
        """
        signals = self._later_signals(X)
        threshold, rules = self._check_picture(len(signals))
        recipe = Recipe((self._geometry(),), (threshold,), rules)
        units = split_channels(signals, self._groups())
        runner = check_runner(self.get_params(deep=False))
        # Pictures, not samples, fill the memory of a batch of short signals.
        drawn = map_units(
            partial(_draw_batch, recipe, self.size),
            units,
            runner,
            most_signals=2**22 // self.size**2,
        )
        flaws = np.reshape([FLAWS[flaw] for _, flaw in drawn], (len(signals), -1))
        warn_of_flaws(flaws, len(signals), self.fill_value)
        images = np.array([image for image, _ in drawn])
        images[np.isnan(images)] = self.fill_value
        if self.flatten:
            return images.reshape(len(signals), -1)
        if self.channels == "separate":
            return images.reshape(len(signals), -1, self.size, self.size)
        return images

    def _column_names(self) -> list[str]:
        return [
            f"pixel_{row}_{column}{channel}"
            for channel in channel_suffixes(self._groups())
            for row, column in np.ndindex(self.size, self.size)
        ]
