"""The display of the correlation sums behind K2."""

from __future__ import annotations

from typing import Any

import numpy as np

from skrqa.plot._base import Display
from skrqa.plot._curves import (
    draw_curves,
    draw_fits,
    legend,
    logarithm,
    mark_estimate,
    show_up_to,
    verdict,
)


class GPEntropyDisplay(Display):
    """The correlation ``"sums"`` against the dimension, and their local ``"slopes"``.

    Parameters
    ----------
    result : GPEntropyResult
        What to draw.

    Attributes
    ----------
    ax_, axes_, figure_ : Axes, ndarray of Axes, Figure
        After ``plot``: the first panel, all panels, and their figure.

    Examples
    --------
    >>> from skrqa import datasets, gp_entropy
    >>> x = datasets.make_rossler(2000, random_state=0)
    >>> display = gp_entropy(x[:, 0], dt=0.2).plot()
    """

    _panels = ("sums", "slopes")

    def _draw_sums(self, ax: Any) -> None:
        found, curves = self.result, logarithm(self.result.correlation_sums)
        draw_curves(ax, found.dimensions, curves, found.epsilons)
        slope = -found.k2_slope * found.delay * found.dt
        draw_fits(ax, found.dimensions, curves, [found.is_fitted], [slope])
        ax.set(
            xlabel="dimension m",
            ylabel="ln C(m)",
            title=verdict("K2", found.k2, found),
        )
        legend(ax)

    def _draw_slopes(self, ax: Any) -> None:
        found = self.result
        steps = np.diff(found.dimensions)
        slopes = -np.diff(logarithm(found.correlation_sums)) / (
            steps * found.delay * found.dt
        )
        draw_curves(ax, found.dimensions[:-1] + steps / 2, slopes)
        mark_estimate(ax, found.k2, found.stderr, found.fit_range)
        if found.k2 < found.k2_slope:
            label = "fitted slope, with the norm's bias"
            ax.plot(found.fit_range, [found.k2_slope] * 2, "C3--", label=label)
        if np.isfinite(found.k2_lines):
            label = f"K2 of the plot's lines: {found.k2_lines:.3g}"
            ax.axhline(found.k2_lines, color="0.4", linestyle=":", label=label)
        show_up_to(ax, max(4 * found.k2_slope, 1.2 * found.k2_lines))
        legend(ax)
        ax.set(xlabel="dimension m", ylabel="local decay rate (nats per time)")
