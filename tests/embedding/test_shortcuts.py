"""The quick ways to a vote and to scores give what the plain ones give."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from skrqa._embedding import scores
from skrqa._embedding.delay import choose_delay, find_delay
from skrqa._embedding.dimension import choose_dimension, find_dimension
from skrqa._engine.false_neighbors import bound_false_neighbors
from skrqa._engine.kernels.false_neighbor_kernels import Criteria
from tests import helpers


def random_series(rng):
    x = helpers.random_signal(rng, rng.choice([3, 40, 150, 600]))[:, 0]
    return np.round(x * rng.choice([2, 10])) if rng.random() < 0.4 else x


@pytest.mark.parametrize("seed", range(60))
def test_a_vote_is_the_choice_from_the_whole_curve(rng):
    x, delay = random_series(rng), int(rng.choice([1, 2, 5, 17]))
    assert choose_delay(x) == find_delay(x).delay
    assert choose_dimension(x, delay) == find_dimension(x, delay).dimension


@pytest.mark.parametrize("seed", range(30))
def test_the_bounds_are_those_of_all_tied_neighbours(rng):
    n_states, band = rng.choice([31, 32, 33, 64, 200]), int(rng.integers(1, 9))
    states = rng.normal(size=(rng.integers(2, 7), n_states))
    states = np.round(states * 2) / 2 if rng.random() < 0.5 else states
    times = np.arange(n_states, dtype=np.int64)
    asked, criteria = times[:: rng.integers(1, 4)], Criteria(3.1, 1.9, 0.02)

    d = cdist(states[:-1, asked].T, states[:-1].T)
    d[abs(asked[:, None] - times) < band] = np.inf
    is_nearest, d = d == d.min(axis=1, keepdims=True), d.clip(criteria.resolution)
    growth = abs(states[-1, asked, None] - states[-1])
    is_false = (growth > criteria.stretch * d) | (np.hypot(d, growth) > criteria.far)
    assert bound_false_neighbors(states, times, asked, band, criteria) == (
        is_false.all(axis=1, where=is_nearest).sum(),
        is_false.any(axis=1, where=is_nearest).sum(),
    )


@pytest.mark.parametrize("seed", range(20))
def test_scores_and_their_correlation_follow_their_definitions(rng):
    x = helpers.random_signal(rng, rng.choice([51, 151, 600]))[:, 0]
    clipped = x.clip(*np.nanquantile(x, [0.01, 0.99], method="nearest"))
    z = (clipped - np.nanmean(clipped)) / np.nanstd(clipped)
    np.testing.assert_allclose(scores.robust_scores(x, margin=0.0), z, atol=1e-9)
    by_lag = [np.nanmean(z[lag:] * z[: len(z) - lag]) for lag in range(21)]
    np.testing.assert_allclose(scores.autocorrelation(z, 20), by_lag, atol=1e-9)
