"""Displays of the curves behind the invariants."""

from typing import Any

import numpy as np

from skrqa._scaling.regimes import FEWEST_LINES
from skrqa._typing import Array, Floats
from skrqa.plot._base import Display, displays, radius_colors

_FIT_COLORS = ("C1", "C3")


def _logarithm(values: Array) -> Floats:
    return np.log(np.where(values > 0, values, np.nan))


def _verdict(name: str, value: float, result: Any) -> str:
    return f"{name} = {value:.3g} ± {result.stderr:.2g} ({result.status})"


def _legend(ax: Any) -> None:
    if ax.get_legend_handles_labels()[0]:
        ax.legend(fontsize="x-small")


def _draw_curves(ax: Any, x: Array, curves: Floats, radii: Any = None) -> None:
    for k, (curve, color) in enumerate(
        zip(curves, radius_colors(len(curves)), strict=True)
    ):
        label = None if radii is None else f"ε = {radii[k]:.3g}"
        ax.plot(x, curve, color=color, linewidth=1.2, label=label)


def _draw_fits(ax: Any, x: Array, curves: Floats, is_fitted: Any, slopes: Any) -> None:
    """Lay each regime's line over the points that it was fitted to."""
    for points, slope, color in zip(
        is_fitted, slopes, _FIT_COLORS[-len(slopes) :], strict=True
    ):
        for curve, used in zip(curves, points, strict=True):
            if used.any():
                line = slope * x[used] + np.median(curve[used] - slope * x[used])
                ax.plot(x[used], line, color=color, linestyle="--", linewidth=1.2)


def _mark_break(ax: Any, breakpoint: float) -> None:
    if breakpoint:
        ax.axvline(
            breakpoint, color="0.4", linestyle=":", label=f"break at {breakpoint:g}"
        )


def _mark_estimate(
    ax: Any, value: float, error: float, span: Any, color: str = "C3"
) -> None:
    ax.plot(span, [value] * 2, color=color, linewidth=2)
    ax.fill_between(
        span, value - error, value + error, color=color, alpha=0.2, linewidth=0
    )


def _show_up_to(ax: Any, top: float) -> None:
    if top > 0:
        ax.set_ylim(0, top)


