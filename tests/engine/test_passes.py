"""Sliding lines against a slow twin that looks at every pair."""

import numpy as np
import pytest

from skrqa._embedding.spaces import Embedding
from skrqa._engine.kernels.pass_kernels import COLUMNS
from skrqa._engine.passes import count_passes
from skrqa._parallel.runner import Runner
from tests import reference

ORDERS = {"chebyshev": np.inf, "euclidean": 2, "manhattan": 1}


def distance_to_track(state, before, at, after, metric):
    velocity, bend, gap = (after - before) / 2, after - 2 * at + before, at - state
    curvature = velocity @ velocity + gap @ bend
    t = np.clip(-(gap @ velocity) / curvature, -1, 1) if curvature > 0 else 0
    return np.linalg.norm(gap + t * velocity + t**2 * bend / 2, ORDERS[metric])


def slow_passes(states, metric, radius, lags):
    """Give each row's passes as ``{column: distance}``."""
    d = reference.distances(states, metric="euclidean")
    rows = [{} for _ in range(len(states) + 1)]
    for i, j in np.argwhere((d[:, :-2] >= d[:, 1:-1]) & (d[:, 1:-1] < d[:, 2:])):
        distance = distance_to_track(states[i], *states[j : j + 3], metric)
        if lags[0] <= j + 1 - i < lags[1] and distance <= radius:
            rows[i][j + 1] = distance
    return rows


def slow_counts(states, metric, radii, lags, weights, n_blocks, max_length):
    rows = slow_passes(states, metric, radii[-1], lags)
    steps_to_go = np.zeros((len(radii), len(states) + max_length), int)
    windows = np.zeros((n_blocks, len(radii), max_length), int)
    for first_row, row in enumerate(rows):
        for first_column, distance in row.items():
            along, j = [distance], first_column
            for later in rows[first_row + 1 :]:
                near = [k for k in (1, 0, 2, -1, 3, -2, 4) if j + k in later]
                if not near:
                    break
                j += near[0]
                along.append(later[j])
            for rung, length in enumerate(
                np.argmax(np.r_[along, np.inf] > radii[:, None], 1)
            ):
                steps_to_go[rung, length] += 2
                weight = weights[first_row] * weights[first_column]
                for time in first_row, first_column:
                    windows[time * n_blocks // len(states), rung, :length] += weight
    return steps_to_go[:, 1:].sum(axis=1), steps_to_go[:, 1 : max_length + 1], windows


def wobbling_orbit(rng, n_times):
    """Go round at a changing speed, so that partners have to slide."""
    speed = rng.uniform(0.2, 1.5) * np.exp(np.cumsum(rng.normal(0, 0.05, n_times)))
    phases = np.cumsum(speed)[:, None] + rng.uniform(0, 6, rng.integers(1, 4))
    x = np.sin(phases) + rng.choice([0.001, 0.03, 0.3]) * rng.normal(size=phases.shape)
    # Standstills tie exactly, and an outlier leaves single precision few digits.
    x[rng.integers(n_times) :][: rng.choice([0, 6])] = x[0]
    x[rng.integers(n_times)] *= rng.choice([1, 1e3, 1e7])
    x[rng.random(x.shape) < rng.choice([0, 0.01])] = np.nan
    return x


def assert_as_twin(rng, n_jobs):
    x, metric = wobbling_orbit(rng, rng.integers(8, 130)), rng.choice(list(ORDERS))
    embedding = Embedding(
        int(rng.integers(1, 4)), int(rng.integers(1, 3)), metric, False
    )
    states = reference.embed(x, embedding.dimension, embedding.delay)
    radii = np.sort(rng.uniform(0.01, 1.2, rng.integers(1, 5)))
    lags = int(rng.integers(1, 9)), int(rng.choice([30, 1000]))
    weights = rng.integers(1, 9, len(states), dtype=np.int64)
    options = (
        radii,
        lags,
        weights,
        int(rng.integers(1, 5)),
        int(rng.choice([1, 5, 200])),
    )
    found = count_passes(embedding.space(x.T[None]), *options, Runner(n_jobs))
    for fast, slow in zip(found, slow_counts(states, metric, *options), strict=True):
        np.testing.assert_array_equal(fast, slow[..., : fast.shape[-1]])
        assert not slow[..., fast.shape[-1] :].any()


@pytest.mark.usefixtures("odd_tiling")
@pytest.mark.parametrize("seed", range(40))
def test_counts_are_those_of_the_twin_however_the_rows_are_cut(rng):
    assert_as_twin(rng, n_jobs=1)


@pytest.mark.usefixtures("eager_workers")
@pytest.mark.parametrize("seed", range(40, 46))
def test_workers_count_the_same(rng):
    assert_as_twin(rng, n_jobs=2)


@pytest.mark.parametrize("seed", range(3))
def test_rows_that_are_searched_in_several_stretches(rng):
    # Only the ends are present, which keeps the twin quick.
    x = wobbling_orbit(rng, COLUMNS + 50)
    x[40:-110] = np.nan
    options = np.array([0.1, 0.5]), (2, 10**6), np.ones(len(x), np.int64), 3, 20
    space = Embedding(1, 1, "chebyshev", False).space(x.T[None])
    found = count_passes(space, *options, Runner(1))
    for fast, slow in zip(found, slow_counts(x, "chebyshev", *options), strict=True):
        np.testing.assert_array_equal(fast, slow[..., : fast.shape[-1]])


def test_a_faster_partner_on_the_same_track_is_never_lost():
    slow, fast = 0.2 * np.arange(300), 0.31 * np.arange(300)
    phases = np.r_[slow, np.nan, fast]
    space = Embedding(1, 1, "euclidean", False).space(
        np.array([[np.cos(phases), np.sin(phases)]])
    )
    weights = np.ones(len(phases), np.int64)
    found = count_passes(
        space, np.array([0.003]), (301, 601), weights, 1, 400, Runner()
    )
    # No diagonal holds for two steps: the partner gains 0.11 in each.
    assert found.lines.shape[1] > 150
