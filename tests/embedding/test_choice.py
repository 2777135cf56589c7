import numpy as np
import pytest

from skrqa import RQAFeatures, datasets, rqa, select_delay, select_dimension
from skrqa._embedding.choice import agreed_delay

TIMES = np.arange(4000)


@pytest.mark.parametrize(
    ("x", "delays", "dimensions"),
    [
        (datasets.make_rossler(4000, random_state=1)[:, 0], [6, 7, 8], [3]),
        (datasets.make_lorenz(4000, random_state=1)[:, 0], [3, 4, 5], [3, 4]),
        (datasets.make_henon(4000, random_state=1)[:, 0], [1], [2]),
        (datasets.make_logistic(300, random_state=1), [1], [1]),
        (datasets.make_skew_tent(4000, a=0.8, random_state=1), [1], [1]),
        (np.sin(2 * np.pi * TIMES / 60.7), [14, 15, 16], [2]),
        (np.random.default_rng(0).normal(size=4000), [1], [3, 4, 5]),
        (np.ones(100), [1], [1]),
    ],
    ids=["rossler", "lorenz", "henon", "logistic", "tent", "sine", "noise", "constant"],
)
def test_known_systems(x, delays, dimensions):
    delay, dimension, automatic = select_delay(x), select_dimension(x), rqa(x)
    assert delay.delay in delays
    assert dimension.dimension in dimensions
    assert (automatic.dimension, automatic.delay) == (dimension.dimension, delay.delay)


@pytest.mark.parametrize("n_times", [2, 3, 5, 10, 25, 50, 100])
def test_a_short_signal_keeps_most_of_its_states(n_times, rossler):
    for dimension in ("auto", 2):
        result = rqa(rossler[: n_times + 1, 0], dimension=dimension)
        assert (result.dimension - 1) * result.delay <= n_times / 2


def test_combined_channels_are_embedded_only_on_request(rossler):
    assert rqa(rossler[:1000]).dimension == 1
    assert rqa(rossler[:1000, :2], dimension=2).delay > 4


def test_the_order_of_the_signals_does_not_matter():
    X = np.sin(TIMES[:400] * np.linspace(0.1, 0.6, 150)[:, None])
    forwards, backwards = RQAFeatures().fit(X), RQAFeatures().fit(X[::-1])
    assert (forwards.dimension_, forwards.delay_) == (
        backwards.dimension_,
        backwards.delay_,
    )


@pytest.mark.parametrize(
    ("votes", "delay"), [([7] * 5, 7), ([1, 7, 90], 7), ([2, 5, 6, 7, 9, 30], 6)]
)
def test_agreed_delay(votes, delay):
    assert agreed_delay(votes) == delay