@displays
class RecurrenceEntropyDisplay(Display):
    """ln P(l) with its ``"regimes"``, local ``"slopes"``, and the ``"white"`` lines.

    Parameters
    ----------
    result : RecurrenceEntropyResult
        What to draw.

    Attributes
    ----------
    {drawn}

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
        return found.lengths, np.where(is_shown, _logarithm(found.probability), np.nan)

    def _draw_regimes(self, ax: Any) -> None:
        found, (lengths, curves) = self.result, self._curves()
        _draw_curves(ax, lengths, curves, found.epsilons)
        slopes = -found.dt * np.array([found.k2_fast, found.k2])[-found.n_regimes :]
        _draw_fits(ax, lengths, curves, found.is_fitted, slopes)
        _mark_break(ax, found.breakpoint)
        ax.set(
            xlabel="length l (samples)",
            ylabel="ln P(l)",
            title=_verdict("K2", found.k2, found),
        )
        _legend(ax)

    def _draw_slopes(self, ax: Any) -> None:
        found, (lengths, curves) = self.result, self._curves()
        # A slope over a few steps only would show the oscillation within each cycle.
        step = max(found.fit_range[1] // 8, 1)
        slopes = (curves[:, :-step] - curves[:, step:]) / (step * found.dt)
        _draw_curves(ax, lengths[:-step] + step / 2, slopes)
        if found.n_regimes == 2:
            _mark_estimate(ax, found.k2_fast, found.stderr_fast, found.fast_range, "C1")
        _mark_estimate(ax, found.k2, found.stderr, found.fit_range)
        _mark_break(ax, found.breakpoint)
        _show_up_to(ax, 2 * found.k2_fast)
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
        _legend(ax)


@displays
class ScalingRegimesDisplay(Display):
    """A user's curves with the regimes that were found in them.

    Parameters
    ----------
    result : ScalingRegimesResult
        What to draw.

    Attributes
    ----------
    {drawn}

    Examples
    --------
    >>> from skrqa import datasets, fit_scaling_regimes
    >>> x = datasets.make_rossler(2000, random_state=0)
    >>> display = fit_scaling_regimes([1, 2, 3, 4], [-1, -2, -3, -4]).plot()
    """

    _panels = ("regimes",)

    def _draw_regimes(self, ax: Any) -> None:
        found = self.result
        _draw_curves(ax, found.lengths, found.log_probability)
        _draw_fits(
            ax, found.lengths, found.log_probability, found.is_fitted, found.slopes
        )
        _mark_break(ax, found.breakpoint)
        slopes = " and ".join(f"{slope:.3g}" for slope in found.slopes)
        ax.set(
            xlabel="length l",
            ylabel="ln P(l)",
            title=f"slope {slopes} ({found.status})",
        )
        _legend(ax)


@displays
class CorrelationDimensionDisplay(Display):
    """The local ``"slopes"`` with the scaling range, and the ``"sums"`` P(l).

    Parameters
    ----------
    result : CorrelationDimensionResult
        What to draw.

    Attributes
    ----------
    {drawn}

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
        _mark_estimate(ax, found.d2, found.stderr, np.log(found.scaling_range))
        _show_up_to(ax, 2 * found.d2)
        ax.set(
            xlabel="ln ε", ylabel="local slope", title=_verdict("D2", found.d2, found)
        )

    def _draw_sums(self, ax: Any) -> None:
        found = self.result
        step = -(-len(found.lengths) // 6)
        for length, sums in zip(
            found.lengths[::step], found.probability.T[::step], strict=True
        ):
            ax.plot(
                _logarithm(found.epsilons),
                _logarithm(sums),
                ".-",
                label=f"l = {length}",
            )
        if not np.isnan(found.scaling_range).any():
            ax.axvspan(
                *np.log(found.scaling_range), color="0.92", label="scaling range"
            )
        ax.set(xlabel="ln ε", ylabel="ln P(l)")
        _legend(ax)


@displays
class GPEntropyDisplay(Display):
    """The correlation ``"sums"`` against the dimension, and their local ``"slopes"``.

    Parameters
    ----------
    result : GPEntropyResult
        What to draw.

    Attributes
    ----------
    {drawn}

    Examples
    --------
    >>> from skrqa import datasets, gp_entropy
    >>> x = datasets.make_rossler(2000, random_state=0)
    >>> display = gp_entropy(x[:, 0], dt=0.2).plot()
    """

    _panels = ("sums", "slopes")

    def _draw_sums(self, ax: Any) -> None:
        found, curves = self.result, _logarithm(self.result.correlation_sums)
        _draw_curves(ax, found.dimensions, curves, found.epsilons)
        slope = -found.k2 * found.delay * found.dt
        _draw_fits(ax, found.dimensions, curves, [found.is_fitted], [slope])
        ax.set(
            xlabel="dimension m",
            ylabel="ln C(m)",
            title=_verdict("K2", found.k2, found),
        )
        _legend(ax)

    def _draw_slopes(self, ax: Any) -> None:
        found = self.result
        steps = np.diff(found.dimensions)
        slopes = -np.diff(_logarithm(found.correlation_sums)) / (
            steps * found.delay * found.dt
        )
        _draw_curves(ax, found.dimensions[:-1] + steps / 2, slopes)
        _mark_estimate(ax, found.k2, found.stderr, found.fit_range)
        _show_up_to(ax, 4 * found.k2)
        ax.set(xlabel="dimension m", ylabel="local decay rate (nats per time)")


@displays
class RenyiMutualInformationDisplay(Display):
    """I2 against the lag, within one standard error.

    Parameters
    ----------
    result : RenyiMutualInformationResult
        What to draw.

    Attributes
    ----------
    {drawn}

    Examples
    --------
    >>> from skrqa import datasets, renyi_mutual_information
    >>> x = datasets.make_rossler(2000, random_state=0)
    >>> display = renyi_mutual_information(x[:, 0], lags=60).plot()
    """

    _panels = ("information",)

    def _draw_information(self, ax: Any) -> None:
        found, order = self.result, np.argsort(self.result.lags)
        lags, i2, error = found.lags[order], found.i2[order], found.stderr[order]
        (line,) = ax.plot(
            lags, i2, ".-", markersize=3, label=f"{found.method} ({found.status})"
        )
        ax.fill_between(
            lags,
            i2 - error,
            i2 + error,
            color=line.get_color(),
            alpha=0.25,
            linewidth=0,
        )
        ax.set(xlabel="lag τ (samples)", ylabel="I2 (nats)")
        ax.legend()
