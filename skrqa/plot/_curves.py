"""What the displays of the invariants draw alike."""

from typing import Any

import numpy as np

from skrqa._typing import Array, Floats
from skrqa.plot._base import radius_colors

_FIT_COLORS = ("C1", "C3")


def logarithm(values: Array) -> Floats:
    return np.log(np.where(values > 0, values, np.nan))


def verdict(name: str, value: float, result: Any) -> str:
    return f"{name} = {value:.3g} ± {result.stderr:.2g} ({result.status})"


def legend(ax: Any) -> None:
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="x-small")


def draw_curves(ax: Any, x: Array, curves: Floats, radii: Any = None) -> None:
    for k, (curve, color) in enumerate(
        zip(curves, radius_colors(len(curves)), strict=True)
    ):
        label = None if radii is None else f"ε = {radii[k]:.3g}"
        ax.plot(x, curve, color=color, linewidth=1.2, label=label)


def draw_fits(ax: Any, x: Array, curves: Floats, is_fitted: Any, slopes: Any) -> None:
    """Lay each regime's line over the points that it was fitted to."""
    for points, slope, color in zip(
        is_fitted, slopes, _FIT_COLORS[-len(slopes) :], strict=True
    ):
        for curve, used in zip(curves, points, strict=True):
            if used.any():
                line = slope * x[used] + np.median(curve[used] - slope * x[used])
                ax.plot(x[used], line, color=color, linestyle="--", linewidth=1.2)


def mark_break(ax: Any, breakpoint: float) -> None:
    if breakpoint:
        ax.axvline(
            breakpoint, color="0.4", linestyle=":", label=f"break at {breakpoint:g}"
        )


def mark_estimate(
    ax: Any, value: float, error: float, span: Any, color: str = "C3"
) -> None:
    ax.plot(span, [value] * 2, color=color, linewidth=2)
    ax.fill_between(
        span, value - error, value + error, color=color, alpha=0.2, linewidth=0
    )


def show_up_to(ax: Any, top: float) -> None:
    if top > 0:
        ax.set_ylim(0, top)
