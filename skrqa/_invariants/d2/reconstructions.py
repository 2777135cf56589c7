"""States from every sample of a window of time, reduced to its principal components.

The signal gathers in the first components, whereas white noise spreads over all. The
projection is orthogonal, so each coordinate keeps the noise of one sample.
"""

from typing import NamedTuple

import numpy as np

from skrqa._engine.states import Space, Stack, States
from skrqa._typing import Floats, Ints

# More lags average out little more noise. With many channels there are fewer.
_MOST_LAGS, _MOST_COLUMNS = 41, 256
# So many states suffice to find the components.
_MOST_SAMPLED = 10_000


class Reconstruction(NamedTuple):
    space: Space
    lags: range


def _whole_windows(scores: Floats, lags: range) -> Ints:
    """Give the times at which no sample of the window is missing."""
    return np.flatnonzero(States(Stack(scores[None]), len(lags), lags.step).valid[0])


def _choose_lags(scores: Floats, n_delays: int, delay: int) -> range:
    span = n_delays * delay
    most = int(np.clip(_MOST_COLUMNS // len(scores), 2, _MOST_LAGS))
    filled = range(0, span + 1, max(-(-span // (most - 1)), 1))
    sparse = range(0, span + 1, delay)
    # Scattered gaps spoil far more of the filled windows.
    n_filled, n_sparse = (len(_whole_windows(scores, one)) for one in (filled, sparse))
    return filled if 2 * n_filled >= n_sparse else sparse


def reconstruct(
    scores: Floats, n_delays: int, delay: int, n_components: int
) -> Reconstruction | None:
    """Give Euclidean states that span so many delays; None if hardly any exist."""
    lags = _choose_lags(scores, n_delays, delay)
    times = _whole_windows(scores, lags)
    if len(times) <= n_components:
        return None
    times = times[:: -(-len(times) // _MOST_SAMPLED)]
    sample = np.vstack([scores[:, times + lag] for lag in lags])
    axes = np.linalg.eigh(np.atleast_2d(np.cov(sample)))[1][:, ::-1][:, :n_components]
    n_states = scores.shape[1] - lags[-1]
    components = np.zeros((axes.shape[1], n_states))
    for lag, weights in zip(lags, np.split(axes, len(lags)), strict=True):
        components += weights.T @ scores[:, lag : lag + n_states]
    states = States(Stack(components[None]))
    return Reconstruction(Space(states, states, "euclidean", np.ones(1)), lags)
