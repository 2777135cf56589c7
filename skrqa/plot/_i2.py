"""The display of I2 against the lag."""

from __future__ import annotations

from typing import Any

import numpy as np

from skrqa.plot._base import Display


class RenyiMutualInformationDisplay(Display):
    """I2 against the lag, within one standard error.

    Parameters
    ----------
    result : RenyiMutualInformationResult
        What to draw.

    Attributes
    ----------
    ax_, axes_, figure_ : Axes, ndarray of Axes, Figure
        After ``plot``: the first panel, all panels, and their figure.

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
