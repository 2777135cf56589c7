"""What all result objects share."""

from __future__ import annotations

from importlib import import_module
from typing import Any, ClassVar

import numpy as np

from skrqa._public import Storable


def _brief(value: Any) -> str:
    if isinstance(value, np.ndarray):
        text = np.array2string(
            value, threshold=6, edgeitems=2, precision=4, separator=", "
        )
        return " ".join(text.split())
    return f"{value:.6g}" if isinstance(value, float) else repr(value)


class Result(Storable):
    """Plain fields, of which ``repr`` shows some and a display draws the rest."""

    _shown: ClassVar[str]
    _display: ClassVar[str]

    def _summary(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._shown.split()}

    def __repr__(self) -> str:
        lines = [f"    {name}={_brief(one)}," for name, one in self._summary().items()]
        return "\n".join([f"{type(self).__name__}(", *lines, ")"])

    def plot(self, ax: Any = None, **options: Any) -> Any:
        """Draw the curves behind the result. This needs matplotlib.

        Parameters
        ----------
        ax : Axes or sequence of Axes, default=None
            Where to draw. By default, in a new figure.
        **options : dict
            Passed to the ``plot`` method of the display.

        Returns
        -------
        display : object
            The matching display from :mod:`skrqa.plot`, with ``ax_`` and ``figure_``.
        """
        display = getattr(import_module("skrqa.plot"), self._display)
        return display(self).plot(ax, **options)
