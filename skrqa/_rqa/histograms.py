"""Summaries of histograms of line lengths."""

from functools import cached_property

import numpy as np

from skrqa._arrays import indices, ratio
from skrqa._typing import Floats, Ints


class Lines:
    """The lines of at least a minimum length, from ``counts[signal, length]``."""

    def __init__(self, counts: Ints, minimum: int) -> None:
        self._all, self._minimum = counts, minimum
        self._long = counts[:, minimum:]
        self._lengths = indices(counts.shape[1])

    @cached_property
    def number(self) -> Ints:
        return self._long.sum(axis=1)

    @cached_property
    def cells(self) -> Ints:
        return self._long @ self._lengths[self._minimum :]

    @property
    def share(self) -> Floats:
        """The share of the cells of all lines that lies on these."""
        in_short_lines = self._all[:, : self._minimum] @ self._lengths[: self._minimum]
        return ratio(self.cells, self.cells + in_short_lines)

    @property
    def mean(self) -> Floats:
        return ratio(self.cells, self.number)

    @cached_property
    def longest(self) -> Ints:
        if not self._long.size:
            return np.zeros(len(self._long), np.int64)
        from_end = (self._long != 0)[:, ::-1].argmax(axis=1)
        return (self._lengths[-1] - from_end) * (self.number > 0)

    @property
    def entropy(self) -> Floats:
        used = self._long[:, : max(self.longest.max() + 1 - self._minimum, 0)]
        occurs = used != 0
        n_lengths = np.count_nonzero(occurs, axis=1)
        shares = used[occurs] / np.repeat(self.number, n_lengths)
        signal = np.repeat(indices(len(used)), n_lengths)
        return np.bincount(signal, 0.0 - shares * np.log(shares), len(used)).astype(
            float
        )
