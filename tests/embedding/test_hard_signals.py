"""Signals that mislead the usual rules for the delay and the dimension."""

import numpy as np
import pytest

from skrqa import datasets, rqa, select_delay, select_dimension

TIMES = np.arange(4000)


def orbit(step, x=0.3141592, n_times=5000):
    return np.array([x := step(x) for _ in range(n_times)])


def with_noise(x, level, seed=0):
    return x + level * np.random.default_rng(seed).normal(size=len(x))


@pytest.mark.parametrize(
    "x",
    [
        orbit(lambda x: 1 / x % 1),
        orbit(lambda x: (13.3 * x + 0.1) % 1),
        orbit(lambda x: np.cos(12 * np.arccos(x)), n_times=1500),
        datasets.make_logistic(20_000, random_state=0)[::5],
    ],
    ids=["gauss", "sawtooth", "chebyshev", "fifth-iterate"],
)
def test_a_steep_map_lives_on_a_line(x):
    result = select_dimension(x)
    assert (result.dimension, result.delay) == (1, 1)
    assert result.false_neighbors.argmin() == 0


@pytest.mark.parametrize("draw", ["normal", "uniform", "standard_cauchy", "lognormal"])
def test_noise_does_not_pass_for_a_steep_map(draw):
    x = getattr(np.random.default_rng(0), draw)(size=3000)
    assert select_dimension(x, delay=1).dimension >= 3


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("period", "level"), [(200, 0.3), (200, 0.6), (50, 1.0)])
def test_a_noisy_sine_is_delayed_by_a_quarter_period(period, level, seed):
    x = with_noise(np.sin(2 * np.pi * TIMES / period), level, seed)
    assert select_delay(x).delay == pytest.approx(period / 4, rel=0.2)
    x[500:600] = x[::97] = np.nan
    assert select_delay(x).delay == pytest.approx(period / 4, rel=0.2)


def test_noise_leaves_the_delay_of_a_finely_sampled_flow():
    x = datasets.make_lorenz(10_000, dt=0.005, random_state=0)[:, 0]
    noisy = select_delay(with_noise(x, 0.6 * x.std()))
    assert noisy.delay == pytest.approx(select_delay(x).delay, rel=0.2)


def test_a_limit_is_reported_by_the_functions_but_not_by_auto(rossler):
    slow = np.sin(2 * np.pi * TIMES / 800)
    with pytest.warns(UserWarning, match="Raise max_delay"):
        delay = select_delay(slow, max_delay=20)
    with pytest.warns(UserWarning, match="Raise max_dimension"):
        dimension = select_dimension(rossler[:1000, 0], max_dimension=2)
    assert (delay.delay, delay.reached_limit) == (20, True)
    assert (dimension.dimension, dimension.reached_limit) == (2, True)
    assert rqa(slow[:1000]).delay == 50


def test_a_limit_that_suffices_is_not_reported(rossler):
    x = rossler[:4000, 0]
    assert not select_delay(x, max_delay=select_delay(x).delay).reached_limit
    assert not select_dimension(x, max_dimension=3).reached_limit


def test_a_short_flow_does_not_live_on_a_line():
    with pytest.warns(UserWarning, match="too short"):
        result = select_dimension(np.sin(2 * np.pi * TIMES[:176] / 120), delay=30)
    assert (result.dimension, result.reached_limit) == (2, True)
