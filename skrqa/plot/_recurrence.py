"""The recurrence plot itself."""

from __future__ import annotations

from typing import Any, Self

from numpy.typing import ArrayLike

from skrqa._analyses.images import BYTES_PER_PIXEL, draw
from skrqa._analyses.recipe import explain_no_pairs, plain_recipe
from skrqa._analyses.settings import check_runner
from skrqa._input.memory import check_fits_in_memory
from skrqa._input.options import AutoInt, check_integer
from skrqa._input.signals import check_trajectories
from skrqa._public import documented
from skrqa._typing import Floats
from skrqa.plot._base import displays, pyplot


@displays
class RecurrencePlotDisplay:
    """A recurrence plot, with i along the horizontal axis. Make one with `from_signal`.

    Parameters
    ----------
    image : ndarray of shape (height, width)
        The share of recurrent cells under each pixel, indexed like ``R[i, j]``.
    shape : tuple of int
        The numbers of states along i and j.
    epsilon : float
        The radius.

    Attributes
    ----------
    ax_, figure_, image_ : Axes, Figure, AxesImage
        After ``plot``: what was drawn.

    Examples
    --------
    >>> from skrqa.datasets import make_rossler
    >>> from skrqa.plot import RecurrencePlotDisplay
    >>> x = make_rossler(5000, random_state=0)
    >>> RecurrencePlotDisplay.from_signal(x, size=500).image.shape
    (500, 500)
    """

    def __init__(
        self, image: Floats, *, shape: tuple[int, int], epsilon: float
    ) -> None:
        self.image, self.shape, self.epsilon = image, shape, epsilon

    def plot(self, ax: Any = None, **options: Any) -> Self:
        """Draw the picture.

        Parameters
        ----------
        ax : Axes, default=None
            Where to draw. By default, in a new figure.
        **options : dict
            Passed to ``imshow``.

        Returns
        -------
        self : object
            The display.
        """
        if ax is None:
            ax = pyplot().subplots(figsize=(5.4, 5.4), layout="constrained")[1]
        extent = (-0.5, self.shape[0] - 0.5, -0.5, self.shape[1] - 0.5)
        style = {"cmap": "Greys", "vmin": 0, "origin": "lower", "extent": extent}
        self.image_ = ax.imshow(self.image.T, **style | options)
        ax.set(xlabel="state i", ylabel="state j", title=f"ε = {self.epsilon:.3g}")
        self.ax_, self.figure_ = ax, ax.figure
        return self

    @classmethod
    @documented
    def from_signal(
        cls,
        x: ArrayLike,
        y: ArrayLike | None = None,
        *,
        size: int = 1000,
        ax: Any = None,
        dimension: AutoInt = "auto",
        delay: AutoInt = "auto",
        epsilon: float | None = None,
        recurrence_rate: float | None = None,
        n_neighbors: int | None = None,
        standardize: bool = False,
        metric: str = "chebyshev",
        theiler: int = 0,
        n_jobs: int | None = None,
        verbose: int = 0,
    ) -> RecurrencePlotDisplay:
        """Draw the plot of a trajectory, in shades of grey if it must be shrunk.

        Parameters
        ----------
        {x} {y}
        size : int, default=1000
            The most pixels along each side.
        ax : Axes, default=None
            Where to draw. By default, in a new figure.
        {dimension} {delay} {radius} {n_neighbors} {standardize} {metric}
        theiler : int, default=0
            Pairs with ``abs(i - j) < theiler`` stay blank.
        {workers}

        Returns
        -------
        RecurrencePlotDisplay
            The display, already drawn.
        """
        options = dict(locals())
        pyplot()
        unit, runner = check_trajectories(x, y), check_runner(options)
        size = check_integer(size, "size", 1)
        n_pixels = min(size, unit[0].shape[1]) * min(size, unit[-1].shape[1])
        check_fits_in_memory(
            BYTES_PER_PIXEL * n_pixels, f"A picture of {size=}", "Lower size."
        )
        recipe = plain_recipe(options, unit)
        plot, radius = recipe.single_plot(unit, runner)
        if not all(plot.shape):
            raise ValueError(explain_no_pairs(unit, recipe.geometries[0], theiler))
        pixels = min(size, plot.shape[0]), min(size, plot.shape[1])
        image = draw(plot, recipe.rules.band, pixels, runner)[0]
        return cls(image, shape=plot.shape, epsilon=radius).plot(ax)
