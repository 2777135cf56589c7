"""The display of the slopes behind D2."""

from __future__ import annotations

from typing import Any

import numpy as np

from skrqa.plot._base import Display
from skrqa.plot._curves import (
    legend,
    logarithm,
    mark_estimate,
    show_up_to,
    verdict,
)


class CorrelationDimensionDisplay(Display):
    """The local ``"slopes"`` with the scaling range, and the ``"sums"`` P(l).

    Parameters
    ----------
    result : CorrelationDimensionResult
        What to draw.

    Attributes
    ----------
    ax_, axes_, figure_ : Axes, ndarray of Axes, Figure
        After ``plot``: the first panel, all panels, and their figure.

    Examples
    --------
    >>> from skrqa import datasets, correlation_dimension
    >>> x = datasets.make_rossler(2000, random_state=0)
    >>> display = correlation_dimension(x).plot()
    """

    _panels = ("slopes", "sums")

    def _draw_slopes(self, ax: Any) -> None:
        found = self.result
        middles = np.log(found.epsilons[:-1]) / 2 + np.log(found.epsilons[1:]) / 2
        ax.plot(middles, found.local_slopes, "o-")
        mark_estimate(ax, found.d2, found.stderr, np.log(found.scaling_range))
        show_up_to(ax, 2 * found.d2)
        ax.set(
            xlabel="ln ε", ylabel="local slope", title=verdict("D2", found.d2, found)
        )

    def _draw_sums(self, ax: Any) -> None:
        found = self.result
        step = -(-len(found.lengths) // 6)
        for length, sums in zip(
            found.lengths[::step], found.probability.T[::step], strict=True
        ):
            ax.plot(
                logarithm(found.epsilons),
                logarithm(sums),
                ".-",
                label=f"l = {length}",
            )
        if not np.isnan(found.scaling_range).any():
            ax.axvspan(
                *np.log(found.scaling_range), color="0.92", label="scaling range"
            )
        ax.set(xlabel="ln ε", ylabel="ln P(l)")
        legend(ax)
