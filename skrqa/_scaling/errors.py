"""Standard errors from the variation of counts between periods of time."""

import numpy as np

from skrqa._typing import Array, Floats

N_PERIODS = 20


def period_shares(counts: Array) -> Floats:
    """Give each period's share of counts that have the periods on the first axis."""
    return counts / np.maximum(counts.sum(axis=0), 1)


def jackknife_error(influence: Floats) -> Floats:
    """Give the error of a sum of logarithms of pair counts, with any coefficients.

    ``influence[period]`` is the same sum over the period's shares of those counts.
    Leaving a period out removes its rows and its columns, hence the factor of two.
    """
    return 2 * np.sqrt(len(influence)) * np.std(influence, axis=0, ddof=1)
