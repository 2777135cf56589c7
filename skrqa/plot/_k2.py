"""Displays of ln P(l) and its regimes."""

from __future__ import annotations

from typing import Any

import numpy as np

from skrqa._invariants.criteria import FEWEST_LINES
from skrqa._typing import Array, Floats
from skrqa.plot._base import Display
from skrqa.plot._curves import (
    draw_curves,
    draw_fits,
    legend,
    logarithm,
    mark_break,
    mark_estimate,
    show_up_to,
    verdict,
)


class RecurrenceEntropyDisplay(Display):
    """ln P(l) with its ``"regimes"``, local ``"slopes"``, and the ``"white"`` lines.

    Parameters
    ----------
    result : RecurrenceEntropyResult
        What to draw.

    Attributes
    ----------
    ax_, axes_, figure_ : Axes, ndarray of Axes, Figure
        After ``plot``: the first panel, all panels, and their figure.

    Examples
    --------
    >>> from skrqa import datasets, recurrence_entropy
    >>> x = datasets.make_rossler(2000, random_state=0)
    >>> display = recurrence_entropy(x, dt=0.2).plot()
    """

    _panels = ("regimes", "slopes", "white")

    def _curves(self) -> tuple[Array, Floats]:
        found = self.result
        is_shown = (found.line_counts >= FEWEST_LINES) | found.is_fitted.any(axis=0)
        return found.lengths, np.where(is_shown, logarithm(found.probability), np.nan)

    def _draw_regimes(self, ax: Any) -> None:
        found, (lengths, curves) = self.result, self._curves()
        draw_curves(ax, lengths, curves, found.epsilons)
        slopes = -found.dt * np.array([found.k2_fast, found.k2])[-found.n_regimes :]
        draw_fits(ax, lengths, curves, found.is_fitted, slopes)
        mark_break(ax, found.breakpoint)
        ax.set(
            xlabel="length l (samples)",
            ylabel="ln P(l)",
            title=verdict("K2", found.k2, found),
        )
        legend(ax)

    def _draw_slopes(self, ax: Any) -> None:
        found, (lengths, curves) = self.result, self._curves()
        # A slope over a few steps only would show the oscillation within each cycle.
        step = max(found.fit_range[1] // 8, 1)
        slopes = (curves[:, :-step] - curves[:, step:]) / (step * found.dt)
        draw_curves(ax, lengths[:-step] + step / 2, slopes)
        if found.n_regimes == 2:
            mark_estimate(ax, found.k2_fast, found.stderr_fast, found.fast_range, "C1")
        mark_estimate(ax, found.k2, found.stderr, found.fit_range)
        mark_break(ax, found.breakpoint)
        show_up_to(ax, 2 * found.k2_fast)
        ax.set(xlabel="length l (samples)", ylabel="local decay rate (nats per time)")

    def _draw_white(self, ax: Any) -> None:
        found = self.result
        last = 3 * np.nan_to_num(found.recurrence_period) + 10
        counts = found.white_counts[: int(last)]
        ax.stairs(counts, np.arange(len(counts) + 1) - 0.5, fill=True)
        periods = {"recurrence": found.recurrence_period, "phase": found.phase_period}
        for (name, period), color in zip(periods.items(), ("C3", "C2"), strict=True):
            if period < last:
                label = f"{name} period {period:.3g}"
                ax.axvline(period, color=color, linestyle=":", label=label)
        ax.set(xlabel="length (samples)", ylabel="white lines")
        legend(ax)


class ScalingRegimesDisplay(Display):
    """A user's curves with the regimes that were found in them.

    Parameters
    ----------
    result : ScalingRegimesResult
        What to draw.

    Attributes
    ----------
    ax_, axes_, figure_ : Axes, ndarray of Axes, Figure
        After ``plot``: the first panel, all panels, and their figure.

    Examples
    --------
    >>> from skrqa import datasets, fit_scaling_regimes
    >>> x = datasets.make_rossler(2000, random_state=0)
    >>> display = fit_scaling_regimes([1, 2, 3, 4], [-1, -2, -3, -4]).plot()
    """

    _panels = ("regimes",)

    def _draw_regimes(self, ax: Any) -> None:
        found = self.result
        draw_curves(ax, found.lengths, found.log_probability)
        draw_fits(
            ax, found.lengths, found.log_probability, found.is_fitted, found.slopes
        )
        mark_break(ax, found.breakpoint)
        slopes = " and ".join(f"{slope:.3g}" for slope in found.slopes)
        ax.set(
            xlabel="length l",
            ylabel="ln P(l)",
            title=f"slope {slopes} ({found.status})",
        )
        legend(ax)
